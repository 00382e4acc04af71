"""What the commands on a user's own series share."""

from pathlib import Path

from trendcycle.api.keywords import filters_config, shown_config
from trendcycle.cli.arguments import Arguments
from trendcycle.compose.merge import Config
from trendcycle.compose.overrides import parse
from trendcycle.compose.text import config_text
from trendcycle.observed.filtered import FilterOptions, own_options
from trendcycle.report.formats.terminal import say
from trendcycle.report.words import joined


def command_config(command: str, kind: type[FilterOptions], arguments: Arguments) -> Config | None:
    """None if `--cfg job` asked only to see it."""
    config = filters_config(command, parse(arguments.overrides))
    own_options(kind, config)
    if arguments.show_config:
        print(config_text(shown_config(config)), end="")
        return None
    return config


def say_answer(findings: list[str], cautions: list[str]) -> None:
    if findings:
        say("\n".join(["", *findings]), wrap=True)
    for caution in cautions:
        # Unwrapped, so that a setting in it can be copied whole.
        say(f"\nCaution: {caution}")


def say_written(written: list[Path], stem: str) -> None:
    """Name the files that were written, or else say how to get them."""
    if written:
        say(f"\nWrote {joined(list(map(str, written)))}")
    else:
        say(f"\nFor every date, add out={stem}.csv; for a figure, plot={stem}.png")
