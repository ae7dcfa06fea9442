"""Finding the tables in a grid, whether they run down or across."""

from dataclasses import replace
from functools import reduce
from itertools import takewhile
from typing import Any

from cylcap_core._lab.io.grid import HEAD_ROWS, MAX_COLUMNS, Grid, Row, is_number
from cylcap_core._lab.io.header import Header, stacked
from cylcap_core._lab.io.sets import separate
from cylcap_core._lab.io.table import Table
from cylcap_core._lab.io.titles import read_title


def find_tables(grid: Grid) -> list[Table]:
    """Return each set of rows that belong together, in the order of the file."""
    rows = [row for row in grid.rows if row.numbers or not _is_rule(row)]
    if not any(row.numbers for row in rows if not row.is_comment):
        raise ValueError("found no rows of numbers; the table needs a row for each reading")
    origin: dict[str, Any] = {"sheet": grid.sheet, "uncomputed": grid.uncomputed}
    tables = _downward(rows, grid.delimiter)
    if not any(table.is_likely for table in tables):
        turned = _across(rows[:HEAD_ROWS], grid.delimiter)
        untitled = not any(title for table in tables for title in table.titles)
        wide = all(len(table.rows) > len(table.titles) + 1 for table in turned)
        if any(table.is_likely for table in turned) or (turned and untitled and wide):
            return [replace(table, **origin) for table in turned]
    return [piece for table in tables for piece in separate(replace(table, **origin))]


def _is_rule(row: Row) -> bool:
    """Say whether a row is only a line drawn with dashes."""
    return all(isinstance(cell, str) and not cell.strip("-=_:+* ") for cell in row.cells)


def _headers(rows: list[Row], delimiter: str) -> list[Header]:
    """Return the headers that have numbers below them. Captions and settings may hold numbers."""
    headers: list[Header] = []
    has_numbers = False  # below the latest header
    for place, row in enumerate(rows):
        header = Header(rows, place, delimiter) if _may_be_header(rows, place) else None
        if header and row.is_comment and headers:
            latest = headers[-1]
            if has_numbers:
                wanted = header.has_units and rows[latest.place].is_comment
            else:
                wanted = not latest.has_units
            header = header if wanted else None
        after_blank = has_numbers and row.number > rows[place - 1].number + 1
        if header and (header.is_known or (after_blank and header.is_plain and not row.is_comment)):
            if headers and not has_numbers:
                headers.pop()
            headers.append(header)
            has_numbers = False
        elif row.numbers >= 2 and not row.is_comment:
            has_numbers = True
    return headers


def _may_be_header(rows: list[Row], place: int) -> bool:
    """Rule out, cheaply, the rows that have numbers wherever the next one has."""
    row = rows[place]
    if row.is_comment or not row.numbers:
        return True
    if row.numbers == len(row.filled) or place + 1 == len(rows):
        return False
    if any(str(cell).startswith("#") and str(cell).isupper() for cell in row.cells):
        return False  # a spreadsheet's error, such as #DIV/0!, stands for a reading
    return list(map(is_number, row.cells)) != list(map(is_number, rows[place + 1].cells))


def _downward(rows: list[Row], delimiter: str) -> list[Table]:
    headers = _headers(rows, delimiter)
    start = headers[0].extent()[0] if headers else len(rows)
    tables = []
    # Numbers above the first header that we know are settings, unless they have a header too.
    if not headers or sum(row.numbers >= 2 for row in rows[:start]) >= 3:
        header = _unknown_header(rows[:start], delimiter)
        if header.place >= 0 and header.is_plain:
            headers.insert(0, header)
        elif not headers:
            tables.append(Table([""] * header.width, rows[header.place + 1 :], delimiter))
    extents = [header.extent() for header in headers]
    for i, (first, last, titles) in enumerate(extents):
        end = extents[i + 1][0] if i + 1 < len(extents) else len(rows)
        above = rows[first - 1] if first else None
        text = above.text if above and (above.is_comment or above.numbers < 2) else ""
        table = Table(titles, rows[last + 1 : end], delimiter, caption=text)
        if tables and not text and titles == tables[-1].titles and _goes_on(tables[-1], table):
            tables[-1].rows.extend(table.rows)
        else:
            tables.append(table)
    return tables


def _goes_on(table: Table, more: Table) -> bool:
    """Say whether a repeated header only starts a new page: its gaps lie beyond those before."""
    column = table.gap_column()
    if column is None:
        return False
    before = replace(table, rows=table.rows[-HEAD_ROWS:]).sample(column)
    after = more.sample(column)
    return not ((after[:, None] <= before).any() and (after[:, None] >= before).any())


def _unknown_header(rows: list[Row], delimiter: str) -> Header:
    """Return the row above the first numbers, whose place is -1 if there is none."""
    readings = [place for place, row in enumerate(rows) if row.numbers and not row.is_comment]
    first = next((place for place in readings if rows[place].numbers >= 2), readings[0])
    header = Header(rows, first - 1, delimiter)
    for place in range(first - 1, -1, -1):
        row = rows[place]
        # A first reading with a bad cell is still a reading.
        if not row.is_comment and not (row.numbers and len(row.cells) == header.width):
            return Header(rows, place, delimiter)
    header.place = -1
    return header


def _across(rows: list[Row], delimiter: str) -> list[Table]:
    """Return the tables whose titles run down the left side, turned so that they run down."""
    blocks: list[list[tuple[str, Row]]] = [[]]
    for row in rows:
        if row.is_comment or row.numbers < 2:
            continue
        label = list(takewhile(lambda cell: not is_number(cell), row.cells))
        if delimiter == " ":  # the label's own words were cut apart
            row = Row(row.number, ["", *row.cells[len(label) :]])
        title = reduce(stacked, map(str, label), "")
        again = any(title == other for other, _ in blocks[-1])
        if again and read_title(title).quantity == "gap":
            blocks.append([])
        blocks[-1].append((title, row))
    return [_turned(block) for block in blocks if len(block) >= 2]


def _turned(block: list[tuple[str, Row]]) -> Table:
    lines = [row for _, row in block]
    start = min(next(i for i, cell in enumerate(row.cells) if is_number(cell)) for row in lines)
    width = max(len(row.cells) for row in lines)
    if any(row.cell(MAX_COLUMNS - 1) != "" for row in lines):
        raise ValueError(f"a table in rows must have fewer than {MAX_COLUMNS} columns")
    rows = [Row(index + 1, [row.cell(index) for row in lines]) for index in range(start, width)]
    return Table(
        [title for title, _ in block],
        [row for row in rows if row.filled],
        across=tuple(row.number for row in lines),
    )
