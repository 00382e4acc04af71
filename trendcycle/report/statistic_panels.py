"""One process's statistics as panels: by filter, or, in a sweep, by swept value."""

from collections.abc import Mapping
from dataclasses import replace
from string import ascii_uppercase

from trendcycle.report.names import Names, filter_name
from trendcycle.report.records import (
    Record,
    distinct,
    estimate_cell,
    grouped,
    pivot,
    point_label,
    value_label,
    varies,
)
from trendcycle.report.table import Panel, Row, pruned
from trendcycle.report.words import STATISTICS, VARIANCE_RATIO, setting_name, statistic_name

TRUTH = "truth"
# The panels of Hodrick's tables, which every process shares.
MOMENTS = "Standard deviations, correlations and RMSEs"
REGRESSION = "Regression diagnostics"
RATIOS = "Square roots of variance ratios"
PANEL_ROWS = {
    MOMENTS: ("sd_cycle", "sd_trend_change", "corr_cycle", "corr_trend_change", "rmse_cycle"),
    REGRESSION: ("encompassing_slope", "encompassing_r2"),
}
# A sweep's table starts with these, and takes other statistics while it is shorter than a page.
_LEADING = ("rmse_cycle", "rmse_real_time", "mse_cycle")
_ROWS_ON_A_PAGE = 38


def by_filter(records: list[Record], headings: Mapping[str, str]) -> list[Panel]:
    """The first definition of the cycle in full; for the second, what is not the same."""
    labels = sorted(distinct(records, "filter"), key=lambda label: label == TRUTH)
    shown = {**Names.in_records(records).filters, **headings}

    def panel(title: str, chosen: list[Record]) -> list[Panel]:
        rows = []
        for metric in sorted(distinct(chosen, "metric"), key=_row_order):
            cells = {r["filter"]: estimate_cell(r) for r in chosen if r["metric"] == metric}
            rows.append(Row(statistic_name(metric), [cells.get(label) for label in labels]))
        return pruned(title, [shown[label] for label in labels], rows)

    first, *others = grouped(_unrepeated(records, []), "target").values()
    scored = {r["metric"] for r in first if r["filter"] != TRUTH}
    placed = {metric for metrics in PANEL_ROWS.values() for metric in metrics}
    ratios = [r for r in first if r["metric"].startswith(VARIANCE_RATIO)]
    placed |= set(distinct(ratios, "metric"))
    rest = [r for r in first if r["metric"] not in placed]
    panels = []
    for title, metrics in PANEL_ROWS.items():
        panels += panel(title, [r for r in first if r["metric"] in metrics])
    horizons = [r["metric"].removeprefix(VARIANCE_RATIO) for r in ratios]
    panels += pruned(RATIOS, horizons, [Row("√V(k)", list(map(estimate_cell, ratios)))], "k")
    panels += panel("Other statistics", [r for r in rest if r["metric"] in scored])
    panels += panel("The series itself", [r for r in rest if r["metric"] not in scored])
    for found in others:
        panels += panel(f"Against the {found[0]['target']} cycle", found)
    lettered = zip(ascii_uppercase, panels, strict=False)
    return [replace(panel, title=f"{letter}. {panel.title}") for letter, panel in lettered]


def by_swept_value(records: list[Record], keys: list[str]) -> tuple[list[Panel], bool]:
    """Panels with one swept key's values as columns, and whether they hold every statistic."""
    across = column_key(keys)
    by_metric = grouped(_unrepeated(records, keys), "metric")
    panels: list[Panel] = []
    for (metric,) in sorted(by_metric, key=lambda name: _sweep_order(*name)):
        more = [
            _sweep_panel(
                f"{statistic_name(metric)}, against the {target} cycle", found, keys, across
            )
            for (target,), found in grouped(by_metric[metric,], "target").items()
        ]
        if panels and sum(len(panel.rows) + 3 for panel in (*panels, *more)) > _ROWS_ON_A_PAGE:
            return panels, False
        panels += more
    return panels, True


def column_key(keys: list[str]) -> str:
    """The first swept key, unless it only chooses filters, which are rows already."""
    return next((key for key in keys if key != "filters"), keys[0])


def _sweep_panel(title: str, records: list[Record], keys: list[str], across: str) -> Panel:
    cells = []
    for found in grouped(records, "filter").values():
        # A key that does not touch this filter would only repeat its row.
        down = [key for key in keys if key != across and varies(found, key, keys)]
        for record in found:
            row = ", ".join(filter(None, (filter_name(record), point_label(record, down))))
            cells.append(record | {"row": row, "column": value_label(record[across])})
    return pivot(
        title, cells, "row", "column", corner=setting_name(across, "", Names.in_records(records))
    )


def _unrepeated(records: list[Record], keys: list[str]) -> list[Record]:
    """Without the second definition's copies of the statistics that need no true cycle."""
    kept = []
    for found in grouped(records, "metric").values():
        first, *others = grouped(found, "target").values()
        known = {_identity(record, keys) for record in first}
        kept += first
        for again in others:
            new = [record for record in again if _identity(record, keys) not in known]
            # Where a filter's number changes, the whole row is needed to read it.
            kept += again if any(record["filter"] != TRUTH for record in new) else new
    return sorted(kept, key=lambda record: record["target"] != records[0]["target"])


def _identity(record: Record, keys: list[str]) -> tuple[object, ...]:
    return record["filter"], repr(record["value"]), *(record[key] for key in keys)


def _row_order(metric: str) -> int:
    return list(STATISTICS).index(metric) if metric in STATISTICS else len(STATISTICS)


def _sweep_order(metric: str) -> tuple[int, bool, bool]:
    """After the leading ones, those that the user added, which the usual study lacks."""
    is_usual = metric.startswith((*PANEL_ROWS[MOMENTS], "encompassing", VARIANCE_RATIO, "adf_"))
    place = _LEADING.index(metric) if metric in _LEADING else len(_LEADING)
    return place, is_usual or metric == "corr_components", metric != "corr_cycle"
