"""The outlines of cross-sections, as users draw them, and line charges."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._geometry import paths
from cylcap_core._geometry.bodies import Conductor, LineCharge
from cylcap_core._geometry.curves import Curve, as_cross_section, off_the_axis
from cylcap_core._validate import number

_AXES = "x, y"


def _section(curves: Sequence[Curve]) -> Conductor:
    if not (kept := tuple(curve for curve in curves if curve.start != curve.end)):
        raise ValueError("the outline has no length: it needs two different points")
    return Conductor((kept,), _planar=True)


def circle(centre: ArrayLike, radius: float) -> Conductor:
    """A round wire, or a tube if something lies inside it, centred on the point (x, y).

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.planar.circle((1, 0), 2)
    Conductor of 2 segments, x from -1 to 3, y from -2 to 2
    """
    return arc(centre, radius, 0, 360)


def rectangle(corner: ArrayLike, opposite: ArrayLike, *, fillet: float = 0) -> Conductor:
    """A bar between two opposite corners (x, y); a strip of zero thickness if they are in line.

    `fillet` rounds its edges with that radius.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.planar.rectangle((-1, 0), (1, 0.1))
    Conductor of 4 segments, x from -1 to 1, y from 0 to 0.1
    """
    a, b = paths.point("corner", corner, _AXES), paths.point("opposite", opposite, _AXES)
    if a.real != b.real and a.imag != b.imag:
        path = np.array([a, complex(b.real, a.imag), b, complex(a.real, b.imag), a])
        with as_cross_section():
            return _section(paths.straight(path, fillet, axis=False))
    if number("fillet", fillet) > 0:
        raise ValueError(f"a strip of zero thickness has no room for a fillet; got {fillet:g}")
    return polyline([(a.real, a.imag), (b.real, b.imag)], fillet=fillet)


def polyline(points: ArrayLike, *, fillet: float = 0) -> Conductor:
    """A chain of straight segments through the points (x, y). Repeat the first to close it.

    `fillet` rounds every corner with an arc of that radius.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.planar.polyline([(-1, 1), (-1, 0), (1, 0), (1, 1)])  # a trough
    Conductor of 3 segments, x from -1 to 1, y from 0 to 1
    """
    with as_cross_section():
        return _section(paths.straight(paths.vertices(points, _AXES), fillet, axis=False))


def arc(centre: ArrayLike, radius: float, start: float, stop: float) -> Conductor:
    """A circular arc about the point (x, y), between angles in degrees: 0 is +x, and 90 is +y.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.planar.arc((0, 0), 1, 0, 180)  # a ridge, to stand on the plane
    Conductor of 1 segment, x from -1 to 1, y from 0 to 1
    """
    return _section(paths.circular(paths.point("centre", centre, _AXES), radius, start, stop))


def spline(points: ArrayLike) -> Conductor:
    """A smooth curve through the points (x, y). Repeat the first to close it without a seam.

    It is a quintic spline, with the limits and the smooth joins of `cylcap_core.spline`.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.planar.spline([(-1, 0), (0, 1), (1, 0)])
    Conductor of 1 segment, x from -1 to 1, y from 0 to 1
    """
    path = paths.vertices(points, _AXES)
    x, y = path.real, path.imag
    shift = off_the_axis(complex(x.min(), y.min()), complex(x.max(), y.max()))[1]
    with as_cross_section(shift):
        return _section([curve.moved(-shift) for curve in paths.smooth(path + shift)])


def ellipse(
    centre: ArrayLike, x_axis: float, y_axis: float, *, start: float = 0, stop: float = 360
) -> Conductor:
    """The points centre + (x_axis cos t, y_axis sin t), with t from `start` to `stop` in degrees.

    Neither semi-axis may exceed 1e4 times the other.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.planar.ellipse((0, 0), 2, 1)
    Conductor of 2 segments, x from -2 to 2, y from -1 to 1
    """
    middle = paths.point("centre", centre, _AXES)
    return _section(paths.elliptic(middle, {"x_axis": x_axis, "y_axis": y_axis}, start, stop))


def line_charge(q: float, at: ArrayLike) -> LineCharge:
    """A given charge `q` per unit length at the point (x, y), for the `line_charges` of `solve`.

    `q` is in the result's units: Gaussian, or C/m once you call `si`. A closed conductor with a
    line charge inside it is a shell.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.planar.line_charge(1e-9, (0, 2))
    LineCharge(q=1e-09, at=(0.0, 2.0))
    """
    place = paths.point("at", at, _AXES)
    return LineCharge(number("q", q), (place.real, place.imag))
