"""Drawing a result: its bodies and its field."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.contour import QuadContourSet
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from cylcap_core._pickles import picklable
from cylcap_core._validate import finite, positive, whole
from cylcap_core.plots import _window
from cylcap_core.plots._flux import MAX_LINES, Stream
from cylcap_core.plots._section import (
    Drawable,
    Section,
    View,
    at_points,
    axes_of,
    holds_another,
    is_closed,
)
from cylcap_core.plots._style import BLUE, GREEN, ORANGE, PURPLE, RED
from cylcap_core.plots._tracing import follow

_POTENTIAL_COLOURS = LinearSegmentedColormap.from_list("potential", ["#5aa7d6", "white", "#ee9a55"])
_STRENGTH_COLOURS = LinearSegmentedColormap.from_list("strength", ["white", PURPLE, "#5b2a6e"])
_DIELECTRIC_COLOURS = LinearSegmentedColormap.from_list("dielectric", ["white", GREEN])
_METAL = "#444444"


@picklable("plots.FieldLines")
class FieldLines(NamedTuple):
    """What `field_lines` drew.

    Attributes
    ----------
    flux : float
        The flux between neighbouring lines.
    paths : list of ndarray
        The points of each line, in the direction of the field: (r, z) on one side of the axis, or
        (x, y) in a cross-section.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> from cylcap_core import plots
    >>> fig, ax = plots.figure()
    >>> drawn = plots.field_lines(ax, cc.cylinder(1), r_max=2, z_range=(-2, 2), lines=8)
    >>> len(drawn.paths)
    8
    """

    flux: float
    paths: list[NDArray[np.float64]]


def conductors(ax: Axes, result: Drawable, *, color: str = _METAL) -> None:
    """Draw a section of a result's conductors: solids filled, and metal of zero thickness as lines.

    Dielectrics are shaded green. A given charge is a dot: red if positive, and blue if negative.

    Parameters
    ----------
    ax : Axes
        Distance from the axis runs across, on both sides, and z runs up; or x and y do.
    result
        Any result for a single geometry.
    color : str

    Examples
    --------
    >>> import cylcap_core as cc
    >>> from cylcap_core import plots
    >>> fig, ax = plots.figure()
    >>> plots.conductors(ax, cc.pair(0.5, thickness=0.2))
    >>> len(ax.patches)  # the left and right halves of two discs
    4
    """
    view = View(result)
    for points, eps_r in view.media:
        tint = _DIELECTRIC_COLOURS(0.35 * (1 - 1 / max(eps_r, 1)) ** 0.5)
        for side in view.drawn(points.real):
            ax.fill(side, points.imag, color=tint, linewidth=0.3, zorder=0.5)
            ax.plot(side, points.imag, color=GREEN, linewidth=0.8, zorder=1.5)
    held = view.metal + [np.array([place + 1e-100]) for place, _ in view.charges]
    for points in view.metal:
        solid = is_closed(points, view.ground) and not holds_another(points, held)
        if solid and view.ground is not None and (points[0].real == 0) != (points[-1].real == 0):
            points = np.append(points, 1j * view.ground)  # the corner of the axis and the plane
        for side in view.drawn(points.real):
            if solid:
                ax.fill(side, points.imag, color=color, linewidth=1, zorder=3)
            else:
                ax.plot(side, points.imag, color=color, lw=2, solid_capstyle="butt", zorder=3)
    for place, q in view.charges:
        ax.plot(place.real - view.shift, place.imag, "o", color=RED if q > 0 else BLUE, zorder=4)


def _bodies(ax: Axes, result: Drawable, ground: float | None) -> None:
    """Draw the conductors, and as much of an earthed plane as the window holds."""
    if ground is not None and ground >= (bottom := min(ax.get_ylim())):
        ax.fill_between(ax.get_xlim(), bottom, ground, fc="#dddddd", ec=_METAL, zorder=3)
    conductors(ax, result)


def field_map(
    ax: Axes,
    result: Drawable,
    *,
    r_max: float | None = None,
    z_range: tuple[float, float] | None = None,
    x_range: tuple[float, float] | None = None,
    y_range: tuple[float, float] | None = None,
    unit: str | None = None,
    potentials: ArrayLike | None = None,
    applied: ArrayLike | None = None,
    levels: int | Sequence[float] | NDArray[np.float64] = 15,
    points: int = 50,
    fill: bool = True,
    quantity: Literal["potential", "strength"] = "potential",
    color: str | None = None,
) -> QuadContourSet:
    """Draw the equipotentials and the conductors of a result, in a section.

    Parameters
    ----------
    ax : Axes
    result
        Any result for a single geometry.
    r_max, z_range : optional
        The window, in the result's unit of length. Given these, the axes get their limits,
        equal scales, and labels if they have none. Leave both out, as an explorer does, to fill
        the limits that the axes already have.
    x_range, y_range : optional
        In their place, the window for a cross-section. A result of ``solve_3d`` is drawn in the
        plane y = 0, with `x_range` and `z_range`.
    unit : {"m", "cm", "mm", "µm"}, optional
        Read the lengths as metres, and mark the axes in this unit. The default is "m" for a result
        in SI. The window, and all that you draw in it, stay in metres.
    potentials : array_like, optional
        Of the conductors; the default is that of ``result.potential``.
    applied : float or (float, float), optional
        A uniform field, as for ``result.potential``.
    levels : int or sequence of float
        The potentials to draw, or how many, evenly spaced. Their range leaves out the extreme
        potentials close to a tiny body or a given charge.
    points : int
        About how many samples to take across and up. They crowd towards the edges.
    fill : bool
        Shade positive potentials orange and negative ones blue.
    quantity : {"potential", "strength"}
        With "strength", the shading shows the size of the field. Its scale leaves out the strongest
        1.5 % of the window, since the field is infinite at an edge.
    color : str, optional
        Of the equipotentials. They are orange, or dark grey on the potential's own shading.

    Returns
    -------
    QuadContourSet
        The shading, or the lines if ``fill`` is false; for ``fig.colorbar`` or ``ax.clabel``.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> from cylcap_core import plots
    >>> fig, ax = plots.figure()
    >>> shading = plots.field_map(ax, cc.pair(0.5, thickness=0.2), r_max=2, z_range=(-1, 1))
    >>> round(float(shading.zmax), 3)
    0.5
    """
    if quantity not in ("potential", "strength"):
        raise ValueError(f'quantity must be "potential" or "strength"; got {quantity!r:.60}')
    _window.frame(ax, result, unit, r_max=r_max, z_range=z_range, x_range=x_range, y_range=y_range)
    view, options = View(result), _given(potentials=potentials, applied=applied)
    grid = _window.MapGrid.of(ax, view, points)
    values = grid.sampled(lambda *at: at_points(result, "potential", *at, **options))
    low, high, extend = grid.span(values)
    top, values = max(-low, high), np.nan_to_num(values, posinf=2 * high, neginf=2 * low)
    values[np.abs(values) < 1e-7 * top] = 0  # or the contour at 0 would trace the solver's error
    if isinstance(levels, Integral):
        drawn = np.linspace(low, high, int(levels) + 2)[1:-1]
        drawn[np.abs(drawn) < 1e-9 * top] = 0
    else:
        drawn = finite("levels", levels)
        low, high = drawn.min(initial=low), drawn.max(initial=high)

    shaded = fill and quantity == "potential"
    line = color or ("#333333" if shaded else ORANGE)
    contours = ax.contour(
        grid.x,
        grid.y,
        values,
        drawn,
        colors=line,
        linewidths=0.6 if shaded else 0.9,
        linestyles="-",
    )
    style: dict[str, Any] = {"alpha": 0.55} if view.media else {}  # dielectrics lie underneath
    if shaded:
        style |= {"cmap": _POTENTIAL_COLOURS, "vmin": -top, "vmax": top}
        bands = np.unique(np.r_[low, drawn, high])
    elif quantity == "strength":
        grid = grid.between()  # and so off the edges, where the field is undefined
        values = grid.sampled(lambda *at: np.hypot(*at_points(result, "field", *at, **options)))
        low, high, extend = grid.span(values, share=1.0)
        style |= {"cmap": _STRENGTH_COLOURS}
        bands = np.asarray(MaxNLocator(20).tick_values(0, high))
    if shaded or quantity == "strength":
        below, above = extend in ("min", "both"), extend in ("max", "both")
        values = values.clip(-np.inf if below else bands[0], np.inf if above else bands[-1])
        contours = ax.contourf(grid.x, grid.y, values, bands, extend=extend, **style)
    _bodies(ax, result, view.ground)
    return contours


def field_lines(
    ax: Axes,
    result: Drawable,
    *,
    r_max: float | None = None,
    z_range: tuple[float, float] | None = None,
    x_range: tuple[float, float] | None = None,
    y_range: tuple[float, float] | None = None,
    unit: str | None = None,
    potentials: ArrayLike | None = None,
    applied: ArrayLike | None = None,
    lines: int = 16,
    flux: float | None = None,
    starts: ArrayLike | None = None,
    color: str = "#555555",
    arrows: bool = True,
) -> FieldLines:
    """Draw field lines with equal flux between neighbours, and the conductors, in a section.

    Turned about the axis, each line sweeps out a tube, and neighbouring tubes hold the same flux
    between them. So each line stands for the same free charge. Since a wider tube has more area,
    the lines of a uniform field lie closer together far from the axis. Where the field on the axis
    is strongest, the first tube holds half a share. In a dielectric the flux is that of D. In a
    cross-section it is per unit length, so the lines of a uniform field are evenly spaced.

    Parameters
    ----------
    ax : Axes
    result
        Any result for a single geometry.
    r_max, z_range, x_range, y_range, unit, potentials, applied : optional
        As for `field_map`. To zoom on a rim, set the axes' limits and give no window.
    lines : int
        About how many lines to draw in the window, on one side of the axis.
    flux : float, optional
        In place of `lines`, the flux of eps_r E between neighbours, so that pictures can share it.
        A line stands for the charge flux / 4 pi in Gaussian units. In SI, the flux is in V m and
        the charge is the flux times the permittivity of the surrounding space.
    starts : array_like, shape (n, 2), optional
        In place of `lines`, the points from which lines follow the field; put them just off the
        metal. Neighbours then hold no equal flux, and the result's `flux` is NaN.
    color : str
    arrows : bool
        Mark the field's direction at the middle of each line that is long enough.

    Returns
    -------
    FieldLines
        The `flux` between the lines, and their `paths`.

    Examples
    --------
    >>> import numpy as np
    >>> import cylcap_core as cc
    >>> from cylcap_core import plots
    >>> fig, ax = plots.figure()
    >>> ball = cc.solve([cc.sphere(1)])  # at potential 1, it has charge 1
    >>> drawn = plots.field_lines(ax, ball, r_max=3, z_range=(-2, 2), flux=4 * np.pi / 10)
    >>> len(drawn.paths)
    10
    """
    lines = whole("lines", 1 if lines is True else lines, 1, MAX_LINES)
    if starts is None and axes_of(result) == "xz":
        raise ValueError("lines of equal flux need a symmetry that placed bodies lack; give starts")
    flux = None if flux is None else positive("flux", flux)
    _window.frame(ax, result, unit, r_max=r_max, z_range=z_range, x_range=x_range, y_range=y_range)
    (left, right), (bottom, top) = sorted(ax.get_xlim()), sorted(ax.get_ylim())
    options = _given(potentials=potentials, applied=applied)
    section = Section(result, options, complex(left, bottom), complex(right, top))
    view = section.view
    if starts is None:
        stream = Stream(section)
        flux = flux or stream.flux_for(lines)
        paths = follow(section, stream.seeds(flux)) if flux else []
    else:
        flux, paths = np.nan, follow(section, _starts(starts) + view.shift)

    paths = [path - (view.shift, 0) for path in paths]
    sides = (1, -1) if view.revolved and left < 0 else (1,)
    both = [path * (side, 1) for side in sides for path in paths]
    ax.add_collection(LineCollection(both, colors=color, linewidths=0.8), autolim=False)
    if arrows:
        _arrows(ax, [path for path in both if _lengths(path)[-1] > section.size / 50], color)
    _bodies(ax, result, view.ground)
    return FieldLines(flux, paths)


def _starts(starts: ArrayLike) -> NDArray[np.complex128]:
    points = finite("starts", starts)
    if points.ndim != 2 or points.shape[1] != 2 or not 1 <= len(points) <= MAX_LINES:
        raise ValueError(f"starts must be 1 to {MAX_LINES} points; got shape {points.shape}")
    return np.asarray(points @ np.array([1, 1j]))


def _lengths(path: NDArray[np.float64]) -> NDArray[np.float64]:
    """The distance along a path to each of its points."""
    return np.asarray(np.r_[0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))])


def _arrows(ax: Axes, paths: list[NDArray[np.float64]], color: str) -> None:
    """Put an arrowhead halfway along each path."""
    heads = []
    for path in paths:
        along, points = _lengths(path), path @ np.array([1, 1j])
        behind, middle, ahead = np.interp(along[-1] * np.array([0.49, 0.5, 0.51]), along, points)
        way = np.sign(ahead - behind)
        heads.append((middle.real, middle.imag, way.real, way.imag))
    shape: dict[str, Any] = {"width": 0.01, "headwidth": 5, "headlength": 7, "headaxislength": 6}
    if heads:
        ax.quiver(
            *np.transpose(heads),
            color=color,
            angles="xy",
            pivot="mid",
            units="inches",
            scale=14,
            zorder=2,
            **shape,
        )


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
