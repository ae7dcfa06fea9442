"""What a teacher makes of the book: a short edition, a site for students, and sheets."""

import io
import re
import shlex
import zipfile
from pathlib import Path

import nbformat
import pypdf
import pytest
from bs4 import BeautifulSoup

from cylcap_core._book import bibliography, links, notebooks, numbering, publish, sources, wheel
from cylcap_core._book.chromium import PATIENCE, chromium
from cylcap_core._book.sheet import cells, choice

ROOT = sources.root()
CHAPTERS = {sources.chapter_number(page): page for page in sources.chapters(ROOT)}
TITLE = '=Fields </title><b>2</b> & $x$ *a* [b](c) {{d}} \\1: "e"'
EQUATION = '<a id="eq-{}"></a>\n\n$$\n{} \\tag{{0}}\n$$'
OUTPUTS = """\
from cylcap_core import plots
from cylcap_core.explore import Slider, explore

plots.show(plots.figure()[0], label="fig-other", number="0", caption="Not cited.", alt="Axes.")
plots.table(["gap"], [[6 * 7]], label="tab-gaps", number="0", caption="Gaps $d$.", folded=True)
explore(plots.figure()[0], lambda x: f"Now at {x}.", x=Slider("x", [1, 2, 3]),
        label="fig-live", number="0", caption="It slides.", alt="Axes.")"""
MYST = """\
---
file_format: mystnb
kernelspec: {name: python3, display_name: Python}
---
# In Markdown

+++ {"tags": ["exercise"]}

**Exercise: Written in MyST** (by hand, easy)

What is the word?

+++ {"tags": ["solution"]}

**Solution.** It is Zanzibar.
"""


def soup(path):
    return BeautifulSoup(Path(path).read_text("utf-8"), "html.parser")


def exercise(title, question, answer, kind="by hand"):
    return [
        ("markdown", f"**Exercise: {title}** ({kind}, easy)\n\n{question}", "exercise"),
        ("markdown", f"**Solution.** {answer}", "solution"),
    ]


def source_of(book):
    return f"--source {shlex.quote(str(book.folder))}"


def printed(path):
    return " ".join(" ".join(p.extract_text() for p in pypdf.PdfReader(path).pages).split())


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_any_one_chapter_makes_an_edition_with_no_broken_link(cylcap, chapter):
    assert cylcap(f"new mine --chapters {chapter}")[0] == 0
    assert cylcap("renumber --source mine") == (0, "Renumbered nothing\n", "")
    [copy] = sources.chapters(Path("mine"))

    def words(page):
        return [re.sub(r"\]\([^()]*\)|[\[\]]", "", c.source) for c in notebooks.read(page).cells]

    assert words(copy) == words(CHAPTERS[chapter])
    cited = {key for _, key in links.cited(sources.pages(Path("mine")))}
    assert set(bibliography.works(Path("mine/book/bibliography.md")).entries) == cited


def test_the_pages_of_reference_suit_the_chapters(cylcap):
    assert cylcap("new lab --chapters '17, 01,15 - 16'")[0] == 0
    assert cylcap("new paper --chapters 3,12,a")[0] == 0
    lab, paper = (
        {p.stem: p.read_text("utf-8") for p in sources.pages(Path(n))} for n in ("lab", "paper")
    )
    assert re.findall(r"(?m)^\| (\w+) \| \[", lab["index"]) == ["1", "15", "16", "17"]
    assert {"calculator", "fitting"} <= lab.keys() - paper.keys()
    assert "paper_index" in paper.keys() - lab.keys()
    assert not {"teachers", "developers", "speed"} & {*lab, *paper}
    assert "Rogowski's profile" in lab["bibliography"]
    assert "Rogowski's profile" not in paper["bibliography"]
    assert "size of the basis" in paper["notation"] and "size of the basis" not in lab["notation"]
    assert "](17_dielectrics.ipynb#" in lab["15_real_electrodes"]


def test_a_new_edition_builds_at_once_and_its_title_stays_text(cylcap):
    assert cylcap(f"new mine --chapters A --title {shlex.quote(TITLE)}")[0] == 0
    assert cylcap("book --source mine --out site")[::2] == (0, "")
    front = soup("site/book/index.html")
    assert front.select_one(".logo__title").text == TITLE
    assert front.article.h1.text == TITLE.replace('"e"', "“e”") + "#"
    assert Path("site/book", front.select_one("a[href$='.whl']")["href"]).is_file()
    for page in Path("site").rglob("*.html"):
        assert "<b>2</b>" not in page.read_text("utf-8"), page


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--chapters 1,99", f"no chapter '99'; the chapters are {', '.join(CHAPTERS)}"),
        ("--chapters 1-", "no chapter '1-'"),
        ("--chapters ''", "no chapter ''"),
        ("--chapters 5-2", "write 2-5"),
        ("--chapters 1 --title ' '", "the title must be"),
    ],
)
def test_a_faulty_request_for_an_edition_writes_nothing(cylcap, options, said):
    status, _, error = cylcap(f"new mine {options}")
    assert status == 1 and said in error
    assert not Path("mine").exists()


@pytest.mark.parametrize("mine", ["_toc.yml", "book", "notebooks/01_first_look.ipynb"])
def test_a_new_edition_overwrites_nothing(cylcap, mine):
    path = Path("course", mine)
    path.parent.mkdir(parents=True)
    path.write_text("my own")
    status, _, error = cylcap("new course --chapters 1")
    assert status == 1 and f"{path} is in the way" in error
    assert contents("course") == {path: b"my own"}


def test_renumber_lists_every_broken_link_and_fails(cylcap, small_book):
    sound = ["#a-heading", "01_one.ipynb#a-heading", "01_one", "../book/index.md#front-page"]
    sound += ["#eq-here", "#target", "target", "https://example.org/a.md", "../book/data.csv"]
    faulty = ["02_gone.ipynb", "02_gone.ipynb#eq-far", "#eq-absent", "#no-heading", "#raw"]
    faulty += ["../book/index.md#back", "../book/draft.md", "../book/bibliography.md#nobody2000"]
    text = " ".join(f"[a [b]]({address})" for address in sound + faulty)
    text += ' ![c](gone.png) `[d](code.md)` $[e](f)$ <a id="raw"></a>'
    texts = ["(target)=\n## A heading", EQUATION.format("here", "W"), text]
    page = small_book.add("01_one", *(("markdown", cell) for cell in texts))
    for name in ("data.csv", "draft.md"):
        (small_book.folder / "book" / name).touch()
    status, out, error = cylcap(f"renumber {source_of(small_book)}")
    assert re.findall(r"01_one.ipynb links to (\S+), which", out) == [*faulty, "gone.png"]
    assert "draft.md, which is not in _toc.yml" in out
    assert status == 1 and "9 broken links" in error
    assert r"\\tag{1.1}" in page.read_text("utf-8")


def test_renumber_follows_links_as_the_built_pages_do(cylcap, small_book):
    headings = "\n\n".join(["## Notes"] * 3)
    small_book.add("01_my own", ("markdown", EQUATION.format("far", "W")))
    text = "[(0)](01_my%20own.ipynb#eq-far) [a](#notes) [b](#notes-1) [c](#notes-1-2)"
    page = small_book.add("02_two", ("markdown", headings), ("markdown", text))
    assert cylcap(f"renumber {source_of(small_book)}")[0] == 0
    assert "[(1.1)](01_my%20own.ipynb#eq-far)" in page.read_text("utf-8")
    assert cylcap(f"book {source_of(small_book)} --out site")[0] == 0


def test_a_picture_pasted_into_a_question_reaches_the_copy_and_the_sheet(cylcap, small_book):
    page = small_book.add("01_one", *exercise("Look", "![A dot](attachment:dot.png)", "A dot."))
    chapter, pasted = notebooks.read(page), {"dot.png": {"image/png": "AAAA"}}
    chapter.cells[2].attachments = pasted
    page.write_text(notebooks.text(chapter), "utf-8")
    assert cylcap(f"lab copies --copy-only {source_of(small_book)}")[0] == 0
    copy = notebooks.read(Path("copies/notebooks/01_one.ipynb"))
    assert [c.attachments for c in copy.cells if "attachment:" in c.source] == [pasted]
    assert cylcap(f"sheet 1.1 {source_of(small_book)}")[0] == 0
    assert soup("cylcap-sheet/questions.html").img["src"] == "data:image/png;base64,AAAA"


def test_numbers_follow_file_names_and_students_get_no_solution_even_in_the_pdf(cylcap, small_book):
    small_book.add(
        "19_images",
        ("markdown", EQUATION.format("one", "W = 1")),
        *exercise("First", "Which island?", "Zanzibar."),
        *exercise("Second", "Which number?", "See the code.", "computer"),
        ("code", "print('zanzi' + 'bar')  # Zanzibar", "solution"),
        ("code", "import matplotlib.pyplot as plt\nplt.plot([0, 1]);", "solution"),
    )
    small_book.add("extra", *exercise("Loose", "And here?", "Zanzibar again."))
    (small_book.folder / "notebooks" / "07_myst.md").write_text(MYST)
    parts = "".join(
        f"- caption: {name}\n  numbered: 1\n  chapters:\n  - file: notebooks/{name}\n"
        for name in ("19_images", "extra", "07_myst")
    )
    (small_book.folder / "_toc.yml").write_text(
        f"format: jb-book\nroot: book/index\nparts:\n{parts}"
    )
    config = small_book.folder / "_config.yml"
    config.write_text(config.read_text().replace('url: ""', "url: https://github.com/example/key"))
    source = source_of(small_book)
    assert cylcap(f"renumber {source}")[0] == 0

    def leaks(folder):
        secret = re.compile(b"zanzibar|example/key", re.IGNORECASE)
        return {path.name for path, content in contents(folder).items() if secret.search(content)}

    assert cylcap(f"book {source} --out site")[::2] == (0, "")
    assert {"19_images.html", "19_images.ipynb", "19_images.ipynb.js", "07_myst.html"} < leaks(
        "site"
    )
    assert list(Path("site/_images").iterdir())
    status, out, _ = cylcap(f"book {source} --out site --students --pdf")
    assert status == 0 and "Reusing 3 results" in out
    assert leaks("site") == set()
    assert not Path("site/_images").exists()
    book = printed("site/cylcap.pdf")
    assert "Which island?" in book and not re.search("(?i)zanzibar|solution", book)
    offered = zipfile.ZipFile(Path("site", wheel.NAME))
    assert not any(b"**Solution.**" in offered.read(n) for n in offered.namelist() if ".ipynb" in n)

    for name, heading, numbers in [
        ("19_images", "19. 19_images", ["19.1", "19.2"]),
        ("extra", "extra", ["1"]),
        ("07_myst", "7. In Markdown", ["7.1"]),
    ]:
        page = soup(f"site/notebooks/{name}.html")
        assert page.article.h1.text == f"{heading}#"
        assert page.select_one(".bd-sidenav a.current").text == heading
        assert re.findall(r"Exercise ([\d.]+)", page.article.text) == numbers
        download = Path(f"site/_sources/notebooks/{name}.ipynb").read_text("utf-8")
        assert re.findall(r"### Exercise ([\d.]+):", download) == numbers
    assert re.findall(r"(?m)^  (\S+)", cylcap(f"sheet {source}")[1]) == ["19.1", "19.2", "7.1"]

    assert cylcap(f"lab handout {source} --students --copy-only")[0] == 0
    assert not any(b"anzibar" in content for content in contents("handout").values())
    assert "### Exercise 7.1:" in Path("handout/notebooks/07_myst.ipynb").read_text("utf-8")


def test_the_students_wheel_has_every_question_and_no_solution():
    archive = zipfile.ZipFile(io.BytesIO(wheel.packed(solutions=False)))
    for page in CHAPTERS.values():
        copy = nbformat.reads(archive.read(f"cylcap_core/_book/source/notebooks/{page.name}"), 4)
        notebooks.check_exercises(copy, page.name)  # so `cylcap lab` works from that wheel
        kept = [c.source for c in notebooks.read(page).cells if "solution" not in notebooks.tags(c)]
        assert [cell.source for cell in copy.cells] == kept


def test_a_markdown_notebook_takes_no_solution_into_the_students_wheel(small_book, monkeypatch):
    (small_book.folder / "book" / "mine.md").write_text(MYST)
    monkeypatch.setattr(sources, "root", lambda: small_book.folder)
    for solutions in (True, False):
        archive = zipfile.ZipFile(io.BytesIO(wheel.packed(solutions=solutions)))
        assert any(b"Zanzibar" in archive.read(name) for name in archive.namelist()) == solutions


def test_a_solution_that_would_reach_students_is_refused(cylcap, small_book):
    small_book.add("01_one", ("markdown", "```{solution} mine\nZanzibar\n```"))
    for command in ("book", "lab --copy-only"):
        status, _, error = cylcap(f"{command} --students {source_of(small_book)}")
        assert status == 1 and "01_one.ipynb has a {solution} directive" in error
    assert "holds the solutions" in cylcap("book --students --repository https://a.org/b/c")[2]


def test_a_sheet_brings_what_it_cites_and_works_alone_and_as_a_pdf(cylcap, small_book):
    table = (
        '<a id="tab-signs"></a>\n\n**Table 0.** Signs.\n\n| a | b |\n|---|---|\n| plus | minus |'
    )
    small_book.add(
        "02_two", ("markdown", f"{EQUATION.format('law', 'X = 2')}\n\n{table}\n\nAfter.")
    )
    cites = "[(0)](#eq-law), [(0)](02_two.ipynb#eq-law), [Table 0](02_two.ipynb#tab-signs), "
    cites += "[Table 0](#tab-gaps), [Figure 0](#fig-live), [(0)](#eq-secret) and ![dot](dot.svg)"
    chapter = small_book.add(
        "17_one",
        ("code", "gap_mm = 2.5  # between <the> plates, in mm", "parameters"),
        ("markdown", EQUATION.format("law", r"\boldsymbol{E} < 1")),
        ("markdown", EQUATION.format("hint", "H = 3")),
        ("code", OUTPUTS, "hide-input"),
        *exercise("Again", "Use [(0)](#eq-law).", EQUATION.format("secret", "Zanzibar")),
        *exercise("A <b> $x$", f"For our plates, use {cites}.", "[(0)](#eq-hint).", "computer"),
        ("code", "print(111 * 111)", "solution"),
        ("code", "assert 'a check'", "solution", "remove-cell"),
    )
    dot = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    chapter.with_name("dot.svg").write_text(dot)
    source = source_of(small_book)
    assert cylcap(f"renumber {source}")[0] == 0
    assert cylcap(f"sheet 17.2 17 {source} --out week --pdf --title {shlex.quote(TITLE)}")[0] == 0

    questions, key = soup("week/questions.html"), soup("week/answers.html")
    assert questions.h1.text == questions.title.text == TITLE
    headings = [heading.text for heading in questions.select("h2")]
    assert headings == [r"Exercise 17.2 A <b> \(x\)", "Exercise 17.1 Again"]
    [extracts] = questions.select("aside")
    assert re.findall(r"\\tag\{(.*?)\}", extracts.text) == ["17.1", "2.1"]
    assert [cell.text for cell in extracts.select("td")] == [
        *("gap_mm", "2.5", "between <the> plates, in mm", "plus", "minus", "42")
    ]
    assert "Figure 17.2. It slides." in extracts.text and "Now at 2" in extracts.text
    assert not re.search("Not cited|After", key.text)
    for answer in ("Zanzibar", "12321", "H = 3"):
        assert answer in key.text and answer not in Path("week/questions.html").read_text("utf-8")
    assert "print(111 * 111)" in key.text and "a check" not in key.text
    assert "Table 17.1" in printed("week/questions.pdf")
    assert "12321" in printed("week/answers.pdf")

    fetched = []
    alone = Path("week/answers.html").rename("alone.html").absolute().as_uri()
    with chromium() as browser:  # not the fixture, beside which the command could not start its own
        page = browser.new_page(viewport={"width": 390, "height": 800})
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(alone, timeout=PATIENCE)
        page.evaluate("MathJax.startup.promise.then(() => null)")
        assert page.locator(".math > mjx-container > svg").count() == len(key.select(".math"))
        assert page.locator("[data-mjx-error], a[href], input, details:not([open])").count() == 0
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert [address for address in fetched if not address.startswith("data:")] == [alone]


def test_all_that_the_books_exercises_cite_can_be_put_on_a_sheet():
    questions = [(e.page, e.exercise.question) for e in choice._entries(ROOT)]
    items = {item for page, question in questions for item in cells.cited(page, [question])}
    assert len(items) > 20
    for item in items:
        chapter, number = notebooks.read(item.page), numbering.numbers(item.page)[item.label]
        cell = cells.definition(item, chapter)
        assert not {"solution", "remove-cell"} & set(notebooks.tags(cell)), item
        if cell.cell_type == "markdown":
            shown = cells.shown(item, chapter)
            assert re.findall(r"(?:\\tag\{|<strong>Table )(\w+\.\d+)", shown) == [number], item
    for page, question in questions:  # an item that is named but not linked would be left behind
        unlinked = numbering.LINK.sub("", re.sub(r"(?s)\$+.*?\$+", "", question))
        assert not re.search(r"(Figure|Table) \w+\.\d|\(\w+\.\d+\)", unlinked), page.name


def test_a_sheet_refuses_to_leave_out_a_cited_figure(cylcap, small_book):
    never = 'if False:\n    dict(label="fig-lost", number="1.1")'
    cites = exercise("First", "See [Figure 1.1](#fig-lost).", "So.")
    small_book.add("01_one", ("code", never), *cites)
    status, _, error = cylcap(f"sheet 1.1 {source_of(small_book)}")
    assert status == 1 and "fig-lost, which 01_one.ipynb never shows" in error


def test_the_list_of_exercises_and_a_sheet_that_needs_no_notebook_to_run(cylcap):
    listed = re.findall(
        r"(?m)^  (\S+) +(by hand|computer) +(easy|medium|hard) ", cylcap("sheet")[1]
    )
    total = sum(page.read_text("utf-8").count("**Exercise: ") for page in CHAPTERS.values())
    assert len(set(listed)) == total and listed[0] == ("1.1", "by hand", "easy")
    status, out, _ = cylcap("sheet 1.1 17.2")
    assert status == 0 and " ran " not in out
    assert "60.87 pF" in soup("cylcap-sheet/answers.html").text
    assert "60.87" not in soup("cylcap-sheet/questions.html").text
    assert "eps_r" in soup("cylcap-sheet/questions.html").select_one("#exercise-17\\.2 aside").text


def test_a_sheet_names_the_valid_exercises_and_harms_no_file(cylcap, small_book):
    last = choice.chosen(ROOT, ["1"])[-1].number
    status, _, error = cylcap("sheet 1.1 1.99 --out week")
    assert status == 1 and f"no exercise '1.99'; the exercises are 1.1 to {last}, 2.1 to" in error
    assert "name the exercises" in cylcap("sheet --out week")[2]
    assert not Path("week").exists()

    small_book.add("01_one", *exercise("First", "Why?", "Because."))
    small_book.add("02_two", *exercise("Second", "How?", "So."))
    command = f"sheet {source_of(small_book)} --out week"
    assert cylcap(f"{command} 1.1")[0] == cylcap(f"{command} 2.1")[0] == 0
    assert "How?" in soup("week/questions.html").text
    Path("week/questions.html").write_text("my changes")
    before = contents("week")
    assert "questions.html is in the way" in cylcap(f"{command} 1.1")[2]
    assert contents("week") == before

    publish.publish(small_book.folder, Path("site").absolute())
    assert "holds a site" in cylcap(f"{command} 1.1 --out site")[2]
    small_book.add("02_mine", *exercise("Mine", "When?", "Now."))
    assert "have the same number" in cylcap(f"{command} 2.1 --out other")[2]
