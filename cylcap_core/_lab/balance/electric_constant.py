"""Fitting ε₀ to the readings of an electrostatic balance."""

from functools import partial
from typing import Any

import numpy as np
from scipy.constants import epsilon_0

from cylcap_core._lab.balance import verdict
from cylcap_core._lab.balance.force import Balance
from cylcap_core._lab.balance.result import BalanceFit
from cylcap_core._lab.balance.search import Weighings, first_guess, search
from cylcap_core._lab.fit.apparatus import Size, plate_size, require_gaps
from cylcap_core._lab.fit.observations import ranks
from cylcap_core._lab.fit.plausibility import LOOSE
from cylcap_core._lab.fit.statistics import UNDERSTATED, gain_from_doubt
from cylcap_core._lab.fit.verdict import SCATTER
from cylcap_core._lab.io.experiments import read_balance, readings_to_fit
from cylcap_core._lab.io.reader import Source
from cylcap_core._lab.measurements import (
    BalanceReadings,
    frozen,
    held_offset,
    optional,
    quantity,
    stated_uncertainty,
)
from cylcap_core._lab.options import option
from cylcap_core._lab.report import LABELS
from cylcap_core._lab.units import FORCE, LENGTH, VOLTAGE


def fit_balance(
    data: BalanceReadings | Source,
    *,
    radius: float | str | None = None,
    diameter: float | str | None = None,
    area: float | str | None = None,
    sides: tuple[float | str, float | str] | float | str | None = None,
    thickness: float | str = 0.0,
    guard_gap: float | str | None = None,
    wiring: str = "earthed",
    gap: float | str | None = None,
    tare: float | str | None = None,
    gap_offset: float | str | None = None,
    gap_offset_error: float | str | None = None,
    uncertainty: float | str | None = None,
    voltage_uncertainty: float | str | None = None,
    gap_uncertainty: float | str | None = None,
    **file_options: Any,
) -> BalanceFit:
    """Fit ε₀ to the readings of an electrostatic balance, with the true force on its plate.

    The model is ``tare ± ε₀ V² f(gap + gap_offset)``, where f includes the fringing field. Either
    the voltage or the force may be the quantity that was set. A number is in SI; text states its
    unit, as in ``"5 mm"`` or ``"0.1 g"``. Uncertainties that are not stated are estimated from the
    scatter; that of the gap needs three gaps or more.

    Parameters
    ----------
    data : BalanceReadings, path or open file
        A file has columns of voltage, of force or mass, and of gap.
    radius, diameter, area, sides, thickness : float or str
        As for `fit_measurements`. With a guard ring they are those of the disc that is weighed.
    guard_gap : float or str, optional
        The width of the gap between that disc and its guard ring, in metres. The ring and the
        facing plate are taken as wide, and the disc's outer face as screened.
    wiring : {"earthed", "floating"}
        Whether one plate is earthed, or the two have opposite potentials.
    gap : float or str, optional
        The one gap, in metres, for a file that has no column of them.
    tare : float or str, optional
        The reading at no voltage, in newtons. By default it is fitted.
    gap_offset, gap_offset_error : float or str, optional
        The true gap minus the gap as read, and its standard uncertainty, in metres. By default
        it is fitted if there are several gaps, and is otherwise 0.
    uncertainty, voltage_uncertainty, gap_uncertainty : float or str, optional
        Standard uncertainties of each force, of each voltage and of setting each gap, in place of
        any in `data`. With one gap, the last usually dominates.
    **file_options
        As for `read_measurements`: `voltage_column`, `force_column`, `gap_column`,
        `uncertainty_column`, `gap_uncertainty_column`, the same with `_unit`, `decimal`,
        `encoding`, `sheet` and `table`.

    Returns
    -------
    BalanceFit
        Look at its ``fits`` and ``notes`` before you trust the numbers.

    Raises
    ------
    ValueError
        If an argument is out of range, or there are too few readings for the parameters.

    Examples
    --------
    >>> import numpy as np
    >>> import cylcap_core as cc
    >>> volts = np.array([1000, 2000, 3000, 4000, 5000])
    >>> pull = -cc.plates(5e-3, radius=0.09).si().force_at_potentials(volts, 0)
    >>> fit = cc.fit_balance(cc.BalanceReadings(volts, pull, gap=5e-3), diameter="18 cm")
    >>> print(f"{fit.epsilon0:.3e} F/m, not {fit.epsilon0_parallel_plate:.3e} F/m")
    8.854e-12 F/m, not 8.978e-12 F/m
    """
    size = plate_size(radius=radius, diameter=diameter, area=area, sides=sides)
    balance = Balance(
        radius=None if size.sides else size.radius,
        sides=size.sides,
        thickness=quantity("thickness", thickness, LENGTH),
        guard_gap=optional("guard_gap", guard_gap, LENGTH),
        wiring=wiring,
    )
    offset, offset_error = held_offset(gap_offset, gap_offset_error)
    held = {"tare": optional("tare", tare, FORCE), "gap_offset": offset}
    stated = {
        "uncertainty": stated_uncertainty("uncertainty", uncertainty, FORCE, zero=False),
        "voltage_uncertainty": stated_uncertainty(
            "voltage_uncertainty", voltage_uncertainty, VOLTAGE
        ),
        "gap_uncertainty": stated_uncertainty("gap_uncertainty", gap_uncertainty, LENGTH),
    }
    file_options |= {} if gap is None else {"gap": gap}
    of = {"force": uncertainty, "voltage": voltage_uncertainty, "gap": gap_uncertainty}
    read = partial(read_balance, [name for name, given in of.items() if given is not None])
    readings = readings_to_fit(data, BalanceReadings, read, file_options, stated)
    if offset is None and not ranks(readings.gap).any():
        held["gap_offset"] = 0.0
    notes = []
    if tare is None and _is_one_load(readings):
        held["tare"] = 0.0
        notes.append(
            f"The tare is taken as 0, since a single load cannot fix it; {option('tare')} sets "
            "another value."
        )
    true = readings.gap + (held["gap_offset"] or 0)
    require_gaps(true[true > 0] if held["gap_offset"] is None else true, *balance.gaps)
    return _fit(readings, balance, size, held, offset_error or 0.0, notes)


def _is_one_load(data: BalanceReadings) -> bool:
    """Say whether one load was balanced at several gaps. A dead supply leaves one reading too."""
    narrowest = data.voltage[ranks(data.gap) == 0]
    is_balanced = len(narrowest) < len(data) and np.ptp(narrowest) < 0.2 * narrowest.max()
    return bool(is_balanced and data.force[0] and not np.ptp(data.force))


def _require_enough(data: Weighings, free: tuple[str, ...]) -> None:
    if not data.voltage.any():
        raise ValueError("every voltage is zero, so the readings say nothing of ε₀")
    gaps = np.unique(data.gap_number[data.voltage > 0]).size
    if "gap_offset" in free and gaps < 2:
        raise ValueError(f"only one gap has a voltage, so give {option('gap_offset', 0)}")
    if len(data.seen) < len(free) + (not data.seen.meter_is_stated):
        raise ValueError(
            f"the data cannot fix the {' and the '.join(LABELS[name] for name in _public(free))}: "
            f"that needs {len(free) + 1} different settings of the voltage and the gap, or "
            f"{len(free)} and {option('uncertainty')}, and there are {len(data.seen)}"
            + (f"; add readings, or give {option('tare', 0)}" if "tare" in free else "")
        )


def _public(free: tuple[str, ...]) -> tuple[str, ...]:
    return ("epsilon0", *free[1:])


def _fit(
    readings: BalanceReadings,
    balance: Balance,
    size: Size,
    held: dict[str, float | None],
    offset_error: float,
    remarks: list[str],
) -> BalanceFit:
    """Fit and judge. `remarks` are sentences on how the problem was set."""
    free = ("pull", *(name for name, value in held.items() if value is None))
    data = Weighings.of(readings, balance.accuracy, least_gaps=2 + ("gap_offset" in free))
    _require_enough(data, free)
    given = {name: value or 0.0 for name, value in held.items()}
    start = first_guess(data, balance.parallel_plate, given, free)
    found = search(data, balance.force, start, free, trust=True)
    is_stated = (
        data.seen.meter_is_stated or data.voltage_is_stated or data.seen.gap_uncertainty is not None
    )
    understated = is_stated and gain_from_doubt(found.average, found.doubts) > UNDERSTATED
    if understated:
        found = search(data, balance.force, found.values, free, trust=False)
    by_formula = search(data, balance.parallel_plate, start, free, trust=not understated)

    values, average = found.values, found.average
    sign = np.sign(values["pull"]) or 1.0
    factors = np.append(sign, np.ones(len(free) - 1))
    if "tare" in free:  # it rests on the few smallest forces, whose scatter is poorly known
        factors[1] = np.sqrt(average.mean_variances[1] / average.covariance[1, 1])
    covariance = average.widened_covariance(found.by_gap * offset_error)[: len(free), : len(free)]
    covariance = covariance * np.outer(factors, factors)
    errors = dict(zip(_public(free), np.sqrt(np.abs(np.diag(covariance))).tolist(), strict=True))
    epsilon0, error = abs(values["pull"]), errors["epsilon0"]
    gap = readings.gap + values["gap_offset"]
    shape, slope = balance.force(gap)
    attraction = epsilon0 * readings.voltage**2 * shape

    # At one gap, the uncertainty of the gap cannot hide that there is no pull.
    linear = tuple(name for name in free if name != "gap_offset")
    straight = first_guess(data, balance.parallel_plate, values, linear)["pull"]
    no_pull = not straight or (epsilon0 < 3 * error and epsilon0 + 3 * error < epsilon_0 / 2)
    ratio = epsilon0 / epsilon_0
    misfits = [verdict.NO_PULL] if no_pull else verdict.misfits(data, found, free)
    misfits = misfits or [SCATTER] * understated
    is_far = not no_pull and abs(np.log(ratio)) > max(np.log(verdict.FAR), 3 * error / epsilon0)
    is_absurd = not 0.15 < ratio < 7
    if is_far and not found.ran_off and (is_absurd or not misfits):
        misfits.append(verdict.far_from_accepted(ratio, size))
    scales = {"epsilon0": epsilon0, "tare": attraction.max(), "gap_offset": gap.min()}
    loose = [name for name in errors if not errors[name] <= LOOSE * scales[name]]
    is_void = no_pull or found.ran_off or error > epsilon0 or is_absurd
    is_missing = data.seen.gap_uncertainty is None and data.gap_uncertainty is not None
    notes = []
    if not (misfits or is_void):
        if is_missing and not offset_error:
            notes.append(verdict.missing_gap_uncertainty(data, found))
        elif data.gap_uncertainty is None and data.gap_number.max() == 1 + ("gap_offset" in free):
            notes.append(verdict.few_gaps())
        notes += verdict.discrepancy(ratio, error, float(np.median(gap)))
    if not misfits:
        notes += [verdict.LOOSE[name] for name in (errors if is_void else loose)]
    if average.dof < 1:
        notes.append("With no more settings than parameters, the model cannot be tested.")

    force_variance, voltage_variance = (average.shares @ u for u in found.sizes[:2])
    by_voltage = 2 * epsilon0 * readings.voltage * shape
    rows = data.seen.of_row
    variance = force_variance[rows] + voltage_variance[rows] * by_voltage**2
    setting = round(average.quantile(average.noise.setting, 0.5), 9)
    if data.gap_number.any():  # the error of a single gap moves ε₀, and leaves no residual
        variance = variance + (setting * attraction * slope / shape) ** 2
    voltage_uncertainty = average.quantile(found.sizes.setting, 0.5)
    if readings.voltage_uncertainty is not None and not understated:
        voltage_uncertainty = float(np.median(readings.voltage_uncertainty))
    return BalanceFit(
        data=readings,
        epsilon0=epsilon0,
        epsilon0_error=error,
        epsilon0_parallel_plate=abs(by_formula.values["pull"]),
        tare=values["tare"],
        tare_error=errors.get("tare", 0.0),
        gap_offset=values["gap_offset"],
        gap_offset_error=errors.get("gap_offset", offset_error),
        sign=int(sign),
        parameters=tuple(errors),
        covariance=frozen(covariance),
        force_uncertainty=average.quantile(found.sizes.meter, 0.5),
        voltage_uncertainty=voltage_uncertainty,
        gap_uncertainty=None if is_missing else setting,
        attraction=frozen(attraction),
        fringing=frozen(1 - balance.parallel_plate(gap)[0] / shape),
        residuals=frozen(readings.force - values["tare"] - sign * attraction),
        total_uncertainty=frozen(np.sqrt(variance)),
        fits=not misfits,
        undetermined=tuple(errors if is_void else loose),
        meaningless=tuple(errors) if is_void else (),
        notes=(*misfits, *notes, *readings.notes, *remarks),
        _balance=balance,
        _understated=understated,
    )
