"""`trendcycle report`."""

from dataclasses import dataclass
from pathlib import Path

from trendcycle.api.study_output import StudyOutput
from trendcycle.api.study_report import names_a_page, study_page, versus_page, write_page
from trendcycle.cli.arguments import Arguments
from trendcycle.compose.merge import configure
from trendcycle.compose.overrides import parse
from trendcycle.compose.text import config_text
from trendcycle.core.errors import TrendcycleError
from trendcycle.core.settings import Settings
from trendcycle.report.formats.terminal import say, show
from trendcycle.report.progress import progress
from trendcycle.scoreboard.versus import versus
from trendcycle.store.folder import finished_manifest
from trendcycle.store.study_folder import load_study


@dataclass(frozen=True)
class ReportOptions(Settings):
    out: str | None
    config_dir: str | None

    def check(self) -> None:
        self.require(self.out != "", "out", "name a folder or an .html file")


def main(arguments: Arguments) -> None:
    # A folder's name may hold an equals sign too.
    others = [word for word in arguments.overrides if "=" not in word or Path(word).is_dir()]
    settings = [word for word in arguments.overrides if word not in others]
    options = ReportOptions.from_config(configure("report", parse(settings)))
    folders = [Path(word).expanduser() for word in (arguments.subject, *others)]
    if arguments.show_config:
        print(config_text(options.as_config()), end="")
    elif len(folders) == 1:
        _report(folders[0], options)
    elif len(folders) == 2:
        _compare(folders[0], folders[1], options)
    else:
        raise TrendcycleError(f"report takes one folder, or two to compare; got {len(folders)}")


def _report(folder: Path, options: ReportOptions) -> None:
    manifest, out = finished_manifest(folder), Path(options.out or folder).expanduser()
    with progress("Drawing"):
        if manifest.get("kind") == "recommendation":
            # Imported here, as a study needs none of it.
            from trendcycle.advice.stored import StoredAdvice

            page, charts = StoredAdvice.load(folder, manifest).page()
        else:
            page, charts = study_page(StudyOutput(load_study(folder)), options.config_dir)
        path = write_page(page, charts, out)
    say("\n".join([*page.findings, *(f"Warning: {text}" for text in page.cautions)]), wrap=True)
    figures = f"; its figures are in {out / 'figures'}" if not names_a_page(out) else ""
    say(f"\nThe page is {path}{figures}")


def _compare(first: Path, second: Path, options: ReportOptions) -> None:
    a, b = (StudyOutput(load_study(folder)) for folder in (first, second))
    findings, tables = versus(a.result, b.result)
    shares_errors = any(table.name == "errors" for table in tables)
    out = Path(options.out).expanduser() if options.out else second
    if not names_a_page(out):
        out /= f"versus_{a.result.path.name}.html"
    with progress("Drawing"):
        path = write_page(versus_page(a, b, findings, tables), [], out)
    show(tables if shares_errors else [*tables, *a.answer.short_tables, *b.answer.short_tables])
    say("\n".join(["", *findings]), wrap=True)
    say(f"\nThe page is {path}")
