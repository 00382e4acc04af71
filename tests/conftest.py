import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
def input_samples():
    """Files as people download them, which are not ours to ship."""
    return outside_folder("input-samples")
