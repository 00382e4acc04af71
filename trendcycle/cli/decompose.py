"""`trendcycle decompose`."""

from trendcycle.api.decompose import DecomposeOptions, decompose_and_write
from trendcycle.cli.arguments import Arguments
from trendcycle.cli.observed import command_config, say_answer, say_written
from trendcycle.observed.exhibits import decomposition_tables, latest_gaps
from trendcycle.report.formats.terminal import say, show


def main(arguments: Arguments) -> None:
    config = command_config("decompose", DecomposeOptions, arguments)
    if config is None:
        return
    _, filtered, outlook, written = decompose_and_write(arguments.subject, config, False, say)
    say_answer(latest_gaps(filtered), filtered.cautions)
    show(decomposition_tables(filtered, outlook))
    say("\n".join(["", *filtered.method_notes()]))
    for note in filtered.trouble_notes():
        say(note, error=True)
    say_written(written, "cycles")
