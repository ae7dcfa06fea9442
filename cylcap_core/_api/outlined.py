"""Results whose bodies are outlines in a plane: their drawings and their surface charge."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._api.accuracy import warn, warn_if_missed
from cylcap_core._api.peak_field import PeakField, settled_peak
from cylcap_core._api.solved import VACUUM, Solved, Values
from cylcap_core._geometry.curves import Curve, trace
from cylcap_core._solvers import progress, sweep
from cylcap_core._solvers.azimuthal.transverse import Transverse
from cylcap_core._solvers.driver import Settings, Solution, Solver, distribution_of
from cylcap_core._solvers.fields.distribution import Distribution
from cylcap_core._solvers.fields.peak import Peak, strongest
from cylcap_core._solvers.problems import Problem
from cylcap_core._validate import Array, broadcast, number

Q = TypeVar("Q", bound=Problem, covariant=True)


@lru_cache(maxsize=32)
def distribution(problem: Problem, settings: Settings) -> Distribution:
    """The surface charge of each of the problem's modes."""
    return distribution_of(problem, Solver(settings).system(problem))


@lru_cache(maxsize=128)
def _transverse(problem: Transverse, rtol: float) -> Solution:
    return Solver(Settings(rtol, "panel")).solve(problem)


class Outlined(Solved[Q]):
    """The result of a `Problem`. A subclass gives the values at points, in its own coordinates."""

    _axes: ClassVar[str] = "rz"  # the names of the coordinates

    @property
    def _corner(self) -> complex:
        """Where the problems' origin lies for the user."""
        return 0j

    @staticmethod
    def _solve(cases: Sequence[Problem], settings: Settings) -> tuple[Solution, ...]:
        return sweep.solve_all(cases, settings)

    @property
    def outlines(self) -> list[Array]:
        """The conductors' profiles for drawing: arrays of points, each of shape (n, 2)."""
        paths = [
            path for curves in self._alone("outlines").outlines() for path in self._traced(curves)
        ]
        return [self._drawn(path) for path in self._with_images(paths)]

    @property
    def dielectric_outlines(self) -> list[tuple[Array, float]]:
        """The dielectrics for drawing, as (points, eps_r). Paint them in order, and metal last."""
        fillings = self._alone("dielectric_outlines").fillings()
        return [
            (self._drawn(path), eps) for eps, curves in fillings for path in self._traced(curves)
        ]

    def _alone(self, name: str) -> Problem:
        if self._shape:
            raise ValueError(f"{name} belong to one gap; take result[i].{name}")
        return self._problems[0]

    def _traced(self, curves: Sequence[Curve]) -> list[list[complex]]:
        base = -1j * (self._problems[0].mirror or 0.0)
        return [[point + base for point in path] for path in trace(curves)]

    def _drawn(self, path: list[complex]) -> Array:
        points = np.array(path) * self._unit + self._corner
        return np.asarray(np.c_[points.real, points.imag])

    def _with_images(self, paths: list[list[complex]]) -> list[list[complex]]:
        if self._problems[0].mirror is None or self._ground is not None:
            return paths
        return paths + [[point.conjugate() for point in path] for path in paths]

    def _across(self, curves: Iterable[Curve]) -> float:
        """The polarizability across the axis of conductors with these outlines."""
        with progress.watching():
            solution = _transverse(Transverse(tuple(curves)), self._settings.rtol)
        warn_if_missed([solution], self._settings.rtol)
        return float(solution.numbers[0] * self._farad * self._unit**2)

    @abstractmethod
    def _weights(self, potentials: ArrayLike | None) -> Array:
        """How much of each of the problem's modes makes the conductors' potentials."""

    def _applied(self, applied: ArrayLike) -> complex:
        """The caller's applied field, checked, as a complex number in the problems' unit."""
        return 1j * number("applied", applied) * self._unit

    def _each(
        self,
        evaluate: Callable[[Distribution], Any],
        potentials: ArrayLike | None,
        applied: ArrayLike,
    ) -> Array:
        """Evaluate for each problem, along a new first axis."""
        weights, field = self._weights(potentials), self._applied(applied)
        with progress.watching():
            indices = range(len(self._problems))
            return np.array([evaluate(self._charge(weights, i, field)) for i in indices])

    def _at(
        self,
        evaluate: Callable[[Distribution, Array], Array],
        across: ArrayLike,
        up: ArrayLike,
        potentials: ArrayLike | None,
        applied: ArrayLike,
    ) -> Values:
        """Evaluate at points. The shape is that of the problems, then that of the points."""
        a, b = tuple(self._axes)
        across, up = broadcast({a: across, b: up}, f". For a grid, pass {a} and {b}[:, None]")
        if a == "r" and (across < 0).any():
            raise ValueError(f"r must not be negative; got {across.min():g}")
        points = (across + 1j * up - self._corner) / self._unit
        values = self._each(lambda charge: evaluate(charge, points.ravel()), potentials, applied)
        return values.reshape(self._shape + points.shape)[()]

    def _density(self, charge: Distribution, points: Array, free: float, total: float) -> Array:
        """So much of the free density plus so much of the total, in the problems' unit."""
        foot = charge.locate(points)
        if not foot.on_surface.all():
            point = points[~foot.on_surface][0] * self._unit + self._corner
            what = "a conductor or an interface" if self._has_dielectrics else "a conductor"
            place = f"({', '.join(self._axes)}) = ({point.real:g}, {point.imag:g})"
            raise ValueError(f"{place} is not on {what}")
        density = free * charge.free_density(foot.panel, foot.t)
        density += total * charge.density(foot.panel, foot.t)
        return np.where(foot.on_edge & (density != 0), np.copysign(np.inf, density), density)

    def _free_density(self, charge: Distribution, points: Array) -> Array:
        return self._density(charge, points, self._medium, 0) / self._unit

    def _bound_density(self, charge: Distribution, points: Array) -> Array:
        vacuum = 1.0 if self._permittivity is None else VACUUM
        return self._density(charge, points, -self._medium, vacuum) / self._unit

    def _potential(self, charge: Distribution, points: Array) -> Array:
        return np.where(self._is_open(points), charge.potential(points), 0.0)

    def _field(self, charge: Distribution, points: Array) -> Array:
        foot = charge.locate(points)
        undefined = foot.on_edge | np.isin(
            points, charge.sources.places[charge.sources.amounts != 0]
        )
        field = np.where(undefined, complex(np.nan, np.nan), charge.field(points, foot))
        return np.where(self._is_open(points), field, 0) / self._unit

    def _components(
        self, across: ArrayLike, up: ArrayLike, potentials: ArrayLike | None, applied: ArrayLike
    ) -> tuple[Values, Values]:
        field = self._at(self._field, across, up, potentials, applied)
        if np.isnan(field).any():
            warn("the field on a sharp edge, or at a given charge, is undefined: NaN")
        return field.real, field.imag

    def _is_open(self, points: Array) -> Array:
        """False where an earthed plane hides the points."""
        return np.asarray((points.imag >= 0) | (self._ground is None))

    def _combined(self, modes: Distribution, weights: Array, applied: complex) -> Distribution:
        return modes.combined(weights, applied)

    def _by_panels(self, index: int, order: int | None = None) -> Distribution:
        """One geometry's modes by the panel method, with `order` nodes a panel if that is given."""
        solution = self._solutions[index]
        kept: Sequence[Distribution] = solution.charges
        for modes in kept:
            if order in (None, modes.order):
                return modes
        order = order or (solution.size if solution.method == "panel" else None)
        return distribution(self._problems[index], Settings(self._settings.rtol, "panel", order))

    def _charge(self, weights: Array, index: int = 0, applied: complex = 0j) -> Distribution:
        """The surface charge in one of the result's geometries."""
        if applied or self._settings.method in ("auto", "panel"):
            modes = self._by_panels(index)  # panels give a far better density
        else:
            modes = distribution(self._problems[index], self._settings)
        return self._combined(modes, weights, applied)

    def _peak(self, potentials: ArrayLike | None, applied: ArrayLike, where: str) -> PeakField:
        """The strongest field, with a warning if it does not settle."""
        weights, field = self._weights(potentials), self._applied(applied)
        if not isinstance(where, str) or where not in ("metal", "air"):
            raise ValueError(f'where must be "metal" or "air"; got {where!r:.60}')
        tolerance = float(np.clip(np.sqrt(self._settings.rtol), 1e-4, 1e-2))

        def charge(index: int, order: int | None) -> Distribution:
            return self._combined(self._by_panels(index, order), weights, field)

        def search(charge: Distribution) -> Peak:
            return strongest(charge, where == "air", self._ground is not None)

        with progress.watching():
            indices = range(len(self._problems))
            found = [settled_peak(partial(charge, i), search, tolerance) for i in indices]
        errors = np.array([change for _, change in found])
        places = np.array([peak.place for peak, _ in found]) * self._unit + self._corner
        if not np.all(errors <= tolerance):
            warn(f"the peak field has not converged: it last changed by {errors.max():.1e}")
        strengths = [peak.strength / self._unit for peak, _ in found]
        numbers = strengths, places.real, places.imag, errors, errors <= tolerance
        strength, r, z, error, converged = map(self._shaped, numbers)
        cause = self._shaped([peak.cause for peak, _ in found])
        si, axes = self._permittivity is not None, ", ".join(self._axes)
        return PeakField(strength, r, z, error, converged, where, cause, si, axes)
