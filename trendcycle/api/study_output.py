"""Everything that is shown of a study. Each piece is made when it is first needed, and once."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import pandas as pd

from trendcycle.compose.changes import changed_settings
from trendcycle.core.errors import StoreError
from trendcycle.files.own_files import Content, OwnFiles
from trendcycle.papers.registry import study_tables
from trendcycle.papers.verdict import comparison
from trendcycle.report.formats.markdown import to_document
from trendcycle.report.formats.terminal import say
from trendcycle.report.summary_tables import failure_table, summary_tables
from trendcycle.report.table import Table
from trendcycle.report.table_forms import stating
from trendcycle.report.write import exhibit_files
from trendcycle.runners.plan import Job
from trendcycle.scoreboard.answer import CAUTIONS, COMMON_DATES, Answer, study_answer
from trendcycle.scoreboard.checks import common_dates, swapped_filters
from trendcycle.store.folder import COMPARISON, DIFFERENCES
from trendcycle.store.parquet import parquet_bytes, read_frame
from trendcycle.store.study_folder import StudyFolder

MARKDOWN = "report.md"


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
        return [stating(table, self.changes) for table in study_tables(self.result)]

    @cached_property
    def paired(self) -> pd.DataFrame | None:
        """The differences from a baseline, if one was asked for. A run sets them itself."""
        path = self.result.path / DIFFERENCES
        return read_frame(path) if path.exists() else None

    @cached_property
    def differences(self) -> list[Table]:
        if self.paired is None or self.paired.empty:
            return []
        about = f": paired differences from {self.paired['baseline'].iloc[0]}"
        tables = summary_tables(self.paired, "differences", about)
        return [stating(table, self.changes) for table in tables]

    @cached_property
    def failures(self) -> list[Table]:
        return [] if self.result.failures.empty else [failure_table(self.result.failures)]

    @property
    def all_tables(self) -> list[Table]:
        return [*self.answer.tables, *self.tables, *self.differences, *self.failures]

    def save(self) -> None:
        """Write the tables, the comparison with the paper and the Markdown report."""
        files, paper = exhibit_files(self.all_tables), self.result.config["experiment"]
        files[COMPARISON] = parquet_bytes(comparison((paper, table) for table in self.tables))
        if self.paired is not None:
            files[DIFFERENCES] = parquet_bytes(self.paired)
        own = OwnFiles(self.result.path)
        try:
            own.check([MARKDOWN])
            files[MARKDOWN] = self._markdown(files)
        except StoreError:
            # An earlier release left this name free, and its folders must still run.
            say(f"Kept your {own.folder / MARKDOWN}, and wrote no report of that name.", error=True)
        own.write(files)

    def _markdown(self, files: Mapping[str, Content]) -> str:
        answer = self.answer
        cautions = (f"Warning: {caution}" for caution in answer.cautions)
        notes = (f"Note: {note}" for note in self.result.notes)
        tables = (str(files[f"tables/{t.name}.md"]) for t in self.all_tables if not t.detail)
        return to_document(answer.title, [*answer.findings, *cautions, *notes], tables)


def finish(study: StudyFolder, jobs: Sequence[Job], baseline: str | None) -> StudyOutput:
    """Check a study that has just run, and add its tables to its folder."""
    study.manifest[CAUTIONS] = swapped_filters(study, jobs)
    study.manifest[COMMON_DATES] = common_dates(jobs)
    output = StudyOutput(study)
    output.paired = study.differences(baseline) if baseline else None
    output.save()
    return output
