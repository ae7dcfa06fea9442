"""Whether a model fits the readings, and if not the likeliest cause, in plain sentences."""

from typing import NamedTuple

import numpy as np
from scipy import special

from cylcap_core._lab.fit.model import Model
from cylcap_core._lab.fit.observations import Observations
from cylcap_core._lab.fit.search import Optimum, Values, first_guess, linearize, search
from cylcap_core._lab.fit.statistics import SIGNIFICANCE, WORST_METER
from cylcap_core._lab.options import option
from cylcap_core._lab.report import LABELS
from cylcap_core._lab.units import length_text

SCATTER = (
    "The readings scatter more than the stated uncertainties allow; the uncertainties given here "
    "are enlarged to match the scatter."
)
DOUBTFUL = (
    "The gaps seem to scatter more than their stated uncertainty; the uncertainties given here "
    "allow for that."
)
HELD = "The readings disagree with the {} that was held; fit it."
OUTLIER = "The reading at {} disagrees with the others; measure it again."
WRONG_UNIT = "Most likely a unit is wrong"
_TILT_LEVEL = 2.5e-3  # an unnoticed tilt biases the offset, so its test asks for less evidence


class Suspect(NamedTuple):
    """A fault that adds one term to the model, with the p-value of that term."""

    p_value: float
    sentence: str


CLEARED = Suspect(1.0, "")


def to_check(model: Model, free: tuple[str, ...]) -> str:
    """Return the size that was given, to follow "check"; for a fitted radius, the units."""
    name = model.apparatus.size_given_as
    if "radius" in free:
        return "the units"
    return "the radius (not the diameter)" if name == "radius" else f"the {name}"


def advice(model: Model, free: tuple[str, ...]) -> str:
    """Return what to look at when no one cause stands out."""
    apparatus = model.apparatus
    things = ", ".join(dict.fromkeys([to_check(model, free), "the units"]))
    more = ", and that the plates are parallel" if not apparatus.tilted else ""
    more = ", and that the slab lies flat" if apparatus.slab else more
    return f"Check {things}, the thickness and the wiring{more}."


def plain_cause(seen: Observations, model: Model, values: Values, free: tuple[str, ...]) -> str:
    """Return a fault that shows in the readings themselves, and leaves no value any meaning."""
    half = len(seen) // 2
    if seen.gap[0] < 0.8 * seen.gap[-1]:
        if _is_constant(seen, model, values, free):
            return (
                "The readings do not depend on the gap. Check that the meter is connected to the "
                "plates, and that these are the right columns."
            )
        if np.median(seen.reading[-half:]) >= np.median(seen.reading[:half]):
            return "The readings do not fall as the gap grows; check which column is which."
    return _two_sets(seen)


def _is_constant(seen: Observations, model: Model, values: Values, free: tuple[str, ...]) -> bool:
    """Say whether the readings show no fall, where that of these plates would have shown."""
    dof = len(seen) - 2
    if dof < 1 or np.std(seen.reading) > 0.2 * np.mean(seen.reading):
        return False
    gap = seen.gap + values["gap_offset"]
    gap = gap if gap[0] > 0 else gap + gap[1]
    x = model.apparatus.in_air().parallel_plate(gap, 1.0, values["radius"])
    x, y = x - x.mean(), seen.reading - seen.reading.mean()
    slope = x @ y / (x @ x)
    error = np.sqrt((np.sum((y - slope * x) ** 2) / dof + seen.variance.min()) / (x @ x))
    # Plates of unknown size may be small, so then any hint of a fall is believed.
    level = 0.05 if "radius" in free and dof < 3 else SIGNIFICANCE
    is_flat = special.stdtr(dof, -abs(slope) / error) > level / 2
    # With a large offset the readings fall, but not as 1/gap.
    order = np.corrcoef(np.arange(len(y)), y)[0, 1] if np.ptp(y) else 0.0
    is_falling = order < 0 and special.betainc(dof / 2, 0.5, max(1 - order**2, 0)) < level
    return bool(is_flat and not is_falling and abs(slope) + 2 * error < 0.25)


def _two_sets(seen: Observations) -> str:
    """Return a sentence if the repeats at the wider gaps differ more than a meter's would."""
    wider = slice(len(seen) // 2, None)
    scatter = np.median((seen.scatter[wider] - seen.step) / seen.reading[wider])
    if scatter < 3 * WORST_METER:
        return ""
    return (
        f"Readings at the same gap scatter by {100 * scatter:.0f} %. If they come from different "
        "plates or materials, put an empty row between the sets and choose one with "
        f"{option('table')}."
    )


def from_the_formula(seen: Observations, model: Model, values: Values) -> str:
    """Return a sentence if C·d is constant to the last digit, where fringing would have shown."""
    if len(seen) < 4 or seen.gap[0] == 0:
        return ""
    slack = seen.step / 2 + 1e-4 * seen.reading
    low, high = ((seen.reading + sign * slack) * seen.gap for sign in (-1, 1))
    at_widest = seen.gap[-1:] + values["gap_offset"], values["eps_r"], values["radius"]
    fringing = model(*at_widest)[0] - model.apparatus.parallel_plate(*at_widest)
    spread = 1 - seen.gap[0] / seen.gap[-1]
    if low.max() > high.min() or abs(fringing[0]) * spread <= 6 * slack[-1]:
        return ""
    return (
        "The readings follow ε₀A/d to their last digit, with no fringing, as real plates "
        "cannot. They seem to come from the formula or from a simulator that uses it."
    )


def misfits(
    seen: Observations, model: Model, optimum: Optimum, tilted: Suspect
) -> tuple[list[str], bool]:
    """Return a sentence for each way in which the model fails, and whether one names a cause."""
    average = optimum.average
    gap = seen.gap + optimum.values["gap_offset"]
    t = np.log(gap / gap[0])
    trend = average.trend_p_value(np.column_stack([t, t**2]) * (average.slope * gap)[:, None])
    symptoms = [
        f"The {LABELS[name]} ran to the end of the search, so the data cannot fix it."
        for name in optimum.ran_off
    ]
    if trend < SIGNIFICANCE:
        symptoms.append("The residuals follow a trend with the gap, which noise would not.")
    elif average.scatter_p_value() < SIGNIFICANCE:
        scatter = np.sqrt(np.sum((average.residuals / seen.reading) ** 2) / average.dof)
        symptoms.append(
            f"The readings scatter about the model by {100 * scatter:.2g} %, more than the meter "
            "and the setting of the gaps can explain."
        )

    # The suspect that is hardest to put down to chance wins.
    suspects = [
        Suspect(average.trend_p_value(column[:, None]), HELD.format(LABELS[name]))
        for name, column in (("gap_offset", average.slope), ("stray", np.ones_like(gap)))
        if name not in optimum.free
    ]
    p_values = average.outlier_p_values()
    worst = int(np.argmin(p_values))
    # A tilt shows most at the narrowest gap, and its sentence allows for a misreading there.
    if p_values[worst] < trend and not (worst == 0 and tilted.p_value < SIGNIFICANCE):
        place = f"{seen.gap[worst] * 1e3:g} mm ({seen.reading[worst] * 1e12:g} pF)"
        suspects.append(Suspect(p_values[worst], OUTLIER.format(place)))
    p_value, scale = _test_size(seen, model, optimum)
    size = Suspect(p_value, _size_cause(scale, model, optimum))
    # A size that is far out is a common fault, so it needs less evidence. It also makes the
    # readings at the ends look like outliers.
    if not 2 / 3 < scale < 3 / 2 and p_value < (0.1 if symptoms else 0.01):
        return [size.sentence], True
    p_value, sentence = min([*suspects, size, tilted])
    return ([sentence], True) if p_value < SIGNIFICANCE else (symptoms, False)


def check_tilt(seen: Observations, model: Model, optimum: Optimum) -> tuple[Suspect, float | None]:
    """Test plates that are taken as parallel. Return also the largest tilt that the data allow.

    The test is one-sided, since any tilt raises the capacitance. Where the term in h² gives a
    hint, a fit with the whole excess decides.
    """
    apparatus, values, average = model.apparatus, optimum.values, optimum.average
    if apparatus.tilted or not apparatus.can_tilt or optimum.ran_off:
        return CLEARED, None
    gap = seen.gap + values["gap_offset"]
    if average.dof < 2:
        return CLEARED, float(gap[0])
    wider = average.with_columns(linearize(model, gap, values, ("tilt_squared",))[2])
    squared, error = wider.step[-1], np.sqrt(abs(wider.covariance[-1, -1]))
    bound = float(min(np.sqrt(max(squared, 0) + 2 * error), gap[0]))
    if squared <= 0 or wider.zero_p_value(1, prior=False) > 0.1:
        return CLEARED, bound
    best = search(seen, model, values, (*optimum.free, "tilt_squared"))
    squared = best.values["tilt_squared"]
    is_possible = 0 < squared < (seen.gap[0] + best.values["gap_offset"]) ** 2
    if best.ran_off or not is_possible or best.average.scatter_p_value() < SIGNIFICANCE:
        return CLEARED, bound
    sentence = (
        f"The plates seem to be tilted, with the rim about {length_text(squared**0.5, 2)} "
        f"out of level. Level them, or give {option('fit_tilt', True)}. A wrong reading at the "
        "narrowest gap can look the same."
    )
    # Rough gaps mimic a tilt, so the usual prior would seldom find one even where they are exact.
    # It still ranks the tilt, fairly, among the other suspects.
    if best.average.zero_p_value(1, squared, prior=False) / 2 > _TILT_LEVEL:
        return CLEARED, bound
    return Suspect(min(best.average.zero_p_value(1, squared), SIGNIFICANCE) / 2, sentence), bound


def _test_size(seen: Observations, model: Model, optimum: Optimum) -> tuple[float, float]:
    """Fit a factor on the plates' capacitance too; return the p-value for a factor of 1, and it."""
    is_free = "radius" in optimum.free or (
        "eps_r" in optimum.free and model.apparatus.slab_thickness is None
    )
    if is_free or optimum.average.dof < 1:
        return 1.0, 1.0
    free = (*optimum.free, "scale")
    start = first_guess(seen, model.apparatus, optimum.values, free)
    wider = search(seen, model, start, free, trust=optimum.average.dof < 3)
    if wider.ran_off or wider.average.scatter_p_value() < SIGNIFICANCE:
        return 1.0, 1.0
    scale = wider.values["scale"]
    return wider.average.zero_p_value(1, scale - 1), scale


def mixed_up_size(scale: float, radius: float, given_as: str) -> str:
    """Return a sentence if an area `scale` times the given one confuses radius and diameter."""
    if 0.15 < scale < 0.4 and given_as == "radius":
        return (
            f"Most likely {length_text(radius)} is their diameter; {option('radius')} is half of "
            "that, not the diameter."
        )
    if 3.7 < scale < 4.3 and given_as == "diameter":
        return f"Perhaps {length_text(2 * radius)} is their radius, and not their diameter."
    return ""


def _size_cause(scale: float, model: Model, optimum: Optimum) -> str:
    """Return the likely reason why the plates have `scale` times the capacitance of the model."""
    apparatus, radius = model.apparatus, optimum.values["radius"]
    size, decades = apparatus.size_given_as, np.log10(scale)
    found = f"The plates act as if they had {scale:.3g} times the capacitance of the model."
    slab = ""
    if not (apparatus.slab or apparatus.tilted):
        slab = f"give {option('slab', True)} and {option('eps_r', None)}"
    if mixed_up := mixed_up_size(scale, radius, size):
        return f"{found} {mixed_up}" + (f" For a slab, {slab}." if slab and scale > 1 else "")
    if abs(decades) > 0.8 and abs(decades - round(decades)) < 0.1:
        unit = f"{WRONG_UNIT}: of the gaps, the readings or the {size}."
        return f"{found} {unit}" + (f" For a slab, {slab}." if slab and 5 < scale < 20 else "")
    cause, check = "A wrong size", f"Check the {size}"
    if not apparatus.sides:
        cause = f"A radius of about {length_text(radius * np.sqrt(scale), 3)}"
        check += f", or fit the radius with {option('fit_radius', True)}"
    if apparatus.slab and "eps_r" not in optimum.free:
        return (
            f"{found} {cause} would do that, and so would another permittivity. {check}; if the "
            f"size is right, give {option('eps_r', None)}."
        )
    if slab and scale > 1.3:
        return (
            f"{found} {cause} would do that, and so would a slab that fills the gap: the data "
            f"cannot tell the two apart. {check}. Only if there is a slab, {slab}."
        )
    return f"{found} {cause} would do that. {check}."
