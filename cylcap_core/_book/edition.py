"""Starting an edition: the sources of some chapters, and of the pages that go with them."""

import json
import re
from collections.abc import Collection, Sequence
from importlib.metadata import distribution
from pathlib import Path

import yaml

from cylcap_core._book import bibliography, links, markdown, notebooks, numbering, sources
from cylcap_core._book.sources import BookError
from cylcap_core._files import write_whole

# Any chapter's reader needs these. Other pages come only if a chapter leads to them.
_ALWAYS = {"notation", "commands", "api", "bibliography"}
_NEVER = {"index", "teachers"}  # they are about the whole book
_LINK = re.compile(
    rf"{numbering.CODE}|(?<!!)\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]\((?P<address>[^()\s]+)\)",
    re.MULTILINE,
)
_PREFACE = """\
# {title}

These chapters come from *{book}*, a book on electrostatics that is built on a paper by
[Paffuti (2018)](bibliography.md#paffuti2018). They keep the numbers that they have there. Where the
text names a chapter, an equation or a figure that is not here, it is in the full book.

{contents}

Each chapter says what it assumes and which [units](notation.md) it uses, and ends with exercises.
You can follow the argument with pen and paper, without the Python. The sliders need no network.

## Running the chapters

The button at the top of a chapter downloads its notebook, and as a `.whl` file the *wheel* of
[the library](api.md) that it uses. Put the two in one folder, or upload both to Colab, and run all
the cells. Then change any number that you can see, and run them again.

The text and the code are under the MIT licence.
"""


def chosen(wanted: str, source: Path) -> list[Path]:
    """Return the chapters that a list such as "1,2,16-21,A" names, in the book's order."""
    chapters = {sources.chapter_number(page): page for page in sources.chapters(source)}
    order, found = list(chapters), set()
    for item in re.split(r"[,\s]+", re.sub(r"\s*[-–]\s*", "-", wanted).strip(", ")):
        ends = [end.upper().lstrip("0") for end in item.split("-", 1)]
        if not set(ends) <= set(order):
            raise BookError(f"there is no chapter {item!r}; the chapters are {', '.join(order)}")
        first, last = order.index(ends[0]), order.index(ends[-1])
        if first > last:
            raise BookError(f"the chapters {item} run backwards; write {ends[1]}-{ends[0]}")
        found.update(order[first : last + 1])
    return [page for number, page in chapters.items() if number in found]


def write(source: Path, folder: Path, chapters: Sequence[Path], title: str | None) -> None:
    """Write an edition of these chapters to `folder`, or nothing if a file is in the way."""
    files = {folder / name: content for name, content in _files(source, chapters, title).items()}
    for path in files:
        blocked = [parent for parent in path.parents if parent.is_file()]
        if blocked or path.exists() or path.is_symlink():
            raise BookError(f"{[*blocked, path][0]} is in the way; choose another folder")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)


def _files(source: Path, chapters: Sequence[Path], title: str | None) -> dict[Path, bytes]:
    """Return the content of each of the edition's files, by its place in the folder."""
    source, book = source.resolve(), str(sources.settings(source)["title"])
    title = " ".join((book if title is None else title).split())
    if not title or not title.isprintable():
        raise BookError("the title must be some text that can be printed")
    pages = sources.pages(source)
    kept = _kept(pages, [chapter.resolve() for chapter in chapters])
    texts = {page: _shortened(page, set(pages) - set(kept)) for page in kept}
    texts[pages[0]] = _preface(title, book, chapters)
    everything = "\n".join(texts.values())
    database = pages[0].with_name(bibliography.DATABASE)
    texts[database] = _cited_works(database, everything)
    texts[source / "_toc.yml"] = _contents(source, kept)
    texts[source / "_config.yml"] = re.sub(
        "(?m)^title: .*",
        lambda _: f"title: {json.dumps(title, ensure_ascii=False)}",
        (source / "_config.yml").read_text("utf-8"),
    )
    texts[source / "LICENSE"] = distribution("cylcap").read_text("licenses/LICENSE") or ""
    files = {path: text.encode() for path, text in texts.items()}
    files |= {p: p.read_bytes() for p in sources.pictures(source) if p.name in everything}
    return {path.relative_to(source): content for path, content in files.items()}


def _kept(pages: Sequence[Path], chapters: Sequence[Path]) -> list[Path]:
    """Return the chapters and the pages of reference that they need, in reading order."""
    linked = {
        file
        for chapter in chapters
        for _, file, _ in markdown.local_links(chapter, markdown.texts(chapter))
    }

    def is_needed(page: Path) -> bool:
        if page.suffix == ".ipynb":
            return page in chapters
        is_interface = ".. auto" in page.read_text("utf-8")  # such pages refer to each other
        return page.stem not in _NEVER and (page.stem in _ALWAYS or page in linked or is_interface)

    return [pages[0], *filter(is_needed, pages[1:])]


def _shortened(page: Path, dropped: Collection[Path]) -> str:
    """Return a page's source, with plain text in place of each link to a dropped page."""

    def leads_to(link: re.Match[str]) -> Path:
        found = None if link["code"] else markdown.target(page, link["address"])
        return found[0] if found else page

    def unlinked(text: str) -> str:
        return _LINK.sub(lambda link: link["text"] if leads_to(link) in dropped else link[0], text)

    def still_applies(text: str) -> bool:
        chapters = [file for file in map(leads_to, _LINK.finditer(text)) if file.suffix == ".ipynb"]
        return not chapters or any(chapter not in dropped for chapter in chapters)

    if page.suffix == ".ipynb":
        notebook = notebooks.read(page)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = unlinked(cell.source)
        return notebooks.text(notebook)
    # A row of a table, or a credit, goes with the chapters that it is about.
    blocks: list[str] = []
    for block in page.read_text("utf-8").rstrip("\n").split("\n\n"):
        if block.startswith("|"):
            rows = list(filter(still_applies, block.split("\n")))
            if len(rows) > 2:
                blocks.append("\n".join(rows))
            elif not blocks[-1].startswith(("#", "|")):
                blocks.pop()  # the words that introduce the table
        elif page.name != bibliography.PAGE or still_applies(block):
            blocks.append(block)
    return unlinked("\n\n".join(blocks)) + "\n"


def _preface(title: str, book: str, chapters: Sequence[Path]) -> str:
    rows = ["| Chapter | Title |", "|---|---|"]
    for chapter in chapters:
        name = notebooks.title(notebooks.read(chapter))
        rows.append(
            f"| {sources.chapter_number(chapter)} | [{name}](../notebooks/{chapter.name}) |"
        )
    literal = re.sub(r"[\\`*_{}\[\]<>#$&~|]", r"\\\g<0>", title)
    return _PREFACE.format(title=literal, book=book, contents="\n".join(rows))


def _cited_works(database: Path, text: str) -> str:
    """Return the BibTeX entries of the works that a text cites."""
    cited = {link["label"] for link in links.citations(text)}
    entries = re.finditer(r"(?ms)^@\w+\{(\w+),.*?(?=^@|\Z)", database.read_text("utf-8"))
    return "".join(entry[0] for entry in entries if entry[1] in cited)


def _contents(source: Path, kept: Sequence[Path]) -> str:
    """Return the book's ``_toc.yml``, without the dropped pages and the parts that they empty."""
    contents = yaml.safe_load((source / "_toc.yml").read_text("utf-8"))
    names = {page.relative_to(source).with_suffix("").as_posix() for page in kept}
    for part in contents["parts"]:
        part["chapters"] = [entry for entry in part["chapters"] if entry["file"] in names]
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    return yaml.safe_dump(contents, sort_keys=False, allow_unicode=True)
