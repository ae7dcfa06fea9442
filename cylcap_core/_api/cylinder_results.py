"""The results of `cylinder`, `pair` and `series`."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._api.outlined import Q
from cylcap_core._api.result import Result, Values
from cylcap_core._api.swept_result import SweptResult
from cylcap_core._api.two_plates import TwoPlates, even_and_odd
from cylcap_core._pickles import picklable
from cylcap_core._solvers.fields import multipole
from cylcap_core._solvers.problems import Pair, Series, Single, cylinder_outline
from cylcap_core._validate import Array


class _Round(SweptResult[Q], Result[Q]):
    """Bodies of one radius, which is the problems' unit of length."""

    @property
    def radius(self) -> float:
        """The radius that was given."""
        return self._unit


@picklable("cylinder")
class CylinderResult(_Round[Single]):
    """One cylinder, centred on the origin. See `cylinder`.

    With an array of lengths every number is an array of that shape, and ``result[i]`` picks some.
    """

    @property
    def length(self) -> Values:
        """The full length."""
        return self._swept("length")

    @property
    def hollow(self) -> bool:
        """Whether it is an open tube."""
        return bool(self._arguments["hollow"])

    @property
    def capacitance(self) -> Values:
        """Charge per unit potential, C_1."""
        return self._shaped(self._number("capacitance") * self._farad)

    @property
    def quadrupole(self) -> Values:
        """D, the mean of 2 z**2 - r**2 over the charge: an area."""
        return self._shaped(self._number("quadrupole") * self._unit**2)

    @property
    def polarizability(self) -> Values:
        """alpha, the dipole moment per unit axial field: a volume, or F m**2 in SI."""
        return self._shaped(self._number("polarizability") * self._farad * self._unit**2)

    @property
    def transverse_polarizability(self) -> Values:
        """The dipole moment per unit field across the axis, found by panels when first wanted.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> print(f"{cc.cylinder(2).transverse_polarizability:.7f}")
        1.5853636
        """
        outlines = (cylinder_outline(0, one.length, one.hollow) for one in self._problems)
        return self._shaped([self._across(outline) for outline in outlines])

    @property
    def base_fraction(self) -> Values:
        """Q_B / Q, the fraction of the charge that lies on one end face."""
        charges = (self._charge(self._weights(1), i) for i in range(len(self._problems)))
        return self._shaped([q.bases().charges.sum() / q.charges.sum() / 2 for q in charges])

    def _weights(self, potentials: ArrayLike | None) -> Array:
        return self._potentials(potentials, [1.0])

    def _with_images(self, paths: list[list[complex]]) -> list[list[complex]]:
        upper = paths[0][1:]
        return [[point.conjugate() for point in reversed(upper)] + upper]

    def _title(self) -> str:
        name = "Tube" if self.hollow else "Solid cylinder"
        if self._shape:
            return f"{name}s of radius {self.radius:g}"
        return f"{name} of length {self.length:g} and radius {self.radius:g}"

    def _rows(self) -> dict[str, str]:
        rows = {"length": "m"} if self._shape else {}
        return rows | {"capacitance": "F", "quadrupole": "m²", "polarizability": "F m²"}


class TwoCylinders(TwoPlates[Pair]):
    """Equal coaxial cylinders in air, whose force is found so that its parts never cancel."""

    def _force_parts(self) -> Array:
        """f1 and f2 for each problem."""
        repulsive = self._slope("common") / (4 * self._number("common") ** 2)
        attractive = self._slope("capacitance") / (8 * self._number("capacitance") ** 2)
        return np.array([repulsive, attractive])

    @cached_property
    def _on_neutral(self) -> Values:
        """f1 + f2, the force when one body is uncharged."""
        forces = self._force_parts().sum(axis=0)
        if self._settings.size is None and self._settings.method != "bem":
            # The two nearly cancel beyond a gap of one radius, and ever more closely.
            between = {}
            for i, pair in enumerate(self._problems):
                if multipole.is_far(pair.length, pair.gap):
                    forces[i] = multipole.neutral_force(pair.length, pair.hollow, pair.gap)
                elif pair.gap > 1:
                    between[i] = pair
            if cases := tuple(between.values()):
                tighter = self._settings._replace(rtol=max(1e-3 * self._settings.rtol, 1e-11))
                again = PairResult(cases, self._solve(cases, tighter), (-1,), tighter, 1, {})
                forces[list(between)] = again._force_parts().sum(axis=0)
        return self._shaped(forces)

    def _force_with(self, q1: Array, q2: Array) -> Values:
        f1, f2 = map(self._shaped, self._force_parts())
        # Of the two ways to single out the product q1 q2, take the one that does not cancel.
        coulomb = 4 * np.abs(q1 * q2) * np.where(np.sign(q1) == np.sign(q2), f1, f2)
        excess = (np.abs(q1) - np.abs(q2)) ** 2
        induced = excess * self._on_neutral if excess.any() else 0.0
        return (coulomb + induced) / (self._farad * self._unit)

    def _force_at(self, v1: Array, v2: Array) -> Values:
        common, _, between = (self._shaped(c * self._farad) for c in self._capacitors())
        across = between * (v1 - v2)
        return self._force_with(common * v1 + across, common * v2 - across)


@picklable("pair")
class PairResult(TwoCylinders, _Round[Pair]):
    """Two equal coaxial cylinders, conductor 1 above the plane z = 0. See `pair`.

    With an array of gaps every number is an array of that shape, and ``result[i]`` picks gaps.
    """

    def _opposite(self) -> Array:
        return self._number("capacitance")

    @property
    def hollow(self) -> bool:
        """Whether the bodies are open tubes."""
        return bool(self._arguments["hollow"])

    @property
    def f1(self) -> Values:
        """The repulsive part of a**2 F = f1 (Q1 + Q2)**2 + f2 (Q1 - Q2)**2; a pure number."""
        return self._shaped(self._force_parts()[0])

    @property
    def f2(self) -> Values:
        """The attractive part of the force; see `f1`."""
        return self._shaped(self._force_parts()[1])

    def _title(self) -> str:
        if not self.thickness:
            return f"Two flat discs of radius {self.radius:g}"
        name = "tubes of length" if self.hollow else "discs of thickness"
        return f"Two {name} {self.thickness:g} and radius {self.radius:g}"


@picklable("series")
class SeriesResult(_Round[Series]):
    """Two capacitors in series, either side of z = 0. See `series`.

    `potentials` are those of the outer plates; the wire and the inner plates float, uncharged.
    """

    @property
    def gap(self) -> Values:
        """The gap between the plates of each capacitor."""
        return self._swept("gap")

    @property
    def wire_length(self) -> Values:
        """The distance between the inner plates."""
        return self._swept("wire_length")

    @property
    def wire_radius(self) -> float:
        """The wire's radius; 0 if it is ideal."""
        return float(self._arguments["wire_radius"])

    @property
    def capacitance(self) -> Values:
        """C_T: the charge on an outer plate over the potential difference between the two."""
        return self._shaped(self._number("capacitance") * self._farad)

    def _weights(self, potentials: ArrayLike | None) -> Array:
        return even_and_odd(self._potentials(potentials, [0.5, -0.5]))

    def _title(self) -> str:
        rho = self.wire_radius
        wire = f"a wire of radius {rho:g}" if rho else "an ideal wire"
        return f"Two capacitors of radius {self._unit:g} in series, joined by {wire}"

    def _rows(self) -> dict[str, str]:
        return {"gap": "m", "wire_length": "m", "capacitance": "F"}
