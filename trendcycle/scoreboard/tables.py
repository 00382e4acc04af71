"""The scoreboard, and a sweep's table of best values."""

import math
from collections.abc import Sequence
from dataclasses import replace

from trendcycle.metrics.ranking import LOSSES, STANDARD_ERRORS
from trendcycle.report.records import Record, estimate_cell, point_label, value_label
from trendcycle.report.summary_tables import ERRORS_NOTE, replication_count
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.text_layout import number
from trendcycle.scoreboard.scores import (
    Score,
    ScoreContest,
    free_values,
    groups,
    held_case,
    setting_label,
    short_key,
)

BEST, LEVEL = "*", "="
_LEVEL_NOTE = (
    f"{LEVEL} those within Monte Carlo error of it ({STANDARD_ERRORS:g} standard errors of the "
    "paired difference)"
)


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
            cells = {_heading(score): _cell(contest, score) for score in contest.entrants}
            rows.append(Row(contest.entrants[0].case, [cells.get(name) for name in columns]))
        panels.append(Panel(board_title(board[0].entrants[0].record), columns, rows))
    notes = [_size_note(contests)]
    if any(contest.best for contest in contests):
        notes[0] = f"{BEST} marks the lowest in its row, and {_LEVEL_NOTE}. {notes[0]}"
    if not all(score.competes for contest in contests for score in contest.entrants):
        notes.append("An oracle is told the process, so it does not compete.")
    title = f"Scoreboard: {loss_name(contests)} of the estimated cycle"
    return Table("scoreboard", title, panels, [" ".join([*notes, *remarks])])


def leaders(contests: Sequence[ScoreContest], full: Table) -> Table:
    """A scoreboard that is too wide for a screen, cut to the first two of each row."""

    def row(contest: ScoreContest) -> Row:
        cells: list[Cell | None] = []
        for score in contest.ranked[:2] if contest.has_common_dates else ():
            cells += [Cell(text=_heading(score)), _cell(contest, score)]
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
            panels.append(Panel(board_title(alike[0].entrants[0].record), columns, rows, across))
    marks = f"{BEST} marks the best value for each process and filter, and {_LEVEL_NOTE}."
    title = f"Best values: {loss_name(contests)} of the estimated cycle at each swept value"
    return Table("best_values", title, panels, [" ".join([marks, _size_note(contests), *remarks])])


def _value_rows(contest: ScoreContest, across: str, columns: list[str]) -> list[Row]:
    first = contest.entrants[0]
    down = [key for key in free_values(first) if key != across]
    rows = []
    for found in groups(contest.entrants, lambda score: point_label(score.record, down)):
        cells = {value_label(score.record[across]): _cell(contest, score) for score in found}
        others = setting_label({key: found[0].record[key] for key in down})
        # A filter's own key names it in the corner.
        parts = (held_case(first), "" if first.setting else first.label, others)
        rows.append(Row(", ".join(filter(None, parts)), [cells.get(name) for name in columns]))
    return rows


def _boards(contests: Sequence[ScoreContest]) -> list[list[ScoreContest]]:
    return groups(contests, lambda contest: contest.entrants[0].board)


def _heading(score: Score) -> str:
    keys = ", ".join(map(short_key, score.setting))
    return f"{score.label} (best {keys})" if keys else score.label


def _cell(contest: ScoreContest, score: Score) -> Cell:
    if math.isnan(score.value):
        return Cell(text="failed")
    cell = estimate_cell(score.record)
    if score is not contest.best and score not in contest.level:
        return cell
    mark = BEST if score is contest.best else LEVEL
    text = f"{mark} {cell.text or number(score.value, cell.spec)}"
    return replace(cell, text=text, strong=score is contest.best)


def _size_note(contests: Sequence[ScoreContest]) -> str:
    records = (score.record for contest in contests for score in contest.entrants)
    return f"Averages over {replication_count(records)}. {ERRORS_NOTE}"
