"""The outputs of a figure or a table: plain ones for a notebook, and HTML for the site.

A notebook gets a PNG and Markdown. These survive an export that sanitizes HTML, and Colab typesets
their maths. While the book is built both forms are made, since the site also offers the notebook.
"""

import html
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from IPython.display import publish_display_data

from cylcap_core._figure import WIDTH
from cylcap_core._markup import BUILDING, FORM, anchor, numbered, numbered_markdown

NOTHING = {"text/html": "<span></span>", "text/markdown": ""}
"""Forms of an output that show nothing in a browser, and nothing in an export to LaTeX."""


class Output(NamedTuple):
    """One output of a cell. With a `display_id` it can be replaced later."""

    data: Mapping[str, object]
    metadata: Mapping[str, object] = {}
    display_id: str = ""

    def publish(self, *, update: bool = False) -> None:
        """Add the output to the running cell, or put it in the place of its earlier self."""
        transient = {"display_id": self.display_id} if self.display_id else None
        options: dict[str, Any] = {"update": True} if update else {}
        publish_display_data(dict(self.data), dict(self.metadata), transient=transient, **options)


class Caption(NamedTuple):
    """What names and describes a figure."""

    text: str
    alt: str
    label: str = ""
    number: str = ""

    def as_html(self) -> str:
        return f"<figcaption>{numbered('Figure', self.number, self.text)}</figcaption>"

    def as_markdown(self) -> str:
        return numbered_markdown("Figure", self.number, self.text)


def building() -> bool:
    """Say whether the notebook is being run to make the book's pages."""
    return BUILDING in os.environ


def picture(png: str, alt: str, text: str) -> Output:
    """Return the output of a PNG in base 64; `text` stands for it where pictures cannot be seen."""
    return Output(
        {"image/png": png, "text/plain": text}, {"image/png": {"width": WIDTH, "alt": alt}}
    )


def replaceable(outputs: Sequence[Output], key: str) -> list[Output]:
    """Give outputs the ids under which a later set with the same `key` can take their places."""
    return [output._replace(display_id=f"{key}-{index}") for index, output in enumerate(outputs)]


def publish_picture(png: str, caption: Caption, page: str) -> None:
    """Show a figure that is a PNG in base 64 above its caption."""
    words = Output({"text/markdown": caption.as_markdown()})
    publish_figure([picture(png, caption.alt, f"Figure: {caption.text}"), words], caption, page)


def publish_figure(parts: Sequence[Output], caption: Caption, page: str = "") -> None:
    """Show a figure's outputs between two that are not seen.

    In a browser they are its anchor and its description. In LaTeX they keep it on one page.
    """
    label, alt = anchor(caption.label), html.escape(caption.alt)
    opening = {
        "text/html": f'<span{label} role="img" aria-label="{alt}"></span>',
        "text/markdown": r"`\par\noindent\begin{minipage}{\linewidth}`{=latex}",
    }
    closing = NOTHING | {"text/markdown": r"`\end{minipage}\medskip`{=latex}"}
    publish([Output(opening), *parts, Output(closing)], page)


def publish(outputs: Sequence[Output], page: str = "") -> None:
    """Show a notebook's outputs. For the site, mark them as such, and add the HTML `page`."""
    for output in outputs:
        marks = {FORM: "notebook"} if building() else {}
        output._replace(metadata={**output.metadata, **marks}).publish()
    if building():
        Output({"text/html": page}, {FORM: "site"}).publish()
