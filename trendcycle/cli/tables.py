"""`trendcycle tables`."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from trendcycle.api.study import run_study
from trendcycle.cli.arguments import Arguments
from trendcycle.compose.merge import configure
from trendcycle.compose.overrides import Overrides, parse
from trendcycle.compose.study import check_n_jobs
from trendcycle.compose.text import config_text
from trendcycle.core.errors import SettingError, suggest
from trendcycle.core.settings import Settings
from trendcycle.files.own_files import OwnFiles
from trendcycle.papers.build import PAPERS, build_paper, stored_exhibits
from trendcycle.papers.page import papers_page
from trendcycle.papers.verdict import comparison
from trendcycle.report.formats.html import to_html
from trendcycle.report.formats.terminal import say
from trendcycle.report.table import Table
from trendcycle.report.verdicts import tally
from trendcycle.store.folder import COMPARISON, REPORT, refuse_result_folder
from trendcycle.store.parquet import parquet_bytes
from trendcycle.store.study_folder import StudyFolder


@dataclass(frozen=True)
class TablesOptions(Settings):
    papers: tuple[str, ...]
    data_dir: str | None
    out: str
    n_jobs: int

    def check(self) -> None:
        for paper in self.papers:
            if paper not in PAPERS:
                raise SettingError("papers", f"there is no {paper}; {suggest(paper, PAPERS)}")
        check_n_jobs(self, self.n_jobs)
        is_folder = self.data_dir is None or Path(self.data_dir).expanduser().is_dir()
        self.require(is_folder, "data_dir", "be a folder")


@dataclass(frozen=True)
class Sources:
    options: TablesOptions
    scratch: Path

    def series(self, name: str, vintage: str | None = None) -> tuple[pd.Series, str] | None:
        from trendcycle.data.fred import find_series

        folder = self.options.data_dir
        return find_series(name, vintage, Path(folder).expanduser() if folder else None)

    def study(self, experiment: str) -> StudyFolder:
        out, n_jobs = self.scratch / experiment, self.options.n_jobs
        settings = Overrides({"experiment": experiment, "out": out, "n_jobs": n_jobs})
        return run_study(settings, f"trendcycle run experiment={experiment}").result


def main(arguments: Arguments) -> None:
    options = TablesOptions.from_config(configure("tables", parse(arguments.overrides)))
    if arguments.show_config:
        print(config_text(options.as_config()), end="")
        return
    folder = Path(options.out).expanduser()
    refuse_result_folder(folder)
    absent = []
    with TemporaryDirectory() as scratch:
        for paper in options.papers or PAPERS:
            built, lacking = build_paper(paper, Sources(options, Path(scratch)), folder)
            say(f"{PAPERS[paper]}: {tally(built) or 'no table built'}", wrap=True)
            absent += lacking
    exhibits = stored_exhibits(folder)
    tables = [(p, e) for p, found in exhibits.items() for e in found if isinstance(e, Table)]
    page = to_html(papers_page(exhibits))
    written = OwnFiles(folder).write({COMPARISON: parquet_bytes(comparison(tables)), REPORT: page})
    if absent:
        say(
            f"\nLeft as they were, for want of data: {', '.join(absent)}.\nTo download the data: "
            "`make data` or `trendcycle data`. To use your own copies: data_dir=DIR.",
            wrap=True,
        )
    say(f"\nTables and figures are in {folder}, and on one page in {written[REPORT]}")
