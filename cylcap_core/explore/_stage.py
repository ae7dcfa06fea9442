"""Drawing an explorer's states quickly: the axes once, then only what changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]


@dataclass(frozen=True)
class Frame:
    """One state: its RGBA picture, and the line of text under it."""

    pixels: Pixels
    readout: str


class Stage:
    """A figure whose axes are fixed, and a function that draws on them."""

    def __init__(self, fig: Figure, draw: Callable[..., str | None]) -> None:
        self._fig, self._draw = fig, draw
        self._canvas = cast(FigureCanvasAgg, fig.canvas)
        self._canvas.draw()
        fig.set_layout_engine("none")
        for ax in fig.axes:
            ax.set_autoscale_on(False)
        self._axes = [_settings(ax) for ax in fig.axes]
        self._fixed = {artist for ax in fig.axes for artist in ax.get_children()}
        self._legends = [ax.get_legend() for ax in fig.axes]
        # Legends go on top of each state, so they are left out of the background.
        for legend in filter(None, self._legends):
            legend.set_animated(True)
        self._canvas.draw()
        self.background = self._pixels().copy()

    def _pixels(self) -> Pixels:
        return np.asarray(self._canvas.buffer_rgba())

    def frame(self, values: Mapping[str, Any]) -> Frame:
        """Draw the state with these values, then take it off the axes again."""
        try:
            readout = self._draw(**values)
            if [_settings(ax) for ax in self._fig.axes] != self._axes:
                raise ValueError(
                    "draw changed the limits, scale, labels or title of the axes; "
                    "set these once, before calling explore, so that they stay still"
                )
            self._pixels()[:] = self.background
            for ax in self._fig.axes:
                legend = ax.get_legend()
                fresh = [a for a in ax.get_children() if a not in self._fixed or a is legend]
                for artist in sorted(fresh, key=lambda artist: artist.get_zorder()):
                    ax.draw_artist(artist)
            return Frame(self._pixels().copy(), readout if isinstance(readout, str) else "")
        finally:
            self._clear()

    def _clear(self) -> None:
        for ax, legend in zip(self._fig.axes, self._legends, strict=False):
            for artist in ax.get_children():
                if artist not in self._fixed:
                    artist.remove()
            ax.legend_ = legend
            ax.containers[:] = [c for c in ax.containers if self._fixed >= set(c.get_children())]
            ax.set_prop_cycle(None)


def _settings(ax: Axes) -> tuple[object, ...]:
    limits = ax.get_xlim(), ax.get_ylim(), ax.get_xscale(), ax.get_yscale(), ax.get_aspect()
    return *limits, ax.get_xlabel(), ax.get_ylabel(), ax.get_title()
