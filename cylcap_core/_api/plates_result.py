"""The result of `plates`."""

from __future__ import annotations

from typing import ClassVar, NoReturn

from numpy.typing import ArrayLike

from cylcap_core._api.plates_inputs import Plates, Slab
from cylcap_core._api.result import Result, Values
from cylcap_core._api.two_plates import T, TwoPlates
from cylcap_core._pickles import picklable
from cylcap_core._solvers.problems import Pair


class NoAxisError(ValueError, AttributeError):
    """Plates with no axis of symmetry were asked for something that needs one."""


@picklable("plates")
class AnyPlates(TwoPlates[T]):
    """What round and rectangular plates share."""

    @property
    def radius(self) -> float | None:
        """The radius of round plates, or None."""
        return self._plates.radius

    @property
    def sides(self) -> tuple[float, float] | None:
        """The lengths of rectangular plates along x and y, or None."""
        return self._plates.sides

    @property
    def slab(self) -> Slab | None:
        """The dielectric between the plates, or None."""
        return self._plates.slab

    @property
    def tilt(self) -> float:
        """The angle by which the upper plate is turned, in degrees."""
        return self._plates.tilt

    @property
    def shift(self) -> float:
        """How far the upper plate is moved along x."""
        return self._plates.shift

    @property
    def _plates(self) -> Plates:
        return Plates(*(self._arguments[name] for name in Plates._fields))

    def _title(self) -> str:
        pose = self._plates.describe_pose()
        return f"Two {self._plates.describe()}{pose and ', the upper '}{pose}"

    def _rows(self) -> dict[str, str]:
        if self.slab is None:
            return super()._rows()
        depth = {} if self.slab.thickness is None else {"slab.thickness": "m"}
        return {"gap": "m", "slab.eps_r": "", **depth, "slab.overhang": "m", **super()._rows()}


class PlatesResult(AnyPlates[Pair], Result[Pair]):
    """Two equal plates, conductor 1 above the plane z = 0 and conductor 2 below. See `plates`.

    With an array of gaps every number is an array of that shape, and ``result[i]`` picks gaps.
    Round plates also have the `potential`, `field`, `density` and `outlines` of any `Result`.
    Rectangular plates have `face_density` in their place, and tilted or shifted ones have neither.
    """

    def face_density(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, potentials: ArrayLike | None = None
    ) -> Values:
        """Free charge per unit area at points on the faces of rectangular plates.

        On a plate of zero thickness it is that of both faces. On an edge it is infinite. It is
        outside `error`: expect about 0.3 %, and worse within a hundredth of a side from an edge.

        Parameters
        ----------
        x, y, z : array_like
            Measured from the middle of the gap, with x along the first of `sides`, and broadcast
            against each other. The inner faces are at z = gap / 2 and z = -gap / 2.
            A point that is not on a plate raises ValueError.
        potentials : array_like, optional
            Of the upper and the lower plate. The default is (0.5, -0.5).

        Returns
        -------
        float or ndarray
            Of the points' shape. The result must be for a single gap.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> squares = cc.plates(0.1, sides=(1, 1))
        >>> squares.face_density([0, 0.49, 0.49], [0, 0, 0.49], 0.05).round(2)
        array([0.86, 1.62, 2.51])
        """
        raise ValueError("face_density is for rectangular plates; round ones have density(r, z)")


@PlatesResult.register
class PlatesWithoutAxis(AnyPlates[T]):
    """They count as a `PlatesResult`, but have no axis and so inherit no values at (r, z)."""

    _refusal: ClassVar[str]  # says what to use in place of the attribute {name}

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(PlatesResult, name):
            raise AttributeError(f"the result for these plates has no attribute {name!r}")
        raise NoAxisError(self._refusal.format(name=name))
