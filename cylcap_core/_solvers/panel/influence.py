"""Integrals of a kernel over panels that carry polynomial charge.

The unknowns are the charges at each panel's Gauss nodes. Seen from afar they act as points. Nearer,
the polynomial through them is spread over about twice as many points. For a target on or next to a
panel, it is integrated on layers that shrink towards the target.

Heights are counted from z = `base`, so that a thin body far from its mirror keeps its thickness.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from cylcap_core._numerics.quadrature import expansion, gauss, polynomials
from cylcap_core._solvers.panel.kernels import Function, Kernel
from cylcap_core._solvers.panel.panels import Panels
from cylcap_core._validate import Array

_BLOCK = 12_000  # kernel values at a time: the temporaries then stay in the processor's cache
_SHRINK = 4.0
_ENDS = np.array([0.0, 1.0])
# Limits on the sum of a target's distances from t = 0 and t = 1. A crowded panel is never longer
# than a gap next to it, so no cancellation magnifies its error.
_NEAR, _FAR, _FAR_IF_CROWDED = 1.25, 2.5, 2.2

Points = tuple[Array, Array]  # anchors and offsets
Pairs = tuple[Array, Array]  # the indices of targets, ascending, and of panels


def nodes(panels: Panels, order: int) -> Points:
    """Anchor and offset of every node."""
    return panels.anchor.repeat(order), panels.columns().offset(gauss(order)[0]).ravel()


def blocks(count: int, width: int, entries: int = _BLOCK, first: int = 0) -> Iterator[slice]:
    """Slices through `count` rows of `width` entries, with about `entries` in each."""
    step = max(1, entries // max(width, 1))
    return (slice(i, min(i + step, count)) for i in range(first, max(count, 1), step))


def _runs(kernel: Kernel, rows: Array, width: int) -> Iterator[tuple[slice, Function]]:
    """Blocks of the ascending target numbers `rows`, each with the function that they want."""
    flux = kernel.flux
    plain = len(rows) if flux is None else int(rows.searchsorted(flux.first))
    if plain or flux is None:
        yield from ((some, kernel.values) for some in blocks(plain, width))
    if flux is not None and plain < len(rows):
        for some in blocks(len(rows), width, first=plain):
            yield some, partial(flux.values, rows[some])


def within(points: Array, panels: Panels, radius: Array) -> Pairs:
    """Indices of the points and panels that lie within `radius` of the panel's middle."""
    middle = panels.anchor + panels.offset(0.5 ** (1 / panels.power))
    squared = np.square(points.real[:, None] - middle.real)
    squared += np.square(points.imag[:, None] - middle.imag)
    row, panel = np.nonzero(squared <= (radius + 1e-15 * np.abs(middle)) ** 2)
    return row, panel


def _far(panels: Panels) -> Array:
    return np.where(panels.power == 1, _FAR, _FAR_IF_CROWDED)


def reach(panels: Panels) -> Array:
    """The distance from each panel's middle beyond which its nodes act as points."""
    return np.asarray(panels.length * (((1 + _far(panels)) / 2) ** panels.power - 0.4))


def kernel_matrix(
    kernel: Kernel, anchor: Array, offset: Array, sources: Points, base: float
) -> Array:
    """The kernel between all targets and all sources: shape (outputs, targets, sources)."""
    places, matrix = sources[0] + 1j * base + sources[1], np.empty(0)
    square = kernel.symmetric and all(map(np.array_equal, (anchor, offset), sources))
    for rows, function in _runs(kernel, np.arange(len(anchor)), len(places)):
        a, o = anchor[rows, None], offset[rows, None]
        columns = slice(rows.start if square else 0, None)
        apart = a - sources[0][columns]
        apart += o - sources[1][columns]
        values = function(a + 1j * base + o, places[columns], apart)
        if not rows.start:
            matrix = np.empty((len(values), len(anchor), len(places)))
        matrix[:, rows, columns] = values
        if square:
            matrix[:, columns, rows] = values.swapaxes(1, 2)
    return matrix


def _girth(kernel: Kernel, panels: Panels, places: Array) -> Array:
    """The charge per unit t over the panel's polynomial, at places on the panels."""
    return panels.girth(places.real) if kernel.rings else np.ones((len(places), 1))


@cache
def _layer_rules(order: int) -> tuple[Array, Array]:
    """Nodes and weights, for a layer that ends at 1.

    The columns are for one that starts at 1 / _SHRINK, at 0, and at a logarithm in 0.
    """
    x, w = gauss(order + 2)
    crowded, weights = x**5, 5 * x**4 * w
    # Move a little weight between the first two nodes, so that ln x is integrated exactly.
    logs = np.log(crowded)
    weights[:2] += np.array([1, -1]) * (-1 - logs @ weights) / (logs[0] - logs[1])
    width = 1 - 1 / _SHRINK
    return np.c_[1 - width * x, x, crowded], np.c_[width * w, w, weights]


def near_moments(
    kernel: Kernel, targets: Points, panels: Panels, pairs: Pairs, order: int, base: float
) -> Array:
    """Integrals over t of kernel * girth * Legendre polynomial, for pairs of a target and a panel.

    The shape is (outputs, pairs, order). On the panel itself, a normal field is the mean of those
    on its two sides.
    """
    rows, panels = pairs[0], panels.take(pairs[1])
    anchor, offset = targets[0][rows], targets[1][rows]
    target, local = anchor + 1j * base + offset, (anchor - panels.anchor) + offset
    singular = panels.parameter(local)
    foot = singular.real.clip(1e-17, 1)
    foot_offset = panels.offset(foot)
    lift = local - foot_offset
    on_panel = np.abs(lift) <= 1e-13 * np.abs(local)
    lift[on_panel] = 0
    # The kernel changes form at the distances to the axis, the mirror plane and a crowded end.
    scale = np.abs(target.real) if kernel.rings else np.inf
    if kernel.mirrored:
        scale = np.minimum(scale, np.abs(target.imag) + 1e-7 * panels.length)
    speed = panels.length * panels.power * foot ** (panels.power - 1)
    smooth = np.minimum(np.maximum(scale / speed, 1e-12), np.where(panels.power == 1, 1, foot))
    floor = 10 ** -min(order / 6, 2) * smooth
    finest = np.where(on_panel, floor, np.abs(singular - foot) + 1e-15 * foot)

    # One column for each layer on each side of each foot: NumPy is fastest with the long axis last.
    span = (_ENDS - foot[:, None]).ravel()
    depth = np.log(np.maximum(np.abs(span) / finest.repeat(2), 1)) / math.log(_SHRINK)
    count = (depth + 1.5).astype(int) * (np.abs(span) > 1e-16)
    side, starts = np.arange(len(span)).repeat(count), count.cumsum() - count
    layer, pair = np.arange(len(side)) - starts[side], side // 2
    outer = span[side] * _SHRINK**-layer
    rule = np.where(layer == count[side] - 1, 1 + on_panel[pair], 0)

    x, w = _layer_rules(order)
    source = panels.anchor + 1j * base + foot_offset
    moments = []
    for some in blocks(len(side), len(x)):
        i, step = pair[some], x.take(rule[some], 1) * outer[some]
        chosen, feet = panels.take(i), foot[i]
        moved = chosen.displacement(feet, step)
        places, apart = source[i] + moved, lift[i] - moved
        runs = _runs(kernel, rows[i], len(x))
        values = np.dstack([f(target[i[run]], places[:, run], apart[:, run]) for run, f in runs])
        values *= w.take(rule[some], 1) * np.abs(outer[some]) * _girth(kernel, chosen, places)
        moments.append(np.einsum("kqr,qrp->kpr", values, polynomials(feet + step, order)))
    return np.add.reduceat(np.concatenate(moments, axis=2), starts[::2], axis=2).swapaxes(1, 2)


@cache
def _fine_rule(order: int) -> tuple[Array, Array]:
    """About twice the nodes, and their weights for each Legendre polynomial."""
    t, weights = gauss(2 * order + 2)
    return t, polynomials(t, order) * weights[:, None]


def _middle_moments(
    kernel: Kernel, targets: Points, panels: Panels, pairs: Pairs, order: int, base: float
) -> Array:
    """As `near_moments`, for pairs that are not very close."""
    (t, weights), (rows, panel) = _fine_rule(order), pairs
    anchor, offset = targets[0][rows, None], targets[1][rows, None]
    target, local = anchor + 1j * base + offset, (anchor - panels.anchor[panel, None]) + offset
    used = np.bincount(panel) > 0
    panels, panel = panels.take(used.nonzero()[0]).columns(), used.cumsum()[panel] - 1
    offsets = panels.offset(t)
    places = panels.anchor + 1j * base + offsets
    girth, parts = _girth(kernel, panels, places), []
    for some, function in _runs(kernel, rows, len(t)):
        i = panel[some]
        values = function(target[some], places.take(i, 0), local[some] - offsets.take(i, 0))
        if kernel.rings:
            values *= girth.take(i, 0)
        parts.append(values @ weights)
    return np.concatenate(parts, axis=1)


def influence(
    kernel: Kernel, anchor: Array, offset: Array, panels: Panels, order: int, base: float = 0.0
) -> Array:
    """The effect at each target of unit charge at each node: shape (outputs, targets, nodes)."""
    sources = nodes(panels, order)
    matrix = kernel_matrix(kernel, anchor, offset, sources, base)
    by_panel = matrix.reshape(len(matrix), len(anchor), len(panels.anchor), order)
    girth = _girth(kernel, panels.columns(), np.add(*sources).reshape(-1, order))

    rows, close = within(anchor + offset, panels, reach(panels))
    t = panels.take(close).parameter((anchor[rows] - panels.anchor[close]) + offset[rows])
    ellipse = np.abs(t) + np.abs(t - 1)  # the major axis of Bernstein's ellipse through the target
    close_by = ellipse < _NEAR
    middling = ~close_by & (ellipse < _far(panels)[close])
    for integrate, chosen in ((_middle_moments, middling), (near_moments, close_by)):
        row, panel = rows[chosen], close[chosen]
        if len(row):
            moments = integrate(kernel, (anchor, offset), panels, (row, panel), order, base)
            by_panel[:, row, panel] = moments @ expansion(order) / girth.take(panel, 0)
    return matrix
