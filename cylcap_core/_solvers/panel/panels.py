"""The geometry of panels: pieces of curves, held in arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cylcap_core._geometry.curves import Curve, advance, locate
from cylcap_core._numerics import powers
from cylcap_core._validate import Array


class Panels(NamedTuple):
    """Pieces of curves, one to each element of the arrays.

    A panel runs over the lengths s = start + length * t**power, 0 <= t <= 1, from its anchor.
    Points are held as offsets from the anchor, so those next to a corner keep all their digits.

    A line or a circle leaves the anchor in its `direction`. Any other panel has the direction 0
    and a row of `shape`: the offset as a polynomial in x = 2 t**power - 1, with the offset at t = 0
    in place of its constant term.
    """

    anchor: Array
    direction: Array
    curvature: Array
    start: Array
    length: Array
    power: Array
    owner: Array
    shape: Array

    @classmethod
    def along(cls, curve: Curve, edges: Array, owner: int = 0, power: float = 1.0) -> Panels:
        """Panels between `edges`; the first crowds its nodes to the anchor by `power`."""
        each, shape = np.ones(len(edges) - 1), curve.polynomials(edges)
        direction, curvature = (0j, 0.0) if shape.size else (curve.direction, curve.curvature)
        return cls(
            curve.start * each + 0j,
            direction * each + 0j,
            curvature * each,
            edges[:-1],
            np.diff(edges),
            np.where(edges[:-1] == 0, power, 1.0),
            np.full(len(each), owner),
            shape,
        )

    @classmethod
    def join(cls, parts: Sequence[Panels]) -> Panels:
        if width := max(part.shape.shape[1] for part in parts):
            parts = [
                part._replace(shape=np.zeros((len(part.start), width)))
                if not part.shape.size
                else part
                for part in parts
            ]
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def _polynomial(self) -> bool:
        """Whether any of them is neither a line nor a circle."""
        return bool(self.shape.size and self.shape.any())

    def take(self, index: Array) -> Panels:
        return Panels(*[array[index] for array in self])

    def raised(self, z: float) -> Panels:
        return self._replace(anchor=self.anchor + 1j * z)

    def mirrored(self) -> Panels:
        return self._replace(
            anchor=self.anchor.conj(),
            direction=self.direction.conj(),
            curvature=-self.curvature,
            shape=self.shape.conj(),
        )

    def columns(self) -> Panels:
        """The same panels, shaped to broadcast against a row of parameters t."""
        return Panels(*[array[:, None] for array in self])

    def arc(self, t: Array) -> Array:
        return np.asarray(self.start + self.length * t**self.power)

    def offset(self, t: Array) -> Array:
        offset = self.direction * advance(self.curvature, self.arc(t))
        if self._polynomial:
            y = 2 * t**self.power
            chord = y * powers.value(powers.quotient(self.shape, -1.0), y - 1)
            offset = offset + (self.shape[..., 0] + chord)
        return np.asarray(offset)

    def _velocity(self, t: Array) -> Array:
        """The offset's derivative by length: a unit vector, but for a polynomial's error."""
        velocity = self.direction * np.exp(1j * self.curvature * self.arc(t))
        if self._polynomial:
            slope = powers.value(powers.derivative(self.shape), 2 * t**self.power - 1)
            velocity = velocity + slope * (2 / self.length)
        return np.asarray(velocity)

    def tangent(self, t: Array) -> Array:
        velocity = self._velocity(t)
        return np.asarray(velocity / np.abs(velocity)) if self._polynomial else velocity

    def displacement(self, foot: Array, step: Array) -> Array:
        """offset(foot + step) - offset(foot), with all its digits however small the step."""
        y = foot**self.power
        dy = y * np.expm1(self.power * np.log1p(step / foot))
        if np.count_nonzero(self.curvature):
            heading = self.direction * np.exp(1j * self.curvature * (self.start + self.length * y))
            moved = heading * advance(self.curvature, self.length * dy)
        else:
            moved = self.direction * self.length * dy
        if self._polynomial:
            moved += 2 * dy * powers.value(powers.quotient(self.shape, 2 * y - 1), 2 * (y + dy) - 1)
        return np.asarray(moved)

    def area(self, t: Array, rings: bool = True) -> Array:
        """Area per unit t: of the surface of revolution, or without `rings` per unit of depth."""
        speed = self.length * self.power * t ** (self.power - 1)
        if self._polynomial:
            speed = speed * np.abs(self._velocity(t))
        if not rings:
            return np.asarray(speed)
        return np.asarray(2 * np.pi * (self.anchor + self.offset(t)).real * speed)

    def girth(self, r: Array) -> Array:
        """On a body of revolution, the charge per unit t over the panel's polynomial, at radius r.

        It is r where the density is smooth and at a tip, so the charge vanishes on the axis.
        """
        return np.where((self.power == 1) | (self.anchor.real == 0), r, 1.0)

    def _share(self, offset: Array) -> Array:
        """The complex share of its length at which the panel, continued, would reach `offset`."""
        s = locate(self.curvature, offset * self.direction.conj())
        share = np.asarray((s - self.start) / self.length)
        if self._polynomial:
            smooth = self.direction == 0
            # Far away, the chord tells enough.
            local, chord = offset - self.shape[..., 0], 2 * self.shape[..., 1::2].sum(axis=-1)
            share = np.where(smooth, local / np.where(smooth, chord, 1), share)
            near = smooth & (np.abs(share - 0.5) < 2)
            shape = np.broadcast_to(self.shape, near.shape + self.shape.shape[-1:])[near]
            share[near] = _refined(shape, local[near], share[near])
        return share

    def parameter(self, offset: Array) -> Array:
        """The complex t at which the panel, continued, would reach `offset`."""
        t = self._share(offset)
        return np.asarray(np.power(t, 1 / self.power, out=t, where=self.power != 1))

    def nearest(self, offset: Array) -> Array:
        """The t of the panel's nearest point to `offset`."""
        return np.asarray(np.clip(self._share(offset).real, 0, 1) ** (1 / self.power))


def _refined(shape: Array, local: Array, share: Array) -> Array:
    """Improve each share, by continuing its panel from the foot along the circle of curvature.

    The polynomials themselves mean nothing far from the panel.
    """
    chords, slopes = powers.quotient(shape, -1.0), powers.derivative(shape)
    bends, rows = powers.derivative(slopes), np.arange(len(share))
    for _ in range(6):
        y = 2 * np.clip(share[rows].real, 0, 1)
        slope = powers.value(slopes[rows], y - 1)
        lift = local[rows] - y * powers.value(chords[rows], y - 1)
        share[rows] = (
            y + locate((powers.value(bends[rows], y - 1) / slope).imag, lift / slope)
        ) / 2
        # The next step is about the cube of this one, and need only be small beside the distance.
        moved = np.abs(np.clip(share[rows].real, 0, 1) - y / 2)
        rows = rows[moved > 1e-7 * y + 0.01 * np.abs(share[rows].imag)]
        if not len(rows):
            break
    return share
