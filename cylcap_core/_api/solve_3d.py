"""`solve_3d`, for conductors of revolution whose axes lie in one plane, and its result."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core import _validate as check
from cylcap_core._api.accuracy import warn
from cylcap_core._api.assembled import checked_ground, held
from cylcap_core._api.settings import solved
from cylcap_core._api.solved import Solved, Values
from cylcap_core._geometry.arrange import separately
from cylcap_core._geometry.bodies import Conductor, Dielectric
from cylcap_core._geometry.curves import trace
from cylcap_core._geometry.pose import Pose
from cylcap_core._pickles import picklable
from cylcap_core._solvers import progress
from cylcap_core._solvers.azimuthal import refinement
from cylcap_core._solvers.azimuthal.charge import Charge
from cylcap_core._solvers.azimuthal.placed import Placed, require_apart
from cylcap_core._solvers.azimuthal.problems import Posed
from cylcap_core._solvers.driver import Settings, Solution
from cylcap_core._validate import Array


@picklable("solve_3d")
class Result3D(Solved[Posed]):
    """Conductors in any poses, with values at points (x, y, z). See `solve_3d`.

    Lengths are in the unit of the bodies and everything else is Gaussian, unless the result came
    from `si`. `potentials` has one for each conductor, and is (1, 0, 0, ...) by default.
    """

    _axes = "xz"  # those of a drawing, which shows the plane y = 0

    @staticmethod
    def _solve(cases: Sequence[Posed], settings: Settings) -> tuple[Solution, ...]:
        return tuple(refinement.solve(case, settings.rtol) for case in cases)

    @property
    def _count(self) -> int:
        return len(self._problems[0].bodies)

    def _weights(self, potentials: ArrayLike | None) -> Array:
        return self._potentials(potentials, [1.0] + [0.0] * (self._count - 1))

    def _charge(self, coarse: bool = False) -> Charge:
        charge: Charge = self._solutions[0].charges[coarse]
        return charge

    @property
    def ground(self) -> float | None:
        """The height z of the earthed plane, or None if there is none."""
        return self._ground

    @property
    def modes(self) -> tuple[int, ...]:
        """How many Fourier modes were chosen for each conductor."""
        return tuple(grid.modes for grid in self._charge().grids)

    @property
    def matrix(self) -> Values:
        """Maxwell's matrix, Q_i = sum of C_ij V_j, of shape (n, n)."""
        return self._shaped([self._solutions[0].numbers.reshape(self._count, -1) * self._farad])

    @property
    def potential_matrix(self) -> Values:
        """The inverse of `matrix`, V_i = sum of M_ij Q_j."""
        return self._shaped([np.linalg.inv(self.matrix)])

    def charges(self, potentials: ArrayLike | None = None) -> Array:
        """The charge on each conductor; shape (n,)."""
        return np.asarray(self.matrix @ self._weights(potentials))

    def potentials_for(self, charges: ArrayLike) -> Array:
        """The potentials that give the conductors these charges; shape (n,)."""
        charges = check.finite_list("charges", charges, self._count)
        return np.asarray(self.potential_matrix @ charges)

    def _loads(self, potentials: ArrayLike | None, coarse: bool = False) -> Array:
        """F_x, F_y, F_z and the torque, on each conductor."""
        weights = self._weights(potentials)
        with progress.watching():
            loads = self._charge(coarse).loads @ weights @ weights
        return np.asarray(np.insert(loads * (1, 1, self._unit), 1, 0.0, axis=1) * self._medium)

    def _load_errors(self, potentials: ArrayLike | None) -> Array:
        # Pulls that cancel each keep their error, so the floor is set by the sum of their sizes.
        charge = self._charge().combined(self._weights(potentials))
        gross = np.array([charge.gross_force(i) for i in range(self._count)]) * self._medium
        arms = [body.reach * self._unit for body in self._problems[0].bodies]
        floor = (self.error + self._settings.rtol / 5) * np.c_[
            gross, 0 * gross, gross, gross * arms
        ]
        return np.asarray(np.abs(self._loads(potentials) - self._loads(potentials, True)) + floor)

    def forces(self, potentials: ArrayLike | None = None) -> Array:
        """The force (F_x, F_y, F_z) on each conductor; shape (n, 3), in newtons in SI.

        F_y is zero by symmetry. For given charges, pass ``result.potentials_for(charges)``.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> balls = cc.solve_3d([cc.sphere(1).placed(x=2), cc.sphere(1).placed(x=-2)])
        >>> print(f"{balls.forces([1, 1])[0, 0]:.6f}")
        0.037654
        """
        return self._loads(potentials)[:, :3]

    def torques(self, potentials: ArrayLike | None = None) -> Array:
        """The torque on each conductor about y, through its own origin; shape (n,), in N m in SI.

        A positive torque would increase the body's `tilt`.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> coin = cc.disc(1).placed(z=1, tilt=20)
        >>> print(f"{cc.solve_3d([coin], ground=0).torques([1])[0]:.5f}")
        0.02670
        """
        return self._loads(potentials)[:, 3]

    def force_errors(self, potentials: ArrayLike | None = None) -> Array:
        """The absolute error of each of `forces`, estimated on the safe side; shape (n, 3)."""
        return self._load_errors(potentials)[:, :3]

    def torque_errors(self, potentials: ArrayLike | None = None) -> Array:
        """The absolute error of each of `torques`, estimated on the safe side; shape (n,)."""
        return self._load_errors(potentials)[:, 3]

    def _at(
        self, name: str, x: ArrayLike, y: ArrayLike, z: ArrayLike, potentials: ArrayLike | None
    ) -> Array:
        """A method of `Charge` at the points, whose shape comes last. It is 0 below the plane."""
        x, y, z = check.broadcast({"x": x, "y": y, "z": z})
        charge = self._charge().combined(self._weights(potentials))
        with progress.watching():
            found = getattr(charge, name)((x + 1j * z).ravel() / self._unit, y.ravel() / self._unit)
        found = found.reshape(found.shape[:-1] + x.shape)
        hidden = self.ground is not None and name != "density" and z < self.ground
        return np.where(hidden, 0.0, found)

    def potential(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, potentials: ArrayLike | None = None
    ) -> Values:
        """Potential at points, whose coordinates are broadcast. It is zero at infinity.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> cc.solve_3d([cc.sphere(1).placed(x=3)]).potential(3, [0, 2, 4], 0).round(6)
        array([1.  , 0.5 , 0.25])
        """
        return self._at("potential", x, y, z, potentials)[()]

    def field(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, potentials: ArrayLike | None = None
    ) -> tuple[Values, Values, Values]:
        """Electric field (E_x, E_y, E_z) at points: V/m in SI.

        On a surface it is the field just outside (for metal of zero thickness, on the side where
        it is stronger). Exactly on a sharp edge it is NaN, with a warning.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> print(f"{cc.solve_3d([cc.sphere(1).placed(x=3)]).field(3, 2, 0)[1]:.6f}")
        0.250000
        """
        e_x, e_y, e_z = self._at("field", x, y, z, potentials) / self._unit
        if np.isnan(e_x).any():
            warn("the field on a sharp edge is undefined: NaN")
        return e_x, e_y, e_z

    def density(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, potentials: ArrayLike | None = None
    ) -> Values:
        """Charge per unit area at points on the conductors: C/m**2 in SI.

        On metal of zero thickness it is that of both faces together. At a sharp edge it is
        infinite. A point off the conductors and the earthed plane raises ValueError.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> print(f"{cc.solve_3d([cc.sphere(1).placed(x=3)]).density(3, 1, 0):.6f}")  # 1 / (4 pi)
        0.079577
        """
        x, y, z = check.broadcast({"x": x, "y": y, "z": z})
        density, on_plane = self._at("density", x, y, z, potentials), z == self.ground
        on_it = x[on_plane], y[on_plane], z[on_plane]
        density[on_plane] = self._at("field", *on_it, potentials)[2] / (4 * np.pi)
        if (off := np.isnan(density)).any():
            point = ", ".join(f"{values[off][0]:g}" for values in (x, y, z))
            raise ValueError(f"(x, y, z) = ({point}) is not on a conductor")
        return density[()] * self._medium / self._unit

    @property
    def outlines(self) -> list[Array]:
        """The conductors' sections by the plane y = 0, for drawing: arrays of (x, z) points."""
        sections = []
        for curves, pose in self._problems[0].bodies:
            for path in map(np.array, trace(curves)):
                path = path[::-1] if path[0].real == 0 else path
                halves = [path, -path[::-1].conj()]
                for half in [np.concatenate(halves)] if path[-1].real == 0 else halves:
                    points = (pose.origin + pose.turn * half) * self._unit
                    sections.append(np.c_[points.real, points.imag])
        return sections

    def _title(self) -> str:
        title = f"{self._count} placed conductor{'s' if self._count > 1 else ''}"
        if self.ground is not None:
            title += f" above an earthed plane at z = {self.ground:g}"
        return title

    def _rows(self) -> dict[str, str]:
        return {"matrix": "F"}


def solve_3d(
    conductors: Sequence[Conductor],
    *,
    ground: float | None = None,
    rtol: float = 1e-6,
    dielectrics: Sequence[Dielectric] = (),
) -> Result3D:
    """Capacitance matrix, forces and torques of conductors that are tilted, or moved off the axis.

    Each conductor is a body of revolution, and all their axes lie in the plane y = 0. The charge on
    each is a Fourier series in its own azimuth. The modes and the mesh are chosen to meet `rtol`.

    Parameters
    ----------
    conductors : sequence of Conductor
        As for `solve`, and put in their poses by `Conductor.placed`. No two may cross or touch,
        but one may lie inside another. A pose that would need more than 2 GB is refused.
    ground : float, optional
        The z of an infinite earthed plane below the bodies, which may not touch it.
    rtol : float
        Relative error to aim for in the matrix, measured as in `solve`. Missing it gives an
        `AccuracyWarning`. Forces have about a digit less, and values at points half the digits.
    dielectrics
        Must be empty: dielectrics are solved on the axis only.

    Returns
    -------
    Result3D

    Examples
    --------
    >>> import cylcap_core as cc
    >>> rod = cc.disc(1, thickness=4)
    >>> cc.solve_3d([rod, rod.placed(x=2.6)]).matrix.round(5)  # side by side
    array([[ 2.39348, -1.32728],
           [-1.32728,  2.39348]])
    """
    given = held(conductors=conductors)
    if dielectrics or any(isinstance(body, Dielectric) for body in given["conductors"]):
        raise ValueError("solve_3d takes conductors alone; dielectrics need cc.solve, on the axis")
    ground = checked_ground(ground, "z")
    settings, drawn = Settings(check.fraction("rtol", rtol)), separately(conductors)
    # Dividing by a power of 2 rounds nothing.
    unit = 2.0 ** round(math.log2(max(Placed(*body).size for body in drawn.values())))
    bodies = {
        name: Placed(tuple(c.divided(unit) for c in curves), Pose(x / unit, z / unit, tilt))
        for name, (curves, (x, z, tilt)) in drawn.items()
    }
    case = Posed(tuple(bodies.values()), None if ground is None else ground / unit)
    require_apart(bodies, case.ground, unit)
    return solved(Result3D, [case], (), settings, rtol, unit, given | {"ground": ground})
