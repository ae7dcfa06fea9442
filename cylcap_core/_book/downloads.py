"""What a reader takes away from the site: each page's source or notebook, and the library."""

import json
import os
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from cylcap_core._book import notebooks, repository, sources, wheel

_ICONS = {"Colab": "logo_colab.png", "Binder": "logo_binder.svg"}
_SCRIPT = "cylcap-downloads.js"

Executed = Callable[[Sphinx, Path], str]


def _for_students() -> bool:
    """Say whether the site must neither hold the solutions nor lead to a repository that does."""
    return bool(os.environ.get(sources.STUDENTS))


def _offer_notebook(
    executed: Executed, app: Sphinx, name: str, _: str, context: dict[str, Any], tree: Any
) -> None:
    """Write the reader's edition of a notebook, and add the buttons that open it on the web."""
    page = Path(app.env.doc2path(name))
    if name not in app.env.found_docs or not sources.is_notebook(page):
        return
    address = os.environ.get(sources.ADDRESS)
    home = None if _for_students() else repository.configured(Path(app.srcdir), address)
    ran = notebooks.parse(executed(app, page))
    setup, chapter = repository.setup_code(home), sources.chapter_number(page)
    edition = notebooks.for_lab(ran, solutions=True, setup=setup, chapter=chapter)
    target = Path(app.outdir) / "_sources" / f"{name}.ipynb"
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(notebooks.text(edition), "utf-8")
    context.update(sourcename=f"{name}.ipynb", page_source_suffix=".ipynb")
    if home:
        buttons = [
            {"type": "link", "text": service, "tooltip": f"Open on {service}", "url": address}
            | {"icon": f"_static/images/{_ICONS[service]}"}
            for service, address in home.launchers(f"{name}.ipynb").items()
        ]
        group = {"type": "group", "tooltip": "Run this notebook", "icon": "fas fa-rocket"}
        context["header_buttons"].append(group | {"buttons": buttons, "label": "launch-buttons"})


def _finish_buttons(app: Sphinx, name: str, _: str, context: dict[str, Any], tree: Any) -> None:
    """Add the library to the downloads, and stop Sphinx copying a source over its edition."""
    if context.get("page_source_suffix") == ".ipynb":
        context["sourcename"] = ""
    for group in context.get("header_buttons", []):
        if group.get("label") == "download-buttons":
            button = {"type": "link", "text": ".whl", "tooltip": "Download the library"}
            address = context["pathto"](wheel.NAME, 1)
            group["buttons"].append(button | {"url": address, "icon": "fab fa-python"})


def _write_files(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    site = Path(app.outdir)
    (site / wheel.NAME).write_bytes(wheel.packed(solutions=not _for_students()))
    shutil.copyfile(Path(__file__).with_name("downloads.js"), site / "_static" / _SCRIPT)
    for path in list(site.glob("_sources/**/*")):
        if path.is_file() and path.suffix != ".js":
            script = f"document.currentScript.dataset.text = {json.dumps(path.read_text('utf-8'))};"
            path.with_name(f"{path.name}.js").write_text(script, "utf-8")


def connect(app: Sphinx, executed: Executed) -> None:
    """Register the hooks. `executed` gives the text of a notebook that has been run."""
    app.add_js_file(_SCRIPT, loading_method="defer")
    # The theme makes its download button between these two.
    app.connect("html-page-context", partial(_offer_notebook, executed))
    app.connect("html-page-context", _finish_buttons, priority=900)
    app.connect("build-finished", _write_files)
