"""Writing the sheet of questions and its key."""

import html
import json
import re
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from nbformat import NotebookNode

from cylcap_core._book import cache, execute, links, notebooks, publish, sources
from cylcap_core._book.sheet import cells, choice
from cylcap_core._book.sheet.cells import Item
from cylcap_core._book.sheet.choice import NumberedExercise
from cylcap_core._book.sources import BookError
from cylcap_core._book.sphinx.assets import MATHJAX
from cylcap_core._book.sphinx.typography import unbroken
from cylcap_core._markup import rich_text

_FILES = ("questions.html", "answers.html", "questions.pdf", "answers.pdf")
# This build of MathJax draws its own glyphs and holds every extension, so it fetches nothing.
_MATHJAX = MATHJAX / "tex-svg-full.js"
_USES_EXAMPLE = re.compile(r"\bour\b|\bworked example\b", re.IGNORECASE)
_PARAMETER = re.compile(r"(?m)^(\w+) *= *([^#\n]+?) *(?:# *(.*))?$")

Chapters = Mapping[Path, NotebookNode]


def write(
    source: Path,
    numbers: Sequence[str],
    out: Path,
    *,
    title: str,
    with_pdf: bool,
    report: Callable[[str], None],
) -> Sequence[str]:
    """Put the sheet and its key in ``out``, which is untouched on failure. Return their names."""
    source, names = source.resolve(), _FILES if with_pdf else _FILES[:2]
    entries = choice.chosen(source, numbers)
    if publish.check(out, names).keys() - set(_FILES):
        raise BookError(f"{out} holds a site; choose another --out")
    links.check(sources.pages(source))
    if with_pdf:
        from cylcap_core._book import pdf

        pdf.check_browser()
    with tempfile.TemporaryDirectory(prefix="cylcap-", ignore_cleanup_errors=True) as folder:
        chapters = _chapters(source, entries, Path(folder, "results"), report)
        sheets = Path(folder, "sheets")
        sheets.mkdir()
        for name, is_key in zip(names, (False, True), strict=False):
            heading = f"{title}: answers" if is_key else title
            page = _document(source, heading, _sections(entries, chapters, is_key))
            (sheets / name).write_text(page, "utf-8")
        if with_pdf:
            pdf.write_beside([sheets / name for name in names[:2]])
        publish.publish(sheets, out)
    return names


def _cited(entry: NumberedExercise, is_key: bool) -> list[Item]:
    solution = entry.exercise.solution if is_key else []
    texts = [cell.source for cell in solution if cell.cell_type == "markdown"]
    return list(dict.fromkeys(cells.cited(entry.page, [entry.exercise.question, *texts])))


def _chapters(
    source: Path, entries: Sequence[NumberedExercise], results: Path, report: Callable[[str], None]
) -> Chapters:
    """Return the chapters that the key draws on. Only those whose output it shows are run."""
    items = [item for entry in entries for item in _cited(entry, is_key=True)]
    pages = {entry.page for entry in entries} | {item.page for item in items}
    chapters = {page: notebooks.read(page) for page in pages}
    used = [(item.page, cells.definition(item, chapters[item.page])) for item in items]
    used += [
        (e.page, cell) for e in entries for cell in notebooks.seen(e.exercise.solution, "site")
    ]
    to_run = sorted({page for page, cell in used if cell.cell_type == "code"})
    execute.compute(to_run, source, results, report, cache.Cache(source))
    ran = {page: execute.executed(results, page.relative_to(source)) for page in to_run}
    return chapters | {page: notebooks.parse(path.read_text("utf-8")) for page, path in ran.items()}


def _sections(entries: Sequence[NumberedExercise], chapters: Chapters, is_key: bool) -> str:
    """Return the exercises. What several of them need is given once, with the first."""
    sections: list[str] = []
    given: set[str] = set()
    for entry in entries:
        number, page, exercise = entry
        notebook = chapters[page]
        body = cells.prose(exercise.question, page, exercise.attachments)
        answer = ""
        if is_key:
            solution = notebooks.exercises(notebook)[exercise.place - 1].solution
            answer = f"<h3>Solution</h3>{cells.solution(solution, page) or '<p>None is given.</p>'}"
        needed = [_example(page, notebook)] if _USES_EXAMPLE.search(exercise.question) else []
        for item in _cited(entry, is_key):
            is_secret = notebooks.is_solution(cells.definition(item, chapters[item.page]))
            is_here = any(f'id="{item.anchor}"' in each for each in (*sections, body, answer))
            if not is_here and (is_key or not is_secret):
                needed.append(cells.shown(item, chapters[item.page]))
        extracts = "".join(each for each in needed if each not in given)
        given.update(needed)
        where = f"Chapter {sources.chapter_number(page)}, {notebooks.title(notebook)}"
        if exercise.kind == "computer":
            where += f" (use its notebook, {page.name})"
        sections.append(
            f'<section id="exercise-{number}"><div class="question">'
            f"<h2>Exercise {number} <span>{rich_text(exercise.title)}</span></h2>"
            f'<p class="about">{exercise.kind.capitalize()}, {exercise.level}. '
            f"{rich_text(where)}</p>{body}</div>{answer}"
            + (f"<aside><h3>From the book</h3>{extracts}</aside>" if extracts else "")
            + "</section>"
        )
    return "\n".join(sections)


def _example(page: Path, notebook: NotebookNode) -> str:
    """Return the sizes of a chapter's worked example, which a question calls "ours"."""
    code = "\n".join(c.source for c in notebook.cells if "parameters" in notebooks.tags(c))
    rows = "".join(
        f"<tr><td><code>{name}</code></td><td>{html.escape(value.removesuffix('.0'))}</td>"
        f"<td>{html.escape(meaning)}</td></tr>"
        for name, value, meaning in _PARAMETER.findall(code)
        if name != "precompute"
    )
    caption = f"<caption>The worked example of chapter {sources.chapter_number(page)}</caption>"
    return f'<table class="example">{caption}{rows}</table>' if rows else ""


def _document(source: Path, heading: str, body: str) -> str:
    config = sources.settings(source)
    own = ((config.get("sphinx") or {}).get("config") or {}).get("mathjax3_config") or {}
    options = {"enableMenu": False, "ignoreHtmlClass": "sheet", "processHtmlClass": "math"}
    settings = {"tex": own.get("tex", {}), "options": options, "svg": {"fontCache": "global"}}
    scripts = f"MathJax = {json.dumps(settings)};\n{_MATHJAX.read_text('utf-8')}"
    scripts = re.sub(r"<(?=/script|!--|script)", r"\\x3c", scripts, flags=re.IGNORECASE)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(heading)}</title>\n"
        f"<style>{Path(__file__).with_name('sheet.css').read_text('utf-8')}</style></head>\n"
        f'<body class="sheet"><header><h1>{html.escape(heading)}</h1>'
        f"<p>{html.escape(str(config.get('title', '')))}</p></header>\n"
        f"{unbroken(body)}\n<script>{scripts}</script></body></html>\n"
    )
