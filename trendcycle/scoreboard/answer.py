"""What a study found. The terminal, the report, the Markdown and a notebook all show this."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from trendcycle.report.records import swept_keys
from trendcycle.report.table import Row, Table
from trendcycle.report.table_forms import CHANGED, stating
from trendcycle.scoreboard import sentences, tables
from trendcycle.scoreboard.scores import ScoreContest, filter_contests, study_scores, value_contests
from trendcycle.store.study_folder import StudyFolder

# An entry of the manifest that a run adds for the answer's sake; older folders lack it.
CAUTIONS = "cautions"
_MOST_COLUMNS = 8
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
    kind = "Sweep" if len(study.points) > 1 or swept_keys(study.summary) else "Study"
    title = f"{kind}: {study.config['experiment']}"
    cautions = [*study.manifest.get(CAUTIONS, []), *study.cautions]
    if not (scores := study_scores(study)):
        return Answer(title, [_UNRANKED], cautions, [], [], [])
    by_filter, by_value = filter_contests(scores), value_contests(scores)
    # Of a filter's settings the user can take the best; a process's are not theirs to choose.
    is_tuned = any(score.setting for score in scores)
    filters, choices = sentences.winners(by_filter), sentences.best_values(by_value)
    findings = choices + filters if is_tuned else filters + choices
    findings = sentences.merged(findings or sentences.only_filter(by_filter))
    dates = sentences.common_dates(scores)
    findings += dates + sentences.unequal_dates(study, by_filter + by_value)
    findings += sentences.one_family_dominates(study, by_filter)
    findings.append(sentences.true_cycle(study, sorted({score.board[1] for score in scores})))
    board = tables.scoreboard(by_filter, _dates_note(by_filter, dates))
    is_wide = max(len(panel.columns) for panel in board.panels) > _MOST_COLUMNS
    is_large = is_wide and len(board.cells()) > _MOST_CELLS
    short = tables.leaders(by_filter, board) if is_large else board
    values = [tables.best_values(by_value, _dates_note(by_value, dates))] if by_value else []
    full, brief = ([stating(t, changes) for t in (x, *values)] for x in (board, short))
    cautions += _failure_cautions(by_filter)
    return Answer(title, findings, cautions, full, brief, _at_a_glance(full[-1 if is_tuned else 0]))


def shortened(table: Table, most_rows: int) -> Table:
    """For a screen or a notebook."""
    if all(len(panel.rows) <= most_rows for panel in table.panels):
        return table
    panels = [replace(panel, rows=panel.rows[:most_rows]) for panel in table.panels]
    note = f"Each panel is cut to {most_rows} rows; tables/{table.name}.md has them all."
    return replace(table, panels=panels, notes=[*table.notes, note])


def _at_a_glance(table: Table) -> list[Table]:
    """Nothing, if even the values alone would fill a screen."""
    if len(table.cells()) > _CELLS_AT_A_GLANCE:
        return []

    def bare(row: Row) -> Row:
        return Row(row.label, [cell and replace(cell, mcse=None) for cell in row.cells])

    panels = [replace(panel, rows=list(map(bare, panel.rows))) for panel in table.panels]
    marked = any(cell.strong for cell in table.cells())
    notes = (
        [f"{tables.BEST} best; {tables.LEVEL} within Monte Carlo error of it."] if marked else []
    )
    changed = [note for note in table.notes if note.startswith(CHANGED)]
    return [replace(table, panels=panels, notes=[*notes, *changed])]


def _dates_note(contests: list[ScoreContest], common_dates: list[str]) -> list[str]:
    notes = [f"{text} Other tables use all of each filter's own dates." for text in common_dates]
    if not all(contest.has_common_dates for contest in contests):
        notes.append("Values that may cover different dates cannot be compared, and have no mark.")
    return notes


def _failure_cautions(contests: list[ScoreContest]) -> Iterator[str]:
    shares: dict[str, float] = {}
    for score in (score for contest in contests for score in contest.ranked):
        failed, used = score.record["n_failed"], score.record["n"]
        shares[score.label] = max(shares.get(score.label, 0), failed / (failed + used))
    for label, share in shares.items():
        if share:
            yield (
                f"{label} failed in up to {100 * share:.2g}% of a process's replications, and is "
                "scored on the rest."
            )
