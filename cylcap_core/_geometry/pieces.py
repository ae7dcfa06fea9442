"""What the panel method is given: pieces of boundary, and what lies on either side of each."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cylcap_core._geometry.curves import Curve
from cylcap_core._validate import Array

METAL = math.inf  # stands for a permittivity inside a solid conductor
_TANGENT = 1e-7  # curves that leave a point within this angle of each other form a cusp


class Piece(NamedTuple):
    """Part of a conductor's surface, or of an interface between dielectrics if it has none.

    `left` is the relative permittivity on the side 1j * tangent, and `right` on the other.
    """

    curve: Curve
    conductor: int | None
    left: float = 1.0
    right: float = 1.0


class GivenCharge(NamedTuple):
    """A given point or line charge, in the user's unit of charge, and the medium around it."""

    place: complex
    amount: float
    eps: float


class Arrangement(NamedTuple):
    """Pieces that meet only at their ends, which are then equal. Lengths are in `unit`."""

    unit: float
    pieces: tuple[Piece, ...]
    count: int  # type: ignore[assignment]  # of conductors
    ground: float | None
    earthed: tuple[int, ...]  # the conductors that stand on the plane
    outlines: tuple[tuple[Curve, ...], ...]  # of each conductor, for drawing
    fillings: tuple[tuple[float, tuple[Curve, ...]], ...]  # each dielectric, for drawing
    charges: tuple[GivenCharge, ...] = ()
    shift: float = 0.0  # by which a cross-section was moved along x, to lie clear of the axis

    def permittivity(self, points: Array) -> Array:
        """The relative permittivity at points off the surfaces, or METAL."""
        # Reflected in the axis and the plane, the pieces close up. The angle that they subtend
        # then counts the steps from one medium to the next on the way in from afar.
        media = [1.0, *({side for piece in self.pieces for side in piece[2:]} - {1.0})]
        r, z = np.maximum(np.real(points), 1e-100).ravel(), np.imag(points).ravel()
        views = [r + 1j * z, -r + 1j * z]
        if self.ground is not None:
            above = np.maximum(z, self.ground + 1e-15 * max(1.0, abs(self.ground)))
            views = [x + 1j * y for x in (r, -r) for y in (above, 2 * self.ground - above)]
        seen, angle = np.concatenate(views), np.zeros(len(r))
        for curve, _, left, right in self.pieces:
            if step := media.index(left) - media.index(right):
                angle += step * curve.subtended(seen).reshape(len(views), -1).sum(axis=0)
        found = np.take(media, np.rint(angle / (2 * np.pi)).astype(int), mode="clip")
        if self.ground is not None:
            found[z < self.ground] = METAL
        return np.asarray(found.reshape(np.shape(points)))


def fan(leaving: Sequence[Curve]) -> list[int]:
    """The anticlockwise order of curves that leave one point, starting from the -r direction."""
    angles = [cmath.phase(curve.direction) for curve in leaving]
    angles = [angle - 2 * math.pi if angle > math.pi - _TANGENT else angle for angle in angles]
    levelled = [min(other for other in angles if abs(other - a) < _TANGENT) for a in angles]
    return sorted(range(len(angles)), key=lambda i: (levelled[i], leaving[i].curvature, angles[i]))
