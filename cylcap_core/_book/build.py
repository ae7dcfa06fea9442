"""Building the book: run the notebooks, write the pages, and only then publish them."""

import contextlib
import io
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from cylcap_core._book import QUICK_START, cache, execute, jobs, links, notebooks, publish, sources
from cylcap_core._book.repository import Repository, configured
from cylcap_core._book.sources import BookError

PDF_NAME = "cylcap.pdf"

_SPHINX = f"""\
{QUICK_START}
import gc
gc.disable()  # the process is short, so searching Sphinx's trees for garbage gains nothing
import jupyter_book.sphinx, myst_nb.sphinx_ext, sphinx_book_theme, cylcap_core._book.extension
from jupyter_book.cli.main import main
input()
main()
"""


def build(
    source: Path,
    out: Path,
    *,
    with_pdf: bool,
    report: Callable[[str], None],
    fresh: bool = False,
    address: str | None = None,
    students: bool = False,
) -> None:
    """Build the book in ``source`` and put the site in ``out``, which is untouched on failure.

    A site for ``students`` holds no solution.
    """
    source = source.resolve()
    pages = sources.pages(source)
    names = [page.relative_to(source).with_suffix(".html").as_posix() for page in pages]
    publish.check(out, ["index.html", *names, *([PDF_NAME] if with_pdf else [])])
    repository = configured(source, address)
    for page in pages if students else []:
        notebooks.refuse_untagged_solutions(page)
    if with_pdf:
        from cylcap_core._book import pdf

        pdf.check_browser()
    kept = cache.Cache(source, fresh=fresh)
    kept.prune()
    with (
        tempfile.TemporaryDirectory(prefix="cylcap-", ignore_cleanup_errors=True) as folder,
        _sphinx(source, Path(folder), repository, students) as run_sphinx,
    ):
        work = Path(folder)
        links.check(pages)
        report("Running the notebooks")
        execute.compute(pages, source, work / "results", report, kept, students=students)
        report(f"Writing {len(pages)} pages")
        site = _write_pages(source, names, work, repository, kept, run_sphinx, students)
        if with_pdf:
            report("Printing the PDF")
            pdf.write(site, names, site / PDF_NAME)
        publish.publish(site, out)


def _write_pages(
    source: Path,
    names: Sequence[str],
    work: Path,
    repository: Repository | None,
    kept: cache.Cache,
    run_sphinx: Callable[[], None],
    students: bool,
) -> Path:
    """Bring the pages of the last good build up to date, and return the site's folder."""
    # Sphinx follows changes to the pages. A change to anything else starts it from nothing.
    settings = [(source / name).read_bytes() for name in ("_config.yml", "_toc.yml")]
    kinds = [(page.suffix, sources.is_notebook(page)) for page in sources.pages(source)]
    key = cache.digest(cache.library(), *settings, names, kinds, repository)
    built = work / "_build"
    entry = "pages for students" if students else "pages"
    if earlier := kept.get(entry, key):
        zipfile.ZipFile(io.BytesIO(earlier)).extractall(built)
    run_sphinx()
    (built / "html" / ".nojekyll").touch()  # or GitHub Pages hides the folders that start with "_"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", strict_timestamps=False) as archive:
        # Pictures, downloads and styles are copied anew each time, so none outlasts its source.
        reused = ("html/_sources/**/*", ".doctrees/**/*", "jupyter_execute/**/*")
        pages = [built / "html" / name for name in names]
        for path in (*pages, *(path for pattern in reused for path in built.glob(pattern))):
            archive.write(path, path.relative_to(built))
    kept.put(entry, key, packed.getvalue())
    return built / "html"


@contextlib.contextmanager
def _sphinx(
    source: Path, work: Path, repository: Repository | None, students: bool
) -> Iterator[Callable[[], None]]:
    """Start Jupyter Book, which takes seconds to load, and yield a function that has it build."""
    command = [
        *(sys.executable, "-c", _SPHINX),
        *("build", str(source), "--path-output", str(work), "-W", "-n", "--keep-going", "-q"),
    ]
    settings = {sources.RESULTS: str(work / "results"), "PYTHONUTF8": "1"}
    settings[sources.ADDRESS] = repository.url if repository else ""
    settings[sources.STUDENTS] = "1" if students else ""
    log = work / "sphinx.log"

    def run() -> None:
        process.communicate(b"go\n")
        if process.returncode != 0:
            # What Sphinx says comes before Jupyter Book's own traceback, which adds nothing.
            whole = log.read_text("utf-8", "replace")
            said = re.split(r"^Traceback ", whole, flags=re.MULTILINE)[0].strip() or whole
            said = execute.uncoloured(said).replace(f"{source}{os.sep}", "")
            raise BookError(f"the pages have errors or warnings:\n{said}")

    with (
        log.open("wb") as errors,
        subprocess.Popen(
            command,
            cwd=work,
            env=os.environ | settings,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=errors,
        ) as process,
    ):
        try:
            yield run
        finally:
            jobs.stop(process)
