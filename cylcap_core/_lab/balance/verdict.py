"""Whether the model fits the readings of a balance, and what its ε₀ is worth."""

import numpy as np
from scipy.constants import epsilon_0

from cylcap_core._lab.balance.search import Weighed, Weighings
from cylcap_core._lab.fit.apparatus import Size
from cylcap_core._lab.fit.statistics import SIGNIFICANCE
from cylcap_core._lab.fit.verdict import HELD, OUTLIER, WRONG_UNIT, Suspect, mixed_up_size
from cylcap_core._lab.options import option
from cylcap_core._lab.report import LABELS
from cylcap_core._lab.units import length_text

FAR = 1.5  # no error of the gap or of a meter takes ε₀ this factor from the accepted value
NO_PULL = (
    "The force does not depend on the voltage. Check that the supply is connected, and that these "
    "are the right columns."
)
LOOSE = {
    "epsilon0": "The data cannot fix ε₀: its uncertainty exceeds a tenth of its value. Use higher "
    "voltages, and gaps that are wider or better known.",
    "tare": "The data cannot fix the tare: its uncertainty exceeds a tenth of the largest force. "
    "Add a reading at no voltage.",
    "gap_offset": "The data cannot fix the gap offset: its uncertainty exceeds a tenth of the "
    "smallest gap. Widen the range of gaps, or measure it and hold it fixed.",
}


def misfits(data: Weighings, found: Weighed, free: tuple[str, ...]) -> list[str]:
    """Return a sentence on the likeliest way in which the model fails, if it does."""
    average, seen = found.average, data.seen
    if found.ran_off:
        return ["The force does not fall with the gap as it should; check the column of gaps."]

    def test(column: np.ndarray) -> float:
        return average.trend_p_value(np.pad(column, (0, len(found.by_gap) - len(seen)))[:, None])

    force, by_gap = average.jacobian[: len(seen), 0], found.by_gap[: len(seen)]
    suspects = [
        Suspect(test(column), HELD.format(LABELS[name]))
        for name, column in (("gap_offset", by_gap), ("tare", np.ones(len(seen))))
        if name not in free and (name == "tare" or data.gap_number.any())
    ]
    if len(seen) > data.gap_number.max() + 2 and np.unique(data.voltage).size > 2:
        sentence = (
            "The force is not in proportion to the square of the voltage. The plate may move under "
            "the pull, the voltmeter may be wrong, or charge may leak at the highest voltages."
        )
        log_voltage = np.log(np.maximum(data.voltage, 1e-3 * data.voltage.max()))
        suspects += [Suspect(2 * test(force * bend), sentence) for bend in (force, log_voltage)]
    p_values = average.outlier_p_values()
    worst = int(np.argmin(p_values))
    if worst < len(seen):
        place = f"{data.voltage[worst] / 1e3:g} kV and {seen.gap[worst] * 1e3:g} mm"
        sentence = OUTLIER.format(place)
    else:
        gap = seen.gap[np.flatnonzero(average.jacobian[:, len(free) + worst - len(seen)])[0]]
        sentence = f"The readings at {gap * 1e3:g} mm disagree with the others; check that gap."
    p_value, sentence = min([*suspects, Suspect(p_values[worst], sentence)])
    if p_value < SIGNIFICANCE:
        return [sentence]
    if average.scatter_p_value() < SIGNIFICANCE:
        return [
            "The readings scatter about the model more than the balance, the voltmeter and the "
            "setting of the gaps can explain. Check each reading, and which column is which."
        ]
    return []


def far_from_accepted(ratio: float, size: Size) -> str:
    """Return the likely cause of an ε₀ that is `ratio` times the accepted value."""
    found = f"The plates pull {ratio:.3g} times as hard as they should."
    decades = np.log10(ratio)
    if abs(decades) > 0.8 and abs(decades - round(decades)) < 0.12:
        units = f"of the force (g, mg or mN), the voltage, the gap or the {size.given_as}"
        return f"{found} {WRONG_UNIT}: {units}."
    cause = mixed_up_size(ratio, size.radius, size.given_as)
    return f"{found} {cause or f'Check the gap, the {size.given_as} and the units.'}"


def discrepancy(ratio: float, error: float, gap: float) -> list[str]:
    """Return a sentence if ε₀ is three uncertainties from the accepted value, and over 0.2 %."""
    if abs(ratio - 1) < max(3 * error / epsilon_0, 2e-3):
        return []
    return [
        f"ε₀ is {100 * abs(ratio - 1):.2g} % {'above' if ratio > 1 else 'below'} the accepted "
        "value, which is more than three uncertainties. That is the effect of an error of "
        f"{100 * abs(ratio**0.5 - 1):.2g} % in the voltmeter, in the plates' width or in the gap "
        f"({length_text(gap * abs(ratio**-0.5 - 1), 2)})."
    ]


def missing_gap_uncertainty(data: Weighings, found: Weighed) -> str:
    """Say that the result leaves out the uncertainty of the gap, and how much that matters."""
    gaps = np.pad(data.gap_number, (0, len(found.by_gap) - len(data.seen)))
    shifts = [found.average.response(found.by_gap * (gaps == j))[0] for j in np.unique(gaps)]
    step = 10.0 ** np.round(np.log10((data.seen.gap[0] + found.values["gap_offset"]) / 50))
    share = step * np.linalg.norm(shifts) / abs(found.values["pull"])
    return (
        "The uncertainty of ε₀ leaves out that of the gap, which is missing and is usually the "
        f"largest: {length_text(step)} would add {100 * share:.2g} %. Give "
        f"{option('gap_uncertainty')}, or measure at more gaps."
    )


def few_gaps() -> str:
    """Say why the uncertainty is large where a single spare gap has to show u_d."""
    return (
        "So few gaps hardly show how well each was set, and the uncertainties allow for the worst. "
        f"Give {option('gap_uncertainty')}, or measure at more gaps."
    )
