import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from openpyxl import load_workbook

import trendcycle

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RELEASED = Path(__file__).parents[1] / "fixtures" / "outputs_1"
KEYS = dict.fromkeys(("csv", "xlsx", "parquet"), "out") | dict.fromkeys(
    ("png", "pdf", "svg"), "plot"
)
GDP = pd.Series(np.sin(np.arange(30)), pd.period_range("2000Q1", periods=30, freq="Q"), name="gdp")


def decompose_into(path, **settings):
    trendcycle.decompose(GDP, **{KEYS[path.suffix[1:]]: path}, **settings)


def assert_stays(path):
    before = path.read_bytes()
    decompose_into(path)
    assert path.read_bytes() == before
    assert path.with_stem(f"{path.stem}.new").exists()


@pytest.mark.parametrize("suffix", KEYS)
def test_an_earlier_releases_file_is_kept_once_and_the_name_gets_the_new_numbers(tmp_path, suffix):
    path = Path(shutil.copy(RELEASED / f"cycles.{suffix}", tmp_path))
    for p in (1, 2):
        before = path.read_bytes()
        decompose_into(path, filters=["hp", "clark"], starts=1, lamb=10**p)
        assert path.read_bytes() != before
    (kept,) = (tmp_path / "trendcycle-kept").iterdir()
    assert kept.read_bytes() == (RELEASED / path.name).read_bytes()


@pytest.mark.parametrize("suffix", sorted(set(KEYS) - {"png"}))
def test_a_users_file_stays_where_it_is(tmp_path, suffix):
    path, table = tmp_path / f"mine.{suffix}", GDP.rename_axis("date").reset_index().astype(str)
    if KEYS[suffix] == "plot":
        Figure().savefig(path)
    else:
        getattr(table, "to_excel" if suffix == "xlsx" else f"to_{suffix}")(path, index=False)
    assert_stays(path)
    path.write_bytes(b"\xff\xfe not what its name says")
    assert_stays(path)


@pytest.mark.parametrize("has_record", [True, False])
def test_added_columns_and_sheets_stay(tmp_path, has_record):
    for suffix in ("csv", "parquet", "xlsx"):
        decompose_into(tmp_path / f"c.{suffix}")
    pd.read_csv(tmp_path / "c.csv").assign(growth=1).to_csv(tmp_path / "c.csv", index=False)
    pd.read_parquet(tmp_path / "c.parquet").assign(mine=1).to_parquet(tmp_path / "c.parquet")
    book = load_workbook(tmp_path / "c.xlsx")
    book.create_sheet("summary")
    book.save(tmp_path / "c.xlsx")
    if not has_record:
        (tmp_path / ".trendcycle-files.json").unlink()
    for suffix in ("csv", "parquet", "xlsx"):
        assert_stays(tmp_path / f"c.{suffix}")


@pytest.mark.parametrize("command", ["decompose", "moments", "revisions"])
def test_a_command_names_the_file_that_it_really_wrote(cli, command):
    line = f"{command} example:macrodata column=realgdp transform=log plot=a.svg"
    assert "Wrote a.svg" in cli(line).out
    Path("a.svg").write_text(Path("a.svg").read_text() + "<!-- mine -->")
    assert "Wrote a.new.svg" in cli(line).out


def test_an_empty_file_is_used_and_a_folder_is_not(cli):
    GDP.to_csv("gdp.csv")
    Path("empty.csv").touch()
    cli("decompose gdp.csv out=empty.csv")
    assert len(pd.read_csv("empty.csv")) == 30
    Path("folder.png").mkdir()
    for command in ("decompose", "moments", "revisions"):
        assert "is a folder" in cli(f"{command} gdp.csv plot=folder.png", False).error()
