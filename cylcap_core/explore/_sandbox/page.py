"""Putting the sandbox on a page."""

import dataclasses
import html
import json
import re
from importlib.resources import files

from cylcap_core import _outputs
from cylcap_core._figure import png
from cylcap_core._markup import anchor, require_text
from cylcap_core.explore._sandbox.presets import PRESETS
from cylcap_core.explore._sandbox.still import still

_SCRIPTS = ("scene", "mesh", "solver", "readings", "python", "drawing", "controls")


def sandbox(preset: str, *, caption: str, alt: str, label: str = "", number: str = "") -> None:
    """Display a scene whose bodies the reader can drag, with its field and its true numbers.

    It is live in the built book. In a notebook and in print, a still figure stands in for it.

    Parameters
    ----------
    preset : str
        About an axis: "discs", "image" or "sphere". In cross-section: "coax", "wires", "cage",
        "slab" or "rod". The book's page on the sandbox describes them.
    caption, alt, label, number : str
        As for ``plots.show``.

    Examples
    --------
    >>> from cylcap_core.explore import sandbox
    >>> sandbox("coax", caption="A coaxial cable.", alt="Circles between a core and its shield.")
    Figure: A coaxial cable.
    """
    require_text(caption=caption, alt=alt)
    if not isinstance(preset, str) or preset not in PRESETS:
        raise ValueError(f"preset must be one of {', '.join(PRESETS)}; got {preset!r:.60}")
    picture = png(still(PRESETS[preset].scene))
    words = _outputs.Caption(caption, alt, label, number)
    page = _figure(live(preset), picture, alt, words.as_html(), label)
    _outputs.publish_picture(picture, words, page)


def sandbox_html() -> str:
    """Return the sandbox of its own page, which offers every preset and keeps the address."""
    words = (
        '<figcaption class="sandbox-still">The preset “discs”, with equipotentials in orange and '
        "the field in grey. On a screen, with JavaScript, its bodies can be dragged.</figcaption>"
    )
    alt = "Two discs seen edge on. The field is uniform between them, and bulges out at the rim."
    return _figure(live("discs", whole=True), png(still(PRESETS["discs"].scene)), alt, words, "")


def live(preset: str, *, whole: bool = False) -> str:
    """Return the style, the form and the script. They need no other file."""
    offered = PRESETS if whole else {preset: PRESETS[preset]}
    data = {}
    for name, (_, question, scene) in offered.items():
        extras = {"preset": name, "probe": dict(zip("xy", scene.probe, strict=True))}
        data[name] = {"question": question, "scene": dataclasses.asdict(scene) | extras}
    options = "".join(f'<option value="{name}">{p.title}</option>' for name, p in offered.items())
    form = _read("page.html").replace("<!-- presets -->", options)
    # A page that is opened from a folder cannot load modules, so they are joined into one script.
    script = "".join(_read(f"{name}.js") for name in _SCRIPTS)
    script = re.sub(r"^import [^;]*;\n|^export ", "", script, flags=re.MULTILINE)
    return (
        f"<style>{_read('page.css')}</style>"
        f'<form autocomplete="off" data-preset="{preset}"{" data-address" * whole} '
        f'data-presets="{html.escape(json.dumps(data))}">'
        f"{form if whole else form.replace(' open>', '>')}</form>"
        f'<script>(() => {{\n"use strict";\n{script}}})();</script>'
    )


def _read(name: str) -> str:
    return (files("cylcap_core.explore._sandbox") / name).read_text("utf-8")


def _figure(form: str, picture: str, alt: str, caption: str, label: str) -> str:
    return (
        f'<figure class="cylcap-figure cylcap-sandbox"{anchor(label)}>'
        f'<img class="sandbox-still" style="width:100%" alt="{html.escape(alt)}" '
        f'src="data:image/png;base64,{picture}">{form}{caption}</figure>'
    )
