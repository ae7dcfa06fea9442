"""Finding the best parameters: Gauss–Newton steps, each averaged over the uncertainties."""

from dataclasses import dataclass

import numpy as np

from cylcap_core._lab.fit import tilt
from cylcap_core._lab.fit.apparatus import Apparatus
from cylcap_core._lab.fit.model import Model, RoughSlab
from cylcap_core._lab.fit.observations import Observations
from cylcap_core._lab.fit.statistics import WORST_METER, Average, Noise, NoiseGrid, worst_setting
from cylcap_core._validate import Array, Floats

# stray, gap_offset, eps_r, radius, tilt_squared, and a `scale` on the plates' capacitance that
# only the verdict uses
Values = dict[str, float]

_STEPS = 25  # on a rough grid of uncertainties, and as many again on a fine one
_STRIDE = 3.0  # no positive quantity changes by a larger factor in one step
_REACH = 1000.0  # nor ends further than this factor from where it began
_SETTLED = 0.02  # the last step, in standard errors


@dataclass(frozen=True)
class Optimum:
    """Where a search ended."""

    values: Values
    free: tuple[str, ...]
    average: Average  # the linear fit about `values`
    ran_off: tuple[str, ...]  # parameters that reached the end of their range


def first_guess(
    seen: Observations, apparatus: Apparatus, values: Values, free: tuple[str, ...]
) -> Values:
    """Return a start from the parallel-plate formula, which finds the right valley at no cost."""
    some = np.linspace(0, len(seen) - 1, min(len(seen), 100)).astype(int)
    gap, reading = seen.gap[some], seen.reading[some]
    offsets = np.array([values["gap_offset"]])
    if "gap_offset" in free:
        narrowest = seen.nearest * _REACH ** np.linspace(-0.95, 0.95, 115)
        offsets = narrowest - gap[0] + apparatus.shortening(values["eps_r"])
    terms = apparatus.parallel_plate(gap + offsets[:, None], values["eps_r"], values["radius"])

    # Fit factor × C_0 + constant for each offset, with errors in proportion to the readings.
    sizes = [name for name in ("scale", "radius", "eps_r") if name in free]
    if apparatus.slab_thickness is not None and "eps_r" in sizes:
        sizes.remove("eps_r")
    weights = reading**-2 / np.sum(reading**-2)
    mean_term, mean_reading = np.zeros(len(terms)), values["stray"]
    if "stray" in free or len(seen) > len(free):  # the constant stands for fringing too
        mean_term, mean_reading = terms @ weights, reading @ weights
    x, y = terms - mean_term[:, None], reading - mean_reading
    factors = np.ones(len(terms))
    if sizes:
        factors = (x * y) @ weights / np.maximum(x**2 @ weights, 1e-300)
        factors = np.where(factors > 0, factors, 1e-3 * reading.mean() / terms.mean(axis=1))
    best = np.argmin((y - factors[:, None] * x) ** 2 @ weights)
    guess = values | {"gap_offset": float(offsets[best])}
    if sizes:
        guess[sizes[0]] *= float(factors[best]) ** (0.5 if sizes[0] == "radius" else 1)
    return guess


def linearize(
    model: Model | RoughSlab, gap: Floats, values: Values, free: tuple[str, ...]
) -> tuple[Floats, Floats, Floats]:
    """Return the model's reading at the true gaps, its slope, and its Jacobian."""
    eps_r, radius, scale = values["eps_r"], values["radius"], values["scale"]
    plates, slope = model(gap, eps_r, radius)
    columns, step = {"stray": np.ones_like(gap)}, 1e-6
    if "eps_r" in free:
        columns["eps_r"] = (model(gap, eps_r * (1 + step), radius)[0] - plates) / (step * eps_r)
    if "radius" in free:
        columns["radius"] = (model(gap, eps_r, radius * (1 + step))[0] - plates) / (step * radius)
    if values["tilt_squared"] or "tilt_squared" in free:
        more, by_gap, by_tilt = tilt.excess(model.apparatus, gap, values["tilt_squared"], radius)
        plates, slope = plates + eps_r * more, slope + eps_r * by_gap
        columns["tilt_squared"] = scale * eps_r * by_tilt
        for name, change in (("eps_r", more), ("radius", 2 * eps_r * more / radius)):
            columns[name] = columns.get(name, 0) + change
    columns |= {"gap_offset": scale * slope, "scale": plates}
    jacobian = np.array([columns[name] for name in free]).reshape(len(free), len(gap)).T
    return scale * plates + values["stray"], scale * slope, jacobian


def noise_grid(seen: Observations, gap: Floats, slope: Floats, *, trust: bool) -> NoiseGrid:
    """Return the sizes that u_C and u_d may have. Unless `trust`, a stated one may be too low."""
    least = float(np.sqrt(seen.variance.min()))
    most = max(WORST_METER * float(np.median(seen.reading)), 2 * least)
    widest = worst_setting(float(np.median(gap)))
    finest = min(0.1 * least / max(np.abs(slope).max(), 1e-300), widest / 100)
    stated = np.zeros(len(seen)) if seen.gap_uncertainty is None else seen.gap_uncertainty
    unknown = [not (trust and seen.meter_is_stated), not trust or seen.gap_uncertainty is None]

    def noise(sizes: Floats, rows: slice | Array) -> Noise:
        meter, setting = sizes[:, :, None] ** 2
        return Noise(
            seen.variance[rows] + unknown[0] * np.maximum(meter - least**2, 0),
            stated[rows] ** 2 + unknown[1] * setting,
            np.log(sizes[1]),  # the grid is even in ln u_d, and the prior in u_d
        )

    return NoiseGrid([(least, most), (finest, widest)], unknown, noise)


def search(
    seen: Observations,
    model: Model | RoughSlab,
    start: Values,
    free: tuple[str, ...],
    *,
    trust: bool = True,
) -> Optimum:
    """Return the best values of the `free` parameters. `trust` is as for `noise_grid`."""
    walk = _Walk(seen, model, start, free, trust)
    for rough, settled in ((True, 0.3), (False, _SETTLED)):
        for _ in range(_STEPS):
            average, distance = walk.step(rough)
            if distance < settled:
                break
    return Optimum(walk.values, free, average, tuple(walk.ran_off))


class _Walk:
    """The parameters and the slip of each setting (its true gap less the gap as set)."""

    def __init__(
        self,
        seen: Observations,
        model: Model | RoughSlab,
        start: Values,
        free: tuple[str, ...],
        trust: bool,
    ) -> None:
        self.seen, self.model, self.free = seen, model, free
        self.values, self.slips = dict(start), np.zeros(len(seen))
        self.ran_off: list[str] = []
        gap = seen.gap + start["gap_offset"]
        self._noise = noise_grid(seen, gap, linearize(model, gap, start, ())[1], trust=trust)
        self._damping, self._last_move = 1.0, np.zeros(len(free) + len(seen))
        # Most parameters stay above a floor: the offset, so that no gap closes.
        self._floors = {name: 0.0 for name in free if name not in ("stray", "tilt_squared")}
        self._scales = start | {"gap_offset": seen.nearest}
        if "gap_offset" in free:
            self._floors["gap_offset"] = model.apparatus.shortening(start["eps_r"]) - seen.gap[0]

    def _linear(self, gap: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the slope, the Jacobian and the residuals.

        The curve is steep, so it is linearized at the likeliest true gap of each setting. The
        Jacobian keeps the proportions that it has at the gap as set: otherwise it would share the
        errors of the residuals, and bias the fit.
        """
        reading, slope, _ = linearize(self.model, gap + self.slips, self.values, ())
        _, slope_as_set, jacobian = linearize(self.model, gap, self.values, self.free)
        ratio = np.divide(slope, slope_as_set, out=np.ones_like(gap), where=slope_as_set != 0)
        return (
            slope,
            jacobian * ratio[:, None],
            self.seen.reading - reading + slope * self.slips,
        )

    def step(self, rough: bool) -> tuple[Average, float]:
        """Take a step. Return the linear fit before it, and its length in standard errors."""
        gap = self.seen.gap + self.values["gap_offset"]
        room = gap - self.model.apparatus.shortening(self.values["eps_r"])
        self.slips = np.clip(self.slips, -0.7 * room, 2 * room)
        slope, jacobian, residuals = self._linear(gap)
        noise = self._noise.candidates(slope, jacobian, residuals, rough=rough)
        fit = whole = Average(noise, slope, jacobian, residuals)
        moving = [name for name in self.free if name not in self.ran_off]
        if self.ran_off:
            columns = [name in moving for name in self.free]
            fit = Average(noise, slope, jacobian[:, columns], residuals)

        slip_steps = np.clip(fit.setting_errors, -0.7 * room, 2 * room) - self.slips
        steps = fit.step / np.sqrt(np.abs(np.diag(fit.covariance)))
        move = np.concatenate([steps, np.zeros(len(self.ran_off)), 3 * slip_steps / room])
        reverses = move @ self._last_move < -0.5 * self._last_move @ self._last_move
        self._damping = self._damping / 2 if reverses else min(1.3 * self._damping, 1)
        self._last_move = move
        fraction = self._advance(dict(zip(moving, fit.step.tolist(), strict=True)))
        self.slips = self.slips + fraction * slip_steps
        return whole, float(np.abs(move).max())

    def _advance(self, steps: Values) -> float:
        """Move the parameters by as much of `steps` as is safe, and return that fraction."""
        fraction = self._damping
        for name, step in steps.items():
            if name in self._floors and step:
                stride = _STRIDE - 1 if step > 0 else 1 / _STRIDE - 1
                fraction = min(fraction, (self.values[name] - self._floors[name]) * stride / step)
        for name, step in steps.items():
            self.values[name] += float(fraction * step)
            if name in self._floors:
                height = (self.values[name] - self._floors[name]) / self._scales[name]
                if not 1 / _REACH < height < _REACH:
                    self.ran_off.append(name)
        return fraction
