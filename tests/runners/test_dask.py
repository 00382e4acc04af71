"""A real scheduler and two worker processes, all on loopback."""

import json
import os
import socket
from pathlib import Path

import joblib
import pytest
from pandas.testing import assert_frame_equal

import trendcycle
from tests.processes import Command
from trendcycle.runners import dask_backend, workers
from trendcycle.store import part_file, replications

distributed = pytest.importorskip("distributed")

SLOW_FILTER = """
import os, time
from helper import gap

def mine(y):
    if "WORKER_LOG" in os.environ:
        with open(os.environ["WORKER_LOG"], "a") as log:
            log.write(".")
        time.sleep(0.005)
    return gap(y)
"""


@pytest.fixture
def cluster(tmp_path_factory):
    """Its folder holds none of the user's files."""
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def launch(role, *words, log="scheduler"):
        words += ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        processes.append(Command("dask", role, *words, cwd=folder, env={"WORKER_LOG": log}))

    try:
        launch("scheduler", "--port", "0", "--scheduler-file", "address.json")
        file = folder / "address.json"
        processes[0].wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for name in ("first", "second"):
            launch("worker", address, "--nthreads", "1", "--no-nanny", log=name)
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, folder, processes
    finally:
        for process in processes:
            process.wait(seconds=0)


def start_study(address, n=400):
    Path("conf/filters").mkdir(parents=True)
    Path("conf/filters/mine.yaml").write_text("_target_: own_filter.mine\n")
    Path("own_filter.py").write_text(SLOW_FILTER)
    Path("helper.py").write_text("def gap(y):\n    return y - y.mean()\n")
    study = ["config_dir=conf", "dgp=clark", "filters=[hamilton,hp,mine]", f"replications={n}"]
    remotely = ["out=remote", "backend=dask", f"scheduler={address}"]
    return " ".join(study), Command("trendcycle", "run", *study, *remotely)


def has_started(log):
    return log.exists() and log.stat().st_size > 40


def test_a_worker_killed_mid_run_changes_no_bit(cli, cluster):
    address, folder, processes = cluster
    study, run = start_study(address)
    run.wait_until(lambda: has_started(folder / "first"))
    processes[1].kill()
    assert run.is_alive(), run.errors
    assert run.wait() == 0, run.errors
    assert has_started(folder / "second")
    cli(f"run {study} out=local")
    remote, local = trendcycle.load("remote"), trendcycle.load("local")
    assert_frame_equal(remote.summary, local.summary, check_exact=True)
    assert_frame_equal(remote.replications, local.replications, check_exact=True)


def test_a_lost_scheduler_is_an_error_and_not_a_hang(cli, cluster):
    address, folder, processes = cluster
    _, run = start_study(address)
    run.wait_until(lambda: has_started(folder / "first"))
    processes[0].kill()
    assert run.wait() == 2
    assert "run the same command again" in run.errors
    assert "Traceback" not in run.errors


def test_a_cluster_of_one_thread_still_does_the_work(cli, cluster):
    address, folder, processes = cluster
    processes[1].terminate()
    with distributed.Client(address) as client:
        processes[0].wait_until(lambda: len(client.nthreads()) == 1)
    _, run = start_study(address, 50)
    assert run.wait() == 0
    assert (folder / "second").stat().st_size == 50


def test_losing_the_scheduler_while_waiting_for_workers_is_named(cli, cluster):
    address, _, processes = cluster
    for worker in processes[1:]:
        worker.terminate()
    with distributed.Client(address) as client:
        processes[0].wait_until(lambda: not client.nthreads())
    _, run = start_study(address)
    run.wait_until(lambda: "Waiting for a worker" in run.errors)
    processes[0].kill()
    assert run.wait() == 2
    assert run.errors.splitlines()[-1].startswith("error: lost the cluster")
    assert "Traceback" not in run.errors


def test_a_callers_dask_backend_is_honoured(cli, cluster):
    address, folder, _ = cluster
    study = {"dgp": "clark", "metrics": "accuracy", "replications": 100}

    def mine(y):
        Path(os.environ.get("WORKER_LOG", "here")).touch()
        return y - y.mean()

    with distributed.Client(address), joblib.parallel_config(backend="dask"):
        remote = trendcycle.run(**study, filters=mine, out="remote")
    assert (folder / "first").exists() or (folder / "second").exists()
    local = trendcycle.run(**study, filters=mine, out="local")
    assert_frame_equal(remote.replications, local.replications, check_exact=True)


@pytest.mark.parametrize("disk", ["shared", "apart", "another user's", "read-only"])
def test_workers_store_and_summarise_where_they_can_and_need_not(cli, cluster, monkeypatch, disk):
    address = cluster[0]

    def set_up_worker():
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


def test_an_unreachable_scheduler_is_named(cli, monkeypatch):
    monkeypatch.setattr(dask_backend, "CONNECT_SECONDS", 0.2)
    # Bound but not listening, so that nothing else can be there.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        error = cli(f"run backend=dask scheduler={address} out=a", False).error()
    assert f"no Dask scheduler answered at {address}" in error
    assert not Path("a").exists()
