"""Tables 3-5: models without a break, fitted to series whose trend has one."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from trendcycle.core.types import Array
from trendcycle.metrics.summary import summarise
from trendcycle.metrics.trend_residuals import FIRST_DATE, PREFIX
from trendcycle.papers.perron_wada_2005.labels import (
    CORRELATION,
    MODELS,
    PERIODS,
    ROWS,
    TITLE,
    period_means,
    with_covariance,
)
from trendcycle.papers.study_cells import NOT_THE_PAPERS, Simulated
from trendcycle.papers.verdict import Key
from trendcycle.report.summary_tables import summary_tables
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.table_forms import ERRORS_NOTE
from trendcycle.store.study_folder import StudyFolder

REPLICATIONS = 200
BASE_CASE = "broken_trend"
_RESAMPLES = 40
_FLAGS = {"boundary": "Share on a boundary", "converged": "Share converged"}
_MISPRINTS = {
    ("4", "ARIMA_212", "mu", "sd_d=-0.6"): (
        "The paper's eleven other spreads of μ are 0.01 or 0.02, and the drift is estimated alike "
        "in all three models."
    )
}


class _Study(Simulated):
    def __init__(self, result: StudyFolder) -> None:
        super().__init__(result, REPLICATIONS)
        self.processes = [
            label
            for label, entry in self.config["dgp"].items()
            if entry.get("use", label) == BASE_CASE and "drift_change" in entry
        ]
        # By process and filter, the estimates of the replications that have all of them.
        self.draws: dict[tuple[str, str], dict[str, Array]] = {}
        for _, layout, n in result.cases():
            if layout.dgp in self.processes and layout.filter in MODELS:
                values = {name: x for _, name, x in result.values(layout, n)}
                kept = np.isfinite(list(values.values())).all(axis=0)
                if kept.any():
                    usable = {name: x[kept] for name, x in values.items()}
                    self.draws[layout.dgp, layout.filter] = with_covariance(usable)

    def change(self, dgp: str) -> str:
        return f"d={self.config['dgp'][dgp]['drift_change']:g}"

    def judged(self, dgp: str, label: str, estimate: tuple[float, float], key: Key) -> Cell:
        n = len(next(iter(self.draws[dgp, label].values())))
        papers = key if self.matches_paper_settings(dgp, [label]) else None
        return self.cell(*estimate, n, papers, _MISPRINTS.get(key, ""))

    def notes(self, processes: list[str]) -> list[str]:
        size = f"{self.config['replications']:,} replications of length {self.config['n_obs']}."
        if all(self.matches_paper_settings(dgp) for dgp in processes):
            return [f"{size} {ERRORS_NOTE} Verdicts allow for the error of the paper's 200."]
        return [f"{size} {ERRORS_NOTE}", NOT_THE_PAPERS]


def study_tables(result: StudyFolder) -> list[Table]:
    study = _Study(result)
    base = [dgp for dgp in study.processes if dgp == BASE_CASE]
    others = [dgp for dgp in study.processes if dgp != BASE_CASE]
    tables = [
        _estimates(study, "3", "estimates when the break is ignored", base),
        _estimates(study, "4", "the same for other changes in the slope", others),
        _residuals(study),
    ]
    # What the paper's layout has no place for still gets a table.
    summary = result.summary
    fitted = [pair in study.draws for pair in zip(summary["dgp"], summary["filter"], strict=True)]
    usual = summary["metric"].isin([*ROWS, *_FLAGS, "correlation", "loglik"])
    rest = summary[~((usual & np.array(fitted)) | summary["metric"].str.startswith(PREFIX))]
    return [table for table in tables if table.panels] + summary_tables(rest)


def _resampled(statistic: Callable[[Array], list[float]], x: Array) -> list[tuple[float, float]]:
    """Statistics of the replications in the columns of x, with bootstrap errors."""
    n = x.shape[1]
    picks = np.random.default_rng(0).integers(n, size=(_RESAMPLES, n))
    errors = np.std([statistic(x[:, pick]) for pick in picks], axis=0, ddof=1)
    return list(zip(statistic(x), errors if n >= _RESAMPLES else errors * math.nan, strict=True))


def _estimates(study: _Study, number: str, title: str, processes: list[str]) -> Table:
    panels = []
    for label, (_, heading) in MODELS.items():
        fitted = [dgp for dgp in processes if "loglik" in study.draws.get((dgp, label), {})]
        columns = [dict(_column_pair(study, number, dgp, label)) for dgp in fitted]
        if columns:
            rows = [Row(name, [c for pair in columns for c in pair[name]]) for name in columns[0]]
            headings = [f"{study.change(dgp)}: {x}" for dgp in fitted for x in ("median", "sd")]
            panels.append(Panel(heading, headings, rows))
    notes = [
        *study.notes(processes),
        "The paper's s.e. is the sd across replications. The correlation is the median covariance "
        "over the product of the median σ. Fits on a boundary are kept.",
    ]
    return Table(f"table_{number}", f"{TITLE} Table {number}: {title}", panels, notes)


def _column_pair(
    study: _Study, number: str, dgp: str, label: str
) -> Iterator[tuple[str, list[Cell | None]]]:
    draws = study.draws[dgp, label]
    suffix = "" if dgp == BASE_CASE else f"_{study.change(dgp)}"

    def cell(estimate: tuple[float, float], row: str, column: str) -> Cell:
        return study.judged(dgp, label, estimate, (number, MODELS[label][0], row, column + suffix))

    def correlation(x: Array) -> list[float]:
        covariance, trend, cycle = np.median(x, axis=1)
        return [covariance / (trend * cycle) if trend * cycle else math.nan]

    for name, (row, shown) in ROWS.items():
        if name in draws:
            found = summarise(draws[name])
            yield shown, [cell((found[x], found[f"{x}_mcse"]), row, x) for x in ("median", "sd")]
    if "covariance" in draws:
        parts = np.array([draws[name] for name in ("covariance", "sigma_trend", "sigma_cycle")])
        row, shown = CORRELATION
        yield shown, [cell(_resampled(correlation, parts)[0], row, "median"), None]
    for name, shown in _FLAGS.items():
        yield shown, [Cell(float(draws[name].mean()), spec=".3f"), None]


def _residuals(study: _Study) -> Table:
    n_obs, panels = study.config["n_obs"], []
    names = [f"{PREFIX}{date}" for date in range(FIRST_DATE, n_obs + 1)]
    for label, (panel, heading) in MODELS.items():
        columns = {}
        for dgp in study.processes:
            draws, date = study.draws.get((dgp, label), {}), study.config["dgp"][dgp]["break_date"]
            date = date if isinstance(date, int) and date >= FIRST_DATE else n_obs // 2
            if names and names[0] in draws:
                means = _period_medians(np.array([draws[name] for name in names]), date)
                keys = [("5", panel, row, f"simulated_{study.change(dgp)}") for row in PERIODS]
                cells = (study.judged(dgp, label, *pair) for pair in zip(means, keys, strict=True))
                columns[dgp] = list(cells)
        if columns:
            by_period = zip(PERIODS.values(), *columns.values(), strict=True)
            rows = [Row(period, list(cells)) for period, *cells in by_period]
            panels.append(Panel(heading, list(map(study.change, columns)), rows))
    notes = [
        *study.notes(study.processes),
        "The change in the filtered trend less μ: the median across replications at each date, "
        "averaged over dates from the third on.",
    ]
    return Table("table_5", f"{TITLE} Table 5: the trend's residuals", panels, notes)


def _period_medians(residuals: Array, break_date: int) -> list[tuple[float, float]]:
    return _resampled(lambda x: period_means(np.median(x, axis=1), break_date), residuals)
