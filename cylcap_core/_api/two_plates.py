"""What `pair` and `plates` share: the matrix, energy and force of two facing conductors.

Two conductors are three capacitors: one from each plate to earth, and one between them. All three
are positive, so every number here follows from them without cancellation, however narrow the gap.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._api.accuracy import warn_if_missed
from cylcap_core._api.solved import Values
from cylcap_core._api.swept_result import SweptResult
from cylcap_core._solvers import progress
from cylcap_core._solvers.azimuthal.problems import PosedPair
from cylcap_core._solvers.driver import Solution
from cylcap_core._solvers.problems import Pair
from cylcap_core._solvers.rectangles.system import Rectangles
from cylcap_core._validate import Array, finite

T = TypeVar("T", Pair, Rectangles, PosedPair)

_FORCE_SLACK = 10  # forces are derivatives, and are held to this many times rtol


class Circuit(NamedTuple):
    """The three capacitors, or their slopes against the gap."""

    upper: Values  # C_11 + C_12
    lower: Values  # C_22 + C_12
    between: Values  # -C_12

    @property
    def determinant(self) -> Values:
        """That of Maxwell's matrix."""
        return self.upper * self.lower + self.between * (self.upper + self.lower)


def _symmetric(first: Array, second: Array, other: Array) -> Array:
    return np.array([first, other, other, second]).T.reshape(-1, 2, 2)


def even_and_odd(potentials: Array) -> Array:
    """The upper and lower potentials as multiples of (1, 1) and (1, -1)."""
    upper, lower = potentials
    return np.array([(upper + lower) / 2, (upper - lower) / 2])


class TwoPlates(SweptResult[T]):
    """Two equal bodies, conductor 1 above the plane z = 0 and conductor 2 below."""

    def _weights(self, potentials: ArrayLike | None) -> Array:
        return even_and_odd(self._potentials(potentials, [0.5, -0.5]))

    @property
    def _mirrored(self) -> bool:
        """Whether the problems' numbers are C, C_g1 and C_12, or those of a `Circuit`."""
        return all("common" in problem.names for problem in self._problems[:1])

    def _capacitors(self) -> Circuit:
        """The three capacitors for each problem, in the problems' unit."""
        upper, lower = ("common", "common") if self._mirrored else ("upper", "lower")
        return Circuit(self._number(upper), self._number(lower), -self._number("mutual"))

    def _opposite(self) -> Array:
        """C for each problem, in the problems' unit."""
        upper, lower, between = self._capacitors()
        return np.asarray(between + upper * lower / (upper + lower))

    @cached_property
    def _derivatives(self) -> tuple[Solution, ...]:
        """The solutions for the slopes against the gap, found when a force is first wanted."""
        settings = self._settings._replace(rtol=min(_FORCE_SLACK * self._settings.rtol, 0.1))
        with progress.watching():
            found = self._solve([replace(case, slopes=True) for case in self._problems], settings)
        if settings.size is None:
            warn_if_missed(found, settings.rtol, forces=True)
        return found

    def _slope(self, name: str) -> Array:
        return self._number(name, self._derivatives)

    def _slopes(self) -> Circuit:
        """The derivatives of `_capacitors` by the gap."""
        if not self._mirrored:
            return Circuit(self._slope("upper"), self._slope("lower"), -self._slope("mutual"))
        common = self._slope("common")
        return Circuit(common, common, self._slope("capacitance") - common / 2)

    @property
    def gap(self) -> Values:
        """The distance between the inner faces."""
        return self._swept("gap")

    @property
    def thickness(self) -> float:
        """The thickness of each plate, or the length of each tube."""
        return float(self._arguments["thickness"])

    @property
    def capacitance(self) -> Values:
        """C, the charge over the potential difference when the charges are opposite.

        It is (C_11 - C_12) / 2, unless there is a tilt, or a slab thinner than the gap.
        """
        return self._shaped(self._opposite() * self._farad)

    @property
    def common_capacitance(self) -> Values:
        """C_g1, half the total charge when both bodies are at unit potential.

        It is C_11 + C_12, unless there is a tilt, or a slab thinner than the gap.
        """
        upper, lower, _ = self._capacitors()
        return self._shaped((upper + lower) / 2 * self._farad)

    @property
    def matrix(self) -> Values:
        """Maxwell's matrix, Q_i = sum of C_ij V_j; its shape is the gaps' and then (2, 2).

        The upper body comes first. A tilt, or a slab thinner than the gap, parts C_11 from C_22.
        """
        upper, lower, between = self._capacitors()
        return self._shaped(_symmetric(upper + between, lower + between, -between) * self._farad)

    @property
    def potential_matrix(self) -> Values:
        """The inverse of `matrix`, V_i = sum of M_ij Q_j."""
        upper, lower, between = circuit = self._capacitors()
        adjugate = _symmetric(lower + between, upper + between, between)
        return self._shaped(adjugate / (circuit.determinant * self._farad)[:, None, None])

    def _broadcast(self, **values: ArrayLike) -> list[Array]:
        arrays = [finite(name, value) for name, value in values.items()]
        shapes = [array.shape for array in arrays]
        try:
            np.broadcast_shapes(self._shape, *shapes)
        except ValueError:
            raise ValueError(
                f"{' and '.join(values)} must broadcast against the gaps' shape {self._shape}; "
                f"got shapes {shapes[0]} and {shapes[1]}"
            ) from None
        return arrays

    def energy(self, q1: ArrayLike, q2: ArrayLike) -> Values:
        """Electrostatic energy with the charges q1 and q2, which broadcast against the gaps.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> print(f"{cc.plates(1e-3, radius=0.05).si().energy(1e-9, -1e-9):.3e} J")
        6.886e-09 J
        """
        q1, q2 = self._broadcast(q1=q1, q2=q2)
        upper, lower, _ = map(self._shaped, self._capacitors())
        # The total charge is shared as at equal potentials, and the rest is opposite charges.
        opposite = (lower * q1 - upper * q2) / (upper + lower)
        return (q1 + q2) ** 2 / (4 * self.common_capacitance) + opposite**2 / (2 * self.capacitance)

    def force(self, q1: ArrayLike, q2: ArrayLike) -> Values:
        """Axial force between the bodies with the charges q1 and q2; positive repels.

        The charges broadcast against the gaps. It is minus the slope of `energy` against the gap.
        Near a zero of the force, `force_error` is relative to its attractive and repulsive parts.

        A slab that fills the gap goes on filling it, as a liquid or a soft rubber would. A thinner
        slab keeps its thickness, so for the pull that lifts a plate off a rigid slab, make the slab
        a little thinner than the gap.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> print(f"{cc.pair(0.01, thickness=0.01).force(1, -1):.5f}")
        -1.89937
        """
        return self._force_with(*self._broadcast(q1=q1, q2=q2))

    def force_at_potentials(self, v1: ArrayLike, v2: ArrayLike) -> Values:
        """Axial force between the bodies at the potentials v1 and v2; positive repels. See `force`.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> plates = cc.plates(1e-3, radius=0.05, thickness=2e-3).si()
        >>> print(f"{plates.force_at_potentials(500, -500):.5f} N")
        -0.03516 N
        """
        return self._force_at(*self._broadcast(v1=v1, v2=v2))

    def _force_with(self, q1: Array, q2: Array) -> Values:
        upper, lower, between = circuit = Circuit(*map(self._shaped, self._capacitors()))
        shared, scale = between * (q1 + q2), 1 / (circuit.determinant * self._farad)
        v1, v2 = (lower * q1 + shared) * scale, (upper * q2 + shared) * scale
        return self._force_across(v1, v2, (lower * q1 - upper * q2) * scale)

    def _force_at(self, v1: Array, v2: Array) -> Values:
        return self._force_across(v1, v2, v1 - v2)

    def _force_across(self, *voltages: Array) -> Values:
        """The force, from the voltage across each of the three capacitors."""
        terms = zip(self._slopes(), voltages, strict=True)
        return sum(self._shaped(slope) * v**2 for slope, v in terms) / 2 * self._medium

    @property
    def force_error(self) -> Values:
        """Relative error of the force's attractive and repulsive parts, by gap.

        They aim at ten times `rtol`. Where they nearly cancel, the force has fewer good digits.
        """
        return self._shaped([slope.error for slope in self._derivatives]) + 2 * self.error

    def _rows(self) -> dict[str, str]:
        return {"gap": "m", "capacitance": "F", "common_capacitance": "F"}
