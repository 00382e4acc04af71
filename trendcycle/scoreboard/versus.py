"""Two studies side by side: how their settings differ, and what that does to the errors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product, starmap

from trendcycle.compose.changes import all_settings
from trendcycle.metrics.ranking import LOSSES, STANDARD_ERRORS, beats, difference
from trendcycle.report.names import process_name
from trendcycle.report.records import Record, estimate_cell, point_label
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.table_forms import ERRORS_NOTE
from trendcycle.report.text_layout import number
from trendcycle.report.words import joined
from trendcycle.scoreboard.scores import (
    Score,
    filter_contests,
    groups,
    study_scores,
)
from trendcycle.scoreboard.tables import board_title
from trendcycle.store.study_folder import StudyFolder

_CLEAR = "*"
_UNEQUAL = "not compared"
_LONGEST_VALUES = 50


@dataclass(frozen=True)
class Change:
    """One filter's error on one process, in A and in B."""

    a: Score
    b: Score

    @property
    def gap(self) -> float:
        return self.b.value - self.a.value

    @property
    def has_common_dates(self) -> bool:
        return self.a.dates == self.b.dates

    @cached_property
    def is_clear(self) -> bool:
        return beats(self.a, self.b) if self.gap > 0 else beats(self.b, self.a)

    @property
    def name(self) -> str:
        point = _point(self.a) | _point(self.b)
        words = (process_name(self.a.record), self.a.name, point_label(point, point))
        return ", ".join(filter(None, words))


def versus(a: StudyFolder, b: StudyFolder) -> tuple[list[str], list[Table]]:
    """The findings and the tables. There is no table of errors if they share none."""
    ours, theirs = study_scores(a), study_scores(b)
    changes = _changes(a, b)
    settings = _settings_table(a, b)
    findings = [f"A is {a.shown_path} and B is {b.shown_path}."]
    if not settings.panels:
        findings.append("Their settings are the same.")
    if changes:
        findings += [*_movement(changes), *_new_winners(ours, theirs)]
    else:
        findings.append("They score no filter on the same process, so each has its own scoreboard.")
    return findings, [table for table in (settings, _errors_table(changes)) if table.panels]


def _point(score: Score) -> Record:
    return score.conditions | score.setting


def _agree(first: Record, second: Record) -> bool:
    return all(second.get(key, value) == value for key, value in first.items())


def _same_case(first: Score, second: Score) -> bool:
    is_alike = (first.board, first.record["dgp"]) == (second.board, second.record["dgp"])
    return is_alike and _agree(first.conditions, second.conditions)


def _changes(a: StudyFolder, b: StudyFolder) -> list[Change]:
    """Pair the studies' errors: those of the summaries, or others that cover the same dates."""

    def place(score: Score) -> tuple[object, ...]:
        return score.board, score.record["dgp"], score.label

    def versions(study: StudyFolder) -> Iterator[tuple[Score, ...]]:
        common = {(place(s), repr(_point(s))): s for s in study_scores(study)}
        for own in study_scores(study, on_common_dates=False):
            yield own, common.get((place(own), repr(_point(own))), own)

    by_place = {place(found[0][0]): found for found in groups(versions(b), lambda v: place(v[0]))}
    changes = []
    for ours in versions(a):
        for theirs in by_place.get(place(ours[0]), []):
            is_scored = not math.isnan(ours[0].value + theirs[0].value)
            if is_scored and _agree(_point(ours[0]), _point(theirs[0])):
                pairs = list(starmap(Change, product(ours, theirs)))
                changes.append(next((pair for pair in pairs if pair.has_common_dates), pairs[0]))
    return changes


def _settings_table(a: StudyFolder, b: StudyFolder) -> Table:
    ours = all_settings(a.manifest, also=all_settings(b.manifest))
    theirs = all_settings(b.manifest, also=ours)
    # The settings of an entry that only one study has are not a difference of their own.
    differing = [key for key in ours if key in theirs and ours[key] != theirs[key]]
    notes, rows = [], []
    for key in differing:
        first, second = ours[key], theirs[key]
        if len(first + second) > _LONGEST_VALUES:
            notes.append(f"{key} is {first} in A, and {second} in B.")
            first = second = "see below"
        rows.append(Row(key, [Cell(text=first), Cell(text=second)]))
    panels = [Panel("", ["A", "B"], rows)] if rows else []
    return Table("settings", "Settings that differ", panels, notes)


def _errors_table(changes: list[Change]) -> Table:
    def row(change: Change) -> Row:
        cells = [estimate_cell(change.a.record), estimate_cell(change.b.record)]
        text = f"{_CLEAR} {number(change.gap, cells[0].spec)}" if change.is_clear else ""
        error = difference(change.b, change.a)[1]
        gap = Cell(change.gap, error, cells[0].spec, text=text, strong=change.is_clear)
        return Row(change.name, [*cells, gap if change.has_common_dates else Cell(text=_UNEQUAL)])

    panels = [
        Panel(board_title(board[0].a.record), ["A", "B", "B - A"], list(map(row, board)))
        for board in groups(changes, lambda change: change.a.board)
    ]
    loss = " and ".join(dict.fromkeys(LOSSES[change.a.board[0]] for change in changes))
    note = (
        f"{_CLEAR} marks a difference beyond {STANDARD_ERRORS:g} standard errors, which allow for "
        f"shocks that the studies share. {ERRORS_NOTE}"
    )
    if len({change.a.dates for change in changes if change.a.board[0] != "rmse_real_time"}) > 1:
        note += " Rows cover different dates, so rank the filters by each study's scoreboard."
    return Table("errors", f"{loss} of the estimated cycle", panels, [note])


def _movement(changes: list[Change]) -> Iterator[str]:
    if comparable := [change for change in changes if change.has_common_dates]:
        yield _count_of_changes(comparable)
    unequal = [change for change in changes if not change.has_common_dates]
    # A loss whose dates were not recorded has a text in their place.
    unknown = [c for c in unequal if isinstance(c.a.dates, str) or isinstance(c.b.dates, str)]
    if unknown:
        yield (
            f"An earlier release did not record the dates on which it scored {_names(unknown)}, so "
            "those errors are not compared. Run that study again."
        )
    if different := [change for change in unequal if change not in unknown]:
        yield (
            f"A and B score {_names(different)} on different dates, so those errors are not "
            "compared. Give both studies the same skip_first and skip_last, large enough to leave "
            "out any dates that a filter lacks."
        )


def _names(changes: list[Change]) -> str:
    return joined(list(dict.fromkeys(f"({change.name})" for change in changes)), most=3)


def _count_of_changes(changes: list[Change]) -> str:
    clear = [change for change in changes if change.is_clear]
    if not clear:
        return "No error that they share differs by more than Monte Carlo error."
    lower = sum(change.gap < 0 for change in clear)
    largest = max(clear, key=lambda c: abs(c.gap) / max(c.a.value, c.b.value))
    before, after = (number(s.value, estimate_cell(s.record).spec) for s in (largest.a, largest.b))
    return (
        f"Of the {len(changes)} errors that they share, B's is lower in {lower}, higher in "
        f"{len(clear) - lower} and within Monte Carlo error in {len(changes) - len(clear)}. The "
        f"largest change is from {before} to {after} ({largest.name}, "
        f"{board_title(largest.a.record).lower()})."
    )


def _new_winners(ours: list[Score], theirs: list[Score]) -> list[str]:
    before = [contest.best for contest in filter_contests(ours) if contest.best]
    after = [contest for contest in filter_contests(theirs) if contest.best]
    pairs = [(old, new) for old in before for new in after if _same_case(old, new.ranked[0])]
    moved = []
    for old, contest in pairs:
        if (new := contest.ranked[0]).label != old.label:
            is_level = old.label in [score.label for score in contest.level]
            doubt = ", within Monte Carlo error" if is_level else ""
            where = f"{new.case} {board_title(new.record).lower()}"
            moved.append(f"from {old.name} to {new.name} on {where}{doubt}")
    if not moved:
        return ["The best filter is the same in both."] if pairs else []
    return [f"The best filter changes {joined(moved, most=4)}."]
