"""`trendcycle moments`."""

from dataclasses import replace

from trendcycle.api.moments import MomentsOptions, tabulate
from trendcycle.cli.arguments import Arguments
from trendcycle.cli.observed import command_config, say_answer, say_written
from trendcycle.report.formats.terminal import show


def main(arguments: Arguments) -> None:
    config = command_config("moments", MomentsOptions, arguments)
    if config is None:
        return
    filtered, _, table, written = tabulate(arguments.subject, config)
    show([replace(table, notes=[note for note in table.notes if not note.startswith("Caution:")])])
    say_answer([], filtered.cautions)
    if written:
        say_written(written, "moments")
