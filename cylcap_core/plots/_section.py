"""A result as a drawing sees it: walls in the half-plane r >= 0, and the field between them.

A point is the complex number r + iz, and so is a vector.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

from cylcap_core._validate import Array

_SMOOTH = 0.1  # an outline that turns by less than this at a point stands for a curve there


class Drawable(Protocol):
    """What a drawing needs of a result."""

    @property
    def outlines(self) -> Sequence[NDArray[np.float64]]: ...

    @property
    def potential(self) -> Any: ...

    @property
    def field(self) -> Any: ...


def complex_points(outline: Array) -> Array:
    """An outline's points, without repeats, and with ends put exactly where they nearly are."""
    points = outline @ np.array([1, 1j])
    slack = 1e-9 * np.ptp(outline, axis=0).max()
    points.real[points.real <= slack] = 0
    if abs(points[-1] - points[0]) <= slack:
        points[-1] = points[0]
    return np.asarray(points[np.r_[True, np.diff(points) != 0]])


def is_closed(points: Array, ground: float | None = None) -> bool:
    """Whether an outline closes on itself, or ends on the axis or the earthed plane both times."""
    ends = points[[0, -1]]
    slack = 1e-9 * np.abs(points).max()
    held = (ends.real == 0) | (ground is not None and abs(ends.imag - ground) <= slack)
    return bool(ends[0] == ends[1] or held.all())


def inside(outline: Array, points: Array) -> Array:
    return Path(np.c_[outline.real, outline.imag]).contains_points(np.c_[points.real, points.imag])


def holds_another(outline: Array, outlines: Sequence[Array]) -> bool:
    """Whether a closed outline is a shell round one of the others."""
    others = [other[other.real.argmax()] for other in outlines if other is not outline]
    return bool(inside(outline, np.array(others, dtype=complex)).any())


def bend_radii(points: Array) -> Array:
    """The radius of curvature at each point: 0 at a corner or a free end, inf where straight."""
    sides = np.diff(points)
    if points[0] == points[-1]:
        first, last = sides[-1], sides[0]
    else:  # a path goes on into its mirror image at the axis, and turns back at a free end
        first = np.conj(sides[0]) if points[0].real == 0 else -sides[0]
        last = np.conj(sides[-1]) if points[-1].real == 0 else -sides[-1]
    before, after = np.r_[first, sides], np.r_[sides, last]
    turn = np.abs(np.angle(after / before))
    with np.errstate(divide="ignore"):
        return np.where(turn < _SMOOTH, np.minimum(abs(before), abs(after)) / turn, 0)


def clearances(points: Array) -> Array:
    """How far from each side a point must be to lie clear of the curve that it stands for."""
    lengths, radii = abs(np.diff(points)), bend_radii(points)
    chords = np.minimum(np.r_[lengths[0], lengths], np.r_[lengths, lengths[-1]])
    bulge = chords**2 / (4 * np.where(radii > 0, radii, np.inf))
    return np.asarray(np.maximum(bulge[:-1], bulge[1:]) + 1e-8 * abs(points).max())


class Walls(NamedTuple):
    """Straight pieces, each from `start` to `start + side`."""

    start: Array
    side: Array

    @classmethod
    def of(cls, paths: Sequence[Array]) -> "Walls":
        none = np.zeros(0, dtype=complex)
        starts, sides = [p[:-1] for p in paths], [np.diff(p) for p in paths]
        return cls(np.concatenate([none, *starts]), np.concatenate([none, *sides]))

    def crossings(self, start: Array, step: Array) -> Array:
        """The fraction of each step (row) at which it meets each wall (column), or inf."""
        apart, step = self.start - start[:, None], step[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            cross = (step.conj() * self.side).imag
            along_step = (apart.conj() * self.side).imag / cross
            along_wall = (apart.conj() * step).imag / cross
        meets = (along_step > 0) & (along_step <= 1) & (abs(along_wall - 0.5) <= 0.5 + 1e-12)
        return np.where(meets, along_step, np.inf)


def axes_of(result: Drawable) -> str:
    """The names of the coordinates across and up."""
    return getattr(result, "_axes", "rz")


def at_points(result: Drawable, name: str, across: Array, up: Array, **options: Any) -> Any:
    """The "potential" or the "field" in the picture, which for placed bodies is the plane y = 0."""
    if axes_of(result) != "xz":
        return getattr(result, name)(across, up, **options)
    if "applied" in options:
        raise ValueError("a result of solve_3d takes no applied field")
    values = getattr(result, name)(across, 0, up, **options)
    return values[::2] if name == "field" else values


class View:
    """The bodies of a result, as outlines in the half-plane r >= 0.

    A result whose axes are not "rz" is a cross-section, and has no axis. It is moved along by
    `shift`, until it and all that lies right of `left` are clear of r = 0.
    """

    def __init__(self, result: Drawable, left: float = np.inf) -> None:
        self.revolved = axes_of(result) == "rz"
        self.ground: float | None = getattr(result, "ground", None)
        media = list(getattr(result, "dielectric_outlines", ()))
        given = [(1j * c.z, c.q) for c in getattr(result, "point_charges", ())]
        given += [(complex(*c.at), c.q) for c in getattr(result, "line_charges", ())]
        points = [*result.outlines, *(o for o, _ in media), *([[p.real, p.imag]] for p, _ in given)]
        # The lower left and upper right corners of each body, where the caller sees them.
        self.corners = np.concatenate([[np.min(o, axis=0), np.max(o, axis=0)] for o in points])
        least = min(left, self.corners[:, 0].min())
        width = max(self.corners[:, 0].max() - least, np.ptp(self.corners[:, 1])) or 1.0
        self.shift = 0.0 if self.revolved else float(width - least)

        along = np.array([self.shift, 0])
        self.metal = [complex_points(o + along) for o in result.outlines]
        self.media = [(complex_points(o + along), eps) for o, eps in media]
        self.charges = [(place + self.shift, q) for place, q in given if q]

    def drawn(self, r: Array) -> list[Array]:
        """Where points are drawn across the picture: on both sides of an axis."""
        return [r, -r] if self.revolved else [r - self.shift]


class Section:
    """The part of a result's field that lies in a window, with corners `low` and `high`.

    A given charge is taken as a tiny conductor, on which lines start and end.
    """

    def __init__(self, result: Drawable, options: dict[str, Any], low: complex, high: complex):
        self._result, self._options = result, options
        self.size = max((high - low).real, (high - low).imag)
        self.view = view = View(result, low.real - self.size)
        if view.revolved:
            low, high = (
                complex(max(low.real, -high.real, 0), low.imag),
                complex(max(-low.real, high.real), high.imag),
            )
            self.size = max((high - low).real, (high - low).imag)
        # A slightly wider frame does not run exactly along a face, or through a corner.
        margin = 1.37e-5 * self.size
        floor = -np.inf if view.ground is None else view.ground + margin / 100
        self.high = high + view.shift + margin * (1 + 1j)
        self.low = complex(max(low.real + view.shift - margin, 0), max(low.imag - margin, floor))
        self.media = view.media
        self.metal = view.metal + [self._around(place) for place, _ in view.charges]

        outlines = self.metal + [outline for outline, _ in self.media]
        self.walls = Walls.of(outlines)
        radii = np.concatenate([bend_radii(outline) for outline in outlines])
        self._bends = np.concatenate(outlines)[radii < np.inf], radii[radii < np.inf]

    def _around(self, place: complex) -> Array:
        """A circle about a charge, or its half beside the axis, that meets nothing else."""
        view = self.view
        walls = Walls.of(view.metal + [outline for outline, _ in view.media])
        feet = walls.start + walls.side * ((place - walls.start) / walls.side).real.clip(0, 1)
        others = [other for other, _ in view.charges if other != place]
        others += [] if view.ground is None else [complex(place.real, view.ground)]
        radius = np.abs(np.r_[feet, others] - place).min(initial=self.size / 100) / 4
        turns = np.linspace(-0.25, 0.25, 37) if view.revolved else np.linspace(0, 1, 73)
        circle = place + radius * np.exp(2j * np.pi * turns)
        return complex_points(np.c_[circle.real, circle.imag])

    def field(self, points: Array) -> Array:
        across = abs(points.real) - self.view.shift
        e_r, e_z = at_points(self._result, "field", across, points.imag, **self._options)
        return np.asarray(e_r + 1j * e_z)

    def displacement(self, points: Array) -> Array:
        """The field times the relative permittivity."""
        eps = np.ones(len(points))
        for outline, value in self.media:
            eps[inside(outline, points)] = value
        return np.asarray(eps * self.field(points))

    def scale(self, points: Array) -> Array:
        """The length over which the field may change: to a corner, or along a tangent to a bend."""
        corners, radii = self._bends
        distance = abs(points[:, None] - corners)
        return np.asarray(np.sqrt(distance * (distance + 2 * radii)).min(axis=1, initial=np.inf))
