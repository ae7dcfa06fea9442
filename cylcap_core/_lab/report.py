"""What both kinds of fit hold and show: their parameters, their report and their picture."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cylcap_core._validate import Floats

NO_MISFIT = "No misfit was found."


class Parameter(NamedTuple):
    """How a fitted quantity is named and printed."""

    label: str
    si: str  # the unit that ends its JSON key
    scale: float  # from SI to `unit`
    unit: str


PARAMETERS = {
    "stray": Parameter("stray capacitance", "_F", 1e12, "pF"),
    "gap_offset": Parameter("gap offset", "_m", 1e3, "mm"),
    "eps_r": Parameter("permittivity", "", 1, ""),
    "radius": Parameter("radius", "_m", 1e3, "mm"),
    "tilt": Parameter("tilt", "_m", 1e3, "mm"),
    "epsilon0": Parameter("electric constant", "_F_per_m", 1e12, "pF/m"),
    "tare": Parameter("tare", "_N", 1e3, "mN"),
}
LABELS = {name: parameter.label for name, parameter in PARAMETERS.items()}


class Picture(NamedTuple):
    """What `plot` draws, in the units of its labels."""

    x_label: str
    quantity: str
    unit: str
    x: Floats  # this and the next three have an item for each reading
    readings: Floats
    residuals: Floats
    uncertainty: Floats
    smooth: Floats  # many values of x, for the two curves; NaN breaks a curve
    model: Floats
    formula: Floats
    parts: Mapping[str, Floats] | None = None
    common: "Picture | None" = None  # the form in which several fits compare, if it is another


def two_figures(value: float) -> str:
    """Return such as 290, where the format .2g gives 2.9e+02."""
    return f"{float(f'{value:.2g}'):g}"


def with_error(value: float, error: float) -> str:
    """Return a value with its uncertainty to two figures; one of zero marks a fixed value."""
    if error == 0:
        return f"{value:.6g}"
    places = min(max(1 - math.floor(math.log10(error)), 0), 6)
    return f"{value:z.{places}f} ± {error:.{places}f}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """The base of `MeasurementFit` and `BalanceFit`, which document these fields."""

    data: Any
    gap_offset: float
    gap_offset_error: float
    parameters: tuple[str, ...]
    covariance: Floats
    residuals: Floats
    total_uncertainty: Floats
    fits: bool
    undetermined: tuple[str, ...]
    meaningless: tuple[str, ...] = ()
    notes: tuple[str, ...]
    _understated: bool

    def _estimate(self, name: str) -> str:
        """Return a parameter with its uncertainty and its unit."""
        _, _, scale, unit = PARAMETERS[name]
        value, error = getattr(self, name), getattr(self, f"{name}_error")
        return f"{with_error(value * scale, error * scale)} {unit}".rstrip()

    def _row(self, name: str, *remarks: str) -> tuple[str, str]:
        """Return the label of a parameter, and its estimate with remarks."""
        if name in self.undetermined:
            remarks = (*remarks, "not fixed by these data")
        elif name not in self.parameters:
            remarks = (*remarks, "held fixed")
        text = "no value" if name in self.meaningless else self._estimate(name)
        return LABELS[name], text + (f"  ({'; '.join(remarks)})" if remarks else "")

    def _source_of(self, stated: Floats | None) -> str:
        """Say where an uncertainty comes from, given any that the data state."""
        if stated is None:
            return "from the scatter"
        return "enlarged" if self._understated else "stated"

    def _failure(self) -> str:
        """Return the verdict if it is a bad one."""
        if not self.fits:
            return "The model does not fit these data."
        return "These data give no result." if self.meaningless else ""

    def _report(self, head: list[str], rows: Iterable[tuple[str, str]], *verdict: str) -> str:
        """Return the lines on the apparatus, the table of results, the verdict and its reasons."""
        readings, gaps = len(self.data), np.unique(self.data.gap).size
        count = f"{readings} readings" if readings > 1 else "1 reading"
        if gaps != readings:
            count += f" at {gaps} gap{'s' * (gaps > 1)}"
        table = [f"  {label:<20}{text}" for label, text in rows]
        lines = [f"{count}; {head[0]}", *head[1:], *table, *verdict]
        for note in self.notes:
            lines += textwrap.wrap(
                note, 80, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
            )
        return "\n".join(lines)
