"""The book's exercises, by number."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from cylcap_core._book import notebooks, sources
from cylcap_core._book.sources import BookError


class NumberedExercise(NamedTuple):
    """An exercise, its number in the book, and the chapter that holds it."""

    number: str
    page: Path
    exercise: notebooks.Exercise


def _entries(source: Path) -> list[NumberedExercise]:
    found = []
    for page in filter(sources.chapter_number, sources.chapters(source.resolve())):
        notebook, chapter = notebooks.read(page), sources.chapter_number(page)
        notebooks.check_exercises(notebook, page.name)
        for exercise in notebooks.exercises(notebook):
            number = notebooks.exercise_number(chapter, exercise.place)
            found.append(NumberedExercise(number, page, exercise))
    if not found:
        raise BookError(
            f"{source} has no exercise in a chapter with a name such as 01_plates.ipynb"
        )
    return found


def listing(source: Path) -> str:
    """Return a line for each exercise, under the title of its chapter."""
    blocks = []
    for page, entries in groupby(_entries(source), lambda entry: entry.page):
        lines = [f"{sources.chapter_number(page)}. {notebooks.title(notebooks.read(page))}"]
        lines += [f"  {number:6} {e.kind:9} {e.level:7} {e.title}" for number, _, e in entries]
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def chosen(source: Path, numbers: Sequence[str]) -> list[NumberedExercise]:
    """Return these exercises in the order given. A chapter's number stands for all of its own."""
    entries = _entries(source)
    found: dict[str, NumberedExercise] = {}
    for number in " ".join(numbers).replace(",", " ").split() or [""]:
        named = [e for e in entries if number.upper() in (e.number, sources.chapter_number(e.page))]
        if not named:
            runs = ([e.number for e in run] for _, run in groupby(entries, lambda e: e.page))
            valid = ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else run[0] for run in runs)
            raise BookError(f"there is no exercise {number!r}; the exercises are {valid}")
        if (first := named[0].page) != (last := named[-1].page):
            raise BookError(f"{first.name} and {last.name} have the same number; rename one")
        found |= {entry.number: entry for entry in named}
    return list(found.values())
