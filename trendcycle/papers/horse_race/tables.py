"""The tables of the horse race: every filter on every process."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from trendcycle.metrics.ranking import STANDARD_ERRORS, beats
from trendcycle.papers.horse_race.contests import USES, RaceContest, contests, process_of, target_of
from trendcycle.papers.horse_race.overall import NOTE, overall_panel
from trendcycle.report.names import Names, filter_name, process_name
from trendcycle.report.summary_tables import Record, grouped, summary_tables
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.table_forms import ERRORS_NOTE
from trendcycle.store.study_folder import StudyFolder

_PANELS = {
    "history": {
        "rmse_cycle": "RMSE",
        "rmse_over_oracle": "/ oracle",
        "corr_cycle": "corr.",
        "amplitude_ratio": "amplitude",
        "persistence_error": "persistence",
        "sign_agreement": "sign",
        "turns_found": "turns found",
        "turns_false": "false turns",
        "turns_lag": "lag",
    },
    "real time": {"rmse_real_time": "RMSE", "rms_revision": "revision"},
}
_PAIRED = f"{STANDARD_ERRORS:g} standard errors of the paired difference"
_NOT_APPLICABLE = "n/a: a filter with no value at the end of the sample has no real-time score."

_UNRANKED = (
    "Filters are not ranked where they may cover different dates; the study's answer says how to "
    "rank them."
)

# By use, then in the study's order.
Races = dict[str, list[RaceContest]]


def study_tables(result: StudyFolder) -> list[Table]:
    races = {use: contests(result, metric) for metric, use in USES.items()}
    summary = result.summary
    scored = summary["metric"].isin([metric for panel in _PANELS.values() for metric in panel])
    records = summary[scored].to_dict("records")
    tables = [_winners(races), _overall(races, result.config, result.names)]
    tables += [_scores(dgp, found, races) for (dgp,), found in grouped(records, "dgp").items()]
    if not all(contest.has_common_dates for race in races.values() for contest in race):
        tables = [replace(table, notes=[*table.notes, _UNRANKED]) for table in tables]
    others = summary[~scored & (summary["metric"] != "corr_components")]
    return [table for table in tables if table.panels] + summary_tables(others)


def _by_target(races: Races) -> Iterator[tuple[str, list[RaceContest]]]:
    for target in ("components", "forecast"):
        for use, race in races.items():
            if chosen := [contest for contest in race if target_of(contest) == target]:
                yield f"{use.capitalize()}, against the {target} cycle", chosen


def _winners(races: Races) -> Table:
    def row(contest: RaceContest) -> Row:
        process = process_name(contest.entrants[0].record)
        if not contest.has_common_dates:
            return Row(process, [Cell(text="n/a")] * 3)
        best, level = contest.ranked[0], [filter_name(loss.record) for loss in contest.level]
        named = f"{level[0]} and {len(level) - 1} more" if len(level) > 1 else "".join(level)
        cells = [Cell(best.value, best.mcse), Cell(text=named or "none")]
        return Row(process, [Cell(text=filter_name(best.record)), *cells])

    columns = ["best filter", "RMSE", "level with it"]
    panels = [Panel(title, columns, list(map(row, race))) for title, race in _by_target(races)]
    notes = [f"Level: within {_PAIRED}. The oracles do not compete. {ERRORS_NOTE}"]
    return Table("winners", "Horse race: the best filter on each process", panels, notes)


def _overall(races: Races, config: dict[str, Any], names: Names) -> Table:
    losses = (loss for race in races.values() for contest in race for loss in contest.entrants)
    labels = list(dict.fromkeys(loss.label for loss in losses if loss.competes))
    panels = [overall_panel(title, labels, race, config) for title, race in _by_target(races)]
    panels = [
        replace(panel, rows=[replace(row, label=names.filter(row.label)) for row in panel.rows])
        for panel in panels
    ]
    notes = [f"{NOTE} {ERRORS_NOTE} {_NOT_APPLICABLE}"]
    return Table("overall", "Horse race: RMSE over that of the best filter", panels, notes)


def _scores(dgp: str, records: list[Record], races: Races) -> Table:
    found = {(r["target"], r["filter"], r["metric"]): r for r in records}
    labels = {r["filter"]: filter_name(r) for r in records}
    panels = []
    own = {
        use: [contest for contest in race if process_of(contest) == dgp]
        for use, race in races.items()
    }
    for title, (contest,) in _by_target(own):
        headings = _PANELS["history" if title.startswith("History") else "real time"]
        metrics = [m for m in headings if any((target_of(contest), x, m) in found for x in labels)]
        ranks = {}
        for number, loss in enumerate(contest.ranked if contest.has_common_dates else (), 1):
            is_clear = all(beats(loss, after) for after in contest.ranked[number : number + 1])
            ranks[loss.label] = str(number) if is_clear else f"{number}="
        # The RMSE beside a rank is the one that was ranked, on the filters' common dates.
        found |= {
            (target_of(contest), x.label, x.record["metric"]): x.record for x in contest.entrants
        }
        rows = []
        for label in dict.fromkeys([*ranks, *labels]):
            scores = (found.get((target_of(contest), label, metric)) for metric in metrics)
            cells = [Cell(r["value"], r["mcse"], ".2f") if r else Cell(text="n/a") for r in scores]
            rows.append(Row(labels[label], [Cell(text=ranks.get(label, "-")), *cells]))
        panels.append(Panel(title, ["rank", *(headings[metric] for metric in metrics)], rows))
    notes = [
        f"A rank with = is within {_PAIRED} of the next. {ERRORS_NOTE} {_NOT_APPLICABLE} There "
        "is no ratio to an oracle that makes no error."
    ]
    return Table(
        f"scores_{dgp}",
        f"Horse race on {process_name(records[0])}",
        panels,
        notes,
        processes=(dgp,),
        detail=True,
    )
