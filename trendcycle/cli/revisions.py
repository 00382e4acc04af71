"""`trendcycle revisions`."""

from trendcycle.api.revisions import RevisionsOptions, compare_and_write
from trendcycle.cli.arguments import Arguments
from trendcycle.cli.observed import command_config, say_answer, say_written
from trendcycle.observed.revisions_exhibits import findings, revisions_table
from trendcycle.report.formats.terminal import say, show


def main(arguments: Arguments) -> None:
    config = command_config("revisions", RevisionsOptions, arguments)
    if config is None:
        return
    _, history, written = compare_and_write(arguments.subject, config, False, say)
    say_answer(findings(history), history.final.cautions)
    show([revisions_table(history)])
    say("\n".join(["", *history.final.method_notes()]))
    for note in (*history.final.trouble_notes(), *history.troubles):
        say(note, error=True)
    say_written(written, "revisions")
