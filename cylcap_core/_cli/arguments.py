"""The kinds of value that options take, the options that describe two plates, and mistakes."""

import argparse
import math
import re
from collections.abc import Callable
from typing import Any

from cylcap_core._lab.units import (
    CAPACITANCE,
    FORCE,
    LENGTH,
    VOLTAGE,
    Tilt,
    length_text,
    parse_area,
    parse_number,
    parse_quantity,
    parse_tilt,
    quoted,
)
from cylcap_core._validate import LengthError

MISTAKES = (ValueError, ArithmeticError, OSError)  # reported in one line
LENGTHS = "A length has a unit (m, cm, mm, um, nm, in or mil): 5cm, '5 cm', 0,5mm, 20um."


def _kind(parse: Callable[[str], float], *, positive: bool = False) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            value = parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        if not math.isfinite(value) or abs(value) > 1e30 or 0 < abs(value) < 1e-30:
            raise argparse.ArgumentTypeError(f"{quoted(text)} is absurdly large or small")
        if positive and value <= 0:
            raise argparse.ArgumentTypeError(f"must be positive, not {quoted(text)}")
        return value

    return convert


length = _kind(lambda text: parse_quantity(text, LENGTH))
positive_length = _kind(lambda text: parse_quantity(text, LENGTH), positive=True)
capacitance = _kind(lambda text: parse_quantity(text, CAPACITANCE))
force = _kind(lambda text: parse_quantity(text, FORCE))
voltage = _kind(lambda text: parse_quantity(text, VOLTAGE, bare=True))
positive_number = _kind(parse_number, positive=True)
_area = _kind(parse_area, positive=True)


def _sides(text: str) -> tuple[float, float]:
    """Read '10cm', '10cmx15cm' or '10x15cm'."""
    parts = [part.strip() for part in re.split("[xX×*]", text)]
    if len(parts) > 2:
        raise argparse.ArgumentTypeError(f"{quoted(text)} has more than two sides")
    if len(parts) == 2 and parts[0][-1:].isdigit():
        parts[0] += re.sub(r"^.*[\d.]\s*", "", parts[1])
    return positive_length(parts[0]), positive_length(parts[-1])


def tilt(text: str) -> Tilt:
    """Read '0.3deg' or '0.5mm'."""
    _kind(lambda text: parse_tilt(text).value)(text)
    return parse_tilt(text)


def add_size(parser: Any, *, required: bool = True) -> Any:
    """Add --radius and --diameter, and return their group, of which only one may be given."""
    sizes = parser.add_mutually_exclusive_group(required=required)
    sizes.add_argument("--radius", type=positive_length, help="half the diameter")
    sizes.add_argument("--diameter", type=positive_length, help="in place of --radius")
    return sizes


def add_plates(parser: Any, *, required: bool = True) -> None:
    """Add the options for the size and the thickness of two plates."""
    sizes = add_size(parser, required=required)
    sizes.add_argument("--area", type=_area, help="of one round plate: 250cm2")
    sizes.add_argument("--sides", type=_sides, help="of rectangular plates: 10cm, or 10cmx15cm")
    parser.add_argument("--thickness", type=length, default=0.0, help="of each plate (default: 0)")


def add_slab(parser: Any) -> None:
    """Add the options that describe a slab between the plates."""
    parser.add_argument(
        "--slab",
        action="store_true",
        help="the permittivity is that of a slab between the plates, with air outside",
    )
    parser.add_argument(
        "--slab-thickness",
        type=positive_length,
        help="of a slab that lies on the lower plate (default: it fills the gap)",
    )
    parser.add_argument(
        "--overhang", type=length, help="how far the slab reaches past the rim (default: 0)"
    )


def one_line(message: object) -> str:
    """Return a user's text as one line, with no control characters."""
    text = " ".join(str(message).splitlines())
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def reason(error: Exception) -> str:
    """Return what one of `MISTAKES` has to say to the user of a command."""
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return error.spelled(length_text) if isinstance(error, LengthError) else str(error)
