"""From the bodies that users describe to the pieces of boundary between them.

Every outline is cut where it meets another. Each side of each link is then painted: with the
dielectrics in order, and last with metal. A link that parts nothing is dropped.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from cylcap_core._geometry import bodies
from cylcap_core._geometry.bodies import Conductor, Dielectric, LineCharge, PointCharge
from cylcap_core._geometry.curves import Curve, PlaceError, as_cross_section, bounds, off_the_axis
from cylcap_core._geometry.faces import OUTSIDE, enclosed, faces
from cylcap_core._geometry.pieces import METAL, Arrangement, GivenCharge, Piece
from cylcap_core._geometry.pose import Pose
from cylcap_core._geometry.welding import Link, Stroke, middle, weld
from cylcap_core._validate import Array

Body = TypeVar("Body", Conductor, Dielectric, PointCharge, LineCharge)

MAX_CHARGES = 1000
_FINEST = 1e-9  # of a drawing's size: the least distance of a charge, and size of a cross-section


class _Drawing(NamedTuple):
    """A call's bodies and charges, checked, under the names that messages give them."""

    metals: dict[str, Conductor]
    media: dict[str, Dielectric]
    charges: dict[str, tuple[complex, float]]  # place and amount
    ground: float | None
    up: str  # the name of the vertical coordinate

    @property
    def outlines(self) -> dict[str, Conductor]:
        return self.metals | {body: medium.outline for body, medium in self.media.items()}


def _listed(label: str, given: Any, kind: type[Body], makers: str) -> dict[str, Body]:
    """The bodies, under the names that messages give them."""
    if isinstance(given, Conductor | Dielectric | PointCharge | LineCharge):
        given = [given]
    if not isinstance(given, Sequence) or isinstance(given, str):
        raise ValueError(f"{label} must be a list of {label.replace('_', ' ')}; got {given!r:.60}")
    advice = {
        Dielectric: "; pass a dielectric in dielectrics=",
        PointCharge: "; pass a point charge to cc.solve, in point_charges=",
        LineCharge: "; pass a line charge to cc.planar.solve, in line_charges=",
    }
    for i, body in enumerate(given):
        if not isinstance(body, kind):
            raise ValueError(f"{label}[{i}] must come from {makers}{advice.get(type(body), '')}")
    return {f"{label}[{i}]": body for i, body in enumerate(given)}


def _checked(
    conductors: Any, dielectrics: Any, charges: Any, ground: float | None, planar: bool
) -> _Drawing:
    if planar:
        lines = _listed("line_charges", charges, LineCharge, "line_charge(q, at)")
        given = {label: (complex(*line.at), line.q) for label, line in lines.items()}
    else:
        points = _listed("point_charges", charges, PointCharge, "point_charge(q, z)")
        given = {label: (1j * point.z, point.q) for label, point in points.items()}
    makers = bodies.PLANAR_MAKERS if planar else bodies.MAKERS
    metals = _listed("conductors", conductors, Conductor, makers)
    media = _listed("dielectrics", dielectrics, Dielectric, "dielectric(outline, eps_r)")
    drawing = _Drawing(metals, media, given, ground, "y" if planar else "z")
    if not drawing.outlines and not given:
        raise ValueError("there is nothing to solve: give one or more conductors or dielectrics")
    if len(given) > MAX_CHARGES:
        raise ValueError(f"at most {MAX_CHARGES} charges can be given; got {len(given)}")
    for body, outline in drawing.outlines.items():
        if outline._planar and not planar:
            raise ValueError(f"{body} is a cross-section; solve it with cc.planar.solve")
        if planar and not outline._planar:
            raise ValueError(f"{body} is a body of revolution; draw it with {makers}")
    bodies.require_few(sum(len(bodies.curves_of(shape)) for shape in drawing.outlines.values()))
    return drawing


def _require_in_bounds(strokes: Sequence[Stroke], ground: float | None, up: str) -> None:
    for curve, slack, body, _ in strokes:
        if (r := curve.lowest(1)) < -slack:  # a spline that was turned to meet its neighbour
            raise ValueError(f"r must not be negative; {body} reaches r = {r:g}")
        if ground is not None and (z := curve.lowest(1j)) < ground - slack:
            raise ValueError(
                f"{body} must lie above the earthed plane {up} = {ground:g}, or stand on it, but "
                f"reaches {up} = {z:g}; draw only the part above the plane"
            )


def _require_clear(
    drawing: _Drawing, places: Array, strokes: Sequence[Stroke], near: float
) -> None:
    """No charge may lie `near` a surface, on or under the plane, or on another charge."""
    labels, ground = list(drawing.charges), drawing.ground
    for i, (label, place) in enumerate(zip(labels, places, strict=True)):
        if ground is not None and place.imag <= ground + near:
            message = f"{label} must lie above the earthed plane {drawing.up} = {ground:g}"
            raise PlaceError(message + ", but is at {}", place)
        for j in np.flatnonzero(np.abs(places[:i] - place) <= near):
            raise PlaceError(f"{labels[j]} and {label} are both at {{}}; give their sum", place)
    for curve, _, body, _ in strokes if labels else ():
        for i in np.flatnonzero(curve.distance(places) <= near).tolist():
            message = f"{labels[i]} lies on the surface of {body}, at {{}}; move it off"
            raise PlaceError(message, places[i])


def _ends(links: Sequence[Link], chosen: Sequence[int]) -> set[complex]:
    return {end for i in chosen for end in (links[i].curve.start, links[i].curve.end)}


def _union(links: Sequence[Link], middles: Array, own: list[int], body: str) -> list[int]:
    """A conductor's links, less the walls between closed parts that touch or overlap."""
    parts = bodies.parts_of(links, own, body)
    solids = [part for part in parts if not bodies.loose_ends(links, part)]
    curves, ends = [link.curve for link in links], [_ends(links, solid) for solid in solids]
    touching = [[j for j, other in enumerate(ends) if other & these] for these in ends]
    inside = {
        i: enclosed(curves, middles, solids[i]) for i, near in enumerate(touching) if len(near) > 1
    }
    buried = set()
    for i in inside:
        covered = np.any([inside[j] for j in touching[i]], axis=0).all(axis=1)
        buried |= {link for link in solids[i] if covered[link]}
    buried -= {link for part in parts if part not in solids for link in part}
    return [link for link in own if link not in buried]


def _surfaces(links: Sequence[Link], middles: Array, names: Sequence[str]) -> list[list[int]]:
    """The links of each conductor. No two conductors may touch."""
    own: dict[str, list[int]] = {body: [] for body in names}
    for i, link in enumerate(links):
        for body in own.keys() & {body for body, _ in link.parts}:
            own[body].append(i)
    surfaces = [_union(links, middles, own[body], body) for body in names]
    holder: dict[complex, str] = {}
    for body, surface in zip(names, surfaces, strict=True):
        for end in _ends(links, surface):
            if holder.setdefault(end, body) != body:
                raise PlaceError(
                    f"{holder[end]} and {body} cross or touch at {{}}; "
                    "move them apart, or make them one conductor with +",
                    end,
                )
    return surfaces


def separately(conductors: Sequence[Conductor]) -> dict[str, tuple[tuple[Curve, ...], Pose]]:
    """For each conductor, by name: its surface in its own coordinates, and its pose."""
    found = {}
    for body, metal in _checked(conductors, (), (), None, planar=False).metals.items():
        strokes = bodies.strokes(metal, body, 0.0)
        _require_in_bounds(strokes, None, "z")
        links = weld(strokes, None)
        (surface,) = _surfaces(links, np.array([middle(link.curve) for link in links]), [body])
        found[body] = tuple(links[i].curve for i in surface), metal._pose
    return found


def arrange(
    conductors: Sequence[Conductor],
    dielectrics: Sequence[Dielectric],
    ground: float | None,
    charges: Sequence[PointCharge] | Sequence[LineCharge] = (),
    *,
    planar: bool = False,
) -> Arrangement:
    """The boundaries between metal, dielectrics and vacuum, above the plane `ground` if any."""
    drawing = _checked(conductors, dielectrics, charges, ground, planar)
    metals = {body: bodies.on_the_axis(metal, body) for body, metal in drawing.metals.items()}
    drawing = drawing._replace(metals=metals)
    outlines = {body: bodies.curves_of(outline) for body, outline in drawing.outlines.items()}
    if outlines:
        low, high = bounds([curve for curves in outlines.values() for curve in curves])
    else:  # charges alone: their distances from each other and from the plane set the scale
        first, *others = (place for place, _ in drawing.charges.values())
        others += [] if ground is None else [complex(first.real, ground)]
        low, high = first, first + (max((abs(p - first) for p in others), default=0) or 1.0)
    if not planar:  # dividing by a power of 2 rounds nothing
        return _arranged(drawing, 2.0 ** round(math.log2(high.real)), 0.0)
    unit, shift = off_the_axis(low, high)
    for body, curves in outlines.items():
        if sum(curve.length for curve in curves) < _FINEST * unit:
            raise ValueError(f"{body} is too small: under {_FINEST:g} of the whole drawing's size")
    with as_cross_section(shift):
        return _arranged(drawing, unit, shift)


def _arranged(drawing: _Drawing, unit: float, shift: float) -> Arrangement:
    metals, media, given, ground, up = drawing
    strokes = [
        stroke
        for body, outline in drawing.outlines.items()
        for stroke in bodies.strokes(outline, body, shift)
    ]
    places = np.array([place + shift for place, _ in given.values()], dtype=complex)
    _require_in_bounds(strokes, ground, up)
    _require_clear(drawing, places, strokes, _FINEST * unit)
    links = weld(strokes, ground) if strokes else []
    curves = [link.curve for link in links]
    middles = np.array([middle(curve) for curve in curves])
    flat = [
        c.start.imag == c.end.imag == m.imag == ground for c, m in zip(curves, middles, strict=True)
    ]
    # The charges are painted too, as further rows. One on the axis is taken just beside it.
    middles = np.append(middles, places + 1e-100 * unit)

    sides, borders = np.ones((len(middles), 2)), []
    for body, medium in media.items():
        outlines = bodies.closed_outlines(links, body)
        inside = np.any([enclosed(curves, middles, outline) for outline in outlines], axis=0)
        sides[inside] = medium.eps_r
        borders.append((medium.eps_r, np.flatnonzero(inside[:, 0] != inside[:, 1]).tolist()))

    surfaces, owner = _surfaces(links, middles, list(metals)), np.full(len(links), -1)
    walls = [[i for i in surface if not flat[i]] for surface in surfaces]
    for n, body in enumerate(metals):
        if not walls[n]:
            raise ValueError(f"{body} lies flat in the earthed plane {up} = {ground:g}; raise it")
        owner[walls[n]] = n
    for n, own in enumerate(walls):
        face = faces(curves, middles, own, ground)
        hollow = np.append(
            face[np.r_[(owner >= 0) & (owner != n), [True] * len(given)] > 0], OUTSIDE
        )
        sides[~np.isin(face, hollow)] = METAL

    sides, around = sides[: len(links)], sides[len(links) :, 0].tolist()
    scaled = [curve.divided(unit) for curve in curves]
    bare = (sides != METAL).any(axis=1)
    pieces = [
        Piece(scaled[i], n, *sides[i].tolist())
        for n, own in enumerate(walls)
        for i in own
        if bare[i]
    ]
    interfaces = np.flatnonzero((owner < 0) & (sides[:, 0] != sides[:, 1]) & ~np.array(flat, bool))
    pieces += [Piece(scaled[i], None, *sides[i].tolist()) for i in interfaces]
    standing = [any(end.imag == ground for end in _ends(links, surface)) for surface in surfaces]

    def shown(chosen: Sequence[int]) -> tuple[Curve, ...]:
        return tuple(scaled[i] for i in chosen)

    return Arrangement(
        unit,
        tuple(pieces),
        len(metals),
        None if ground is None else ground / unit,
        tuple(np.flatnonzero(standing).tolist()),
        tuple(shown([i for i in surface if bare[i] or flat[i]]) for surface in surfaces),
        tuple((eps_r, shown(border)) for eps_r, border in borders),
        tuple(
            GivenCharge((place + shift) / unit, amount, eps)
            for (place, amount), eps in zip(given.values(), around, strict=True)
        ),
        shift / unit,
    )
