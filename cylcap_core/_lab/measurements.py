"""The readings of each experiment: capacitance against gap, or force against voltage."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._lab.options import named, option
from cylcap_core._lab.units import LENGTH, Dimension, parse_quantity
from cylcap_core._pickles import picklable
from cylcap_core._validate import Floats, finite, number, unitless


def frozen(values: ArrayLike) -> Floats:
    """Return a read-only copy of `values`."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


def quantity(name: str, value: float | str, dimension: Dimension) -> float:
    """Return an argument that is a number in SI, or text that states its unit."""
    if isinstance(value, str):
        try:
            value = parse_quantity(value, dimension)
        except ValueError as error:
            raise ValueError(f"{named(name)}: {error}") from None
    return number(name, value)


def optional(name: str, value: float | str | None, dimension: Dimension) -> float | None:
    """Return a `quantity` that may be left out."""
    return None if value is None else quantity(name, value, dimension)


def stated_uncertainty(
    name: str, value: float | str | None, dimension: Dimension, *, zero: bool = True
) -> float | None:
    """Return an optional argument that is an uncertainty, in SI."""
    size = optional(name, value, dimension)
    if size is not None and (size < 0 or (size == 0 and not zero)):
        raise ValueError(f"{named(name)} must be {'zero or ' if zero else ''}positive")
    return size


def held_offset(
    offset: float | str | None, error: float | str | None
) -> tuple[float | None, float | None]:
    """Return the arguments `gap_offset` and `gap_offset_error`, in metres."""
    if error is not None and offset is None:
        raise ValueError(
            f"{named('gap_offset_error')} is that of a measured offset; "
            f"give {option('gap_offset')} too"
        )
    held = optional("gap_offset", offset, LENGTH)
    return held, stated_uncertainty("gap_offset_error", error, LENGTH)


def _numbers(name: str, values: ArrayLike) -> Floats:
    unitless(name, values)
    try:
        return frozen(values)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of numbers") from None


def _positive(name: str, values: ArrayLike, *, zero: bool = False) -> Floats:
    array = _numbers(name, values)
    bad = np.flatnonzero(~(np.isfinite(array) & (array >= 0 if zero else array > 0)))
    if bad.size:
        raise ValueError(
            f"{name} must be {'zero or ' if zero else ''}positive and finite, "
            f"but item {bad[0]} is {array.flat[bad[0]]}"
        )
    return array


def _for_each(name: str, values: ArrayLike | None, size: int, zero: bool = True) -> Floats | None:
    """Return one positive number, or one for each reading, as an array of `size`."""
    if values is None:
        return None
    array = _positive(name, values, zero=zero)
    if array.shape not in ((), (size,)):
        raise ValueError(f"{name} must be one number or have shape {(size,)}, not {array.shape}")
    return np.broadcast_to(array, (size,))


def _require_pairs(names: str, first: Floats, second: Floats) -> None:
    if first.ndim != 1 or first.shape != second.shape or first.size == 0:
        raise ValueError(
            f"{names} must be non-empty one-dimensional arrays of one length, "
            f"not of shapes {first.shape} and {second.shape}"
        )


@picklable("Measurements")
@dataclass(frozen=True, init=False, eq=False, repr=False)
class Measurements:
    """Readings of capacitance against gap, in SI.

    `read_measurements` makes one from a file; make one yourself from arrays.

    Parameters
    ----------
    gap : array_like, shape (n,)
        Gaps as read from the scale, in metres. Readings at equal gaps are repeats.
    capacitance : array_like, shape (n,)
        Meter readings, in farads.
    uncertainty : float or array_like of shape (n,), optional
        Standard uncertainty of each reading, in farads.
    gap_uncertainty : float or array_like of shape (n,), optional
        Standard uncertainty of setting each gap, in metres.
    source : str, optional
        Where the numbers came from. The reader names the columns that it used.
    notes : sequence of str, optional
        Sentences on the readings, which a fit repeats in its own notes.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.Measurements([1e-3, 2e-3, 4e-3], [76e-12, 41e-12, 23e-12], uncertainty=0.5e-12)
    Measurements(3 readings with uncertainties, gap 1 to 4 mm, capacitance 23 to 76 pF)
    """

    gap: Floats
    capacitance: Floats
    uncertainty: Floats | None
    gap_uncertainty: Floats | None
    source: str
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        gap: ArrayLike,
        capacitance: ArrayLike,
        uncertainty: ArrayLike | None = None,
        *,
        gap_uncertainty: ArrayLike | None = None,
        source: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        gaps = _positive("gap", gap, zero=True)
        readings = _positive("capacitance", capacitance)
        _require_pairs("gap and capacitance", gaps, readings)
        self.__dict__.update(
            gap=gaps,
            capacitance=readings,
            uncertainty=_for_each("uncertainty", uncertainty, gaps.size, zero=False),
            gap_uncertainty=_for_each("gap_uncertainty", gap_uncertainty, gaps.size),
            source=source,
            notes=tuple(notes),
        )

    def __len__(self) -> int:
        return self.gap.size

    def __repr__(self) -> str:
        gap, reading = self.gap * 1e3, self.capacitance * 1e12
        kind = "readings" if self.uncertainty is None else "readings with uncertainties"
        return (
            f"Measurements({len(self)} {kind}, gap {gap.min():g} to {gap.max():g} mm, "
            f"capacitance {reading.min():g} to {reading.max():g} pF)"
        )


@picklable("BalanceReadings")
@dataclass(frozen=True, init=False, eq=False, repr=False)
class BalanceReadings:
    """Readings of an electrostatic balance, in SI, for `fit_balance`.

    Parameters
    ----------
    voltage : array_like, shape (n,)
        Between the plates, in volts. Its sign is ignored.
    force : array_like, shape (n,)
        What the balance shows, in newtons. It may rise or fall with the voltage, from any zero.
    gap : float or array_like of shape (n,)
        As read from the scale, in metres. Readings at equal gaps share one setting of it.
    uncertainty, voltage_uncertainty, gap_uncertainty : float or array_like of shape (n,), optional
        Standard uncertainties of each force, of each voltage, and of setting each gap.
    source, notes : optional
        As for `Measurements`.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.BalanceReadings([1000, 2000, 3000], [4.6e-3, 18.4e-3, 41.4e-3], gap=5e-3)
    BalanceReadings(3 readings, voltage 1 to 3 kV, force 4.6 to 41.4 mN, gap 5 mm)
    """

    voltage: Floats
    force: Floats
    gap: Floats
    uncertainty: Floats | None
    voltage_uncertainty: Floats | None
    gap_uncertainty: Floats | None
    source: str
    notes: tuple[str, ...]

    def __init__(
        self,
        voltage: ArrayLike,
        force: ArrayLike,
        gap: ArrayLike,
        uncertainty: ArrayLike | None = None,
        *,
        voltage_uncertainty: ArrayLike | None = None,
        gap_uncertainty: ArrayLike | None = None,
        source: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        voltages, forces = np.abs(finite("voltage", voltage)), finite("force", force)
        _require_pairs("voltage and force", voltages, forces)
        size = forces.size
        self.__dict__.update(
            voltage=frozen(voltages),
            force=frozen(forces),
            gap=_for_each("gap", _numbers("gap", gap), size),
            uncertainty=_for_each("uncertainty", uncertainty, size, zero=False),
            voltage_uncertainty=_for_each("voltage_uncertainty", voltage_uncertainty, size),
            gap_uncertainty=_for_each("gap_uncertainty", gap_uncertainty, size),
            source=source,
            notes=tuple(notes),
        )

    def __len__(self) -> int:
        return self.force.size

    def __repr__(self) -> str:
        voltage, force, gap = self.voltage / 1e3, self.force * 1e3, self.gap * 1e3
        gaps = f"{gap.min():g} to {gap.max():g}" if np.ptp(gap) else f"{gap[0]:g}"
        return (
            f"BalanceReadings({len(self)} readings, voltage {voltage.min():g} to "
            f"{voltage.max():g} kV, force {force.min():g} to {force.max():g} mN, gap {gaps} mm)"
        )
