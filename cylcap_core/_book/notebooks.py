"""A chapter's three editions: for the book, for JupyterLab, and for students.

An exercise is a Markdown cell tagged ``exercise``; the cells tagged ``solution`` after it are
its solution. One that has none says so, with the tag ``no-solution``.
"""

import functools
import json
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from nbformat import NotebookNode

from cylcap_core._book.sources import BookError, is_notebook
from cylcap_core._markup import FORM

_HEADING = re.compile(
    r"\*\*Exercise: (?P<title>.+?)\*\* "
    r"\((?P<kind>by hand|computer), (?P<level>easy|medium|hard)\)[ \t]*\n\s*\n(?P<text>(?s:.+))"
)
_SOLUTION = "**Solution.**"
_UNSOLVED = "no-solution"
_UNSEEN = {"injected-parameters", "remove-cell"}
_PRECOMPUTE = re.compile(r"\s*precompute = False\s*")  # the whole parameters cell, up to 0.2.0
_HOW_TO = """\
> **To use this notebook,** choose *Run All* from the *Run* menu (on Colab, *Runtime*). The sliders
> need a running kernel. Then change any number that you can see, and run all the cells again.
> Plotting code is folded: click on it to open it."""
_REMEMBER = """\
# From here on, the names in your answers and those in the solutions are kept apart.
from cylcap_core.notebook import remember_chapter_names

remember_chapter_names()"""
_ISOLATE = """\
from cylcap_core.notebook import use_chapter_names

use_chapter_names()  # in this cell only, the names of your answers are set aside

"""
_FENCE = "~" * 8


class Exercise(NamedTuple):
    """An exercise, with the cells of its solution. Its `place` in the chapter counts from 1."""

    place: int
    title: str
    kind: str
    level: str
    question: str
    solution: list[NotebookNode]
    attachments: Any  # the pictures that were pasted into the question, if any


def read(path: Path) -> NotebookNode:
    """Read a valid notebook, saved by Jupyter or written in MyST Markdown."""
    try:
        written = path.read_text("utf-8-sig")
        if path.suffix == ".md":
            from myst_nb.core.read import read_myst_markdown_notebook

            written = json.dumps(read_myst_markdown_notebook(written, path=path))
        notebook: NotebookNode = nbformat.from_dict(_validated(written))  # a copy
    except (ValueError, AttributeError, LookupError, TypeError, nbformat.ValidationError) as error:
        raise BookError(f"{path.name} is not a notebook: {str(error).splitlines()[0]}") from None
    return notebook


@functools.lru_cache(maxsize=64)
def _validated(written: str) -> Any:
    _, notebook = nbformat.validator.normalize(nbformat.convert(nbformat.reader.reads(written), 4))
    nbformat.validate(notebook)
    return notebook


def parse(written: str) -> NotebookNode:
    """Return a notebook that the build itself wrote, and so need not validate."""
    notebook: NotebookNode = nbformat.v4.reads(written)
    return notebook


def text(notebook: NotebookNode) -> str:
    """Return a notebook as it is saved."""
    return f"{nbformat.writes(notebook)}\n"


def tags(cell: NotebookNode) -> list[str]:
    """Return a cell's tags."""
    return list(cell.metadata.get("tags", []))


def is_solution(cell: NotebookNode) -> bool:
    """Say whether a cell is part of a solution."""
    return "solution" in tags(cell)


def has_solutions(page: Path) -> bool:
    """Say whether a page is a notebook with a solution in it."""
    return is_notebook(page) and any(map(is_solution, read(page).cells))


def title(notebook: NotebookNode) -> str:
    """Return the Markdown of a notebook's first heading."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return match[1].strip() if (match := re.search(r"(?m)^# (.*)", prose)) else ""


def check_exercises(notebook: NotebookNode, name: str) -> None:
    """Refuse an exercise without a heading or a solution, and a solution without an exercise."""
    marks = [[], *map(tags, notebook.cells), []]
    for number, cell in enumerate(notebook.cells, start=1):
        before, own, after = marks[number - 1 : number + 2]
        if "exercise" in own and not _HEADING.match(cell.source):
            problem = "must start '**Exercise: Title** (by hand, easy)' and then a blank line"
        elif "exercise" in own and "solution" not in after and _UNSOLVED not in own:
            problem = "is an exercise, but the next cell is not tagged 'solution'"
        elif "solution" in own and not {"exercise", "solution"} & set(before):
            problem = "is a solution, but does not follow an exercise"
        else:
            continue
        raise BookError(f"{name}, cell {number} {problem}")


def refuse_untagged_solutions(page: Path) -> None:
    """Refuse, for students, a solution that is written as a directive and so would stay."""
    cells = read(page).cells if page.suffix == ".ipynb" else []
    written = "\n".join(cell.source for cell in cells) or page.read_text("utf-8")
    if re.search(r"(?m)^\s*[`:~]{3,}\{solution(-start)?\}", written):
        raise BookError(
            f"{page.name} has a {{solution}} directive, which --students cannot leave out; "
            "put the solution in a notebook's cell with the tag 'solution'"
        )


def exercises(notebook: NotebookNode) -> list[Exercise]:
    """Return the exercises of a notebook that `check_exercises` has passed."""
    return [part for part in _parts(notebook) if isinstance(part, Exercise)]


def exercise_number(chapter: str, place: int) -> str:
    """Return an exercise's number, such as "17.2", which is the same wherever it is shown."""
    return f"{chapter}.{place}" if chapter else str(place)


def exercise_label(name: str, place: int) -> str:
    """Return the anchor of an exercise on the page with this name."""
    return f"{re.sub(r'[^a-z0-9]+', '-', name.lower())}-exercise-{place}"


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """Return a notebook, run or not, with nothing of its solutions."""
    cells = [cell for cell in notebook.cells if not is_solution(cell)]
    for cell in cells:
        if "exercise" in tags(cell) and _UNSOLVED not in tags(cell):
            cell.metadata.tags = [*tags(cell), _UNSOLVED]
    return _with_cells(notebook, cells)


def for_book(notebook: NotebookNode, name: str) -> NotebookNode:
    """Turn exercises into sphinx-exercise blocks, and drop the checks."""
    cells = []
    for part in _parts(notebook):
        if not isinstance(part, Exercise):
            cells += [c for c in seen([part], "site") if not _PRECOMPUTE.fullmatch(c.source)]
            continue
        label = exercise_label(name, part.place)
        opening = (
            f"{_FENCE}{{exercise}} {part.title}\n:label: {label}\n\n"
            f"*{part.kind.capitalize()}, {part.level}.*\n\n{part.question}\n{_FENCE}"
        )
        cells.append(_markdown(opening, f"exercise-{part.place}"))
        if part.solution:
            start = (
                f"```{{solution-start}} {label}\n:label: {label}-solution\n:class: dropdown\n```"
            )
            cells[-1].source += f"\n\n{start}"
            closing = _markdown("```{solution-end}\n```", f"solution-end-{part.place}")
            cells += [*seen(part.solution, "site"), closing]
    return _with_cells(notebook, cells)


def for_lab(
    notebook: NotebookNode, *, solutions: bool, setup: str, chapter: str = ""
) -> NotebookNode:
    """Return a reader's copy, which has no checks, and which runs the code `setup` first.

    Plumbing is folded, and each solution is folded or dropped. `chapter` is the chapter's number.
    """
    solutions = solutions and any(map(is_solution, notebook.cells))
    cells = []
    for part in _parts(notebook):
        if not isinstance(part, Exercise):
            cells += seen([part], "notebook")
            continue
        place, name, kind, level, question, solution, attachments = part
        if place == 1 and solutions:
            cells.append(_plumbing(_REMEMBER, "remember"))
        heading = f"### Exercise {exercise_number(chapter, place)}: {name} ({kind}, {level})"
        cells.append(_markdown(f"{heading}\n\n{question}", f"exercise-{place}"))
        cells[-1].metadata.tags = ["exercise"]
        if attachments:
            cells[-1].attachments = attachments
        if kind == "computer":
            cells.append(nbformat.v4.new_code_cell("", id=f"answer-{place}"))
        else:
            cells.append(_markdown("*Double-click to write your answer.*", f"answer-{place}"))
        if solutions and solution:
            fold = _markdown("#### Solution", f"solution-{place}")
            fold.metadata.update({"jp-MarkdownHeadingCollapsed": True, "tags": ["solution"]})
            cells.append(fold)
            for cell in seen(solution, "notebook"):
                if cell.cell_type == "code" and not cell.source.startswith("%%"):
                    cell.source = _ISOLATE + cell.source
                cells.append(cell)
    # "Run all" ends on the last cell and unfolds it, so that must not be part of a solution.
    cells.append(_markdown("## Your notes", "notes"))
    code = (i for i, c in enumerate(cells) if c.cell_type == "code" and "parameters" not in tags(c))
    cells.insert(next(code, len(cells)), _plumbing(setup, "setup"))
    _say_how_to(cells)
    for cell in cells:
        if {"hide-input", "hide-cell"} & set(tags(cell)) or _PRECOMPUTE.fullmatch(cell.source):
            # JupyterLab's way to fold code, and Colab's.
            cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
    return _with_cells(notebook, cells)


def _say_how_to(cells: list[Any]) -> None:
    """Put the instructions first, but under the title if the notebook starts with one."""
    first, _, rest = cells[0].source.partition("\n")
    if cells[0].cell_type == "markdown" and first.startswith("# "):
        cells[0].source = f"{first}\n\n{_HOW_TO}\n\n{rest.lstrip()}"
    else:
        cells.insert(0, _markdown(_HOW_TO, "how-to"))


def seen(cells: list[Any], form: str) -> list[Any]:
    """Drop the checks, and the outputs that are not of this form: "site" or "notebook"."""
    for cell in cells:
        if cell.cell_type == "code":
            cell.outputs = [
                o for o in cell.outputs if o.get("metadata", {}).pop(FORM, form) == form
            ]
    return [cell for cell in cells if not _UNSEEN & set(tags(cell))]


def _plumbing(source: str, id: str) -> NotebookNode:
    cell: NotebookNode = nbformat.v4.new_code_cell(source, id=id, metadata={"tags": ["hide-cell"]})
    return cell


def _parts(notebook: NotebookNode) -> Iterator[NotebookNode | Exercise]:
    """Yield in order the exercises, and the cells that belong to none."""
    place = 0
    for index, cell in enumerate(notebook.cells):
        if "exercise" in tags(cell) and (heading := _HEADING.match(cell.source)):
            place += 1
            solution = list(takewhile(is_solution, notebook.cells[index + 1 :]))
            for first in solution[:1]:
                first.source = first.source.removeprefix(_SOLUTION).lstrip()
            title, kind, level, question = heading.groups()
            yield Exercise(place, title, kind, level, question, solution, cell.get("attachments"))
        elif not is_solution(cell):
            yield cell


def _markdown(source: str, id: str) -> NotebookNode:
    cell: NotebookNode = nbformat.v4.new_markdown_cell(source, id=id)
    return cell


def _with_cells(notebook: NotebookNode, cells: list[Any]) -> NotebookNode:
    for number, cell in enumerate(cells):
        cell.setdefault("id", f"cell-{number}")
    kept = {k: v for k, v in notebook.metadata.items() if k in ("kernelspec", "language_info")}
    edition: NotebookNode = nbformat.v4.new_notebook(cells=cells, metadata=kept)
    return edition
