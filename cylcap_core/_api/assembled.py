"""What the results of `solve` and `planar.solve` share: any number of bodies, and given charges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._api.accuracy import warn
from cylcap_core._api.outlined import Outlined
from cylcap_core._api.solved import Values
from cylcap_core._solvers import progress
from cylcap_core._solvers.dielectric_problems import Assembly, Numbers
from cylcap_core._solvers.fields import stress
from cylcap_core._solvers.fields.distribution import Distribution
from cylcap_core._validate import Array, finite_list, number

A = TypeVar("A", bound=Assembly, covariant=True)


def held(**lists: Sequence[object]) -> dict[str, Any]:
    """Copies of lists that the caller may change. One body may stand for a list of one."""
    return {name: tuple(x) if isinstance(x, Sequence) else (x,) for name, x in lists.items()}


def checked_ground(ground: float | None, up: str) -> float | None:
    if isinstance(ground, bool):
        raise ValueError(f"ground must be the height {up} of the plane, or None; got {ground}")
    return None if ground is None else number("ground", ground)


class Assembled(Outlined[A]):
    """Conductors, dielectrics and given charges, perhaps above an earthed plane."""

    @property
    def _assembly(self) -> A:
        return self._problems[0]

    @property
    def _count(self) -> int:
        return self._assembly.layout.count

    @property
    def _numbers(self) -> Numbers:
        return self._assembly.parts(self._solutions[0].numbers)

    @property
    def _corner(self) -> complex:
        return complex(-self._assembly.layout.shift * self._unit, self.ground or 0.0)

    @property
    def ground(self) -> float | None:
        """The height of the earthed plane, or None if there is none."""
        return self._ground

    @property
    def matrix(self) -> Values:
        """Maxwell's matrix, Q_i = sum of C_ij V_j for free charge, of shape (n, n).

        C_ij and C_ji are computed separately, so their agreement is a check. A conductor that
        stands on the plane has the charge that the others induce in its row and column. Its own
        entry would multiply a potential that is always zero, and is given as 0.
        """
        return self._shaped([self._numbers.matrix * self._farad])

    @property
    def potential_matrix(self) -> Values:
        """The inverse of `matrix`, V_i = sum of M_ij Q_j; zero for conductors on the plane."""
        return self._shaped([self._assembly.potentials_for(self.matrix, np.eye(self._count))])

    def charges(self, potentials: ArrayLike | None = None, *, applied: ArrayLike = 0) -> Array:
        """The free charge on each conductor; shape (n,). The arguments are those of `potential`.

        It includes what an applied field and the given charges induce.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> cc.solve([cc.sphere(1, z=5)]).charges([0], applied=1).round(6)
        array([5.])
        """
        charge = self._charge(self._weights(potentials), 0, self._applied(applied))
        return np.array([stress.free_charge(charge, i) * self._farad for i in range(self._count)])

    def potentials_for(self, charges: ArrayLike, applied: ArrayLike = 0) -> Array:
        """The potentials that give the conductors these free charges; shape (n,).

        Pass them on to any other method, with the same `applied`. A conductor that stands on the
        plane has the potential 0 and takes its charge from the earth, so its entry is not used.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> near = cc.solve([cc.sphere(1)], point_charges=[cc.point_charge(1, z=4)])
        >>> near.potentials_for([0]).round(8)  # an uncharged sphere has that of its centre
        array([0.25])
        """
        wanted = finite_list("charges", charges, self._count)
        earthed = self.charges(np.zeros(self._count), applied=applied)
        return self._assembly.potentials_for(self.matrix, wanted - earthed)

    def _vectors(self, forces: Array) -> Array:
        """Complex forces in the problem's units, as the caller gets them."""
        return np.asarray(forces.imag * (self._farad / self._unit))

    def _forces(self, charge: Distribution) -> Array:
        return np.array([stress.force(charge, i) for i in range(self._count)], dtype=complex)

    def forces(self, potentials: ArrayLike | None = None, *, applied: ArrayLike = 0) -> Array:
        """The force on each conductor. The arguments are those of `potential`.

        On the axis it is along +z, of shape (n,), in newtons in SI. In a cross-section it is
        (F_x, F_y) per unit length, of shape (n, 2). `force_errors` estimates the error.

        It is the pressure eps E**2 / 8 pi summed over the metal, so a dielectric that touches the
        metal is taken to stay in contact, and the force on the dielectric itself is left out. That
        sum diverges at some sharp edges where the medium changes, such as the edge of metal of zero
        thickness that lies on a wider slab: the force is then NaN, with a warning.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> cc.solve([cc.sphere(1, z=2), cc.sphere(1, z=-2)]).forces([1, 1]).round(6)
        array([ 0.037654, -0.037654])
        """
        (forces,) = self._each(self._forces, potentials, applied)
        if np.isnan(forces).any():
            warn(
                f"the force on conductors[{np.isnan(forces).argmax()}] is NaN: the pressure "
                "diverges where its sharp edge meets a dielectric. Round the edge or leave a film "
                "of air; for two plates and a slab, cc.plates gives the force"
            )
        return self._vectors(forces)

    def force_errors(self, potentials: ArrayLike | None = None, *, applied: ArrayLike = 0) -> Array:
        """The absolute error of each of `forces`, estimated on the safe side, in the same shape.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> balls = cc.solve([cc.sphere(1, z=2), cc.sphere(1, z=-2)])
        >>> bool(balls.force_errors([1, 1]).max() < 1e-8)
        True
        """
        weights, field = self._weights(potentials), self._applied(applied)
        charges = [self._combined(modes, weights, field) for modes in self._solutions[0].charges]
        with progress.watching():
            forces, other = (self._vectors(self._forces(charge)) for charge in charges)
        # Pulls that cancel each keep their error, so the floor is set by the sum of their sizes.
        sizes = np.array([stress.gross_force(charges[0], i) for i in range(self._count)])
        return np.asarray(np.abs(forces - other) + self.error * self._vectors(sizes * (1 + 1j)))

    def _given_forces(self, potentials: ArrayLike | None, applied: ArrayLike) -> Array:
        """The force on each given charge, from the field of everything else."""
        amounts = np.array([charge.amount for charge in self._assembly.layout.charges])
        places = self._assembly.sources.places[: len(amounts)]
        (fields,) = self._each(lambda c: c.field_at(places, 0 * places), potentials, applied)
        return self._vectors(amounts / self._farad * fields)

    def _weights(self, potentials: ArrayLike | None) -> Array:
        free = self._assembly.floating
        weights = self._potentials(potentials, [float(i == 0 and f) for i, f in enumerate(free)])
        for i in np.flatnonzero(~free & (weights != 0)):
            raise ValueError(
                f"conductors[{i}] stands on the earthed plane, so its potential must be 0; "
                f"got {weights[i]:g}"
            )
        return weights

    def _combined(self, modes: Distribution, weights: Array, applied: complex) -> Distribution:
        return self._assembly.combined(modes, weights, applied, 1 / self._farad)

    def _density(self, charge: Distribution, points: Array, free: float, total: float) -> Array:
        if (mirror := self._assembly.mirror) is None:
            return super()._density(charge, points, free, total)
        plane = (np.abs(points.imag) <= 1e-12) & ~charge.locate(points).on_surface
        density, here = np.empty(len(points)), points[plane].real + 0j
        density[~plane] = super()._density(charge, points[~plane], free, total)
        eps = self._assembly.layout.permittivity(here + 1j * mirror)
        share = np.where(np.isinf(eps), 0.0, free * np.nan_to_num(eps, posinf=0) + total)
        density[plane] = share * charge.field_at(here, 0 * here).imag / (4 * np.pi)
        return density

    def _title(self) -> str:
        layout, given = self._assembly.layout, "point" if self._assembly.green.rings else "line"
        counts = {
            "conductor": self._count,
            "dielectric": len(layout.fillings),
            f"{given} charge": len(layout.charges),
        }
        title = " and ".join(f"{n} {name}{'s' if n > 1 else ''}" for name, n in counts.items() if n)
        if self.ground is not None:
            title += f" above an earthed plane at {self._axes[1]} = {self.ground:g}"
        if layout.earthed:
            title += ", with " + ", ".join(f"conductors[{i}]" for i in layout.earthed) + " on it"
        return title
