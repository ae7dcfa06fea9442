"""The plates, the slab between them and the wiring, with their parallel-plate formula."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.constants import epsilon_0

from cylcap_core._api.plates_inputs import Plates, Slab
from cylcap_core._geometry.bodies import MAX_PERMITTIVITY
from cylcap_core._lab.fit.curves import WIRINGS
from cylcap_core._lab.measurements import quantity
from cylcap_core._lab.options import named, option
from cylcap_core._lab.units import LENGTH, length_text, parse_area, quoted
from cylcap_core._validate import Floats, number

QUANTITIES = {"floating": "C", "earthed": "C11", "guarded": "-C12"}


class Size(NamedTuple):
    """The size of the plates in metres, and which argument gave it."""

    radius: float  # of rectangles, half the shorter side
    sides: tuple[float, float] | None
    given_as: str


def plate_size(alternative: str = "", **arguments: Any) -> Size:
    """Return the size that exactly one of `radius`, `diameter`, `area` and `sides` states."""
    stated = {name: value for name, value in arguments.items() if value is not None}
    if len(stated) != 1:
        *others, last = map(option, arguments)
        raise ValueError(f"give one of {', '.join(others)} and {last}{alternative}")
    ((name, value),) = stated.items()
    if name == "area":
        area = parse_area(value) if isinstance(value, str) else number(name, value)
        if area <= 0:
            raise ValueError(f"{named(name)} must be positive, not {area:g} m²")
        return Size(math.sqrt(area / math.pi), None, name)
    values = list(value) if name == "sides" and np.ndim(value) == 1 else [value, value]
    if len(values) != 2:
        raise ValueError(f"sides must be one length or two, not {len(values)}")
    first, second = (quantity(name, length, LENGTH) for length in values)
    if min(first, second) <= 0:
        raise ValueError(f"{named(name)} must be positive, not {length_text(min(first, second))}")
    if name == "sides":
        return Size(min(first, second) / 2, (first, second), name)
    return Size(first if name == "radius" else first / 2, None, name)


def require_gaps(gaps: Floats, low: float, high: float) -> None:
    """Refuse true gaps that the model does not reach."""
    outside = gaps[(gaps < low * (1 - 1e-9)) | (gaps > high)]
    if outside.size:
        raise ValueError(
            f"each gap, with its offset, must be from {length_text(low)} to {length_text(high)} "
            f"for these plates, not {length_text(outside[0])}; check the units"
        )


def require_size(name: str, size: float | None, unit: float, low: float, high: float) -> None:
    """Refuse a length that is neither 0 nor from `low` to `high` times the plates' `unit`."""
    if size and not low <= round(size / unit, 14) <= high:
        raise ValueError(
            f"{named(name)} must be 0, or from {length_text(low * unit)} to "
            f"{length_text(high * unit)} for these plates, not {length_text(size)}"
        )


def require_wiring(wiring: str, known: Collection[str]) -> None:
    if not isinstance(wiring, str) or wiring not in known:
        raise ValueError(f"wiring must be one of {', '.join(known)}, not {quoted(wiring)}")


def millimetres(metres: float) -> str:
    return f"{metres * 1e3:.6g} mm"


@dataclass(frozen=True)
class Apparatus:
    """All that is measured and not fitted, in metres. A disc's radius is a parameter instead."""

    sides: tuple[float, float] | None
    thickness: float
    wiring: str
    slab: bool = False
    slab_thickness: float | None = None  # None if it fills the gap
    overhang: float = 0.0
    tilted: bool = False  # a tilt is given or fitted
    size_given_as: str = field(default="radius", compare=False)  # only for advice

    def __post_init__(self) -> None:
        require_wiring(self.wiring, WIRINGS)
        for name in ("thickness", "overhang"):
            if (size := getattr(self, name)) < 0:
                raise ValueError(f"{named(name)} must be 0, or positive, not {length_text(size)}")
        if self.slab_thickness is not None and self.slab_thickness <= 0:
            raise ValueError(
                f"slab_thickness must be positive, not {length_text(self.slab_thickness)}"
            )
        if self.slab_thickness is not None and self.sides:
            raise ValueError(
                "a slab thinner than the gap is solved only for round plates; if it fills the "
                f"gap, leave out {option('slab_thickness')}"
            )
        if self.tilted and not self.can_tilt:
            raise ValueError("a tilt is solved only for round plates with no slab")

    @property
    def can_tilt(self) -> bool:
        return not (self.sides or self.slab)

    def in_air(self) -> "Apparatus":
        return replace(self, slab=False, slab_thickness=None, overhang=0.0)

    def plates(self, radius: float, eps_r: float = 1.0) -> Plates:
        """Return the plates as the solver takes them. `eps_r` is that of any slab."""
        slab, eps_r = None, min(eps_r, MAX_PERMITTIVITY)
        if self.slab:
            slab = Slab(eps_r, thickness=self.slab_thickness, overhang=self.overhang)
        return Plates(None if self.sides else radius, self.sides, self.thickness, slab)

    def describe(self, radius: float | None) -> list[str]:
        """Return a line on the plates and one on any slab, in the form that scripts rely on."""
        size = f"radius {millimetres(radius) if radius else 'unknown'}"
        if self.sides:
            size = f"sides {' by '.join(map(millimetres, self.sides))}"
        plates = (
            f"{size}, thickness {millimetres(self.thickness)}; {self.wiring} wiring "
            f"(the meter reads {QUANTITIES[self.wiring]})"
        )
        thickness = self.slab_thickness
        place = f"is {millimetres(thickness)} thick" if thickness else "fills the gap"
        rim = f"overhangs by {millimetres(self.overhang)}" if self.overhang else "ends at the rim"
        return [plates, *[f"The slab {place} and {rim}, with air outside."] * self.slab]

    def shortening(self, eps_r: float) -> float:
        """Return by how much a slab that is thinner than the gap makes the gap seem narrower."""
        return (self.slab_thickness or 0.0) * (1 - 1 / eps_r)

    def parallel_plate(self, gap: Floats, eps_r: float, radius: float) -> Floats:
        """Return C_0 in farads, for any permittivity that a search may try."""
        medium = eps_r if self.slab_thickness is None else 1.0
        area = Plates(radius, self.sides).area
        return medium * epsilon_0 * area / (gap - self.shortening(eps_r))
