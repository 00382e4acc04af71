"""A run that is interrupted or killed ends cleanly, and takes its workers with it."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import trendcycle
from tests.processes import Command

pytestmark = [
    pytest.mark.usefixtures("cli"),
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals"),
]


@pytest.mark.parametrize("backend", ["loky", "auto"])
@pytest.mark.parametrize("how", ["SIGTERM", "SIGKILL"])
def test_no_worker_outlives_a_killed_run(how, backend):
    settings = ["dgp=arima", "replications=20000000", f"{backend=!s}", "n_jobs=2", "out=a"]
    command = [sys.executable, "-m", "trendcycle", "run", *settings]
    run = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    while not list(Path("a").glob("replications/*.parquet")):
        assert run.poll() is None
        time.sleep(0.01)
    assert len(psutil.Process(run.pid).children()) >= 2
    run.send_signal(getattr(signal, how))
    # The pipe stays open for as long as any worker lives.
    printed = run.communicate(timeout=60)[1]
    if how == "SIGTERM":
        assert run.returncode == 143
        assert printed.splitlines()[-1].startswith("Terminated. Finished blocks are stored")
    assert set(trendcycle.run(dgp="arima", replications=50, out="a").summary["n"]) == {50}


SIGNALLED_SCRIPT = """
import multiprocessing, os, signal, sys, threading, time
from joblib.externals.loky.backend.process import LokyProcess
from joblib.externals.loky.process_executor import _ExecutorManagerThread as Manager
from trendcycle.cli import main

number, when = int(sys.argv[1]), sys.argv[2]
start, started = LokyProcess.start, []

def send_to_all():
    for worker in started:
        os.kill(worker.pid, number)
    os.kill(os.getpid(), number)

def start_and_signal(worker):
    start(worker)
    started.append(worker)
    if when == "to all, as they import" and len(started) == 2:
        threading.Timer(0.1, send_to_all).start()
    elif when == "before a task is queued" and len(started) == 2:
        threading.Timer(0.05, os.kill, (os.getpid(), number)).start()
    elif when == "between two starts" and len(started) == 1:
        os.kill(os.getpid(), number)
        time.sleep(0.01)

signal.signal(signal.SIGINT, signal.default_int_handler)
LokyProcess.start = start_and_signal
if when == "before a task is queued":
    wait = Manager.wait_result_broken_or_wakeup
    Manager.wait_result_broken_or_wakeup = lambda self: (wait(self), time.sleep(0.2))[0]
sys.exit(main(["run", "dgp=arima", "filters=hp", "n_jobs=2", "out=a", "backend=loky"]))
"""


@pytest.mark.parametrize(
    "when", ["between two starts", "before a task is queued", "to all, as they import"]
)
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_as_the_workers_start_ends_the_command_cleanly(how, when):
    Path("signalled.py").write_text(SIGNALLED_SCRIPT)
    run = Command("signalled", str(how.value), when)
    assert run.wait() == 128 + how
    assert "Finished blocks are stored" in run.errors
    assert "Traceback" not in run.errors
