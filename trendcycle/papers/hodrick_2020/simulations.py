"""Tables 2-7, the forecast cycles of sections 10.5 and 10.6, and section 4's unit-root tests."""

from trendcycle.papers.study_cells import LITERAL_NOTE, NOT_THE_PAPERS, Simulated
from trendcycle.papers.verdict import Key
from trendcycle.report.statistic_panels import MOMENTS, PANEL_ROWS, RATIOS, REGRESSION
from trendcycle.report.summary_tables import (
    key_notes,
    short_headings,
    summary_tables,
)
from trendcycle.report.table import Cell, Panel, Row, Table, pruned
from trendcycle.report.table_forms import ERRORS_NOTE
from trendcycle.report.words import STATISTICS, VARIANCE_RATIO
from trendcycle.store.study_folder import StudyFolder

REPLICATIONS = 5000
LABELS = {metric: STATISTICS[metric] for metrics in PANEL_ROWS.values() for metric in metrics}

# Each process's table number, definition of the true cycle, and title.
_TABLES = {
    "random_walk": ("2", "forecast", "random walk"),
    "arima": ("3", "forecast", "ARIMA model"),
    "constant_growth": ("4", "components", "constant mean growth"),
    "clark": ("5", "components", "Clark's model"),
    "broken_growth": ("6", "components", "mean growth that steps down"),
    "slowing_growth": ("7", "components", "mean growth that falls slowly"),
}
_FORECAST_SECTIONS = {"constant_growth": "10.5", "clark": "10.6"}
_MISPRINTS = {
    ("2", "A", "sd_cycle", "truth"): (
        "The paper's 2.539 repeats its H column. Eight shocks of sd 0.933 have sd 2.639, which "
        "289 overlapping sums underestimate by less than 2%."
    )
}


def study_tables(result: StudyFolder) -> list[Table]:
    study = Simulated(result, REPLICATIONS)
    summary = result.summary
    tables = [_table(study, dgp) for dgp in study.config["dgp"] if dgp in _TABLES]
    tables += [_forecast_table(study), _adf_table(study)]
    tables = [table for table in tables if table.panels]
    # What the paper's layout has no place for still gets a table.
    shown = {table.name for table in tables}
    placed = [dgp for dgp, (number, _, _) in _TABLES.items() if f"table_{number}" in shown]
    usual = summary["metric"].str.startswith((*LABELS, VARIANCE_RATIO, "adf_", "corr_components"))
    return tables + summary_tables(
        summary[~(summary["dgp"].isin(placed) & usual)], headings=short_headings(result.names)
    )


def _cell(
    study: Simulated, dgp: str, label: str, target: str, metric: str, key: Key
) -> Cell | None:
    if (record := study.record(dgp, label, target, metric)) is None:
        return None
    judged = key if study.matches_paper_settings(dgp) else None
    return study.cell(record["value"], record["mcse"], record["n"], judged, _MISPRINTS.get(key, ""))


def _headings(study: Simulated, labels: list[str]) -> list[str]:
    names = study.result.names
    return [short_headings(names).get(label) or names.filter(label) for label in labels]


def _notes(study: Simulated, *processes: str) -> list[str]:
    sizes = sorted({job["replications"] for job in study.result.jobs if job["dgp"] in processes})
    if not sizes:
        return []
    size = " and ".join(f"{n:,}" for n in sizes)
    notes = [f"{size} replications of length {study.config['n_obs']}. {ERRORS_NOTE}"]
    if not all(study.matches_paper_settings(dgp) for dgp in processes):
        notes.append(NOT_THE_PAPERS)
    elif sizes[0] < REPLICATIONS:
        notes.append(f"With fewer than the paper's {REPLICATIONS:,}, the verdicts are lenient.")
    if study.is_literal:
        notes.append(LITERAL_NOTE)
    return notes


def _table(study: Simulated, dgp: str) -> Table:
    number, target, title = _TABLES[dgp]
    title = study.result.names.processes.get(dgp, title)
    labels = [*study.config["filters"], "truth"]

    def cell(panel: str, metric: str, label: str) -> Cell | None:
        return _cell(study, dgp, label, target, metric, (number, panel, metric, label))

    def rows(panel: str, metrics: tuple[str, ...]) -> list[Row]:
        return [Row(LABELS[m], [cell(panel, m, label) for label in labels]) for m in metrics]

    metrics = dict.fromkeys(study.result.summary["metric"])
    ratios = [metric for metric in metrics if metric.startswith(VARIANCE_RATIO)]
    horizons = [metric.removeprefix(VARIANCE_RATIO) for metric in ratios]
    ratio_row = Row("√V(k)", [cell("C", metric, "truth") for metric in ratios])
    panels = [
        *pruned(f"A. {MOMENTS}", _headings(study, labels), rows("A", PANEL_ROWS[MOMENTS])),
        *pruned(f"B. {REGRESSION}", _headings(study, labels), rows("B", PANEL_ROWS[REGRESSION])),
        *pruned(f"C. {RATIOS}", horizons, [ratio_row], corner="k"),
    ]
    notes = [*_notes(study, dgp), *key_notes(panels, short_headings(study.result.names), [target])]
    return Table(
        f"table_{number}", f"Hodrick's Table {number}: {title}", panels, notes, processes=(dgp,)
    )


def _forecast_table(study: Simulated) -> Table:
    labels = list(study.config["filters"])
    panels: list[Panel] = []
    for dgp, section in _FORECAST_SECTIONS.items():
        rows = []
        for metric in ("corr_cycle", "rmse_cycle"):
            place = (f"text {section}", "forecast", metric)
            cells = [_cell(study, dgp, x, "forecast", metric, (*place, x)) for x in labels]
            other = _cell(
                study, dgp, "truth", "forecast", "corr_components", (*place, "components")
            )
            rows.append(Row(LABELS[metric], [*cells, other if metric == "corr_cycle" else None]))
        panels += pruned(
            f"Section {section}: {_TABLES[dgp][2]}",
            [*_headings(study, labels), "Simulated cycle"],
            rows,
        )
    title = "Hodrick's sections 10.5 and 10.6: against the error of the true forecast"
    processes = [dgp for dgp in _FORECAST_SECTIONS if dgp in study.config["dgp"]]
    notes = [
        *_notes(study, *processes),
        *key_notes(panels, short_headings(study.result.names), ["forecast"]),
    ]
    return Table("forecast_cycles", title, panels, notes, processes=tuple(processes))


def _adf_table(study: Simulated) -> Table:
    names = {"adf_statistic": "Mean statistic", "adf_rejection_rate": "Share rejected at 5%"}
    target = study.config["targets"][0]
    rows = [
        Row(label, [_cell(study, "clark", "truth", target, m, ("text 4", "adf", m, "clark"))])
        for m, label in names.items()
    ]
    title = "Hodrick's section 4: ADF tests of a unit root in growth, which Clark's model has"
    panels = pruned("", [study.result.names.process("clark")], rows)
    return Table("adf", title, panels, _notes(study, "clark"), processes=("clark",))
