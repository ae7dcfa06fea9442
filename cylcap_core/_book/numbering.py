"""The numbers of equations, figures and tables, and the links that quote them.

Each numbered thing has a label that never changes, and a number that is written out in the source,
so that a notebook reads in JupyterLab as it does in the book. This module keeps the two in step.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from cylcap_core._book import markdown, notebooks
from cylcap_core._book.sources import BookError, chapter_number

Numbers = Mapping[Path, Mapping[str, str]]  # for each page, the number of each label

_LABEL = r"(?P<label>(?P<kind>eq|fig|tab)-[a-z0-9-]+)"
CODE = r"(?P<code>^(?P<fence>`{3,})(?s:.*?)^(?P=fence)|`[^`\n]+`)"
ANCHOR = re.compile(rf'{CODE}|<a id="{_LABEL}"></a>', re.MULTILINE)
LINK = re.compile(
    rf"{CODE}|\[(?P<text>[^\[\]]*)\]\((?P<page>[^()#\s:]*)#(?P<label>[\w-]+)\)", re.MULTILINE
)
_DEFINITIONS = {
    "markdown": re.compile(
        rf'<a id="{_LABEL}"></a>\s*(?:\$\$[^$]*?\\tag\{{|\*\*Table )(?P<number>\w+(?:\.\d+)?)'
    ),
    "code": re.compile(rf'label="{_LABEL}",\s*number="(?P<number>[^"]*)'),
}
_QUOTED = re.compile(r"\b(?:(?:\d+|[A-Z])\.\d+|0)\b(?=\)?$)")


def is_label(name: str) -> bool:
    """Say whether an anchor is that of an equation, a figure or a table."""
    return re.fullmatch(_LABEL, name) is not None


def numbers(page: Path) -> dict[str, str]:
    """Return the number that is due to each label of a page."""
    found: dict[str, str] = {}
    counts: Counter[str] = Counter()
    chapter = chapter_number(page)
    for cell in notebooks.read(page).cells if page.suffix == ".ipynb" and chapter else []:
        for match in _DEFINITIONS.get(cell.cell_type, re.compile("(?!)")).finditer(cell.source):
            if match["label"] in found:
                raise BookError(f"{page.name} uses the label {match['label']} twice")
            counts[match["kind"]] += 1
            found[match["label"]] = f"{chapter}.{counts[match['kind']]}"
    return found


def _renumbered(
    text: str, kind: str, page: Path, known: Numbers, unknown: Callable[[str], None]
) -> str:
    def definition(match: re.Match[str]) -> str:
        due = known[page].get(match["label"], match["number"])
        return match[0].removesuffix(match["number"]) + due

    def reference(match: re.Match[str]) -> str:
        if match["code"] or not is_label(match["label"]):
            return match[0]
        due = known.get(markdown.linked_file(page, match["page"]), {}).get(match["label"])
        if due is None:
            unknown(f"{page.name} links to {match['page']}#{match['label']}, which does not exist")
            return match[0]
        return f"[{_QUOTED.sub(due, match['text'])}]({match['page']}#{match['label']})"

    if kind in _DEFINITIONS:
        text = _DEFINITIONS[kind].sub(definition, text)
    return LINK.sub(reference, text) if kind == "markdown" else text


def corrections(pages: Iterable[Path], unknown: Callable[[str], None]) -> dict[Path, str]:
    """Return the right text of each page whose numbers are out of date.

    `unknown` is told of each link to a label that does not exist.
    """
    known = {page.resolve(): numbers(page) for page in pages}
    corrected = {}
    for page in known:
        renumbered = partial(_renumbered, page=page, known=known, unknown=unknown)
        if page.suffix == ".ipynb":
            notebook = notebooks.read(page)
            before = [cell.source for cell in notebook.cells]
            for cell in notebook.cells:
                cell.source = renumbered(cell.source, cell.cell_type)
            if before != [cell.source for cell in notebook.cells]:
                corrected[page] = notebooks.text(notebook)
        elif (text := renumbered(written := page.read_text("utf-8"), "markdown")) != written:
            corrected[page] = text
    return corrected
