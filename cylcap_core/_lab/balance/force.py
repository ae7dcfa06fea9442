"""The force on the weighed plate of a balance, as a function of the gap."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from cylcap_core._api.plates import plates
from cylcap_core._api.plates_inputs import Plates
from cylcap_core._api.solve import solve
from cylcap_core._geometry.outlines import polyline
from cylcap_core._lab.fit.apparatus import millimetres, require_size, require_wiring
from cylcap_core._lab.fit.curves import GapCurve
from cylcap_core._lab.options import named
from cylcap_core._validate import Floats

POTENTIALS = {"earthed": (1.0, 0.0), "floating": (0.5, -0.5)}  # of the two plates, per volt
_GAPS = (1e-4, 10.0)  # in radii, or in shorter sides
_GUARD_GAPS = (1e-4, 0.5)


@dataclass(frozen=True)
class Balance:
    """Two equal plates, or a disc in a guard ring that faces a wide plate; in metres."""

    radius: float | None
    sides: tuple[float, float] | None
    thickness: float
    guard_gap: float | None
    wiring: str

    def __post_init__(self) -> None:
        require_wiring(self.wiring, POTENTIALS)
        if self.guard_gap is not None and self.sides:
            raise ValueError(f"{named('guard_gap')} is for a disc, not for {named('sides')}")
        require_size("thickness", self.thickness, self.plates.unit, *self.plates.limits.thickness)
        require_size("guard_gap", self.guard_gap, self.plates.unit, *_GUARD_GAPS)

    @property
    def plates(self) -> Plates:
        return Plates(self.radius, self.sides, self.thickness)

    @property
    def gaps(self) -> tuple[float, float]:
        """The narrowest and the widest gap that is solved."""
        return _GAPS[0] * self.plates.unit, _GAPS[1] * self.plates.unit

    @property
    def accuracy(self) -> float:
        """The relative error of `force`."""
        return 3e-4 if self.sides else 3e-5

    def parallel_plate(self, gap: Floats) -> tuple[Floats, Floats]:
        """Return the attraction over ε₀V² by the parallel-plate formula, and its slope."""
        value = self.plates.area / (2 * gap**2)
        return value, -2 * value / gap

    def force(self, gap: Floats) -> tuple[Floats, Floats]:
        """Return the true attraction over ε₀V², and its slope."""
        value, slope = self.parallel_plate(gap)
        if self.guard_gap == 0:  # a perfect guard ring leaves no fringing
            return value, slope
        unit = self.plates.unit
        ratio, by_gap = (found[:, 0] for found in _over_formula(self)(gap / unit))
        return value * ratio, slope * ratio + value * by_gap / unit

    def describe(self) -> list[str]:
        shape = self.plates.describe(millimetres)
        if self.guard_gap is None:
            wiring = "One plate is earthed." if self.wiring == "earthed" else "The supply floats."
            return [shape, wiring]
        ring = f"It lies in a wide guard ring, with a guard gap of {millimetres(self.guard_gap)}."
        return [shape.replace("round plates", "a disc"), ring]


@lru_cache(maxsize=16)
def _over_formula(balance: Balance) -> GapCurve:
    """Return the true force over the formula's, against the gap in the plates' unit."""
    unit, guard_gap = balance.plates.unit, balance.guard_gap
    shape = replace(
        balance,
        radius=balance.radius and 1.0,
        sides=balance.sides and (balance.sides[0] / unit, balance.sides[1] / unit),
        thickness=balance.thickness / unit,
        guard_gap=None,
    )

    def ratios(gaps: Floats) -> Floats:
        if guard_gap is not None:
            force = np.array([_guarded(gap, shape.thickness, guard_gap / unit) for gap in gaps])
        else:
            pair = plates(gaps, **shape.plates._asdict(), rtol=balance.accuracy / 3)
            force = np.asarray(pair.force_at_potentials(*POTENTIALS[shape.wiring]))
        return np.asarray(-4 * np.pi * force / shape.parallel_plate(gaps)[0])[:, None]

    return GapCurve(ratios, _GAPS, 3 * balance.accuracy, (4, 8, 16), pieces=2)


def _guarded(gap: float, thickness: float, guard_gap: float) -> float:
    """Return the Gaussian force on a disc of unit radius at unit potential, over an earthed plane.

    The ring is as thick as the disc, and so wide that its rim does not matter. A box on the ring
    screens the disc's outer face.
    """
    inner, level = 1 + guard_gap, gap + thickness
    outer, lid = inner + 4 * (gap + guard_gap), level + max(0.2, 2 * guard_gap)
    disc = [(0, gap), (1, gap), *([(1, level), (0, level)] if thickness else [])]
    lip = [(inner + 2 * guard_gap, level), (inner, level)] if thickness else []
    ring = [*lip, (inner, gap), (outer, gap), (outer, lid), (0, lid)]
    return float(solve([polyline(disc), polyline(ring)], ground=0, rtol=1e-5).forces([1, 1])[0])
