"""Rows of cells, and what one cell may hold."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from cylcap_core._lab.units import split_quantity, tidy

MAX_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_ROWS = 200_000
MAX_COLUMNS = 200
HEAD_ROWS = 500  # the rows from which the form of a file is judged

UNCOMPUTED = "formulas with no stored values; open the file in a spreadsheet program and save it"

Cell = str | Decimal  # a spreadsheet's numeric cells need no parsing

_COMMENT = re.compile(r"#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|#+$)|%|//")
_POWER_OF_TEN = re.compile(r" ?[x×*·] ?10\^\(?([-+]?\d+)\)?")
_BRACKETED = re.compile(r"\(([^()±]+)±([^()±]+?) ?\)(.*)")  # (70.2 ± 0.1) pF
_CONCISE = re.compile(r"(\d+(?:[.,](\d+))?) ?\((\d{1,3})\)(.*)")  # 70.2(1)
_ORDINALS = ("st", "nd", "rd", "th")

_TEX_SYMBOLS = {
    **{"pm": "±", "times": "×", "cdot": "·", "Delta": "Δ", "delta": "δ", "sigma": "σ"},
    **{"mu": "μ", "textmu": "μ", "upmu": "μ", "varepsilon": "ε", "epsilon": "ε", "ell": "l"},
    **{"micro": "μ", "centi": "c", "milli": "m", "kilo": "k", "nano": "n", "pico": "p"},
    **{"femto": "f", "atto": "a", "metre": "m", "meter": "m", "farad": "F", "volt": "V"},
    **{"coulomb": "C", "percent": "%", "per": "1/", "bar": "mean ", "overline": "mean "},
}


class Ambiguity(ValueError):
    """The file leaves something open, and the message names the option that settles it."""


class ShapeError(ValueError):
    """A row's cells do not match the titles above them."""


class CellValue(NamedTuple):
    """A number as it is written in a cell, such as 70.2 pF ± 1 %."""

    number: str  # empty in ±0.1
    unit: str = ""
    uncertainty: str = ""
    uncertainty_unit: str = ""


@dataclass(frozen=True)
class Row:
    """A non-empty row, with its number as an editor or a spreadsheet shows it."""

    number: int
    cells: list[Cell]
    line: str = ""

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def text(self) -> str:
        """The row as a caption, without the mark of a comment."""
        return " ".join(map(str, self.filled)).lstrip("#%/ ")

    @cached_property
    def is_comment(self) -> bool:
        first = self.cells[0]
        return isinstance(first, str) and _COMMENT.match(first) is not None

    @cached_property
    def numbers(self) -> int:
        """How many of the cells are numbers."""
        return sum(map(is_number, self.cells))


@dataclass(frozen=True)
class Grid:
    """The rows of a text file or of one sheet."""

    rows: list[Row]
    delimiter: str = ""
    sheet: str = ""
    hidden: tuple[int, ...] = ()  # the numbers of the rows that the sheet hides, which are left out
    uncomputed: frozenset[tuple[int, int]] = frozenset()  # (row, column) of formulas with no value


def plain(text: str) -> str:
    """Return the text of a cell without TeX, and with one spelling of ±."""
    text = tidy(text)
    if "$" in text or "\\" in text or "^{" in text or "_{" in text:
        text = re.sub(r"\\frac\{(.*?)\}\{(.*?)\}", r"\1/\2", text[:500])
        text = re.sub(r"\\[,;:! ]|~", " ", text)
        text = re.sub(r"\\([A-Za-z]+) ?", lambda name: _TEX_SYMBOLS.get(name[1], ""), text)
        text = re.sub(r"\\[()]|[${}\\]", "", text).strip()
    return text.replace("+/-", "±").replace("+-", "±").replace("∆", "Δ")


@lru_cache(maxsize=4096)
def cell_value(text: str) -> CellValue | None:
    """Return the parts of the number in a cell, or None if it holds something else."""
    if parts := split_quantity(text):
        return None if parts[1] in _ORDINALS else CellValue(*parts)
    text = _POWER_OF_TEN.sub(r"e\1", text[:200])
    if found := _BRACKETED.fullmatch(text):
        text = f"{found[1].strip()}{found[3]}±{found[2]}{found[3]}"
    elif found := _CONCISE.fullmatch(text):
        power = re.fullmatch(r"(?:[eE]([-+]?\d{1,3}))?(.*)", found[4])
        assert power is not None
        exponent = int(power[1] or 0) - len(found[2] or "")
        text = f"{found[1]}{found[4]}±{found[3]}e{exponent}{power[2]}"
    value, sign, uncertainty = (part.strip() for part in text.partition("±"))
    first = split_quantity(value) if value or not sign else ("", "")
    second = split_quantity(uncertainty) if sign else ("", "")
    if first is None or second is None:
        return None
    shared = "" if second[1] == "%" else second[1]  # the unit in 70.2 ± 0.1 pF is that of both
    return CellValue(first[0], first[1] or shared, second[0], second[1] or first[1])


def is_number(cell: Cell) -> bool:
    """Say whether `cell` is a number, with or without a unit and an uncertainty."""
    return isinstance(cell, Decimal) or cell_value(cell) is not None
