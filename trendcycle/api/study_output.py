"""Everything that is shown of a study. Each piece is made when it is first needed, and once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import pandas as pd

from trendcycle.compose.changes import changed_settings
from trendcycle.compose.record import repeatable_config
from trendcycle.compose.text import config_text
from trendcycle.files.own_files import Content
from trendcycle.papers.registry import study_tables
from trendcycle.papers.verdict import comparison
from trendcycle.report.formats.markdown import to_document
from trendcycle.report.summary_tables import (
    failure_table,
    heading_key,
    short_headings,
    summary_tables,
)
from trendcycle.report.table import Table
from trendcycle.report.table_forms import changes_line, stating
from trendcycle.report.write import exhibit_files
from trendcycle.runners.plan import Job
from trendcycle.scoreboard.answer import CAUTIONS, Answer, study_answer
from trendcycle.scoreboard.checks import repeated_draws, swapped_filters, unrandom_processes
from trendcycle.scoreboard.design import band_level_note, design_note, own_dates_note
from trendcycle.store.folder import COMPARISON, CONFIG, DIFFERENCES
from trendcycle.store.parquet import parquet_bytes
from trendcycle.store.result_files import publish
from trendcycle.store.study_folder import StudyFolder

MARKDOWN = "report.md"
_OWN_DATES = (
    "Each filter is scored on its own dates here; the scoreboard ranks them on common ones."
)


class StudyOutput:
    def __init__(self, result: StudyFolder) -> None:
        self.result = result

    @cached_property
    def changes(self) -> dict[str, str]:
        return changed_settings(self.result.manifest)

    @cached_property
    def answer(self) -> Answer:
        return study_answer(self.result, self.changes)

    @cached_property
    def tables(self) -> list[Table]:
        return list(map(self._with_design, study_tables(self.result)))

    @cached_property
    def paired(self) -> pd.DataFrame | None:
        """Return the differences from a baseline, if one was asked for."""
        files = self.result.files
        return files.frame(DIFFERENCES) if DIFFERENCES in files.contents else None

    @cached_property
    def differences(self) -> list[Table]:
        if self.paired is None or self.paired.empty:
            return []
        names = self.result.names
        about = f": paired differences from {names.filter(self.paired['baseline'].iloc[0])}"
        tables = summary_tables(names.added_to(self.paired), "differences", about)
        if self.result.common_layouts:
            tables = [replace(table, notes=[*table.notes, _OWN_DATES]) for table in tables]
        return list(map(self._with_design, tables))

    def _with_design(self, table: Table) -> Table:
        study = self.result
        short = short_headings(study.names)
        headings = short if heading_key(table.panels, short) in table.notes else {}
        design = [design_note(study, self.changes, table.processes)]
        if table.mentions(r"MSE|Corr\. of|Coverage"):
            design.append(own_dates_note(study, table.processes, headings))
        if table.mentions("Coverage|of the band"):
            design.append(band_level_note(study))
        return stating(table, " ".join(filter(None, design)), bool(changes_line(self.changes)))

    @cached_property
    def failures(self) -> list[Table]:
        return [] if self.result.failures.empty else [failure_table(self.result.failures)]

    @property
    def all_tables(self) -> list[Table]:
        return [*self.answer.tables, *self.tables, *self.differences, *self.failures]

    def save(self) -> None:
        """Write the result with its tables, its comparison with the paper and its Markdown."""
        study, paper = self.result, self.result.config["experiment"]
        compared = comparison((paper, table) for table in self.tables)
        study.files.contents[COMPARISON] = parquet_bytes(compared)
        files = exhibit_files(self.all_tables)
        files[MARKDOWN] = self._markdown(files)
        files[CONFIG] = config_text(repeatable_config(study.manifest))
        publish(study.shown_path, study.manifest, {**study.files.contents, **files})

    def _markdown(self, files: Mapping[str, Content]) -> str:
        answer = self.answer
        cautions = (f"Warning: {caution}" for caution in answer.cautions)
        notes = (f"Note: {note}" for note in self.result.notes)
        tables = (str(files[f"tables/{t.name}.md"]) for t in self.all_tables if not t.detail)
        return to_document(
            answer.title, [*answer.findings, *cautions, *notes, *changes_line(self.changes)], tables
        )


def finish(study: StudyFolder, jobs: Sequence[Job], baseline: str | None) -> StudyOutput:
    """Check a study that has just run, and make it its folder's result."""
    study.manifest[CAUTIONS] = [
        *unrandom_processes(jobs),
        *repeated_draws(study, jobs),
        *swapped_filters(study, jobs),
    ]
    if baseline:
        study.files.contents[DIFFERENCES] = parquet_bytes(study.differences(baseline))
    output = StudyOutput(study)
    output.save()
    return output
