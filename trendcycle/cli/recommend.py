"""`trendcycle recommend`."""

from trendcycle.advice.make import RecommendOptions, make_recommendation
from trendcycle.advice.stored import CYCLE_CSV
from trendcycle.api.keywords import shown_config
from trendcycle.api.recommend import read_request
from trendcycle.cli.arguments import Arguments
from trendcycle.compose.merge import configure
from trendcycle.compose.overrides import parse
from trendcycle.compose.text import config_text
from trendcycle.observed.filtered import own_options
from trendcycle.report.formats.terminal import say, show
from trendcycle.store.folder import REPORT


def main(arguments: Arguments) -> None:
    config = configure("recommend", parse(arguments.overrides))
    own_options(RecommendOptions, config)
    if arguments.show_config:
        print(config_text(shown_config(config)), end="")
        return
    request = read_request(arguments.subject, config, config["indicator"], arguments.command_line)
    say(f"{request.dataset.description}.")
    stored, folder, file = make_recommendation(request, always_save=True)
    for paragraph in stored.paragraphs():
        say(f"\n{paragraph}", wrap=True)
    show(table for table in stored.view.tables() if not table.detail)
    say(f"\nThe page is {folder / REPORT}, and the gap at each date is in {folder / CYCLE_CSV}")
    if file:
        say(f"Wrote {file}")
    for purpose, command in stored.manifest["next_steps"]:
        say(f"\n{purpose}:\n  {command}")
