"""The result of `peak_field`, and the refinement that makes it trustworthy."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cylcap_core._pickles import picklable
from cylcap_core._solvers.fields import peak
from cylcap_core._solvers.fields.distribution import Distribution
from cylcap_core._solvers.panel.collocation import MAX_UNKNOWNS, ORDERS

_CURES = {
    peak.METAL_EDGE: "the sharp edge {}; round the edge to find its real value",
    peak.DIELECTRIC_EDGE: "the dielectric's sharp edge {}; round the edge to find its real value",
    peak.JUNCTION: (
        "the triple junction {}, where a dielectric's surface meets the metal at a slant; "
        "it is finite if they meet at a right angle"
    ),
}


@picklable("PeakField")
@dataclass(frozen=True, repr=False)
class PeakField:
    """The strongest field on the metal or in the air. With an array of gaps, entries are arrays.

    Attributes
    ----------
    strength : float
        The size of the field, as potential per length: V/m in SI. It may be infinite.
    r : float
        The place's distance from the axis. In a cross-section, use `x`.
    z : float
        The place's height. In a cross-section, use `y`.
    error : float
        The relative change of `strength` from a mesh with three nodes fewer on each panel, which
        as a rule far exceeds its error.
    converged : bool
        Whether `error` is within the square root of `rtol`, taken between 1e-4 and 1e-2.
    where : {"metal", "air"}
        Where it looked.
    cause : str
        Why the field is infinite: "metal edge", "dielectric edge" or "triple junction". If it is
        finite, "".

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.solve([cc.sphere(0.01)]).si().peak_field([2000])  # doctest: +ELLIPSIS
    The field on the metal peaks at 200000 V/m, at (r, z) = (0, ...0.01) m
    >>> cc.cylinder(2, hollow=True).peak_field(applied=1)
    The field is infinite at the sharp edge (r, z) = (1, 1); round the edge to find its real value
    """

    strength: Any
    r: Any
    z: Any
    error: Any = field(default=0.0, compare=False)
    converged: Any = field(default=True, compare=False)
    where: str = field(default="metal", compare=False)
    cause: Any = field(default="", compare=False)
    _si: bool = field(default=False, compare=False)
    _axes: str = field(default="r, z", compare=False)

    @property
    def x(self) -> Any:
        """In a cross-section, the place's first coordinate."""
        return self.r

    @property
    def y(self) -> Any:
        """In a cross-section, the place's second coordinate."""
        return self.z

    @property
    def sharp(self) -> Any:
        """Whether a sharp edge, a tip or a triple junction makes the field infinite."""
        return self.strength == np.inf

    def __repr__(self) -> str:
        if np.ndim(self.strength):
            return f"PeakField(strength={self.strength}, r={self.r}, z={self.z})"
        # A coordinate far smaller than the other is zero, but for rounding.
        r, z = (x if abs(x) > 1e-6 * abs(self.r + 1j * self.z) else 0 for x in (self.r, self.z))
        place = f"({self._axes}) = ({r:.5g}, {z:.5g}){' m' if self._si else ''}"
        if self.sharp:
            subject = "The field in air" if self.where == "air" else "The field"
            cure = _CURES[self.cause or peak.METAL_EDGE]
            return f"{subject} is infinite at {cure.format(place)}"
        subject = "The field in air" if self.where == "air" else "The field on the metal"
        digits = int(np.clip(3 - math.log10(self.error + 1e-300), 3, 6))
        strength = f"{float(f'{self.strength:.{digits}g}'):g}"
        unit = "V/m" if self._si else "(Gaussian units)"
        doubt = f"; it has not converged, and last changed by {100 * self.error:.2g} %"
        return f"{subject} peaks at {strength} {unit}, at {place}{'' if self.converged else doubt}"


def settled_peak(
    charge_at: Callable[[int | None], Distribution],
    search: Callable[[Distribution], peak.Peak],
    tolerance: float,
) -> tuple[peak.Peak, float]:
    """Raise the order by three until the peak settles. Return it with its last change.

    `charge_at` gives the charge at any number of nodes a panel; given None, it chooses the number.
    """
    charge = charge_at(None)
    if (fine := search(charge)).cause:
        return fine, 0.0
    coarser = charge.order - 3
    previous = search(charge_at(coarser)).strength if coarser >= ORDERS[0] else math.inf
    while not fine.cause:
        change = min(abs(fine.strength - previous) / (fine.strength + 1e-300), 1.0)
        # Three more nodes on each panel, and the panels that they bring, less than double it.
        room = 2 * len(charge.charges) <= MAX_UNKNOWNS and charge.order + 3 <= ORDERS[1]
        if change <= tolerance or not room:
            return fine, change
        charge, previous = charge_at(charge.order + 3), fine.strength
        fine = search(charge)
    return fine, 0.0
