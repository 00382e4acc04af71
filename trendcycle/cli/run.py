"""`trendcycle run`."""

from trendcycle.api.study import prepare, run_study
from trendcycle.cli.arguments import Arguments
from trendcycle.cli.run_screen import show_study
from trendcycle.compose.overrides import parse
from trendcycle.compose.record import repeatable_config, study_record
from trendcycle.compose.text import config_text
from trendcycle.core.errors import SettingError, TrendcycleError


def main(arguments: Arguments) -> None:
    overrides = parse(arguments.overrides)
    if overrides.sweep and not arguments.multirun:
        key = next(iter(overrides.sweep))
        raise SettingError(key, f"has several values; add -m to sweep, or write '{key}=[a,b]'")
    if arguments.show_config:
        plan, execution = prepare(overrides)
        config = repeatable_config(study_record(plan.points, plan.studies))
        print(config_text(config | execution.as_config()), end="")
        return
    output = run_study(overrides, arguments.command_line)
    show_study(output)
    result = output.result
    usable = set(result.summary["filter"][result.summary["n"] > 0])
    for row in result.failures.drop_duplicates("filter").itertuples():
        if row.filter not in usable:
            raise TrendcycleError(f"{row.filter} failed in every replication: {row.reason}")
