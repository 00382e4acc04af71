"""A real scheduler and two worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import trendcycle
from trendcycle.runners import workers
from trendcycle.store import part_file, replications

distributed = pytest.importorskip("distributed")

SLOW_FILTER = """
import os, time
from helper import gap

def mine(y):
    if "WORKER_LOG" in os.environ:
        with open(os.environ["WORKER_LOG"], "a") as log:
            log.write(".")
        time.sleep(0.01)
    return gap(y)
"""


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def cluster(tmp_path_factory):
    """Its folder holds none of the user's files."""
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def launch(role, *words, log="scheduler"):
        command = ["env", f"WORKER_LOG={log}", sys.executable, "-m", "dask", role, *words]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        launch("scheduler", "--port", "0", "--scheduler-file", "address.json")
        file = folder / "address.json"
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for name in ("first", "second"):
            launch("worker", address, "--nthreads", "1", "--no-nanny", log=name)
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, folder, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def start_study(address, n=900):
    Path("conf/filters").mkdir(parents=True)
    Path("conf/filters/mine.yaml").write_text("_target_: own_filter.mine\n")
    Path("own_filter.py").write_text(SLOW_FILTER)
    Path("helper.py").write_text("def gap(y):\n    return y - y.mean()\n")
    study = ["config_dir=conf", "dgp=clark", "filters=[hamilton,hp,mine]", f"replications={n}"]
    command = [sys.executable, "-m", "trendcycle", "run", *study, "out=remote", "backend=dask"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    return " ".join(study), subprocess.Popen([*command, f"scheduler={address}"], **pipes)


def has_started(log):
    return log.exists() and log.stat().st_size > 40


def test_a_worker_killed_mid_run_changes_no_bit(cli, cluster):
    address, folder, processes = cluster
    study, run = start_study(address)
    wait_until(lambda: has_started(folder / "first") or run.poll() is not None)
    processes[1].kill()
    assert run.poll() is None, run.stderr.read()
    _, printed = run.communicate(timeout=180)
    assert run.returncode == 0, printed
    assert has_started(folder / "second")
    cli(f"run {study} out=local")
    remote, local = trendcycle.load("remote"), trendcycle.load("local")
    assert_frame_equal(remote.summary, local.summary, check_exact=True)
    assert_frame_equal(remote.replications, local.replications, check_exact=True)


def test_a_lost_scheduler_is_an_error_and_not_a_hang(cli, cluster):
    address, folder, processes = cluster
    _, run = start_study(address)
    wait_until(lambda: has_started(folder / "first") or run.poll() is not None)
    processes[0].kill()
    try:
        _, printed = run.communicate(timeout=90)
    finally:
        run.kill()
    assert run.returncode == 2
    assert "run the same command again" in printed
    assert "Traceback" not in printed


def test_a_cluster_of_one_thread_still_does_the_work(cli, cluster):
    address, folder, processes = cluster
    processes[1].terminate()
    with distributed.Client(address) as client:
        wait_until(lambda: len(client.nthreads()) == 1)
    _, run = start_study(address, 50)
    assert run.wait(timeout=120) == 0
    assert (folder / "second").stat().st_size == 50


def test_losing_the_scheduler_while_waiting_for_workers_is_named(cli, cluster):
    address, _, processes = cluster
    for worker in processes[1:]:
        worker.terminate()
    with distributed.Client(address) as client:
        wait_until(lambda: not client.nthreads())
    _, run = start_study(address)
    try:
        assert any("Waiting for a worker" in line for line in run.stderr)
        processes[0].kill()
        printed = run.communicate(timeout=90)[1]
    finally:
        run.kill()
    assert run.returncode == 2
    assert printed.startswith("error: lost the cluster")


@pytest.mark.parametrize("disk", ["shared", "apart", "another user's", "read-only"])
def test_workers_store_and_summarise_where_they_can_and_need_not(cli, cluster, monkeypatch, disk):
    address = cluster[0]

    def set_up_worker():
        import os

        from trendcycle.store import part_file

        def refuse(*_):
            raise trendcycle.core.errors.StoreError("read-only")

        if disk == "read-only":
            part_file.write_hidden = refuse
        elif disk != "shared":
            part_file.Part.read = part_file.write_hidden = None
        if disk == "another user's":
            os.geteuid = lambda: -1

    with distributed.Client(address) as client:
        client.run(set_up_worker)
    study = "run dgp=clark filters=hp metrics=accuracy replications=500"
    with monkeypatch.context() as here:
        if disk == "apart":
            here.setattr(replications, "write_hidden", lambda path, _: path)
        if disk == "shared":
            here.setattr(part_file, "write_file", None)
        if disk in ("shared", "read-only"):
            here.setattr(workers, "summarise_case", None)
        cli(f"{study} backend=dask scheduler={address} out=remote")
    assert not list(Path("remote/replications").glob(".*"))
    cli(f"{study} out=local")
    remote, local = trendcycle.load("remote"), trendcycle.load("local")
    assert_frame_equal(remote.summary, local.summary, check_exact=True)


def test_an_unreachable_scheduler_is_named(cli):
    # Bound but not listening, so that nothing else can be there.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        error = cli(f"run backend=dask scheduler={address} out=a", False).error()
    assert f"no Dask scheduler answered at {address}" in error
    assert not Path("a").exists()
