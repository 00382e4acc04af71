import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trendcycle
from trendcycle.files.own_files import KEPT, RECORD, OwnFiles

# Run and reported by release 0.1, which kept no record of its files.
FIRST_RELEASE = Path(__file__).parents[1] / "fixtures" / "study_0_1"
SMALL = "run dgp=clark 'filters=[hamilton,hp]' replications=30"
MINE = (
    "figures/mine.pdf",
    "figures/mine.svg",
    "tables/mine.tex",
    "tables/mine.csv",
    "differences.parquet",
    "report.html",
    ".draft.tmp",
    ".draft.12.tmp",
    ".lock",
    "replications/.draft.tmp",
    "replications/mine.txt",
)


def plant(folder, *names):
    for name in names:
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text("mine")


def are_intact(folder, *names):
    return all(Path(folder, name).read_text() == "mine" for name in names)


RECOMMEND = "recommend example:macrodata column=realgdp transform=log filters=hp replications=40"


@pytest.mark.parametrize(
    ("command", "name"),
    [(SMALL, "config.yaml"), (SMALL, "summary.parquet"), (RECOMMEND, "cycle.csv")],
)
def test_a_new_result_refuses_a_folder_where_the_user_has_one_of_its_main_files(cli, command, name):
    plant("a", name, "replications/mine.txt")
    assert f"{name} is not from trendcycle" in cli(f"{command} out=a", False).error()
    assert are_intact("a", name)


@pytest.mark.parametrize("is_edit", [False, True])
@pytest.mark.parametrize(
    ("command", "name"),
    [
        (SMALL, "tables/table_5.tex"),
        (RECOMMEND, "report.html"),
        ("tables papers=king_rebelo_1989", "comparison.parquet"),
        ("theory n_obs=40", "tables/filter.md"),
        ("moments example:macrodata column=realgdp transform=log", "tables/moments.csv"),
        ("report study", "report.html"),
        ("replay study", "clark_0.csv"),
    ],
)
def test_every_command_keeps_a_users_file_or_edit_and_says_where(cli, command, name, is_edit):
    if "study" in command:
        cli(f"{SMALL} out=study")
    if is_edit:
        cli(f"{command} out=a")
    plant("a", name)
    beside = Path("a", name).with_stem(f"{Path(name).stem}.new")
    said = cli(f"{command} out=a").err
    assert f"Kept a/{name}: not as trendcycle wrote it. The new version is in {beside}" in said
    assert are_intact("a", name)
    assert beside.stat().st_size > 100


def test_an_edited_summary_is_noticed_and_moved_to_make_way(cli):
    cli(f"{SMALL} out=a")
    original = pd.read_parquet("a/summary.parquet")
    for number, kept in enumerate(("summary.parquet", "summary.2.parquet")):
        original.assign(mine=number).to_parquet("a/summary.parquet")
        assert "summary.parquet has been changed" in " ".join(repr(trendcycle.load("a")).split())
        assert f"to a/trendcycle-kept/{kept}" in cli(f"{SMALL} out=a").err
        assert set(pd.read_parquet(f"a/trendcycle-kept/{kept}")["mine"]) == {number}
        assert trendcycle.load("a").summary.equals(original)
    assert "has been changed" not in repr(trendcycle.load("a"))


def test_a_folder_copied_without_its_record_goes_on_and_still_knows_its_edits(cli):
    cli(f"{SMALL} out=a")
    Path("a", RECORD).unlink()
    plant("a", "tables/table_5.tex")
    cli(f"{SMALL} replications=40 out=a")
    assert "40 replications" in Path("a/report.md").read_text()
    assert are_intact("a", "tables/table_5.tex")
    assert not Path("a", KEPT).exists()


def test_theory_removes_its_own_outdated_tables_and_no_others(cli):
    cli("theory filters=hp dgp=clark n_obs=60 out=t")
    plant("t", "tables/errors.tex")
    assert "Kept t/tables/errors.tex, which may show" in cli("theory filters=bk n_obs=60 out=t").err
    cli("theory filters=bk n_obs=60 out=afresh")
    left, fresh = (
        {p.relative_to(x).as_posix() for p in Path(x).glob("*/*")} for x in ("t", "afresh")
    )
    assert left == {*fresh, "tables/errors.tex"}
    cli("moments example:macrodata column=realgdp transform=log out=t")
    cli("theory filters=hp n_obs=60 out=t")
    assert "realgdp" in Path("t/tables/moments.md").read_text()


def test_a_report_leaves_no_figure_of_another_study(cli):
    cli("run -m dgp=arima n_obs=60,70 replications=9 out=sweep")
    cli("report sweep out=page")
    assert Path("page/figures/sweep_n_obs.pdf").exists()
    cli(f"{SMALL} out=a")
    cli("report a out=page")
    assert not list(Path("page/figures").glob("sweep*"))


def test_a_file_in_the_way_of_the_folder_is_named(cli):
    plant(".", "a")
    assert "cannot use" in cli(f"{SMALL} out=a", False).error()


def test_extending_sets_aside_our_tables_and_none_of_theirs(cli):
    cli(f"{SMALL} out=a")
    plant("a", *MINE)
    Path("a/.summary.parquet.1f.tmp").touch()
    cli(f"{SMALL} replications=40 out=a")
    assert are_intact("a", *MINE)
    assert not Path("a/.summary.parquet.1f.tmp").exists()
    (aside,) = Path("a/superseded").glob("result-*")
    assert (aside / "tables/table_5.tex").exists()
    assert set(trendcycle.load(aside).summary["n"]) == {30}


def test_a_folder_of_the_first_release_extends_and_keeps_their_files(cli):
    shutil.copytree(FIRST_RELEASE, "a", copy_function=shutil.copy)
    mine = [name for name in MINE if not Path("a", name).exists()]
    plant("a", *mine)
    command = trendcycle.load("a")._study.manifest["command"].removeprefix("trendcycle ")
    edited = [Path("a", name) for name in ("report.html", "tables/table_3.tex")]
    for path in edited:
        path.write_text(path.read_text() + "% my edit")
    assert "to a/trendcycle-kept. No checksum" in cli(f"{command} replications=6 out=a").err
    cli("report a")
    assert are_intact("a", *mine)
    for path in edited:
        assert Path("a", KEPT, path.relative_to("a")).read_text().endswith("% my edit")
        assert "6 replications" in path.read_text()
    assert not list(Path("a").rglob("*.new.*"))
    assert {*os.listdir(f"a/{KEPT}/figures")} == {*os.listdir(FIRST_RELEASE / "figures")}  # noqa: PTH208
    (aside,) = Path("a/superseded").glob("result-*")
    assert trendcycle.load(aside).summary.equals(trendcycle.load(FIRST_RELEASE).summary)
    assert set(trendcycle.load("a").summary["n"]) == {6}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_recommendation_of_the_first_release_is_made_again_and_kept(cli):
    shutil.copytree(FIRST_RELEASE.parent / "recommendation_1", "a")
    plant("a", "tables/mine.tex")
    before = trendcycle.load("a")
    series = before.cycle["observed"].rename("y")
    trendcycle.recommend(series, filters="hamilton", replications=40, out="a")
    (aside,) = Path("a/superseded").glob("result-*")
    assert trendcycle.load(aside).cycle.equals(before.cycle)
    assert "uc_bayes" in trendcycle.load("a").cycle
    assert are_intact("a", "tables/mine.tex")


def test_the_version_beside_an_edit_is_kept_current_and_goes_when_the_edit_does(tmp_path):
    def texts():
        return {path.name: path.read_text() for path in tmp_path.glob("x*")}

    OwnFiles(tmp_path).write({"x.txt": "first"})
    plant(tmp_path, "x.txt")
    for text in ("second", "third"):
        assert OwnFiles(tmp_path).write({"x.txt": text}) == {"x.txt": tmp_path / "x.new.txt"}
        assert texts() == {"x.txt": "mine", "x.new.txt": text}
    (tmp_path / "x.txt").unlink()
    OwnFiles(tmp_path).write({"x.txt": "fourth"})
    assert texts() == {"x.txt": "fourth"}


@settings(max_examples=60)
@given(st.lists(st.tuples(st.sampled_from("weex"), st.sampled_from(["", ".new"])), max_size=9))
def test_no_order_of_edits_and_writes_loses_an_edit(tmp_path_factory, steps):
    folder, edits = tmp_path_factory.mktemp("files"), {}
    for number, (step, infix) in enumerate([*steps, ("w", "")]):
        path = folder / f"x{infix}.csv"
        if step == "w":
            written = OwnFiles(folder).write({"x.csv": f"date\n{number}"}, command="theory")
            assert written["x.csv"].read_text() == f"date\n{number}"
        elif step == "x":
            (folder / RECORD).unlink(missing_ok=True)
        else:
            # The user may overwrite an edit of their own.
            edits.pop(path.read_text() if path.exists() else "", None)
            edits[f"date\nedit {number}"] = path.write_text(f"date\nedit {number}")
    assert edits.keys() <= {path.read_text() for path in folder.rglob("*.csv")}


def test_commands_that_write_into_one_folder_at_once_keep_every_checksum(tmp_path):
    def write(number):
        for version in range(10):
            OwnFiles(tmp_path).write({f"{number}.txt": str(version)})

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    assert set(OwnFiles(tmp_path).unchanged()) == {f"{number}.txt" for number in range(4)}
    assert len(list(tmp_path.iterdir())) == 5


def test_a_record_cannot_reach_outside_its_folder(tmp_path):
    OwnFiles(tmp_path).write({"x.txt": "x"})
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / RECORD).write_text((tmp_path / RECORD).read_text().replace('"x', '"../x'))
    assert list(OwnFiles(tmp_path).unchanged()) == ["x.txt"]
    assert OwnFiles(tmp_path / "a").unchanged() == {}
    with pytest.raises(trendcycle.TrendcycleError, match="cannot name a file"):
        OwnFiles(tmp_path / "a").write({"figures/../../y.txt": "y"})


def test_a_note_in_the_manifest_is_kept(cli):
    cli(f"{SMALL} out=a")
    manifest = json.loads(Path("a/manifest.json").read_text())
    Path("a/manifest.json").write_text(json.dumps(manifest | {"mine": 1}))
    assert "holds your changes to manifest.json" in cli(f"{SMALL} out=a").err
    assert json.loads(Path("a", KEPT, "edited_manifest.json").read_text())["mine"] == 1
    assert "Moved" not in cli(f"{SMALL} out=a").err


def test_the_version_beside_an_edit_is_not_replaced_while_it_is_being_read(cli):
    plant(".", "z.csv")
    cli("decompose example:macrodata column=realgdp transform=log out=z.csv")
    assert (
        "is the file being read" in cli("decompose z.new.csv column=cycle out=z.csv", False).error()
    )


def test_theory_moves_the_outdated_tables_of_an_earlier_release(cli):
    cli("theory filters=hp dgp=clark n_obs=60 out=t")
    Path("t", RECORD).unlink()
    cli("theory filters=bk n_obs=60 out=t")
    assert not [*Path("t").glob("*/errors.*"), *Path("t").glob("*/moments.*")]
    assert "hp" in Path("t", KEPT, "tables/errors.md").read_text()


def test_an_extension_leaves_no_figure_of_the_smaller_study(cli):
    cli("run dgp=arima replications=9 out=a")
    cli("report a")
    assert list(Path("a/figures").iterdir())
    Path("a/report.html").unlink()
    cli("run dgp=arima replications=20 out=a")
    assert not list(Path("a/figures").glob("*"))
