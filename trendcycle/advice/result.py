"""What `trendcycle.recommend` returns."""

import copy
import textwrap
from typing import TYPE_CHECKING, Any

import pandas as pd

from trendcycle.advice.stored import StoredAdvice
from trendcycle.report.formats.html import to_fragment

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from trendcycle.report.chart import AxesLike


class Recommendation:
    """The gap of one series with its band, and the standard filter that comes closest to it.

    Printing it gives the answer in words. With `transform="log"`, gaps are in percent of trend.

    Attributes
    ----------
    latest : dict
        The gap at the last date (`cycle`), and its band (`low`, `high`).
    level : float
        The probability of the band, in percent.
    cycle : DataFrame
        By date: `observed`, `trend`, `cycle`, its band (`low`, `high`), the model's own cycle
        (`uc_bayes`) and trend `growth` per date, the cycles `closest_history` and
        `closest_real_time`, and any `indicator` with its `natural` level and its own fit's cycle.
    choice : dict
        For `history` and `real time`, the filter that gives `cycle` and `latest`: its `name`, its
        `settings`, and its `label` in the frames. For a function of yours, `name` is the function.
    closest : dict
        The same, for the standard filters that come closest in simulations of the fitted model.
    fits : DataFrame
        The fitted model. `trendcycle.run(dgp=...)` takes an entry of its column `process`.
    ranking : DataFrame
        One row per use and standard filter, from the replications that chose the closest. Where
        `choice` is the model, its row comes first, with `rank` 0 and the scores of `check`.
    check : DataFrame
        Errors and `cost` on fresh replications, for the model, the closest, HP and Hamilton.
    notes : list of str
        Cautions, such as a short sample or an indicator that could not be used.
    """

    def __init__(self, stored: StoredAdvice) -> None:
        self._stored = stored

    @property
    def latest(self) -> dict[str, float]:
        """The gap at the last date, `cycle`, and its band, `low` and `high`."""
        return dict(self._stored.manifest["latest"])

    @property
    def level(self) -> float:
        """The probability of the band, in percent."""
        return self._stored.level

    @property
    def cycle(self) -> pd.DataFrame:
        """By date: observed, trend, cycle, its band (low, high), and other estimates."""
        return self._stored.frames["cycle"]

    @property
    def choice(self) -> dict[str, dict[str, Any]]:
        """For `history` and `real time`: the filter that gives `cycle` and `latest`."""
        return copy.deepcopy(self._stored.manifest["choice"])

    @property
    def closest(self) -> dict[str, dict[str, Any]]:
        """For `history` and `real time`: the best standard filter for the fitted model."""
        return copy.deepcopy(self._stored.manifest.get("closest", self.choice))

    @property
    def fits(self) -> pd.DataFrame:
        """One row per fitted model, with the `process` that simulates it."""
        return self._stored.frames["fits"]

    @property
    def ranking(self) -> pd.DataFrame:
        """One row per use and filter: the model with `rank` 0, then the standard ones from 1."""
        return self._stored.frames["ranking"]

    @property
    def check(self) -> pd.DataFrame:
        """Errors on fresh replications, for the model, the closest filters, HP and Hamilton."""
        return self._stored.frames["check"]

    @property
    def notes(self) -> list[str]:
        """Cautions that could change the answer."""
        return list(self._stored.manifest["notes"])

    def plot(self, *, ax: "AxesLike | None" = None) -> "Figure":
        """Draw the gap with its band, above its comparison with the closest standard filter.

        Parameters
        ----------
        ax : Axes or a pair of Axes, optional
            Draw on these. One takes the gap alone.

        Returns
        -------
        Figure
        """
        return self._stored.view.chart().figure(ax)

    def __repr__(self) -> str:
        lines = "\n".join(self._stored.paragraphs()).splitlines()
        options: Any = {"break_long_words": False, "break_on_hyphens": False}
        return "\n\n".join(textwrap.fill(line, 80, **options) for line in lines)

    def _repr_html_(self) -> str:
        stored = self._stored
        return to_fragment(stored.title, [*stored.paragraphs(), *stored.view.tables()])
