import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_the_wheel_has_every_file_and_runs_where_nothing_can_be_cached(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        shipped = {name for name in archive.namelist() if name.startswith("trendcycle/")}
    files = (path for path in ROOT.glob("trendcycle/**/*") if path.is_file())
    assert shipped == {str(f.relative_to(ROOT)) for f in files if "__pycache__" not in f.parts}

    # Files in the place of the cache folders stop even root from writing to them.
    for package in tmp_path.glob("site/**/__init__.py"):
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "empty").mkdir()
    places = {"PYTHONPATH": "site", "HOME": "home", "XDG_CACHE_HOME": "home"}
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {key: str(tmp_path / name) for key, name in places.items()}
    command = [
        sys.executable,
        "-m",
        "trendcycle",
        "run",
        "dgp=arima",
        "filters=hp",
        "replications=9",
    ]
    done = subprocess.run(
        command, cwd=tmp_path / "empty", env=environment, capture_output=True, text=True, check=True
    )
    assert "Compiling" in done.stderr
    assert "Hodrick's Table 3" in done.stdout
