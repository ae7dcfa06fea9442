"""`cylcap pair` and `cylcap cylinder`."""

import argparse
import json
import math
import warnings
from typing import Any

import numpy as np
from scipy.constants import epsilon_0

from cylcap_core._api.cylinders import cylinder, pair
from cylcap_core._api.plates import plates
from cylcap_core._api.plates_inputs import Plates, Slab
from cylcap_core._cli import arguments
from cylcap_core._lab.fit.apparatus import millimetres, plate_size

_PAIR_EXAMPLES = f"""\
{arguments.LENGTHS}

examples:
  cylcap pair --radius 5cm --gap 2mm
  cylcap pair --diameter 10cm --thickness 1mm --gap 0,5mm --voltage 5kV
  cylcap pair --radius 5cm --gap 10mil --slab --eps-r 3.2 --overhang 1cm
  cylcap pair --area 250cm2 --gap 5mm
  cylcap pair --sides 10cmx15cm --gap 2mm
  cylcap pair --diameter 18cm --gap 2mm --tilt 0.5mm --shift 2mm
  cylcap pair --radius 3mm --thickness 20um --gap 50um --eps-r 2.2 --json
"""
_CYLINDER_EXAMPLES = f"""\
{arguments.LENGTHS}

examples:
  cylcap cylinder --radius 12mm --length 2mm
  cylcap cylinder --radius 0.5mm --length 1m --hollow --json
"""


def register(commands: Any) -> None:
    """Add the two commands to argparse's subparsers."""
    two = _command(commands, "pair", "the capacitance of two equal plates", _PAIR_EXAMPLES)
    arguments.add_plates(two)
    two.add_argument(
        "--gap", type=arguments.positive_length, required=True, help="between the facing surfaces"
    )
    two.add_argument(
        "--voltage", type=arguments.voltage, help="also give the force at this: 100, 5kV"
    )
    two.add_argument(
        "--tilt",
        type=arguments.tilt,
        help="of the upper plate: an angle, 0.3deg, or the rise of its rim above its centre, 0.5mm",
    )
    two.add_argument(
        "--shift", type=arguments.length, default=0.0, help="of the upper plate, sideways"
    )
    arguments.add_slab(two)
    two.set_defaults(run=_run_pair)
    one = _command(commands, "cylinder", "the capacitance of one cylinder", _CYLINDER_EXAMPLES)
    arguments.add_size(one)
    one.add_argument("--length", type=arguments.positive_length, required=True, help="end to end")
    one.set_defaults(run=_run_cylinder)
    for parser, slab in ((two, ", or with --slab of the slab"), (one, "")):
        parser.add_argument(
            "--hollow", action="store_true", help="an open tube, with a wall of zero thickness"
        )
        parser.add_argument(
            "--eps-r",
            type=arguments.positive_number,
            help=f"relative permittivity of all the surrounding space{slab} (default: 1)",
        )
        parser.add_argument("--json", action="store_true", help="print JSON, in SI")


def _command(commands: Any, name: str, summary: str, examples: str) -> Any:
    description = f"Compute {summary}."
    return commands.add_parser(name, help=summary, description=description, epilog=examples)


def _picofarads(farads: float) -> str:
    return f"{farads * 1e12:.6g} pF"


def _comparison(estimate: float, true: float, formula: str) -> str:
    off = 100 * (estimate / true - 1)
    return (
        f"{_picofarads(estimate)}  ({formula}; {abs(off):.3g} % too {'high' if off > 0 else 'low'})"
    )


def _permittivity(args: argparse.Namespace) -> float:
    eps_r = 1.0 if args.eps_r is None else float(args.eps_r)
    if eps_r < 1:
        advice = "it is the relative permittivity, 1 for air and more for other insulators"
        warnings.warn(f"--eps-r is below 1; {advice}", stacklevel=1)
    return eps_r


def _all_space(eps_r: float) -> list[str]:
    return [] if eps_r == 1 else [f"A medium of relative permittivity {eps_r:g} fills all space."]


def _report(
    args: argparse.Namespace, record: dict[str, Any], heading: list[str], rows: dict[str, str]
) -> int:
    if args.json:
        print(json.dumps(record | {"hollow": args.hollow}, indent=2, allow_nan=False))
    else:
        print(*heading, sep="\n")
        for label, text in rows.items():
            print(f"  {label:<23} {text}")
    return 0


def _slab(args: argparse.Namespace, eps_r: float) -> Slab | None:
    has_slab = args.slab or args.slab_thickness is not None or args.overhang is not None
    if args.hollow and (has_slab or args.sides):
        raise ValueError("--hollow means two round tubes, and goes with neither --slab nor --sides")
    if not has_slab:
        return None
    if args.eps_r is None:
        raise ValueError("a slab needs --eps-r, its relative permittivity")
    return Slab(eps_r, thickness=args.slab_thickness, overhang=args.overhang or 0.0)


def _describe_pair(args: argparse.Namespace, given: Plates, eps_r: float) -> list[str]:
    bodies = given.describe(millimetres)
    if args.hollow:
        bodies = f"tubes of radius {millimetres(given.unit)} and length "
        bodies += millimetres(args.thickness)
    title = f"Two {bodies}, {millimetres(args.gap)} apart"
    if given.slab:
        place = given.describe_slab(millimetres)
        return [title, f"A slab of relative permittivity {eps_r:g} {place}."]
    if pose := given.describe_pose(millimetres):
        return [title, f"The upper is {pose}; the gap is that at its centre.", *_all_space(eps_r)]
    advice = ["For a slab between the plates, add --slab."]
    return [title, *_all_space(eps_r), *(advice if eps_r != 1 and not args.hollow else [])]


def _run_pair(args: argparse.Namespace) -> int:
    eps_r = _permittivity(args)
    slab = _slab(args, eps_r)
    size = plate_size(radius=args.radius, diameter=args.diameter, area=args.area, sides=args.sides)
    given = Plates(None if size.sides else size.radius, size.sides, args.thickness, slab)
    given = given._replace(
        tilt=args.tilt.degrees(given.unit) if args.tilt else 0.0, shift=args.shift
    )
    if args.hollow and given.describe_pose():
        raise ValueError("--tilt and --shift are for plates; for tubes use cc.solve_3d in Python")
    result: Any
    if slab or args.sides or given.describe_pose():
        result = plates(args.gap, **given._asdict()).si(1 if slab else eps_r)
    else:
        both = pair(args.gap, radius=size.radius, thickness=args.thickness, hollow=args.hollow)
        result = both.si(eps_r)
    capacitance, matrix = float(result.capacitance), np.asarray(result.matrix)
    filled = (slab.thickness if slab else None) or args.gap
    estimate = epsilon_0 * (1 if slab else eps_r) * given.parallel_plate(args.gap)
    record = {
        "capacitance_F": capacitance,
        "textbook_F": None if args.hollow else estimate,
        "common_capacitance_F": float(result.common_capacitance),
        "matrix_F": matrix.tolist(),
        "relative_error": float(result.error),
        "gap_m": args.gap,
        "thickness_m": args.thickness,
        "sides_m": args.sides,
        "eps_r": eps_r,
        "eps_r_fills": "slab" if slab else "all space",
        "slab_thickness_m": filled if slab else None,
        "overhang_m": slab.overhang if slab else None,
        "tilt_deg": given.tilt,
        "tilt_m": args.tilt.rise(given.unit) if args.tilt else 0.0,
        "shift_m": given.shift,
        "radius_m": given.radius,
    }
    rows = {"capacitance C": _picofarads(capacitance)}
    if not args.hollow:
        formula = "eps A/d" if filled == args.gap else "two layers in series"
        rows["parallel-plate formula"] = _comparison(estimate, capacitance, formula)
    rows["one earthed, C11"] = _picofarads(matrix[0, 0])
    rows["guarded, -C12"] = _picofarads(-matrix[0, 1])
    if args.voltage is not None:
        charge = capacitance * args.voltage
        force = float(result.force(charge, -charge))
        record |= {"voltage_V": args.voltage, "force_N": force}
        rows[f"attraction at {args.voltage:g} V"] = f"{abs(force):.5g} N"
    return _report(args, record, _describe_pair(args, given, eps_r), rows)


def _run_cylinder(args: argparse.Namespace) -> int:
    eps_r = _permittivity(args)
    radius = plate_size(radius=args.radius, diameter=args.diameter).radius
    result = cylinder(args.length, radius=radius, hollow=args.hollow).si(eps_r)
    capacitance = float(result.capacitance)
    formula, estimate = _elementary_estimate(radius, args.length, args.hollow)
    estimate *= eps_r * epsilon_0
    record = {
        "capacitance_F": capacitance,
        "textbook_F": estimate,
        "textbook_formula": formula,
        "quadrupole_m2": float(result.quadrupole),
        "polarizability_F_m2": float(result.polarizability),
        "relative_error": float(result.error),
        "length_m": args.length,
        "eps_r": eps_r,
        "eps_r_fills": "all space",
        "radius_m": radius,
    }
    rows = {
        "capacitance": _picofarads(capacitance),
        "elementary estimate": _comparison(estimate, capacitance, formula),
        "quadrupole per charge": f"{result.quadrupole:.6g} m^2",
        "axial polarizability": f"{result.polarizability:.6g} F m^2",
    }
    body = "Tube" if args.hollow else "Solid cylinder"
    title = f"{body}: radius {millimetres(radius)}, length {millimetres(args.length)}"
    return _report(args, record, [title, *_all_space(eps_r)], rows)


def _elementary_estimate(radius: float, length: float, hollow: bool) -> tuple[str, float]:
    """Return the elementary estimate that suits the shape, and its value over the permittivity."""
    if length >= 10 * radius:
        return "thin wire", 2 * math.pi * length / (math.log(2 * length / radius) - 1)
    if length > radius / 5:
        return "sphere of equal area", math.sqrt(8 * math.pi**2 * radius * (length + radius))
    if hollow:
        return "thin ring", 4 * math.pi**2 * radius / math.log(32 * radius / length)
    return "flat disc", 8 * radius
