"""A chapter's cells as HTML that needs no other file, and the items that they cite."""

import base64
import html
import mimetypes
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from bs4 import BeautifulSoup
from nbformat import NotebookNode

from cylcap_core._book import markdown, notebooks, numbering, sources
from cylcap_core._book.sources import BookError

_FOLDED = {"hide-input", "hide-cell", "remove-input"}
_SILENT = {"hide-cell", "remove-output"}


class Item(NamedTuple):
    """An equation, a figure or a table."""

    page: Path
    label: str

    @property
    def anchor(self) -> str:
        """Its address on a sheet, where two chapters may have used the same label."""
        return f"{self.label}-{sources.chapter_number(self.page)}"


def cited(page: Path, texts: Iterable[str]) -> Iterator[Item]:
    """Yield the items that these texts of a chapter link to."""
    for _, file, anchor in markdown.local_links(page, texts):
        if numbering.is_label(anchor):
            yield Item(file, anchor)


def definition(item: Item, notebook: NotebookNode) -> NotebookNode:
    """Return the cell that holds or draws an item."""
    for cell in notebook.cells:
        if re.search(rf'(<a id|\blabel)="{item.label}"', cell.source):
            return cell  # type: ignore[no-any-return]
    raise BookError(f"{item.page.name} has no {item.label}; run 'cylcap renumber'")


def shown(item: Item, notebook: NotebookNode) -> str:
    """Return an item alone, with its number."""
    cell = definition(item, notebook)
    if cell.cell_type == "code":
        outputs = [_output(o, item.page) for o in notebooks.seen([cell], "site")[0].outputs]
        if drawn := [output for output in outputs if f'id="{item.anchor}"' in output]:
            return "".join(drawn)
        raise BookError(f"an exercise cites {item.label}, which {item.page.name} never shows")
    after = cell.source.partition(f'<a id="{item.label}"></a>')[2].lstrip()
    # An equation runs to its closing dollars, and a table is a caption and the rows below it.
    match = re.match(r"\$\$.*?\$\$|.*?\n\|.*?(?=\n\s*\n|\Z)", after, re.DOTALL)
    body = prose(match[0] if match else after, item.page)
    return f'<div id="{item.anchor}">{body}</div>'


def solution(cells: list[NotebookNode], page: Path) -> str:
    """Return a solution with its code and what that gave, but without its checks."""
    parts = []
    for cell in notebooks.seen(cells, "site"):
        marks = set(notebooks.tags(cell))
        if cell.cell_type == "markdown":
            parts.append(prose(cell.source, page, cell.get("attachments")))
        elif cell.cell_type == "code":
            if not marks & _FOLDED:
                parts.append(f'<pre class="code">{html.escape(cell.source)}</pre>')
            if not marks & _SILENT:
                parts += [_output(output, page) for output in cell.outputs]
    return "".join(parts)


def _output(output: NotebookNode, page: Path) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    if "text/html" in data:
        return _for_paper(data["text/html"], page)
    if "image/png" in data:
        return f'<img alt="" src="data:image/png;base64,{data["image/png"]}">'
    if written := data.get("text/markdown") or data.get("text/latex"):
        return prose(written, page)
    return f"<pre>{html.escape(data.get('text/plain', ''))}</pre>"


def prose(text: str, page: Path, attachments: Any = None) -> str:
    """Return Markdown as HTML."""
    text = re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", text)
    soup = BeautifulSoup(markdown.parser().render(text), "html.parser")
    for formula in soup.select(".math"):
        tex = formula.get_text()
        formula.string = rf"\[{tex}\]" if formula.name == "div" else rf"\({tex}\)"
    return _for_paper(str(soup), page, attachments)


def _for_paper(fragment: str, page: Path, attachments: Any = None) -> str:
    """Open the folds, stop the explorers, and keep what a fragment needs inside the sheet."""
    soup = BeautifulSoup(fragment, "html.parser")
    for unwanted in soup.select(
        "script, iframe, .cylcap-control label:not(:has([checked])), .cylcap-control input"
    ):
        unwanted.extract()
    for fold in soup.select("details"):
        fold["open"] = ""
    for tag in soup.select("[id]"):
        if numbering.is_label(label := str(tag["id"])):
            tag["id"] = Item(page, label).anchor
    for link in soup.select("a[href]"):
        if markdown.target(page, str(link["href"])):
            link.unwrap()
    for picture in soup.select("img[src]"):
        picture["src"] = _embedded(str(picture["src"]), page, attachments or {})
    return str(soup)


def _embedded(address: str, page: Path, attachments: Any) -> str:
    if attached := attachments.get(address.removeprefix("attachment:")):
        return "data:{};base64,{}".format(*next(iter(attached.items())))
    if found := markdown.target(page, address):
        content = base64.b64encode(found[0].read_bytes()).decode()
        return f"data:{mimetypes.guess_type(found[0])[0]};base64,{content}"
    return address
