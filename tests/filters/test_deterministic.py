import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import OLS

from trendcycle.filters.deterministic import BrokenLinear, Polynomial


def broken_fit(y, date):
    t = np.arange(1.0, len(y) + 1)
    return OLS(y, np.column_stack([t**0, t, np.maximum(t - date, 0)])).fit()


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 20])
def test_polynomial_is_the_least_squares_fit(walks, degree):
    t = np.arange(len(walks))
    split = Polynomial(degree)(walks)
    for j, y in enumerate(walks.T):
        fitted = np.polynomial.Chebyshev.fit(t, y, degree)(t)
        assert_allclose(split.trend[:, j], fitted, atol=1e-8, rtol=0)
        assert_allclose(split.cycle[:, j], y - fitted, atol=1e-8, rtol=0)


@pytest.mark.parametrize("date", [2, 105, 159])
def test_broken_line_is_the_least_squares_fit(walks, date):
    split, fit = BrokenLinear(date)(walks), broken_fit(walks[:, 1], date)
    assert_allclose(split.cycle[:, 1], fit.resid, atol=1e-8)
    assert_allclose([v[1] for v in split.estimates.values()], [date, *fit.params[1:]])


def test_an_unknown_break_is_the_best_of_the_central_dates(walks):
    found = BrokenLinear()(walks)
    for j, y in enumerate(walks.T):
        best = min(range(24, 137), key=lambda date: broken_fit(y, date).ssr)
        assert found.estimates["break_date"][j] == best
        assert_allclose(found.cycle[:, j], broken_fit(y, best).resid, atol=1e-8)
