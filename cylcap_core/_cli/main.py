"""The entry point: parse the command line, run a command, and report mistakes in one line."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from cylcap_core import __version__
from cylcap_core._cli import balance, book, fit, solve
from cylcap_core._cli.arguments import MISTAKES, one_line, reason
from cylcap_core._lab.units import area_unit, is_unit

_EXAMPLES = """\
examples:
  cylcap pair --radius 5cm --thickness 1mm --gap 2mm
  cylcap cylinder --radius 1cm --length 20cm
  cylcap fit readings.csv --radius 5cm
  cylcap balance weighings.csv --diameter 18cm --gap 5mm
  cylcap book

Run `cylcap COMMAND --help` for a command's options.
"""
# What `cylcap fit` and `cylcap balance` load for some files and options, by module.
_PACKAGES = {
    "charset_normalizer": "charset-normalizer",
    "defusedxml": "openpyxl defusedxml",
    "matplotlib": "matplotlib",
    "openpyxl": "openpyxl defusedxml",
}


class _Parser(argparse.ArgumentParser):
    """A parser that keeps the layout of examples and reports a mistake without the usage."""

    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {one_line(message)} (see {self.prog} --help)\n")


def _joined(words: Sequence[str]) -> list[str]:
    """Join `--gap 2 mm` and `--gap-offset -0.1mm` into single words, which argparse can read."""
    result: list[str] = []
    for word in words:
        last = result[-1] if result else ""
        is_suffix = is_unit(word) or area_unit(word) or word == "deg"
        if re.fullmatch(r"--[a-z-]+", last) and re.match(r"-[.,]?\d", word):
            result[-1] += "=" + word
        elif is_suffix and re.fullmatch(r"(--[a-z-]+=)?[-+.,\d][-+.,\deE]*", last):
            result[-1] += word
        else:
            result.append(word)
    return result


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cylcap",
        description="Capacitances of cylinders and thick discs, and the book that explains them.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"cylcap {__version__}")
    commands: Any = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for module in (solve, fit, balance, book):
        module.register(commands)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"cylcap: warning: {one_line(message)}", file=sys.stderr)


def _what_to_install(error: ModuleNotFoundError) -> str:
    """Say how to complete a light install, which has NumPy and SciPy alone."""
    module = (error.name or "").partition(".")[0]
    if module in _PACKAGES:
        return f"this needs {_PACKAGES[module]}; run: pip install {_PACKAGES[module]}"
    return (
        f"this needs the full install ({module or 'a package'} is missing); "
        "run 'pip install .' in cylcap's source folder, without --no-deps"
    )


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a narrow console may lack ± or µ
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    args = parser.parse_args(_joined(sys.argv[1:] if argv is None else argv))
    if args.command is None:
        parser.print_help()
        return 0
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = int(args.run(args))
        sys.stdout.flush()
    except BrokenPipeError:  # as in `cylcap fit ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print(f"cylcap {args.command}: interrupted", file=sys.stderr)
        return 130
    except ModuleNotFoundError as error:
        print(f"cylcap {args.command}: error: {_what_to_install(error)}", file=sys.stderr)
        return 1
    except MISTAKES as error:
        print(f"cylcap {args.command}: error: {one_line(reason(error))}", file=sys.stderr)
        return 1
    return status
