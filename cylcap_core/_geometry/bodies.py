"""Conductors and dielectrics, as sums of the parts that users draw; and given charges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from cylcap_core._geometry.curves import (
    Curve,
    PlaceError,
    as_cross_section,
    bounds,
    off_the_axis,
    slack,
)
from cylcap_core._geometry.pose import AT_REST, Pose
from cylcap_core._geometry.splines import joined
from cylcap_core._geometry.welding import Link, Stroke, weld
from cylcap_core._pickles import picklable
from cylcap_core._validate import number

MAX_PERMITTIVITY = 1e4
MAX_SEGMENTS = 5000  # far more than can be solved, and few enough to refuse at once
MAKERS = "polyline, arc, spline, ellipse, disc, sphere or torus"
PLANAR_MAKERS = "cc.planar's circle, rectangle, polyline, arc, spline or ellipse"


@picklable("Conductor")
@dataclass(frozen=True, repr=False)
class Conductor:
    """The outline, in the (r, z) half plane, of a conductor that is turned about the z axis.

    Make one with `polyline`, `arc`, `spline`, `ellipse`, `disc`, `sphere` or `torus`. An outline
    that closes, on itself or on the axis, is a solid, or a shell if another conductor or a given
    charge lies inside it. Shells and open outlines are metal of zero thickness. ``a + b`` is one
    conductor made of both parts: their union where they touch or overlap, and otherwise joined as
    if by a wire too thin to matter.

    The outlines of `cylcap_core.planar` are cross-sections in (x, y), with the same rules.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.arc((0, 0), 1, -90, 0) + cc.polyline([(1, 0), (1, 2)])  # a test tube
    Conductor of 2 segments, r from 0 to 1, z from -1 to 2
    """

    _parts: tuple[tuple[Curve, ...], ...]
    _planar: bool = False
    _pose: Pose = AT_REST

    def placed(self, x: float = 0, z: float = 0, tilt: float = 0) -> Conductor:
        """The body, turned about the y axis through its own origin and then moved.

        Its own origin is the point r = 0, z = 0 of its outline. A body that has left the axis
        needs `solve_3d`; one that is only moved along z, or turned over, still suits `solve`.

        Parameters
        ----------
        x, z : float
            How far to move it.
        tilt : float
            The angle in degrees, from +z towards +x.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> cc.sphere(1).placed(x=3, tilt=10)
        Conductor of 1 segment, r from 0 to 1, z from -1 to 1, placed at x = 3, z = 0, tilt = 10
        """
        if self._planar:
            raise ValueError("placed is for bodies of revolution; draw a cross-section where it is")
        steps = number("x", x), number("z", z), number("tilt", tilt)
        pose = Pose(*(old + step for old, step in zip(self._pose, steps, strict=True)))
        return Conductor(self._parts, False, pose)

    def __add__(self, other: Conductor) -> Conductor:
        if not isinstance(other, Conductor):
            return NotImplemented
        if self._planar != other._planar:
            raise ValueError("a cross-section of cc.planar cannot be added to a body of revolution")
        if self._pose == other._pose:
            return Conductor(self._parts + other._parts, self._planar, self._pose)
        if not (self._pose.is_coaxial and other._pose.is_coaxial):
            raise ValueError(
                "the parts of one conductor must have the same pose, or all lie on the axis; add "
                "them before placing them, or give them to cc.solve_3d at equal potentials"
            )
        return on_the_axis(self, "a") + on_the_axis(other, "b")

    def __repr__(self) -> str:
        return f"Conductor of {_summary(self)}"


def on_the_axis(outline: Conductor, body: str) -> Conductor:
    """The same body, drawn where it is placed. That must be on the axis."""
    _, z, tilt = pose = outline._pose
    if not pose.is_coaxial:
        raise ValueError(
            f"{body} is placed off the axis, which needs cc.solve_3d and conductors alone; "
            "dielectrics and point charges are solved on the axis only"
        )

    def moved(curve: Curve) -> Curve:
        return (curve.mirrored(0.0) if tilt % 360 else curve).moved(1j * z)

    if pose == AT_REST:
        return outline
    return Conductor(tuple(tuple(map(moved, part)) for part in outline._parts))


def permittivity(eps_r: float, if_too_high: str = "") -> float:
    """A relative permittivity, checked."""
    if not 0 < (eps_r := number("eps_r", eps_r)) <= MAX_PERMITTIVITY:
        advice = if_too_high if eps_r > 0 else ""
        raise ValueError(
            f"eps_r must be above 0 and at most {MAX_PERMITTIVITY:g}; got {eps_r:g}{advice}"
        )
    return eps_r


@picklable("Dielectric")
@dataclass(frozen=True, repr=False)
class Dielectric:
    """A body filled with a dielectric. Make one with `dielectric`.

    Attributes
    ----------
    outline : Conductor
        Its closed outline.
    eps_r : float
        Its relative permittivity.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.dielectric(cc.sphere(1), 4).eps_r
    4.0
    """

    outline: Conductor
    eps_r: float

    def __post_init__(self) -> None:
        if not isinstance(self.outline, Conductor):
            raise ValueError(f"outline must come from {MAKERS}; got {self.outline!r:.60}")
        advice = "; draw a body of higher permittivity as a conductor"
        object.__setattr__(self, "eps_r", permittivity(self.eps_r, advice))
        object.__setattr__(self, "outline", on_the_axis(self.outline, "the dielectric"))
        if not self.outline._planar:
            _require_closed(self.outline, 0.0, "close, on itself or on the axis")
            return
        shift = off_the_axis(*bounds(curves_of(self.outline)))[1]
        with as_cross_section(shift):
            _require_closed(self.outline, shift, "close")

    def placed(self, x: float = 0, z: float = 0, tilt: float = 0) -> Dielectric:
        """As `Conductor.placed`, but a dielectric must stay on the axis."""
        return Dielectric(self.outline.placed(x, z, tilt), self.eps_r)

    def __repr__(self) -> str:
        return f"Dielectric with eps_r = {self.eps_r:g}, of {_summary(self.outline)}"


def dielectric(outline: Conductor, eps_r: float) -> Dielectric:
    """A closed outline filled with a dielectric, for the `dielectrics` of `solve`.

    Conductors hide the dielectric that they overlap, and a later dielectric in the list hides an
    earlier one: a bubble is a later one with ``eps_r=1``. A shell (a closed conductor with another
    inside it) hides nothing.

    Parameters
    ----------
    outline : Conductor
        From `polyline`, `arc`, `spline`, `ellipse`, `disc`, `sphere` or `torus`, or a sum of them;
        or a cross-section. It must close, on itself or on the axis. A sum of closed parts is their
        union.
    eps_r : float
        The relative permittivity, a pure number above 0 and at most 1e4.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.dielectric(cc.polyline([(0, 0), (1, 0), (1, 0.1), (0, 0.1)]), 2.1)  # a disc of PTFE
    Dielectric with eps_r = 2.1, of 3 segments, r from 0 to 1, z from 0 to 0.1
    """
    return Dielectric(outline, eps_r)


@picklable("PointCharge")
@dataclass(frozen=True)
class PointCharge:
    """A given charge `q` on the axis, at the height `z`. Make one with `point_charge`."""

    q: float
    z: float


@picklable("planar.LineCharge")
@dataclass(frozen=True)
class LineCharge:
    """A given charge `q` per unit length, at the point `at`. Make one with `line_charge`."""

    q: float
    at: tuple[float, float]


def curves_of(outline: Conductor) -> list[Curve]:
    return [curve for part in outline._parts for curve in part]


def _summary(outline: Conductor) -> str:
    curves, (across, up) = curves_of(outline), "xy" if outline._planar else "rz"
    low, high = bounds(curves)
    count = f"{len(curves)} segment{'' if len(curves) == 1 else 's'}"
    width = f"{across} from {low.real:g} to {high.real:g}"
    pose = ", placed at x = {:g}, z = {:g}, tilt = {:g}".format(*outline._pose) * any(outline._pose)
    return f"{count}, {width}, {up} from {low.imag:g} to {high.imag:g}{pose}"


def require_few(segments: int) -> None:
    if segments > MAX_SEGMENTS:
        raise ValueError(
            f"the outlines have {segments} segments, far more than can be solved; "
            "draw a smooth outline with spline, arc or ellipse"
        )


def strokes(outline: Conductor, body: str, shift: float) -> list[Stroke]:
    """The curves of an outline, moved along x by `shift` and ready to be welded."""
    curves = joined([curve.moved(shift) for curve in curves_of(outline)])
    parts = [i for i, part in enumerate(outline._parts) for _ in part]
    reach = slack(curves)
    return [Stroke(curve, reach, body, i) for curve, i in zip(curves, parts, strict=True)]


def loose_ends(links: Sequence[Link], chosen: Sequence[int]) -> list[complex]:
    """The vertices off the axis at which an odd number of the chosen links end."""
    count = Counter(end for i in chosen for end in (links[i].curve.start, links[i].curve.end))
    return [end for end, n in count.items() if n % 2 and end.real]


def parts_of(links: Sequence[Link], chosen: Sequence[int], body: str) -> list[list[int]]:
    """The links of each of a body's parts, from among the chosen."""
    parts: dict[int, list[int]] = {}
    for i in chosen:
        for owner, part in links[i].parts:
            if owner == body:
                parts.setdefault(part, []).append(i)
    return list(parts.values())


def closed_outlines(links: Sequence[Link], body: str, duty: str = "close") -> list[list[int]]:
    """The links of each closed part of a dielectric, and of what its open parts close together."""
    parts = parts_of(links, range(len(links)), body)
    closed = [part for part in parts if not loose_ends(links, part)]
    count = Counter(i for part in parts if part not in closed for i in part)
    rest = [i for i, n in count.items() if n % 2]
    if ends := loose_ends(links, rest or list(count)):
        raise PlaceError(f"{body} is open at {{}}: a dielectric must {duty}", ends[0])
    return [*closed, rest] if rest else closed


def _require_closed(outline: Conductor, shift: float, duty: str) -> None:
    closed_outlines(weld(strokes(outline, "the outline", shift), None), "the outline", duty)
