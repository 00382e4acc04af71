"""`trendcycle revisions`."""

from trendcycle.api.revisions import RevisionsOptions, compare_and_write
from trendcycle.cli.arguments import Arguments
from trendcycle.cli.observed import command_config, say_answer, say_written
from trendcycle.report.formats.terminal import say, show


def main(arguments: Arguments) -> None:
    config = command_config("revisions", RevisionsOptions, arguments)
    if config is None:
        return
    _, answer = compare_and_write(arguments.subject, config, False, say)
    say_answer(answer.findings, [*answer.final.cautions, *answer.cautions])
    show([answer.table])
    say("\n".join(["", *answer.final.method_notes()]))
    for note in (*answer.final.trouble_notes(), *answer.troubles):
        say(note, error=True)
    say_written(answer.written, answer.table.name)
