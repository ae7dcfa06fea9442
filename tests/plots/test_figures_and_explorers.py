"""Figures, tables and explorers, apart from the book."""

import base64
import io
import itertools
import re

import matplotlib as mpl
import nbformat
import numpy as np
import pytest
from bs4 import BeautifulSoup
from nbconvert import HTMLExporter, LatexExporter
from PIL import Image

import cylcap_core as cc
from cylcap_core import _outputs, _widgets, plots
from cylcap_core._markup import BUILDING, unicode_html
from cylcap_core._namespace import frozen
from cylcap_core.explore import Choice, Slider, explore
from cylcap_core.explore._stage import Stage

MARKUP = '</script><b id="leak">"&'


@pytest.fixture
def shown(monkeypatch):
    """The outputs that a notebook would receive."""
    outputs, places = [], {}

    def receive(data, metadata, transient=None, update=False):
        if update:
            outputs[places[transient["display_id"]]] = data
        else:
            places[(transient or {}).get("display_id")] = len(outputs)
            outputs.append(data)

    monkeypatch.setattr(_outputs, "publish_display_data", receive)
    return outputs


@pytest.fixture
def boxes(monkeypatch):
    """The widgets that a notebook would show."""
    seen, real = [], _widgets.outputs
    monkeypatch.setattr(_widgets, "outputs", lambda box: seen.append(box) or real(box))
    return seen


def as_notebook(shown):
    outputs = [nbformat.v4.new_output("display_data", data=bundle) for bundle in shown]
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=outputs)])


def stage_parts():
    fig, ax = plots.figure(height=2)
    ax.set(xlim=(0, 1), ylim=(0, 4))
    ax.plot([0, 1], [3.9, 3.9], label="fixed")

    def draw(height, slope):
        ax.plot([0, 1], [height, height + slope], label="moving", color=plots.RED)
        for shade in range(3):  # flat areas of nearly one colour
            ax.axhspan(
                3 + shade / 5, 3.2 + shade / 5, 0.05, height / 5, fc=(0.9 + shade / 99, 1, 1)
            )
        ax.errorbar([0.2], [height], [0.2], color=plots.BLACK, label="bar")
        ax.legend(loc="center right")
        return f"{height} {slope} {MARKUP}"

    return fig, ax, draw


def controls():
    return {
        "height": Slider(MARKUP, [0.5, 1.5, 2.5], unit=MARKUP),
        "slope": Choice("slope", {"flat": 0, MARKUP: 1}),
    }


def decode(address):
    return Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGBA")


def test_each_state_in_the_page_is_the_picture_that_matplotlib_draws(shown, page):
    fig, _, draw = stage_parts()
    explore(fig, draw, caption=MARKUP, alt=MARKUP, precompute=True, **controls())
    page.set_content(shown[0]["text/html"])
    for (stop, height), slope in itertools.product(enumerate([0.5, 1.5, 2.5]), [0, 1]):
        page.locator("input[type=range]").fill(str(stop))
        page.locator("input[type=radio]").nth(slope).check()
        assert page.locator(".cylcap-readout").inner_text() == f"{height} {slope} {MARKUP}"
        assert page.locator("output").inner_text() == f"{height} {MARKUP}"
        layers = [decode(image.get_attribute("src")) for image in page.locator("img").all()]
        fresh, _, draw = stage_parts()
        draw(height, slope)
        fresh.canvas.draw()
        error = np.asarray(Image.alpha_composite(*layers), int) - fresh.canvas.buffer_rgba()
        # Curves are drawn over the axes, not under them, so a few pixels differ where they meet.
        assert (np.abs(error).max(axis=2) > 40).sum() < 100
        changed = (np.abs(error).max(axis=2) > 0).mean()
        assert changed < 0.02  # only the edges of lines have their colours rounded
    assert page.locator("#leak").count() == 0
    assert page.locator("figcaption").inner_text() == MARKUP


def test_a_state_leaves_nothing_behind():
    fig, ax, draw = stage_parts()
    stage, children = Stage(fig, draw), ax.get_children()
    first = stage.frame({"height": 1, "slope": 0})
    assert (stage.frame({"height": 2, "slope": 1}).pixels != first.pixels).any()
    assert (stage.frame({"height": 1, "slope": 0}).pixels == first.pixels).all()
    assert ax.get_children() == children


def test_live_widgets_redraw_the_plain_outputs_between_the_stops_and_show_errors(shown, boxes):
    fig, _, draw = stage_parts()

    def fragile(height, slope):
        return draw(height, slope / (height - 2))

    explore(fig, fragile, label="fig-a", caption="caption", alt="alt", **controls())
    [(row, choice, status)], before = (box.children for box in boxes), list(shown)
    row.children[1].value, choice.children[1].value = 2.25, 1
    assert len(shown) == len(before) and 'id="fig-a"' in shown[0]["text/html"]
    assert shown[1]["image/png"] != before[1]["image/png"]
    assert shown[-2]["text/plain"] == f"2.25 4.0 {MARKUP}"
    assert ": 2.25 " in shown[-2]["text/markdown"] and "<" not in shown[-2]["text/markdown"]
    row.children[1].value = 2
    assert "ZeroDivisionError" in status.value


@pytest.mark.parametrize("log", [False, True])
def test_a_live_slider_starts_on_one_of_its_steps(log, shown, boxes):
    fig, _, draw = stage_parts()
    slider = Slider("height", [0.3, 1.1, 3], log=log)
    explore(fig, lambda height: draw(height, 0), height=slider, caption="c", alt="a")
    widget = boxes[0].children[0].children[1]
    steps = ((np.log10(1.1) if log else 1.1) - widget.min) / widget.step
    assert widget.value == 1.1
    assert steps == pytest.approx(round(steps), abs=1e-9)


CHAPTER = """
import functools
import numpy as np

a, sizes, table = 2, np.ones(2), {"k": [1]}
def helper(): return a
@functools.cache
def cached(x): return a * x
scaled, each = functools.partial(lambda x: a * x), np.vectorize(lambda x: a * x)
def maker():
    def inner(n): return a if n == 0 else inner(n - 1)
    return inner
nested = maker()
def draw(x, sizes=sizes):
    return [a, helper(), cached(x), scaled(x), *each([x]), nested(2), sum(sizes), *table["k"]]
"""


def test_an_explorer_keeps_the_values_that_names_had():
    names = {}
    exec(CHAPTER, names)
    draw = frozen(names["draw"])
    exec("a = helper = sum = 0.1; sizes *= 5; table['k'].append(7); del cached", names)
    assert draw(3) == [2, 2, 6, 6, 6, 2, 2, 1]


def test_an_export_that_sanitizes_keeps_every_figure(shown):
    fig, _, draw = stage_parts()
    plots.show(plots.figure()[0], caption="Still.", alt="a")
    explore(fig, draw, caption="Moving.", alt="a", **controls())
    page, _ = HTMLExporter(sanitize_html=True).from_notebook_node(as_notebook(shown))
    body = BeautifulSoup(page, "html.parser").body
    assert [decode(image["src"]).width for image in body.select("img")] == [1008] * 2
    assert "Still." in body.text and "Moving." in body.text and "jp-OutputArea" not in body.text


def test_maths_takes_forms_that_colab_shows(shown, boxes):
    fig, _, draw = stage_parts()
    slider = Slider(r"<gap> $\kappa_{g1}^2$", [1, 2])
    explore(fig, lambda x: draw(x, 0), x=slider, caption="At $x$ (or [so]).", alt="a")
    plots.table(["$|y|$"], [["$a<b$"]], caption="Of $y$.")
    assert not re.search(r"\\[(\[]", "".join(str(v) for out in shown for v in out.values()))
    assert "At $x$ (or " in shown[-3]["text/markdown"]
    assert shown[-1]["text/markdown"].endswith("| $\\vert y\\vert$ |\n|--:|\n| $a\\lt b$ |")
    label = boxes[0].children[0].children[0].value
    assert label == "&lt;gap&gt; κ<sub>g1</sub><sup>2</sup>"
    assert unicode_html(r"$\ln\frac{\ell}{a}$, $C_\text{air}$") == "ln (ℓ)/(a), C<sub>air</sub>"


def test_a_figure_has_the_books_colours_and_leaves_matplotlibs_settings():
    with mpl.rc_context({"font.size": 7}):
        before = dict(mpl.rcParams)
        [line] = plots.figure()[1].plot([0, 1])
        assert line.get_color() == plots.BLUE and dict(mpl.rcParams) == before
        plots.use_style()
        assert mpl.rcParams["font.size"] == 11.5


@pytest.mark.parametrize("change", [{"ylim": (0, 9)}, {"title": "new"}, {"xlabel": "new"}])
def test_axes_may_not_move(change):
    fig, ax, _ = stage_parts()
    with pytest.raises(ValueError, match="draw changed"):
        explore(fig, lambda x: ax.set(**change), x=Slider("x", [1, 2]), caption="c", alt="a")


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: Slider("x", [1]), "two or more"),
        (lambda: Slider("x", [2, 1]), "increasing"),
        (lambda: Slider("x", [1, np.inf]), "finite"),
        (lambda: Slider("x", [0, 1], log=True), "positive"),
        (lambda: Slider("x", [0, 1], start=2), "from 0 to 1"),
        (lambda: Choice("x", "ab"), "two or more"),
        (lambda: explore(None, print, caption="c", alt="a"), "at least one"),
        (lambda: explore(None, print, caption="c", alt="a", x=[1, 2]), "x must be a Slider"),
        (lambda: explore(None, print, caption="c", alt="a", x=Slider("x", range(501))), "500"),
        (lambda: plots.show(None, caption="c", alt=" "), "alt must be"),
        (lambda: plots.table(["a", "b"], [[1]], caption="c"), "row 1 has 1"),
        (lambda: plots.table(["a"], [], caption="c", formats=["g", "g"]), "formats has 2"),
        (lambda: plots.field_map(plots.figure()[1], None, r_max=2), "both r_max and z_range"),
    ],
)
def test_mistakes_are_named(make, said):
    with pytest.raises(ValueError, match=said):
        make()


def test_text_stays_text_and_maths_is_marked(shown, monkeypatch):
    monkeypatch.setenv(BUILDING, "1")
    plots.table([MARKUP, "$a<b$"], [[-0.5, r"\$5"]], caption=MARKUP, formats=".2f")
    plots.show(plots.figure()[0], caption=MARKUP, alt=MARKUP)
    table, figure = (BeautifulSoup(output["text/html"], "html.parser") for output in shown[1::5])
    assert [cell.text for cell in table.select("th, td")] == [MARKUP, r"\(a<b\)", "−0.50", "$5"]
    assert table.figcaption.text == figure.figcaption.text == figure.img["alt"] == MARKUP


def test_an_export_to_latex_keeps_figures_captions_and_tables(shown):
    fig, _, draw = stage_parts()
    plots.show(plots.figure()[0], number="1.1", caption="Up 5 % at $x_1$, *not* more.", alt="a")
    explore(fig, draw, number="1.2", caption="Moving.", alt="a", **controls())
    plots.table(["a|b"], [[0.5]], number="1.1", caption="Half.")
    exporter = LatexExporter()
    # Markdown goes to pandoc, which need not be installed here.
    exporter.register_filter("convert_pandoc", lambda text, *formats, **options: text)
    exporter.register_filter("citation2latex", lambda text: text)
    latex, resources = exporter.from_notebook_node(as_notebook(shown))
    assert [Image.open(io.BytesIO(png)).width for png in resources["outputs"].values()] == [
        1008
    ] * 2
    assert all(name in latex for name in resources["outputs"])
    assert "**Figure 1.1.** Up 5 % at $x_1$, &#42;not&#42; more." in latex
    # Each picture shares a box with its caption, so that no page can end between them.
    boxes = re.findall(r"\\begin\{minipage\}(.*?)\\end\{minipage\}", latex, re.DOTALL)
    for box, name, caption in zip(boxes, resources["outputs"], ("Up 5", "Moving"), strict=True):
        assert box.index(name) < box.index(caption)
    assert "| a&#124;b |\n|--:|\n| 0.5 |" in latex


def test_a_control_may_be_called_label_or_number(shown):
    fig, _, draw = stage_parts()
    slider = Slider("n", [1, 2])
    explore(fig, lambda number: draw(number, 0), number=slider, label="fig-a", caption="c", alt="a")
    assert 'id="fig-a"' in shown[0]["text/html"]


def test_a_body_that_the_earthed_plane_closes_is_drawn_solid():
    _, ax = plots.figure()
    plots.conductors(ax, cc.solve([cc.arc((0, 2), 1, 0, 90)], ground=2, rtol=1e-4))
    assert [half.get_path().contains_point((0.1, 2.1)) for half in ax.patches] == [True, False]


def test_the_equipotentials_of_a_disc_are_spheroids():
    _, ax = plots.figure()
    disc = cc.solve([cc.polyline([(0, 0), (1, 0)])])
    lines = plots.field_map(ax, disc, r_max=3, z_range=(-3, 3), levels=[0.5], fill=False)
    r, z = lines.get_paths()[0].vertices.T
    # V = (2/π) asin(1/A) on the spheroid with foci on the rim and semi-major axis A.
    assert (np.hypot(r - 1, z) + np.hypot(r + 1, z)) / 2 == pytest.approx(
        np.sqrt(2), rel=5e-3, abs=0
    )
    assert r.min() < -1.4 < 1.4 < r.max()
    assert (len(ax.lines), len(ax.patches)) == (2, 0)  # a sheet is a line, not a filled body
