import csv
import re
from pathlib import Path

import pandas as pd
import pytest
from omegaconf import OmegaConf

import trendcycle

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_every_table_states_what_was_changed_and_drops_the_papers_name(cli):
    printed = cli("run dgp=clark n_obs=100 filters.hp.lamb=6400 replications=9 out=a").out
    assert "Hodrick's Table" not in printed
    changed = "defaults: n_obs=100 replications=9 dgp=clark filters.hp.lamb=6400"
    assert " ".join(printed.split()).count(changed) == 1
    assert changed in Path("a/report.md").read_text()
    files = [*Path("a/tables").glob("*.md"), *Path("a/tables").glob("*.tex")]
    assert Path("a/tables/table_5.tex") in files
    for path in files:
        text = path.read_text().replace("\\", "")
        assert "Each sample has 100 quarters" in text
        assert re.search(r"For hp, the smoothing parameter \S+ is 6400", text)


def test_every_process_has_the_layout_of_hodricks(cli):
    cli("run -m dgp=clark,uc0,arima replications=9 out=a")
    tables = trendcycle.load("a").tables
    clark, arima, uc0 = (tables[name].to_frame() for name in ("table_5", "table_3", "summary_uc0"))
    assert list(uc0.index[: len(clark)]) == list(clark.index) == list(arima.index)
    assert list(uc0.columns) == list(clark.columns)
    rest = uc0.iloc[len(clark) :]
    assert "√V(k)" not in rest.index.get_level_values("row")
    assert rest.xs("SD of cycle", level="row").dropna(axis=1).columns.tolist() == ["In Sim"]
    assert not re.search("rmse_cycle|variance_ratio", repr(tables["summary_uc0"]))


def test_a_sweeps_table_has_its_values_as_columns_and_fits_a_page(cli):
    cli("run -m dgp=clark filters.hp.lamb=400,1600,6400 n_obs=60,90 replications=9 out=a")
    result = trendcycle.load("a")
    table = result.tables["summary_clark"]
    assert list(table.to_frame()) == ["400", "1600", "6400"]
    rows = result.summary.query("metric == 'rmse_cycle' and filter == 'hp' and n_obs == 90")
    shown = table.to_frame().loc["RMSE of cycle, against the forecast cycle", "hp, n_obs=90"]
    assert list(shown) == list(rows.query("target == 'forecast'")["value"])
    assert table.to_latex().count(r"\begin{table}") == 1
    assert len(pd.read_csv("a/tables/summary_clark.csv")) == len(result.summary)


def test_a_csv_file_keeps_the_rows_of_the_first_release(cli):
    released = FIXTURES / "format_1"
    cli(
        re.search('"command": "trendcycle (.*?)",', (released / "manifest.json").read_text())[1]
        + " out=a"
    )
    old, new = (
        list(csv.reader((x / "tables/summary_arima.csv").open())) for x in (released, Path("a"))
    )
    assert [row[: len(old[0])] for row in new] == old


def test_latex_is_clean_unless_the_papers_rows_are_asked_for(tmp_path):
    table = trendcycle.run(dgp="arima", replications=50, out=tmp_path).tables["table_3"]
    clean, compared = table.to_latex(), table.to_latex(paper=True)
    assert r"\caption{ARIMA model (after Hodrick's Table 3)}" in clean
    assert all(part in clean for part in (r"\label{tab:table_3}", "Notes:", r"\sqrt{V(k)}"))
    assert not re.search("paper|verdict|checkmark|surd", clean)
    assert r"\checkmark" in compared
    assert compared == (tmp_path / "tables/table_3.tex").read_text()
    assert (
        clean.replace("table_3}", "table_3_clean}")
        == (tmp_path / "tables/table_3_clean.tex").read_text()
    )
    assert "\\caption{5\\% off}\n\\label{t}" in table.to_latex(caption="5% off", label="t")
    assert "*paper*" in table.to_markdown(paper=True)
    assert "*paper*" not in table.to_markdown()
    stored = pd.read_csv(tmp_path / "tables/table_3.csv")
    pd.testing.assert_frame_equal(table.frame, stored, check_dtype=False)


def test_run_takes_a_hydra_config_and_keywords_win(tmp_path):
    config = OmegaConf.create(
        {"dgp": "arima", "n_obs": 60, "replications": "${n_obs}", "sweep": {"seed": [1, 2]}}
    )
    filters = OmegaConf.create({"hp": {"lamb": 400}})
    result = trendcycle.run(config, n_obs=70, filters=filters, out=tmp_path)
    assert (result.config["n_obs"], result.config["replications"]) == (70, 60)
    assert result.config["filters"]["hp"]["lamb"] == 400
    assert set(result.summary["seed"]) == {1, 2}
    with pytest.raises(KeyError, match="did you mean scoreboard"):
        result.tables["scorebord"]
