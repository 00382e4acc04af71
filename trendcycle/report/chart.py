"""One colour-blind-safe style for every figure. Matplotlib is imported only to draw."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, without the yellow that vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#6B6B6B"
SHADE = "#E3E3E3"
_DASHES = ("-", "--", "-.", ":")

_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.xmargin": 0.01,
    "font.size": 9,
    "grid.color": "#EDEDED",
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    # Text stays text, and a rebuilt figure has the same bytes.
    "svg.fonttype": "none",
    "svg.hashsalt": "trendcycle",
    # A column called "$ million" is not a formula.
    "text.parse_math": False,
}
_NO_DATE: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def line_style(index: int) -> dict[str, Any]:
    """Dashes change with colours, so that lines stay distinct in a grey print."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


@dataclass(frozen=True)
class Picture:
    """A drawn figure."""

    title: str
    caption: str
    svg: str


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn when it is needed. `draw` adds axes to an empty, styled figure."""

    name: str
    title: str
    draw: Callable[["Figure"], None]
    size: tuple[float, float] = (7.0, 3.6)
    caption: str = ""

    def figure(self) -> "Figure":
        """A pyplot figure, which a notebook shows and `plt.show()` opens."""
        from matplotlib import pyplot

        with _style():
            figure = pyplot.figure(figsize=self.size, layout="constrained")
            self.draw(figure)
        return figure

    @cached_property
    def picture(self) -> Picture:
        return Picture(self.title, self.caption, self.render("svg").decode())

    def render(self, file_format: str) -> bytes:
        """The bytes of an svg, pdf or png file."""
        from matplotlib.figure import Figure

        buffer = BytesIO()
        with _style():
            figure = Figure(figsize=self.size, layout="constrained")
            self.draw(figure)
            figure.savefig(buffer, format=file_format, metadata=_NO_DATE.get(file_format))
        return buffer.getvalue()


@contextmanager
def _style() -> Iterator[None]:
    import matplotlib
    from cycler import cycler

    styles = [line_style(index) for index in range(len(COLOURS) * len(_DASHES))]
    lines = cycler(**{key: [style[key] for style in styles] for key in styles[0]})
    style: Any = _STYLE | {"axes.prop_cycle": lines}
    with matplotlib.rc_context(style):
        yield
