import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle


def credit(n=120, freq="Q"):
    steps = np.random.default_rng(3).normal(1.1 / n, 0.006, n)
    return pd.Series(60 * np.exp(steps.cumsum()), pd.period_range("1980", periods=n, freq=freq))


@pytest.mark.parametrize(
    ("freq", "n", "lamb", "blank"), [("Q", 120, 4e5, 40), ("Y", 30, 1562.5, 10)]
)
def test_it_is_the_last_point_of_hp_on_the_data_so_far_after_ten_years(freq, n, lamb, blank):
    ratio = credit(n, freq)
    result = trendcycle.decompose(ratio, "basel", forecast=2)
    assert result.cycle[:blank].isna().all()
    expected = [hpfilter(ratio.to_numpy()[: t + 1], lamb)[0][-1] for t in range(blank, n)]
    assert_allclose(result.cycle[blank:], expected, atol=1e-5)
    trend = hpfilter(ratio.to_numpy(), lamb)[1]
    assert result.forecast["trend"].iloc[0] == pytest.approx(2 * trend[-1] - trend[-2])


def test_logs_are_advised_for_hp_but_never_for_a_basel_gap():
    with pytest.warns(UserWarning, match="transform=log"):
        trendcycle.decompose(credit(), "hp_one_sided")
    assert not trendcycle.decompose(credit(), ["basel", "hp"]).cautions
    assert not trendcycle.decompose(credit(), "hp_one_sided", lamb=400_000).cautions
    assert not trendcycle.revisions(credit(), "basel").cautions


def test_it_agrees_with_the_bis_to_the_rounding_of_its_file(countries):
    bis = pd.read_csv(countries / "bis_credit.csv")
    settings = {"column": "credit_gdp", "group": "country", "seasonal": "ignore"}
    ours = trendcycle.decompose(bis, "basel", **settings).by_row()["cycle"]
    assert ours.isna().equals(bis["bis_gap"].isna())
    # The ratio, the gap and in effect the trend are each rounded to one decimal.
    assert (ours - bis["bis_gap"]).abs().max() < 0.15
