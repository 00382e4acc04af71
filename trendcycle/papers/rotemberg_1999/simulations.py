"""Tables 1-5, how often Rotemberg's filter beats HP, and the simulated values in his text."""

from dataclasses import replace

import numpy as np

from trendcycle.filters.penalised import LARGEST_LAMB
from trendcycle.papers.rotemberg_1999.draws import (
    BANDS_NOTE,
    TARGET,
    Draws,
    mean_cell,
    spread_cell,
)
from trendcycle.papers.rotemberg_1999.two_series import (
    FIRST,
    SECOND,
    THIRD,
    Pairs,
    pairs,
    var_table,
)
from trendcycle.report.summary_tables import summary_tables
from trendcycle.report.table import Cell, Panel, Row, Table, pruned
from trendcycle.report.table_forms import ERRORS_NOTE
from trendcycle.store.study_folder import StudyFolder

# By label: our heading, and the paper's column.
_FILTERS = {
    "linear": ("Linear", "linear"),
    "quadratic": ("Quadratic", "quadratic"),
    "cubic": ("Cubic", "cubic"),
    "hp": ("HP", "hp"),
    "bk_low_pass": ("BK", "baxter_king"),
    "cf": ("CF", "christiano_fitzgerald"),
    "rotemberg": ("Rotemberg", "proposed"),
}
# By table number: our metric, the paper's panel, and the title.
_TABLES = {
    "1": ("mse_cycle", "mse", "mean squared error"),
    "2": ("sd_difference", "sd_difference", "estimated less true standard deviation of the cycle"),
    "3": ("ac1_difference", "ac1_difference", "estimated less true autocorrelation of the cycle"),
    "4": ("beta_10", "beta_10", "β at 10 quarters, the change in trend growth per unit of cycle"),
}
_TERMS = {
    "const": "Constant",
    "dy_lag1": "Δy(t-1)",
    "dy_lag2": "Δy(t-2)",
    "y_lag1": "y(t-1)",
    "trend": "Trend",
}
_TABLE_5_SERIES = ("y21", "y22", "y23", "y31", "y32", "y33", "y63")
# Label, process, filter, metric, and the paper's panel, row and column.
_TEXT = [
    ("Variance of C1", "y11", "truth", "variance_cycle", ("cycles", "C1", "variance")),
    ("Variance of C2", "y12", "truth", "variance_cycle", ("cycles", "C2", "variance")),
    ("Variance of C3", "y13", "truth", "variance_cycle", ("cycles", "C3", "variance")),
    (
        "D6: mean (Δ²d)²",
        "y63",
        "truth",
        "trend_roughness",
        ("trends", "D6", "mean_sq_second_difference"),
    ),
    ("D6: sd of growth", "y63", "truth", "sd_trend_change", ("trends", "D6", "growth_sd")),
    *(
        (f"{y}: λ", y, "rotemberg", "lamb", ("k16", y, "lambda"))
        for y in ("y21", "y22", "y74", "y75", "y76")
    ),
    ("y53: β at 25", "y53", "rotemberg", "beta_25", ("k16", "y53", "beta_25")),
    ("y53, k = 12: λ", "y53", "k12", "lamb", ("k12", "y53", "lambda")),
    ("y53, k = 12: β at 10", "y53", "k12", "beta_10", ("k12", "y53", "beta_10")),
    ("y53, k = 12: MSE", "y53", "k12", "mse_cycle", ("k12", "y53", "mse")),
]
_SERIES_NOTE = "Series yij is trend Di plus cycle Cj."
# What the tables of this paper draw on; anything else gets a table of its own.
_LAID_OUT = (
    r"mse_cycle|(sd|ac1)_difference|beta_(10|25)|variance_cycle|trend_roughness|lamb|no_root"
    r"|(adf|ar)[12]_\w+|adf_\w+|sd_cycle|sd_trend_change"
)


def study_tables(result: StudyFolder) -> list[Table]:
    study = Draws(result)
    return lay_out(study, pairs(study))


def lay_out(study: Draws, paired: Pairs) -> list[Table]:
    tables = [_accuracy_table(study, number) for number in _TABLES]
    tables += [_table_5(study), _unit_root_table(study), var_table(study, paired.responses)]
    tables += [_text_table(study, paired), _contest_table(study)]
    tables = [table for table in tables if table.panels]
    summary = study.result.summary
    if not any(table.name == "table_1" for table in tables):
        return tables + summary_tables(summary)
    usual = summary["metric"].str.fullmatch(_LAID_OUT) & (summary["target"] == TARGET)
    return tables + summary_tables(summary[~usual])


def _accuracy_table(study: Draws, number: str) -> Table:
    metric, panel, title = _TABLES[number]
    # The paper uses k = 12 for one series in a footnote, not in its tables.
    labels = [label for label in study.config["filters"] if label != "k12"]
    names = [_FILTERS.get(label, (label, "")) for label in labels]

    def row(dgp: str) -> Row:
        keys = [(number, panel, dgp, column) for _, column in names]
        return Row(
            dgp, [study.placed(dgp, x, metric, k) for x, k in zip(labels, keys, strict=True)]
        )

    # D7 is on another scale, and would widen every column.
    large = [dgp for dgp in study.sizes if study.config["dgp"][dgp].get("trend") == "D7"]
    small = [dgp for dgp in study.sizes if dgp not in large]
    headings = [heading for heading, _ in names]
    found = [
        *pruned("", headings, list(map(row, small)), "Series"),
        *pruned("Trend D7", headings, list(map(row, large)), "Series"),
    ]
    notes = [*study.notes(study.sizes, labels), f"{BANDS_NOTE} {_SERIES_NOTE}"]
    return Table(f"table_{number}", f"Rotemberg's Table {number}: {title}", found, notes)


def _lags(study: Draws, dgp: str) -> int:
    return 2 if study.config["dgp"][dgp].get("cycle") == "C1" else 1


def _table_5(study: Draws) -> Table:
    series = [dgp for dgp in _TABLE_5_SERIES if dgp in study.sizes]

    def cell(model: str, panel: str, term: str, dgp: str) -> Cell | None:
        metric = f"{model}{_lags(study, dgp)}_{term}"
        return study.placed(dgp, "truth", metric, ("5", panel, term, dgp))

    found: list[Panel] = []
    for model, panel, title in (
        ("adf", "adf", "Augmented Dickey-Fuller regressions"),
        ("ar", "ar_in_differences", "Autoregressions in differences"),
    ):
        rows = [
            Row(label, [cell(model, panel, name, dgp) for dgp in series])
            for term, heading in _TERMS.items()
            for name, label in ((term, heading), (f"{term}_se", "its s.e."))
        ]
        found += pruned(title, series, rows)
    notes = [*study.notes(series, []), f"{BANDS_NOTE} {_SERIES_NOTE}"]
    return Table("table_5", "Rotemberg's Table 5: regressions for Δy", found, notes)


def _unit_root_table(study: Draws) -> Table:
    def row(dgp: str) -> Row:
        metrics = (f"adf{_lags(study, dgp)}_rejection_rate", "adf_rejection_rate")
        return Row(dgp, [mean_cell(study.values(dgp, "truth", metric)) for metric in metrics])

    found = list(pruned("", ["In y", "In Δy"], list(map(row, study.sizes)), "Series"))
    method = (
        "For y: a constant, a trend, and two lags if the cycle is C1 or else one. For Δy: a "
        f"constant and the lags of the adf metric. {ERRORS_NOTE}"
    )
    title = "Rotemberg's section 5: share of ADF tests that reject a unit root at 5%"
    return Table("unit_roots", title, found, [*study.notes(study.sizes, []), method])


def _text_table(study: Draws, paired: Pairs) -> Table:
    rows = [
        Row(label, [study.placed(dgp, chosen, metric, ("text", *key))])
        for label, dgp, chosen, metric, key in _TEXT
    ]
    for dgp, cycle in ((FIRST, "C1"), (THIRD, "C2")):
        for label, name in (("truth", "true"), ("hp", "HP"), ("rotemberg", "Rotemberg")):
            key = ("text", "cycles", f"C3_{cycle}", f"corr_{name.lower()}")
            judged = study.matches_paper_settings(dgp, [label]) and study.matches_paper_settings(
                SECOND, [label]
            )
            values = paired.correlations.get((dgp, label), np.empty(0))
            rows.append(Row(f"Corr. of C3 and {cycle}, {name}", [spread_cell(values, key, judged)]))
    notes = [
        *study.notes((entry[1] for entry in _TEXT), ["hp", "rotemberg", "k12"]),
        f"{BANDS_NOTE} Correlations are of {SECOND}'s cycle with {FIRST}'s and {THIRD}'s.",
    ]
    found = list(pruned("", ["Value"], rows))
    return Table(
        "text_simulations", "Rotemberg's sections 3 and 4: values in the text", found, notes
    )


def _contest_table(study: Draws) -> Table:
    def row(dgp: str) -> Row:
        ours, hp = (study.values(dgp, label, "mse_cycle") for label in ("rotemberg", "hp"))
        # Unlike a comparison, heaviside keeps the NaN of a failed replication.
        wins = np.heaviside(hp - ours, 0.0) if ours.size == hp.size else np.empty(0)
        lamb, no_root = (study.values(dgp, "rotemberg", name) for name in ("lamb", "no_root"))
        typical = None
        if cell := spread_cell(lamb):
            is_line = (cell.value or 0) >= LARGEST_LAMB / 2
            typical = replace(cell, spec=".0f", band=None, text="∞" if is_line else "")
        cells = [mean_cell(wins), mean_cell(ours), mean_cell(hp), typical, mean_cell(no_root)]
        return Row(dgp, cells)

    columns = ["Beats HP", "Mean MSE", "HP's mean MSE", "Median λ", "No root"]
    found = list(pruned("", columns, list(map(row, study.sizes)), "Series"))
    meaning = (
        "Beats HP is the share of replications in which Rotemberg's filter has the lower mean "
        f"squared error; no root, the share in which its trend is a straight line. {ERRORS_NOTE}"
    )
    notes = [*study.notes(study.sizes, ["hp", "rotemberg"]), meaning]
    return Table("against_hp", "How often Rotemberg's filter beats HP", found, notes)
