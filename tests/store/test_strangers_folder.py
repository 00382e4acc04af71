"""A result folder is data: without config_dir, nothing that it names is imported."""

import json
import shlex
import sys
from pathlib import Path

import pytest
from omegaconf import OmegaConf

import trendcycle
from trendcycle.cli import main

TARGET = "planted.f"


def config(manifest):
    return manifest["cells"][0]["config"]


def as_own(manifest):
    manifest["config_dir"] = str(Path("conf").resolve())
    manifest["own_code"] = ["filters.hp"]


EDITS = {
    "dotted key": lambda m: config(m).update({"filters.hp._target_": TARGET}),
    "added entry": lambda m: config(m).update({"+filters": {"x": {"_target_": TARGET}}}),
    "target": lambda m: config(m)["filters"]["hp"].update(_target_=TARGET),
    "process": lambda m: config(m)["dgp"]["clark"].update(_target_=TARGET),
    "metric": lambda m: config(m)["metrics"]["accuracy"].update(_target_=TARGET),
    "entry as text": lambda m: config(m)["filters"]["hp"].update(use=f"{{_target_:{TARGET}}}"),
    "sweep cells": lambda m: config(m).update(
        sweep_cells=[{"when": {}, "filters": {"hp": {"_target_": TARGET}}}]
    ),
    "source": lambda m: m["sources"][0].update({"filters.hp": {"_target_": TARGET}}),
    "source in the package": lambda m: m["sources"][0].update(
        {"filters.hp": {"_target_": "trendcycle.cli.main"}}
    ),
    "interpolation": lambda m: config(m)["filters"]["hp"].update(lamb="${planted:}"),
    "config_dir in the cell": lambda m: config(m).update(config_dir="conf"),
    "config_dir of the run": as_own,
    "a file to read": lambda m: config(m).update(shocks="resampled", shocks_sample="shocks.csv"),
}


@pytest.fixture
def planted(cli, monkeypatch):
    Path("planted.py").write_text("open('ran', 'w').close()\ndef f(y, **settings):\n    return y\n")
    Path("conf/filters").mkdir(parents=True)
    Path("conf/filters/hp.yaml").write_text(f"_target_: {TARGET}\n")
    monkeypatch.setattr("trendcycle.cli.main", lambda *_, **__: Path("ran").touch())
    monkeypatch.setattr("trendcycle.compose.study._read_sample", lambda _: Path("ran").touch())
    OmegaConf.register_new_resolver("planted", Path("ran").touch, replace=True)
    cli("run dgp=clark filters=hp metrics=accuracy n_obs=60 replications=9 out=a")
    yield
    OmegaConf.clear_resolver("planted")
    sys.modules.pop("planted", None)


def edit_manifest(edit):
    manifest = json.loads(Path("a/manifest.json").read_text())
    edit(manifest)
    Path("a/manifest.json").write_text(json.dumps(manifest))


@pytest.mark.usefixtures("planted")
@pytest.mark.parametrize("edit", EDITS)
def test_no_command_runs_what_a_manifest_names(edit):
    edit_manifest(EDITS[edit])
    for line in ("report a out=page.html", "replay a"):
        assert main(line.split()) in (0, 2)
    repr(trendcycle.load("a"))
    assert not Path("ran").exists()


@pytest.mark.usefixtures("planted")
def test_the_config_dir_that_replay_suggests_runs_the_code(cli):
    edit_manifest(as_own)
    (given,) = shlex.split(cli("replay a", False).error().partition("The run had ")[2])
    cli(f"replay a {shlex.quote(given)}")
    assert Path("ran").exists()
