"""What `trendcycle run` prints of a finished study."""

import shlex
from collections.abc import Iterator
from dataclasses import replace

from trendcycle.api.study_output import StudyOutput
from trendcycle.report.formats.terminal import say, show
from trendcycle.report.records import swept_keys
from trendcycle.report.summary_tables import TRUE_CYCLE_IS, heading_key, short_headings
from trendcycle.report.table import Table
from trendcycle.report.table_forms import changes_line
from trendcycle.report.verdicts import tally
from trendcycle.scoreboard.answer import shortened

_MOST_ROWS = 40


def show_study(output: StudyOutput) -> None:
    _show_details(output)
    _show_answer(output)


def _show_details(output: StudyOutput) -> None:
    # A sweep's tables would only repeat its answer at length.
    is_answered_sweep = swept_keys(output.result.summary) and output.answer.tables
    tables = [] if is_answered_sweep else [table for table in output.tables if not table.detail]
    show(_without_repeated_notes([*tables, *output.differences, *output.failures]))
    remarks = [f"Note: {note}" for note in output.result.notes]
    key = heading_key(
        (panel for table in tables for panel in table.panels), short_headings(output.result.names)
    )
    if any(key in table.notes for table in tables):
        remarks.append(f"Above, {key}")
    if verdicts := tally(output.tables):
        remarks.append(f"Against the paper, in all: {verdicts}.")
    if remarks:
        say("\n".join(["", *remarks]), wrap=True)


def _without_repeated_notes(tables: list[Table]) -> Iterator[Table]:
    """A file must stand alone, but one screen needs each explanation once."""
    seen: set[str] = set()
    for table in tables:
        notes = [n for n in table.notes if n not in seen or n.startswith(TRUE_CYCLE_IS)]
        seen.update(notes)
        yield replace(table, notes=notes)


def _show_answer(output: StudyOutput) -> None:
    answer, manifest = output.answer, output.result.manifest
    show(shortened(table, _MOST_ROWS) for table in answer.short_tables)
    for line in changes_line(output.changes):
        say(f"\n{line}", wrap=True)
    warnings = (f"Warning: {caution}" for caution in answer.cautions)
    say("\n".join(["", *answer.findings, *warnings, ""]), wrap=True)
    folder = str(output.result.shown_path)
    reused = f", {share:.0%} from stored blocks" if (share := manifest["share_reused"]) else ""
    say(f"For a page with figures, run: trendcycle report {shlex.quote(folder)}")
    say(f"Done in {manifest['seconds']:.1f} s{reused}. All results are in {folder}")
