import contextlib
import errno
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from pandas.testing import assert_frame_equal

import trendcycle
from trendcycle.runners import backends
from trendcycle.store.lock import locked

SMALL = {"dgp": "arima", "metrics": "accuracy", "replications": 200, "n_obs": 60, "n_jobs": 2}

pytestmark = pytest.mark.usefixtures("cli")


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


def test_a_slow_function_moves_to_processes_and_a_quick_one_stays(monkeypatch):
    quick = trendcycle.run(**SMALL, filters=logging_pid, out="a")
    assert processes_used() == 1
    monkeypatch.setattr(backends, "WORTH_PROCESSES_SECONDS", 1e-9)
    trendcycle.run(**SMALL, filters=logging_pid, backend="threading", out="b")
    assert processes_used() == 1
    slow = trendcycle.run(**SMALL, filters=logging_pid, out="c")
    assert processes_used() > 1
    assert_frame_equal(slow.replications, quick.replications, check_exact=True)


@pytest.mark.parametrize("obstacle", ["cannot be pickled", "rests on this process"])
def test_a_function_that_cannot_be_sent_stays_on_threads(monkeypatch, capsys, obstacle):
    lock = threading.Lock() if obstacle == "cannot be pickled" else contextlib.nullcontext()

    def mine(y):
        with lock:
            return logging_pid(y)

    monkeypatch.setattr(np, "scale_for_a_test", 2.0, raising=False)
    expected = trendcycle.run(**SMALL, filters=mine, backend="threading", out="a")
    monkeypatch.setattr(backends, "WORTH_PROCESSES_SECONDS", 1e-9)
    assert_frame_equal(trendcycle.run(**SMALL, filters=mine, out="b").summary, expected.summary)
    assert "it gets one core" in capsys.readouterr().err


def test_a_daemon_that_may_have_no_children_stays_on_threads(monkeypatch):
    monkeypatch.setattr(backends, "WORTH_PROCESSES_SECONDS", 1e-9)
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert set(trendcycle.run(**SMALL, filters=logging_pid).summary["n"]) == {200}
    assert processes_used() == 1


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

FORKING_SCRIPT = """
import os, sys, threading, warnings
import trendcycle
from trendcycle.runners import backends

def mine(y):
    return y - y.mean()

warnings.simplefilter("error")
os.register_at_fork(before=lambda: os.write(1, b"fork "))
case = sys.argv[1]
backends.WORTH_FORKING_SECONDS = 1 if case == "short" else -1
if case == "another thread":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
if case == "daemon":
    import multiprocessing
    multiprocessing.current_process().daemon = True
study = {"dgp": "clark", "filters": ["hp", mine] if case == "own code" else "hp", "out": "a"}
if case == "out of memory":
    def fork(real=os.fork, calls=[]):
        calls.append(1)
        if len(calls) > 1:
            raise OSError(12, "Cannot allocate memory")
        return real()
    os.fork = fork
if case == "extended":
    trendcycle.run(**study, replications=100, n_jobs=2)
trendcycle.run(**study, replications=1000, n_jobs=2)
"""


@linux_only
@pytest.mark.parametrize(
    ("case", "forks"),
    [
        *[(case, 2) for case in ("long", "on a terminal")],
        ("extended", 4),
        ("out of memory", 1),
        *[(case, 0) for case in ("short", "another thread", "own code", "daemon")],
    ],
)
def test_a_long_study_forks_if_that_is_safe_and_gives_the_same_bits(case, forks):
    Path("script.py").write_text(FORKING_SCRIPT)
    screen, terminal = os.openpty()
    errors = terminal if case == "on a terminal" else None
    command = [sys.executable, "script.py", case]
    assert subprocess.check_output(command, stderr=errors, timeout=120).count(b"fork") == forks
    os.close(screen)
    os.close(terminal)
    assert not list(Path("a/replications").glob(".*"))
    if forks:
        alone = trendcycle.run(dgp="clark", filters="hp", replications=1000, n_jobs=1, out="b")
        assert_frame_equal(trendcycle.load("a").summary, alone.summary, check_exact=True)
        assert_frame_equal(trendcycle.load("a").replications, alone.replications, check_exact=True)


STARTING_SCRIPT = """
import os, sys, threading
from trendcycle.cli import main
from trendcycle.runners.engine import _Run

def note(moment):
    print(moment, "pandas" in sys.modules, file=sys.stderr)

os.register_at_fork(before=lambda: note("fork"))
summarise = _Run.summarise
_Run.summarise = lambda run: note("computed") or summarise(run)
main(sys.argv[1:])
print("threads", threading.active_count(), file=sys.stderr)
"""


@linux_only
def test_the_default_command_imports_pandas_while_its_workers_compute():
    command = [sys.executable, "-c", STARTING_SCRIPT, "run", "n_jobs=2", "out=a"]
    noted = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    lines = [line for line in noted.splitlines() if not line.startswith("Compiling")]
    assert lines == ["fork False", "fork False", "computed True", "threads 1"]
    alone = trendcycle.run(n_jobs=1, out="b")
    assert_frame_equal(trendcycle.load("a").summary, alone.summary, check_exact=True)


@linux_only
def test_a_forked_worker_does_not_keep_the_folder_locked():
    code = (
        "import os, sys; from pathlib import Path; from trendcycle.store.lock import locked\n"
        "with locked(Path()):\n"
        "    if not os.fork(): print(flush=True); sys.stdin.read()\n"
        "    os._exit(0)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as run:
        assert run.stdout.readline()
        assert run.wait() == 0
        with locked(Path()):
            pass


@pytest.mark.parametrize("backend", ["loky", pytest.param("auto", marks=linux_only)])
@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_a_killed_run(how, backend):
    settings = ["dgp=arima", "replications=20000000", f"{backend=!s}", "n_jobs=2", "out=a"]
    command = [sys.executable, "-m", "trendcycle", "run", *settings]
    run = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    while not list(Path("a").glob("replications/*.parquet")):
        assert run.poll() is None
        time.sleep(0.01)
    assert len(psutil.Process(run.pid).children()) >= 2
    run.send_signal(how)
    # The pipe stays open for as long as any worker lives.
    printed = run.communicate(timeout=60)[1]
    if how == signal.SIGTERM:
        assert run.returncode == 143
        assert printed.splitlines()[-1].startswith("Terminated. Finished blocks are stored")
    assert set(trendcycle.run(dgp="arima", replications=50, out="a").summary["n"]) == {50}


SIGNALLED_SCRIPT = """
import multiprocessing, os, signal, sys, time
from trendcycle.cli import main
from trendcycle.runners import backends

def send(*_):
    os.kill(os.getpid(), int(sys.argv[1]))
    time.sleep(0.01)

signal.signal(signal.SIGINT, signal.default_int_handler)
if sys.argv[2] == "at the fork":
    os.register_at_fork(after_in_parent=send)
elif sys.argv[2] == "before a task is queued":
    from joblib.externals.loky.process_executor import _ExecutorManagerThread as Manager

    wait = Manager.wait_result_broken_or_wakeup
    Manager.wait_result_broken_or_wakeup = lambda self: (wait(self), time.sleep(0.2))[0]
    backends.import_module = send
else:
    def send_to_all(_):
        time.sleep(0.1)
        for worker in multiprocessing.active_children():
            os.kill(worker.pid, int(sys.argv[1]))
        time.sleep(0.5)
        send()

    backends.Workers._compile_here = send_to_all
backend = "loky" if sys.argv[2] == "to all, as they import" else "auto"
sys.exit(main(["run", "n_jobs=2", "out=a", f"backend={backend}"]))
"""


@linux_only
@pytest.mark.parametrize(
    "when", ["at the fork", "before a task is queued", "to all, as they import"]
)
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_as_the_workers_start_ends_the_command_cleanly(how, when):
    command = [sys.executable, "-c", SIGNALLED_SCRIPT, str(how.value), when]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert run.returncode == 128 + how
    assert "Finished blocks are stored" in run.stderr
    assert "Traceback" not in run.stderr


def test_a_worker_needs_no_pandas():
    code = (
        "import sys; from trendcycle.runners import backends as b, plan;"
        "from trendcycle.compose import merge, overrides;"
        "job = plan.make_plan(merge.configure_sweep('run', overrides.Overrides())).jobs[3];"
        "task = b.Task(0, tuple(job.cases), 0, 9); case = next(iter(job.cases.values())).layout;"
        "done = b.compute_files(b.PreparedJob(job), task, case.columns, b.Path('none'));"
        "b.summarise_case(case, [done.files[0].add_to(b.Path())], 9);"
        "sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
