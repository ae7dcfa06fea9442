"""Showing figures and tables in a notebook, with their captions and numbers."""

import html
import re
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.figure import Figure

from cylcap_core import _outputs
from cylcap_core._figure import WIDTH, png
from cylcap_core._markup import (
    anchor,
    markdown,
    numbered,
    numbered_markdown,
    require_text,
    rich_text,
)
from cylcap_core._outputs import Caption, Output

_WORD = re.compile(r"(?<![\\a-z])[a-z]{3}")


def show(fig: Figure, *, caption: str, alt: str, label: str = "", number: str = "") -> None:
    """Display a figure in a notebook.

    Parameters
    ----------
    fig : Figure
    caption : str
        Printed under the figure; may hold ``$maths$``.
    alt : str
        What the figure shows, in plain words, for a reader who cannot see it.
    label, number : str, optional
        A name for links to the figure, such as "fig-rim", and its number, such as "3.2".

    Examples
    --------
    >>> from cylcap_core import plots
    >>> fig, ax = plots.figure()
    >>> lines = ax.loglog([0.01, 1], [25, 0.25])
    >>> plots.show(fig, caption="The parallel-plate formula.", alt="A falling straight line.")
    Figure: The parallel-plate formula.
    """
    require_text(caption=caption, alt=alt)
    picture, words = png(fig), Caption(caption, alt, label, number)
    page = (
        f'<figure class="cylcap-figure"{anchor(label)} style="max-width:{WIDTH}px">'
        f'<img style="width:100%" alt="{html.escape(alt)}" src="data:image/png;base64,{picture}">'
        f"{words.as_html()}</figure>"
    )
    _outputs.publish_picture(picture, words, page)


def table(
    headers: Sequence[str],
    rows: Iterable[Iterable[object]],
    *,
    caption: str,
    formats: str | Sequence[str] = ".6g",
    folded: bool = False,
    label: str = "",
    number: str = "",
) -> None:
    """Display a table in a notebook. A wide one scrolls sideways.

    Parameters
    ----------
    headers : sequence of str
    rows : iterable of iterables
        One entry for each header: a number, a string (which may hold ``$maths$``), or None
        for a blank.
    caption : str
    formats : str or sequence of str
        The format of floating-point entries: one for the table, or one for each column.
    folded : bool
        Show only the caption until the reader clicks on it; for long tables.
    label, number : str, optional
        A name for links to the table, such as "tab-rods", and its number, such as "5.1".

    Examples
    --------
    >>> from cylcap_core import plots
    >>> plots.table(["gap", "C"], [(0.1, 2.5), (1.0, 0.25)], caption="Two gaps.", formats=".2f")
    Table: Two gaps.
    gap | C
    0.10 | 2.50
    1.00 | 0.25
    """
    require_text(caption=caption)
    specs = [formats] * len(headers) if isinstance(formats, str) else list(formats)
    if len(specs) != len(headers):
        raise ValueError(f"formats has {len(specs)} entries for {len(headers)} headers")
    body = []
    for place, row in enumerate(map(list, rows), start=1):
        if len(row) != len(headers):
            raise ValueError(f"row {place} has {len(row)} entries for {len(headers)} headers")
        body.append([_entry(value, spec) for value, spec in zip(row, specs, strict=True)])

    # Columns of words are set flush left and may wrap; columns of numbers are flush right.
    worded = [any(_WORD.search(row[i]) for row in body) for i in range(len(headers))]

    def line(tag: str, cells: Iterable[str]) -> str:
        starts = [f'<{tag} class="cylcap-words">' if words else f"<{tag}>" for words in worded]
        entries = (f"{a}{rich_text(b)}</{tag}>" for a, b in zip(starts, cells, strict=True))
        return f"<tr>{''.join(entries)}</tr>"

    outer, title = ("details", "summary") if folded else ("figure", "figcaption")
    page = (
        f'<{outer} class="cylcap-table"{anchor(label)}>'
        f"<{title}>{numbered('Table', number, caption)}</{title}>"
        f'<div style="overflow-x:auto" tabindex="0"><table><thead>{line("th", headers)}</thead>'
        f"<tbody>{''.join(line('td', cells) for cells in body)}</tbody></table></div></{outer}>"
    )
    text = "\n".join([f"Table: {caption}", *(" | ".join(cells) for cells in [headers, *body])])
    lines = [f"| {' | '.join(map(markdown, cells))} |" for cells in [headers, *body]]
    lines.insert(1, "|" + "".join(":--|" if words else "--:|" for words in worded))
    if folded:
        lines = ["<details><summary>Show the table</summary>", "", *lines, "", "</details>"]
    heading = f"<span{anchor(label)}></span>{numbered_markdown('Table', number, caption)}"
    written = "\n".join([heading, "", *lines])
    _outputs.publish([Output({"text/markdown": written, "text/plain": text})], page)


def _entry(value: object, spec: str) -> str:
    if isinstance(value, float | np.floating):
        return format(value, spec).replace("-", "−")
    return "" if value is None else str(value)
