"""`cylcap balance`."""

import argparse
from functools import partial
from typing import Any

import numpy as np

from cylcap_core._cli import arguments, fit_files
from cylcap_core._cli.fit_files import Experiment
from cylcap_core._lab import BalanceFit, fit_balance
from cylcap_core._lab.balance.force import POTENTIALS
from cylcap_core._validate import Floats

_DESCRIPTION = """\
Fit the electric constant to the readings of an electrostatic balance, with the
true force between two equal plates, or on a disc in a guard ring.
"""
_EXAMPLES = f"""\
{fit_files.FILES}, with a header such as: voltage (kV),mass (g),gap (mm)
{arguments.LENGTHS}

examples:
  cylcap balance weighings.csv --diameter 18cm --thickness 2mm --gap 5mm --gap-uncertainty 0.1mm
  cylcap balance kelvin.csv --radius 5cm --guard-gap 1mm --plot balance.png
  cylcap balance class/*.csv --area 250cm2 --summary marks.csv
"""
_UNITS = {
    "voltage": "kV",
    "force": "g or mN",
    "gap": "mm",
    "uncertainty": "g or %%",
    "gap_uncertainty": "mm or %%",
}
_PARAMETERS = ("epsilon0", "tare", "gap_offset")


def register(commands: Any) -> None:
    """Add the command to argparse's subparsers."""
    summary = "fit the electric constant to measured forces"
    parser = fit_files.add_command(
        commands, "balance", help=summary, description=_DESCRIPTION, epilog=_EXAMPLES
    )
    group = parser.add_argument_group("the apparatus")
    arguments.add_plates(group)
    group.add_argument(
        "--guard-gap", type=arguments.length, help="between the disc and its guard ring, if any"
    )
    group.add_argument(
        "--wiring",
        choices=list(POTENTIALS),
        help="one plate is earthed (the default), or the supply floats",
    )
    group.add_argument("--gap", type=arguments.positive_length, help="for a file that has no gaps")
    group.add_argument("--tare", type=arguments.force, help="hold the tare fixed: 0 or 0.2g")
    fit_files.add_offset(group)
    group = parser.add_argument_group("the readings (by default, estimated from the scatter)")
    group.add_argument("--uncertainty", type=arguments.force, help="of a force: 0.05g or 1mN")
    group.add_argument("--voltage-uncertainty", type=arguments.voltage, help="of a voltage: 20V")
    group.add_argument("--gap-uncertainty", type=arguments.length, help="of setting a gap")
    fit_files.add_file_options(parser, _UNITS)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    fit = partial(fit_balance, **fit_files.keywords(args))
    return fit_files.run(args, Experiment(fit, _PARAMETERS, _record, _table))


def _forces(fit: BalanceFit) -> dict[str, Floats]:
    return {
        "measured": fit.data.force,
        "attraction": fit.attraction,
        "fringing": fit.attraction * fit.fringing,
        "residual": fit.residuals,
    }


def _table(fit: BalanceFit) -> str:
    data = fit.data
    form = f"z.{int(np.clip(3 - np.floor(np.log10(fit.attraction.max() * 1e3)), 0, 9))}f"
    return fit_files.table(
        "Each reading, the model's attraction and the part of it that is fringing, in mN:",
        np.lexsort((data.voltage, data.gap)),
        {"gap (mm)": (data.gap * 1e3, ".5g"), "V (kV)": (data.voltage / 1e3, ".5g")}
        | {name: (values * 1e3, form) for name, values in _forces(fit).items()},
    )


def _record(fit: BalanceFit) -> dict[str, Any]:
    forces = _forces(fit) | {"total_uncertainty": fit.total_uncertainty}
    columns = {"voltage_V": fit.data.voltage, "gap_m": fit.data.gap}
    columns |= {f"{name}_N": values for name, values in forces.items()}
    return {
        "epsilon0_parallel_plate_F_per_m": None if fit.meaningless else fit.epsilon0_parallel_plate,
        "sign": fit.sign,
        "force_uncertainty_N": fit.force_uncertainty,
        "voltage_uncertainty_V": fit.voltage_uncertainty,
        "gap_uncertainty_m": fit.gap_uncertainty,
        "radius_m": fit.radius,
        "sides_m": fit.sides,
        "thickness_m": fit.thickness,
        "guard_gap_m": fit.guard_gap,
        "wiring": fit.wiring,
        "readings": fit_files.rows_of(columns),
    }
