"""Choosing between an explorer's two views, and displaying it."""

import math
from collections.abc import Callable

from matplotlib.figure import Figure

from cylcap_core import _outputs
from cylcap_core._figure import mark_shown
from cylcap_core._markup import require_text
from cylcap_core._namespace import frozen
from cylcap_core.explore import _page
from cylcap_core.explore._controls import Choice, Slider, starting_values
from cylcap_core.explore._live import live, still
from cylcap_core.explore._stage import Stage

_MAX_STATES = 500


def explore(
    fig: Figure,
    draw: Callable[..., str | None],
    /,
    *,
    caption: str,
    alt: str,
    precompute: bool = False,
    **controls: Slider | Choice | str,
) -> None:
    """Display a figure with controls in a notebook.

    Parameters
    ----------
    fig : Figure
        From ``plots.figure``, with all that stays still already on it: limits, scales, labels,
        fixed curves. The limits are frozen as they are, so that the axes never jump.
    draw : callable
        Takes one keyword argument for each control and adds that state's curves, text or legend
        to the axes of ``fig``. They are removed again afterwards. It may return a line of plain
        text (no TeX), which is shown under the controls. It goes on seeing the values that the
        notebook's names have now, whatever later cells do to them.
    caption : str
        May hold ``$maths$``.
    alt : str
        What the figure shows, in plain words, for a reader who cannot see it.
    precompute : bool
        Draw every combination of the controls' stops (at most 500) now, for a page that has no
        kernel. Otherwise show live widgets. ``cylcap book`` does so without being asked.
    **controls : Slider or Choice
        Named as the arguments of ``draw``. Among them may stand a ``label`` and a ``number``
        that are text, as for ``plots.show``.

    Examples
    --------
    >>> import numpy as np
    >>> import cylcap_core as cc
    >>> from cylcap_core import plots
    >>> from cylcap_core.explore import Slider, explore
    >>> gaps = np.geomspace(0.01, 1, 30)
    >>> fig, ax = plots.figure()
    >>> _ = ax.set(xscale="log", xlim=(0.01, 1), ylim=(1, 3), xlabel="gap", ylabel="C / C0")
    >>> def draw(thickness):
    ...     ratio = 4 * gaps * cc.pair(gaps, thickness=thickness).capacitance
    ...     ax.plot(gaps, ratio, color=plots.BLUE)
    ...     return f"At most {ratio.max():.2f} times the parallel-plate value."
    >>> explore(fig, draw, thickness=Slider("thickness", [0.01, 0.1, 0.3], log=True),
    ...         caption="The excess.", alt="A curve that rises with the gap.", precompute=True)
    Explorer: The excess.
    """
    require_text(caption=caption, alt=alt)
    inputs, names = _sorted(controls)
    states = math.prod(len(control._stops) for control in inputs.values())
    if states > _MAX_STATES:
        raise ValueError(f"the controls have {states} combinations; the limit is {_MAX_STATES}")

    mark_shown(fig)
    stage, start = Stage(fig, frozen(draw)), starting_values(inputs)
    first, words = stage.frame(start), _outputs.Caption(caption, alt, **names)
    if _outputs.building():
        page = _page.interactive(stage, first, inputs, words)
        _outputs.publish_figure(still(first, inputs, start, words), words, page)
    elif precompute:
        picture, _ = still(first, inputs, start, words)
        page = _page.interactive(stage, first, inputs, words)
        picture._replace(data={**picture.data, "text/html": page}).publish()
    else:
        _outputs.publish_figure(live(stage, first, inputs, words), words)


def _sorted(
    keywords: dict[str, Slider | Choice | str],
) -> tuple[dict[str, Slider | Choice], dict[str, str]]:
    """Tell the controls from the figure's label and number; a control may have either name."""
    inputs, names = {}, {}
    for name, value in keywords.items():
        if isinstance(value, Slider | Choice):
            inputs[name] = value
        elif name in ("label", "number") and isinstance(value, str):
            names[name] = value
        else:
            raise ValueError(f"{name} must be a Slider or a Choice, not {value!r}")
    if not inputs:
        raise ValueError("an explorer needs at least one Slider or Choice")
    return inputs, names
