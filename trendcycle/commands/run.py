"""`trendcycle run` and `trendcycle.run`."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from trendcycle.commands.arguments import Arguments
from trendcycle.commands.console import progress
from trendcycle.core.errors import SettingError, TrendcycleError
from trendcycle.papers.layouts import comparison, study_tables
from trendcycle.report.grid import tally
from trendcycle.report.save import save
from trendcycle.report.summary_tables import failure_table, summary_tables, swept_keys
from trendcycle.report.table import Table
from trendcycle.report.terminal import say, show
from trendcycle.runners.config import configure_sweep
from trendcycle.runners.engine import config_text, execute, plan_config
from trendcycle.runners.folder import COMPARISON, DIFFERENCES
from trendcycle.runners.overrides import Overrides, as_text, parse
from trendcycle.runners.plan import Plan, make_plan
from trendcycle.runners.result import Result, check_baseline, write_frame
from trendcycle.runners.study import EXECUTION_KEYS, Execution


@dataclass(frozen=True)
class Finished:
    result: Result
    tables: list[Table]
    differences: list[Table]
    failures: list[Table]


def run(
    *overrides: str, sweep: Mapping[str, Iterable[Any]] | None = None, **settings: Any
) -> Result:
    """Run a study, or finish or extend a stored one, and return its result.

    Settings are those of `trendcycle run --help`, as keywords or as override strings. `dgp`,
    `filters` and `metrics` take a name, your own function, a list of these, or a mapping from
    labels to functions or settings. `sweep` maps keys to the values to run.

        run(dgp="clark", filters={"hp": {"lamb": 6400}, "mine": my_filter})
        run("filters.hp.lamb=6400", sweep={"n_obs": [100, 289]})
    """
    given = parse(overrides)
    given.values |= settings
    for key, values in (sweep or {}).items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise SettingError(key, "give the values to sweep as a list")
        given.add_sweep(key, values)
    finished = carry_out(given, command_line(["run"], given))
    if finished.failures:
        say(
            f"Some replications failed or warned; see .failures ({finished.result.path})",
            error=True,
        )
    return finished.result


def prepare(overrides: Overrides) -> tuple[Plan, Execution]:
    cells = configure_sweep("run", overrides)
    plan = make_plan(cells)
    execution = Execution.from_config({key: cells[0].config[key] for key in EXECUTION_KEYS})
    if execution.baseline is not None:
        check_baseline(execution.baseline, [layout.filter for layout in plan.layouts.values()])
    return plan, execution


def carry_out(overrides: Overrides, command: str) -> Finished:
    plan, execution = prepare(overrides)
    with progress() as bar, execute(plan, execution, bar, command) as result:
        folder, tables = result.path, study_tables(result)
        paper = result.config["experiment"]
        write_frame(folder / COMPARISON, comparison((paper, table) for table in tables))
        differences = []
        if execution.baseline is not None:
            paired = result.differences(execution.baseline)
            write_frame(folder / DIFFERENCES, paired)
            about = f": paired differences from {execution.baseline}"
            differences = summary_tables(paired, "differences", about)
        failures = [] if result.failures.empty else [failure_table(result.failures)]
        save([*tables, *differences, *failures], folder)
    return Finished(result, tables, differences, failures)


def command_line(start: list[str], overrides: Overrides) -> str:
    """The shell command for settings that were given in Python."""
    words = [f"{key}={as_text(value)}" for key, value in overrides.values.items()]
    words += [f"{key}={','.join(map(as_text, values))}" for key, values in overrides.sweep.items()]
    return shlex.join(["trendcycle", *start, *(["-m"] if overrides.sweep else []), *words])


def main(arguments: Arguments) -> None:
    overrides = parse(arguments.overrides)
    if overrides.sweep and not arguments.multirun:
        key = next(iter(overrides.sweep))
        raise SettingError(key, f"has several values; add -m to sweep, or write '{key}=[a,b]'")
    if arguments.show_config:
        plan, execution = prepare(overrides)
        print(config_text(plan_config(plan) | execution.as_config()), end="")
        return
    finished = carry_out(overrides, arguments.command_line)
    result = finished.result
    if swept_keys(result.summary):
        # A table per metric would fill many screens.
        metrics = list(result.summary["metric"])
        headline = "rmse_cycle" if "rmse_cycle" in metrics else metrics[0]
        show(summary_tables(result.summary, metric=headline))
    else:
        show(table for table in finished.tables if not table.detail)
    show([*finished.differences, *finished.failures])
    say("")
    for note in result.notes:
        say(f"Note: {note}")
    if verdicts := tally(finished.tables):
        say(f"Against the paper, in all: {verdicts}.")
    manifest = result._stored.manifest
    reused = f", {share:.0%} from stored blocks" if (share := manifest["share_reused"]) else ""
    say(f"Done in {manifest['seconds']:.1f} s{reused}. All results are in {result._shown_path}")
    usable = set(result.summary["filter"][result.summary["n"] > 0])
    for row in result.failures.drop_duplicates("filter").itertuples():
        if row.filter not in usable:
            raise TrendcycleError(f"{row.filter} failed in every replication: {row.reason}")
