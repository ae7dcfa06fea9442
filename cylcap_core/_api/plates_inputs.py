"""The one description of two plates and their slab: sizes, limits and wording."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from cylcap_core import _validate as check
from cylcap_core._geometry.bodies import permittivity
from cylcap_core._pickles import picklable
from cylcap_core._validate import GAPS, SLACK, THICKNESSES, Array, LengthError

_MOST_RATIO = 100


@picklable("Slab")
@dataclass(frozen=True)
class Slab:
    """A layer of dielectric between two plates, with air around it. See `plates`.

    It has the plates' shape. Its lengths are in the same unit as theirs.

    Parameters
    ----------
    eps_r : float
        Its relative permittivity, above 0 and at most 1e4.
    thickness : float, optional
        By default it fills the gap. A thinner slab lies on the lower plate.
    overhang : float
        How far it reaches past the plates' rim, on every side.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.Slab(2.25, overhang=0.01)
    Slab(eps_r=2.25, thickness=None, overhang=0.01)
    """

    eps_r: float
    _: KW_ONLY
    thickness: float | None = None
    overhang: float = 0

    def __post_init__(self) -> None:
        eps_r, overhang = permittivity(self.eps_r), check.number("overhang", self.overhang)
        if overhang < 0:
            raise LengthError("overhang must not be negative; got {}", overhang)
        object.__setattr__(self, "eps_r", eps_r)
        object.__setattr__(self, "overhang", overhang)
        if self.thickness is not None:
            thickness = check.positive("the slab's thickness", self.thickness)
            object.__setattr__(self, "thickness", thickness)


class Limits(NamedTuple):
    """The least and the greatest of each length that can be solved, in `Plates.unit`.

    A thickness or an overhang may also be 0.
    """

    gap: tuple[float, float]
    thickness: tuple[float, float]
    overhang: tuple[float, float]
    slab_thickness: tuple[float, float] = GAPS


class Plates(NamedTuple):
    """Two equal plates at any gap, in the caller's unit. They have a radius or sides."""

    radius: float | None
    sides: tuple[float, float] | None
    thickness: float = 0.0
    slab: Slab | None = None
    tilt: float = 0.0  # of the upper plate, in degrees
    shift: float = 0.0

    @property
    def unit(self) -> float:
        """The length in which the solvers measure: the radius, or the shorter side."""
        return min(self.sides) if self.sides else self.radius or 0.0

    @property
    def area(self) -> float:
        return math.prod(self.sides) if self.sides else math.pi * self.unit**2

    @property
    def limits(self) -> Limits:
        if self.sides:
            return Limits((1e-5, 1e3), (1e-5, 10.0), (1e-5, 10.0))
        return Limits((1e-5, 1e6) if self.slab else GAPS, THICKNESSES, (1e-6, 1e3))

    def scaled(self, name: str, lengths: ArrayLike) -> Any:
        """A length or a list of them, in `unit`, checked against the `Limits` of this name."""
        return check.in_radii(
            "the slab's thickness" if name == "slab_thickness" else name,
            lengths,
            self.unit,
            getattr(self.limits, name),
            zero=name in ("thickness", "overhang"),
            unit="shorter side" if self.sides else "radius",
        ).tolist()

    def parallel_plate(self, gap: Any) -> Any:
        """C_0 / eps_0 by the parallel-plate formula, with a slab and the air above it in series."""
        if self.slab is None:
            return self.area / gap
        filled = self.slab.thickness or gap
        return self.area / (gap - filled + filled / self.slab.eps_r)

    def describe(self, spell: Callable[[float], str] = "{:g}".format) -> str:
        """Such as "round plates of radius 5 and thickness 1". `spell` writes a length."""
        shape = f"round plates of radius {spell(self.unit)}"
        if self.sides:
            shape = f"rectangular plates of sides {' by '.join(map(spell, self.sides))}"
        if self.thickness:
            return f"{shape} and thickness {spell(self.thickness)}"
        return f"{shape} and zero thickness"

    def describe_pose(self, spell: Callable[[float], str] = "{:g}".format) -> str:
        """Such as "tilted by 1 degrees and shifted by 2", of the upper plate; or nothing."""
        tilt, shift = f"tilted by {self.tilt:.4g} degrees", f"shifted by {spell(self.shift)}"
        return " and ".join([tilt] * bool(self.tilt) + [shift] * bool(self.shift))

    def describe_slab(self, spell: Callable[[float], str] = "{:g}".format) -> str:
        """Where the slab lies, to follow the words "The slab"."""
        assert self.slab is not None
        place, rim = "fills the gap", "is flush with the rim"
        if self.slab.thickness is not None:
            place = f"is {spell(self.slab.thickness)} thick, lies on the lower plate"
        if self.slab.overhang:
            rim = f"reaches {spell(self.slab.overhang)} past the rim"
        return f"{place} and {rim}, with air outside"


def _sides(sides: ArrayLike) -> tuple[float, float]:
    lengths = check.finite("each of the sides", sides)
    if lengths.shape != (2,):
        raise ValueError(f"sides must be two lengths, such as (0.1, 0.15); got {sides!r:.60}")
    a, b = (check.positive("each of the sides", length) for length in lengths)
    if max(a, b) > _MOST_RATIO * min(a, b) * SLACK:
        raise LengthError(
            f"sides must be in a ratio of at most {_MOST_RATIO}; got {{}} and {{}}", a, b
        )
    return a, b


def checked_plates(
    gaps: Array,
    radius: float | None,
    sides: ArrayLike | None,
    thickness: float,
    slab: Slab | None,
    tilt: float,
    shift: float,
) -> Plates:
    """The arguments of `plates`, checked but for their `Limits`."""
    if radius is not None and sides is not None:
        raise ValueError("give radius for round plates or sides for rectangular ones, not both")
    if radius is None and sides is None:
        raise ValueError("give radius for round plates, or sides=(a, b) for rectangular ones")
    if not gaps.size:
        raise ValueError("gap must hold at least one value; got an empty array")
    if slab is not None and not isinstance(slab, Slab):
        raise ValueError(f"slab must be a Slab, such as Slab(2.25), or None; got {slab!r:.60}")
    if slab and slab.thickness and 0 < gaps.min() * SLACK < slab.thickness:
        message = "the slab is thicker than the gap: its thickness is {}, and the gap is {}"
        raise LengthError(message, slab.thickness, gaps.min())
    tilt, shift = check.between("tilt, in degrees,", tilt, -90, 90), check.number("shift", shift)
    if (tilt or shift) and (sides is not None or slab):
        what = "a slab" if sides is None else "rectangular plates"
        raise ValueError(f"a tilt or a shift is solved for round plates in air, not for {what}")
    return Plates(
        None if radius is None else check.positive("radius", radius),
        None if sides is None else _sides(sides),
        check.number("thickness", thickness),
        slab,
        tilt,
        shift,
    )
