"""Telling apart the sets of readings that share one header, as those of two pairs of plates."""

import math
import re
from dataclasses import replace

import numpy as np

from cylcap_core._lab.io.grid import Row, is_number
from cylcap_core._lab.io.table import Column, Table, plain_number
from cylcap_core._lab.units import area_unit, listed

_FEWEST = 3  # a set has at least this many different gaps
_SAME_SIZE = 0.05  # two measurements of one plate differ by less than this fraction
_AREA = re.compile(r"[AS] ?[(\[/_] ?([\w^]+)[)\]]?")  # A (cm^2)


def separate(table: Table) -> list[Table]:
    """Return the sets of readings in a table, without its comments."""
    gap = table.gap_column() or next(iter(table.columns), None)
    if gap is None:
        return []
    blocks = _by_breaks(table, gap)
    return [piece for block in blocks if block.rows for piece in _by_labels(block, gap)]


def require_one_size(table: Table, used: list[Column]) -> None:
    """Refuse a table in which a column gives the plates' size, and that size changes."""
    gap = table.gap_column()
    for column in table.columns:
        sizes = table.sample(column)
        if column in used or not _gives_a_size(column) or not (sizes > 0).all():
            continue
        values, counts = np.unique(sizes, return_counts=True)
        usual = values[np.argmax(counts)]
        others = np.flatnonzero(np.abs(sizes / usual - 1) > _SAME_SIZE)
        gaps = table.sample(gap) if gap else np.zeros(len(sizes))
        # An area that was worked out from each reading differs in every row, and with the gap.
        if others.size and (
            2 * counts.max() >= len(sizes) > 2 or np.isin(gaps[others], gaps[sizes == usual]).any()
        ):
            places = listed([table.place(table.rows[index]) for index in others], 5)
            raise ValueError(
                f"the size of the plates changes: {column} is {usual:g} in {counts.max()} "
                f"readings, but differs in {places}. A fit is for one pair of plates, so keep only "
                "the readings of one size"
            )


def _gives_a_size(column: Column) -> bool:
    title = column.title
    if title.says("theory", "inverse", "uncertainty", "error", "deviation", "comparison"):
        return False
    is_length = title.unit is not None and title.unit.quantity == "gap"
    area = _AREA.fullmatch(title.text)
    by_symbol = (title.words == ("r",) and is_length) or bool(area and area_unit(area[1]))
    return by_symbol or (title.says("size", "side") and title.name != "gap")


def _gaps(rows: list[Row], gap: Column) -> set[float]:
    return {value for row in rows if not math.isnan(value := plain_number(row.cell(gap.index)))}


def _by_breaks(table: Table, gap: Column) -> list[Table]:
    """Split where the gaps start again after an empty row, a comment or a caption."""
    runs: list[tuple[list[Row], list[Row]]] = []  # the rows of words above each run, and the run
    words: list[Row] = []
    previous = -1
    for row in table.rows:
        caption = len(row.filled) == 1 or table.delimiter == " "
        if row.is_comment or (
            caption and row.cell(0) != "" and not any(map(is_number, row.cells[:2]))
        ):
            words.append(row)
            continue
        if words or row.number > previous + 1 or not runs:
            runs.append((words, []))
        runs[-1][1].append(row)
        words, previous = [], row.number
    runs.append((words, []))

    blocks = [replace(table, rows=[])]
    seen: set[float] = set()
    for words, rows in runs:
        gaps = _gaps(rows, gap) if len(runs) > 2 else set()
        if min(len(seen), len(gaps)) >= _FEWEST and (
            len(seen & gaps) >= 2 or (words and min(gaps) < max(seen) and min(seen) < max(gaps))
        ):
            blocks.append(replace(table, rows=[], caption=words[-1].text if words else ""))
            seen = set()
        elif seen or len(runs) <= 2 or blocks[-1].rows:
            # Words among the readings are reported later, as a bad row or as a footnote.
            blocks[-1].rows.extend(row for row in words if not row.is_comment)
        elif words:  # the caption of the first of several sets
            blocks[-1] = replace(blocks[-1], caption=words[-1].text)
        blocks[-1].rows.extend(rows)
        seen |= gaps
    return blocks


def _by_labels(table: Table, gap: Column) -> list[Table]:
    """Split by a column that names the plates or the material, or that labels rows with words."""
    for column in table.columns:
        title = column.title
        of_apparatus = title.quantity in ("apparatus", "thickness")
        has_words = not is_number(table.rows[0].cell(column.index))
        if column.index == gap.index or not (of_apparatus or (has_words and not title.is_known)):
            continue
        groups: dict[str, list[Row]] = {}
        label = ""
        for row in table.rows:
            label = str(row.cell(column.index)) or label  # it may stand only in its first row
            groups.setdefault(label, []).append(row)
        if "" in groups or not 2 <= len(groups) <= len(table.rows) / _FEWEST:
            continue
        gaps = [_gaps(rows, gap) for rows in groups.values()]
        large = [found for found in gaps if len(found) >= _FEWEST]
        if len(large) >= 2 and (of_apparatus or len(large[0] & large[1]) >= 2):
            return [
                replace(table, rows=rows, caption=f"{title.text} {label}".strip())
                for label, rows in groups.items()
            ]
    return [table]
