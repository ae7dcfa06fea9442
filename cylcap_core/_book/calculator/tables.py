"""Chebyshev series for the calculator, computed from the solver.

The logarithm of each quantity is smooth in the logarithms of the thickness, gap and length. Each
axis is cut into pieces, and the quantity is interpolated at Chebyshev nodes in every piece.

A slab that fills the gap adds to the capacitance in air eps_r − 1 times the parallel-plate formula,
and eps_r − 1 times a term from the rim. That term is small and bounded. With the thickness and the
overhang measured in gaps it hardly depends on the gap or on eps_r, so that few nodes suffice.
"""

import json
import math
import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from cylcap_core._api.cylinders import cylinder, pair
from cylcap_core._api.plates import Slab, plates
from cylcap_core._api.result import AccuracyWarning
from cylcap_core._numerics.log_series import LogSeries, nodes
from cylcap_core._validate import Floats

_RTOL = 1e-7
_CAPACITANCE_TAIL, _FORCE_TAIL = 2e-7, 1e-5  # bounds on the last coefficient of any piece
_TAILS = (_CAPACITANCE_TAIL, _CAPACITANCE_TAIL, _FORCE_TAIL)
_SQUARE_RTOL, _SQUARE_TAIL = 3e-4, 5e-4
_SLAB_RTOL, _SLAB_TAIL = 1e-3, 5e-4


@dataclass(frozen=True)
class Axis:
    """The ends of the pieces of an axis, and the number of nodes in each.

    The series is in ln x, or with a `knee` in x / (x + knee), which reaches x = 0.
    """

    breaks: tuple[float, ...]
    nodes: tuple[int, ...]
    knee: float | None = None

    def _pieces(self) -> Iterator[tuple[float, float, int]]:
        """Return each piece's ends and nodes, for a `LogSeries` in x or in exp(x / (x + knee))."""
        ends = [x if self.knee is None else math.exp(x / (x + self.knee)) for x in self.breaks]
        return zip(ends[:-1], ends[1:], self.nodes, strict=True)

    def points(self) -> Floats:
        w = np.concatenate([nodes(*piece) for piece in self._pieces()])
        return w if self.knee is None else self.knee * np.log(w) / (1 - np.log(w))

    def transform(self) -> Floats:
        """Return the matrix that turns values at the points into coefficients."""
        pieces = (LogSeries.through(low, high, np.eye(n)) for low, high, n in self._pieces())
        return np.asarray(block_diag(*(piece.coefficients for piece in pieces)))


# In radii
THICKNESS = Axis((1e-4, 1), (19,))
GAP = Axis((1e-4, 1e-2, 1, 30, 1000), (10, 15, 17, 10))
LENGTH = Axis((1e-6, 1e-2, 10, 1e5), (14, 28, 18))
SLAB_GAP = Axis((1e-4, 0.2), (3,), knee=0.3)
# In gaps
SLAB_THICKNESS = Axis((0, 1e4), (4,), knee=0.5)
SLAB_OVERHANG = Axis((0, 1e5), (7,), knee=0.4)
# In sides
SQUARE_THICKNESS = Axis((1e-5, 0.1), (7,))
SQUARE_GAP = Axis((1e-4, 1e-2, 1), (6, 9))

PERMITTIVITY = Axis((1, 1e4), (2,), knee=0.75)
WIDEST_OVERHANG = 10  # in radii or sides
WIDEST_SQUARE_SLAB = 0.07  # the gap in sides, up to which a disc's rim stands in for a square's


def _pair(thickness: float) -> Floats:
    """Return C, −C12 and the attraction at unit voltage, at each point of the gap's axis."""
    result = pair(GAP.points(), thickness=thickness, rtol=_RTOL)
    pull = -result.force_at_potentials(0.5, -0.5)
    return np.array([result.capacitance, -result.matrix[:, 0, 1], pull])


def _series(values: Floats, axes: Sequence[Axis]) -> Floats:
    """Return the coefficients for `values`, indexed by quantity and then by each axis."""
    for i, axis in enumerate(axes, start=1):
        values = np.moveaxis(np.tensordot(axis.transform(), values, (1, i)), 0, i)
    return values


def _check_tails(series: Floats, axes: Sequence[Axis], tails: Sequence[float]) -> None:
    """Raise unless the last coefficients are small along `axes`, the first axes of the series."""
    for i, axis in enumerate(axes, start=1):
        last = np.abs(series.take(np.cumsum(axis.nodes) - 1, i)).reshape(len(tails), -1).max(axis=1)
        if not np.all(last < tails):
            raise ArithmeticError(f"the calculator's series need more nodes on {axis}: {last}")


def _packed(series: Floats, axes: Sequence[Axis]) -> dict[str, Any]:
    return {"axes": [asdict(axis) for axis in axes], "coefficients": series.round(12).tolist()}


def _table(values: Floats, axes: Sequence[Axis], tails: Sequence[float]) -> dict[str, Any]:
    """Return the series for the logarithms of `values`."""
    series = _series(np.log(values), axes)
    _check_tails(series, axes, tails)
    return _packed(series, axes)


def _discs() -> dict[str, Any]:
    thick = np.stack([_pair(thickness) for thickness in THICKNESS.points()], axis=1)
    return {
        "flat": _table(_pair(0), [GAP], _TAILS),
        "thick": _table(thick, [THICKNESS, GAP], _TAILS),
    }


def _cylinders() -> dict[str, Any]:
    found = {}
    for name, hollow in (("solid", False), ("tube", True)):
        values = [cylinder(x, hollow=hollow, rtol=_RTOL).capacitance for x in LENGTH.points()]
        found[name] = _table(np.array([values]), [LENGTH], _TAILS[:1])
    return found


def _squares() -> dict[str, Any]:
    flat, *thick = (
        plates(SQUARE_GAP.points(), sides=(1, 1), thickness=tau, rtol=_SQUARE_RTOL).capacitance
        for tau in (0, *SQUARE_THICKNESS.points())
    )
    return {
        "flatSquare": _table(np.array([flat]), [SQUARE_GAP], [_SQUARE_TAIL]),
        "thickSquare": _table(np.array([thick]), [SQUARE_THICKNESS, SQUARE_GAP], [_SQUARE_TAIL]),
    }


def _rim(gap: float, thickness: float, overhangs: Floats, permittivities: Floats) -> Floats:
    """Return the rim's term by overhang and permittivity. Thickness and overhang are in gaps."""
    solve = partial(plates, gap, radius=1, thickness=thickness * gap)
    slabs = (Slab(eps_r, overhang=x * gap) for x, eps_r in product(overhangs, permittivities))
    filled = np.array([solve(slab=slab, rtol=_SLAB_RTOL).capacitance for slab in slabs])
    added = filled.reshape(len(overhangs), -1) - solve(rtol=_RTOL).capacitance
    return np.asarray(added / (permittivities - 1) - 1 / (4 * gap))


def _check_permittivity() -> None:
    """A straight line has no tail, so find the first term that it omits, where that is largest."""
    finer, gap = replace(PERMITTIVITY, nodes=(PERMITTIVITY.nodes[0] + 1,)), SLAB_GAP.breaks[-1]
    allowed = 1e-3 / (4 * gap)  # of the parallel-plate formula
    for thickness in (0, THICKNESS.breaks[-1]):
        line = _rim(gap, thickness / gap, np.array([WIDEST_OVERHANG / gap]), finer.points())
        _check_tails(_series(line, [finer]), [finer], [allowed])


def _slab() -> dict[str, Any]:
    _check_permittivity()
    axes = [SLAB_GAP, SLAB_THICKNESS, SLAB_OVERHANG, PERMITTIVITY]
    gaps, thicknesses, overhangs, permittivities = (axis.points() for axis in axes)
    values = [[_rim(gap, x, overhangs, permittivities) for x in thicknesses] for gap in gaps]
    series = _series(np.array([values]), axes)
    _check_tails(series, axes[:-1], [_SLAB_TAIL])
    limits = {"overhang": WIDEST_OVERHANG, "squareGap": WIDEST_SQUARE_SLAB}
    return {"slab": _packed(series, axes) | {"limits": limits}}


PARTS = {"discs": _discs, "cylinders": _cylinders, "squares": _squares, "slab": _slab}
"""Each gives some of the tables, by name. A build computes each in a process of its own."""

if __name__ == "__main__":
    warnings.simplefilter("error", AccuracyWarning)
    Path(sys.argv[2]).write_text(json.dumps(PARTS[sys.argv[1]](), allow_nan=False), "utf-8")
