"""`solve` for cross-sections, and its result."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._api.assembled import Assembled, checked_ground, held
from cylcap_core._api.peak_field import PeakField
from cylcap_core._api.settings import RTOL, checked_settings, solved
from cylcap_core._api.solved import Values
from cylcap_core._geometry.arrange import arrange
from cylcap_core._geometry.bodies import Conductor, Dielectric, LineCharge
from cylcap_core._numerics.quadrature import gauss
from cylcap_core._pickles import picklable
from cylcap_core._solvers.dielectric_problems import CrossSection
from cylcap_core._solvers.fields.distribution import Distribution
from cylcap_core._validate import Array, finite


@picklable("planar.solve")
class PlanarResult(Assembled[CrossSection]):
    """Long conductors, dielectrics and line charges, per unit length. See `solve`.

    Without an earthed plane the total charge is zero: the conductors together carry the opposite
    of the line charges, and the rows of `matrix` sum to zero.
    """

    _axes = "xy"

    @property
    def _farad(self) -> float:
        return self._medium

    @property
    def line_charges(self) -> tuple[LineCharge, ...]:
        """The line charges that were given."""
        return tuple(self._arguments["line_charges"])

    @property
    def _has_capacitance(self) -> bool:
        return bool(self._assembly.floating.sum() == (2 if self.ground is None else 1))

    @property
    def capacitance(self) -> float:
        """That between two conductors, or between one and the plane: a pure number, or F/m.

        Conductors that stand on the plane count as part of it.
        """
        if self._has_capacitance:
            return float(self.matrix.diagonal()[self._assembly.floating].mean())
        if self._count == 1 and self.ground is None:
            raise ValueError(
                "one conductor alone has no capacitance per length, since its potential grows "
                "without limit with distance; add a second conductor, or an earthed plane"
            )
        raise ValueError(
            "capacitance is that of two conductors, or of one and the earthed plane; "
            f"for {self._title()}, use matrix"
        )

    @property
    def potential_matrix(self) -> Values:
        """The inverse of `matrix`, which it has only over an earthed plane."""
        if self._assembly.neutral:
            raise ValueError("without an earthed plane the matrix is singular; use potentials_for")
        return super().potential_matrix

    @property
    def polarizability(self) -> Values:
        """The dipole moment per unit length and unit field, of shape (2, 2): an area, or F m.

        Every conductor is uncharged, unless it stands on the earthed plane. Over the plane only
        the entry [1, 1] is not zero: the moment about the plane of the bodies' own charge.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> print(f"{cc.planar.solve([cc.planar.circle((0, 0), 2)]).polarizability[0, 0]:.6f}")
        2.000000
        """
        found = self._numbers.polarizability * self._farad * self._unit**2
        return self._shaped([np.pad(found, (2 - len(found), 0))])

    def _applied(self, applied: ArrayLike) -> complex:
        field = finite("applied", applied)
        if field.shape != (2,) and (field.ndim or field):
            raise ValueError(f"applied must be a pair (Ex, Ey); got {applied!r:.60}")
        across, up = np.broadcast_to(field, 2)
        if across and self.ground is not None:
            raise ValueError(f"a field cannot run along the earthed plane; got Ex = {across:g}")
        return complex(across, up) * self._unit

    def _vectors(self, forces: Array) -> Array:
        return np.asarray(np.c_[forces.real, forces.imag] * (self._farad / self._unit))

    def _level(self, charge: Distribution, weights: Array) -> float:
        """The constant to add to the potential of the charges and the applied field."""
        if self._assembly.neutral:  # whatever puts a node of the metal at its own potential
            panel = charge.panels.take(np.argsort(charge.panels.length * charge.media.metal)[-1:])
            node = panel.anchor + panel.offset(gauss(charge.order)[0][[charge.order // 2]])
            return float(weights[panel.owner[0]] - charge.potential(node)[0])
        layout = self._assembly.layout
        total = sum(c.amount for c in layout.charges) / self._farad if self.ground is None else 0
        return charge.applied.real * layout.shift - 2 * total * math.log(self._unit)

    def potential(
        self,
        x: ArrayLike,
        y: ArrayLike,
        potentials: ArrayLike | None = None,
        *,
        applied: ArrayLike = 0,
    ) -> Values:
        """Potential at points.

        Without a plane, the potential at infinity is whatever makes the total charge zero. With
        no metal at all, a line charge q has the potential -2 q ln(distance), in Gaussian units.

        Parameters
        ----------
        x, y : array_like
            Broadcast against each other.
        potentials : array_like, optional
            One for each conductor. The default is (1, 0, 0, ...), but a conductor that stands on
            the earthed plane has 0.
        applied : (float, float)
            A uniform field (Ex, Ey). Over an earthed plane, Ex must be 0.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> cable = cc.planar.solve([cc.planar.circle((0, 0), 1), cc.planar.circle((0, 0), 4)])
        >>> cable.potential([0.5, 2], 0).round(8)
        array([1. , 0.5])
        """
        weights = self._weights(potentials)

        def evaluate(charge: Distribution, points: Array) -> Array:
            return self._potential(charge, points) + self._level(charge, weights)

        return self._at(evaluate, x, y, weights, applied)

    def field(
        self,
        x: ArrayLike,
        y: ArrayLike,
        potentials: ArrayLike | None = None,
        *,
        applied: ArrayLike = 0,
    ) -> tuple[Values, Values]:
        """Electric field (E_x, E_y) at points: V/m in SI. The arguments are those of `potential`.

        On a surface it is the field on the side where it is stronger. Exactly on a sharp edge or a
        line charge it is NaN, with a warning.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> rod = cc.planar.solve([cc.planar.circle((0, 0), 1)])
        >>> print(f"{rod.field(1, 0, applied=(1, 0))[0]:.6f}")
        2.000000
        """
        return self._components(x, y, potentials, applied)

    def density(
        self,
        x: ArrayLike,
        y: ArrayLike,
        potentials: ArrayLike | None = None,
        *,
        applied: ArrayLike = 0,
    ) -> Values:
        """Free charge per unit area at points on the conductors or the earthed plane: C/m**2 in SI.

        On metal of zero thickness it is that of both faces together, and at a sharp edge it is
        infinite. The arguments are those of `potential`; a point off the surfaces is refused.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> line = cc.planar.solve([], line_charges=[cc.planar.line_charge(1, (0, 1))], ground=0)
        >>> print(f"{line.density(0, 0):.6f}")  # -1 / pi
        -0.318310
        """
        return self._at(self._free_density, x, y, potentials, applied)

    def bound_density(
        self,
        x: ArrayLike,
        y: ArrayLike,
        potentials: ArrayLike | None = None,
        *,
        applied: ArrayLike = 0,
    ) -> Values:
        """Bound charge per unit area on the dielectrics, with the arguments of `density`."""
        return self._at(self._bound_density, x, y, potentials, applied)

    def peak_field(
        self, potentials: ArrayLike | None = None, applied: ArrayLike = 0, *, where: str = "metal"
    ) -> PeakField:
        """The strongest field, and its place `x`, `y`. See `cylcap_core.Result.peak_field`.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> ridge = cc.planar.solve([cc.planar.arc((0, 0), 1, 0, 180)], ground=0)
        >>> print(f"{ridge.peak_field(applied=(0, 1)).strength:.6f}")
        2.000000
        """
        return self._peak(potentials, applied, where)

    def potentials_for(self, charges: ArrayLike, applied: ArrayLike = 0) -> Array:
        """The potentials that give the conductors these free charges per length; shape (n,).

        Without an earthed plane, the charges and the line charges must sum to zero, and the
        potential at infinity is taken as zero, less that of a field applied about the origin.
        With a plane, the entry of a conductor that stands on it is not used.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> wires = cc.planar.solve([cc.planar.circle((x, 0), 1) for x in (-2, 2)])
        >>> wires.potentials_for([1, -1]).round(6)  # 2 arcosh 2
        array([ 2.633916, -2.633916])
        """
        potentials = super().potentials_for(charges, applied)
        if not self._assembly.neutral:
            return potentials
        amounts = np.append(finite("charges", charges), [line.q for line in self.line_charges])
        if abs(amounts.sum()) > max(10 * self.error, 1e-6) * np.abs(amounts).sum():
            raise ValueError(
                "without an earthed plane, the charges and any line charges must sum to zero; "
                f"they sum to {amounts.sum():g}"
            )
        charge = self._charge(potentials, 0, self._applied(applied))
        at_origin = charge.applied.real * self._assembly.layout.shift
        return np.asarray(potentials - (self._level(charge, potentials) - at_origin))

    def line_charge_forces(
        self, potentials: ArrayLike | None = None, applied: ArrayLike = 0
    ) -> Array:
        """The force per unit length on each line charge; shape (n, 2).

        The arguments are those of `potential`.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> line = cc.planar.solve([], line_charges=[cc.planar.line_charge(1, (0, 2))], ground=0)
        >>> line.line_charge_forces()
        array([[ 0. , -0.5]])
        """
        return self._given_forces(potentials, applied)

    def _heading(self) -> str:
        return f"Cross-section of {super()._heading()}"

    def _rows(self) -> dict[str, str]:
        if self._has_capacitance:
            return {"capacitance": "F/m", "matrix": "F/m"}
        return {"matrix": "F/m"} if self._assembly.floating.sum() > 1 else {"polarizability": "F m"}


def solve(
    conductors: Sequence[Conductor],
    *,
    dielectrics: Sequence[Dielectric] = (),
    line_charges: Sequence[LineCharge] = (),
    ground: float | None = None,
    rtol: float = RTOL,
) -> PlanarResult:
    """Capacitance matrix per unit length of a cross-section, by the panel method.

    Parameters
    ----------
    conductors : sequence of Conductor
        From `circle`, `rectangle`, `polyline`, `arc`, `spline` and `ellipse`, or sums of them. Two
        may not cross or touch. A closed one is solid, or a shell if something lies inside it.
    dielectrics : sequence of Dielectric
        From `dielectric`. Conductors hide the dielectric that they overlap, and a later dielectric
        hides an earlier one. Any list may be empty.
    line_charges : sequence of LineCharge
        From `line_charge`. They act in `charges`, `potential`, `field`, `density` and `forces`,
        and never in `matrix`. None may lie on a surface.
    ground : float, optional
        The y of an infinite earthed plane below the bodies. A conductor standing on it is earthed.
    rtol : float
        The relative error to aim at; the default is 1e-8. An entry C_ij smaller than a hundredth
        of C_ii and of C_jj has its error measured against that hundredth.

    Returns
    -------
    PlanarResult

    Examples
    --------
    >>> from cylcap_core import planar
    >>> wire = planar.solve([planar.circle((0, 2), 1)], ground=0)
    >>> print(f"{wire.capacitance:.8f}")  # 1 / (2 arcosh 2)
    0.37966286
    """
    ground = checked_ground(ground, "y")
    case = CrossSection(arrange(conductors, dielectrics, ground, line_charges, planar=True))
    settings = checked_settings(case, rtol, "auto", None)
    given = held(conductors=conductors, dielectrics=dielectrics, line_charges=line_charges)
    given["ground"] = ground
    return solved(PlanarResult, [case], (), settings, rtol, case.layout.unit, given)
