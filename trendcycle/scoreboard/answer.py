"""What a study found. The terminal, the report, the Markdown and a notebook all show this."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from trendcycle.report.summary_tables import TRUE_CYCLES
from trendcycle.report.table import Table
from trendcycle.report.table_forms import changes_line, stating, without_errors
from trendcycle.scoreboard import sentences, tables
from trendcycle.scoreboard.design import dates_in_words, design_note, study_title
from trendcycle.scoreboard.scores import (
    ScoreContest,
    filter_contests,
    study_scores,
    value_contests,
)
from trendcycle.store.losses import REAL_TIME
from trendcycle.store.study_folder import StudyFolder

# An entry of the manifest that a run adds for the answer's sake; older folders lack it.
CAUTIONS = "cautions"
_MOST_COLUMNS = 8
_MOST_SPANS = 3
_MOST_CELLS = 150
_CELLS_AT_A_GLANCE = 60
_UNRANKED = (
    "No filter is scored against the true cycle here, so none is ranked; that takes a filter and "
    "+metrics=accuracy."
)


@dataclass(frozen=True)
class Answer:
    title: str
    findings: list[str]
    cautions: list[str]
    # The scoreboard and, for a sweep, the best values; none if no error was scored.
    tables: list[Table]
    # The same, with a scoreboard of many filters cut to its leaders.
    short_tables: list[Table]
    # The one that matters most, with its values alone.
    glance: list[Table]


def study_answer(study: StudyFolder, changes: dict[str, str]) -> Answer:
    title = study_title(study, changes)
    cautions = [*study.manifest.get(CAUTIONS, []), *study.cautions]
    if not (scores := study_scores(study)):
        return Answer(title, [_UNRANKED], cautions, [], [], [])
    by_filter, by_value = filter_contests(scores), value_contests(scores)
    # Of a filter's settings the user can take the best; a process's are not theirs to choose.
    is_tuned = any(score.setting for score in scores)
    filters, choices = sentences.winners(by_filter), sentences.best_values(by_value)
    findings = choices + filters if is_tuned else filters + choices
    findings = sentences.merged(findings or sentences.only_filter(by_filter))
    findings += sentences.common_dates(scores) + sentences.unequal_dates(
        study, by_filter + by_value
    )
    findings += sentences.one_family_dominates(study, by_filter)
    targets = sorted({score.board[1] for score in scores})
    findings.append(sentences.true_cycle(study, targets))
    board = tables.scoreboard(by_filter, _dates_notes(study, by_filter))
    is_wide = max(len(panel.columns) for panel in board.panels) > _MOST_COLUMNS
    is_large = is_wide and len(board.cells()) > _MOST_CELLS
    short = tables.leaders(by_filter, board) if is_large else board
    values = [tables.best_values(by_value, _dates_notes(study, by_value))] if by_value else []
    # A screen has the settings and the meaning of the cycle beside the tables already.
    meanings = (f"The {target} cycle is {TRUE_CYCLES[target]}." for target in targets)
    design = " ".join([*meanings, design_note(study, changes)])
    full, brief = [stating(table, design, False) for table in (board, *values)], [short, *values]
    cautions += _failure_cautions(by_filter)
    glance = _at_a_glance(full[-1 if is_tuned else 0], changes)
    return Answer(title, findings, cautions, full, brief, glance)


def shortened(table: Table, most_rows: int) -> Table:
    """For a screen or a notebook."""
    if all(len(panel.rows) <= most_rows for panel in table.panels):
        return table
    panels = [replace(panel, rows=panel.rows[:most_rows]) for panel in table.panels]
    note = f"Each panel is cut to {most_rows} rows; tables/{table.name}.md has them all."
    return replace(table, panels=panels, notes=[*table.notes, note])


def _at_a_glance(table: Table, changes: dict[str, str]) -> list[Table]:
    """Return the table's values alone, unless even they would fill a screen."""
    if len(table.cells()) > _CELLS_AT_A_GLANCE:
        return []
    ranks = ("the best", tables.LEVEL) if any(cell.rank for cell in table.cells()) else None
    return [replace(without_errors(table), notes=changes_line(changes), ranks=ranks)]


def _dates_notes(study: StudyFolder, contests: list[ScoreContest]) -> list[str]:
    """Return sentences on the dates that the contests' errors cover."""
    notes = []
    fair = [contest.entrants[0] for contest in contests if contest.has_common_dates]
    every = (score for c in contests if c.has_common_dates for score in c.entrants)
    dated: list[Any] = [score.dates for score in every if isinstance(score.dates, tuple)]
    spans = list(dict.fromkeys(dates_in_words(study, ends) for ends in dated))
    if len(spans) == 1:
        notes.append(f"Every filter is scored on {spans[0]}.")
    elif spans:
        which = "; or ".join(spans) if len(spans) <= _MOST_SPANS else "those that all of them cover"
        notes.append(f"Values that compete are scored on the same dates: {which}.")
    if any(score.dates == REAL_TIME for score in fair):
        notes.append("In real time, errors are scored at the last date of each of a few vintages.")
    if len(fair) < len(contests):
        notes.append("Values that may cover different dates cannot be compared, and have no mark.")
    return notes


def _failure_cautions(contests: list[ScoreContest]) -> Iterator[str]:
    shares: dict[str, float] = {}
    for score in (score for contest in contests for score in contest.ranked):
        failed, used = score.record["n_failed"], score.record["n"]
        shares[score.name] = max(shares.get(score.name, 0), failed / (failed + used))
    for label, share in shares.items():
        if share:
            yield (
                f"{label} failed in up to {100 * share:.2g}% of a process's replications, and is "
                "scored on the rest."
            )
