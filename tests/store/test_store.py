import errno
import json
import os
import random
import shutil
import signal
import time
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import trendcycle
from tests.processes import Command
from trendcycle.runners import workers
from trendcycle.store.part_file import Part

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format_1"
SMALL = "run dgp=clark 'filters=[hamilton,hp]' replications=300"


@pytest.fixture
def computed(monkeypatch):
    """Every (process, filter, replication) that workers are asked for."""
    asked, compute_files = [], workers.compute_files

    def recording(prepared, task, *rest):
        for layout in (prepared.job.cases[case].layout for case in task.cases):
            asked.extend((layout.dgp, layout.filter, r) for r in range(task.start, task.stop))
        return compute_files(prepared, task, *rest)

    monkeypatch.setattr(workers, "compute_files", recording)
    return asked


def parts(folder):
    return sorted(Path(folder, "replications").glob("*.parquet"))


def assert_same(first, second):
    assert_frame_equal(*(trendcycle.load(f).summary for f in (first, second)), check_exact=True)
    stored = (pd.read_parquet(Path(folder, "replications")) for folder in (first, second))
    assert_frame_equal(*stored, check_exact=True)


@pytest.mark.parametrize("out", ["out=a", ""])
@pytest.mark.parametrize(
    ("more", "new"),
    [
        ("", []),
        ("replications=400", [("clark", f, 300, 400) for f in ("hamilton", "hp", "truth")]),
        ("+filters=bk", [("clark", "bk", 0, 300)]),
        ("+dgp=arima", [("arima", f, 0, 300) for f in ("hamilton", "hp", "truth")]),
        ("-m filters.hp.lamb=1600,400", [("clark", "hp", 0, 300)]),
    ],
)
def test_extending_computes_only_what_is_new(cli, computed, out, more, new):
    cli(f"{SMALL} {out}")
    computed.clear()
    cli(f"{SMALL} {more} {out}")
    folder = max(Path().rglob("manifest.json"), key=lambda path: path.stat().st_mtime_ns).parent
    assert sorted(computed) == sorted((d, f, r) for d, f, a, b in new for r in range(a, b))
    cli(f"{SMALL} {more} out=afresh")
    assert_same(folder, "afresh")


def test_a_new_column_keeps_one_schema(cli):
    cli("run dgp=clark filters=hp replications=30 out=a")
    for out in ("a", "afresh"):
        cli(f"run dgp=clark 'filters=[hp,hamilton]' replications=30 out={out}")
    assert_same("a", "afresh")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("seed=2", "seed=1"),
        ("filters.hp.lamb=400", "filters.hp.lamb=1600"),
        ("filters=hamilton", "filters.hp"),
        ("replications=100", "replications=300"),
        ("dgp=arima", "dgp.clark"),
    ],
)
def test_a_different_study_is_refused_and_nothing_changes(cli, change, named):
    cli(f"{SMALL} out=a")
    before = {path: path.read_bytes() for path in Path("a").rglob("*.*")}
    assert f"different study (it has {named}" in cli(f"{SMALL} {change} out=a", False).error()
    assert {path: path.read_bytes() for path in Path("a").rglob("*.*")} == before


@pytest.mark.parametrize("damage", ["flip", "truncate", "delete"])
def test_a_damaged_block_is_detected_and_recomputed(cli, computed, damage):
    cli(f"{SMALL} out=a")
    shutil.copytree("a", "whole")
    victim = parts("a")[0]
    content = bytearray(victim.read_bytes())
    content[len(content) // 3] ^= 1
    victim.write_bytes(content if damage == "flip" else content[:100])
    if damage == "delete":
        victim.unlink()
    with pytest.raises(trendcycle.TrendcycleError, match="missing or damaged"):
        _ = trendcycle.load("a").replications
    computed.clear()
    assert ("damaged" in cli(f"{SMALL} out=a").err) == (damage != "delete")
    assert len(computed) == Part.at(victim).stop - Part.at(victim).start
    assert_same("a", "whole")


@pytest.mark.parametrize("full_at", [".summary", ".table_5", ".manifest", "_000000300_"])
def test_a_full_disk_is_reported_and_the_run_resumes(cli, monkeypatch, full_at):
    write_bytes = Path.write_bytes

    def filling(path, content):
        if full_at in path.name:
            write_bytes(path, content[:10])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", filling)
        assert "No space left" in cli(f"{SMALL} out=a", False).error()
    with pytest.raises(trendcycle.TrendcycleError, match="unfinished"):
        trendcycle.load("a")
    cli(f"{SMALL} out=a")
    cli(f"{SMALL} out=afresh")
    assert_same("a", "afresh")
    assert not list(Path("a").rglob("*.tmp"))


def test_kill_9_at_20_random_moments_loses_nothing(cli):
    study = ["dgp=[arima,clark]", "n_obs=100"]
    cli(f"run {' '.join(study)} replications=8 out=warm")
    moments, kept, kills, size = random.Random(0), set(), 0, 0
    pending, longest = Path("a/pending.json"), 1.0
    while kills < 20:
        # Each run has a little more to do, so that kills fall on every stage of one.
        size += 1500
        process = Command("trendcycle", "run", *study, f"replications={size}", "out=a")
        marker = f"replications={size} "
        process.wait_until(lambda: pending.exists() and marker in pending.read_text())  # noqa: B023
        time.sleep(moment := moments.uniform(0, longest))
        is_killed = process.wait(seconds=0) == -signal.SIGKILL
        kills += is_killed
        if not is_killed:
            longest = moment
        assert kept <= set(parts("a"))
        kept = set(parts("a"))
        assert all(Part.at(path).is_whole() for path in kept)
    for out in ("a", "afresh"):
        cli(f"run {' '.join(study)} replications={size} out={out}")
    assert kept <= set(parts("a"))
    assert_same("a", "afresh")


def test_ctrl_c_keeps_the_last_result_and_an_oversized_run_can_be_cut(cli):
    cli("run dgp=arima replications=100 out=a")
    stored = len(parts("a"))
    process = Command("trendcycle", "run", "dgp=arima", "replications=20000000", "out=a")
    process.wait_until(lambda: len(parts("a")) > stored + 8)
    os.kill(process.pid, signal.SIGINT)
    assert process.wait() == 130
    printed = process.errors
    assert printed.splitlines()[-1].startswith("Interrupted")
    assert "Traceback" not in printed
    assert len(trendcycle.load("a").replications) == 400
    for out in ("a", "afresh"):
        cli(f"run dgp=arima replications=150 out={out}")
    assert_same("a", "afresh")


def test_duckdb_and_pandas_read_the_dataset(cli):
    cli(f"{SMALL} out=a")
    where = "filter = 'hp' AND target = 'components'"
    query = f"SELECT avg(rmse_cycle) FROM 'a/replications/*.parquet' WHERE {where}"
    summary = f"SELECT value FROM 'a/summary.parquet' WHERE {where} AND metric = 'rmse_cycle'"
    assert duckdb.sql(query).fetchall()[0] == pytest.approx(duckdb.sql(summary).fetchall()[0])
    frame = pd.read_parquet("a/replications")
    assert list(frame.columns[:4]) == ["dgp", "filter", "target", "replication"]
    assert len(frame) == 3 * 2 * 300


def test_a_newer_format_is_refused(cli):
    shutil.copytree(FORMAT_1, "a")
    manifest = Path("a/manifest.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    with pytest.raises(trendcycle.TrendcycleError, match=r"format version 99.*upgrade"):
        trendcycle.load("a")
    assert "upgrade" in cli(f"{SMALL} out=a", False).error()


def test_a_run_stored_in_format_1_opens_whole_and_replays():
    result = trendcycle.load(FORMAT_1)
    assert result.config["filters"]["smooth"] == {"use": "hp", "lamb": 25600}
    keys = ["n_obs", "dgp", "filter", "target"]
    means = result.replications.groupby(keys)["rmse_cycle"].mean().dropna()
    summary = result.summary.query("metric == 'rmse_cycle'").set_index(keys)["value"]
    assert len(summary) == 4
    assert means.to_dict() == pytest.approx(summary.to_dict())
    assert len(result.differences("hp")) == 4
    assert result.failures.empty
    assert result.comparison.empty
    # This also pins the random streams.
    cycles = result.replay(2, n_obs=40).pivot(index="date", columns="filter", values="cycle")
    error = ((cycles["hp"] - cycles["truth"])[11:] ** 2).mean() ** 0.5
    stored = result.replications.query("n_obs == 40 and filter == 'hp' and replication == 2")
    assert error == pytest.approx(stored["rmse_cycle"].item())
