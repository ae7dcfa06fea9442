"""Choosing the columns that hold the gap and the readings. An option always beats a guess."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from cylcap_core._lab.io.grid import Ambiguity
from cylcap_core._lab.io.table import Column, Table
from cylcap_core._lab.io.titles import read_title
from cylcap_core._lab.io.words import meanings
from cylcap_core._lab.options import named, option
from cylcap_core._lab.units import DIMENSIONS, PERCENT, listed, quoted, tidy

NOT_VALUES = ("uncertainty", "error", "deviation", "comparison", "derived")
DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_AGREEMENT = 0.1  # repeats of one reading differ by less than this fraction
_UNEVEN = 0.4  # and the gaps at several places round the rim by less than this


@dataclass(frozen=True)
class Options:
    """What the user has said about a file. Keys are roles: "gap", "gap_uncertainty" and so on."""

    sought: str  # "capacitance" or "force"
    columns: dict[str, str]
    units: dict[str, str]
    fixed: dict[str, float]  # what was held constant, in SI
    decimal: str | None
    encoding: str | None
    sheet: str | None
    table: int | str | None
    replaced: Collection[str] = ()  # the quantities whose uncertainties are given, and so not read

    def __post_init__(self) -> None:
        if self.decimal is not None and self.decimal not in DECIMAL_MARKS:
            raise ValueError(
                f"{named('decimal')} must be 'point' or 'comma', not {quoted(self.decimal)}"
            )
        for role in self.fixed:
            if rivals := {"capacitance", role} & set(self.columns):
                raise ValueError(
                    f"give either {option(role)} or {column_option(rivals.pop())}, not both"
                )


def column_option(role: str, value: object = ...) -> str:
    return option(f"{role}_column", value)


def unit_option(role: str, value: object = ...) -> str:
    return option(f"{role}_unit", value)


def choose(table: Table, options: Options) -> dict[str, list[Column]]:
    """Return the columns of each role: the gap, and what was read at it.

    That is a capacitance, a charge and a voltage, or a force and a voltage. A role has several
    columns if they are repeats. Uncertainties are there if options name them.
    """
    taken = {
        role: _named(table, choice, role)
        for role, choice in options.columns.items()
        if choice.lower() != "none"
    }
    used = [column for columns in taken.values() for column in columns]
    if len(set(used)) < len(used):
        raise ValueError(f"the options for {' and '.join(taken)} name the same column twice")

    def find(role: str) -> list[Column]:
        if role not in taken and role not in options.fixed:
            used = [column for columns in taken.values() for column in columns]
            free = [column for column in table.columns if column not in used]
            found = _candidates(table, free, role)
            if not found and options.sought == "force" and role != "gap":
                # With no other mass or voltage in the table, Δm or ΔV is no uncertainty.
                found = [c for c in free if c.title.quantity == role and "δ" in c.title.words]
            if found:
                taken[role] = _settled(table, found, role)
        return taken.get(role, [])

    if options.sought == "force":
        for role in ("voltage", "force", "gap"):
            if not find(role) and role not in options.fixed:
                raise Ambiguity(_not_found(table, role, options))
        return taken
    if not find("gap"):
        raise Ambiguity(_not_found(table, "gap", options))
    electric = {"voltage", "charge"}
    if "capacitance" in taken or not electric & {*taken, *options.fixed, *options.units}:
        quantities = {column.title.quantity for column in table.columns}
        find("capacitance")
        weak = all(column.title.quantity != "capacitance" or column.title.says("theory")
                   for column in taken.get("capacitance", []))  # fmt: skip
        if "capacitance" in options.columns or not (weak and electric & quantities):
            if "capacitance" not in taken:
                raise Ambiguity(_not_found(table, "capacitance", options))
            return taken
        readings = taken.pop("capacitance", None)
        if readings and not electric <= quantities:
            return taken | {"capacitance": readings}
    missing = [role for role in sorted(electric) if not find(role) and role not in options.fixed]
    if missing:
        raise Ambiguity(_half_missing(table, taken, missing[0]))
    return taken


def _named(table: Table, choice: str, role: str) -> list[Column]:
    """Return the column that an option names, or the several that it lists with commas."""
    for parts in ([choice], choice.split(",")):
        found = [_match(table.columns, tidy(part)) for part in parts]
        if all(found) and (len(found) == 1 or role in DIMENSIONS):
            return [column for column in found if column]
    raise Ambiguity(
        f"{named(role + '_column')} {quoted(choice)} does not pick out one column; "
        f"give the number of one of {listed(table.columns)}"
    )


def _match(columns: list[Column], text: str) -> Column | None:
    words = read_title(text).words
    for matches in (
        [column for column in columns if column.title.text == text],
        [column for column in columns if column.title.text.casefold() == text.casefold()],
        [column for column in columns if str(column.number) == text],
        [column for column in columns if column.title.text.startswith(text + " ")],
        [column for column in columns if column.title.words == words != () and "," not in text],
    ):
        if len(matches) == 1:
            return matches[0]
    return None


def _candidates(table: Table, columns: list[Column], role: str) -> list[Column]:
    """Return the columns that could hold `role`, from the best kind of evidence that there is."""
    columns = [
        column
        for column in columns
        if not column.title.says(*NOT_VALUES) and column.title.unit != PERCENT
    ]
    own = [column for column in columns if column.title.quantity == role]
    own = [column for column in own if np.isfinite(table.sample(column)).any()] or own
    direct = [column for column in own if not column.title.says("inverse")] or own
    with_unit = [column for column in direct if column.title.unit]
    is_firm = any(column.title.name == role for column in with_unit)
    if role == "gap":
        if is_firm:  # beside a gap, a length or a width is that of the plates
            with_unit = [c for c in with_unit if c.title.name or not c.title.says("side")]
        # "gap" beside "length (mm)" is a real doubt; an LCR meter's "D" beside "gap (mm)" is none.
        thick = [column for column in columns if column.title.quantity == "thickness"]
        counts = [column for column in columns if column.title.says("count")]
        varying = [column for column in thick if len(set(table.sample(column))) > 1]
        return with_unit if is_firm else direct or varying or counts
    bare = [
        column
        for column in columns
        if column not in with_unit
        and (column in direct or (not column.title.quantity and not _is_index(table, column)))
    ]
    marked = [c for c in bare if c in direct or c.title.says("measured", "repeat", "mean")]
    # A title that was merged over its repeats stands only above the first.
    marked += [c for c in bare if not c.title.text and any(_agree(table, c, o) for o in with_unit)]
    if not with_unit:
        return marked if role == "capacitance" else direct
    if all(column.title.says("theory") for column in with_unit):
        marked = marked or bare  # the readings may be under a word that we do not know
    alike = [column for column in marked if any(varies_as(table, column, c) for c in with_unit)]
    return [c for c in columns if c in with_unit or c in alike or (c in direct and not is_firm)]


def _is_index(table: Table, column: Column) -> bool:
    """Say whether a column only numbers the rows or the runs, or holds no numbers at all."""
    values = table.sample(column)
    distinct = np.unique(values[np.isfinite(values)])
    return distinct.size == 0 or (distinct[0] in (0, 1) and bool(np.all(np.diff(distinct) == 1)))


def _both(table: Table, one: Column, other: Column) -> np.ndarray:
    values = np.array([table.sample(one), table.sample(other)])
    return np.asarray(values[:, np.isfinite(values).all(axis=0)])


def varies_as(table: Table, one: Column, other: Column) -> bool:
    """Say whether two columns rise and fall together."""
    values = _both(table, one, other)
    if values.shape[1] < 2 or not np.ptp(values, axis=1).all():
        return _agree(table, one, other)
    return bool(np.corrcoef(values / np.abs(values).max(axis=1)[:, None])[0, 1] > 0.9)


def _agree(table: Table, one: Column, other: Column, within: float = _AGREEMENT) -> bool:
    first, second = _both(table, one, other)
    close = np.abs(first - second) <= within * np.maximum(np.abs(first), np.abs(second))
    return bool(close.size and close.mean() > 0.7)


def _settled(table: Table, found: list[Column], role: str) -> list[Column]:
    """Return the one column among `found` that is meant, or all of them if they are repeats."""
    found = [column for column in found if not column.title.says("theory")] or found
    if len(found) == 1:
        return found
    means = [column for column in found if column.title.says("mean")]
    singles = [column for column in found if column not in means]
    if all(_agree(table, found[0], column) for column in found[1:]):
        filled = [np.isfinite(table.sample(column)).sum() for column in (*means, *singles)]
        if len(means) == 1 and filled[0] == max(filled):
            return means
        if singles and (len(singles) == 1 or (role != "gap" and _are_repeats(table, singles))):
            return singles
    if role == "gap" and _go_round_the_rim(table, singles):
        return means if len(means) == 1 else singles
    if role == "force" and _are_mass_and_weight(table, found):
        return found[:1]
    repeats = "to take their mean" if role == "gap" else "if they are repeats"
    raise Ambiguity(
        f"the {role} is ambiguous: it could be in any of {listed(found)}; "
        f"choose with {column_option(role)}, or list several with commas {repeats}"
    )


def _go_round_the_rim(table: Table, columns: list[Column]) -> bool:
    """Say whether columns are one gap measured at three places or more, as d1, d2 and d3 are."""
    if len(columns) < 3 or columns[-1].index - columns[0].index != len(columns) - 1:
        return False
    first = columns[0]
    return all(
        (column.title.words, column.title.unit) == (first.title.words, first.title.unit)
        and _agree(table, first, column, _UNEVEN)
        for column in columns[1:]
    )


def _are_mass_and_weight(table: Table, columns: list[Column]) -> bool:
    """Say whether two columns hold the same forces in different units, as g and mN."""
    units = [float(column.title.unit.size) for column in columns if column.title.unit]
    if len(columns) != 2 or len(set(units)) != 2:
        return False
    first, second = np.abs(_both(table, *columns)) * np.array(units)[:, None]
    return bool(first.size and np.abs(first - second).max() <= 0.03 * first.max())


def _are_repeats(table: Table, columns: list[Column]) -> bool:
    """Say whether titles differ only in their numbering, and belong to one column of gaps."""
    between = table.columns[columns[0].index : columns[-1].index]
    stems = {
        tuple(word for word in column.title.words if len(word) > 3 and not meanings(word))
        for column in columns
    }
    units = {column.title.unit for column in columns} - {None}
    side_by_side = any(column.title.quantity == "gap" for column in between)
    return len(stems) == 1 and len(units) <= 1 and not side_by_side


def unit_source(table: Table, column: Column, role: str) -> Column | None:
    """Return a column whose unit `column` shares: a repeat, a mean or the theory beside it."""
    found = [
        other
        for other in table.columns
        if other.title.unit
        and other.title.quantity == role != "gap"
        and not other.title.says("inverse", *NOT_VALUES)
        and varies_as(table, column, other)
        and _agree(table, column, other, within=0.95)  # prefixes differ by a factor of 1000
    ]
    return found[0] if len({other.title.unit for other in found}) == 1 else None


def _not_found(table: Table, role: str, options: Options) -> str:
    is_balance = options.sought == "force"
    if is_balance and role == "gap":
        return (
            f"no column is named as the gap; give the one gap as in {option('gap', '5mm')}, or "
            f"choose among {listed(table.columns)} with {column_option('gap')}"
        )
    held = {column.title.quantity for column in table.columns if column.title.unit}
    if held & {"force", "capacitance"} == {"capacitance" if is_balance else "force"}:
        kind, command = ("capacitances", "fit") if is_balance else ("forces", "balance")
        return f"no column is named as the {role}; a table of {kind} is for 'cylcap {command}'"
    if any(table.titles):
        return (
            f"cannot tell which of {listed(table.columns)} is the {role}; choose with "
            f"{column_option(role)}, and give its unit with {unit_option(role)} if the header "
            "does not"
        )
    header = "voltage (kV),mass (g)" if is_balance else "gap (mm),capacitance (pF)"
    first, second = ("voltage", "force") if is_balance else ("gap", "capacitance")
    return (
        f"the table has no header to name its columns and units; add one such as '{header}', or "
        f"give {column_option(first)}, {column_option(second)}, {unit_option(first)} and "
        f"{unit_option(second)}"
    )


def _half_missing(table: Table, taken: dict[str, list[Column]], role: str) -> str:
    other = "voltage" if role == "charge" else "charge"
    example = {"voltage": "200V", "charge": "5nC"}[role]
    holds = (
        f"{listed(taken[other])} holds a {DIMENSIONS[other].name}, but " if other in taken else ""
    )
    return (
        f"{holds}C = Q/U needs the {role}; give the fixed one as in {option(role, example)}, or "
        f"choose among {listed(table.columns)} with {column_option(role)} or "
        f"{column_option('capacitance')}"
    )
