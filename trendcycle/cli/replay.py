"""`trendcycle replay`."""

from dataclasses import dataclass
from pathlib import Path

from trendcycle.api.replay import replay
from trendcycle.cli.arguments import Arguments
from trendcycle.compose.hydra_loader import command_defaults
from trendcycle.compose.overrides import parse
from trendcycle.compose.text import config_text
from trendcycle.core.errors import SettingError
from trendcycle.core.settings import Settings
from trendcycle.files.own_files import Content, OwnFiles
from trendcycle.report.formats.terminal import say, show
from trendcycle.report.progress import progress
from trendcycle.report.replication import replication_chart, replication_table
from trendcycle.store.study_folder import load_study


@dataclass(frozen=True)
class ReplayOptions(Settings):
    replication: int
    dgp: str | None
    out: str | None
    config_dir: str | None


def main(arguments: Arguments) -> None:
    overrides = parse(arguments.overrides)
    for key in overrides.sweep:
        raise SettingError(key, "takes one value")
    defaults = command_defaults("replay")
    cell = {key: value for key, value in overrides.values.items() if key not in defaults}
    options = ReplayOptions.from_config(
        {k: overrides.values.get(k, v) for k, v in defaults.items()}
    )
    if arguments.show_config:
        print(config_text(options.as_config() | cell), end="")
        return
    stored = load_study(Path(arguments.subject).expanduser())
    with progress():
        again = replay(stored, options.replication, options.dgp, cell, options.config_dir)
    title = f"Replication {options.replication} of {stored.names.process(again.dgp)}"
    title += "".join(f", {key}={value}" for key, value in cell.items())
    show([replication_table(again.frame, title, stored.names)])
    folder = Path(options.out).expanduser() if options.out else stored.shown_path / "replay"
    place = f"_cell{again.cell}" if cell else ""
    stem = f"{again.dgp}{place}_{options.replication}"
    files: dict[str, Content] = {
        f"{stem}.csv": again.frame.to_csv(index=False),
        f"{stem}.png": replication_chart(again.frame, title, stored.names).render("png"),
    }
    table, plot = OwnFiles(folder).write(files).values()
    if again.code_changed:
        say("Note: the code has changed since the run, so this may differ from what was scored.")
    say(f"\nEvery date is in {table} and the plot in {plot}")
