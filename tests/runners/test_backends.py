"""Which joblib backend a run takes, and that the choice changes no number."""

import contextlib
import errno
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import joblib
import numpy as np
import pytest
from joblib.externals.loky import ProcessPoolExecutor, get_reusable_executor
from joblib.parallel import ThreadingBackend
from pandas.testing import assert_frame_equal

import trendcycle
from trendcycle.runners import workers

SMALL = {"dgp": "arima", "metrics": "accuracy", "replications": 200, "n_obs": 60, "n_jobs": 2}

pytestmark = pytest.mark.usefixtures("cli")


@pytest.fixture
def backends_used(monkeypatch):
    """The name of the backend, and the number of workers, for each use of `Parallel`."""
    used = []

    class Recording(joblib.Parallel):
        def __init__(self, n_jobs, backend, **options):
            used.append((type(backend).__name__, n_jobs))
            super().__init__(n_jobs, backend, **options)

    monkeypatch.setattr(joblib, "Parallel", Recording)
    return used


@pytest.mark.parametrize(
    "fault", [OSError(errno.EIO, "Input/output error"), MemoryError(), pickle.UnpicklingError("x")]
)
@pytest.mark.parametrize("kind", ["filters", "metrics"])
def test_a_fault_of_the_machine_stops_the_run_and_resuming_retries(monkeypatch, fault, kind):
    def mine(y):
        if y[0] > 2.5 and "FAULT" in os.environ:
            raise fault
        return y - y.mean() if kind == "filters" else y[0]

    settings = SMALL | {"filters": "hp", "skip_first": 0, kind: mine, "out": "a"}
    monkeypatch.setenv("FAULT", "")
    with pytest.raises(MemoryError if type(fault) is MemoryError else trendcycle.TrendcycleError):
        trendcycle.run(**settings)
    with pytest.raises(trendcycle.TrendcycleError, match="unfinished"):
        trendcycle.load("a")
    monkeypatch.delenv("FAULT")
    assert set(trendcycle.run(**settings).summary["n"]) == {200}


def logging_pid(y):
    Path(f"ran_in_{os.getpid()}").touch()
    return (y - y.mean()) * getattr(np, "scale_for_a_test", 1.0)


def processes_used():
    return len(list(Path().glob("ran_in_*")))


def test_the_default_study_runs_on_joblibs_threads_and_gives_the_bits_of_one(backends_used):
    threads = threading.enumerate()
    result = trendcycle.run(n_jobs=2, out="a")
    assert set(backends_used) == {("ThreadingBackend", 2)}
    assert not list(Path("a/replications").glob(".*"))
    for thread in set(threading.enumerate()) - set(threads):
        thread.join(timeout=30)
        assert not thread.is_alive()
    alone = trendcycle.run(n_jobs=1, out="b")
    assert_frame_equal(result.summary, alone.summary, check_exact=True)


def test_a_slow_function_gets_processes_and_a_quick_one_threads(monkeypatch):
    quick = trendcycle.run(**SMALL, filters=logging_pid, out="a")
    assert processes_used() == 1
    monkeypatch.setattr(workers, "WORTH_PROCESSES_SECONDS", 1e-9)
    trendcycle.run(**SMALL, filters=logging_pid, backend="threading", out="b")
    assert processes_used() == 1
    others = set(multiprocessing.active_children())
    slow = trendcycle.run(**SMALL, filters=logging_pid, out="c")
    assert processes_used() > 1
    assert set(multiprocessing.active_children()) <= others
    assert not list(Path("c/replications").glob(".*"))
    assert_frame_equal(slow.summary, quick.summary, check_exact=True)
    assert_frame_equal(slow.replications, quick.replications, check_exact=True)


def test_auto_chooses_once_however_often_the_study_grows(monkeypatch, backends_used):
    trials = []

    def try_out(schedule, compute):
        trials.append(schedule)
        return 1e9 * (len(trials) - 1)

    monkeypatch.setattr(workers.Schedule, "try_out", try_out)
    result = trendcycle.run(**SMALL | {"replications": 2000}, filters="hp", target_mcse=1e-9)
    assert set(result.summary["n"]) == {2000}
    assert len(trials) == 1
    assert set(backends_used) == {("ThreadingBackend", 2)}


@pytest.mark.parametrize("obstacle", ["cannot be pickled", "rests on this process"])
def test_a_function_that_cannot_be_sent_stays_on_threads(monkeypatch, capsys, obstacle):
    lock = threading.Lock() if obstacle == "cannot be pickled" else contextlib.nullcontext()

    def mine(y):
        with lock:
            return logging_pid(y)

    monkeypatch.setattr(np, "scale_for_a_test", 2.0, raising=False)
    expected = trendcycle.run(**SMALL, filters=mine, backend="threading", out="a")
    monkeypatch.setattr(workers, "WORTH_PROCESSES_SECONDS", 1e-9)
    assert_frame_equal(trendcycle.run(**SMALL, filters=mine, out="b").summary, expected.summary)
    assert "it gets one core" in capsys.readouterr().err


def test_a_daemon_that_may_have_no_children_stays_on_threads(monkeypatch):
    monkeypatch.setattr(workers, "WORTH_PROCESSES_SECONDS", 1e-9)
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert set(trendcycle.run(**SMALL, filters=logging_pid).summary["n"]) == {200}
    assert processes_used() == 1


@pytest.mark.parametrize("backend", ["auto", "loky"])
def test_processes_that_cannot_start_leave_threads_or_an_error(monkeypatch, backend):
    def refuse(*_, **__):
        raise OSError(errno.ENOMEM, "Cannot allocate memory")

    monkeypatch.setattr(workers, "WORTH_PROCESSES_SECONDS", 1e-9)
    monkeypatch.setattr(ProcessPoolExecutor, "submit", refuse)
    if backend == "auto":
        assert set(trendcycle.run(**SMALL, filters="hp").summary["n"]) == {200}
    else:
        with pytest.raises(trendcycle.TrendcycleError, match=r"n_jobs: cannot start .* lower it"):
            trendcycle.run(**SMALL, filters="hp", backend=backend)


def test_a_worker_that_dies_is_named_and_the_run_resumes(monkeypatch):
    def mine(y):
        if os.environ.get("ONLY_IN", str(os.getpid())) != str(os.getpid()):
            os._exit(1)
        return y - y.mean()

    monkeypatch.setenv("ONLY_IN", str(os.getpid()))
    with pytest.raises(trendcycle.TrendcycleError, match=r"worker process died.*same command"):
        trendcycle.run(**SMALL, filters=mine, backend="loky", out="a")
    monkeypatch.delenv("ONLY_IN")
    assert set(trendcycle.run(**SMALL, filters=mine, out="a").summary["n"]) == {200}


def test_the_callers_own_loky_workers_are_left_alone():
    with joblib.Parallel(2) as theirs:
        theirs(joblib.delayed(os.getpid)() for _ in range(2))
        before = multiprocessing.active_children()
        trendcycle.run(**SMALL, filters="hp", backend="loky")
        assert set(multiprocessing.active_children()) == set(before)
        assert theirs(joblib.delayed(abs)(-i) for i in range(2)) == [0, 1]
    get_reusable_executor().shutdown()


class OwnBackend(ThreadingBackend):
    pass


class WithoutStreaming(ThreadingBackend):
    supports_return_generator = False


@pytest.mark.parametrize(
    ("callers", "ours", "expected"),
    [
        ({"backend": OwnBackend(), "n_jobs": 3}, {}, ("OwnBackend", 3)),
        ({"backend": WithoutStreaming(), "n_jobs": 2}, {}, ("WithoutStreaming", 2)),
        ({"backend": OwnBackend(), "n_jobs": 3}, {"n_jobs": 2}, ("OwnBackend", 2)),
        ({"backend": "loky", "n_jobs": 3}, {"backend": "threading"}, ("ThreadingBackend", 3)),
        ({"backend": "sequential"}, {"n_jobs": 2}, ("SequentialBackend", 2)),
        ({"prefer": "threads", "n_jobs": 2}, {}, ("ThreadingBackend", 2)),
        ({"require": "sharedmem", "n_jobs": 2}, {}, ("ThreadingBackend", 2)),
        ({"backend": "loky", "n_jobs": 2}, {}, ("WatchedLokyBackend", 2)),
    ],
)
def test_a_callers_parallel_config_holds_unless_the_study_says_otherwise(
    monkeypatch, backends_used, callers, ours, expected
):
    study = {"dgp": "arima", "filters": "hp", "metrics": "accuracy", "replications": 2000}
    alone = trendcycle.run(**study, n_jobs=1, out="alone")
    backends_used.clear()
    # So that `auto` on its own would choose the other way.
    threshold = 1e9 if expected[0] == "WatchedLokyBackend" else 1e-9
    monkeypatch.setattr(workers, "WORTH_PROCESSES_SECONDS", threshold)
    with joblib.parallel_config(**callers):
        result = trendcycle.run(**study, **ours, out="a")
    assert backends_used[-1] == expected
    assert_frame_equal(result.replications, alone.replications, check_exact=True)


def test_a_worker_needs_no_pandas():
    code = (
        "import sys; from pathlib import Path; from trendcycle.runners import workers as w, plan;"
        "from trendcycle.compose import merge, overrides;"
        "job = plan.make_plan(merge.configure_sweep('run', overrides.Overrides())).jobs[3];"
        "task = w.Task(0, tuple(job.cases), 0, 9); case = next(iter(job.cases.values())).layout;"
        "done = w.compute_files(w.PreparedJob(job), task, case.columns, Path('none'));"
        "w.summarise_case(case, [done.files[0].add_to(Path())], 9);"
        "sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
