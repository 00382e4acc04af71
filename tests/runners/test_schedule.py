import time

import pytest

from trendcycle.api.study import prepare
from trendcycle.compose.overrides import parse
from trendcycle.runners import schedule as schedule_module
from trendcycle.runners.schedule import FIRST_TASK, Schedule
from trendcycle.runners.task import Task


def schedule_of(*settings):
    return Schedule(prepare(parse(["dgp=clark", *settings]))[0].jobs)


@pytest.mark.parametrize(
    ("compiling", "in_turn", "overlapping", "expected"),
    [(9.0, 0.0, 1e-5, 0.01), (0.0, 0.0, 0.01, 10.0), (0.0, 0.01, 0.0, 100.0)],
)
def test_only_steady_waiting_counts_against_threads(
    monkeypatch, compiling, in_turn, overlapping, expected
):
    schedule, sizes = schedule_of(), []
    schedule.extend([Task(0, ("a",), 0, 10_000)])
    pace = in_turn + overlapping
    monkeypatch.setattr(time, "perf_counter", lambda: compiling * bool(sizes) + pace * sum(sizes))
    monkeypatch.setattr(schedule_module, "seconds_in_turn", lambda: in_turn * sum(sizes))
    assert schedule.try_out(lambda task: sizes.append(task.size)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("pace", "tried", "first_size"), [(1e-5, [1, 1, 16, 256], 8192), (0.01, [1, 1, 16], 44)]
)
def test_a_short_trial_sizes_the_first_task(monkeypatch, pace, tried, first_size):
    schedule, sizes = schedule_of(), []
    schedule.extend([Task(0, ("a",), 0, 8192)])
    monkeypatch.setattr(time, "perf_counter", lambda: sum(0.001 + pace * n for n in sizes))
    schedule.try_out(lambda task: sizes.append(task.size))
    assert sizes == tried
    assert schedule.take(1) == Task(0, ("a",), 0, first_size)


@pytest.mark.parametrize(
    ("sweep", "size"),
    [
        ("filters=hp,uc0", FIRST_TASK),
        ("n_obs=100,10000", FIRST_TASK),
        ("filters.hp.lamb=1,2", 5000),
    ],
)
def test_a_quick_cell_of_a_sweep_sizes_only_the_tasks_of_its_kind(sweep, size):
    schedule = schedule_of(sweep)
    schedule.extend([Task(1, ("b",), 0, 5000)])
    schedule.observe(Task(0, ("a",), 0, 5000), 0.01)
    assert schedule.take(1).size == size
