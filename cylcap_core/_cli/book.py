"""The commands for the book and its editions: book, new, renumber, sheet and lab."""

import argparse
import contextlib
import shlex
import signal
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from cylcap_core._files import write_whole

_report = partial(print, flush=True)


def register(subparsers: Any) -> None:
    """Add the commands to the command line."""
    book = subparsers.add_parser(
        "book",
        help="run the notebooks and write the book as a web site",
        description="Run the notebooks whose code has changed, and write the site DIR/index.html.",
        epilog="examples:\n  cylcap book\n  cylcap book --out site --pdf",
    )
    book.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="default: _build/site (_build/students with --students)",
    )
    book.add_argument("--students", action="store_true", help="leave every solution out")
    book.add_argument("--pdf", action="store_true", help="also write DIR/cylcap.pdf, with Chromium")
    book.add_argument(
        "--source", type=Path, metavar="DIR", help="build your own edition: a folder with _toc.yml"
    )
    book.add_argument("--fresh", action="store_true", help="ignore the results of earlier builds")
    book.add_argument(
        "--repository",
        metavar="URL",
        help="the book's public address, for Colab and Binder (default: that in _config.yml)",
    )
    book.set_defaults(run=_book)

    new = subparsers.add_parser(
        "new",
        help="start your own edition, with some of the chapters",
        description="Write the sources of an edition to DIR, for you to edit and to build with\n"
        "`cylcap book --source DIR`. No file is ever overwritten.",
        epilog='example:\n  cylcap new course --chapters 1,2,16-18 --title "Fields 2"',
    )
    new.add_argument("folder", type=Path, metavar="DIR")
    new.add_argument("--chapters", metavar="LIST", help="such as 1,2,16-18,A (default: all)")
    new.add_argument("--title", help="default: that of the book")
    new.set_defaults(run=_new)

    sheet = subparsers.add_parser(
        "sheet",
        help="write a sheet of exercises, and its key",
        description="Write DIR/questions.html and DIR/answers.html, which need no other file.\n"
        "With no NUMBER, list the exercises.",
        epilog='examples:\n  cylcap sheet\n  cylcap sheet 1.1 17.2 --out week3 --title "Week 3"',
    )
    sheet.add_argument(
        "numbers", nargs="*", metavar="NUMBER", help="an exercise, as 17.2, or all of a chapter's"
    )
    sheet.add_argument("--out", type=Path, metavar="DIR", help="default: cylcap-sheet")
    sheet.add_argument("--title", default="Exercises", help="the heading of the sheet")
    sheet.add_argument("--pdf", action="store_true", help="also print both, with Chromium")
    sheet.add_argument("--source", type=Path, metavar="DIR", help="your own edition, with _toc.yml")
    sheet.set_defaults(run=_sheet)

    renumber = subparsers.add_parser(
        "renumber",
        help="set the numbers of equations, figures and tables after an edit",
        description="Rewrite the numbers of equations, figures and tables in the book's sources,\n"
        "and in the links that quote them. Then list every link that is broken.",
    )
    renumber.add_argument("--source", type=Path, metavar="DIR", help="a folder with _toc.yml")
    renumber.set_defaults(run=_renumber)

    lab = subparsers.add_parser(
        "lab",
        help="open the notebooks in JupyterLab",
        description="Copy the notebooks to DIR and open them in JupyterLab.\n"
        "Files that are already there are never changed.",
        epilog="examples:\n  cylcap lab my-notebooks\n  cylcap lab handout --students --copy-only",
    )
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="DIR",
        help="default: cylcap-notebooks (cylcap-students with --students)",
    )
    lab.add_argument("--students", action="store_true", help="leave the solutions out")
    lab.add_argument(
        "--originals",
        action="store_true",
        help="for an author: open the sources themselves, with their checks",
    )
    lab.add_argument("--source", type=Path, metavar="DIR", help="your own edition, with _toc.yml")
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    lab.add_argument("--no-browser", action="store_true", help="only print JupyterLab's address")
    lab.add_argument("--port", type=int, help="the port for JupyterLab")
    lab.set_defaults(run=_lab)


@contextlib.contextmanager
def _tidy_if_terminated() -> Iterator[None]:
    """Have a request to terminate stop the kernels and tidy up, as Ctrl-C does."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _book(args: argparse.Namespace) -> int:
    from cylcap_core._book import build, sources

    if args.students and args.repository:
        raise ValueError("--students takes no --repository, since a repository holds the solutions")
    default = Path("_build/students" if args.students else "_build/site")
    out = (args.out or default).expanduser().absolute()
    with _tidy_if_terminated():
        build.build(
            args.source or sources.root(),
            out,
            with_pdf=args.pdf,
            report=_report,
            fresh=args.fresh,
            address=args.repository,
            students=args.students,
        )
    _report(f"The book is at {out / 'index.html'}")
    if args.pdf:
        _report(f"The PDF is at {out / build.PDF_NAME}")
    return 0


def _new(args: argparse.Namespace) -> int:
    from cylcap_core._book import edition, sources

    source, folder = sources.root(), args.folder.expanduser()
    chapters = sources.chapters(source)
    if args.chapters is not None:
        chapters = edition.chosen(args.chapters, source)
    edition.write(source, folder, chapters, args.title)
    _report(f"Wrote an edition of chapters {', '.join(map(sources.chapter_number, chapters))}")
    _report(f"Build it with: cylcap book --source {shlex.quote(str(folder))}")
    return 0


def _sheet(args: argparse.Namespace) -> int:
    from cylcap_core._book import sheet, sources

    source = args.source or sources.root()
    if not args.numbers:
        if args.out or args.pdf:
            raise ValueError("name the exercises, such as 1.1 17.2; 'cylcap sheet' lists them")
        _report(sheet.listing(source))
        return 0
    out = (args.out or Path("cylcap-sheet")).expanduser().absolute()
    with _tidy_if_terminated():
        written = sheet.write(
            source, args.numbers, out, title=args.title, with_pdf=args.pdf, report=_report
        )
    _report(f"Wrote {', '.join(written)} in {out}")
    return 0


def _renumber(args: argparse.Namespace) -> int:
    from cylcap_core._book import links, numbering, sources

    if args.source is None and sources.installed():
        raise ValueError("give --source, the folder of your own edition")
    pages = sources.pages(args.source or sources.root())
    corrected = numbering.corrections(pages, lambda _: None)  # broken links are listed below
    for page, text in corrected.items():
        write_whole(page, text.encode())
    _report(f"Renumbered {', '.join(page.name for page in corrected) or 'nothing'}")
    if faults := links.broken(pages):
        _report("\n".join(faults))
        raise ValueError(f"{len(faults)} broken link{'s' if faults[1:] else ''}")
    return 0


def _lab(args: argparse.Namespace) -> int:
    from cylcap_core._book import lab, sources

    if args.port is not None and not 0 <= args.port <= 65535:
        raise ValueError(f"--port must be from 0 to 65535, not {args.port}")
    source = folder = args.source or sources.root()
    if args.originals and (args.folder or args.students or args.copy_only):
        raise ValueError(
            "--originals copies nothing, so it takes no DIR, --students or --copy-only"
        )
    if args.originals and args.source is None and sources.installed():
        raise ValueError("--originals needs --source, the folder of your own edition")
    if not args.originals:
        default = Path("cylcap-students" if args.students else "cylcap-notebooks")
        folder = (args.folder or default).expanduser()
        written, kept = lab.copy_out(source, folder, solutions=not args.students)
        _report(f"{folder}: wrote {len(written)} files, left {len(kept)} that were already there")
    if not args.copy_only:
        options = ["--no-browser"] if args.no_browser else []
        options += [] if args.port is None else [f"--port={args.port}"]
        first = [*sources.chapters(source), *sources.pages(source)][0]
        lab.launch(folder, first.relative_to(source), options)
    return 0
