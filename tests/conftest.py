import gc
import os
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from trendcycle.cli import main
from trendcycle.report import chart

# Seeded, so that a failure repeats. No deadline, since a first call may compile.
settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

OUTSIDE_FILES = Path(os.environ.get("TRENDCYCLE_TEST_FILES", Path(__file__).parents[2] / "shared"))


def pytest_configure():
    # As in the command. Collecting garbage among all the imports would add a fifth to the time.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def shipped_chart_style():
    """Embedding TrueType fonts in every PDF would take a tenth of the tests' time."""
    shipped = dict(chart._STYLE)
    chart._STYLE["pdf.fonttype"] = 3
    return shipped


@pytest.fixture(autouse=True)
def _close_figures():
    """pyplot would keep them for whichever test this worker runs next."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


def outside_folder(name):
    folder = OUTSIDE_FILES / name
    if not folder.is_dir():
        pytest.skip(f"needs publishers' files in $TRENDCYCLE_TEST_FILES/{name}")
    return folder


@pytest.fixture(scope="session")
def data_dir():
    """Real US series by vintage, which are not ours to ship."""
    return outside_folder("data")


@pytest.fixture(scope="session")
def countries():
    """Other countries' series with the IMF's and the BIS's gaps, which are not ours to ship."""
    return outside_folder("countries")


@pytest.fixture(scope="session")
def input_samples():
    """Files as people download them, which are not ours to ship."""
    return outside_folder("input-samples")


@pytest.fixture(scope="session")
def reference_cycles():
    """Other programs' output on those series, which is not ours to ship."""
    return outside_folder("reference-cycles")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    def error(self):
        """The one line that a refused command prints."""
        lines = [line for line in self.err.splitlines() if not line.startswith("Compiling")]
        assert (self.code, len(lines)) == (2, 1), self.err
        return lines[0]


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, succeeds=True):
        capsys.readouterr()
        outcome = Outcome(main(shlex.split(line)), *capsys.readouterr())
        assert (outcome.code == 0) == succeeds, outcome.err
        return outcome

    return run
