import errno
import os
import platform
import subprocess
import sys
import time
from pathlib import Path

import pytest
from filelock import FileLock

from trendcycle import TrendcycleError
from trendcycle.store import lock

fcntl = pytest.importorskip("fcntl")


@pytest.fixture
def no_flock(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", refuse)


def test_a_folder_that_the_first_release_holds_is_refused(cli):
    Path("a").mkdir()
    with FileLock("a/.lock"):
        assert "another run is using" in cli("run replications=5 out=a", False).error()
    assert not Path("a/replications").exists()


def test_without_flock_a_second_run_is_refused_with_a_way_out(tmp_path, no_flock):
    way_out = f"process {os.getpid()} on .*delete .*{lock.LEASE}"
    with lock.locked(tmp_path), pytest.raises(TrendcycleError, match=way_out):
        lock.locked(tmp_path).__enter__()
    assert not (tmp_path / lock.LEASE).exists()


@pytest.mark.parametrize(("host", "age"), [("elsewhere", 61), (platform.node(), 0)])
def test_a_dead_runs_lease_is_taken_over(tmp_path, no_flock, monkeypatch, host, age):
    monkeypatch.setattr(lock, "RENEW_SECONDS", 0.01)
    dead = subprocess.Popen([sys.executable, "-S", "-c", ""])
    dead.wait()
    lease = tmp_path / lock.LEASE
    lease.write_text(f"process {dead.pid} on {host}")
    os.utime(lease, (0, time.time() - age))
    with lock.locked(tmp_path):
        assert lease.read_text().startswith(f"process {os.getpid()} ")


def test_a_live_run_renews_its_lease(tmp_path, no_flock, monkeypatch):
    monkeypatch.setattr(lock, "RENEW_SECONDS", 0.01)
    lease, deadline = tmp_path / lock.LEASE, time.monotonic() + 20
    with lock.locked(tmp_path):
        os.utime(lease, (0, 0))
        while lease.stat().st_mtime == 0:
            assert time.monotonic() < deadline
            time.sleep(0.01)


def test_a_file_server_whose_clock_is_behind_admits_no_second_run(tmp_path, no_flock, monkeypatch):
    utime = os.utime
    monkeypatch.setattr(lock, "RENEW_SECONDS", 0.5)
    monkeypatch.setattr(os, "utime", lambda path: utime(path, (time.time() - 120,) * 2))
    with lock.locked(tmp_path):
        os.utime(tmp_path / lock.LEASE)
        with pytest.raises(TrendcycleError, match="another run is using"):
            lock.locked(tmp_path).__enter__()
        assert (tmp_path / lock.LEASE).exists()


def test_a_forked_child_does_not_keep_the_folder_locked(tmp_path):
    code = (
        "import os, sys; from pathlib import Path; from trendcycle.store.lock import locked\n"
        "with locked(Path()):\n"
        "    if not os.fork(): print(flush=True); sys.stdin.read()\n"
        "    os._exit(0)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **pipes) as run:
        assert run.stdout.readline()
        assert run.wait() == 0
        with lock.locked(tmp_path):
            pass
