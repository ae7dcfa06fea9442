"""Two equal plates, round or rectangular: the arguments, and the solver that each case needs."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from cylcap_core import _validate as check
from cylcap_core._api.plates_inputs import Slab as Slab
from cylcap_core._api.plates_inputs import checked_plates
from cylcap_core._api.plates_result import AnyPlates
from cylcap_core._api.plates_result import PlatesResult as PlatesResult
from cylcap_core._api.rectangular_plates import RectangularPlates, rectangular_problems
from cylcap_core._api.round_plates import DiscsInAir, PosedPlates, round_problems
from cylcap_core._api.settings import solved
from cylcap_core._solvers.driver import Settings


def plates(
    gap: ArrayLike,
    *,
    radius: float | None = None,
    sides: ArrayLike | None = None,
    thickness: float = 0,
    slab: Slab | None = None,
    rtol: float | None = None,
    tilt: float = 0,
    shift: float = 0,
) -> PlatesResult:
    """Capacitances of two equal parallel plates, in air or with a slab, and the force between them.

    Lengths are in any one unit. ``result.si()`` reads them as metres.

    Parameters
    ----------
    gap : float or array_like
        Distance between the facing surfaces. For round plates it is from 1e-6 to 1e6 radii, or
        from 1e-5 with a slab. For rectangles it is from 1e-5 to 1000 shorter sides.
    radius : float, optional
        Of round plates. Give either this or `sides`.
    sides : (float, float), optional
        The full lengths of rectangular plates, in a ratio of at most 100.
    thickness : float
        Of each plate: 0 for flat plates, or from 1e-5 to 100 radii or to 10 shorter sides.
    slab : Slab, optional
        A dielectric between the plates. Between rectangles it must fill the gap. Its overhang is
        0, or from 1e-6 to 1000 radii, or from 1e-5 to 10 shorter sides.
    rtol : float, optional
        Relative error to aim for. Missing it gives an `AccuracyWarning`. The default is 1e-8 for
        round plates, 1e-6 with a tilt or a shift, 1e-5 for rectangles in air and 1e-4 for
        rectangles with a slab.
    tilt, shift : float
        For round plates in air. The upper is turned by `tilt` degrees about the centre of its inner
        face, where `gap` is measured, and moved by `shift` along x. A positive tilt lowers its rim
        on the side of +x, by ``radius * sin(tilt)``.

    Returns
    -------
    PlatesResult

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.plates([0.1, 1], radius=1, thickness=0.1).capacitance.round(6)
    array([3.091112, 0.636435])

    A sheet 1 mm thick that leaves 0.1 mm of air above it:

    >>> sheet = cc.Slab(4, thickness=0.001, overhang=0.01)
    >>> print(f"{cc.plates(0.0011, radius=0.05, slab=sheet, rtol=1e-4).si().capacitance:.3e} F")
    2.029e-10 F

    Two sheets of foil, 10 cm by 15 cm, on either side of 2 mm of acrylic:

    >>> foil = cc.plates(0.002, sides=(0.10, 0.15), slab=cc.Slab(2.6)).si()
    >>> print(f"{foil.capacitance * 1e12:.1f} pF")
    177.2 pF

    Plates 18 cm across and 1 mm apart, with the rim half a millimetre out of level:

    >>> askew = cc.plates(0.001, radius=0.09, thickness=0.005, tilt=0.318).si()
    >>> print(f"{askew.capacitance * 1e12:.1f} pF")
    250.0 pF
    """
    gaps = check.finite("gap", gap)
    given = checked_plates(gaps, radius, sides, thickness, slab, tilt, shift)
    kind: type[AnyPlates[Any]]
    if given.sides:
        kind, usual = RectangularPlates, 1e-4 if slab else 1e-5
    elif given.tilt or given.shift:
        kind, usual = PosedPlates, 1e-6
    else:
        kind, usual = PlatesResult if slab else DiscsInAir, 1e-8
    rtol, flat = check.fraction("rtol", usual if rtol is None else rtol), gaps.ravel()
    cases = rectangular_problems(given, flat) if given.sides else round_problems(given, flat)
    arguments = {"gap": flat} | given._asdict()
    result = solved(kind, cases, gaps.shape, Settings(rtol), rtol, given.unit, arguments)
    assert isinstance(result, PlatesResult)
    return result
