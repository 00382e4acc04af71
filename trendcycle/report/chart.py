"""One colour-blind-safe style for every figure. Matplotlib is imported only to draw."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from io import BytesIO
from typing import TYPE_CHECKING, Any, cast

from trendcycle.core.errors import SettingError
from trendcycle.report.colours import COLOURS, DASHES, GREY, SHADE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

    AxesLike = Axes | Sequence[Axes] | NDArray[Any]

__all__ = ["COLOURS", "GREY", "SHADE", "Chart", "Picture", "line_style"]

_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.xmargin": 0.01,
    # `_laid_out` needs "no layout engine" to be the default.
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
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
# No date, so that the bytes repeat; and a stamp by which a figure is known to be ours.
_METADATA: dict[str, dict[str, str | None]] = {
    "svg": {"Date": None, "Creator": "trendcycle"},
    "pdf": {"CreationDate": None, "Creator": "trendcycle"},
    "png": {"Software": "trendcycle"},
}


def line_style(index: int) -> dict[str, Any]:
    """Dashes change with colours, so that lines stay distinct in a grey print."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


@dataclass(frozen=True)
class Picture:
    """A drawn figure."""

    title: str
    caption: str
    svg: str
    # The same, laid out for a phone. Without it, the figure scrolls sideways there.
    narrow_svg: str = ""
    # Whether the title is part of the drawing, so that a page need not repeat it.
    shows_title: bool = False


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn when it is needed. `draw` adds axes to an empty, styled figure."""

    name: str
    title: str
    draw: Callable[["Figure"], None]
    size: tuple[float, float] = (7.0, 3.6)
    caption: str = ""
    # Draws on a user's own axes, of which it takes any of these numbers.
    draw_on: Callable[[list["Axes"]], None] | None = None
    n_axes: tuple[int, ...] = (1,)
    # A size for phones, if `draw` adapts to the figure's width.
    narrow_size: tuple[float, float] | None = None

    def figure(self, ax: "AxesLike | None" = None) -> "Figure":
        """A pyplot figure, which a notebook shows once and `plt.show()` opens; or that of `ax`."""
        from matplotlib import pyplot

        if ax is None:
            # A first figure starts the backend, whose options the end of a style would undo.
            figure = pyplot.figure(figsize=self.size, layout="constrained")
            with _style():
                self.draw(figure)
        else:
            figure = self._draw_on(ax)
        _embed_outline_fonts(figure)
        if "inline" in pyplot.get_backend():
            vars(figure)["_repr_mimebundle_"] = partial(_leave_pyplot, figure)
        return figure

    def _draw_on(self, ax: "AxesLike") -> "Figure":
        import numpy as np
        from matplotlib.axes import Axes

        panels = list(np.array(ax, dtype=object).ravel())
        if self.draw_on is None:
            raise SettingError("ax", "this figure needs a whole page; leave ax out")
        if len(panels) not in self.n_axes or not all(isinstance(x, Axes) for x in panels):
            counts = " or ".join(map(str, dict.fromkeys(self.n_axes)))
            raise SettingError("ax", f"must be {counts} Matplotlib Axes, as from plt.subplots()")
        # The title goes where the user's own would, so that theirs replaces it.
        with _style(but="axes.titlelocation"):
            self.draw_on(panels)
        # The second step leads out of a subfigure.
        return cast("Figure", panels[0].figure.figure)

    @cached_property
    def picture(self) -> Picture:
        narrow = _saved(self._laid_out(self.narrow_size), "svg") if self.narrow_size else b""
        return Picture(self.title, self.caption, self.render("svg").decode(), narrow.decode())

    def render(self, file_format: str) -> bytes:
        """Return the bytes of an svg, pdf or png file."""
        return _saved(self._for_files, file_format)

    @cached_property
    def _for_files(self) -> "Figure":
        return self._laid_out(self.size)

    def _laid_out(self, size: tuple[float, float]) -> "Figure":
        """Draw the figure and fix its layout, which costs more than saving it in any format."""
        from matplotlib.figure import Figure

        with _style():
            figure = Figure(figsize=size, layout="constrained")
            self.draw(figure)
            if engine := figure.get_layout_engine():
                engine.execute(figure)
            figure.set_layout_engine(None)
        return figure


def _saved(figure: "Figure", file_format: str) -> bytes:
    buffer = BytesIO()
    with _style():
        figure.savefig(buffer, format=file_format, metadata=_METADATA.get(file_format))
    return buffer.getvalue()


def _embed_outline_fonts(figure: "Figure") -> None:
    """Make a user's own `savefig` embed TrueType fonts, since journals refuse those of Type 3.

    Matplotlib reads that option only as it saves, long after a style has ended.
    """
    vars(figure)["savefig"] = partial(_save_with_outline_fonts, figure)


def _save_with_outline_fonts(figure: "Figure", fname: Any, **options: Any) -> None:
    import matplotlib
    from matplotlib.backends.backend_pdf import PdfPages

    # A file of many pages embeds its fonts as it closes, and must have one kind throughout.
    fonts: Any = {} if isinstance(fname, PdfPages) else {"pdf.fonttype": 42, "ps.fonttype": 42}
    with matplotlib.rc_context(fonts):
        type(figure).savefig(figure, fname, **options)


def _leave_pyplot(figure: "Figure", **_: Any) -> None:
    """A notebook shows a cell's value, and then all that pyplot holds. It calls this on showing
    the figure as a value, which would otherwise appear a second time."""
    from matplotlib import pyplot

    pyplot.close(figure)


@contextmanager
def _style(but: str = "") -> Iterator[None]:
    import matplotlib
    from cycler import cycler

    styles = [line_style(index) for index in range(len(COLOURS) * len(DASHES))]
    lines = cycler(**{key: [style[key] for style in styles] for key in styles[0]})
    style: Any = _STYLE | {"axes.prop_cycle": lines}
    style.pop(but, None)
    with matplotlib.rc_context(style):
        yield
