"""Fitting the exact capacitance of two plates to measurements: the arguments and their checks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cylcap_core._geometry.bodies import MAX_PERMITTIVITY
from cylcap_core._lab.fit.apparatus import Apparatus, Size, plate_size, require_gaps, require_size
from cylcap_core._lab.fit.fitter import Fitter
from cylcap_core._lab.fit.result import MeasurementFit
from cylcap_core._lab.fit.search import Values
from cylcap_core._lab.io.experiments import read_measurements, readings_to_fit
from cylcap_core._lab.io.reader import Source
from cylcap_core._lab.measurements import (
    Measurements,
    held_offset,
    optional,
    quantity,
    stated_uncertainty,
)
from cylcap_core._lab.options import named, option
from cylcap_core._lab.report import LABELS
from cylcap_core._lab.units import CAPACITANCE, LENGTH, Tilt, length_text, parse_tilt
from cylcap_core._validate import GAPS, THICKNESSES, flag, number


def fit_measurements(
    data: Measurements | Source,
    *,
    radius: float | str | None = None,
    diameter: float | str | None = None,
    area: float | str | None = None,
    sides: tuple[float | str, float | str] | float | str | None = None,
    fit_radius: bool = False,
    thickness: float | str = 0.0,
    tilt: float | str = 0.0,
    fit_tilt: bool = False,
    wiring: str = "floating",
    slab: bool = False,
    slab_thickness: float | str | None = None,
    overhang: float | str | None = None,
    stray: float | str | None = None,
    gap_offset: float | str | None = None,
    gap_offset_error: float | str | None = None,
    eps_r: float | None = 1.0,
    uncertainty: float | str | None = None,
    gap_uncertainty: float | str | None = None,
    progress: Callable[[str], None] | None = None,
    **file_options: Any,
) -> MeasurementFit:
    """Fit ``C(gap + gap_offset) + stray`` to readings, with the exact C of two equal plates.

    Each of `stray`, `gap_offset` and `eps_r` is fitted if it is None, and held at the given value
    otherwise. A number is in SI; text states its unit, as in ``"5 cm"`` or ``"3 pF"``. The fit is
    by least squares, with uncertainties both in the readings and in the setting of the gaps.
    Those that are not stated are estimated from the scatter.

    Parameters
    ----------
    data : Measurements, path or open file
        A file is passed to `read_measurements`.
    radius, diameter, area : float or str
        Of round plates, in metres or square metres. Give one of these, `sides` or `fit_radius`.
    sides : pair of float or str
        Of rectangular plates, in metres; one value for a square.
    fit_radius : bool
        Fit the radius of round plates.
    thickness : float or str
        Of each plate, in metres.
    tilt : float or str
        Of round plates with no slab: the rise of the rim above the centre, in metres, or text
        such as ``"0.5 mm"`` or ``"0.3 deg"``. The gap is that at the centre.
    fit_tilt : bool
        Fit that rise.
    wiring : {"floating", "earthed", "guarded"}
        The meter reads C if it floats, C11 if the lower plate is earthed, and −C12 if guarded.
    slab : bool
        Whether `eps_r` is that of a slab between the plates, with air outside.
    slab_thickness, overhang : float or str, optional
        As for `Slab`, in metres; either implies `slab`. By default the slab fills every gap,
        as a stack of sheets does, and ends at the rim.
    stray : float, str or None
        The capacitance in parallel with the plates, in farads.
    gap_offset : float, str or None
        The true gap minus the gap as read, in metres. It is held at 0, with a note, if the data
        cannot tell it from a fitted permittivity: at a single gap, or with `slab_thickness`.
    gap_offset_error : float or str, optional
        Standard uncertainty of a `gap_offset` that is given, in metres, as from a run without
        the slab. It is carried into the uncertainties of the fitted parameters.
    eps_r : float or None
        The relative permittivity of the slab, or without one of all the space round the plates.
    uncertainty : float or str, optional
        Standard uncertainty of every reading, in farads, in place of any in `data`.
    gap_uncertainty : float or str, optional
        Standard uncertainty of setting a gap, in metres, in place of any in `data`; 0 if exact.
    progress : callable, optional
        Called with a line of text before each slow solution, such as ``print``.
    **file_options
        For `read_measurements`, such as ``voltage="200 V"`` or ``gap_unit="mm"``.

    Returns
    -------
    MeasurementFit
        Look at its ``fits``, ``undetermined`` and ``notes`` before you trust the numbers.

    Raises
    ------
    ValueError
        If an argument is out of range, or there are too few readings for the parameters.

    Examples
    --------
    >>> import numpy as np
    >>> import cylcap_core as cc
    >>> gaps = np.array([1, 2, 3, 5, 8, 12]) * 1e-3
    >>> plates = cc.pair(gaps + 0.2e-3, radius=0.05, thickness=2e-3).si()
    >>> data = cc.Measurements(gaps, plates.capacitance + 4e-12)
    >>> fit = cc.fit_measurements(data, radius="5 cm", thickness="2 mm")
    >>> print(f"{fit.stray * 1e12:.3f} pF, {fit.gap_offset * 1e3:.3f} mm")
    4.000 pF, 0.200 mm
    """
    sizes = {"radius": radius, "diameter": diameter, "area": area, "sides": sides}
    size = Size(0.05, None, "radius")  # only a unit of length for the first guess
    if not flag("fit_radius", fit_radius) or any(value is not None for value in sizes.values()):
        size = plate_size(f", or {option('fit_radius', True)}", **sizes)
    if fit_radius and size.sides:
        raise ValueError(
            f"{named('fit_radius')} is for round plates, so it cannot go with {named('sides')}"
        )
    rise = _rise(tilt, flag("fit_tilt", fit_tilt), None if fit_radius else size.radius)
    apparatus = Apparatus(
        sides=size.sides,
        thickness=quantity("thickness", thickness, LENGTH),
        wiring=wiring,
        slab=flag("slab", slab) or slab_thickness is not None or overhang is not None,
        slab_thickness=optional("slab_thickness", slab_thickness, LENGTH),
        overhang=optional("overhang", overhang, LENGTH) or 0.0,
        tilted=rise != 0,
        size_given_as=size.given_as,
    )
    offset, offset_error = held_offset(gap_offset, gap_offset_error)
    given = {
        "stray": optional("stray", stray, CAPACITANCE),
        "gap_offset": offset,
        "eps_r": _permittivity(eps_r, apparatus),
        "radius": None if fit_radius else size.radius,
        "tilt_squared": None if rise is None else rise**2,
    }
    stated = {
        "uncertainty": stated_uncertainty("uncertainty", uncertainty, CAPACITANCE, zero=False),
        "gap_uncertainty": stated_uncertainty("gap_uncertainty", gap_uncertainty, LENGTH),
    }
    ignored: Any = {f"{name}_column": "none" for name, u in stated.items() if u is not None}
    read = partial(read_measurements, **ignored)
    readings = readings_to_fit(data, Measurements, read, file_options, stated)

    notes = _hold_offset(readings, apparatus, given)
    if offset_error is None and offset is not None and eps_r is None and slab_thickness:
        notes.append(f"The gap offset is taken as exact; give {option('gap_offset_error')}.")
    free = tuple(name for name, value in given.items() if value is None)
    start = dict.fromkeys(given, 0.0) | {"eps_r": 1.0, "radius": size.radius, "scale": 1.0}
    if apparatus.slab_thickness is not None:
        start["eps_r"] = 2.0
    values = start | {name: value for name, value in given.items() if value is not None}
    _check_count(readings, free)
    _check_ranges(readings, apparatus, values, free)
    return Fitter(readings, apparatus, values, free, offset_error or 0.0, progress).solve(notes)


def _rise(tilt: float | str | Tilt, is_fitted: bool, radius: float | None) -> float | None:
    """Return the rise of the rim in metres, or None if it is to be fitted."""
    given = parse_tilt(tilt) if isinstance(tilt, str) else tilt
    rise = given.rise(radius or np.nan) if isinstance(given, Tilt) else number("tilt", given)
    if np.isnan(rise):
        raise ValueError(f"with a fitted radius, give {option('tilt')} as the rise of the rim")
    if rise and is_fitted:
        raise ValueError(f"give either {option('tilt')} or {option('fit_tilt', True)}, not both")
    return None if is_fitted else abs(rise)


def _permittivity(eps_r: float | None, apparatus: Apparatus) -> float | None:
    if eps_r is None:
        return None
    if not 0 < (eps_r := number("eps_r", eps_r)) <= MAX_PERMITTIVITY:
        raise ValueError(
            f"{named('eps_r')} must be positive and at most {MAX_PERMITTIVITY:g}, not {eps_r:g}"
        )
    if apparatus.slab and eps_r == 1:
        raise ValueError(
            f"a slab needs a permittivity: give {option('eps_r')}, or {option('eps_r', None)}"
        )
    return eps_r


def _hold_offset(
    data: Measurements, apparatus: Apparatus, given: dict[str, float | None]
) -> list[str]:
    """Hold the offset at 0 where it would mimic what is sought, and return a note if so."""
    sought = given["eps_r"] is None or given["radius"] is None
    if given["gap_offset"] is not None or not sought:
        return []
    if np.ptp(data.gap) == 0 and given["stray"] is not None:
        reason = "a single gap cannot fix it"
    elif apparatus.slab_thickness is not None and given["eps_r"] is None:
        reason = "it has the same effect as the slab. A run without the slab measures it"
    else:
        return []
    given["gap_offset"] = 0.0
    return [
        f"The gap offset is taken as 0, since {reason}; {option('gap_offset')} sets another value."
    ]


def _check_count(data: Measurements, free: tuple[str, ...]) -> None:
    distinct = np.unique(data.gap).size
    if len(free) > 1 and (distinct < len(free) or len(data) == len(free)):
        single = f"; a single gap needs {option('stray')}" * (distinct == 1 and "stray" in free)
        names = " and the ".join(LABELS[name.removesuffix("_squared")] for name in free)
        raise ValueError(
            f"the data cannot fix the {names}: that needs at least "
            f"{len(free) + 1} readings at {len(free)} or more different gaps, and "
            f"there are {len(data)} at {distinct}; add readings or hold a parameter fixed{single}"
        )


def _check_ranges(
    data: Measurements, apparatus: Apparatus, values: Values, free: tuple[str, ...]
) -> None:
    radius, gap = values["radius"], data.gap + values["gap_offset"]
    if "gap_offset" in free:  # a dial may start at zero
        gap = gap[gap > 0] if gap.any() else gap
    require_gaps(gap, *((1e-15, 1e6) if "radius" in free else (end * radius for end in GAPS)))
    if not apparatus.sides and "radius" not in free:
        require_size("thickness", apparatus.thickness, radius, *THICKNESSES)
    slab = apparatus.slab_thickness
    if slab is not None and "gap_offset" not in free and gap.min() < slab * (1 - 1e-9):
        raise ValueError(
            f"a gap of {length_text(gap.min())} cannot hold a slab {length_text(slab)} thick; "
            "the gap is that between the plates, with the slab included"
        )
    rise = np.sqrt(values["tilt_squared"])
    # A dial may read less than the true gap, but hardly less than this.
    if rise >= (gap.max() if "gap_offset" in free else gap.min()):
        raise ValueError(
            f"with the rim {length_text(rise)} out of level, the plates would touch; "
            f"{named('tilt')} is that rise, or an angle such as '0.3deg'"
        )
