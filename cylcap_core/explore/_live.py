"""The view of an explorer in a notebook: a plain picture and caption, which widgets redraw.

The picture is an ordinary output, so it is saved and exported in the state that the reader left it.
"""

import html
import math
import uuid
from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets

from cylcap_core import _outputs, _widgets
from cylcap_core._figure import WIDTH
from cylcap_core._markup import literal, markdown, unicode_html
from cylcap_core._outputs import Caption, Output, replaceable
from cylcap_core.explore._controls import Choice, Controls, Slider, starting_values
from cylcap_core.explore._page import png
from cylcap_core.explore._stage import Frame, Stage

_STEPS = 1000


def still(
    frame: Frame, controls: Controls, values: Mapping[str, Any], caption: Caption
) -> tuple[Output, Output]:
    """Return one state's picture, and its read-out and caption."""
    settings = ", ".join(f"{c._label}: {c._text(values[name])}" for name, c in controls.items())
    lines = [f"**{literal(line.strip())}**" for line in frame.readout.splitlines() if line.strip()]
    lines.append(caption.as_markdown())
    words = "\n\n".join(lines) + f" ({markdown(settings)})"
    picture = _outputs.picture(png(frame), caption.alt, f"Explorer: {caption.text}")
    return picture, Output({"text/markdown": words, "text/plain": frame.readout})


def live(stage: Stage, first: Frame, controls: Controls, caption: Caption) -> list[Output]:
    """Return the outputs of the picture, of a row for each control, and of the words below."""
    inputs = {name: _input(control) for name, control in controls.items()}
    status, key = widgets.HTML(), uuid.uuid4().hex
    rows = [_row(controls[name], widget) for name, widget in inputs.items()]
    box = widgets.VBox([*rows, status], layout={"max_width": f"{WIDTH}px"})

    def redraw(_: object) -> None:
        values = {name: widget.value for name, widget in inputs.items()}
        try:
            frame = stage.frame(values)
        except Exception as error:  # JupyterLab would hide it in the log and show a stale picture
            status.value = html.escape(f"Not redrawn. {type(error).__name__}: {error}")
            return
        status.value = ""
        for output in replaceable(still(frame, controls, values, caption), key):
            output.publish(update=True)

    for widget in inputs.values():
        widget.observe(redraw, "value")
    picture, words = replaceable(still(first, controls, starting_values(controls), caption), key)
    return [picture, *_widgets.outputs(box), words]


def _input(control: Slider | Choice) -> Any:
    start, low, high = (control._stops[index] for index in (control._start, 0, -1))
    if isinstance(control, Choice):
        options = list(zip(control._texts, control._stops, strict=True))
        return widgets.ToggleButtons(options=options, style={"button_width": "auto"})
    common = {"value": start, "readout": False, "layout": {"flex": "1"}}
    if control._whole:
        return widgets.IntSlider(min=low, max=high, **common)
    if control._log:
        low, start, high = map(math.log10, (low, start, high))
    step = (high - low) / _STEPS
    if start > low:  # the browser moves the handle to a whole number of steps from the left end
        step = (start - low) / math.ceil((start - low) / step)
    slider = widgets.FloatLogSlider if control._log else widgets.FloatSlider
    return slider(min=low, max=high, step=step, **common)


def _row(control: Slider | Choice, widget: Any) -> Any:
    parts = [widgets.HTML(unicode_html(control._label), layout={"min_width": "25%"}), widget]
    if isinstance(control, Slider):
        parts.append(widgets.Label(layout={"width": "7em"}))
        widgets.dlink((widget, "value"), (parts[-1], "value"), control._text)
    return widgets.HBox(parts)
