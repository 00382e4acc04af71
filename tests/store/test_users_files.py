import os
import shutil
from pathlib import Path

import pytest

import trendcycle
from trendcycle.files.own_files import RECORD, OwnFiles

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


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (SMALL, "config.yaml"),
        (SMALL, "summary.parquet"),
        (SMALL, "tables/table_5.tex"),
        (f"{SMALL} baseline=hp", "differences.parquet"),
        ("tables papers=king_rebelo_1989", "report.html"),
        ("tables papers=king_rebelo_1989", "comparison.parquet"),
        ("theory n_obs=40", "tables/filter.md"),
        ("moments example:macrodata column=realgdp transform=log", "tables/moments.csv"),
        ("recommend example:macrodata column=realgdp transform=log", "cycle.csv"),
    ],
)
def test_a_file_of_the_users_is_never_overwritten(cli, command, name):
    plant("a", name, "replications/mine.txt")
    assert f"{name} is not from trendcycle" in cli(f"{command} out=a", False).error()
    assert are_intact("a", name)


def test_report_and_replay_do_not_overwrite_either(cli):
    cli(f"{SMALL} out=a")
    plant("a", "report.html", "replay/clark_0.csv")
    assert "not from trendcycle" in cli("report a", False).error()
    assert "not from trendcycle" in cli("replay a", False).error()
    assert are_intact("a", "report.html", "replay/clark_0.csv")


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
    cli(f"{command} replications=6 out=a")
    cli("report a")
    assert are_intact("a", *mine)
    (aside,) = Path("a/superseded").glob("result-*")
    ours = [path for path in FIRST_RELEASE.rglob("*.*") if path.parent.name != "replications"]
    assert {path.name for path in aside.rglob("*.*")} == {path.name for path in ours}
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


def test_an_edited_table_stays_and_the_new_one_goes_beside_it(cli):
    cli(f"{SMALL} out=a")
    plant("a", "tables/table_5.tex")
    assert "Kept your edits" not in cli(f"{SMALL} out=a").err
    assert "tables/table_5.new.tex" in cli(f"{SMALL} replications=40 out=a").err
    assert are_intact("a", "tables/table_5.tex")
    assert "tabular" in Path("a/tables/table_5.new.tex").read_text()


def test_without_a_record_a_later_date_shows_an_edit(tmp_path):
    shutil.copytree(FIRST_RELEASE, tmp_path / "a", copy_function=shutil.copy)
    edited = tmp_path / "a/tables/table_3.tex"
    os.utime(edited, (0, edited.stat().st_mtime + 600))
    unchanged = OwnFiles(tmp_path / "a").unchanged()
    assert "tables/table_3.md" in unchanged
    assert "tables/table_3.tex" not in unchanged


def test_a_record_cannot_reach_outside_its_folder(tmp_path):
    OwnFiles(tmp_path).write({"x.txt": "x"})
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / RECORD).write_text((tmp_path / RECORD).read_text().replace('"x', '"../x'))
    assert OwnFiles(tmp_path).unchanged() == ["x.txt"]
    assert OwnFiles(tmp_path / "a").unchanged() == []
