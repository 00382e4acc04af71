import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle

RNG = np.random.default_rng(1)
FRAME = pd.DataFrame(
    {"GDP": 100 * np.exp(RNG.normal(0.007, 0.01, 60).cumsum()), "rate": RNG.normal(0, 0.5, 60)},
    pd.period_range("1990Q1", periods=60, freq="Q", name="date"),
)
CYCLES = np.c_[hpfilter(100 * np.log(FRAME["GDP"]))[0], hpfilter(FRAME["rate"])[0]]


@pytest.mark.parametrize("mapping", [{"GDP": "log", "rate": "none"}, {"gdp": "log"}])
def test_each_column_gets_its_own_transform(mapping):
    np.testing.assert_allclose(
        trendcycle.decompose(FRAME, transform=mapping).cycle, CYCLES, atol=1e-7
    )
    rate = trendcycle.moments(FRAME, column="rate", transform=mapping)
    assert rate.loc["rate", "sd"] == pytest.approx(CYCLES[:, 1].std(ddof=1))


def test_each_column_is_shown_in_its_own_units(cli):
    FRAME.to_csv("f.csv")
    out = cli("decompose f.csv column=all 'transform={GDP:log,rate:none}' out=c.xlsx").out
    words = " ".join(out.split())
    assert f"hp puts GDP {abs(CYCLES[-1, 0]):.1f}% " in words
    assert f"hp puts rate {abs(CYCLES[-1, 1]):.2f} " in words
    assert "with GDP as 100 × ln" in words
    sheet = pd.read_excel("c.xlsx", "briefing")
    np.testing.assert_allclose(sheet[["GDP: observed", "rate: observed"]], FRAME)
    np.testing.assert_allclose(sheet[["GDP: hp gap (%)", "rate: hp gap"]], CYCLES, atol=1e-7)
    np.testing.assert_allclose(sheet["rate: hp trend"], FRAME["rate"] - CYCLES[:, 1], atol=1e-7)


def test_a_panels_variable_is_logged_for_every_unit():
    panel = pd.concat({"US": FRAME, "UK": 2 * FRAME}, names=["country"]).reset_index()
    found = trendcycle.moments(panel, group="country", transform={"GDP": "log"})["sd"]
    gdp, rate = CYCLES.std(axis=0, ddof=1)
    expected = {"GDP/US": gdp, "GDP/UK": gdp, "rate/US": rate, "rate/UK": 2 * rate}
    assert found.to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"GPD": "log"}, "transform: found no 'GPD'; did you mean GDP?"),
        ({"GDP": "ln"}, "transform: must be none or log, or one of these for each column"),
        ({"rate": "log"}, "transform: rate is -.* which has no log"),
    ],
)
def test_mistakes_are_named(mapping, message):
    with pytest.raises(trendcycle.TrendcycleError, match=message):
        trendcycle.moments(FRAME, transform=mapping)
