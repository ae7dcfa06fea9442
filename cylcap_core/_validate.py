"""Checks on users' arguments. Each names the argument and what it may be."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]  # real, complex, whole or boolean
Floats = NDArray[np.float64]

LENGTHS = (1e-6, 1e5)
THICKNESSES = (1e-5, 100.0)
GAPS = (1e-6, 1e6)
SLACK = 1 + 1e-12  # a limit times a length, divided by that length, may round outwards


class LengthError(ValueError):
    """A message with a {} for each of the lengths that follow it, so a command can add units."""

    def spelled(self, spell: Callable[[float], str]) -> str:
        return str(self.args[0]).format(*map(spell, self.args[1:]))

    def __str__(self) -> str:
        return self.spelled("{:g}".format)


def unitless(name: str, value: object, depth: int = 3) -> None:
    """Refuse a quantity of pint, astropy or the like, whose unit NumPy would drop."""
    if isinstance(value, list | tuple) or getattr(value, "dtype", None) == np.dtype(object):
        items = value if isinstance(value, list | tuple) else np.asarray(value).flat
        for item in items if depth else ():
            if not isinstance(item, float | int):
                unitless(name, item, depth - 1)
    for attribute in ("units", "unit"):
        unit = getattr(value, attribute, None) if hasattr(type(value), attribute) else None
        if unit is not None and str(unit) not in ("", "dimensionless"):
            raise ValueError(
                f"{name} must be a plain number, but has the unit {unit!s:.40}; convert it to SI "
                'first, as with .m_as("m") in pint or .to_value("m") in astropy'
            )


def _reals(name: str, value: object, wanted: str) -> Array:
    if type(value) not in (float, int):  # a plain number has no unit, and looking takes time
        unitless(name, value)
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iufO" and value is not None:
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} must be {wanted}; got {value!r:.60}")


def _require(name: str, array: Array, good: Array, wanted: str) -> Array:
    if not good.all():
        raise ValueError(f"{name} must be {wanted}; got {array[~good].flat[0]:g}")
    return array


def finite(name: str, value: ArrayLike) -> Array:
    """Return `value` as a new array of finite floats."""
    array = _reals(name, value, "a finite number")
    return _require(name, array, np.isfinite(array), "a finite number")


def finite_list(name: str, value: ArrayLike, count: int) -> Array:
    """Return `value` as `count` finite floats. One number may stand for a list of one."""
    array = np.atleast_1d(finite(name, value))
    if array.shape != (count,):
        raise ValueError(f"{name} must be {count} number(s); got shape {array.shape}")
    return array


def _listed(items: Iterable[object]) -> str:
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}"


def broadcast(values: dict[str, ArrayLike], advice: str = "") -> tuple[Array, ...]:
    """Return the named values as finite floats of one shape. `advice` ends the message if not."""
    arrays = [finite(name, value) for name, value in values.items()]
    try:
        return tuple(np.broadcast_arrays(*arrays))
    except ValueError:
        names, shapes = _listed(values), _listed(array.shape for array in arrays)
        raise ValueError(f"{names} must broadcast; got shapes {shapes}{advice}") from None


def single(name: str, array: Array) -> float:
    """Return the one number in a zero-dimensional array."""
    if array.ndim:
        raise ValueError(f"{name} must be a single number; got an array of shape {array.shape}")
    return float(array)


def _scalar(name: str, value: ArrayLike, wanted: str, is_good: Callable[[float], bool]) -> float:
    if not is_good(x := single(name, _reals(name, value, wanted))):
        raise ValueError(f"{name} must be {wanted}; got {x:g}")
    return x


def number(name: str, value: ArrayLike) -> float:
    """Return `value` as one finite float."""
    return _scalar(name, value, "a finite number", math.isfinite)


def within(name: str, value: ArrayLike, low: float, high: float) -> Array:
    """Return `value` as a new array of floats from `low` to `high`."""
    wanted = f"a number from {low:g} to {high:g}"
    array = _reals(name, value, wanted)
    return _require(name, array, (array >= low) & (array <= high), wanted)


def between(name: str, value: float, low: float, high: float) -> float:
    """Return `value` as one float from `low` to `high`."""
    return _scalar(name, value, f"a number from {low:g} to {high:g}", lambda x: low <= x <= high)


def fraction(name: str, value: float) -> float:
    """Return `value` as one float strictly between 0 and 1."""
    return _scalar(name, value, "a number above 0 and below 1", lambda x: 0 < x < 1)


def positive(name: str, value: float) -> float:
    """Return `value` as one positive float whose cube a double can hold."""
    wanted = "a positive number, from 1e-50 to 1e+50"
    return _scalar(name, value, wanted, lambda x: 1e-50 <= x <= 1e50)


def in_radii(
    name: str,
    value: ArrayLike,
    radius: float,
    limits: tuple[float, float],
    *,
    zero: bool = False,
    unit: str = "radius",
) -> Array:
    """Return `value / radius`, which must lie within `limits` (or be 0, if `zero`).

    `unit` is what the message calls that length, for bodies that are not round.
    """
    low, high = limits
    wanted = f"{'0, or ' if zero else ''}from {low:g} to {high:g} times the {unit}"
    array = _reals(name, value, wanted)
    good = (array >= low * radius / SLACK) & (array <= high * radius * SLACK)
    if zero:
        good |= array == 0
    if not good.all():
        ends, lengths = ("", ()) if radius == 1 else (" ({} to {})", (low * radius, high * radius))
        raise LengthError(f"{name} must be {wanted}{ends}; got {{}}", *lengths, array[~good][0])
    return np.asarray(array / radius)


def thickness_in_radii(thickness: float, radius: float, *, zero: bool = True) -> float:
    """Return a disc's thickness over its radius, checking both."""
    radius = positive("radius", radius)
    return single("thickness", in_radii("thickness", thickness, radius, THICKNESSES, zero=zero))


def whole(name: str, value: int, low: int, high: int) -> int:
    """Return `value` as an integer from `low` to `high`."""
    if not isinstance(value, int | np.integer) or value is True or not low <= value <= high:
        raise ValueError(f"{name} must be a whole number from {low} to {high}; got {value!r:.60}")
    return operator.index(value)


def flag(name: str, value: bool) -> bool:
    """Return `value` as a bool, refusing strings and other merely truthy things."""
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise ValueError(f"{name} must be True or False; got {value!r:.60}")
    return bool(value)
