"""The scoreboard, and a sweep's table of best values."""

import math
from collections.abc import Sequence
from dataclasses import replace

from trendcycle.metrics.ranking import LOSSES, STANDARD_ERRORS
from trendcycle.report.names import Names
from trendcycle.report.records import Record, estimate_cell, point_label, value_label
from trendcycle.report.summary_tables import replication_count
from trendcycle.report.table import Cell, Panel, Rank, Row, Table
from trendcycle.report.table_forms import ERRORS_NOTE
from trendcycle.report.words import joined, setting_name, symbol
from trendcycle.scoreboard.scores import (
    Score,
    ScoreContest,
    free_values,
    groups,
    held_case,
    setting_label,
    short_key,
)

LEVEL = "those within Monte Carlo error of it"
_LEVEL_IN_FULL = f"{LEVEL} ({STANDARD_ERRORS:g} standard errors of the paired difference)"


def board_title(record: Record) -> str:
    """Return the heading of the panel that holds this row of a summary."""
    when = ", in real time" if record["metric"] == "rmse_real_time" else ""
    return f"Against the {record['target']} cycle{when}"


def loss_name(contests: Sequence[ScoreContest]) -> str:
    return " and ".join(dict.fromkeys(LOSSES[c.entrants[0].board[0]] for c in contests))


def scoreboard(contests: Sequence[ScoreContest], remarks: Sequence[str]) -> Table:
    panels = []
    for board in _boards(contests):
        columns = list(dict.fromkeys(_heading(score) for c in board for score in c.entrants))
        rows = []
        for contest in board:
            cells = {_heading(score): _at_best_value(contest, score) for score in contest.entrants}
            rows.append(Row(contest.entrants[0].case, [cells.get(name) for name in columns]))
        panels.append(Panel(board_title(board[0].entrants[0].record), columns, rows))
    notes = [_size_note(contests)]
    is_decided = any(contest.best for contest in contests)
    ranks = ("the lowest in its row", _LEVEL_IN_FULL) if is_decided else None
    if not all(score.competes for contest in contests for score in contest.entrants):
        notes.append("An oracle is told the process, so it does not compete.")
    title = f"Scoreboard: {loss_name(contests)} of the estimated cycle"
    return Table(
        "scoreboard",
        title,
        panels,
        [" ".join([*notes, *remarks, *tuning_note(contests)])],
        ranks=ranks,
    )


def tuning_note(contests: Sequence[ScoreContest]) -> list[str]:
    """Return a sentence on the filters that are shown at their best swept values, if any are."""
    tuned = (score for contest in contests for score in contest.entrants if score.setting)
    claims = []
    for scores in groups(tuned, lambda score: score.label):
        values = list(dict.fromkeys(map(_best_value, scores)))
        which = values[0] if len(values) == 1 else "given under each entry"
        claims.append(f"{scores[0].name} is shown at its best swept value ({which})")
    caveat = "was chosen on the same draws, which flatters the filter a little"
    return (
        [f"{joined(claims)}. {'Each' if claims[1:] else 'That'} value {caveat}."] if claims else []
    )


def leaders(contests: Sequence[ScoreContest], full: Table) -> Table:
    """A scoreboard that is too wide for a screen, cut to the first two of each row."""

    def row(contest: ScoreContest) -> Row:
        cells: list[Cell | None] = []
        for score in contest.ranked[:2] if contest.has_common_dates else ():
            cells += [Cell(text=_heading(score)), _at_best_value(contest, score)]
        return Row(contest.entrants[0].case, [*cells, *[None] * (4 - len(cells))])

    panels = []
    for board in _boards(contests):
        loss = loss_name(board)
        columns = ["best", loss, "second", loss]
        panels.append(
            Panel(board_title(board[0].entrants[0].record), columns, list(map(row, board)))
        )
    return replace(
        full, panels=panels, notes=[*full.notes, "tables/scoreboard.md has every filter."]
    )


def best_values(contests: Sequence[ScoreContest], remarks: Sequence[str]) -> Table:
    """The first swept key's values are the columns."""
    panels = []
    for board in _boards(contests):
        for alike in groups(board, lambda contest: next(iter(free_values(contest.entrants[0])))):
            across = next(iter(free_values(alike[0].entrants[0])))
            values = (free_values(score)[across] for c in alike for score in c.entrants)
            columns = list(dict.fromkeys(map(value_label, values)))
            rows = [row for contest in alike for row in _value_rows(contest, across, columns)]
            records = [contest.entrants[0].record for contest in alike]
            corner = setting_name(across, "", Names.in_records(records))
            panels.append(Panel(board_title(records[0]), columns, rows, corner))
    ranks = "the best value for each process and filter", _LEVEL_IN_FULL
    title = f"Best values: {loss_name(contests)} of the estimated cycle at each swept value"
    return Table(
        "best_values", title, panels, [" ".join([_size_note(contests), *remarks])], ranks=ranks
    )


def _value_rows(contest: ScoreContest, across: str, columns: list[str]) -> list[Row]:
    first = contest.entrants[0]
    down = [key for key in free_values(first) if key != across]
    rows = []
    for found in groups(contest.entrants, lambda score: point_label(score.record, down)):
        cells = {value_label(score.record[across]): _cell(contest, score) for score in found}
        others = setting_label({key: found[0].record[key] for key in down})
        # A filter's own key names it in the corner.
        parts = (held_case(first), "" if first.setting else first.name, others)
        rows.append(Row(", ".join(filter(None, parts)), [cells.get(name) for name in columns]))
    return rows


def _boards(contests: Sequence[ScoreContest]) -> list[list[ScoreContest]]:
    return groups(contests, lambda contest: contest.entrants[0].board)


def _heading(score: Score) -> str:
    keys = ", ".join(map(short_key if score.name == score.label else symbol, score.setting))
    return f"{score.name} (best {keys})" if keys else score.name


def _best_value(score: Score) -> str:
    return ", ".join(f"{symbol(key)} = {value_label(x)}" for key, x in score.setting.items())


def _at_best_value(contest: ScoreContest, score: Score) -> Cell:
    return replace(_cell(contest, score), remark=_best_value(score))


def _cell(contest: ScoreContest, score: Score) -> Cell:
    if math.isnan(score.value):
        return Cell(text="failed")
    rank: Rank | None = "level" if score in contest.level else None
    return replace(estimate_cell(score.record), rank="best" if score is contest.best else rank)


def _size_note(contests: Sequence[ScoreContest]) -> str:
    records = (score.record for contest in contests for score in contest.entrants)
    return f"Averages over {replication_count(records)}. {ERRORS_NOTE}"
