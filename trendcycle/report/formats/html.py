"""Self-contained HTML, as a page or for a notebook: no script, and no outside request."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import jinja2

from trendcycle import __version__
from trendcycle.report.chart import Picture
from trendcycle.report.table import Table
from trendcycle.report.text_layout import footnotes, grids

# Characters that fit the page's column.
_TABLE_WIDTH = 124
# A figure may shrink until a point is this many pixels, which keeps 9-point text legible.
_PIXELS_PER_POINT = 1.15
_COLUMN_PIXELS = 768


@dataclass(frozen=True)
class Code:
    text: str
    # The line that stands for it until it is opened; without one it is always open.
    folded_as: str = ""


# Text is a paragraph.
Block = Table | Picture | Code | str


@dataclass(frozen=True)
class Part:
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    title: str
    # Shown first, a paragraph each.
    findings: Sequence[str]
    parts: Sequence[Part]
    cautions: Sequence[str] = field(default_factory=list)


def to_html(page: Page) -> str:
    parts = [part for part in page.parts if part.blocks]
    return _templates().get_template("page.html").render(page=page, parts=parts)


def to_fragment(title: str, blocks: Sequence[Block], cautions: Sequence[str] = ()) -> str:
    """For a `_repr_html_`. Its styles reach nothing outside it, and it suits a dark theme."""
    template = _templates().get_template("fragment.html")
    return template.render(title=title, blocks=blocks, cautions=cautions)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("trendcycle.report.formats", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.globals.update(
        version=__version__,
        kind=_kind,
        grids=lambda panel: grids(panel, _TABLE_WIDTH),
        footnotes=footnotes,
        anchor=lambda heading: re.sub(r"\W+", "-", heading.lower()).strip("-"),
        split_error=_split_error,
        embedded=_embedded,
        least_width=_least_width,
    )
    return templates


def _kind(block: Block) -> str:
    """Return the name of the kind of block, which a subclass shares. Anything else is a bug."""
    for kind in (Table, Picture, Code, str):
        if isinstance(block, kind):
            return kind.__name__
    raise TypeError(f"a page cannot show a {type(block).__name__}")


def _split_error(text: str) -> tuple[str, str]:
    """A value, and the error or band after it, which a phone sets on a line of its own."""
    parts = re.fullmatch(r"(.*\d) ([(\[][-\d][-+\d.e, ]*[)\]])", text)
    return (parts[1], parts[2]) if parts else (text, "")


def _embedded(svg: str) -> str:
    """As an image, an SVG's ids and styles cannot clash with the page's."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def _least_width(svg: str) -> int:
    points = re.search(r'<svg[^>]* width="([\d.]+)pt"', svg)
    return min(round(float(points[1]) * _PIXELS_PER_POINT), _COLUMN_PIXELS) if points else 0
