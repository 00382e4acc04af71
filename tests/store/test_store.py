import errno
import json
import os
import random
import shutil
import signal
import time
from pathlib import Path

import duckdb
import numpy as np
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
        cases = prepared.job.summary_cases
        for layout in (cases[key].layout for key in task.cases if key in cases):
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
    assert Path("a/trendcycle-kept/replications", victim.name).exists() == (damage != "delete")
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


@pytest.mark.parametrize("fault", ["once", "always", "garbled"])
def test_a_read_error_loses_no_replication(cli, computed, monkeypatch, fault):
    cli(f"{SMALL} out=a")
    shutil.copytree("a", "whole")
    computed.clear()
    read_bytes, met = Path.read_bytes, set()

    def unsteady(path):
        if path.parent.name == "replications" and (fault == "always" or path not in met):
            met.add(path)
            if fault == "garbled":
                return read_bytes(path)[:100]
            raise OSError(errno.ESTALE, "Stale file handle")
        return read_bytes(path)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", unsteady)
        outcome = cli(f"{SMALL} out=a", fault != "always")
    assert ("Stale file handle" in outcome.err) == (fault == "always")
    assert computed == []
    assert_same("a", "whole")


@pytest.mark.parametrize(
    "copy", ["{} (conflicted copy).parquet", "Copy of {}.parquet", "sub/{}.parquet", "{}.parquet~"]
)
def test_a_conflicted_copy_is_noticed_and_moved_out_of_the_dataset(cli, copy):
    cli(f"{SMALL} out=a")
    name = f"replications/{copy.format(parts('a')[0].stem)}"
    Path("a", name).parent.mkdir(exist_ok=True)
    shutil.copy(parts("a")[0], Path("a", name))
    assert "no part of the study" in " ".join(repr(trendcycle.load("a")).split())
    assert f"to a/trendcycle-kept/{name}" in cli(f"{SMALL} out=a").err
    assert Path("a/trendcycle-kept", name).exists()
    assert len(pd.read_parquet("a/replications")) == 3 * 2 * 300


@pytest.mark.parametrize("has_finished", [True, False])
def test_what_an_interrupted_run_added_can_be_dropped(cli, has_finished):
    calls = []

    def slow(y):
        calls.append(y)
        if len(calls) > 20:
            raise KeyboardInterrupt
        return y - y.mean()

    study = {"dgp": "clark", "replications": 40, "n_jobs": 1, "out": "a"}
    if has_finished:
        trendcycle.run(**study, filters="hp")
    with pytest.raises(KeyboardInterrupt):
        trendcycle.run(**study, filters=["hp", slow])
    with pytest.raises(trendcycle.TrendcycleError, match="different study"):
        trendcycle.run(**study, filters="hp", seed=2)
    for out in ("a", "afresh"):
        trendcycle.run(**study | {"out": out}, filters="hp")
    assert_same("a", "afresh")


def windowed(y, window, sides=None):
    return {"trend": np.convolve(y, window(9) / window(9).sum(), "same")}


def test_a_setting_that_is_a_function_does_not_stop_a_study_from_going_on(cli):
    # Each lambda has another address in memory, as in a second run of a script.
    windows = [lambda n: np.bartlett(n), lambda n: np.bartlett(n), lambda n: np.hanning(n)]
    reused = []
    for window in windows:
        smooth = {"use": windowed, "window": window, "sides": {("a", 1): {"b", "c"}}}
        trendcycle.run(dgp="arima", filters={"smooth": smooth}, replications=20, out="a")
        manifest = json.loads(Path("a/manifest.json").read_text())
        reused.append(manifest["share_reused"])
    assert reused == [0, 1, 0.5]
    # As releases 0.1 and 0.2 stored it.
    manifest["cells"][0]["config"]["filters"]["smooth"]["window"] = repr(window)
    manifest["contents"] = {"0123456789abcdef": [20, 0]}
    Path("a/manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(trendcycle.TrendcycleError, match="it has seed=1"):
        trendcycle.run(dgp="arima", filters={"smooth": smooth}, replications=20, seed=2, out="a")
    longer = trendcycle.run(dgp="arima", filters={"smooth": smooth}, replications=30, out="a")
    assert set(longer.summary["n"]) == {30}


def test_at_every_write_of_an_extension_the_folder_holds_one_whole_result(cli, monkeypatch):
    line = "run dgp=clark 'filters=[hp,bk]' baseline=hp n_jobs=1 out=a"
    cli(f"{line} replications=30")
    sizes = []

    def then_load(change):
        def changed(path, *arguments):
            outcome = change(path, *arguments)
            if path.parent.name != "tables" or "table_5.md" in path.name:
                result = trendcycle.load("a")
                (n,) = {*result.summary["n"], *result._output.paired["n"]}
                assert {*result._study.common_summary["n"], len(result.replications) / 6} == {n}
                assert not result._study.cautions
                sizes.append(n)
            return outcome

        return changed

    monkeypatch.setattr(Path, "replace", then_load(Path.replace))
    monkeypatch.setattr(Path, "unlink", then_load(Path.unlink))
    cli(f"{line} replications=50")
    assert sizes == sorted(sizes)
    assert sizes.count(30) > 10
    assert sizes[-1] == 50


@pytest.mark.parametrize("is_loaded", [False, True])
def test_a_result_keeps_its_own_numbers_after_its_folder_is_extended(cli, is_loaded):
    study = {"dgp": "clark", "baseline": "hp"}
    first, twin = (trendcycle.run(**study, replications=20, out=out) for out in "ab")
    first = trendcycle.load("a") if is_loaded else first
    trendcycle.run(**study, replications=50, out="a")
    for name in ("summary", "comparison", "replications"):
        assert_frame_equal(getattr(first, name), getattr(twin, name))
    for name, table in twin.tables.items():
        assert_frame_equal(first.tables[name].frame, table.frame)
    assert first.report().parent.parent == Path("a/superseded").resolve()
    assert not Path("a/report.html").exists()
    (earlier,) = Path("a/superseded").glob("result-*")
    assert_frame_equal(trendcycle.load(earlier).replications, twin.replications)


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        ({"code": {"trendcycle": ["0"]}}, "trendcycle's numerical code has changed"),
        ({"versions": {"numpy": "1.0"}}, "numpy was 1.0 and is now"),
    ],
)
def test_a_run_says_why_it_recomputes(cli, monkeypatch, edit, reason):
    cli(f"{SMALL} out=a")
    manifest = json.loads(Path("a/manifest.json").read_text())
    manifest |= {key: manifest[key] | value for key, value in edit.items()}
    Path("a/manifest.json").write_text(json.dumps(manifest))
    monkeypatch.setattr("trendcycle.runners.plan.package_fingerprint", lambda: "another")
    assert f"truth on clark are recomputed: {reason}" in " ".join(cli(f"{SMALL} out=a").err.split())


def test_replay_writes_beside_a_study_in_the_home_folder(cli, monkeypatch):
    monkeypatch.setenv("HOME", str(Path("home").resolve()))
    cli(f"{SMALL} 'out=\"~/a\"'")
    cli("replay ~/a")
    cli("replay ~/a 'out=\"~/b\"'")
    assert [path.name for path in Path().iterdir()] == ["home"]
    assert Path("home/a/replay/clark_0.csv").exists()


def test_two_functions_of_one_name_as_a_setting_get_a_default_folder_each(cli):
    def path(power):
        smooth = {"use": windowed, "window": lambda n: np.bartlett(n) ** power}
        return trendcycle.run(dgp="arima", filters={"smooth": smooth}, replications=9).path

    assert path(1) == path(1) != path(2)
