"""`cylcap fit`."""

import argparse
import sys
from functools import partial
from typing import Any

import numpy as np

from cylcap_core._cli import arguments, fit_files
from cylcap_core._cli.fit_files import Experiment
from cylcap_core._lab import MeasurementFit, Measurements, fit_measurements
from cylcap_core._lab.fit.curves import WIRINGS

_DESCRIPTION = """\
Fit C(gap + offset) + stray to readings of capacitance against gap, with the
exact capacitance C of two equal plates, round or rectangular.
"""
_EXAMPLES = f"""\
{fit_files.FILES}, with a header such as: gap (mm),capacitance (pF)
{arguments.LENGTHS}

examples:
  cylcap fit readings.csv --radius 5cm
  cylcap fit readings.xlsx --diameter 20cm --thickness 6mm --wiring earthed --plot fit.png
  cylcap fit class/*.csv --area 250cm2 --summary marks.csv --plot class.png
  cylcap fit slabs.csv --sides 10cmx15cm --slab --fit-permittivity --json
  cylcap fit charges.csv --radius 13cm --voltage 1.5kV --gap-uncertainty 0.1mm
  cylcap fit --gap 2mm --capacitance 165pF --radius 5cm --stray 6pF --slab --fit-permittivity
  cylcap fit bare.csv --radius 5cm --gap-column 1 --gap-unit mm \\
      --capacitance-column 2 --capacitance-unit pF
"""
_UNITS = {
    "gap": "mm, 0.12mm or 1/mm",
    "capacitance": "pF",
    "uncertainty": "pF or %%",
    "gap_uncertainty": "mm or %%",
    "voltage": "kV",
    "charge": "nC",
}
_PARAMETERS = ("stray", "gap_offset", "eps_r", "radius", "tilt")


def register(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    summary = "fit the exact model to measured capacitances"
    parser = fit_files.add_command(
        commands, "fit", help=summary, description=_DESCRIPTION, epilog=_EXAMPLES
    )
    _add_apparatus(parser.add_argument_group("the apparatus"))
    _add_readings(parser.add_argument_group("the readings"))
    file_options = [*fit_files.add_file_options(parser, _UNITS), "voltage", "charge"]
    parser.set_defaults(run=partial(_run, file_options=file_options))


def _add_apparatus(group: Any) -> None:
    arguments.add_plates(group, required=False)
    group.add_argument("--fit-radius", action="store_true", help="fit the radius too")
    level = group.add_mutually_exclusive_group()
    level.add_argument(
        "--tilt", type=arguments.tilt, help="an angle, or the rise of the rim: 0.3deg or 0.5mm"
    )
    level.add_argument("--fit-tilt", action="store_true", help="fit it instead")
    group.add_argument(
        "--wiring",
        choices=list(WIRINGS),
        default="floating",
        help="the meter reads C if it floats (the default), C11 if one plate is earthed, "
        "and -C12 if it is guarded",
    )
    group.add_argument("--stray", type=arguments.capacitance, help="hold the stray fixed: 3pF")
    fit_files.add_offset(group)
    medium = group.add_mutually_exclusive_group()
    medium.add_argument(
        "--eps-r",
        type=arguments.positive_number,
        default=1.0,
        help="relative permittivity of the slab, or without one of all space (default: 1)",
    )
    medium.add_argument("--fit-permittivity", action="store_true", help="fit it instead")
    arguments.add_slab(group)


def _add_readings(group: Any) -> None:
    group.add_argument(
        "--uncertainty", type=arguments.capacitance, help="of a reading (default: estimate it)"
    )
    group.add_argument(
        "--gap-uncertainty", type=arguments.length, help="of setting a gap (default: estimate it)"
    )
    group.add_argument(
        "--voltage", type=arguments.voltage, help="the fixed one, for a file of charges: 2kV"
    )
    group.add_argument("--charge", help="the fixed one, for a file of voltages: 5nC")
    group.add_argument(
        "--gap", type=arguments.positive_length, help="of a single reading, in place of FILE"
    )
    group.add_argument("--capacitance", type=arguments.capacitance, help="that single reading")


def _progress(line: str) -> None:
    print(f"cylcap fit: {line}", file=sys.stderr, flush=True)


def _run(args: argparse.Namespace, file_options: list[str]) -> int:
    options, readings = fit_files.keywords(args), None
    if options.pop("fit_permittivity"):
        options["eps_r"] = None
    gap, capacitance = options.pop("gap", None), options.pop("capacitance", None)
    if not args.files or (gap, capacitance) != (None, None):
        if args.files or None in (gap, capacitance):
            raise ValueError(
                "give either a FILE, or both --gap and --capacitance for a single reading"
            )
        if of_file := [name for name in file_options if name in options]:
            raise ValueError(f"--{of_file[0].replace('_', '-')} needs a FILE")
        readings = Measurements([gap], [capacitance], source="the reading from the command line")
    fit = partial(fit_measurements, progress=_progress, **options)
    return fit_files.run(args, Experiment(fit, _PARAMETERS, _record, _table), readings)


def _columns(fit: MeasurementFit) -> dict[str, Any]:
    return {"measured": fit.data.capacitance, **fit.parts, "residual": fit.residuals}


def _table(fit: MeasurementFit) -> str:
    form = f"z.{int(np.clip(3 - np.floor(np.log10(fit.data.capacitance.min() * 1e12)), 0, 6))}f"
    columns = {name: (values * 1e12, form) for name, values in _columns(fit).items()}
    return fit_files.table(
        "Each reading as a sum of parts, in pF:",
        np.argsort(fit.data.gap, kind="stable"),
        {"gap (mm)": (fit.data.gap * 1e3, ".5g")} | columns,
    )


def _record(fit: MeasurementFit) -> dict[str, Any]:
    columns = {"gap_m": fit.data.gap} | {f"{name}_F": row for name, row in _columns(fit).items()}
    if fit.data.uncertainty is not None:
        columns["uncertainty_F"] = fit.data.uncertainty
    columns["total_uncertainty_F"] = fit.total_uncertainty
    slab = fit.slab and {"thickness_m": fit.slab.thickness, "overhang_m": fit.slab.overhang}
    return {
        "eps_r_of": "slab" if slab else "all space",
        "eps_r_if_slab": fit.eps_r_if_slab,
        "tilt_bound_m": fit.tilt_bound,
        "gap_uncertainty_m": fit.gap_uncertainty,
        "meter_uncertainty_F": fit.meter_uncertainty,
        "settings": fit.settings,
        "chi_squared": fit.chi_squared,
        "far_reading_F": None if "stray" in fit.meaningless else fit.far_reading,
        "sides_m": fit.sides,
        "thickness_m": fit.thickness,
        "slab": slab,
        "wiring": fit.wiring,
        "readings": fit_files.rows_of(columns),
    }
