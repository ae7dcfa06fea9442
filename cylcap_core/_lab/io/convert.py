"""From one table to readings in SI: units, repeats, uncertainties, and C = Q/U."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cylcap_core._lab.io.cells import Cells, only_readings
from cylcap_core._lab.io.grid import UNCOMPUTED, Ambiguity
from cylcap_core._lab.io.roles import (
    NOT_VALUES,
    Options,
    choose,
    column_option,
    unit_option,
    unit_source,
)
from cylcap_core._lab.io.sets import require_one_size
from cylcap_core._lab.io.table import Column, Table
from cylcap_core._lab.io.uncertainties import find_uncertainties, option_for
from cylcap_core._lab.options import named, option
from cylcap_core._lab.units import DIMENSIONS, PERCENT, Unit, listed, parse_unit, quoted
from cylcap_core._validate import Floats

_LARGEST_CAPACITANCE = 1e-3  # farads; far beyond any pair of plates


class Readings(NamedTuple):
    """What a table holds, in SI, with an item for each reading. Keys are those of `DIMENSIONS`."""

    values: dict[str, Floats]
    uncertainties: dict[str, Floats]  # of the quantities that have them
    source: str  # which columns were taken, and what was left out
    notes: tuple[str, ...] = ()  # sentences that belong in the verdict too


def convert(table: Table, options: Options) -> Readings:
    """Return the readings of a table."""
    given = options.fixed.get("gap")
    if given and _has_own_gap(table):
        options = replace(options, fixed={})
    taken = choose(table, options)
    stated, remarks = find_uncertainties(table, taken, options)
    roles = {role: taken[role] for role in DIMENSIONS if role in taken}
    units = _units(table, roles, stated, options, remarks)
    used = [column for columns in roles.values() for column in columns]
    for column in filter(table.lacks_values, table.columns):
        if column in (*used, *stated.values()):
            raise ValueError(f"{column} holds {UNCOMPUTED}")
        remarks.append(f"{column} is left out, since its formulas have no stored values")
    table, dropped = only_readings(table, roles["gap"][0] if "gap" in roles else None, used)
    require_one_size(table, used)
    cells = Cells(table, [*used, *stated.values()], options)

    # Each quantity becomes an array with a row for each row and a column for each repeat.
    values: dict[str, Floats] = {role: np.array([[size]]) for role, size in options.fixed.items()}
    errors, sources = {}, []
    for role, columns in roles.items():
        are_repeats = len(columns) > 1 and role != "gap"
        both = [cells.read(c, role, units[c], role, holes=are_repeats) for c in columns]
        value, error = np.transpose(both, (1, 2, 0))
        several = "the repeats in " if are_repeats else "the mean of " if columns[1:] else ""
        sources.append(f"{role} from {several}{listed(columns)}")
        name = "uncertainty" if role == options.sought else f"{role} uncertainty"
        if role in stated:
            column = stated[role]
            own = cells.read(column, role, units[column], option_for(role), holes=True)[0]
            error = np.broadcast_to(own[:, None], value.shape)
            sources.append(f"{name} from {column}")
        elif (
            role in options.replaced or options.columns.get(option_for(role), "").lower() == "none"
        ):
            error = np.full_like(value, np.nan)
        elif np.isfinite(error).any():
            sources.append(f"{name} from the ± in its cells")
        error = np.where(error < 0, -error * np.abs(value), error)
        unit = units[columns[0]]
        if unit and unit.inverse:
            value, error = 1 / value, error / value**2
        if role == "gap":
            value, error = (array.mean(axis=1, keepdims=True) for array in (value, error))
        values[role] = value
        if (error > 0).any():
            errors[role] = _completed(error, name, np.isfinite(value), remarks)

    if given and not np.allclose(values["gap"], given, rtol=1e-6, atol=0):
        held = "several gaps" if np.ptp(values["gap"]) else "another gap"
        raise ValueError(f"{listed(roles['gap'])} holds {held}, so leave out {option('gap')}")
    repeated = [role for role in sorted(values) if values[role].shape[1] > 1]
    if len({values[role].shape[1] for role in repeated}) > 1:
        raise Ambiguity(
            f"the {' and the '.join(repeated)} have different numbers of repeats; list those that "
            f"belong together with {' and '.join(map(column_option, repeated))}"
        )
    if "capacitance" in roles:
        _check_size(values["capacitance"], roles["capacitance"][0], options)
    elif options.sought == "capacitance":
        _divide(values, errors)
        sources.append("capacitance as charge over voltage")
    there = np.isfinite(np.broadcast_arrays(*values.values())).all(axis=0)

    def flat(arrays: dict[str, Floats]) -> dict[str, Floats]:
        return {role: np.broadcast_to(a, there.shape)[there] for role, a in arrays.items()}

    return Readings(flat(values), flat(errors), "; ".join([*sources, *remarks, *dropped]))


def _divide(values: dict[str, Floats], errors: dict[str, Floats]) -> None:
    """Add the capacitance Q/U, with its uncertainty if the charge or the voltage has one."""
    values["capacitance"] = values["charge"] / values["voltage"]
    shares = [
        (errors[role] / values[role]) ** 2 for role in ("charge", "voltage") if role in errors
    ]
    if shares:
        errors["capacitance"] = values["capacitance"] * np.sqrt(sum(shares))


def _has_own_gap(table: Table) -> bool:
    """Say whether a column plainly holds the gap, which an option may then not contradict."""
    for column in table.columns:
        gaps, title = table.sample(column), column.title
        is_gap = title.name == title.quantity == "gap" and not title.says(*NOT_VALUES)
        if is_gap and np.unique(gaps[np.isfinite(gaps)]).size > (title.unit is None):
            return True
    return False


def _completed(errors: Floats, name: str, wanted: np.ndarray, remarks: list[str]) -> Floats:
    """Fill in the uncertainties that are zero or missing.

    An uncertainty of zero says only that the repeats agreed to the last digit.
    """
    stated = errors[errors > 0]
    if (errors == 0).any():
        remarks.append(f"where the {name} is 0, the smallest of the others stands for it")
    if np.isnan(errors[wanted]).any():
        remarks.append(f"where the {name} is missing, the largest of the others stands for it")
    return np.where(errors == 0, stated.min(), np.nan_to_num(errors, nan=stated.max()))


def _check_size(reading: Floats, column: Column, options: Options) -> None:
    guessed = not column.title.firm and "capacitance" not in options.units
    if guessed and np.nanmin(reading) > _LARGEST_CAPACITANCE:
        raise Ambiguity(
            f"{column} would hold {np.nanmin(reading):g} F or more, which no plates have; "
            f"give its unit with {unit_option('capacitance')}"
        )


def _units(
    table: Table,
    roles: dict[str, list[Column]],
    uncertainties: dict[str, Column],
    options: Options,
    remarks: list[str],
) -> dict[Column, Unit | None]:
    """Return the unit of each column; None if each of its cells has to state one."""
    units: dict[Column, Unit | None] = {}
    missing: dict[str, Column] = {}
    for role, columns in roles.items():
        for column in columns:
            unit = _unit(column, role, role, options)
            if unit is None and (other := unit_source(table, column, role)):
                unit = other.title.unit
                if other not in columns:
                    remarks.append(f"{column} has the unit of {other}")
            if unit is None:
                missing.setdefault(role, column)
            elif column.title.says("inverse"):
                unit = replace(unit, inverse=True)
            units[column] = unit
    for role, column in uncertainties.items():
        of_value = units[roles[role][0]]
        unit = _unit(column, role, option_for(role), options)
        # u(C) and ΔC have the unit of C, but a mere "error" may be a percentage.
        if unit is None and (column.title.name or column.title.says("uncertainty")):
            unit = None if {"rel", "relative"} & set(column.title.words) else of_value
        if unit is None and role not in missing:
            missing[option_for(role)] = column
        if unit and of_value and unit != PERCENT:
            unit = replace(unit, inverse=of_value.inverse)
        units[column] = unit
    if missing:
        raise Ambiguity(_no_unit(missing))
    for role, columns in roles.items():
        if role not in options.units:
            units |= {column: None for column in columns if column.title.says("unit in cells")}
    return units


def _unit(column: Column, quantity: str, role: str, options: Options) -> Unit | None:
    """Return the unit that an option or else the title gives to a column."""
    title, dimension = column.title, DIMENSIONS[quantity]
    allowed = (quantity,) if role == quantity else (quantity, PERCENT.quantity)
    stated = title.unit if title.unit and title.unit.quantity in allowed else None
    if title.firm and title.name == title.quantity in ("voltage", "charge") and not stated:
        then = ", and C is found as charge over voltage" if options.sought == "capacitance" else ""
        raise Ambiguity(
            f"{column} holds a {title.quantity}, not a {dimension.name}; name it with "
            f"{column_option(title.quantity)}{then}"
        )
    if role not in options.units:
        return stated
    text = options.units[role]
    unit = parse_unit(text)
    if unit is None or unit.quantity not in allowed:
        raise ValueError(
            f"{named(role + '_unit')} {quoted(text)} is not a unit of {dimension.name}; "
            f"use {dimension.examples}"
        )
    if title.firm and stated and stated.size != unit.size and not title.says("count"):
        raise ValueError(
            f"{named(role + '_unit')} {text} contradicts {column}; "
            "drop the option or mend the header"
        )
    return unit


def _no_unit(missing: dict[str, Column]) -> str:
    which = " and ".join(map(str, missing.values()))
    flags = " and ".join(map(unit_option, missing))
    if "gap" in missing and missing["gap"].title.says("count"):
        advice = f" (for a count, the size of one, as in {unit_option('gap', '0.1mm')})"
    else:
        advice = ", or put units in the header as in 'gap (mm)'"
    return f"no known unit is stated for {which}; give {flags}{advice}"
