"""One fit from start to end: the search, the verdict, and the parts of each reading."""

from dataclasses import dataclass, replace

import numpy as np

from cylcap_core._geometry.bodies import MAX_PERMITTIVITY
from cylcap_core._lab.fit import blunders, plausibility, tilt, verdict
from cylcap_core._lab.fit.apparatus import Apparatus
from cylcap_core._lab.fit.model import Model, Progress, RoughSlab, far_reading, new_model
from cylcap_core._lab.fit.observations import Observations, group, meter_step, ranks
from cylcap_core._lab.fit.result import MeasurementFit, Parts
from cylcap_core._lab.fit.search import Optimum, Values, first_guess, linearize, noise_grid, search
from cylcap_core._lab.fit.statistics import UNDERSTATED, gain_from_doubt
from cylcap_core._lab.measurements import Measurements, frozen
from cylcap_core._lab.options import option
from cylcap_core._lab.units import length_text
from cylcap_core._validate import Array, Floats

_ROUNDS = 6  # of calling the solver; two or three are usual
_PERMITTIVITIES = (0.1, MAX_PERMITTIVITY)  # for which a slab is solved; C_0 goes further
_DOUBTFUL = 1.0  # a `gain_from_doubt` that enlarges a stated u_d, though it rejects nothing


@dataclass
class Fitter:
    """The readings, the apparatus, and which of the parameters are free."""

    data: Measurements
    apparatus: Apparatus
    values: Values  # of the held parameters, and a start for the free ones
    free: tuple[str, ...]
    offset_error: float  # that of a held offset
    progress: Progress

    def __post_init__(self) -> None:
        self.model = new_model(self.apparatus)

    def _observe(self, rows: Array) -> Observations:
        """Group some rows. With no more gaps than parameters, no uncertainty can be estimated."""
        data = self.data
        gap, readings = data.gap[rows], data.capacitance[rows]
        meter, setting = (
            u if u is None else u[rows] for u in (data.uncertainty, data.gap_uncertainty)
        )
        step, accuracy = meter_step(readings), self.model.accuracy
        seen = group(ranks(gap), gap, readings, meter, setting, step=step, accuracy=accuracy)
        if len(seen) > len(self.free):
            return seen
        exact = np.zeros(len(seen)) if setting is None else seen.gap_uncertainty
        return replace(seen, meter_is_stated=True, gap_uncertainty=exact)

    def _cautions(self, seen: Observations) -> list[str]:
        if len(seen) > len(self.free):
            return []
        found = ["With no more gaps than parameters, the model cannot be tested."]
        if self.data.gap_uncertainty is None:
            found.append(f"The errors take each gap as exact; give {option('gap_uncertainty')}.")
        if self.data.uncertainty is None and len(self.data) == len(self.free):
            found.append(
                "The errors allow only for the rounding of the meter; give "
                f"{option('uncertainty')}."
            )
        return found

    def _refine(self, model: Model, values: Values) -> bool:
        eps_r = float(np.clip(values["eps_r"], *_PERMITTIVITIES))
        gap = self.data.gap + values["gap_offset"]
        return model.refine(gap, eps_r, values["radius"], self.progress)

    def _search(self, seen: Observations) -> Optimum:
        values = first_guess(seen, self.apparatus, self.values, self.free)
        # A reading that is left out may have the narrowest gap, which must stay open.
        closed = self.apparatus.shortening(values["eps_r"]) - self.data.gap.min()
        if self.data.gap.min() < seen.gap[0] and "gap_offset" in self.free:
            values["gap_offset"] = max(values["gap_offset"], closed + 0.1 * seen.gap[0])
        # The plates in air are cheap, and bring the first solution with a slab close to the last.
        self._refine(self.model, values | {"eps_r": 1.0} if "eps_r" in self.free else values)
        for _ in range(_ROUNDS):
            optimum = search(seen, self.model, values, self.free)
            values = optimum.values
            is_lost = optimum.ran_off or values["eps_r"] > 2 * MAX_PERMITTIVITY
            if is_lost or values["gap_offset"] <= closed or not self._refine(self.model, values):
                break
        return optimum

    def _without_blunders(self) -> tuple[Observations, Optimum, list[str]]:
        """Fit without any readings that are out by a large factor, and name those."""
        data, marked = self.data, blunders.suspects(self.data)
        if marked.any() and len(seen := self._observe(~marked)) > len(self.free):
            optimum = self._search(seen)
            values = optimum.values
            gap = data.gap[marked] + values["gap_offset"]
            if not optimum.ran_off and gap.min() > self.apparatus.shortening(values["eps_r"]):
                expected = linearize(self.model, gap, values, ())[0]
                ratio = data.capacitance[marked] / expected
                if np.all(np.maximum(ratio, 1 / ratio) > blunders.FACTOR):
                    rows = zip(data.gap[marked], data.capacitance[marked], expected, strict=True)
                    sentences = [
                        f"The reading at {d * 1e3:g} mm ({c * 1e12:g} pF) is left out, since the "
                        f"others suggest {e * 1e12:.3g} pF there. Check its decimal point and unit."
                        for d, c, e in rows
                    ]
                    more = [f"So are {len(sentences) - 5} more."] if sentences[5:] else []
                    return seen, optimum, sentences[:5] + more
        seen = self._observe(np.ones(len(data), dtype=bool))
        return seen, self._search(seen), []

    def _doubt(self, seen: Observations, optimum: Optimum) -> float:
        """Return the evidence that the uncertainties are larger than the stated ones."""
        if not seen.meter_is_stated and seen.gap_uncertainty is None:
            return 0.0
        gap, trusted = seen.gap + optimum.values["gap_offset"], optimum.average
        return gain_from_doubt(trusted, noise_grid(seen, gap, trusted.slope, trust=False))

    def _unconfirmed(self, seen: Observations, optimum: Optimum) -> list[str]:
        """Return a sentence if the offset rests on a stated u_d that the readings cannot test."""
        if seen.meter_is_stated or seen.gap_uncertainty is None or "gap_offset" not in self.free:
            return []
        doubted = search(seen, self.model, optimum.values, self.free, trust=False)
        place = self.free.index("gap_offset")
        error, allowed = (self._covariance(fit)[place, place] ** 0.5 for fit in (optimum, doubted))
        if allowed < 4 * error:
            return []
        return [
            "The readings cannot confirm that the gaps are as exact as stated. From their scatter "
            f"alone, the uncertainty of the offset would be {length_text(allowed, 2)}."
        ]

    def _covariance(self, optimum: Optimum) -> Floats:
        return optimum.average.widened_covariance(optimum.average.slope * self.offset_error)

    def _significant_run_offs(self, optimum: Optimum) -> tuple[str, ...]:
        """Return the parameters that ran off, but for a permittivity that may have by chance.

        A slab in a wider gap measures 1/ε_r, and chance can take a small one below 0.
        """
        if self.apparatus.slab_thickness is None or "eps_r" not in optimum.ran_off:
            return optimum.ran_off
        eps_r, place = optimum.values["eps_r"], self.free.index("eps_r")
        error = np.sqrt(self._covariance(optimum)[place, place])
        # One more step would give 1/ε_r = (ε_r − step)/ε_r², with an uncertainty of error/ε_r².
        if eps_r < 1 or optimum.average.step[place] - eps_r > 3 * error:
            return optimum.ran_off
        return tuple(name for name in optimum.ran_off if name != "eps_r")

    def _estimates(self, seen: Observations, optimum: Optimum) -> tuple[Values, Values, Floats]:
        """Return the values, their uncertainties and their covariance, with h in place of h²."""
        values, covariance = optimum.values, self._covariance(optimum)
        if values["tilt_squared"] < 0:  # the nearest that plates can come is to be parallel
            level = values | {"tilt_squared": 0.0}
            values = search(seen, self.model, level, self.free[:-1]).values
        height, error = tilt.rise(values["tilt_squared"], 0.0)
        if "tilt_squared" in self.free:
            of_square = np.sqrt(abs(covariance[-1, -1]))
            height, error = tilt.rise(values["tilt_squared"], of_square)
            factors = np.append(np.ones(len(self.free) - 1), error / of_square)
            covariance = covariance * np.outer(factors, factors)
        names = (name.removesuffix("_squared") for name in self.free)
        errors = dict(zip(names, np.sqrt(np.abs(np.diag(covariance))).tolist(), strict=True))
        return values | {"tilt": height}, errors, covariance

    def _if_slab(self, seen: Observations, values: Values, errors: Values) -> float | None:
        """Return roughly what a permittivity fitted to all space would be for a slab."""
        if self.apparatus.slab or "eps_r" not in errors or values["eps_r"] < 1.1 + errors["eps_r"]:
            return None
        return search(seen, RoughSlab(self.model), values, self.free).values["eps_r"]

    def _parts(self, values: Values) -> dict[str, Floats]:
        apparatus, eps_r, radius = self.apparatus, values["eps_r"], values["radius"]
        gap = self.data.gap + values["gap_offset"]
        at_true_gap = apparatus.parallel_plate(gap, eps_r, radius)
        # A dial that starts at zero gives no gap for the parallel-plate formula but the true one.
        is_gap = self.data.gap.min() > max(apparatus.shortening(eps_r), 0)
        as_read = apparatus.parallel_plate(self.data.gap, eps_r, radius) if is_gap else at_true_gap
        thickness = np.zeros_like(gap)
        if apparatus.thickness:
            air, medium = apparatus.in_air(), 1.0 if apparatus.slab else eps_r
            thick = new_model(air) if apparatus.slab else self.model
            flat = new_model(replace(air, thickness=0.0))
            for model in (thick, flat):
                self._refine(model, values)
            thickness = thick(gap, medium, radius)[0] - flat(gap, medium, radius)[0]
        parts = {
            "textbook": as_read,
            "offset": at_true_gap - as_read,
            "fringing": self.model(gap, eps_r, radius)[0] - thickness - at_true_gap,
            "thickness": thickness,
            "stray": np.full(len(gap), values["stray"]),
        }
        if apparatus.tilted:
            parts["tilt"] = eps_r * tilt.excess(apparatus, gap, values["tilt_squared"], radius)[0]
        return parts

    def solve(self, notes: list[str]) -> MeasurementFit:
        """Fit and judge. `notes` are sentences on how the problem was set."""
        data, apparatus, model, free = self.data, self.apparatus, self.model, self.free
        seen, optimum, left_out = self._without_blunders()
        chi_squared = float(optimum.average.shares @ optimum.average.chi_squared)
        tilted, tilt_bound = verdict.check_tilt(seen, model, optimum)
        doubt = self._doubt(seen, optimum)
        # A meter's uncertainty that is left free can hide much of the scatter of the gaps.
        enlarged = doubt > (UNDERSTATED if seen.meter_is_stated else _DOUBTFUL)
        if enlarged:
            optimum = search(seen, model, optimum.values, free, trust=False)
            tilt_bound = tilt_bound and verdict.check_tilt(seen, model, optimum)[1]

        void = verdict.plain_cause(seen, model, self.values, free)
        if cause := void or verdict.from_the_formula(seen, model, optimum.values):
            misfits, explained = [cause], True
        else:
            judged = replace(optimum, ran_off=self._significant_run_offs(optimum))
            misfits, explained = verdict.misfits(seen, model, judged, tilted)
        if explained and "gap_offset" in optimum.ran_off:
            # No errors of setting can save this model, so show it with the gaps as they are.
            exact = np.zeros(len(seen))
            optimum = self._search(replace(seen, gap_uncertainty=exact, meter_is_stated=False))
        values, errors, covariance = self._estimates(seen, optimum)
        medium = 1.0 if apparatus.slab else values["eps_r"]
        far = medium * far_reading(apparatus, values["radius"]) + values["stray"]

        impossible = plausibility.impossibilities(seen, model, values, errors, far)
        narrowest = seen.gap[0] + values["gap_offset"]
        leeway = 3 * errors.get("gap_offset", self.offset_error)
        if narrowest + leeway < (apparatus.slab_thickness or 0) * (1 - 1e-3):
            impossible.append("The smallest gap is too narrow for the slab; check both.")
        if doubt > UNDERSTATED and not explained:
            misfits.insert(0, verdict.SCATTER)
        elif enlarged and not explained:
            notes = [verdict.DOUBTFUL, *notes]
        elif not misfits:
            notes = [*self._unconfirmed(seen, optimum), *notes]
        loose = plausibility.loose_parameters(seen, model, values, errors)
        meaningless = plausibility.meaningless(model, values, errors, optimum.ran_off)
        if void or any(verdict.WRONG_UNIT in sentence for sentence in misfits):
            meaningless = tuple(errors)
        sentences = misfits
        if not explained:  # once the cause is named, its many consequences would only hide it
            advice = [verdict.advice(model, free)] if misfits else []
            odd = plausibility.oddities(model, values, errors, far)
            sentences = [*misfits, *impossible, *advice, *loose.values(), *odd]
        if values["eps_r"] > MAX_PERMITTIVITY and not void and not loose.get("eps_r"):
            sentences = impossible
        fits = not (left_out or misfits or impossible)
        tilt_bound = tilt_bound if fits and not meaningless else None
        if tilt_bound and tilt_bound > narrowest / 3 and optimum.average.noise.setting.any():
            notes = [*notes, _tilt_note(tilt_bound, narrowest)]

        average = optimum.average
        reading, slope, _ = linearize(model, data.gap + values["gap_offset"], values, ())
        meter, setting = average.noise.meter, average.noise.setting
        low, middle, high = (average.quantile(setting, share) for share in (0.1, 0.5, 0.9))
        stated = data.gap_uncertainty
        gap_uncertainty = middle if stated is None or enlarged else stated
        meter_variance = np.interp(data.gap, seen.gap, average.shares @ meter)
        if data.uncertainty is not None:
            meter_variance = data.uncertainty**2
        return MeasurementFit(
            data=data,
            radius=None if apparatus.sides else values["radius"],
            radius_error=errors.get("radius", 0.0),
            stray=values["stray"],
            stray_error=errors.get("stray", 0.0),
            gap_offset=values["gap_offset"],
            gap_offset_error=errors.get("gap_offset", self.offset_error),
            eps_r=values["eps_r"],
            eps_r_error=errors.get("eps_r", 0.0),
            eps_r_if_slab=None if meaningless else self._if_slab(seen, values, errors),
            tilt=values["tilt"],
            tilt_error=errors.get("tilt", 0.0),
            tilt_bound=tilt_bound,
            gap_uncertainty=middle,
            meter_uncertainty=average.quantile(meter, 0.5),
            settings=len(seen),
            parameters=tuple(errors),
            covariance=frozen(covariance),
            residuals=frozen(data.capacitance - reading),
            total_uncertainty=frozen(np.sqrt(meter_variance + (slope * gap_uncertainty) ** 2)),
            parts=Parts(self._parts(values)),
            far_reading=far,
            chi_squared=None if data.uncertainty is None else chi_squared,
            fits=fits,
            undetermined=tuple(name for name in errors if name in (*loose, *meaningless)),
            meaningless=meaningless,
            notes=(*left_out, *sentences, *data.notes, *notes, *self._cautions(seen)),
            _model=model,
            _size=values["radius"],
            _gap_bound=high if low < high / 6 else None,
            _understated=enlarged,
        )


def _tilt_note(bound: float, narrowest: float) -> str:
    allowed = f"the rim to be up to {length_text(bound, 2)} out of level"
    allowed = allowed if bound < 0.999 * narrowest else "any tilt short of touching"
    return f"The uncertainties assume parallel plates. The data allow {allowed}."
