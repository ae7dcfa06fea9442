"""The index for the search page: the text of every section, as a reader sees it.

Sphinx's own index knows only which pages hold a word, and fetches them for its excerpts, which a
browser refuses to do from a folder.
"""

import json
import re
from dataclasses import asdict, dataclass, field
from html.parser import HTMLParser
from itertools import pairwise
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

_INDEX = "cylcap/sections.js"

# A place that lists or corrects things ranks below the one that explains them.
_MINOR_PAGE = re.compile(r"checking_the_paper$|paper_index$|bibliography$|(^|/)api$")
_MINOR_HEADINGS = {"Summary", "Further reading", "Exercises"}
_MINOR, _MANUAL = 0.4, 0.8

_ENTRIES = {"sig-object", "exercise", "solution"}  # classes of what is found apart from its section
_REPEATED = {"exercise-content", "solution-content"}  # sphinx-exercise gives these ids many times
_HEADINGS = {f"h{level}" for level in range(1, 7)}
_PASSAGES = _HEADINGS | {"p", "li", "dt", "dd", "pre", "tr", "figcaption", "summary"}
_UNSEEN_TAGS = {"script", "style", "svg", "form"}
_UNSEEN_CLASSES = {"headerlink", "toctree-wrapper", "cylcap-readout"}
_FORMULA = "\ue000{}\ue001"  # two private characters, which search.js looks for
_COLOURING = re.compile(r'<span class="[a-z][a-z12]{0,2}">([^<]*)</span>')


@dataclass
class PageSection:
    """The text under one heading, an exercise, a solution, or the entry of a function or class."""

    anchor: str
    heading: str = ""
    weight: float = 1
    passages: list[str] = field(default_factory=list)


class _Reader(HTMLParser):
    """Cuts a page's body into sections and passages, without its displays and its folded code."""

    def __init__(self) -> None:
        super().__init__()
        self.sections: list[PageSection] = []
        self._open: list[tuple[str, PageSection | None]] = []  # elements, and their sections
        self._unseen = self._formula = 0  # the depth at which each began, if it has
        self._text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        named = dict(attrs)
        classes = set((named.get("class") or "").split())
        section = self._open[-1][1] if self._open else None
        if tag in _PASSAGES or tag == "section":
            self._end_passage()
        elif tag in ("td", "th", "br"):
            self._text.append(" ")
        anchor = named.get("id")
        if (tag == "section" or classes & _ENTRIES) and anchor and anchor not in _REPEATED:
            section = PageSection(anchor, weight=1 if tag == "section" else _MINOR)
            self.sections.append(section)
            if tag == "dt":  # its description follows it, in the same list
                self._open[-1] = (self._open[-1][0], section)
                section.heading = section.anchor
        self._open.append((tag, section))
        folded_code = tag == "details" and "hide" in classes
        display = tag == "div" and "math" in classes
        if tag in _UNSEEN_TAGS or classes & _UNSEEN_CLASSES or folded_code or display:
            self._unseen = self._unseen or len(self._open)
        elif "math" in classes:
            self._formula = len(self._open)

    def handle_endtag(self, tag: str) -> None:
        if tag in _PASSAGES or tag == "section":
            self._end_passage()
        depth = len(self._open)
        while depth and self._open[depth - 1][0] != tag:  # past those with no end tag, as img
            depth -= 1
        if depth:
            del self._open[depth - 1 :]
            self._unseen *= self._unseen < depth
            self._formula *= self._formula < depth

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._text.append(_FORMULA.format(data[2:-2]) if self._formula else data)

    def _end_passage(self) -> None:
        text, self._text = " ".join("".join(self._text).split()), []
        section = self._open[-1][1] if self._open else None
        if text and section:
            if section.heading:
                section.passages.append(text)
            else:
                section.heading = text


def sections(name: str, body: str, *, is_chapter: bool) -> list[PageSection]:
    """Return the sections of the page with this name and this HTML."""
    reader = _Reader()
    reader.feed(_COLOURING.sub(r"\1", body))
    for before, section in pairwise(reader.sections):
        if section.anchor == f"{before.anchor}-solution":
            section.heading = f"Solution to {before.heading}"
    for section in reader.sections:
        is_minor = _MINOR_PAGE.search(name) or section.heading in _MINOR_HEADINGS
        section.weight = min(section.weight, _MINOR if is_minor else 1 if is_chapter else _MANUAL)
    return reader.sections


def _kept(app: Sphinx, name: str) -> Path:
    """Return where a page's sections are kept, for the builds that do not write that page again."""
    return Path(app.doctreedir, "sections", f"{name}.json")


def _index(app: Sphinx, name: str, _: str, context: dict[str, Any], tree: Any) -> None:
    if name in app.env.found_docs:
        is_chapter = context.get("page_source_suffix") == ".ipynb"
        found = sections(name, context["body"], is_chapter=is_chapter)
        if {"no-search", "nosearch"} & app.env.metadata[name].keys():
            found = []
        _kept(app, name).parent.mkdir(parents=True, exist_ok=True)
        _kept(app, name).write_text(json.dumps([asdict(each) for each in found]), "utf-8")
    elif name == "search":  # Sphinx writes this page last
        pages = [
            {"address": app.builder.get_target_uri(page), "title": kept[0]["heading"]}
            | {"sections": kept}
            for page in sorted(app.env.found_docs)
            if (kept := json.loads(_kept(app, page).read_text("utf-8")))
        ]
        script = f"const cylcapPages = {json.dumps(pages, separators=(',', ':'))};\n"
        Path(app.outdir, "_static", _INDEX).write_text(script, "utf-8")
        app.add_js_file(_INDEX, loading_method="defer")
        app.add_js_file("cylcap/search.js", loading_method="defer")


def connect(app: Sphinx) -> None:
    """Register the hook, after the one that says which pages are notebooks."""
    app.connect("html-page-context", _index, priority=600)
