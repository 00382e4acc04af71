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
    made = tabulate(arguments.subject, config)
    notes = [note for note in made.table.notes if not note.startswith("Caution:")]
    show([replace(made.table, notes=notes)])
    say_answer(made.findings, [*made.filtered.cautions, *made.cautions])
    if made.written:
        say_written(list(made.written), "moments")
