"""What `cylcap fit` and `cylcap balance` share: fitting one file or a whole class, and output."""

import argparse
import glob
import io
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cylcap_core._cli import arguments, summary
from cylcap_core._files import write_whole
from cylcap_core._lab.fit.model import shared_models
from cylcap_core._lab.io.grid import MAX_BYTES, MAX_ROWS
from cylcap_core._lab.options import named_as_flags
from cylcap_core._lab.report import PARAMETERS
from cylcap_core._validate import Floats

FILES = f"""\
FILE is CSV, TSV, space-separated text or xlsx, of at most {MAX_BYTES // 10**6} MB and
{MAX_ROWS:,} rows"""
_PLOT_FORMATS = (".png", ".pdf", ".svg")
_TABLE_ROWS = 30


class Experiment(NamedTuple):
    """What differs between the commands."""

    fit: Callable[[Any], Any]  # from a file to a fit
    parameters: Sequence[str]
    record: Callable[[Any], dict[str, Any]]  # the JSON of a fit, but for its parameters and verdict
    table: Callable[[Any], str]


def add_command(commands: Any, name: str, **texts: str) -> Any:
    """Add a command that takes files, with the options for its output, and return its parser."""
    parser = commands.add_parser(name, usage="%(prog)s FILE... --radius RADIUS [options]", **texts)
    parser.add_argument(
        "files", metavar="FILE", nargs="*", help="the tables, or - for standard input; only read"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in SI")
    parser.add_argument("--plot", metavar="PICTURE", help="save a .png, .pdf or .svg of the fits")
    parser.add_argument("--summary", metavar="TABLE", help="save a .csv with a row for each file")
    return parser


def add_offset(group: Any) -> None:
    group.add_argument("--gap-offset", type=arguments.length, help="hold the offset fixed: 0")
    group.add_argument(
        "--gap-offset-error", type=arguments.length, help="of that offset, if it was measured"
    )


def add_file_options(parser: Any, units: Mapping[str, str]) -> list[str]:
    """Add the options that settle a file's doubts, and return their names.

    `units` has examples for each kind of column.
    """
    group = parser.add_argument_group("the file, where it leaves a doubt")
    for role, unit in units.items():
        name = role.replace("_", "-")
        more = ", or 'none'" if role.endswith("uncertainty") else ""
        group.add_argument(f"--{name}-column", metavar="COLUMN", help=f"title or number{more}")
        group.add_argument(f"--{name}-unit", metavar="UNIT", help=f"such as {unit}")
    group.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark")
    group.add_argument("--encoding", help="such as cp1251")
    group.add_argument("--sheet", help="the name of a workbook's sheet")
    group.add_argument("--table", help="the number of one of several tables, or 'all'")
    return [action.dest for action in group._group_actions]


def keywords(args: argparse.Namespace) -> dict[str, Any]:
    """Return the options that have a value, for the fit, whose keywords have the same names."""
    own = ("command", "run", "files", "json", "plot", "summary")
    return {name: got for name, got in vars(args).items() if got is not None and name not in own}


def rows_of(columns: Mapping[str, Floats]) -> list[dict[str, float]]:
    rows = np.column_stack(list(columns.values())).tolist()
    return [dict(zip(columns, row, strict=True)) for row in rows]


def table(caption: str, order: Any, columns: Mapping[str, tuple[Floats, str]]) -> str:
    """Return some of the readings as text. Each column has its values and their format."""
    shown = order[np.linspace(0, len(order) - 1, min(len(order), _TABLE_ROWS)).round().astype(int)]
    cells = [
        [name, *(f"{values[i]:{form}}" for i in shown)] for name, (values, form) in columns.items()
    ]
    widths = [max(8 + (i > 0), *map(len, column)) for i, column in enumerate(cells)]
    lines = [" ".join(map(str.rjust, row, widths)) for row in zip(*cells, strict=True)]
    if len(shown) < len(order):
        lines.append(f"({len(shown)} of {len(order):,} readings; --json gives them all)")
    return "\n".join([caption, *lines])


def run(args: argparse.Namespace, experiment: Experiment, readings: Any = None) -> int:
    """Fit each file, or else `readings`, and print and save the results."""
    names = [found for name in args.files for found in _matches(name)]
    keys = [key for name in experiment.parameters for key in _keys(name)]
    columns = ["file", "verdict", "fits", *keys, "points", "note"]
    marks = _output("--summary", args.summary, (".csv",), [])
    if marks and marks.is_file() and not summary.is_summary(marks, columns):
        raise ValueError(
            f"--summary would replace {args.summary!r}, which is no summary or has added columns"
        )
    picture = _output("--plot", args.plot, _PLOT_FORMATS, names)
    # An earlier summary may be among the files that *.csv finds.
    names = [name for name in dict.fromkeys(names) if not (marks and _is_same(marks, name))]
    if not names and readings is None:
        raise ValueError("give a FILE of readings")
    with named_as_flags(), shared_models():
        if len(names) > 1:
            outcomes = _fit_all(names, experiment)
        else:
            name = names[0] if names else ""
            try:
                outcomes = {name: experiment.fit(readings or _source(name))}
            except arguments.MISTAKES as error:
                if marks and name and _reason(name, error) != _reason("", error):
                    _write_summary(marks, columns, {name: _reason(name, error)}, experiment)
                raise
        fits = {name: fit for name, fit in outcomes.items() if not isinstance(fit, str)}
        if marks:
            _write_summary(marks, columns, outcomes, experiment)
        if picture and fits:
            _save(picture, fits, overlaid=len(names) > 1)
        if len(names) > 1 and args.json:
            print(json.dumps(_records(outcomes, experiment), indent=2, allow_nan=False))
        elif len(names) > 1:
            print("\n".join(_line(name, fit, experiment) for name, fit in outcomes.items()))
        else:
            (fit,) = fits.values()
            print(_alone(fit, experiment, as_json=args.json))
    return 0 if fits else 1


def _matches(name: str) -> list[str]:
    """Expand a pattern that the shell has left alone, as those of Windows do."""
    return [name] if Path(name).exists() else sorted(glob.glob(name)) or [name]


def _source(name: str) -> Any:
    return sys.stdin.buffer if name == "-" else name


def _is_same(path: Path, name: str) -> bool:
    return path.exists() and Path(name).exists() and path.samefile(name)


def _output(flag: str, name: str | None, endings: Sequence[str], sources: list[str]) -> Path | None:
    if name is None:
        return None
    path = Path(name)
    if any(_is_same(path, source) for source in sources):
        raise ValueError(f"{flag} names an input file, which is never changed")
    if path.suffix.lower() not in endings:
        raise ValueError(f"{flag} must end in {' or '.join(endings)}, not {name!r}")
    if not path.parent.is_dir():
        raise ValueError(f"{flag}: there is no folder {str(path.parent)!r}")
    return path


def _reason(name: str, error: Exception) -> str:
    """Return why there is no fit, without the file's name in front."""
    return arguments.one_line(arguments.reason(error)).removeprefix(f"{arguments.one_line(name)}: ")


def _records(outcomes: Mapping[str, Any], experiment: Experiment) -> list[dict[str, Any]]:
    return [{"file": name, **_record(fit, experiment)} for name, fit in outcomes.items()]


def _write_summary(
    path: Path, columns: Sequence[str], outcomes: Mapping[str, Any], experiment: Experiment
) -> None:
    rows = [row | _verdict(outcomes[row["file"]]) for row in _records(outcomes, experiment)]
    write_whole(path, summary.as_csv(columns, rows))


def _fit_all(names: list[str], experiment: Experiment) -> dict[str, Any]:
    """Return the fit to each file, or the reason why there is none."""
    outcomes, reasons = {}, set()
    for name in names:
        try:
            outcomes[name] = experiment.fit(_source(name))
        except arguments.MISTAKES as error:
            reasons.add(_reason("", error))
            outcomes[name] = _reason(name, error)
    if len(reasons) == 1 and all(isinstance(outcome, str) for outcome in outcomes.values()):
        raise ValueError(*reasons)  # it names no file, so the options are at fault
    return outcomes


def _keys(name: str) -> dict[str, str]:
    """Return the JSON keys of a parameter and of its uncertainty, each with its attribute."""
    return {attribute + PARAMETERS[name].si: attribute for attribute in (name, f"{name}_error")}


def _record(fit: Any, experiment: Experiment) -> dict[str, Any]:
    if isinstance(fit, str):
        return {"fits": False, "error": fit}
    record = {
        key: None if name in fit.meaningless else getattr(fit, attribute)
        for name in experiment.parameters
        for key, attribute in _keys(name).items()
    }
    verdict = {name: getattr(fit, name) for name in ("fits", "undetermined", "notes", "parameters")}
    more = {"covariance": fit.covariance.tolist(), "points": len(fit.data)}
    return record | verdict | more | experiment.record(fit)


def _verdict(fit: Any) -> dict[str, str]:
    if isinstance(fit, str):
        return {"verdict": "not fitted", "note": fit}
    verdict = "does not fit" if not fit.fits else "undetermined" if fit.undetermined else "fits"
    return {"verdict": verdict, "note": fit.notes[0] if fit.notes else ""}


def _line(name: str, fit: Any, experiment: Experiment) -> str:
    """Return a file's verdict and results, with its first note below."""
    verdict, note = _verdict(fit).values()
    results = [
        f"{name} {fit._estimate(name)}"
        for name in experiment.parameters
        if not isinstance(fit, str) and name in fit.parameters and name not in fit.meaningless
    ]
    return "; ".join([f"{arguments.one_line(name)}: {verdict}", *results]) + (
        note and f"\n    {note}"
    )


def _alone(fit: Any, experiment: Experiment, *, as_json: bool) -> str:
    if as_json:
        return json.dumps(_record(fit, experiment), indent=2, allow_nan=False)
    details = [] if fit.meaningless == fit.parameters != () else [experiment.table(fit)]
    return "\n\n".join([f"Took {fit.data.source}.", str(fit), *details])


def _save(path: Path, fits: Mapping[str, Any], *, overlaid: bool) -> None:
    from cylcap_core._lab.plot import draw, overlay

    pictures = {arguments.one_line(name): fit._picture() for name, fit in fits.items()}
    figure = overlay(pictures) if overlaid else draw(next(iter(pictures.values())), None)
    drawn = io.BytesIO()
    figure.savefig(drawn, format=path.suffix[1:].lower(), dpi=150)
    write_whole(path, drawn.getvalue())
