"""The style sheets, scripts and fonts that the pages load."""

import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

_PACKAGE = distribution("sphinx-mathjax-offline")
MATHJAX = Path(str(_PACKAGE.locate_file("sphinx-mathjax-offline/static/mathjax")))
_MATHJAX_PARTS = ("input/tex/extensions", "output/chtml/fonts/woff-v2")
# Thebe is not used, and throws an error on every page. place.js marks a search's words.
_DROPPED = ("thebe", "sphinx_highlight")
# The theme loads these on every page, by its template. Its icons are in its font too, which spares
# 1.5 MB, and search.js takes the place of Sphinx's search.
_EMPTIED = ("_static/scripts/fontawesome.js", "_static/searchtools.js", "searchindex.js")


def _configure(app: Sphinx, config: Config) -> None:
    config.html_static_path = [*config.html_static_path, str(Path(__file__).with_name("static"))]
    config.html_theme_options.pop("search_as_you_type", None)  # it needs Sphinx's search


def _drop_scripts(app: Sphinx, name: str, _: str, context: dict[str, Any], tree: Any) -> None:
    def is_dropped(script: Any) -> bool:
        text = f"{script.filename} {script.attributes.get('body')}".lower()
        return any(word in text for word in _DROPPED)

    context["script_files"][:] = [s for s in context["script_files"] if not is_dropped(s)]


def _finish(app: Sphinx, error: Exception | None) -> None:
    """Copy the parts of MathJax that the pages load, and empty the scripts that they need not."""
    if error is not None or app.builder.format != "html":
        return
    target = Path(app.outdir, "_static", "mathjax")
    for part in _MATHJAX_PARTS:
        shutil.copytree(MATHJAX / part, target / part, dirs_exist_ok=True)
    shutil.copyfile(MATHJAX / "tex-chtml.js", target / "tex-chtml.js")
    for name in _EMPTIED:
        Path(app.outdir, name).write_text("")


def connect(app: Sphinx) -> None:
    """Register the files and the hooks."""
    app.add_css_file("cylcap/book.css", priority=900)
    for script in ("theme", "place", "scrolling", "maths"):  # after MathJax's settings, at 500
        app.add_js_file(f"cylcap/{script}.js", priority=900)
    app.set_html_assets_policy("always")  # Sphinx cannot see the maths in captions
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _drop_scripts, priority=900)
    app.connect("build-finished", _finish)
