"""What the plates add to a reading, in farads, as a function of the gap, ε_r and the radius.

A model is cheap to evaluate. It is exact at the values for which `refine` last called the
solver, and close to exact near them, so a fit alternates between the two.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.constants import epsilon_0

from cylcap_core._api.cylinders import cylinder
from cylcap_core._api.plates import plates
from cylcap_core._lab.fit.apparatus import Apparatus
from cylcap_core._lab.fit.curves import WIRINGS, disc_capacitances
from cylcap_core._numerics.log_series import LogSeries
from cylcap_core._pickles import from_state, state_of
from cylcap_core._validate import THICKNESSES, Floats

Progress = Callable[[str], None] | None

GAUSSIAN = 4 * np.pi * epsilon_0  # farads per metre of Gaussian capacitance
_TOLERANCE = 1e-4  # of a table for rectangles or a slab
_MARGIN = 1.2  # a table reaches this factor beyond the gaps that are asked for
_NEAR = 0.005  # ε_r may be this far from that of a table, and the radius a tenth of this


def shape_of(apparatus: Apparatus, radius: float) -> float:
    """Return the thickness of a disc in radii, within the solver's limits."""
    shape = apparatus.thickness / radius
    return float(np.clip(shape, *THICKNESSES)) if shape else 0.0


class Discs:
    """Round plates in a uniform medium, whose reading is proportional to ε_r."""

    accuracy = 1e-7

    def __init__(self, apparatus: Apparatus, shape: float = -1.0) -> None:
        self.apparatus, self.shape = apparatus, shape

    def refine(self, gap: Floats, eps_r: float, radius: float, progress: Progress = None) -> bool:
        """Make the model exact at these values, and say whether that changed it."""
        shape = shape_of(self.apparatus, radius)
        if abs(shape - self.shape) <= 1e-5 * shape:
            return False
        self.shape = shape
        return True

    def __call__(self, gap: Floats, eps_r: float, radius: float) -> tuple[Floats, Floats]:
        """Return the reading at the true gaps, and its slope."""
        values, slopes = disc_capacitances(self.shape)(gap / radius)
        weights = eps_r * GAUSSIAN * np.array(WIRINGS[self.apparatus.wiring])
        return radius * values @ weights, slopes @ weights


class _Excess(NamedTuple):
    """The exact reading less C_0, as a series in the logarithm of the shortened gap."""

    series: LogSeries
    shortening: float
    eps_r: float
    radius: float

    def suits(self, gap: Floats, radius: float) -> bool:
        low, high = self.series.low + self.shortening, self.series.high + self.shortening
        covers = low <= gap.min() * (1 + 1e-9) and gap.max() <= high
        return bool(covers and abs(radius / self.radius - 1) < _NEAR / 10)

    def __call__(self, gap: Floats, radius: float) -> Floats:
        x = np.maximum(gap - self.shortening, 1e-3 * gap)
        beyond = np.clip(np.log(x / np.clip(x, self.series.low, self.series.high)), -1, 1)
        value = self.series(x) + (beyond * self.series.slope()(x) if beyond.any() else 0)
        return np.asarray(value * radius / self.radius)


_SHARED: ContextVar[dict[Apparatus, list[_Excess]] | None] = ContextVar("shared", default=None)


@contextmanager
def shared_models() -> Iterator[None]:
    """Within this block, a fit uses what the solver gave earlier fits to the same apparatus."""
    token = _SHARED.set({})
    try:
        yield
    finally:
        _SHARED.reset(token)


class Tabulated:
    """Rectangles, or plates with a slab, whose solver is too slow to call at every step.

    The parallel-plate formula carries nearly all the dependence on the parameters. The small
    excess is tabulated against the gap, and taken as linear between two permittivities.
    """

    accuracy = _TOLERANCE

    def __init__(self, apparatus: Apparatus) -> None:
        self.apparatus = apparatus
        self.tables: list[_Excess] = []  # the one or two in use; the last is the nearer
        shared = _SHARED.get()
        self._known = [] if shared is None else shared.setdefault(apparatus, [])

    def refine(self, gap: Floats, eps_r: float, radius: float, progress: Progress = None) -> bool:
        """Make the model exact at these values, and say whether that changed it."""
        eps_r = eps_r if self.apparatus.slab else 1.0
        gap = np.maximum(gap, self.apparatus.slab_thickness or 0)

        def distance(table: _Excess, to: float = eps_r) -> float:
            return abs(math.log(table.eps_r / to))

        def with_partner(nearest: _Excess, among: list[_Excess]) -> list[_Excess]:
            apart = [table for table in among if distance(table, nearest.eps_r) >= _NEAR]
            return [*sorted(apart, key=distance)[:1], nearest]

        suitable = [table for table in self._known if table.suits(gap, radius)]
        tables = with_partner(min(suitable, key=distance), suitable) if suitable else []
        # The error of a line through two tables is in proportion to the distances from both.
        lever = min(distance(tables[0]), 1) if tables[1:] else 1
        if not tables or distance(tables[-1]) * lever >= _NEAR:
            self._known.append(_tabulate(self.apparatus, gap, eps_r, radius, progress))
            tables = [self._known[-1]]
        tables = tables if tables[1:] else with_partner(tables[0], self._known)
        changed = list(map(id, tables)) != list(map(id, self.tables))
        self.tables = tables
        return changed

    def _value(self, gap: Floats, eps_r: float, radius: float) -> Floats:
        first, last = self.tables[0], self.tables[-1]
        excess = last(gap, radius)
        if not self.apparatus.slab:
            excess = excess * eps_r
        elif first is not last:
            power = 1 if self.apparatus.slab_thickness is None else -1  # layers add as 1/ε
            share = (eps_r**power - last.eps_r**power) / (first.eps_r**power - last.eps_r**power)
            excess = excess + share * (first(gap, radius) - excess)
        return self.apparatus.parallel_plate(gap, eps_r, radius) + excess

    def __call__(self, gap: Floats, eps_r: float, radius: float) -> tuple[Floats, Floats]:
        """Return the reading at the true gaps, and its slope."""
        step = 1e-5 * (gap - self.apparatus.shortening(eps_r))
        below, above = (self._value(gap + sign * step, eps_r, radius) for sign in (-1, 1))
        return (above + below) / 2, (above - below) / (2 * step)


class RoughSlab:
    """A slab that fills the gap, as if it left the fringing as in air. It needs no solving."""

    def __init__(self, medium: Discs | Tabulated) -> None:
        self._medium, self.apparatus = medium, medium.apparatus

    def __call__(self, gap: Floats, eps_r: float, radius: float) -> tuple[Floats, Floats]:
        air, slope = self._medium(gap, 1.0, radius)
        more = self.apparatus.parallel_plate(gap, eps_r - 1, radius)
        return air + more, slope - more / gap


Model = Discs | Tabulated


def new_model(apparatus: Apparatus) -> Model:
    return Tabulated(apparatus) if apparatus.slab or apparatus.sides else Discs(apparatus)


def saved(model: Model) -> dict[str, Any]:
    """Return a model as plain data, for a pickle."""
    state = {"apparatus": state_of(model.apparatus)}
    if isinstance(model, Discs):
        return state | {"shape": model.shape}
    tables = [state_of(table) for table in model.tables]
    for table in tables:
        low, high, coefficients = table.pop("series")
        table.update(log_range=(math.log(low), math.log(high)), coefficients=coefficients)
    return state | {"tables": tables}


def loaded(state: dict[str, Any]) -> Model:
    """Return the model that was `saved`."""
    model = new_model(from_state(Apparatus, state["apparatus"]))
    if isinstance(model, Discs):
        model.shape = state["shape"]
    else:
        for table in state["tables"]:
            low, high = map(math.exp, table["log_range"])
            series = LogSeries(low, high, table["coefficients"])
            model.tables.append(from_state(_Excess, table | {"series": series}))
    return model


def _solve(apparatus: Apparatus, gap: Floats, eps_r: float, radius: float) -> Floats:
    """Return what the meter reads, from the solver."""
    given = (apparatus.in_air() if eps_r == 1 else apparatus).plates(radius, eps_r)
    result = plates(gap, **given._asdict(), rtol=_TOLERANCE).si()
    matrix = result.matrix
    readings = {"floating": result.capacitance, "earthed": matrix[..., 0, 0]}
    return np.asarray(readings.get(apparatus.wiring, -matrix[..., 0, 1]))


def _tabulate(
    apparatus: Apparatus, gap: Floats, eps_r: float, radius: float, progress: Progress
) -> _Excess:
    low, high = gap.min() / _MARGIN, gap.max() * _MARGIN
    if low < 1.05 * (apparatus.slab_thickness or 0):
        low = apparatus.slab_thickness or 0
    shortening, exact = apparatus.shortening(eps_r), list[float]()

    def excess(shortened: Floats) -> Floats:
        gaps = shortened + shortening
        gaps = np.where(gaps < low * (1 + 1e-9), low, gaps)
        if progress is not None:
            medium = "in air" if eps_r == 1 else f"with a slab of permittivity {eps_r:.4g}"
            progress(f"solving the plates {medium}: {len(exact) + gaps.size} gaps")
        readings = _solve(apparatus, gaps, eps_r, radius)
        exact.extend(readings)
        return readings - apparatus.parallel_plate(gaps, eps_r, radius)

    for series in LogSeries.refined(low - shortening, high - shortening, excess, (2, 4, 8, 16)):
        # The coefficients fall by a factor of five or more, so the last one overstates the error.
        if series.tail(1)[0] < 3 * _TOLERANCE * min(exact):
            return _Excess(series, shortening, eps_r, radius)
    raise ArithmeticError(
        f"the capacitance could not be interpolated to {_TOLERANCE:g} over so wide a range of gaps"
    )


def far_reading(apparatus: Apparatus, radius: float) -> float:
    """Return the reading in vacuum for distant plates, when Cg1 = 2C = that of one plate."""
    if apparatus.sides:
        single = _one_rectangle(apparatus.sides, apparatus.thickness)
    else:
        single = radius * _one_disc(shape_of(apparatus, radius))
    return GAUSSIAN * float(np.dot(WIRINGS[apparatus.wiring], [single / 2, single]))


@lru_cache(maxsize=16)
def _one_rectangle(sides: tuple[float, float], thickness: float) -> float:
    apart = 1000 * min(sides)
    two = plates(apart, sides=sides, thickness=thickness, rtol=_TOLERANCE)
    return 1 / (1 / float(two.common_capacitance) - 1 / apart)


@lru_cache(maxsize=16)
def _one_disc(thickness: float) -> float:
    return float(cylinder(thickness, rtol=1e-7).capacitance) if thickness else 2 / np.pi
