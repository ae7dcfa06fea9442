"""Numbers and units as people type them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,'’ ]\d+)*\.?|[.,]\d+)(?:[eE][+-]?\d{1,3})?")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_LONGEST_NUMBER = 80


def tidy(text: str) -> str:
    """Return `text` with plain spaces, digits and minus signs, and without invisible marks."""
    if not text.isascii():
        # NFKC would turn the power in 10³ into a third digit.
        text = re.sub("([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"^\1", text)
        text = unicodedata.normalize("NFKC", text)
        text = re.sub("[\u200b-\u200f\u2060\ufeff]", "", re.sub("[−–]", "-", text))
    return text.strip()


def quoted(text: object) -> str:
    """Return a user's text in quotes, cut short and with control characters escaped."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:37] + "...")


def listed(items: Sequence[object], most: int = 8) -> str:
    """Return the first few items, for a message."""
    return ", ".join(map(str, items[:most])) + (", ..." if items[most:] else "")


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity, with the size in SI of each of its units."""

    name: str
    sizes: dict[str, Decimal]  # by spelling in lower case
    examples: str
    capitals: dict[str, Decimal] = field(default_factory=dict)  # where case matters, as in MV

    def size(self, unit: str) -> Decimal | None:
        """Return the size of `unit`, written in any case, or None if it is not of this kind."""
        unit = tidy(unit).replace(" ", "")
        return self.capitals.get(unit) or self.sizes.get(unit.casefold())

    def require(self, unit: str) -> Decimal:
        """Return the size of `unit`, or raise ValueError."""
        size = self.size(unit)
        if size is None:
            raise ValueError(f"{quoted(unit)} is not a unit of {self.name}; use {self.examples}")
        return size


def _sizes(spellings: dict[str, str]) -> dict[str, Decimal]:
    sizes = {}
    for size, names in spellings.items():
        for name in names.split():
            sizes[name] = Decimal(size)
            if len(name) > 3:
                sizes[name + "s"] = Decimal(size)
    return sizes


LENGTH = Dimension(
    "length",
    _sizes(
        {
            "1": "m metre meter м",
            "1e-1": "dm",
            "1e-2": "cm centimetre centimeter см",
            "1e-3": "mm millimetre millimeter мм",
            "1e-6": "um μm micron micrometre micrometer мкм",
            "1e-9": "nm nanometre nanometer нм",
            "0.0254": "in inch inches",
            "0.0000254": "mil mils thou",
        }
    ),
    "m, cm, mm, um, nm, in or mil",
)
CAPACITANCE = Dimension(
    "capacitance",
    _sizes(
        {
            "1": "f farad ф",
            "1e-6": "uf μf microfarad мкф",
            "1e-9": "nf nanofarad нф",
            "1e-12": "pf picofarad пф",
            "1e-15": "ff femtofarad",
            "1e-18": "af attofarad",
        }
    ),
    "F, uF, nF, pF, fF or aF",
)
VOLTAGE = Dimension(
    "voltage",
    _sizes({"1": "v volt в", "1e3": "kv kilovolt кв", "1e-3": "mv millivolt мв"}),
    "V, kV or mV",
    {"MV": Decimal("1e6")},
)
CHARGE = Dimension(
    "charge",
    _sizes(
        {
            "1": "c as coulomb кл",
            "1e-6": "uc μc uas μas microcoulomb мккл",
            "1e-9": "nc nas nanocoulomb нкл",
            "1e-12": "pc pas picocoulomb пкл",
            "1e-15": "fc femtocoulomb",
        }
    ),
    "C, uC, nC, pC or fC",
)
# A balance shows a mass, which stands for its weight under the standard gravity of 9.80665 m/s².
FORCE = Dimension(
    "force",
    _sizes(
        {
            "1": "newton",
            "1e-3": "millinewton",
            "1e-6": "micronewton",
            "9.80665": "kg kgf kilogram кг",
            "9.80665e-3": "g gf gram gramme gramm г",
            "9.80665e-6": "mg milligram milligramme мг",
        }
    ),
    "N, mN, uN, kg, g or mg",
    _sizes({"1": "N Н", "1e-3": "mN мН", "1e-6": "uN μN"}),
)
_AREAS = {
    unit + "2": LENGTH.require(unit) ** 2 for unit in ("m", "dm", "cm", "mm", "um", "μm", "in")
}

DIMENSIONS = {
    "gap": LENGTH,
    "capacitance": CAPACITANCE,
    "force": FORCE,
    "voltage": VOLTAGE,
    "charge": CHARGE,
}


def is_unit(text: str) -> bool:
    return text == "%" or any(dimension.size(text) for dimension in DIMENSIONS.values())


def split_quantity(text: str) -> tuple[str, str] | None:
    """Split tidy text such as '0,5 mm' into number and unit; None if it is no such thing."""
    match = _NUMBER.match(text) if len(text) <= _LONGEST_NUMBER else None
    if match is None:
        return None
    unit = text[match.end() :].strip()
    return (match[0], unit) if not unit or unit.isalpha() or unit == "%" else None


def doubtful_mark(number: str) -> str | None:
    """Return the mark in a number like 1,234, which could be decimal or group thousands."""
    match = _ONE_GROUP.fullmatch(number)
    return match[1] if match else None


def evident_mark(number: str) -> str | None:
    """Return the decimal mark of `number` if its spelling leaves no doubt of it."""
    last = max(number.rfind("."), number.rfind(","))
    if last < 0 or doubtful_mark(number) or number.count(number[last]) > 1:
        return None
    return number[last]


def to_decimal(number: str, mark: str) -> Decimal | None:
    """Return the value of `number` with decimal mark `mark`, or None if it is ill-formed."""
    mantissa, _, exponent = number.lower().partition("e")
    whole, _, fraction = mantissa.partition(mark)
    for separator in set(whole) & set(".,'’ "):
        if not re.fullmatch(_GROUPED % re.escape(separator), whole):
            return None
        whole = whole.replace(separator, "")
    if fraction and not fraction.isdecimal():
        return None
    return Decimal(f"{whole}.{fraction}0e{exponent or 0}")


def _typed_value(number: str, text: str) -> Decimal:
    if doubtful_mark(number) == ",":
        raise ValueError(
            f"{quoted(text)} could mean {number.replace(',', '.')} or {number.replace(',', '')}; "
            "write one of those"
        )
    value = to_decimal(number, evident_mark(number) or ".")
    if value is None:
        raise ValueError(f"{quoted(text)} is not a well-formed number")
    return value


def parse_number(text: str) -> float:
    """Return a typed number, which may have a decimal comma."""
    parts = split_quantity(tidy(text))
    if parts is None or parts[1]:
        raise ValueError(f"{quoted(text)} is not a number")
    return float(_typed_value(parts[0], text))


def parse_quantity(text: str, dimension: Dimension, *, bare: bool = False) -> float:
    """Return a typed quantity such as '5cm' or '0,5 mm' in SI.

    Only zero may lack a unit, unless `bare` lets a plain number stand for SI.
    """
    parts = split_quantity(tidy(text))
    if parts is None:
        raise ValueError(
            f"{quoted(text)} is not a {dimension.name}; write a number and {dimension.examples}"
        )
    number, unit = parts
    value = _typed_value(number, text)
    if not unit and value != 0 and not bare:
        raise ValueError(f"{quoted(text)} has no unit; add {dimension.examples}")
    return float(value * dimension.require(unit)) if unit else float(value)


def area_unit(text: str) -> Decimal | None:
    """Return the size in square metres of a unit such as 'cm2', 'cm^2' or 'cm²', or None."""
    return _AREAS.get(tidy(text).casefold().replace("^", ""))


def parse_area(text: str) -> float:
    """Return a typed area such as '250cm2' or '0,02 m²' in square metres."""
    typed = tidy(text)
    number = _NUMBER.match(typed[:_LONGEST_NUMBER])
    size = area_unit(typed[number.end() :]) if number else None
    if number is None or size is None:
        raise ValueError(f"{quoted(text)} is not an area; write a number and m2, cm2, mm2 or in2")
    return float(_typed_value(number[0], text) * size)


class Tilt(NamedTuple):
    """A plate's tilt as it was typed: an angle in degrees, or the rise of the rim in metres."""

    value: float
    is_angle: bool

    def degrees(self, radius: float) -> float:
        if not self.is_angle and abs(self.value) > radius:
            raise ValueError("the tilt raises the rim by more than the plate's radius")
        return self.value if self.is_angle else math.degrees(math.asin(self.value / radius))

    def rise(self, radius: float) -> float:
        return radius * math.sin(math.radians(self.value)) if self.is_angle else self.value


def parse_tilt(text: str) -> Tilt:
    """Return a typed tilt such as '0.3deg', '0.3°' or '0.5mm'."""
    if angle := re.fullmatch(r"(.*?)\s*(deg|degrees?|°)", tidy(text)):
        if not abs(degrees := parse_number(angle[1])) < 90:
            raise ValueError(f"a tilt must be less than 90 degrees, not {quoted(text)}")
        return Tilt(degrees, True)
    try:
        return Tilt(parse_quantity(text, LENGTH), False)
    except ValueError as error:
        raise ValueError(f"{error}; or give an angle, as 0.3deg") from None


@dataclass(frozen=True)
class Unit:
    """The unit of a column: one of `DIMENSIONS` and its size in SI, or a percentage."""

    quantity: str
    size: Decimal
    inverse: bool = False  # as 1/mm, whose size is that of mm


PERCENT = Unit("%", Decimal("0.01"))


@lru_cache(maxsize=256)
def parse_unit(text: str) -> Unit | None:
    """Return the unit that `text` names, such as 'pF', '1/mm', '0.12 mm' or '10^-12 F'."""
    if text.count("=") == 1:  # a unit with its definition, as in nC = 10^-9 C
        unit, definition = map(parse_unit, text.split("="))
        return unit if unit == definition else None
    text = re.sub(r"^[x×*·]? ?10\^\(?([-+]?\d+)\)?", r"1e\1", tidy(text)).lstrip("x×*· ")
    if text == "%":
        return PERCENT
    inverse = re.fullmatch(r"1? ?/ ?(\w+)|(\w+?) ?\^?\(?-1\)?", text)
    name, factor = (inverse[1] or inverse[2]) if inverse else text, Decimal(1)
    if (parts := split_quantity(name)) and doubtful_mark(parts[0]) != ",":
        name, factor = parts[1], to_decimal(parts[0], evident_mark(parts[0]) or ".") or Decimal(0)
    for quantity, dimension in DIMENSIONS.items():
        if (size := dimension.size(name)) and 1e-30 < factor < 1e30:
            return Unit(quantity, factor * size, inverse is not None)
    return None


def length_text(metres: float, figures: int = 4) -> str:
    """Return a length in the unit that suits it."""
    metres = float(f"{metres:.{figures}g}")
    for unit, size in (("km", 1e3), ("m", 1.0), ("mm", 1e-3), ("µm", 1e-6)):
        if abs(metres) >= size * (0.1 if unit == "mm" else 1):
            return f"{metres / size:.4g} {unit}"
    return f"{metres / 1e-9:.4g} nm" if metres else "0 mm"
