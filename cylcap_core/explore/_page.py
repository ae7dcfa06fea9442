"""The view of an explorer that needs no kernel: pictures, range inputs and a short script."""

import base64
import hashlib
import html
import io
import itertools
import json
from importlib.resources import files
from typing import Any

import numpy as np
from PIL import Image

from cylcap_core._markup import anchor, rich_text
from cylcap_core._outputs import Caption
from cylcap_core.explore._controls import Controls, Slider
from cylcap_core.explore._stage import Frame, Pixels, Stage


def _encoded(picture: Image.Image, kind: str, **options: Any) -> str:
    """Return a picture's file in base 64."""
    buffer = io.BytesIO()
    picture.save(buffer, kind, **options)
    return base64.b64encode(buffer.getvalue()).decode()


def _background(pixels: Pixels) -> str:
    """Return an img element that holds the axes, encoded quickly and without loss."""
    webp = _encoded(Image.fromarray(pixels), "webp", lossless=True, method=0, quality=50)
    height, width = pixels.shape[:2]
    return (
        f'<img alt="" width="{width}" height="{height}" decoding="sync" '
        f'style="width:100%;height:auto" src="data:image/webp;base64,{webp}">'
    )


def _overlay(pixels: Pixels, base: Pixels) -> str:
    """Return the address of a picture that is transparent wherever it matches the base."""
    words = pixels.view(np.uint32).ravel()
    where = np.flatnonzero(words != base.view(np.uint32).ravel())
    indices, palette = np.zeros(words.size, np.uint8), bytes(4)
    if where.size:
        # With a palette the file is half the size, and is written several times faster. Only rare
        # colours, on the edges of lines, are rounded: the eye would see a change in a flat area.
        changed = words[where]
        colours, counts = np.unique(changed[::3], return_counts=True)
        common = np.sort(colours[np.argsort(counts)[-32:]])
        place = np.searchsorted(common, changed).clip(max=len(common) - 1)
        strip = Image.fromarray(changed.view(np.uint8).reshape(1, -1, 4))
        rounded = strip.quantize(96, Image.Quantize.FASTOCTREE)
        rare = len(common) + np.asarray(rounded).ravel()
        indices[where] = 1 + np.where(common[place] == changed, place, rare)
        palette += common.tobytes() + bytes(rounded.getpalette("RGBA") or [])[: 4 * 96]
    picture = Image.fromarray(indices.reshape(pixels.shape[:2]))
    picture.putpalette(palette, "RGBA")
    return f"data:image/png;base64,{_encoded(picture, 'png')}"


def png(frame: Frame) -> str:
    """Return a state as a PNG in base 64, the form that every export keeps."""
    return _encoded(Image.fromarray(frame.pixels), "png", compress_level=3)


def interactive(stage: Stage, first: Frame, controls: Controls, caption: Caption) -> str:
    """Draw every state, and return a self-contained figure that switches between them."""
    base = stage.background
    pictures: dict[str, int] = {}
    states: list[tuple[int, str]] = []
    for values in itertools.product(*(control._stops for control in controls.values())):
        frame = stage.frame(dict(zip(controls, values, strict=True)))
        picture = _overlay(frame.pixels, base)
        states.append((pictures.setdefault(picture, len(pictures)), frame.readout))
    data: dict[str, Any] = {
        "texts": [control._texts for control in controls.values()],
        "pictures": list(pictures),
        "states": states,
    }
    payload = json.dumps(data).replace("<", r"\u003c")
    assets = files(__package__)
    return (
        f'<figure class="cylcap-explorer"{anchor(caption.label)}>'
        f"<style>{(assets / 'page.css').read_text('utf-8')}</style>"
        f'<div class="cylcap-stage">{_background(base)}'
        f'<img class="cylcap-frame" alt="{html.escape(caption.alt)}" '
        f'src="{_overlay(first.pixels, base)}"></div>'
        f'<form class="cylcap-controls" autocomplete="off">{_rows(controls, caption)}</form>'
        f'<p class="cylcap-readout" aria-live="polite">{html.escape(first.readout)}</p>'
        f'<script type="application/json">{payload}</script>'
        f"<script>{(assets / 'page.js').read_text('utf-8')}</script>"
        f"{caption.as_html()}</figure>"
    )


def _rows(controls: Controls, caption: Caption) -> str:
    """Return one row for each control. They stay disabled until the script has run."""
    rows = []
    for name, control in controls.items():
        key = f"cylcap-{hashlib.sha256(repr((name, control, caption)).encode()).hexdigest()[:12]}"
        if isinstance(control, Slider):
            inputs = (
                f'<input type="range" aria-labelledby="{key}" min="0" '
                f'max="{len(control._stops) - 1}" value="{control._start}" disabled>'
                f"<output>{html.escape(control._texts[control._start])}</output>"
            )
        else:
            buttons = "".join(
                f'<label><input type="radio" name="{key}" value="{index}" disabled'
                f"{' checked' if index == control._start else ''}> {html.escape(text)}</label>"
                for index, text in enumerate(control._texts)
            )
            inputs = f'<span role="radiogroup" aria-labelledby="{key}">{buttons}</span>'
        label = f'<span id="{key}">{rich_text(control._label)}</span>'
        rows.append(f'<div class="cylcap-control">{label}{inputs}</div>')
    return "".join(rows)
