"""What `trendcycle.run` and `trendcycle.load` return for a study."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from trendcycle.api.replay import replay
from trendcycle.api.result_tables import ResultTables
from trendcycle.api.study_output import StudyOutput
from trendcycle.report.formats.terminal import to_text, wrapped
from trendcycle.report.verdicts import with_evidence
from trendcycle.store.folder import read_manifest
from trendcycle.store.result_files import archive_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from trendcycle.report.chart import AxesLike

_MOST_NOTES = 3
_MORE = "See .plot(), .report(), .tables and .summary."


class Result:
    """A finished study. It prints its answer: which filter has the least error, and where.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row per sweep cell, process, filter, target and metric, with `value` and its Monte
        Carlo error `mcse`.
    tables : mapping
        Every table by name, `scoreboard` first. Each has `to_latex()`, `to_markdown()`,
        `to_frame()` and `frame`.
    replications : pandas.DataFrame
        Every replication's scores.
    comparison : pandas.DataFrame
        Our values beside a paper's, with verdicts. Empty unless the settings are the paper's.
    failures : pandas.DataFrame
        The replications that failed or warned, with the reasons.
    config : dict
        The resolved settings; for a sweep, those of its first cell.
    notes : list of str
        What was left out, and why.
    path : pathlib.Path
        The result folder.

    Examples
    --------
    >>> import trendcycle
    >>> result = trendcycle.run(dgp="constant_growth", replications=200)
    >>> result.tables["scoreboard"].to_frame().idxmin(axis=1).tolist()
    ['hp', 'hp']
    >>> latex = result.tables["table_4"].to_latex()
    """

    def __init__(self, output: StudyOutput) -> None:
        self._output, self._study = output, output.result

    @property
    def path(self) -> Path:
        """The result folder."""
        return self._study.path

    @property
    def summary(self) -> pd.DataFrame:
        """One row per sweep cell, process, filter, target and metric."""
        return self._study.summary

    @cached_property
    def tables(self) -> ResultTables:
        """Every table, by the name of its files."""
        return ResultTables(self._output.all_tables)

    @property
    def config(self) -> dict[str, Any]:
        """The resolved settings; for a sweep, those of its first cell."""
        return self._study.config

    @property
    def notes(self) -> list[str]:
        """What was left out, and why."""
        return self._study.notes

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Our values beside the paper's. Empty unless the settings are the paper's."""
        return with_evidence(self._study.comparison)

    @property
    def replications(self) -> pd.DataFrame:
        """Every replication's scores, with a column per swept key."""
        return self._study.replications

    @property
    def failures(self) -> pd.DataFrame:
        """The replications that failed or warned, with the reasons."""
        return self._study.failures

    def differences(self, baseline: str) -> pd.DataFrame:
        """Each filter's value minus the baseline's, with the error of the paired difference."""
        return self._study.differences(baseline)

    def replay(
        self,
        replication: int,
        dgp: str | None = None,
        *,
        config_dir: str | None = None,
        **cell: Any,
    ) -> pd.DataFrame:
        """One replication again: the series, its truths and every filter's estimate.

        In a sweep, name the cell by its swept keys. A loaded study runs your own code only if
        you give its `config_dir`.
        """
        return replay(self._study, replication, dgp, cell, config_dir).frame

    def plot(
        self,
        metric: str | None = None,
        *,
        dgp: str | None = None,
        target: Literal["components", "forecast"] | None = None,
        ax: "AxesLike | None" = None,
    ) -> "Figure":
        """Bars by process and filter, a heat map if they are many, or a sweep's curves.

        Parameters
        ----------
        metric : str, optional
            One of `summary["metric"]`; by default the RMSE of the cycle.
        dgp, target : str, optional
            Show only this process, or this definition of the true cycle.
        ax : matplotlib.axes.Axes or a sequence of them, optional
            Your own axes: one for each panel, or one for the first panel.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from trendcycle.scoreboard.charts import main_chart

        return main_chart(self._study, metric, dgp, target).figure(ax)

    def report(
        self, out: str | PathLike[str] | None = None, *, config_dir: str | None = None
    ) -> Path:
        """Write the study's HTML page and its figures, as `trendcycle report` does.

        Parameters
        ----------
        out : path, optional
            A folder, or an `.html` file for the page alone. By default the result folder, or
            this result's place under `superseded/` if a later run has extended the study.
        config_dir : str, optional
            For a loaded study: lets the figures that simulate again run your own code.

        Returns
        -------
        pathlib.Path
            The page.
        """
        from trendcycle.api.study_report import study_page, write_page

        page, charts = study_page(self._output, config_dir)
        return write_page(page, charts, Path(self._own_folder() if out is None else out))

    def _own_folder(self) -> Path:
        ours, latest = self._study.manifest, read_manifest(self.path)
        is_latest = latest is None or latest.get("jobs") == ours["jobs"]
        return self.path if is_latest else archive_of(self.path, ours)

    def _shown_notes(self) -> list[str]:
        notes = [f"Note: {note}" for note in self.notes]
        more = len(notes) - _MOST_NOTES
        return notes if more <= 0 else [*notes[:_MOST_NOTES], f"And {more} more in .notes."]

    def __repr__(self) -> str:
        answer = self._output.answer
        cautions = (f"Warning: {caution}" for caution in answer.cautions)
        words = wrapped("\n".join([*answer.findings, *cautions, *self._shown_notes(), _MORE]))
        heading = f"Result({str(self._study.shown_path)!r})"
        return "\n\n".join(filter(None, (heading, to_text(answer.glance), words)))

    def _repr_html_(self) -> str:
        from trendcycle.report.formats.html import Block, to_fragment

        answer = self._output.answer
        blocks: list[Block] = [*answer.findings, *answer.glance, *self._shown_notes(), _MORE]
        return to_fragment(f"Study in {self._study.shown_path}", blocks, answer.cautions)
