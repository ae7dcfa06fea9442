"""Reading the file of each experiment: capacitance against gap, or force against voltage."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from cylcap_core._lab.io.reader import Source, is_source, read
from cylcap_core._lab.io.roles import Options
from cylcap_core._lab.measurements import BalanceReadings, Measurements, quantity
from cylcap_core._lab.options import named
from cylcap_core._lab.units import DIMENSIONS, LENGTH, length_text

CAPACITANCE_ROLES = ("gap", "capacitance", "uncertainty", "gap_uncertainty", "voltage", "charge")
BALANCE_ROLES = ("voltage", "force", "gap", "uncertainty", "gap_uncertainty")

_Readings = TypeVar("_Readings", Measurements, BalanceReadings)
_CALLS = {
    Measurements: "cc.Measurements(gap, capacitance)",
    BalanceReadings: "cc.BalanceReadings(voltage, force, gap)",
}
_BALANCE_FORM = (
    ". A balance needs one reading in each row, under a header such as "
    "'voltage (kV),mass (g),gap (mm)'"
)


def read_measurements(
    path: Source,
    *,
    gap_column: str | int | None = None,
    capacitance_column: str | int | None = None,
    uncertainty_column: str | int | None = None,
    gap_uncertainty_column: str | int | None = None,
    voltage_column: str | int | None = None,
    charge_column: str | int | None = None,
    gap_unit: str | None = None,
    capacitance_unit: str | None = None,
    uncertainty_unit: str | None = None,
    gap_uncertainty_unit: str | None = None,
    voltage_unit: str | None = None,
    charge_unit: str | None = None,
    voltage: float | str | None = None,
    charge: float | str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    table: int | str | None = None,
) -> Measurements:
    """Read a table of capacitance against gap from a text file or an xlsx workbook.

    The delimiter, decimal mark, encoding, columns and units are taken from the file, whose
    header might read ``d [mm];C (pF)``. Charge and voltage may stand in place of the capacitance.
    The options settle what the file leaves open.

    Parameters
    ----------
    path : str, path or open file
        The file, of at most 10 MB and 200,000 rows. It is only read. Pass pasted text as
        ``io.StringIO(text)``.
    gap_column, capacitance_column, voltage_column, charge_column : str or int, optional
        A column's title, or its number counting from 1. Repeats are listed as in ``"2,3,4"``;
        of several gaps, the mean is taken.
    uncertainty_column, gap_uncertainty_column : str or int, optional
        Likewise for the uncertainties of the reading and of the gap; ``"none"`` ignores them.
    gap_unit, capacitance_unit, voltage_unit, charge_unit : str, optional
        Units such as ``"mm"`` and ``"pF"``, for columns that state none. A gap that is counted
        has a unit such as ``"0.12 mm"``, and an inverse gap one such as ``"1/mm"``.
    uncertainty_unit, gap_uncertainty_unit : str, optional
        Likewise, or ``"%"``.
    voltage, charge : float or str, optional
        The one that was held fixed, for a file that holds the other: in volts or coulombs, or
        as text such as ``"5 kV"``.
    decimal : {"point", "comma"}, optional
        The decimal mark, which tells what ``1,234`` means.
    encoding : str, optional
        The encoding of a text file, such as ``"cp1251"``.
    sheet : str, optional
        The sheet to read, if several hold measurements.
    table : int or "all", optional
        The table to read, counting from 1, if there are several; ``"all"`` joins them.

    Returns
    -------
    Measurements
        In SI. Its ``source`` says which columns were taken, and what was left out.

    Raises
    ------
    ValueError
        If a cell is bad, naming its row, or if a table, a column or a unit is in doubt.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import io
    >>> import cylcap_core as cc
    >>> cc.read_measurements(io.StringIO("d (mm);Q (nC)\\n1;7,6\\n2;4,1\\n4;2,3"), voltage="100 V")
    Measurements(3 readings, gap 1 to 4 mm, capacitance 23 to 76 pF)
    """
    columns = (gap_column, capacitance_column, uncertainty_column, gap_uncertainty_column)
    units = (gap_unit, capacitance_unit, uncertainty_unit, gap_uncertainty_unit)
    chosen = _by_role(CAPACITANCE_ROLES, (*columns, voltage_column, charge_column))
    stated = _by_role(CAPACITANCE_ROLES, (*units, voltage_unit, charge_unit))
    fixed = _fixed(voltage, charge)
    options = Options("capacitance", chosen, stated, fixed, decimal, encoding, sheet, table)
    values, uncertainties, source, notes = read(path, options)
    return Measurements(
        values["gap"],
        values["capacitance"],
        uncertainties.get("capacitance"),
        gap_uncertainty=uncertainties.get("gap"),
        source=source,
        notes=notes,
    )


def _by_role(roles: Iterable[str], values: Iterable[object]) -> dict[str, str]:
    return {role: str(got) for role, got in zip(roles, values, strict=True) if got is not None}


def _fixed(voltage: float | str | None, charge: float | str | None) -> dict[str, float]:
    given = {"voltage": voltage, "charge": charge}
    fixed = {
        role: abs(quantity(role, value, DIMENSIONS[role]))
        for role, value in given.items()
        if value is not None
    }
    if len(fixed) > 1:
        raise ValueError("only one of the voltage and the charge can be held fixed")
    if 0 in fixed.values():
        raise ValueError(f"the {next(iter(fixed))} must not be zero")
    return fixed


def read_balance(
    replaced: Collection[str], path: Source, /, gap: float | str | None = None, **given: Any
) -> BalanceReadings:
    """Read a table of force against voltage. `given` holds the file options of `fit_balance`.

    The uncertainties of the quantities in `replaced` are not looked for.
    """
    fixed = {} if gap is None else {"gap": quantity("gap", gap, LENGTH)}
    if fixed and fixed["gap"] <= 0:
        raise ValueError(f"{named('gap')} must be positive, not {length_text(fixed['gap'])}")
    columns, units = (
        _by_role(BALANCE_ROLES, [given.pop(f"{role}_{what}", None) for role in BALANCE_ROLES])
        for what in ("column", "unit")
    )
    others = {name: given.pop(name, None) for name in ("decimal", "encoding", "sheet", "table")}
    if given:
        raise TypeError(f"fit_balance() got an unexpected argument {next(iter(given))!r}")
    options = Options("force", columns, units, fixed, **others, replaced=replaced)
    values, uncertainties, source, notes = read(path, options, _BALANCE_FORM)
    return BalanceReadings(
        values["voltage"],
        values["force"],
        values["gap"],
        uncertainties.get("force"),
        voltage_uncertainty=uncertainties.get("voltage"),
        gap_uncertainty=uncertainties.get("gap"),
        source=source,
        notes=notes,
    )


def readings_to_fit(
    data: object,
    kind: type[_Readings],
    read_file: Callable[..., _Readings],
    options: dict[str, Any],
    uncertainties: dict[str, Any],
) -> _Readings:
    """Return `data`, or what its file holds, with any given `uncertainties` in place of its own."""
    if not isinstance(data, kind):
        if not is_source(data):
            raise ValueError(f"data must be a path or {_CALLS[kind]}, not {type(data).__name__}")
        data = read_file(data, **options)
    elif options:
        raise TypeError(f"unexpected argument {next(iter(options))!r} with {kind.__name__}")
    given = {name: size for name, size in uncertainties.items() if size is not None}
    return replace(data, **given) if given else data
