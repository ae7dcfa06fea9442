"""`solve`, for coaxial bodies of any shape, and its result."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from cylcap_core._api.assembled import Assembled, checked_ground, held
from cylcap_core._api.result import Result
from cylcap_core._api.settings import RTOL, checked_settings, solved
from cylcap_core._geometry.arrange import arrange
from cylcap_core._geometry.bodies import Conductor, Dielectric, PointCharge
from cylcap_core._pickles import picklable
from cylcap_core._solvers.dielectric_problems import Assembly
from cylcap_core._validate import Array


@picklable("solve")
class AssemblyResult(Assembled[Assembly], Result[Assembly]):
    """Any number of coaxial conductors, dielectrics and point charges. See `solve`."""

    @property
    def point_charges(self) -> tuple[PointCharge, ...]:
        """The point charges that were given."""
        return tuple(self._arguments["point_charges"])

    @property
    def polarizability(self) -> float:
        """The axial dipole moment per unit field: a volume, or F m**2 in SI.

        Every conductor is uncharged, unless it stands on the earthed plane. Over the plane it is
        the moment about the plane of the bodies' own charge, without their images.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> print(f"{cc.solve([cc.sphere(2)]).polarizability:.6f}")
        8.000000
        """
        return float(self._numbers.polarizability[0, 0] * self._farad * self._unit**2)

    @property
    def transverse_polarizability(self) -> float:
        """The dipole moment per unit field across the axis, of conductors alone in free space.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> print(f"{cc.solve([cc.disc(1)]).transverse_polarizability:.7f}")  # 4 / (3 pi)
        0.4244132
        """
        if self._has_dielectrics or self.ground is not None or not self._count:
            raise ValueError(
                "transverse_polarizability is for conductors alone, with no dielectric and no "
                "earthed plane"
            )
        return self._across(piece.curve for piece in self._assembly.pieces())

    def point_charge_forces(self, potentials: ArrayLike | None = None, applied: float = 0) -> Array:
        """The force along +z on each point charge. The arguments are those of `potential`.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> cc.solve([], point_charges=[cc.point_charge(1, z=1)], ground=0).point_charge_forces()
        array([-0.25])
        """
        return self._given_forces(potentials, applied)

    def _rows(self) -> dict[str, str]:
        rows = {"matrix": "F"} if self._assembly.floating.any() else {}
        return rows | {"polarizability": "F m²"}


def solve(
    conductors: Sequence[Conductor],
    *,
    dielectrics: Sequence[Dielectric] = (),
    point_charges: Sequence[PointCharge] = (),
    ground: float | None = None,
    rtol: float = RTOL,
    method: str = "auto",
    size: int | None = None,
) -> AssemblyResult:
    """Capacitance matrix of any coaxial conductors among dielectrics, by the panel method.

    Parameters
    ----------
    conductors : sequence of Conductor
        From `polyline`, `arc`, `spline`, `ellipse`, `disc`, `sphere` and `torus`. Two of them may
        not cross or touch. The mesh may need up to 40,000 unknowns: several hundred sharp corners.
    dielectrics : sequence of Dielectric
        From `dielectric`. Conductors hide the dielectric that they overlap, and a later dielectric
        hides an earlier one. Any list may be empty.
    point_charges : sequence of PointCharge
        From `point_charge`. They act in `charges`, `potential`, `field`, `density` and `forces`,
        and never in `matrix`. None may lie on a surface.
    ground : float, optional
        The z of an infinite earthed plane below the bodies. A conductor standing on it is earthed.
    rtol, method, size
        As for `cylinder`; the only method is "panel". An entry C_ij smaller than a hundredth of
        C_ii and of C_jj has its error measured against that hundredth. The polarizability's is
        measured against at least a thousandth of the cube of the largest radius.

    Returns
    -------
    AssemblyResult

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.solve([cc.sphere(1), cc.sphere(2)]).matrix.round(7)
    array([[ 2., -2.],
           [-2.,  4.]])
    >>> coat = cc.dielectric(cc.sphere(2), 3)
    >>> cc.solve([cc.sphere(1)], dielectrics=[coat]).matrix.round(7)
    array([[1.5]])
    """
    ground = checked_ground(ground, "z")
    case = Assembly(arrange(conductors, dielectrics, ground, point_charges))
    settings = checked_settings(case, rtol, method, size)
    given = held(conductors=conductors, dielectrics=dielectrics, point_charges=point_charges)
    given["ground"] = ground
    return solved(AssemblyResult, [case], (), settings, rtol, case.layout.unit, given)
