import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import trendcycle
from trendcycle.compose.catalogue import EXTERNAL_PROCESSES, options
from trendcycle.compose.merge import configure
from trendcycle.compose.overrides import Overrides
from trendcycle.papers.horse_race.__main__ import publish
from trendcycle.papers.horse_race.families import FAMILIES, family
from trendcycle.papers.horse_race.heat_map import ratios_to_best

ROOT = Path(__file__).parents[2]


def test_every_filter_and_process_is_entered():
    config = configure("run", Overrides({"experiment": "horse_race"}))
    entered = {group: {e["use"] for e in config[group].values()} for group in ("dgp", "filters")}
    # basel is hp_one_sided at another λ, and has no value on the first dates that are scored.
    assert entered["filters"] == set(options("filters")) - {"basel"}
    # bn and uc are arima and clark at other values, and the okuns add a second series to uc.
    left_out = {"bn", "uc", "okun", "okun_drift", *EXTERNAL_PROCESSES}
    assert entered["dgp"] == set(options("dgp")) - left_out
    assert {family(label, config) for label in config["dgp"]} == set(FAMILIES)


def test_a_small_race(cli):
    filters = "'filters=[hp,hp_one_sided,bk,hamilton,linear,uc0,oracle]'"
    line = f"run experiment=horse_race 'dgp=[hp_model,y11,y21]' {filters} replications=60 out=a"
    printed = cli(line).out
    assert "Horse race on" not in printed
    winners = pd.read_csv("a/tables/winners.csv").query("column == 'best filter'")
    best = winners.set_index(["panel", "row"])["value"]["History, against the components cycle"]
    assert best["hp_model"] == "hp"
    assert best["y11"] in ("linear", "uc0")

    overall = pd.read_csv("a/tables/overall.csv", keep_default_na=False).set_index(
        ["panel", "row", "column"]
    )["value"]
    assert overall["Real time, against the components cycle", "bk", "Hamilton"] == "n/a"
    rows = trendcycle.load("a").summary.query("metric == 'rmse_cycle' and target == 'components'")
    rmse = rows.query("filter != 'oracle'").pivot(index="dgp", columns="filter", values="value")
    ratios = rmse["hamilton"] / rmse.min(axis=1)
    shown = overall["History, against the components cycle", "hamilton", "Rotemberg"]
    assert float(shown) == pytest.approx((ratios["y11"] * ratios["y21"]) ** 0.5)
    # Rotemberg's two processes together count as much as Hamilton's one.
    history = overall["History, against the components cycle"]
    expected = (float(shown) * ratios["hp_model"]) ** 0.5
    assert float(history["hamilton", "all"]) == pytest.approx(expected)
    assert float(history["hamilton", "worst"]) == pytest.approx(ratios.max())
    by_family = [rmse.loc["hp_model"].rank(), (rmse.loc["y11"] * rmse.loc["y21"]).rank()]
    low, high = sorted(int(places["linear"]) for places in by_family)
    assert history["linear", "places"] == f"{low} to {high}"

    study = trendcycle.load("a")
    pictured = ratios_to_best(study.summary, study.config)["components", "hamilton"]
    assert pictured["Smooth trends, mean of 2", "rotemberg"] == pytest.approx(float(shown))

    Path("kept").mkdir()
    Path("kept/mine.txt").write_text("mine")
    publish(Path("a"), Path("kept"))
    names = {path.name for path in Path("kept").rglob("[!.]*.*")}
    assert names == {"mine.txt", "winners.md", "overall.md", "heat_map.svg", "summary.parquet"}


def test_figures_in_the_docs_are_those_of_the_committed_summary():
    summary = pd.read_parquet(ROOT / "results/horse_race/summary.parquet")
    config = configure("run", Overrides({"experiment": "horse_race"}))
    assert set(summary["filter"]) - {"truth"} == set(config["filters"])
    scores = summary[~summary["filter"].isin(["truth", "oracle", "oracle_real_time"])]
    columns = []
    for target in ("components", "forecast"):
        for metric in ("rmse_cycle", "rmse_real_time"):
            chosen = scores[(scores["target"] == target) & (scores["metric"] == metric)]
            rmse = chosen.pivot(index="dgp", columns="filter", values="value")
            logs = np.log(rmse.div(rmse.min(axis=1), axis=0))
            columns.append(np.exp(logs.groupby(lambda x: family(x, config)).mean().mean()))
    text = (ROOT / "docs/horse_race.md").read_text()
    rows = re.findall(r"^\| `(\w+)` ((?:\| (?:[\d.]+|n/a) ){4})", text, re.MULTILINE)
    assert len(rows) > 10
    for label, cells in rows:
        expected = [f"{column[label]:.2f}" if label in column else "n/a" for column in columns]
        assert cells.replace("|", "").split() == expected, label
