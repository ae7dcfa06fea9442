"""Reading a page's Markdown without Sphinx."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from cylcap_core._book import notebooks


@cache
def parser() -> MarkdownIt:
    """Return a parser for the Markdown that chapters use: CommonMark, tables and maths."""
    return MarkdownIt("commonmark").enable("table").use(dollarmath_plugin)


def texts(page: Path) -> list[str]:
    """Return the Markdown of a page: all of it, or that of each of a notebook's text cells."""
    if page.suffix != ".ipynb":
        return [page.read_text("utf-8")]
    return [cell.source for cell in notebooks.read(page).cells if cell.cell_type == "markdown"]


def linked_file(page: Path, path: str) -> Path:
    """Return the file that a link on `page` leads to; `path` is its address up to any "#"."""
    return (page.parent / unquote(path) if path else page).resolve()


def target(page: Path, address: str) -> tuple[Path, str] | None:
    """Return the file and the anchor that an address on `page` means, unless it is on the web."""
    parts = urlsplit(address)
    if parts.scheme or parts.netloc or parts.path.startswith("/"):
        return None
    return linked_file(page, parts.path), unquote(parts.fragment)


def local_links(page: Path, texts: Iterable[str]) -> Iterator[tuple[str, Path, str]]:
    """Yield the address, the file and the anchor of each link and picture in texts of `page`."""
    blocks = (block for text in texts for block in parser().parse(text))
    for token in (token for block in blocks for token in block.children or []):
        address = str(token.attrs.get("href") or token.attrs.get("src") or "")
        if address and (found := target(page, address)):
            yield unquote(address), *found
