"""The mesher, which grades panels along the pieces of boundary."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cylcap_core._geometry.bundle import Bundle
from cylcap_core._geometry.curves import Curve, Segment, box
from cylcap_core._geometry.pieces import METAL, Piece
from cylcap_core._solvers.equations import INTERFACE, Media
from cylcap_core._solvers.panel import wedges
from cylcap_core._solvers.panel.influence import blocks
from cylcap_core._solvers.panel.panels import Panels
from cylcap_core._validate import Array

Outlines = Sequence[Sequence[Curve]]  # the curves of each conductor

_MOST_POWER = 16.0  # with more, the nodes next to a vertex would underflow
_PROBES = np.linspace(0, 1, 7)  # where a panel's curvature and clearance are sampled
_TO_ROUNDING = (22.0, 0.0)  # the grading of a tip whose charge no power makes smooth
_SHORTEST = 1e-14  # a panel that is no longer than this part of its piece is not cut
_ELLIPSE = 1.9  # the major axis, in panel lengths, of the ellipse that other corners keep out of
_FIRST_PANEL = 2.3  # in distances to another corner; must exceed 2 / (_ELLIPSE - 1)


class Vertex(NamedTuple):
    """How to mesh next to a point where pieces end."""

    exponent: float = 1.0
    power: float = 1.0  # by which the last panel crowds its nodes
    decades: tuple[float, float] | None = None  # of grading: a constant, and so many for each node

    def last_panel(self, order: int) -> float:
        """The longest that it may be, over the smallest length that the vertex sees."""
        if self.decades is None:
            return math.inf
        return float(10 ** -max(self.decades[0] + self.decades[1] * order, 0))


def sheets(outlines: Outlines) -> list[Piece]:
    """The pieces of conductors in a vacuum. A solid is the same as the sheet that covers it."""
    return [Piece(curve, i) for i, outline in enumerate(outlines) for curve in outline]


def _reversed(piece: Piece) -> Piece:
    return Piece(piece.curve.reversed(), piece.conductor, piece.right, piece.left)


def _mirrored(piece: Piece, z: float) -> Piece:
    return Piece(piece.curve.mirrored(z), piece.conductor, piece.right, piece.left)


def _with_plane(leaving: list[Piece], point: complex) -> list[Piece]:
    """The pieces that leave a point of the earthed plane, and the plane's own two directions."""
    ordered = sorted(leaving, key=lambda p: (round(-p.curve.direction.real, 12), p.curve.curvature))
    outwards, inwards = ordered[0].right, ordered[-1].left
    plane = [Piece(Segment(point, point + 1), -1, outwards, METAL)]
    if point.real:
        plane.append(Piece(Segment(point, 1j * point.imag), -1, METAL, inwards))
    return leaving + plane


def _vertex(point: complex, leaving: list[Piece], mirror: float | None) -> Vertex:
    on_plane = point.imag == mirror
    images = [_mirrored(piece, point.imag) for piece in leaving] if on_plane else []
    if wedges.is_smooth(leaving + images):
        return Vertex()
    leaving = _with_plane(leaving, point) if on_plane else leaving
    exponent = wedges.exponent(leaving)
    media = {eps for piece in leaving for eps in (piece.left, piece.right)} - {METAL}
    contrast = math.log10(max(media) / min(media))
    if exponent >= 1 and min(a for _, (a, _) in wedges.sectors_round(leaving)) < wedges.CUSP:
        # The two sides of a cusp are soon within rounding of each other, so nodes must keep out.
        return Vertex(exponent, 1.0, (1 + contrast, 0.1 if contrast else 0.0))
    if exponent == wedges.WEAKEST:
        return Vertex(exponent, 1.0, (0.0, 0.1))
    # The power makes the charge next to the vertex, s**exponent, a whole power of t. Among
    # dielectrics the next exponent may lie close above the first, and a higher power smooths both.
    least = 3.6 if contrast and exponent > 0.6 else 1.9
    power = min(math.ceil(least * exponent) / exponent, _MOST_POWER)
    if not point.real:
        # Where a metal tip touches a dielectric, the true exponent may be close to zero.
        slopes = [abs(p.curve.direction.imag) for p in leaving if p.conductor is not None]
        if contrast and exponent < 1 and max(slopes, default=0) > wedges.CUSP:
            return Vertex(min(exponent, 0.5), 2.0, _TO_ROUNDING)
        return Vertex(exponent, power, _TO_ROUNDING if exponent * power < 0.999 else (0.0, 1 / 3))
    return Vertex(exponent, power, (-0.6, 0.18) if contrast else (-0.55, 0.11))


def _halves(pieces: Sequence[Piece]) -> tuple[list[Piece], dict[complex, list[Piece]]]:
    """Each piece forwards and then backwards, and those of them that leave each vertex."""
    halves, leaving = [half for p in pieces for half in (p, _reversed(p))], defaultdict(list)
    for half in halves:
        leaving[half.curve.start].append(half)
    return halves, leaving


def corners(pieces: Sequence[Piece]) -> Array:
    """The points of bodies in free space at which the charge is not smooth."""
    leaving = _halves(pieces)[1]
    return np.array([p for p, paths in leaving.items() if not wedges.is_smooth(paths)], complex)


def _shrunk(edges: list[float], longest: float) -> list[float]:
    """The edges, with the first panel cut at a third until it is no longer than `longest`."""
    edges = edges.copy()
    while edges[1] > longest:
        edges.insert(1, edges[1] / 3)
    return edges


def _ends(edges: list[list[float]]) -> tuple[Array, Array, Array]:
    """For each panel between the edges of all the halves: its half, its start and its end."""
    half = np.arange(len(edges)).repeat([len(row) - 1 for row in edges])
    low, high = ([s for row in edges for s in row[part]] for part in (slice(-1), slice(1, None)))
    return half, np.array(low), np.array(high)


def _closes_nearby(clearance: Array) -> Array:
    """Whether each row of clearances along a panel, continued, has a complex zero close by.

    The charge is singular there, as it is under a thin wire. The squared clearance is taken as a
    parabola in -1 <= x <= 1, which is exact for a point and for a straight wedge.
    """
    low, middle, high = np.square(clearance[:, [0, clearance.shape[1] // 2, -1]].T)
    a, b = (low + high) / 2 - middle, np.abs(high - low) / 2
    inverse = (b + np.sqrt(b**2 - 4 * a * middle + 0j)) / (2 * middle + 1e-300)  # of the zero
    return np.asarray(np.abs(1 - inverse) + np.abs(1 + inverse) < 2 * 1.6 * np.abs(inverse))


class Mesher:
    """Panels for any number of nodes. Images in a plane at the height `mirror` are neighbours.

    Each half of a piece is meshed from its own end, so that it keeps its digits there. Panels
    shrink near corners, and near the places of given `charges`. Bodies that are not among the
    pieces are known through `clearances`, which stacks distances from each point to them.
    """

    def __init__(
        self,
        pieces: Sequence[Piece],
        mirror: float | None,
        charges: Sequence[complex] = (),
        clearances: Callable[[Array], Array] | None = None,
    ) -> None:
        self._to_others = clearances
        self._halves, leaving = _halves(pieces)
        vertices = {point: _vertex(point, paths, mirror) for point, paths in leaving.items()}
        self._vertices = [vertices[half.curve.start] for half in self._halves]
        self._own = Bundle([half.curve for half in self._halves])
        self._starts, self._lengths = self._own.start, self._own.length

        curves = [piece.curve for piece in pieces]
        self._corners = np.array(
            [*(p for p, v in vertices.items() if v.decades), *charges], complex
        )
        if mirror is not None:
            curves += [curve.mirrored(mirror) for curve in curves]
            self._corners = np.append(self._corners, self._corners.conj() + 2j * mirror)
        self._curves = Bundle(curves)
        self._close = self._neighbours()
        self._low, self._high = np.array([box(curve) for curve in curves]).T

        shortest = {p: min(half.curve.length for half in paths) for p, paths in leaving.items()}
        self._scales = np.array([min(shortest[p], p.real or math.inf) for p in self._starts])
        every = np.arange(len(self._halves))
        for rows, distance in self._clearances(every, self._starts[:, None], self._scales):
            np.minimum.at(self._scales, rows, distance[:, 0])
        self._edges = self._split()

    def _neighbours(self) -> Array:
        """For each piece and each curve: whether they may come close, and are not joined."""
        start, end, length = self._curves.start, self._curves.end, self._curves.length
        middle, close = (start + end) / 2, np.empty((len(self._halves) // 2, len(start)), bool)
        for rows in blocks(*close.shape):
            i = np.arange(len(close))[rows, None]
            close[rows] = np.abs(middle - middle[i]) < 1.5 * length[i] + length / 2
            close[rows] &= (start != start[i]) & (start != end[i])
            close[rows] &= (end != start[i]) & (end != end[i])
        return close

    def _clearances(
        self, half: Array, points: Array, reach: Array
    ) -> Iterator[tuple[Array, Array]]:
        """Rows of points, once for each curve that may lie within `reach`, and their distances."""
        rows, curve = np.nonzero(self._close[half // 2])
        here, low, high = points[rows], self._low[curve, None], self._high[curve, None]
        in_box = here.real.clip(low.real, high.real) + 1j * here.imag.clip(low.imag, high.imag)
        possible = np.abs(here - in_box).min(axis=1) < reach[rows]
        if possible.any():
            yield rows[possible], self._curves.distance(curve[possible], here[possible])
        for distance in self._to_others(points) if self._to_others else ():
            near = np.flatnonzero(distance.min(axis=1) < reach)
            yield near, distance[near]

    def _too_long(self, half: Array, low: Array, high: Array) -> Array:
        """Which panels have a charge that is not smooth."""
        length = high - low
        s = low[:, None] + length[:, None] * _PROBES
        points, split = self._own.at(half, s), length * self._own.sharpest(half, s) > 0.8

        # Every corner but its own must lie outside an ellipse that has the panel's ends as foci.
        for rows in blocks(len(half), len(self._corners), 100_000):
            ellipse = sum(np.abs(points[rows, end, None] - self._corners) for end in (0, -1))
            inside = ellipse < _ELLIPSE * length[rows, None]
            split[rows] |= (inside & (self._corners != self._starts[half[rows], None])).any(axis=1)

        # Across a narrow gap the charge follows 1 / clearance, which must vary slowly.
        r = points.real
        off_axis = (self._starts[half].real > 0) & (self._starts[half ^ 1].real > 0)
        split |= off_axis & (r.max(axis=1) > 3.5 * r.min(axis=1))
        for near, clearance in self._clearances(half, points, np.where(split, 0, 0.6 * length)):
            uneven = clearance.max(axis=1) > 3.5 * clearance.min(axis=1)
            split[near[uneven | _closes_nearby(clearance)]] = True
        return np.asarray(split)

    def _split(self) -> list[list[float]]:
        """The edges that each half needs whatever the number of nodes."""
        # A first panel that is this long beside another corner's distance would fail `_too_long`.
        longest = np.empty(len(self._halves))
        for rows in blocks(len(longest), len(self._corners), 100_000):
            apart = np.abs(self._starts[rows, None] - self._corners)
            longest[rows] = _FIRST_PANEL * apart.min(axis=1, where=apart > 0, initial=np.inf)
        shortest = _SHORTEST * self._lengths
        limits = zip(self._lengths.tolist(), np.maximum(longest, shortest).tolist(), strict=True)
        edges = [_shrunk([0.0, length / 2], most) for length, most in limits]
        half, low, high = _ends(edges)
        while len(half):
            split = self._too_long(half, low, high) & (high - low > shortest[half])
            half, low, high = half[split], low[split], high[split]
            cut = np.where(low == 0, high / 3, (low + high) / 2)
            for i, s in zip(half.tolist(), cut.tolist(), strict=True):
                edges[i].append(s)
            half, low, high = map(np.concatenate, ((half, half), (low, cut), (cut, high)))
        return [sorted(found) for found in edges]

    def _graded(self, order: int) -> list[list[float]]:
        graded = []
        for half, vertex, scale, edges in zip(
            self._halves, self._vertices, self._scales.tolist(), self._edges, strict=True
        ):
            edges = _shrunk(edges, scale * vertex.last_panel(order))
            if not isinstance(half.curve, Segment):
                edges = half.curve.resolve(np.array(edges), order).tolist()
            graded.append(edges)
        return graded

    def unknowns(self, order: int) -> int:
        return order * sum(len(edges) - 1 for edges in self._graded(order))

    def mesh(self, order: int) -> tuple[Panels, Media]:
        graded, own = self._graded(order), self._own
        half, low, high = _ends(graded)
        rows = [
            (INTERFACE if h.conductor is None else h.conductor, h.left, h.right, *vertex[:2])
            for h, vertex in zip(self._halves, self._vertices, strict=True)
        ]
        owner, left, right, *at_vertex = np.array(rows).T[:, half]
        exponent, power = np.where(low == 0, at_vertex, 1.0)
        shapes = [
            own.curves[i].polynomials(np.array(graded[i])) for i in own.smooth.nonzero()[0].tolist()
        ]
        shape = np.zeros((len(half), shapes[0].shape[1] if shapes else 0), complex)
        if shapes:
            shape[own.smooth[half]] = np.vstack(shapes)
        along = own.start[half], own.direction[half], own.curvature[half]
        panels = Panels(*along, low, high - low, power, owner.astype(int), shape)
        return panels, Media(owner != INTERFACE, left, right, exponent)
