"""The Sphinx extension that ``_config.yml`` loads.

It puts each notebook's executed edition in place of its source, so a plain ``jupyter-book build``
gives the same book as ``cylcap book``, and it offers the reader's edition for download.
"""

import glob
import itertools
import json
import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from cylcap_core._book import downloads, execute, headings, links, notebooks, sources
from cylcap_core._book.calculator.page import calculator_html
from cylcap_core._book.calculator.tables import PARTS
from cylcap_core._book.sources import PACKAGE, BookError
from cylcap_core._book.sphinx import assets, docstrings, incremental, search, typography
from cylcap_core.explore._sandbox.page import sandbox_html

_PICTURE = re.compile(r"base64,[A-Za-z0-9+/=]{200,}")


class _NotebookError(SphinxError):
    category = "Notebook error"


class _Calculator(SphinxDirective):
    """The calculator, with coefficients that the solver has computed for this build."""

    def run(self) -> list[nodes.Node]:
        tables: dict[str, Any] = {}
        for part in PARTS:
            tables |= json.loads(execute.table(_results(self.env), part).read_text("utf-8"))
        _depend_on_library(self.env)
        return [nodes.raw("", calculator_html(tables), format="html")]


class _Sandbox(SphinxDirective):
    """The sandbox, with every preset."""

    def run(self) -> list[nodes.Node]:
        _depend_on_library(self.env)
        return [nodes.raw("", sandbox_html(), format="html")]


def _depend_on_library(env: BuildEnvironment) -> None:
    """Have a plain Jupyter Book compute the current page again whenever the library changes."""
    for pattern in () if sources.RESULTS in os.environ else ("py", "js", "css", "html", "csv"):
        for path in PACKAGE.rglob(f"*.{pattern}"):
            env.note_dependency(str(path))


def _results(env: BuildEnvironment) -> Path:
    return Path(os.environ.get(sources.RESULTS) or Path(env.doctreedir) / "results")


def _choose_pages(app: Sphinx, config: Config) -> None:
    """Read only what the contents list. Jupyter Book's own way fails on a path with brackets."""
    if config.external_toc_exclude_missing:
        pages = (page.relative_to(app.srcdir) for page in sources.pages(Path(app.srcdir)))
        config.include_patterns = [glob.escape(page.as_posix()) for page in pages]


def _run(app: Sphinx, env: BuildEnvironment, names: list[str]) -> None:
    pages = [Path(env.doc2path(name)) for name in names]
    # A notebook in MyST Markdown is about to be replaced by its executed edition, which is JSON.
    for page in filter(sources.is_notebook, pages):
        vars(env)["mystnb_config"].custom_formats[str(page)] = (notebooks.parse, {}, False)
    if sources.RESULTS not in os.environ:
        try:
            links.check([Path(env.doc2path(name)) for name in env.found_docs])
            report = logging.getLogger(__name__).info
            execute.compute(pages, Path(app.srcdir), _results(env), report)
        except BookError as error:
            raise _NotebookError(str(error)) from None


def _executed(app: Sphinx, page: Path) -> str:
    return execute.executed(_results(app.env), page.relative_to(app.srcdir)).read_text("utf-8")


def _restore_pictures(app: Sphinx, name: str, _: str, context: dict[str, Any], tree: Any) -> None:
    if "base64,cylcap-" in context.get("body", ""):
        pictures = _PICTURE.findall(_executed(app, Path(app.env.doc2path(name))))
        context["body"] = re.sub(
            r"base64,cylcap-(\d+)", lambda match: pictures[int(match[1])], context["body"]
        )


def _substitute(app: Sphinx, name: str, source: list[str]) -> None:
    page = Path(app.env.doc2path(name))
    if sources.is_notebook(page):
        # Sphinx would keep four copies of every picture, so it gets a number in place of each.
        numbers = itertools.count()
        light = _PICTURE.sub(lambda _: f"base64,cylcap-{next(numbers)}", _executed(app, page))
        edition = notebooks.for_book(notebooks.parse(light), name)
        for cell in edition.cells:
            if cell.cell_type == "markdown":
                cell.source = links.for_site(cell.source, page)
        source[0] = notebooks.text(edition)
        _depend_on_library(app.env)
    else:
        source[0] = links.for_site(source[0], page)


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    app.add_directive("calculator", _Calculator)
    app.add_directive("sandbox", _Sandbox)
    app.connect("config-inited", _choose_pages, priority=950)
    app.connect("env-before-read-docs", _run)
    downloads.connect(app, _executed)
    app.connect("source-read", _substitute)
    app.connect("html-page-context", _restore_pictures, priority=900)
    for part in (assets, docstrings, headings, incremental, search, typography):
        part.connect(app)
    return {"parallel_read_safe": True}
