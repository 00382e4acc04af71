"""What Hodrick reports of US real GDP: Table 1, section 11, Appendix B and Figures 1 and 4-8."""

import numpy as np
import pandas as pd

from trendcycle.core.types import Decomposition
from trendcycle.filters.band_pass import BaxterKing, ChristianoFitzgerald
from trendcycle.filters.difference import HamiltonDifference
from trendcycle.filters.hamilton import Hamilton
from trendcycle.filters.hp import HodrickPrescott
from trendcycle.kernels.column_stats import comoments, standard_deviation
from trendcycle.kernels.unit_root import adf_statistic
from trendcycle.metrics.cycle_moments import correlation, sd
from trendcycle.metrics.persistence import VarianceRatio, sqrt_variance_ratios
from trendcycle.observed.apply_filters import split_all
from trendcycle.papers.build import Exhibit, Section, Sources
from trendcycle.papers.hodrick_2020 import empirical_figures as figures
from trendcycle.papers.hodrick_2020.simulations import LABELS, VARIANCE_RATIO
from trendcycle.papers.series import Quarterly, Reader, cycles
from trendcycle.papers.verdict import published
from trendcycle.report.summary_tables import HODRICK_HEADINGS
from trendcycle.report.table import Cell, Panel, Row, Table

GDP = Quarterly("GDPC1", "2019-06-27", "1947Q1", "2019Q1")
POTENTIAL = Quarterly("GDPPOT", "2019-08-21", "1949Q1", "2019Q1")
# The CBO's first release of 2007, and the five after it.
RELEASES = {
    day: Quarterly("GDPPOT", day, "1998Q1", "2015Q4")
    for day in ("2007-01-24", "2007-08-23", "2008-01-23", "2008-09-09", "2009-01-08", "2009-08-27")
}

_FILTERS = {
    "hamilton": Hamilton(),
    "hp": HodrickPrescott(),
    "bk": BaxterKing(),
    "cf": ChristianoFitzgerald(),
    "difference": HamiltonDifference(),
}
_ADF_LAGS = 2
_NEWEY_WEST_LAGS = 4
_HP_SPAN = (
    "Inferred: HP is run on Hamilton's span, observation 12 to the last. The paper does not say "
    "so; this span was chosen because it gives the printed standard deviation of HP's cycle."
)
_ON_HAMILTONS_SPAN = {
    ("1", "A", "sd_cycle", "hp"),
    ("1", "A", "sd_trend_change", "hp"),
    ("text 5-6", "gdp", "corr_with_hp", "hamilton"),
}
_MISPRINTS = {
    ("text 11", "gap", "rmse_cycle", "hamilton"): (
        "The paper's own sds (2.405 and 3.295), correlation (0.680) and mean gap (-0.616) imply an "
        "RMSE of 2.50, so 2.848 has two digits exchanged."
    )
}


def _cell(value: float, table: str, panel: str, row: str, column: str) -> Cell:
    key = (table, panel, row, column)
    note = _HP_SPAN if key in _ON_HAMILTONS_SPAN else ""
    printed = published("hodrick_2020")[key]
    return printed.judge_estimate(value, misprint=_MISPRINTS.get(key, ""), note=note)


def _gdp_cycles(gdp: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({k: c.iloc[:, 0] for k, c in cycles(gdp.to_frame(), _FILTERS).items()})


def _hp_on_hamiltons_span(gdp: pd.Series) -> Decomposition:
    return _FILTERS["hp"](gdp.to_numpy(copy=True)[_FILTERS["hamilton"].margins[0] :, None])


def _gdp(sources: Sources) -> list[Exhibit]:
    reader = Reader(sources)
    gdp = reader.read(GDP)
    cycle = _gdp_cycles(gdp)
    note = f"100 × ln real GDP, {gdp.index[0]} to {gdp.index[-1]}. {reader.note}"
    return [_table_1(gdp, note), _text_table(gdp, cycle, note), *figures.gdp_cycles(cycle, note)]


def _volatility(split: Decomposition, span: slice) -> dict[str, np.ndarray]:
    return {
        "sd_cycle": standard_deviation(split.cycle[span]),
        "sd_trend_change": standard_deviation(np.diff(split.trend[span], axis=0)),
    }


def _table_1(gdp: pd.Series, note: str) -> Table:
    filters = ("hamilton", "hp", "bk")
    sds = {"hp": _volatility(_hp_on_hamiltons_span(gdp), slice(None))}
    for label, split in split_all(
        gdp.to_frame(), {x: _FILTERS[x] for x in ("hamilton", "bk")}
    ).items():
        first, last = _FILTERS[label].margins
        sds[label] = _volatility(split, slice(first, len(gdp) - last))
    rows = [
        Row(LABELS[m], [_cell(sds[label][m][0], "1", "A", m, label) for label in filters])
        for m in ("sd_cycle", "sd_trend_change")
    ]
    horizons = [k for k in VarianceRatio().horizons if k < len(gdp) - 1]
    ratios = sqrt_variance_ratios(gdp.to_numpy(copy=True)[:, None], horizons)
    ratio_row = Row("√V(k)", [_cell(r[0], "1", "B", name, "data") for name, r in ratios.items()])
    columns = [name.removeprefix(VARIANCE_RATIO) for name in ratios]
    panels = [
        Panel("A. Standard deviations", [HODRICK_HEADINGS[label] for label in filters], rows),
        Panel("B. Square roots of variance ratios", columns, [ratio_row], corner="k"),
    ]
    whole = sd(_FILTERS["hp"](gdp.to_numpy(copy=True)[:, None]).cycle[:, 0])
    notes = [note, f"{_HP_SPAN} The whole sample gives {whole:.3f}."]
    return Table("table_1", "Hodrick's Table 1: US real GDP", panels, notes)


def _text_table(gdp: pd.Series, cycle: pd.DataFrame, note: str) -> Table:
    def between(label: str, other: str, table: str) -> Cell:
        value = correlation(cycle[label].to_numpy(), cycle[other].to_numpy())
        return _cell(value, table, "gdp", f"corr_with_{other}", label)

    cycle = cycle.assign(cf=cycle["cf"].where(cycle["bk"].notna()))
    late_hp = _hp_on_hamiltons_span(gdp).cycle[:, 0]
    with_hamilton = correlation(cycle["hamilton"].to_numpy()[-len(late_hp) :], late_hp)
    with_hp = [
        _cell(with_hamilton, "text 5-6", "gdp", "corr_with_hp", "hamilton"),
        between("bk", "hp", "text 5-6"),
    ]
    cf_sd = _cell(sd(cycle["cf"].to_numpy()), "text B", "gdp", "sd_cycle", "cf")
    rows = [
        Row("Corr. with HP", [*with_hp, between("cf", "hp", "text B")]),
        Row("Corr. with BK", [None, None, between("cf", "bk", "text B")]),
        Row("SD of cycle", [None, None, cf_sd]),
    ]
    statistic = adf_statistic(np.diff(gdp.to_numpy())[:, None], _ADF_LAGS)[0]
    adf = Row("ADF statistic", [_cell(statistic, "text 4", "adf", "adf_statistic", "data")])
    panels = [
        Panel("Sections 5 and 6, and Appendix B: cycles", ["H", "BK", "CF"], rows),
        Panel(f"Section 4: a unit root in growth, with {_ADF_LAGS} lags", ["GDP"], [adf]),
    ]
    inferred = (
        "Inferred: H's correlation is with HP run on H's span, as in Table 1, and CF's statistics "
        "use BK's span. The paper states neither."
    )
    notes = [note, inferred]
    return Table("gdp_statistics", "Hodrick's other statistics of US real GDP", panels, notes)


def _output_gap(sources: Sources) -> list[Exhibit]:
    reader = Reader(sources)
    gdp = reader.read(GDP)
    cycle = _gdp_cycles(gdp).assign(gap=gdp - reader.read(POTENTIAL))
    note = f"The gap is 100 × ln of real GDP over the CBO's potential GDP. {reader.note}"
    return [_gap_table(cycle, note), figures.output_gap(cycle, note)]


def _gap_table(cycle: pd.DataFrame, note: str) -> Table:
    def cell(value: float, row: str, column: str) -> Cell:
        return _cell(value, "text 11", "gap", row, column)

    def overlap(*labels: str) -> list[np.ndarray]:
        rows = cycle[list(labels)].dropna()
        return [rows[label].to_numpy(copy=True)[:, None] for label in labels]

    gap = cycle["gap"].dropna().to_numpy()
    own = [Row("Mean", [cell(gap.mean(), "mean", "gap")]), Row("SD", [cell(sd(gap), "sd", "gap")])]
    fits = {label: comoments(*overlap(label, "gap")) for label in ("hamilton", "hp")}
    correlations = [cell(fit.correlation[0], "corr_cycle", label) for label, fit in fits.items()]
    errors = [cell(fit.rmse[0], "rmse_cycle", label) for label, fit in fits.items()]
    truth, rival, hp = overlap("gap", "hamilton", "hp")
    fit = comoments(truth, rival, less=hp)
    error = _newey_west_error((truth - hp)[:, 0], (rival - hp)[:, 0], fit.slope[0])
    regression = [
        Row("Slope", [cell(fit.slope[0], "encompassing_slope", "hp")]),
        Row("Its standard error", [cell(error, "encompassing_slope_se", "hp")]),
        Row("Adjusted R²", [cell(fit.adjusted_r2[0], "encompassing_r2", "hp")]),
    ]
    accuracy = [Row("Correlation", [*correlations]), Row("RMSE", [*errors])]
    panels = [
        Panel("The gap", ["Gap"], own),
        Panel("Cycles against the gap", ["H", "HP"], accuracy),
        Panel("Gap less HP, regressed on H less HP", ["HP"], regression),
    ]
    notes = [note, f"The standard error is Newey and West's, with {_NEWEY_WEST_LAGS} lags."]
    return Table("output_gap", "Hodrick's section 11: the CBO's output gap", panels, notes)


def _newey_west_error(y: np.ndarray, x: np.ndarray, slope: float) -> float:
    x = x - x.mean()
    score = x * (y - y.mean() - slope * x)
    variance = score @ score + sum(
        2 * (1 - lag / (_NEWEY_WEST_LAGS + 1)) * (score[lag:] @ score[:-lag])
        for lag in range(1, _NEWEY_WEST_LAGS + 1)
    )
    return float(np.sqrt(variance) / (x @ x))


def _revisions(sources: Sources) -> list[Exhibit]:
    reader = Reader(sources)
    return [figures.revisions(reader.frame(RELEASES), reader.note)]


SECTIONS = [
    Section("weights", lambda _: [figures.cycle_weights()]),
    Section("gdp", _gdp, needs=(GDP.source,)),
    Section("output_gap", _output_gap, needs=(GDP.source, POTENTIAL.source)),
    Section("revisions", _revisions, needs=tuple(r.source for r in RELEASES.values())),
]
