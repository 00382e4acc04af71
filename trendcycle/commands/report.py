"""`trendcycle report`."""

from dataclasses import dataclass
from pathlib import Path

from trendcycle.commands.arguments import Arguments
from trendcycle.commands.console import progress
from trendcycle.commands.load import load
from trendcycle.commands.study_page import study_page
from trendcycle.core.files import write_file
from trendcycle.core.settings import Settings
from trendcycle.report.html import to_html
from trendcycle.report.save import save
from trendcycle.report.terminal import say
from trendcycle.runners.config import configure
from trendcycle.runners.engine import config_text
from trendcycle.runners.folder import REPORT
from trendcycle.runners.overrides import parse
from trendcycle.runners.result import Result


@dataclass(frozen=True)
class Options(Settings):
    config_dir: str | None


def main(arguments: Arguments) -> None:
    options = Options.from_config(configure("report", parse(arguments.overrides)))
    if arguments.show_config:
        print(config_text(options.as_config()), end="")
        return
    stored = load(arguments.subject)
    with progress("Drawing"):
        page, charts = (
            study_page(stored, options.config_dir) if isinstance(stored, Result) else stored._page()
        )
        folder = Path(arguments.subject).expanduser()
        save(charts, folder)
        write_file(folder / REPORT, to_html(page))
    for finding in page.findings:
        say(finding)
    say(f"\nThe page is {folder / REPORT}; its figures are in {folder / 'figures'}")
