"""The steps from a file to its readings, and the choice among its sheets and tables."""

import os
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from cylcap_core._lab.io.convert import Readings, convert
from cylcap_core._lab.io.grid import HEAD_ROWS, MAX_BYTES, UNCOMPUTED, Ambiguity, Grid, ShapeError
from cylcap_core._lab.io.layout import find_tables
from cylcap_core._lab.io.roles import Options
from cylcap_core._lab.io.table import Table
from cylcap_core._lab.io.text import decodings, text_grid
from cylcap_core._lab.io.workbook import is_workbook, workbook_grids
from cylcap_core._lab.options import option
from cylcap_core._lab.units import listed, quoted
from cylcap_core._validate import Floats

Source = str | os.PathLike[str] | IO[Any]


def is_source(value: object) -> bool:
    return isinstance(value, str | os.PathLike) or hasattr(value, "read")


def read(path: Source, options: Options, form: str = "") -> Readings:
    """Return the readings in a file. `form` ends the message if its columns cannot be told."""
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else getattr(path, "name", "")
    try:
        content = _content(path)
        if isinstance(content, str):
            return _from_grids([text_grid(content)], options)
        if is_workbook(content):
            return _from_workbook(workbook_grids(content, options.sheet), options)
        return _from_texts(decodings(content, options.encoding), options)
    except ValueError as error:
        message = f"{error}{form if isinstance(error, Ambiguity | ShapeError) else ''}"
        raise ValueError(f"{name}: {message}" if name else message) from None


def _content(path: Source) -> bytes | str:
    if isinstance(path, str | os.PathLike):
        with open(path, "rb") as stream:
            return _content(stream)
    if not is_source(path):
        raise ValueError(f"path must be a path or an open file, not {type(path).__name__}")
    content: bytes | str = path.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    return content


def _from_texts(texts: Iterator[str], options: Options) -> Readings:
    """Read the first decoding whose header leaves no doubt."""
    first = next(texts)
    try:
        return _from_grids([text_grid(first)], options)
    except Ambiguity as doubt:
        tried = {first}
        for text in texts:
            if text not in tried:
                tried.add(text)
                try:
                    _from_grids([text_grid(text, HEAD_ROWS)], options)
                except Ambiguity:
                    continue
                return _from_grids([text_grid(text)], options)
        if len(tried) > 1:
            advice = f"if the header looks garbled, give {option('encoding')}"
            raise Ambiguity(f"{doubt} ({advice})") from None
        raise


def _from_workbook(grids: list[Grid], options: Options) -> Readings:
    """Read a workbook. If that fails and it has uncomputed formulas, name them as a cause."""
    try:
        return _from_grids(grids, options)
    except ValueError as error:
        if UNCOMPUTED in str(error) or not any(grid.uncomputed for grid in grids):
            raise
        raise ValueError(f"{error} (the workbook has {UNCOMPUTED})") from None


def _hidden_rows(grid: Grid) -> tuple[str, ...]:
    """Return a sentence on the rows that a sheet hides, if there are any."""
    if not grid.hidden:
        return ()
    rows = listed(grid.hidden)
    which = (
        f"Rows {rows} are hidden, and were" if grid.hidden[1:] else f"Row {rows} is hidden, and was"
    )
    return (f"{which} left out. To fit a hidden row, unhide it in the spreadsheet.",)


def _from_grids(grids: list[Grid], options: Options) -> Readings:
    sheets, errors = [], []
    for grid in grids:
        try:
            sheets.append(find_tables(grid))
        except ValueError as error:
            errors.append(f"sheet {quoted(grid.sheet)}: {error}" if grid.sheet else str(error))
    sheets = [tables for tables in sheets if tables]
    if not sheets:
        raise ValueError(errors[0] if errors else "there are no readings below the header")
    likely = [tables for tables in sheets if any(t.holds(options.sought) for t in tables)]
    if not likely:
        likely = [tables for tables in sheets if _is_readable(tables, options)]
    if len(likely) > 1:
        names = ", ".join(quoted(tables[0].sheet) for tables in likely)
        raise Ambiguity(
            f"the sheets {names} all hold measurements; choose one with {option('sheet')}"
        )
    tables = max(likely or sheets, key=lambda tables: sum(len(table.rows) for table in tables))
    sheet = f"sheet {quoted(tables[0].sheet)}: " if tables[0].sheet else ""
    try:
        chosen = _chosen(tables, options)
        parts = [convert(tables[number - 1], options) for number in chosen]
    except ValueError as error:
        raise type(error)(f"{sheet}{error}") from None
    which = f"table {' and '.join(map(str, chosen))} of {len(tables)}: " if tables[1:] else ""
    grid = next(grid for grid in grids if grid.sheet == tables[0].sheet)
    return _joined(parts, sheet + which + parts[0].source, _hidden_rows(grid))


def _is_readable(tables: list[Table], options: Options) -> bool:
    try:
        convert(max(tables, key=lambda table: len(table.rows)), options)
    except ValueError:
        return False
    return True


def _chosen(tables: list[Table], options: Options) -> list[int]:
    """Return the numbers of the tables to read. Two are never joined unless the user says so."""
    choice, numbered = options.table, dict(enumerate(tables, start=1))
    longest = max(len(table.rows) for table in tables)
    long = {n: table for n, table in numbered.items() if len(table.rows) >= min(3, longest)}
    likely = {n: table for n, table in numbered.items() if table.holds(options.sought)} or long
    if str(choice).lower() == "all" or (choice is None and len(likely) == 1):
        return list(likely)
    if str(choice) in map(str, numbered):
        return [int(str(choice))]
    listing = "; ".join(
        f"{number} from {table.place(table.rows[0]) if not table.across else table.columns[0]}"
        + (f" ({quoted(table.caption)})" if table.caption else "")
        for number, table in list(likely.items())[:8]
    )
    problem = "the file holds several tables" if choice is None else "there is no such table"
    raise Ambiguity(
        f"{problem}: {listing}; choose one as in {option('table', next(iter(likely)))}, or give "
        f"{option('table', 'all')} if they are runs on the same plates"
    )


def _joined(parts: list[Readings], source: str, notes: tuple[str, ...]) -> Readings:
    def whole(each: list[dict[str, Floats]]) -> dict[str, Floats]:
        shared = [role for role in each[0] if all(role in arrays for arrays in each)]
        return {role: np.concatenate([arrays[role] for arrays in each]) for role in shared}

    values, uncertainties = [part.values for part in parts], [part.uncertainties for part in parts]
    return Readings(whole(values), whole(uncertainties), source, notes)
