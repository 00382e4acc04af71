import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from trendcycle.filters.kmw import KamberMorleyWong


def by_companion_matrix(x, p, delta):
    """The cycle and its amplitude-to-noise ratio, step by step as the paper sets them out."""
    lags = np.column_stack([np.r_[np.zeros(k), x[: len(x) - k]] for k in range(p + 1)])
    variance = np.linalg.lstsq(lags[:, 1:], x)[1][0] / (len(x) - p)
    rho, changes = 1 - delta**-0.5, lags[:, 1:-1] - lags[:, 2:]
    precision = np.diag(np.arange(1, p) ** 2 / 0.5) + changes.T @ changes / variance
    b = np.linalg.solve(precision, changes.T @ (x - rho * lags[:, 1]) / variance)
    phi = np.diff(np.r_[-rho, b, 0])
    companion = np.vstack([phi, np.eye(p)[:-1]])
    cycle = -lags[:, :-1] @ (companion @ np.linalg.inv(np.eye(p) - companion))[0]
    return cycle, cycle.var() / np.mean((x - lags[:, 1:] @ phi) ** 2)


@pytest.mark.parametrize("p", [2, 12])
@pytest.mark.parametrize("window", [None, 40])
def test_cycle_at_a_given_delta(walks, p, window):
    growth = pd.Series(np.diff(walks[:, 2]))
    x = growth - growth.rolling(window or len(growth)).mean().bfill()
    cycle = KamberMorleyWong(p, 0.25, window)(walks).cycle[:, 2]
    assert_allclose(cycle, np.r_[np.nan, by_companion_matrix(x.to_numpy(), p, 0.25)[0]], atol=1e-9)


def test_delta_is_the_first_peak(walks):
    split = KamberMorleyWong()(walks)
    for j, y in enumerate(walks.T):
        x, delta = np.diff(y) - np.diff(y).mean(), 0.01
        while by_companion_matrix(x, 12, delta + 0.0005)[1] > by_companion_matrix(x, 12, delta)[1]:
            delta += 0.0005
        assert split.estimates["delta"][j] == pytest.approx(delta)
        assert_allclose(split.cycle[1:, j], by_companion_matrix(x, 12, delta)[0], atol=1e-8)
