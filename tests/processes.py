"""Starts commands in processes of their own, for tests that signal or kill them.

They are forked from a server that has done the imports, which saves two seconds each.
"""

import atexit
import multiprocessing
import os
import runpy
import sys
import tempfile
import time
from pathlib import Path

if "forkserver" in multiprocessing.get_all_start_methods():
    _CONTEXT = multiprocessing.get_context("forkserver")
    _CONTEXT.set_forkserver_preload(["trendcycle.cli.run", "dask.cli", "distributed", "pytest"])
else:
    _CONTEXT = multiprocessing.get_context("spawn")


class Command(_CONTEXT.Process):
    """`python -m module words`, started at once."""

    def __init__(self, module, *words, cwd=".", env=None):
        descriptor, self._log = tempfile.mkstemp(suffix=".log", dir=cwd)
        os.close(descriptor)
        super().__init__()
        self._setting = [module, *words], Path(cwd).resolve(), os.environ | (env or {})
        self.start()

    def run(self):
        sys.argv, place, environment = self._setting
        os.chdir(place)
        sys.path.insert(0, str(place))
        os.environ.clear()
        os.environ.update(environment)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(os.open(self._log, os.O_WRONLY), 2)
        try:
            runpy.run_module(sys.argv[0], run_name="__main__")
        finally:
            # A Python of its own would run them, and multiprocessing does not.
            atexit._run_exitfuncs()

    @property
    def errors(self):
        """What it has written to standard error so far."""
        return Path(self._log).read_text()

    def wait(self, seconds=120):
        """Return its exit code, after killing it if it takes too long."""
        self.join(seconds)
        self.kill()
        self.join()
        return self.exitcode

    def wait_until(self, condition, seconds=120):
        """Wait for a condition, and fail if the command ends first."""
        deadline = time.monotonic() + seconds
        while not condition():
            assert self.is_alive(), self.errors
            assert time.monotonic() < deadline
            time.sleep(0.005)
