"""A second build: what is reused, and that nothing stale or damaged is ever shown."""

import os
import random
import shutil
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from PIL import Image

from cylcap_core._book import cache, execute, notebooks, sources
from cylcap_core._book.build import build
from cylcap_core._book.sources import BookError


def counted(log, name, value):
    return ("code", f"with open({str(log)!r}, 'a') as f:\n    f.write('{name} ')\nprint({value})")


def runs(log):
    """The chapters that have run since this was last asked."""
    names = sorted(log.read_text().split()) if log.exists() else []
    log.unlink(missing_ok=True)
    return names


def test_an_edit_runs_only_what_it_changes_and_the_site_shows_it(small_book, tmp_path):
    log, out = tmp_path / "log", tmp_path / "site"

    def page(name):
        return BeautifulSoup((out / "notebooks" / f"{name}.html").read_text("utf-8"), "html.parser")

    def rebuilt(**options):
        build(small_book.folder, out, with_pdf=False, report=print, **options)
        return runs(log)

    def edit(path, old, new):  # as `cp -p` or an unzip would: the file's date says nothing
        before = path.stat()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    one = small_book.add("one", ("markdown", "## Part\n\nBefore."), counted(log, "one", "6 * 7"))
    two = small_book.add("two", ("markdown", "[See](one.ipynb#part)"), counted(log, "two", "8 * 9"))
    assert rebuilt() == ["one", "two"]

    edit(one, "Before.", "After.")
    edit(one, "# one", "# A new title")
    edit(two, "8 * 9", "9 * 9")
    assert rebuilt() == ["two"]
    assert "After." in page("one").article.text
    assert [page(name).select_one(".cell_output").text.strip() for name in ("one", "two")] == [
        "42",
        "81",
    ]
    assert "A new title" in (out / "book" / "index.html").read_text("utf-8")

    edit(one, "## Part", "## Section")
    for _ in range(2):  # a failed build leaves nothing that could hide the fault from the next
        with pytest.raises(BookError, match=r"two\.ipynb.*part"):
            rebuilt()
    edit(one, "## Section", "## Part")
    assert rebuilt(fresh=True) == ["one", "two"]


EDITS_OF_ONE_PAGE = (
    *("value", "glued picture", "download", "contents of a download", "picture"),
    *("contents of a picture", "namesake", "included text", "caption", "equation", "term"),
)
EDITS_OF_ALL_PAGES = ("title", "heading", "style", "extra")


def write_edition(book, edited):
    """Write an edition with these edits made. Most show on a page whose source stays the same."""

    def either(edit, before, after):
        return after if edit in edited else before

    glue = f"""\
from IPython.display import SVG
from myst_nb import glue

glue("answer", {either("value", 42, 43)}, display=False)
glue("dot", SVG('<svg width="{either("glued picture", 5, 6)}" height="5"/>'), display=False)"""
    if edited & {"value", "glued picture"} != vars(book).get("glued"):
        book.glued = edited & {"value", "glued picture"}
        book.add("one", ("code", glue))
    earlier = "$$ a $$ (earlier)"
    pages = {
        "quotes": "It is {glue:text}`../notebooks/one.ipynb::answer:d`.",
        "pastes": "```{glue} dot\n:doc: ../notebooks/one.ipynb\n```",
        "answers": either("download", "{download}`answers.txt` ![Key](key.png)", "Withdrawn."),
        "data": "{download}`data.txt`",
        "first": either("namesake", "![One](a/same.png)", "") + either("picture", "", "![](b.png)"),
        "second": "![Two](b/same.png) ![Three](c.png)",
        "includes": "```{include} part.txt\n```",
        "defines": f"## {either('heading', 'Old', 'New')}\n\n{either('equation', '', earlier)}\n\n"
        "$$ b $$ (later)\n\n"
        f"```{{figure}} b.png\n:name: plate\n\n{either('caption', 'Old', 'New')} words\n```\n\n"
        f"```{{glossary}}\n{either('term', 'rim', 'edge')}\n  A part.\n```",
        "refers": "See {eq}`later`, {ref}`plate` and [](defines.md).",
    }
    files = {f"book/{name}.md": f"# {name}\n\n{text}\n" for name, text in pages.items()}
    files["book/defines.md"] = files["book/defines.md"].replace("defines", either("title", *"AB"))
    files["book/answers.txt"] = either("download", "A secret.", None)
    files["book/data.txt"] = either("contents of a download", "1", "2")
    files["book/part.txt"] = either("included text", "Old part.", "New part.")
    files["_static/extra.txt"] = either("extra", "A secret too.", None)
    files["_static/mine.css"] = f"p {{ color: {either('style', 'red', 'blue')} }}"
    entries = "".join(f"- file: book/{name}\n" for name in pages)
    files["_toc.yml"] = (
        f"format: jb-book\nroot: book/index\nchapters:\n{entries}- glob: notebooks/*"
    )
    for name, text in files.items():
        path = book.folder / name
        path.parent.mkdir(exist_ok=True)
        if text is None:
            path.unlink(missing_ok=True)
        else:
            path.write_text(text)
    shades = {
        "key": 1,
        "a/same": 2,
        "b/same": 3,
        "b": 4,
        "c": either("contents of a picture", 5, 6),
    }
    for name, shade in shades.items():
        (book.folder / "book" / name).parent.mkdir(exist_ok=True)
        Image.new("L", (2, 2), shade).save(book.folder / "book" / f"{name}.png")
    for path in book.folder.rglob("*"):
        os.utime(path, (1e9, 1e9))  # so that no date gives an edit away


def test_after_seeded_edits_a_rebuilt_site_equals_a_fresh_one(small_book, tmp_path, monkeypatch):
    def built(name, **options):
        monkeypatch.setenv("CYLCAP_CACHE", str(tmp_path / f"{name} cache"))
        build(small_book.folder, tmp_path / name, with_pdf=False, report=print, **options)
        files = (path for path in (tmp_path / name).rglob("*") if path.is_file())
        return {path.relative_to(tmp_path / name).as_posix(): path.read_bytes() for path in files}

    # An edit that has every page written again would hide a fault in the others, so it comes last.
    chance = random.Random(1)
    local = set(EDITS_OF_ONE_PAGE)
    rounds = [local, {*chance.sample(sorted(local), 5), *EDITS_OF_ALL_PAGES}]
    edited = set()
    write_edition(small_book, edited)
    first = built("rebuilt")
    assert b"A secret." in first.values()
    for number, edits in enumerate(rounds):
        edited ^= edits
        write_edition(small_book, edited)
        rebuilt, fresh = built("rebuilt"), built(f"fresh {number}", fresh=True)
        assert rebuilt.keys() == fresh.keys()
        assert [name for name in fresh if rebuilt[name] != fresh[name]] == []
        assert (b"A secret." in rebuilt.values()) == ("download" not in edited)
        assert (b">43<" in rebuilt["book/quotes.html"]) == ("value" in edited)


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: entry[:-1],
        lambda entry: entry.replace(b"42", b"43"),
        lambda entry: b"",
        lambda entry: entry.partition(b"\n")[0] + b"\n",
    ],
)
def test_a_damaged_or_stale_entry_reads_as_missing(tmp_path, damage):
    kept = cache.Cache(tmp_path)
    kept.put("one", "key", b"the answer\nis 42")
    assert kept.get("one", "key") == b"the answer\nis 42"
    assert kept.get("one", "another key") is None
    assert cache.Cache(tmp_path / "another book").get("one", "key") is None
    assert cache.Cache(tmp_path, fresh=True).get("one", "key") is None
    [path] = Path(os.environ["CYLCAP_CACHE"]).iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert kept.get("one", "key") is None


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("CYLCAP_CACHE", str(tmp_path / "file" / "cache"))
    kept = cache.Cache(tmp_path)
    kept.prune()
    kept.put("one", "key", b"result")
    assert kept.get("one", "key") is None


def test_pruning_deletes_only_old_entries(tmp_path):
    kept, folder = cache.Cache(tmp_path), Path(os.environ["CYLCAP_CACHE"])
    kept.put("old", "key", b"old")
    (folder / "mine.txt").touch()
    for path in folder.iterdir():
        os.utime(path, (0, 0))
    kept.put("new", "key", b"new")
    kept.prune()
    assert [kept.get(name, "key") for name in ("old", "new")] == [None, b"new"]
    assert (folder / "mine.txt").exists()


@pytest.mark.parametrize(
    ("changed", "code", "stale"),
    [
        ("_solvers/panel/kernels.py", "import cylcap_core", True),
        ("data/paper_tables.csv", "import cylcap_core", True),
        ("explore/page.js", "import cylcap_core", True),
        ("_cli/main.py", "import cylcap_core", False),
        ("_book/sphinx/static/cylcap/book.css", "import cylcap_core", False),
        ("_cli/main.py", "!cylcap --version", True),
        ("a version", "import cylcap_core", True),
    ],
)
def test_a_result_depends_on_what_its_notebook_can_reach(
    small_book, tmp_path, monkeypatch, changed, code, stale
):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(sources.PACKAGE, tmp_path / "package", ignore=ignored)
    monkeypatch.setattr(cache, "PACKAGE", package)
    job = execute._NotebookJob(small_book.add("one", ("code", code)), small_book.folder, tmp_path)
    before = job.key()
    if changed == "a version":
        monkeypatch.setattr(cache, "_versions", lambda: "other versions")
    else:
        (package / changed).write_bytes((package / changed).read_bytes() + b"\n")
    assert (job.key() != before) == stale


def test_printed_text_is_one_output_however_the_kernel_sends_it(small_book, tmp_path):
    code = "print('a', end='', flush=True); print('b', flush=True); display(1); print('c')"
    page = small_book.add("one", ("code", code))
    execute.compute([page], small_book.folder, tmp_path, print)
    ran = notebooks.read(execute.executed(tmp_path, page.relative_to(small_book.folder)))
    assert [output.get("text") for output in ran.cells[-1].outputs] == ["ab\n", None, "c\n"]
