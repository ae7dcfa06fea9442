"""A Matplotlib figure that appears in a notebook, although pyplot knows nothing of it."""

import base64
import io
import sys
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

WIDTH = 600
"""How wide a figure is shown, in CSS pixels."""


def png(fig: Figure) -> str:
    """Return a figure as a PNG in base 64. It then counts as shown."""
    mark_shown(fig)
    picture = io.BytesIO()
    fig.savefig(picture, format="png", dpi="figure")
    return base64.b64encode(picture.getvalue()).decode()


def mark_shown(fig: Figure) -> None:
    """Keep a figure from appearing again when its cell ends."""
    vars(fig)["_shown"] = True


class NotebookFigure(Figure):
    """A figure that appears at the end of the cell that made it, unless it was shown before."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        FigureCanvasAgg(self)
        self._shown = False
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        if not hasattr(shell, "kernel") or shell is None:
            return

        def show_if_unseen(result: Any) -> None:
            shell.events.unregister("post_run_cell", show_if_unseen)
            if not self._shown and getattr(result, "success", False):
                self._ipython_display_()

        shell.events.register("post_run_cell", show_if_unseen)

    def _ipython_display_(self) -> None:
        from IPython.display import publish_display_data

        bundle = {"image/png": png(self), "text/plain": repr(self)}
        publish_display_data(bundle, {"image/png": {"width": WIDTH}})
