"""What a build computes: the notebooks, with papermill, and the calculator's tables."""

import importlib
import json
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import nbformat

from cylcap_core._book import QUICK_START, cache, jobs, notebooks, sources
from cylcap_core._book.calculator import tables as calculator_tables
from cylcap_core._book.plain_pages import has_calculator
from cylcap_core._book.sources import BookError
from cylcap_core._markup import BUILDING

_CELL_TIMEOUT = 900  # seconds
_TAGS_THAT_MATTER = {"parameters", "raises-exception", "skip-execution"}
_USES_COMMANDS = re.compile(r"\b(cylcap|_book|_cli)\b|-m\W+cylcap_core|__main__")


class _NotebookJob(jobs.Job):
    """Running one notebook. The result is the outputs alone, so it outlasts edits to the text."""

    def __init__(self, path: Path, source: Path, results: Path, students: bool = False) -> None:
        self.name = path.relative_to(source).as_posix()
        self._file, self._target = path.name, executed(results, path.relative_to(source))
        self._notebook, self._students = notebooks.read(path), students
        notebooks.check_exercises(self._notebook, path.name)
        cells = enumerate(self._notebook.cells, start=1)
        self._code = {number: cell for number, cell in cells if cell.cell_type == "code"}
        # A chapter of version 0.2.0 or earlier has this parameter, for its explorers.
        self._injects = any(re.search(r"\bprecompute\b", c.source) for c in self._code.values())

    def key(self) -> str:
        cells = self._code.values()
        code = [(c.source, sorted(_TAGS_THAT_MATTER & set(notebooks.tags(c)))) for c in cells]
        uses_commands = any(_USES_COMMANDS.search(cell.source) for cell in cells)
        library = cache.library(() if uses_commands else cache.COMMANDS)
        return cache.digest(code, library, Path(__file__).read_bytes())

    def command(self, folder: Path) -> Sequence[str]:
        # On a new machine Matplotlib lists the fonts once, and says so; a notebook must not.
        importlib.import_module("matplotlib.font_manager")
        code = nbformat.v4.new_notebook(metadata=self._notebook.metadata)
        code.cells = list(self._code.values())
        # papermill reads braces in a path as a template, so it is given plain names.
        (folder / "in.ipynb").write_text(json.dumps(code), "utf-8")
        start = f"{QUICK_START}; import os; os.environ[{BUILDING!r}] = '1'"
        start += "; from papermill.cli import papermill; papermill()"
        return [
            *(sys.executable, "-c", start, "in.ipynb", "out.ipynb"),
            *("--kernel", "python3", "--language", "python"),
            *(("-p", "precompute", "True") if self._injects else ()),
            *("--execution-timeout", str(_CELL_TIMEOUT), "--autosave-cell-every", "0"),
            *("--no-progress-bar", "--no-request-save-on-cell-execute", "--log-output"),
        ]

    def collect(self, folder: Path, failure: str | None) -> bytes:
        output = folder / "out.ipynb"
        ran = [
            cell
            for cell in (nbformat.read(output, 4).cells if output.is_file() else [])
            if cell.cell_type == "code" and "injected-parameters" not in notebooks.tags(cell)
        ]
        places = [
            f"{self._file}, cell {n} ({_first_line(c.source)})" for n, c in self._code.items()
        ]
        for where, cell in zip(places, ran, strict=False):
            _check_outputs(cell.outputs, where)
        if failure is not None:
            # A kernel that dies leaves only the log, which also counts any injected parameters.
            started = len(re.findall(r"^Executing Cell \d+-", failure, re.MULTILINE))
            where = [self._file, *places][min(max(started - self._injects, 0), len(places))]
            raise BookError(f"{where} could not be run: {_last_line(failure)}")
        return json.dumps([_merged(cell.outputs) for cell in ran]).encode()

    def deliver(self, result: bytes) -> None:
        for cell, outputs in zip(self._code.values(), json.loads(result), strict=True):
            cell.outputs = nbformat.from_dict(outputs)
        self._notebook.metadata.setdefault("language_info", {"name": "python"})
        self._target.parent.mkdir(parents=True, exist_ok=True)
        ran = notebooks.without_solutions(self._notebook) if self._students else self._notebook
        self._target.write_text(json.dumps(ran), "utf-8")


class _TableJob(jobs.Job):
    """Computing one of the calculator's tables."""

    def __init__(self, part: str, results: Path) -> None:
        self.name, self._part, self._target = f"the calculator ({part})", part, table(results, part)

    def key(self) -> str:
        library = cache.library((*cache.COMMANDS, "plots", "explore"))
        return cache.digest(library, Path(calculator_tables.__file__).read_bytes())

    def command(self, folder: Path) -> Sequence[str]:
        return [sys.executable, "-m", calculator_tables.__name__, self._part, "out"]

    def collect(self, folder: Path, failure: str | None) -> bytes:
        if failure is not None:
            raise BookError(f"{self.name} could not be computed: {_last_line(failure)}")
        return (folder / "out").read_bytes()

    def deliver(self, result: bytes) -> None:
        self._target.parent.mkdir(parents=True, exist_ok=True)
        self._target.write_bytes(result)


def executed(results: Path, page: Path) -> Path:
    """Return where a notebook lies once it has run; `page` is relative to the source."""
    return results / page.with_suffix(".ipynb")


def table(results: Path, part: str) -> Path:
    """Return where one of the calculator's tables lies once it has been computed."""
    return results / "calculator" / f"{part}.json"


def _check_outputs(outputs: Sequence[nbformat.NotebookNode], where: str) -> None:
    for output in outputs:
        if output.output_type == "error":
            cause = f"{output.ename}: {output.evalue}".strip(": \n")
            raise BookError(f"{where} failed{_failing_line(output.traceback)}: {cause}")
        if output.get("name") == "stderr":
            raise BookError(f"{where} gave a warning: {_first_line(output.text, 400)}")


def _merged(outputs: Sequence[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """Join the pieces in which a kernel happened to send printed text."""
    merged: list[nbformat.NotebookNode] = []
    for output in outputs:
        if merged and output.output_type == merged[-1].output_type == "stream":
            merged[-1].text += output.text
        else:
            merged.append(output)
    return merged


def uncoloured(text: str) -> str:
    """Return a program's output without its terminal colours."""
    return re.sub(r"\x1b\[[\d;]*m", "", text)


def _first_line(text: str, limit: int = 60) -> str:
    return text.strip().partition("\n")[0][:limit]


def _last_line(text: str) -> str:
    return text.rpartition("\n")[2]


def _failing_line(traceback: Sequence[str]) -> str:
    """Quote the line of the cell that IPython's traceback points to, if it points to one."""
    plain = uncoloured("\n".join(traceback))
    match = re.search(r"^-*> *(\d+) +(.*)", plain, re.MULTILINE)
    return f" at line {match[1]} ({match[2][:100]})" if match else ""


def compute(
    pages: Sequence[Path],
    source: Path,
    results: Path,
    report: Callable[[str], None],
    kept: cache.Cache | None = None,
    *,
    students: bool = False,
) -> None:
    """Compute what the pages show, and save it under ``results``.

    The first cell to fail or to warn stops everything, with a BookError. For `students` the
    solutions run, but are not saved: all of the site is made from these results.
    """
    work: list[jobs.Job] = []
    if any(has_calculator(page) for page in pages):
        work += [_TableJob(part, results) for part in calculator_tables.PARTS]
    # The later chapters tend to be the slower, and a slow one should not start last.
    chapters = filter(sources.is_notebook, reversed(pages))
    work += [_NotebookJob(page, source, results, students) for page in chapters]
    jobs.run(work, kept, report)
