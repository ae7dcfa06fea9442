"""Rectangular plates: their problems, and their result."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._api.plates_inputs import Plates, Slab
from cylcap_core._api.plates_result import PlatesWithoutAxis
from cylcap_core._api.solved import Values
from cylcap_core._solvers import progress
from cylcap_core._solvers.driver import Settings, Solution
from cylcap_core._solvers.rectangles import refinement
from cylcap_core._solvers.rectangles.system import Rectangles
from cylcap_core._validate import SLACK, Array, LengthError, broadcast


class RectangularPlates(PlatesWithoutAxis[Rectangles]):
    """Rectangular plates, in air or with a slab that fills the gap."""

    _refusal = (
        "potentials, fields, outlines and densities at (r, z) are for round plates; "
        "rectangular ones have face_density(x, y, z)"
    )

    @staticmethod
    def _solve(cases: Sequence[Rectangles], settings: Settings) -> tuple[Solution, ...]:
        return refinement.solve_all(cases, settings.rtol)

    def face_density(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, potentials: ArrayLike | None = None
    ) -> Values:
        """Free charge per unit area at points on the faces. See `PlatesResult.face_density`."""
        if self._shape:
            raise ValueError("a density belongs to one gap; take result[i].face_density")
        even, odd = self._weights(potentials)
        points = np.stack(broadcast({"x": x, "y": y, "z": z}), axis=-1)
        flat = points.reshape(-1, 3)
        weights = {1: even, -1: odd * np.sign(flat[:, 2])}
        with progress.watching():
            density, on_edge, on_plate = refinement.density(
                self._problems[0], weights, np.abs(flat) / self._unit
            )
        if not on_plate.all():
            raise LengthError("(x, y, z) = ({}, {}, {}) is not on a plate", *flat[~on_plate][0])
        density = np.where(on_edge & (density != 0), np.copysign(np.inf, density), density)
        return density.reshape(points.shape[:-1])[()] * self._medium / self._unit


def rectangular_problems(plates: Plates, gaps: Array) -> list[Rectangles]:
    """A problem for each gap, with the lengths checked against the shorter side."""
    assert plates.sides is not None
    slab, scaled = plates.slab or Slab(1), plates.scaled("gap", gaps)
    thickness = plates.scaled("thickness", plates.thickness)
    overhang = plates.scaled("overhang", slab.overhang)
    if slab.thickness and slab.thickness * SLACK < gaps.max():
        raise LengthError(
            "a slab thinner than the gap needs round plates; between rectangles it must fill the "
            "gap, but its thickness is {} and the gap is {}",
            slab.thickness,
            gaps.max(),
        )
    sides = (plates.sides[0] / plates.unit, plates.sides[1] / plates.unit)
    return [Rectangles(sides, thickness, gap, slab.eps_r, overhang) for gap in scaled]
