"""From the cells of the chosen columns to numbers in SI."""

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np

from cylcap_core._lab.io.grid import Cell, CellValue, Row, ShapeError, cell_value, is_number
from cylcap_core._lab.io.roles import DECIMAL_MARKS, Options
from cylcap_core._lab.io.table import Column, Table
from cylcap_core._lab.options import option
from cylcap_core._lab.units import (
    DIMENSIONS,
    PERCENT,
    Unit,
    doubtful_mark,
    evident_mark,
    parse_unit,
    quoted,
    to_decimal,
)
from cylcap_core._validate import Floats

_SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|summe|mean|average|avg|mittelwert|median):?")


def only_readings(table: Table, gap: Column | None, used: list[Column]) -> tuple[Table, list[str]]:
    """Return the table with only the rows that should hold a reading, and remarks on the rest."""
    rows = [row for row in table.rows if any(row.cell(column.index) != "" for column in used)]
    end = len(rows)
    while end and _is_footnote(rows[end - 1], table.delimiter):
        end -= 1
    # Results such as "slope, 69.5" stand below an empty row, and have words in place of a gap.
    start = end
    while start and _starts_with_words(rows[start - 1]) and not _is_reading(rows[start - 1], used):
        start -= 1
    blank = [i for i in range(max(start, 1), end) if rows[i].number > rows[i - 1].number + 1]
    remarks = [f"the notes from {table.place(rows[i])} on are left out" for i in blank[:1]]
    rows = rows[: blank[0] if blank else end]
    if not rows:
        raise ValueError("there are no readings below the header")
    for row in rows:
        _check_shape(table, row)
    return replace(table, rows=_filled_down(rows, gap) if gap else rows), remarks


def _starts_with_words(row: Row) -> bool:
    first = row.filled[0]
    return isinstance(first, str) and not re.match(r"[-+.,(]?\d", first)


def _is_reading(row: Row, used: list[Column]) -> bool:
    summary = _SUMMARY.fullmatch(str(row.filled[0]))
    return not summary and all(is_number(row.cell(column.index)) for column in used)


def _is_footnote(row: Row, delimiter: str) -> bool:
    filled = row.filled
    if delimiter == " ":
        return _starts_with_words(row) and not any(map(is_number, filled[:2]))
    digits = any(re.search(r"\d", str(cell)) for cell in filled)
    return _starts_with_words(row) and (len(filled) == 1 or not digits)


def _check_shape(table: Table, row: Row) -> None:
    label, width = row.filled[0], len(table.titles)
    if isinstance(label, str) and _SUMMARY.fullmatch(label):
        raise ValueError(
            f"{table.place(row)} is a summary ({quoted(label)}), not a reading; "
            "delete it or start it with #"
        )
    if table.delimiter in (",", " ") and is_number(row.cell(width)):
        raise ShapeError(
            f"row {row.number} has more numbers than the table has columns ({width}); "
            "look for a decimal comma or a stray delimiter, or give every column a title"
        )
    if table.delimiter == " " and len(row.cells) < width:
        raise ShapeError(
            f"row {row.number} has {len(row.cells)} cells for {width} titles, so they cannot "
            "be matched; fill every cell, or separate the columns by tabs or commas"
        )


def _filled_down(rows: list[Row], gap: Column) -> list[Row]:
    """Give repeats their gap, if each gap is written only once above them."""
    empty = [row.cell(gap.index) == "" for row in rows]
    if empty[0] or 2 * sum(empty) < len(rows):
        return rows
    filled = [rows[0]]
    for row in rows[1:]:
        cells = [row.cell(index) for index in range(max(len(row.cells), gap.index + 1))]
        if cells[gap.index] == "":
            cells[gap.index] = filled[-1].cell(gap.index)
        filled.append(Row(row.number, cells))
    return filled


class Cells:
    """Reads columns of one table, all with the same idea of the decimal mark."""

    def __init__(self, table: Table, used: list[Column], options: Options) -> None:
        self.table, self.decimal = table, DECIMAL_MARKS.get(options.decimal or "")
        self.may_be_zero = ("gap", "force", "voltage") if options.sought == "force" else ("gap",)
        self.evidence = {column: self._marks(column) for column in used}

    def _marks(self, column: Column) -> set[str]:
        """Return the decimal marks that a column uses beyond doubt."""
        cells = {row.cell(column.index) for row in self.table.rows}
        found = [parts for cell in cells if isinstance(cell, str) and (parts := cell_value(cell))]
        numbers = [number for parts in found for number in (parts.number, parts.uncertainty)]
        return {mark for number in numbers if (mark := evident_mark(number))}

    def _doubts(self, column: Column) -> dict[str, str]:
        """Return the decimal mark to use for 1.234 and for 1,234, where the table settles it."""
        own, everywhere = self.evidence[column], set().union(*self.evidence.values())
        if len(own) == 1:
            return dict.fromkeys(".,", *own)
        if everywhere:
            return {mark: mark for mark in everywhere if len(everywhere) == 1}
        if self.table.delimiter == ";":  # the delimiter of countries with a decimal comma
            whole = any(str(row.cell(column.index)).isdecimal() for row in self.table.rows)
            return {",": ","} if whole else {",": ",", ".": "."}  # whole: 500 beside 1.000
        return {".": "."}

    def read(
        self, column: Column, quantity: str, unit: Unit | None, role: str, *, holes: bool = False
    ) -> tuple[Floats, Floats]:
        """Return a column's values, and the uncertainties written beside them (NaN for none).

        An uncertainty in per cent comes back as a negative fraction. With `holes`, an empty
        cell gives NaN. `role` names the column in messages, as "gap_uncertainty" does.
        """
        doubts = self._doubts(column)
        known: dict[Cell, tuple[float, float]] = {"": (np.nan, np.nan)} if holes else {}
        found = []
        for row in self.table.rows:
            cell = self.table.cell(row, column.index)
            try:
                if cell not in known:
                    known[cell] = self._cell(cell, quantity, unit, role, doubts)
            except ValueError as error:
                raise ValueError(f"{self.table.place(row)}, {column}: {error}") from None
            found.append(known[cell])
        values, uncertainties = np.array(found).T
        return values, uncertainties

    def _cell(
        self, cell: Cell, quantity: str, unit: Unit | None, role: str, doubts: dict[str, str]
    ) -> tuple[float, float]:
        if cell == "":
            raise ValueError("the cell is empty")
        parts = CellValue(f"{cell:e}") if isinstance(cell, Decimal) else cell_value(cell)
        is_uncertainty = role.endswith("uncertainty")
        if parts and is_uncertainty and not parts.number:
            parts = CellValue(parts.uncertainty, parts.uncertainty_unit)
        if parts is None or not parts.number:
            raise ValueError(f"{quoted(cell)} is not a number")

        def in_si(number: str, written: str, may_be_relative: bool) -> float:
            value = self._number(number, cell, doubts)
            own = parse_unit(written) if written else unit
            if own is None and not written:
                advice = option(f"{role}_unit")
                raise ValueError(f"{quoted(cell)} has no unit; add one, or give {advice}")
            if quantity in ("voltage", "charge") and not may_be_relative:
                value = abs(value)  # the polarity of the supply does not matter
            is_inverse = own is not None and own.inverse
            may_be_zero = may_be_relative or (quantity in self.may_be_zero and not is_inverse)
            is_signed = quantity == "force" and not may_be_relative
            size = abs(value) if is_signed else value
            if not (1e-100 < size < 1e100 or (size == 0 and may_be_zero)):
                sign = "" if is_signed else f"{'zero or ' if may_be_zero else ''}positive and "
                name = role.replace("_", " ")
                raise ValueError(f"the {name} must be {sign}finite, not {quoted(cell)}")
            if own == PERCENT and may_be_relative:
                return -float(value / 100)
            if own is None or own.quantity != quantity:
                return float(value * DIMENSIONS[quantity].require(written))
            return float(value / own.size if own.inverse else value * own.size)

        uncertainty = (
            in_si(parts.uncertainty, parts.uncertainty_unit, True) if parts.uncertainty else np.nan
        )
        return in_si(parts.number, parts.unit, is_uncertainty), uncertainty

    def _number(self, number: str, cell: Cell, doubts: dict[str, str]) -> Decimal:
        doubt = doubtful_mark(number)
        mark = self.decimal or (doubts.get(doubt) if doubt else evident_mark(number) or ".")
        if not self.table.delimiter and "e" in number:  # a spreadsheet's own number
            mark = evident_mark(number) or "."
        if mark is None:
            raise ValueError(
                f"{quoted(cell)} could have a decimal mark or a thousands separator; "
                f"give {option('decimal', 'point')} or {option('decimal', 'comma')}"
            )
        value = to_decimal(number, mark)
        if value is None:
            raise ValueError(f"{quoted(cell)} is not a well-formed number")
        return value
