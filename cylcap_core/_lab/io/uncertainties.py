"""Finding the columns of uncertainties, and telling them from comparisons with a theory."""

from itertools import product

import numpy as np

from cylcap_core._lab.io.grid import UNCOMPUTED, Ambiguity
from cylcap_core._lab.io.roles import NOT_VALUES, Options, column_option
from cylcap_core._lab.io.table import Column, Table
from cylcap_core._lab.io.words import SYMBOLS, meanings
from cylcap_core._lab.units import DIMENSIONS, PERCENT, listed, parse_unit

_LARGEST = 0.25  # an "error" above this fraction of its reading is not that of a meter


def option_for(role: str) -> str:
    return "gap_uncertainty" if role == "gap" else "uncertainty"


def find_uncertainties(
    table: Table, taken: dict[str, list[Column]], options: Options
) -> tuple[dict[str, Column], list[str]]:
    """Return the column of the uncertainty of each quantity that has one, and remarks."""
    values = {role: columns for role, columns in taken.items() if role in DIMENSIONS}
    readings = [role for role in values if role != "gap"]
    uncertainties, remarks = {}, []
    if "gap_uncertainty" in taken:
        uncertainties["gap"] = taken["gap_uncertainty"][0]
    if "uncertainty" in taken:
        column, unit = taken["uncertainty"][0], parse_unit(options.units.get("uncertainty", ""))
        owner = unit.quantity if unit else column.title.quantity
        uncertainties[owner if owner in readings else readings[0]] = column

    used = [column for columns in taken.values() for column in columns]
    for role in values:
        option = option_for(role)
        if option in options.columns or role in options.replaced:
            continue
        found = []
        for column in table.columns:
            if column in used or not column.title.says("uncertainty", "error", "deviation"):
                continue
            if _owner(table, column, values) != role:
                continue
            if table.lacks_values(column):
                raise ValueError(f"{column} holds {UNCOMPUTED}")
            if np.isnan(table.sample(column)).all():
                continue
            gap = values["gap"][0] if role == "gap" or options.sought == "capacitance" else None
            if _compares(table, column, values[role][0], gap):
                remarks.append(
                    f"{column} is left out, since it seems to compare with a theory "
                    f"({column_option(option, column.number)} takes it as an uncertainty)"
                )
            else:
                found.append(column)
        # An absolute uncertainty and the same in per cent leave no doubt.
        found = [column for column in found if column.title.unit != PERCENT] or found
        if len(found) > 1:
            raise Ambiguity(
                f"the uncertainty of the {role} is ambiguous: it could be in any of "
                f"{listed(found)}; choose with {column_option(option)}, which may be 'none'"
            )
        if found:
            uncertainties[role] = found[0]
    return uncertainties, remarks


def _owner(table: Table, column: Column, values: dict[str, list[Column]]) -> str:
    """Return the quantity whose uncertainty a column is: by its title, or else by its place."""
    title = column.title
    if title.says("theory", "derived", "comparison"):
        return ""
    if title.quantity:
        same = title.quantity not in values or (
            title.says("inverse") == values[title.quantity][0].title.says("inverse")
        )
        return title.quantity if same else ""
    plain = ("in", "of", "the", "rel", "relative", "abs", "absolute", "relativer", "relativo")
    if any(not meanings(word) and word not in (*plain, *SYMBOLS) for word in title.words):
        return ""
    before = [
        other
        for other in table.columns[: column.index]
        if other.title.quantity and not other.title.says(*NOT_VALUES)
    ]
    last = max(columns[-1].index for columns in values.values())
    if before and column.index < last:
        return before[-1].title.quantity
    return max((role for role in values if role != "gap"), key=lambda role: values[role][-1].index)


def _compares(table: Table, column: Column, reading: Column, gap: Column | None) -> bool:
    """Say whether a column of "errors" is a difference from some prediction.

    `gap` is given if that prediction would fall as 1/d.
    """
    numbers = np.array([table.sample(which) for which in (column, reading, gap or reading)])
    errors, readings, gaps = numbers[:, np.isfinite(numbers).all(axis=0)]
    if column.title.says("uncertainty") or len(set(errors)) <= 1:
        return False
    if column.title.says("deviation") or (errors < 0).any():
        return True
    if any(other.title.says("theory") for other in table.columns):
        return reading is not gap
    unit, own = column.title.unit, reading.title.unit
    with np.errstate(all="ignore"):
        if unit is None:  # it may be in the unit of the reading, in per cent, or a fraction
            shares = [errors / readings, errors / 100, errors]
        elif unit == PERCENT:
            shares = [errors / 100]
        else:
            shares = [errors / readings * float(unit.size / (own or unit).size)]
        # The prediction may be missing from the file, but it would follow 1/d.
        for relative, sign, power in product(shares, (1, -1), (1, -1)):
            area = readings * (1 + sign * relative) ** power * gaps
            if gap and np.ptp(area) < 0.1 * np.ptp(readings * gaps) and len(errors) > 2:
                return True
    return bool(unit and reading is not gap and shares[0].max() > _LARGEST)
