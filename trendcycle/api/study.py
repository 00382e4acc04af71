"""The steps of a study, which `trendcycle.run` and the command share."""

from trendcycle.api.study_output import StudyOutput, finish
from trendcycle.compose.merge import configure_sweep
from trendcycle.compose.overrides import Overrides
from trendcycle.compose.study import EXECUTION_KEYS, Execution, check_baseline
from trendcycle.core.errors import SettingError
from trendcycle.report.progress import progress
from trendcycle.runners.engine import execute
from trendcycle.runners.plan import Plan, make_plan


def prepare(overrides: Overrides) -> tuple[Plan, Execution]:
    """Compose and check a study, without running it."""
    cells = configure_sweep("run", overrides)
    for key in EXECUTION_KEYS:
        if key in cells[0].point:
            raise SettingError(key, "cannot be swept, as it changes no result; give one value")
        if any(cell.config[key] != cells[0].config[key] for cell in cells):
            problem = "differs between the cells of the sweep, which is one run into one folder"
            raise SettingError(key, f"{problem}; give it a value that no swept key changes")
    plan = make_plan(cells)
    execution = Execution.from_config({key: cells[0].config[key] for key in EXECUTION_KEYS})
    if execution.baseline is not None:
        check_baseline(execution.baseline, [layout.filter for layout in plan.layouts.values()])
    return plan, execution


def run_study(overrides: Overrides, command: str) -> StudyOutput:
    """Run a study into its folder, which records `command` as the way to repeat it."""
    plan, execution = prepare(overrides)
    with progress() as bar, execute(plan, execution, bar, command) as study:
        return finish(study, plan.jobs, execution.baseline)
