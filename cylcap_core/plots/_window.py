"""The window of a map: its limits and labels, and the grid on which it is sampled."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from cylcap_core._validate import Array
from cylcap_core.plots._section import Drawable, View, axes_of

Extend = Literal["neither", "min", "max", "both"]

_METRES = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "um": 1e-6, "nm": 1e-9}
_EXTREME = 0.015  # the share of the window whose values may lie beyond each end of a scale


def frame(ax: Axes, result: Drawable, unit: str | None, **window: Any) -> None:
    """Give the axes the caller's window and labels, or check that they have limits already."""
    if unit is not None and unit not in _METRES:
        raise ValueError(f"unit must be one of {', '.join(_METRES)}; got {unit!r:.60}")
    axes = axes_of(result)
    names = ["r_max" if axes[0] == "r" else f"{axes[0]}_range", f"{axes[1]}_range"]
    given = [name for name, value in window.items() if value is not None]
    if sorted(given) == sorted(names):
        across, up = (window[name] for name in names)
        ax.set(xlim=(-across, across) if axes[0] == "r" else across, ylim=up, aspect="equal")
        unit = unit or ("m" if getattr(result, "_permittivity", None) else None)
    elif given or ax.get_autoscale_on():
        raise ValueError(
            f"give both {names[0]} and {names[1]}, or neither and set the axes' limits first"
        )
    elif unit is None:
        return
    in_radii = getattr(result, "radius", None) == 1
    for axis, name in zip((ax.xaxis, ax.yaxis), axes, strict=True):
        label = f"${name}$ ({unit})" if unit else f"${name}/a$" if in_radii else f"${name}$"
        axis.set_label_text(axis.get_label_text() or label)
        if unit not in (None, "m"):
            axis.set_major_formatter(_in_units_of(_METRES[unit]))


def _in_units_of(metres: float) -> Callable[[float, float], str]:
    return lambda value, _: f"{round(value / metres, 9) + 0:g}".replace("-", "\N{MINUS SIGN}")


def _samples(low: float, high: float, edges: Array, n: int) -> Array:
    """About n points from low to high that include the edges and crowd towards them."""
    breaks = np.unique(np.r_[low, edges[(edges > low) & (edges < high)], high])
    breaks = breaks[np.r_[True, np.diff(breaks) > 1e-9 * (high - low)]]
    pieces = [breaks[:1]]
    for start, stop in pairwise(breaks):
        t = np.linspace(0, 1, 3 + round(n * (stop - start) / (high - low)))[1:-1]
        pieces += [start + (stop - start) * (t + np.sin(np.pi * t / 2) ** 2) / 2, np.array([stop])]
    return np.concatenate(pieces)


class MapGrid(NamedTuple):
    """The lines across and up on whose crossings a map is sampled."""

    x: Array
    y: Array
    revolved: bool

    @classmethod
    def of(cls, ax: Axes, view: View, points: int) -> MapGrid:
        (left, right), (bottom, top) = sorted(ax.get_xlim()), sorted(ax.get_ylim())
        floor = [] if view.ground is None else [view.ground]
        y = _samples(bottom, top, np.r_[view.corners[:, 1], floor], points)
        if not view.revolved:
            return cls(_samples(left, right, view.corners[:, 0], 2 * points), y, False)
        r = _samples(max(left, 0), max(-left, right), view.corners[:, 0], points)
        return cls(np.r_[-r[:0:-1], r] if left < 0 else r, y, True)

    def between(self) -> MapGrid:
        """The grid through the middles of the cells, out to the same frame."""
        x, y = (np.r_[v[0], (v[1:] + v[:-1]) / 2, v[-1]] for v in (self.x, self.y))
        return self._replace(x=x, y=y)

    def sampled(self, function: Callable[[Array, Array], Array]) -> Array:
        """The function on the grid. Both sides of an axis share their values."""
        across, column = np.unique(abs(self.x) if self.revolved else self.x, return_inverse=True)
        return function(*np.meshgrid(across, self.y))[:, column]

    def span(self, values: Array, share: float = 0.5) -> tuple[float, float, Extend]:
        """The ends of a scale that holds 0, and at which of them the values run off it.

        An end is brought in if nearly all of the window needs less than `share` of the range.
        """
        areas = np.outer(np.gradient(self.y), np.gradient(self.x))[np.isfinite(values)]
        values = values[np.isfinite(values)]
        rank = np.argsort(values)
        covered = np.cumsum(areas[rank]) / areas.sum()
        inner = values[rank[np.searchsorted(covered, [_EXTREME, 1 - _EXTREME])]]
        (least, most), (low, high) = ((min(v.min(), 0), max(v.max(), 0)) for v in (values, inner))
        if not 1e-6 * (most - least) < high - low < share * (most - least):
            low, high = least, most
        size = max(-low, high) or 1.0
        ends: list[Extend] = ["neither", "min", "max", "both"]
        extend = ends[int(least < low - 1e-6 * size) + 2 * int(most > high + 1e-6 * size)]
        # A solver's last digits would show in the scale's labels, as in "-0.00".
        low, high = (round(float(v), 5 - int(np.floor(np.log10(size)))) + 0.0 for v in (low, high))
        return low, high if high > low else size, extend
