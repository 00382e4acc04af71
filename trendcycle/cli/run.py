"""`trendcycle run`."""

from trendcycle.api.study import prepare, run_study
from trendcycle.cli.arguments import Arguments
from trendcycle.compose.overrides import config_text, parse
from trendcycle.core.errors import SettingError, TrendcycleError
from trendcycle.runners.engine import plan_config


def main(arguments: Arguments) -> None:
    overrides = parse(arguments.overrides)
    if overrides.sweep and not arguments.multirun:
        key = next(iter(overrides.sweep))
        raise SettingError(key, f"has several values; add -m to sweep, or write '{key}=[a,b]'")
    if arguments.show_config:
        plan, execution = prepare(overrides)
        print(config_text(plan_config(plan) | execution.as_config()), end="")
        return
    output = run_study(overrides, arguments.command_line)
    # Only now, since it imports pandas.
    from trendcycle.cli.run_screen import show_study

    show_study(output)
    result = output.result
    usable = set(result.summary["filter"][result.summary["n"] > 0])
    for row in result.failures.drop_duplicates("filter").itertuples():
        if row.filter not in usable:
            raise TrendcycleError(f"{row.filter} failed in every replication: {row.reason}")
