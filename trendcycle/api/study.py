"""The steps of a study, which `trendcycle.run` and the command share.

Nothing here imports pandas before the workers have their first tasks.
"""

from typing import TYPE_CHECKING

from trendcycle.compose.merge import configure_sweep
from trendcycle.compose.overrides import Overrides
from trendcycle.compose.study import EXECUTION_KEYS, Execution, check_baseline
from trendcycle.report.progress import progress
from trendcycle.runners.engine import execute
from trendcycle.runners.plan import Plan, make_plan

if TYPE_CHECKING:
    from trendcycle.api.study_output import StudyOutput

_NEEDED_LATER = ("pandas", "trendcycle.api.study_output")


def prepare(overrides: Overrides) -> tuple[Plan, Execution]:
    cells = configure_sweep("run", overrides)
    plan = make_plan(cells)
    execution = Execution.from_config({key: cells[0].config[key] for key in EXECUTION_KEYS})
    if execution.baseline is not None:
        check_baseline(execution.baseline, [layout.filter for layout in plan.layouts.values()])
    return plan, execution


def run_study(overrides: Overrides, command: str) -> "StudyOutput":
    plan, execution = prepare(overrides)
    with progress() as bar, execute(plan, execution, bar, command, _NEEDED_LATER) as study:
        from trendcycle.api.study_output import finish

        return finish(study, plan.jobs, execution.baseline)
