"""Checking labels and citations, and making HTML of them: Sphinx cannot see into an output."""

import functools
import html
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from markdown_it.tree import SyntaxTreeNode
from myst_parser.mdit_to_docutils.base import compute_unique_slug

from cylcap_core._book import bibliography, markdown, numbering
from cylcap_core._book.sources import BookError


def is_citation(link: re.Match[str]) -> bool:
    """Say whether a link leads to a work, whose key ends in a year, and not to a heading."""
    cited = re.fullmatch(r"[a-z]+\d{4}[a-z]?", link["label"])
    return bool(cited) and PurePosixPath(link["page"]).name == bibliography.PAGE


def for_site(text: str, page: Path) -> str:
    """Return a page's Markdown with its anchors, its links to them and its works as HTML."""

    def anchor(match: re.Match[str]) -> str:
        return match["code"] or f'<div class="cylcap-anchor" id="{match["label"]}"></div>\n\n'

    def link(match: re.Match[str]) -> str:
        if match["code"] or not (numbering.is_label(match["label"]) or is_citation(match)):
            return match[0]
        address = re.sub(r"\.(ipynb|md)$", ".html", match["page"]) + f"#{match['label']}"
        return f'<a class="reference internal" href="{html.escape(address)}">{match["text"]}</a>'

    return bibliography.filled(numbering.LINK.sub(link, numbering.ANCHOR.sub(anchor, text)), page)


def citations(text: str) -> Iterator[re.Match[str]]:
    """Yield the links in a text that lead to works."""
    return (
        link for link in numbering.LINK.finditer(text) if not link["code"] and is_citation(link)
    )


def cited(pages: Sequence[Path]) -> dict[tuple[Path, str], Path]:
    """Return a page that cites each work; a work is its bibliography page and its key."""
    return {
        (markdown.linked_file(page, link["page"]), link["label"]): page
        for page in pages
        for text in markdown.texts(page)
        for link in citations(text)
    }


def check(pages: Sequence[Path]) -> None:
    """Refuse a link to a label or a work that does not exist, and a number that is out of date."""

    def refuse(message: str) -> None:
        raise BookError(message)

    for page in numbering.corrections(pages, refuse):
        refuse(f"the numbers in {page.name} are out of date; run 'cylcap renumber'")
    works = functools.cache(bibliography.works)
    for (listing, key), page in cited(pages).items():
        if key not in works(listing).entries:
            refuse(f"{page.name} cites {key}, which is not in {bibliography.DATABASE}")


def broken(pages: Sequence[Path]) -> list[str]:
    """Describe every link that leads to no page, file, heading, label or work."""
    anchors = {page.resolve(): _anchors(page) for page in pages}
    # MyST finds these from any page, with or without the "#".
    everywhere = {name for page in pages for name in _targets(page)}
    faults = []
    for page in pages:
        for address, file, anchor in markdown.local_links(page, markdown.texts(page)):
            meant = (file, Path(f"{file}.ipynb"), Path(f"{file}.md"))
            known = next((anchors[each] for each in meant if each in anchors), None)
            if address.removeprefix("#") in everywhere:
                continue
            if known is not None:
                fault = "does not exist" if anchor and anchor not in known else ""
            elif file.is_file():
                fault = "is not in _toc.yml" if file.suffix in (".ipynb", ".md") else ""
            else:
                fault = "does not exist"
            if fault:
                faults.append(f"{page.name} links to {address}, which {fault}")
    return list(dict.fromkeys(faults))


def _targets(page: Path) -> set[str]:
    """Return the names that a page defines in MyST's own ways."""
    text = "\n".join(markdown.texts(page))
    return {a or b for a, b in re.findall(r"(?m)^\((\S+)\)=$|^:(?:name|label): *(\S+)", text)}


def _anchors(page: Path) -> set[str]:
    """Return what may follow the "#" in a link to a page."""
    headings: list[str] = []
    for text in markdown.texts(page):
        tokens = markdown.parser().parse(text)
        for i, token in enumerate(tokens):
            if token.type == "heading_open" and token.tag <= "h3":  # myst_heading_anchors
                heading = SyntaxTreeNode(tokens[i : i + 3])  # its opening, its text and its close
                headings.append(compute_unique_slug(heading, headings))
    has_works = page.name == bibliography.PAGE and page.with_name(bibliography.DATABASE).is_file()
    works = bibliography.works(page).entries if has_works else ()
    return {*headings, *works, *numbering.numbers(page), *_targets(page)}
