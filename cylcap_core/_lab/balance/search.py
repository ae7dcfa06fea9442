"""Finding ε₀, the tare and the offset that best explain the readings of a balance.

A reading is tare + pull × V² f(gap + offset + slip), where pull is ε₀ with the sign of the
balance, and the slip is the error of setting that gap. The readings at one gap share their slip.
So each shared slip is a further parameter, with a further row which says that it is 0 to within
u_d. The rows are then independent, and the statistics of `fit` serve unchanged.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cylcap_core._lab.fit.observations import Observations, group, meter_step, ranks
from cylcap_core._lab.fit.search import Values
from cylcap_core._lab.fit.statistics import WORST_METER, Average, Noise, NoiseGrid, worst_setting
from cylcap_core._lab.measurements import BalanceReadings
from cylcap_core._lab.units import FORCE
from cylcap_core._validate import Array, Floats

Force = Callable[[Floats], tuple[Floats, Floats]]  # the attraction over ε₀V², and its slope

_MOST_SETTINGS, _MOST_SHARED = 10_000, 40
_STEPS = 25
_REACH = 20.0  # the narrowest true gap is sought within this factor of the one that was read
_GRAM = float(FORCE.require("g"))


@dataclass(frozen=True)
class Weighings:
    """The mean reading at each pair of a gap and a voltage."""

    seen: Observations
    voltage: Floats
    voltage_variance: Floats  # stated, or from rounding
    voltage_is_stated: bool
    gap_uncertainty: Floats | None  # None if it is to be estimated
    gap_number: Array  # of each setting, from 0

    @classmethod
    def of(cls, data: BalanceReadings, accuracy: float, least_gaps: int) -> "Weighings":
        """Group the readings. With fewer than `least_gaps`, their scatter cannot show u_d."""
        gap_number = ranks(data.gap)
        of_row = np.unique(gap_number * len(data) + ranks(data.voltage), return_inverse=True)[1]
        step = max(meter_step(data.force), _GRAM * meter_step(data.force / _GRAM))
        voltage_step = meter_step(data.voltage)
        # The quantity that was set has round values, whose last digit says nothing of a meter.
        if step * data.voltage.max() > voltage_step * np.ptp(data.force):
            step = 0.0
        else:
            voltage_step = 0.0
        readings = data.gap, data.force, data.uncertainty, data.gap_uncertainty
        seen = group(of_row, *readings, step=step, accuracy=0.0)
        gap_number = ranks(seen.gap)
        shared = np.count_nonzero(np.bincount(gap_number) > 1)
        if len(seen) > _MOST_SETTINGS or shared > _MOST_SHARED:
            raise ValueError(
                f"a fit takes at most {_MOST_SETTINGS:,} settings, and {_MOST_SHARED} gaps that "
                f"have several voltages; there are {len(seen):,} and {shared}"
            )
        stated, setting = data.voltage_uncertainty, seen.gap_uncertainty
        if setting is None and gap_number.max() + 1 < least_gaps:
            setting = np.zeros(len(seen))
        voltage = seen.mean(data.voltage)
        # The model's own error counts as one of the voltage, so that it scales with the force.
        variance = np.maximum(0 if stated is None else seen.mean(stated) ** 2, voltage_step**2 / 12)
        variance = variance + (accuracy * voltage / 2) ** 2
        return cls(seen, voltage, variance, stated is not None, setting, gap_number)


class Weighed(NamedTuple):
    """Where a search ended. The fitted parameters come first in `average`, in `free`'s order."""

    values: Values  # pull, tare and gap_offset
    average: Average  # the linear fit about them: a row for each setting, then for each shared slip
    by_gap: Floats  # the slope of each row
    sizes: Noise  # the candidates' u_F² in `meter` and u_V² in `setting`, for each setting
    doubts: NoiseGrid  # what the uncertainties may be if the stated ones are too low
    ran_off: bool  # the offset reached the end of its range


def first_guess(data: Weighings, force: Force, values: Values, free: tuple[str, ...]) -> Values:
    """Return the best straight line in V² f, over a range of offsets."""
    seen, offsets = data.seen, np.array([values["gap_offset"]])
    if "gap_offset" in free:
        offsets = np.geomspace(*_narrowest(seen), 100) - seen.gap[0]
    x = data.voltage**2 * force(seen.gap + offsets[:, None])[0]
    origin = x.mean(axis=1) * ("tare" in free)
    level = seen.reading.mean() if "tare" in free else values["tare"]
    x, y = x - origin[:, None], seen.reading - level
    pulls = x @ y / np.maximum((x**2).sum(axis=1), 1e-300)
    best = np.argmin(((y - pulls[:, None] * x) ** 2).sum(axis=1))
    tare = level - pulls[best] * origin[best]
    return {"pull": float(pulls[best]), "tare": float(tare), "gap_offset": float(offsets[best])}


def _narrowest(seen: Observations) -> tuple[float, float]:
    """Return the range in which the narrowest true gap is sought."""
    return seen.nearest / _REACH, seen.nearest * _REACH


def search(
    data: Weighings, force: Force, start: Values, free: tuple[str, ...], *, trust: bool
) -> Weighed:
    """Take Gauss–Newton steps. Unless `trust`, a stated uncertainty may be too low."""
    seen, values, count = data.seen, dict(start), len(data.seen)
    is_shared = np.bincount(data.gap_number) > 1
    members = data.gap_number[:, None] == np.flatnonzero(is_shared)
    alone, shared = ~is_shared[data.gap_number], members.shape[1]
    leaders = members.argmax(axis=0)  # the first setting at each shared gap
    slips, ran_off = np.zeros(count), False
    for number in range(_STEPS):
        gap = seen.gap + values["gap_offset"]
        attraction, by_gap = force(gap + slips)
        shape, slope = data.voltage**2 * attraction, values["pull"] * (data.voltage**2 * by_gap)
        columns = {"pull": shape, "tare": np.ones(count), "gap_offset": slope}
        jacobian = np.block(
            [
                [np.column_stack([columns[name] for name in free]), members * slope[:, None]],
                [np.zeros((shared, len(free))), np.eye(shared)],
            ]
        )
        # Linear in the whole of each slip, so that the rows of the slips have no residual
        left = seen.reading - values["tare"] - values["pull"] * shape + slope * slips
        terms = np.append(slope * alone, np.ones(shared)), jacobian, np.pad(left, (0, shared))
        by_voltage = 2 * values["pull"] * data.voltage * attraction
        variances = _Variances(data, gap, by_voltage, slope, leaders)
        noise = variances.grid(trust).candidates(*terms, rough=number < 2)
        average = Average(noise, *terms)

        found = np.where(alone, average.setting_errors[:count], members @ average.step[len(free) :])
        steps = average.step[: len(free)]
        moves = np.abs(steps) / np.sqrt(np.abs(np.diag(average.covariance)))[: len(free)]
        change = np.clip(found, -0.5 * gap, gap) - slips
        fraction = 1.0 if number < 8 else 0.5
        if "gap_offset" in free:
            fraction = min(fraction, 0.5 * gap[0] / max(abs(steps[-1]), 1e-300))
        for name, step in zip(free, steps, strict=True):
            values[name] += float(fraction * step)
        if "gap_offset" in free:
            low, high = _narrowest(seen)
            ran_off = not low / 2 < seen.gap[0] + values["gap_offset"] < 2 * high
        gap = seen.gap + values["gap_offset"]
        slips = np.clip(slips + fraction * change, -0.5 * gap, gap)
        if ran_off or (number >= 2 and moves.max() < 0.02 and np.abs(change / gap).max() < 1e-3):
            break
    by_gap = np.pad(slope, (0, shared))
    return Weighed(values, average, by_gap, variances.last, variances.grid(trust=False), ran_off)


class _Variances:
    """The variance of each row, from the uncertainties of the force, the voltage and the gap."""

    def __init__(
        self, data: Weighings, gap: Floats, by_voltage: Floats, by_gap: Floats, leaders: Array
    ) -> None:
        self.data, self.by_voltage, self.leaders = data, by_voltage, leaders
        seen = data.seen
        span = float(max(np.ptp(seen.reading), np.abs(by_voltage * data.voltage).max() / 2, 1e-30))
        self.force_variance = seen.variance + (1e-7 * span) ** 2
        # Below a fifth of what the other one adds, an uncertainty makes no difference.
        steepest = max(float(np.abs(by_voltage).max()), 1e-100)
        force, voltage = np.sqrt([self.force_variance.min(), data.voltage_variance.max()])
        force, voltage = max(force, 0.1 * voltage * steepest), max(voltage, 0.2 * force / steepest)
        widest = worst_setting(float(np.median(gap)))
        finest = min(0.3 * force / max(float(np.abs(by_gap).max()), 1e-100), widest / 30)
        self.bounds = [
            (force, max(WORST_METER * span, 2 * force)),
            (
                min(voltage, 0.1 * data.voltage.max()),
                min(max(WORST_METER * data.voltage.max(), 2 * voltage), 0.2 * data.voltage.max()),
            ),
            (finest, widest),
        ]
        stated = np.zeros(len(seen)) if data.gap_uncertainty is None else data.gap_uncertainty
        self.gap_variance = np.append(stated, stated[leaders]) ** 2 + (1e-8 * gap.max()) ** 2

    def grid(self, trust: bool) -> NoiseGrid:
        data, shared = self.data, len(self.leaders)
        unknown = [
            not (trust and data.seen.meter_is_stated),
            not (trust and data.voltage_is_stated),
            # One or two gaps show nothing of their own scatter, even if it is doubted.
            data.gap_uncertainty is None or not (trust or data.gap_number.max() < 2),
        ]

        def noise(sizes: Floats, rows: slice | Array) -> Noise:
            more = [sizes[i, :, None] ** 2 - self.bounds[i][0] ** 2 for i in (0, 1)]
            force = self.force_variance + np.maximum(more[0], 0)
            voltage = data.voltage_variance + np.maximum(more[1], 0)
            prior = np.log(sizes[2])  # even in u_d, and in the logarithms of the others
            self.last = Noise(force, voltage, prior)
            meter = np.pad(force + voltage * self.by_voltage**2, ((0, 0), (0, shared)))
            setting = self.gap_variance + unknown[2] * sizes[2, :, None] ** 2
            return Noise(meter[:, rows], setting[:, rows], prior)

        return NoiseGrid(self.bounds, unknown, noise, shared)
