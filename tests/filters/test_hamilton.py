import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.regression.linear_model import OLS

from trendcycle.filters.difference import Difference, HamiltonDifference
from trendcycle.filters.hamilton import Hamilton, QuastWolters
from trendcycle.filters.hp import HodrickPrescott


def ols_cycles(y, h, p):
    def cycle(series):
        lags = pd.DataFrame({lag: series.shift(h + lag) for lag in range(p)}).assign(one=1.0)
        return OLS(series, lags, missing="drop").fit().resid.reindex(series.index)

    return pd.DataFrame(y).apply(cycle).to_numpy()


@pytest.mark.parametrize(("h", "p"), [(8, 4), (8, 1), (2, 4), (1, 1), (24, 12)])
def test_regression_agrees_with_statsmodels(walks, h, p):
    split = Hamilton(h, p)(walks)
    expected = ols_cycles(walks, h, p)
    assert_allclose(split.cycle, expected, atol=1e-8, rtol=0)
    assert_allclose(split.trend, walks - expected, atol=1e-8, rtol=0)


def test_quast_wolters_is_the_mean_over_horizons(walks):
    expected = np.mean([ols_cycles(walks, h, 4) for h in range(4, 13)], axis=0)
    cycle = QuastWolters()(walks).cycle
    assert_allclose(cycle, expected, atol=1e-8, rtol=0)
    assert np.isnan(cycle[:, 0]).sum() == 15


@pytest.mark.parametrize("chosen", [Hamilton(), QuastWolters()])
@pytest.mark.parametrize("slope", [0.0, 1.0, 0.1, np.pi])
def test_a_line_or_a_constant_has_a_zero_cycle(chosen, slope):
    y = 123.456 + slope * np.arange(80.0)[:, None]
    assert_allclose(chosen(y).cycle[chosen.margins[0] :], 0, atol=1e-10)


@pytest.mark.parametrize(("chosen", "h"), [(Difference(), 1), (HamiltonDifference(), 8)])
def test_differences(walks, chosen, h):
    assert_array_equal(chosen(walks).cycle, pd.DataFrame(walks).diff(h))
    assert_array_equal(chosen(walks).trend, pd.DataFrame(walks).shift(h))


def test_on_a_long_random_walk_the_regression_is_the_difference():
    y = np.random.default_rng(5).standard_normal((1_000_000, 1)).cumsum(axis=0)
    gap = Hamilton()(y).cycle[11:] - HamiltonDifference()(y).cycle[11:]
    assert gap.std() < 0.03


def test_employment_cycles_agree_with_quantecons(data_dir):
    outside = pd.read_csv(data_dir / "employment_reference_cycles.csv")
    y = 100 * np.log(outside[["PAYEMS"]].to_numpy(float))
    ours = {"regression": Hamilton(), "random_walk": HamiltonDifference(), "hp": HodrickPrescott()}
    for name, chosen in ours.items():
        assert_allclose(chosen(y).cycle[:, 0], outside[f"cycle_{name}"], atol=1e-7, rtol=0)
