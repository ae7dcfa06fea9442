"""Text that may hold maths, as HTML, as Markdown and as plain Unicode."""

import html
import re
from collections.abc import Callable

_MATHS = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$", re.DOTALL)
# In Markdown a bar would end a table's cell, and an angle bracket could start a tag.
_SIGNS = {r"\|": r"\Vert ", "|": r"\vert ", "<": r"\lt ", ">": r"\gt "}
_SIGN = re.compile("|".join(map(re.escape, _SIGNS)))

BUILDING = "CYLCAP_BUILDING"
"""The environment variable that is set while notebooks run to make the book's pages."""

FORM = "cylcap"
"""The key of an output's metadata that says whether it is for the "site" or for a "notebook"."""


def _converted(text: str, prose: Callable[[str], str], maths: Callable[[str], str]) -> str:
    """Convert what stands between dollar signs in one way, and the rest in another."""
    parts = _MATHS.split(text)
    parts[0::2] = [prose(words.replace(r"\$", "$")) for words in parts[0::2]]
    parts[1::2] = map(maths, parts[1::2])
    return "".join(parts)


def rich_text(text: str) -> str:
    """Escape ``text`` for HTML, and mark what stands between dollar signs as maths."""
    span = r'<span class="math">\({}\)</span>'
    return _converted(text, html.escape, lambda tex: span.format(html.escape(tex)))


def literal(text: str) -> str:
    """Escape all of ``text`` for Markdown. Backslashes would not do: \\[ opens a formula."""
    escaped = re.sub(r"[&*<>@\[\\\]^_`|~]|^[#+-]", lambda match: f"&#{ord(match[0])};", text)
    return escaped.replace("$", r"<span>\$</span>")


def markdown(text: str) -> str:
    """Escape ``text`` for Markdown, on one line, but for what stands between dollar signs."""

    def formula(tex: str) -> str:
        return f"${_SIGN.sub(lambda sign: _SIGNS[sign[0]], tex).strip()}$"

    return _converted(" ".join(text.split()), literal, formula)


def unicode_html(text: str) -> str:
    """Escape ``text`` for HTML, with its maths in Unicode, for a widget that cannot typeset."""
    return _converted(text, html.escape, lambda tex: _unicode(html.escape(tex, quote=False)))


def _unicode(tex: str) -> str:
    """Write simple maths as HTML: symbols, subscripts, powers, roots and fractions."""
    from matplotlib.mathtext import get_unicode_index

    def symbol(match: re.Match[str]) -> str:
        try:
            return chr(get_unicode_index(match[0].rstrip()))
        except ValueError:  # a function, such as \ln
            return f"{match[0][1:].rstrip()} "

    tex = re.sub(r"\\(?:text|math[a-z]+)\{([^{}]*)\}", r"{\1}", tex)
    tex = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", tex)
    tex = re.sub(r"\\sqrt\{([^{}]*)\}", r"√(\1)", tex)
    tex = re.sub(r"\\[A-Za-z]+ ?", symbol, re.sub(r"\\[,; ]", " ", tex))
    for mark, tag in (("_", "sub"), (r"\^", "sup")):
        tex = re.sub(rf"{mark}(\{{[^{{}}]*\}}|.)", rf"<{tag}>\1</{tag}>", tex)
    return re.sub(r"[{}\\]", "", tex).replace("-", "−")


def numbered(kind: str, number: str, caption: str) -> str:
    """Return a caption as HTML, after "Figure 3.2." or the like if it has a number."""
    start = f"<b>{kind} {html.escape(str(number))}.</b> " if number else ""
    return start + rich_text(caption)


def numbered_markdown(kind: str, number: str, caption: str) -> str:
    """Return a caption as Markdown, after "Figure 3.2." or the like if it has a number."""
    start = f"**{kind} {literal(str(number))}.** " if number else ""
    return start + markdown(caption)


def anchor(label: str) -> str:
    """Return the attribute that lets links reach an element, if it has a label."""
    return f' id="{html.escape(str(label))}"' if label else ""


def require_text(**texts: str) -> None:
    """Refuse a blank caption, label or alternative text."""
    for name, text in texts.items():
        if not isinstance(text, str) or not text.strip():
            raise ValueError(f"{name} must be some text, not {text!r}")
