import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnoncrit

from trendcycle.kernels.column_stats import Kind, Pass, Sums, comoments, standard_deviation
from trendcycle.kernels.lags import autoregress, centred_averages, impulse_response, split_off_lags
from trendcycle.kernels.regression import Term, regress
from trendcycle.kernels.unit_root import adf_critical_value, adf_statistic

seeds, lengths = st.integers(0, 2**32), st.integers(4, 60)
# Whole strips of eight columns, and parts of one.
widths = st.integers(1, 19)


@given(seeds, lengths, widths, st.integers(1, 13), st.integers(0, 20))
def test_lag_polynomials_equal_scipys(seed, n, width, order, early):
    rng = np.random.default_rng(seed)
    x, y = rng.normal(size=(early + n, 2, width)), rng.normal(size=(n, width))
    ma, ar = rng.normal(size=(2, order)), rng.normal(size=order) / order
    ma[1, 0] = 0
    expected = sum(lfilter(ma[c], [1], x[:, c], axis=0) for c in range(2))[early:]
    rest, lags = split_off_lags(y, x, ma)
    assert_allclose([lags, rest], [expected, y - expected], atol=1e-12)
    autoregress(lags, ar)
    assert_allclose(lags, lfilter([1], np.r_[1, -ar], expected, axis=0), rtol=1e-9, atol=1e-9)


@given(seeds, widths, st.integers(1, 6), st.integers(1, 9))
def test_centred_averages_equal_a_convolution(seed, width, k, n_inside):
    rng = np.random.default_rng(seed)
    y, weights = rng.normal(size=(2 * k + n_inside, width)), rng.normal(size=(2, k + 1))
    expected = np.full((2, *y.shape), np.nan)
    for out, half in zip(expected, weights, strict=True):
        out[k:-k] = lfilter(np.r_[half[:0:-1], half], [1], y, axis=0)[2 * k :]
    assert_allclose(centred_averages(y, *weights), expected, atol=1e-12)
    assert_allclose(centred_averages(y, weights[0], None), expected[:1], atol=1e-12)


def test_impulse_response_of_an_arma():
    assert_allclose(impulse_response([0.5], [0.3], 4), [1, 0.8, 0.4, 0.2])


@given(seeds, lengths, st.sampled_from([0.0, 1e6]))
def test_moments_equal_numpys_at_any_level(seed, n, level):
    a, b = np.random.default_rng(seed).normal(level, 1, size=(2, n, 3))
    sums = comoments(a, b)
    assert_allclose(sums.correlation, np.diag(np.corrcoef(a.T, b.T)[:3, 3:]), atol=1e-10)
    assert_allclose(sums.rmse, np.sqrt(((a - b) ** 2).mean(axis=0)))
    near = a + 1e-9 * (b - level)
    assert_allclose(comoments(a, near).rmse, np.sqrt(((a - near) ** 2).mean(axis=0)))
    assert_allclose(standard_deviation(a), a.std(axis=0, ddof=1))


def correlations(a, b):
    return np.diag(np.corrcoef(a.T, b.T), a.shape[1])


@given(seeds, lengths, widths)
def test_one_pass_gives_each_sum_on_its_own_dates(seed, n, width):
    batches = np.random.default_rng(seed).normal(5, 1, size=(3, n + 3, width)).cumsum(axis=1)
    a, b, c = batches[:, 2:-1]
    da, db = np.diff([a, b], axis=1)
    expected = {
        Sums(Kind.SD, (2,), 0, n): batches[2, :n].std(axis=0, ddof=1),
        Sums(Kind.COMOMENTS, (1, 0, 2), 2, n + 2): (b - c).var(axis=0) * n,
        Sums(Kind.SD_OF_CHANGE, (1,), 2, n + 2): db.std(axis=0, ddof=1),
        Sums(Kind.CORRELATION_OF_CHANGES, (0, 1), 2, n + 2): correlations(da, db),
    }
    together = Pass([*expected, *expected])
    results = together(batches)
    assert len(results) == 11
    for sums, values in expected.items():
        assert_allclose(results[together.rows[sums]], values, atol=1e-10)


def test_changes_have_no_correlation_with_a_line_unless_they_are_missing():
    a = np.random.default_rng(0).normal(5, 1, size=(30, 3)).cumsum(axis=0)
    a[7, 2] = np.nan
    line = 900 + np.outer(np.arange(30), [0.1, 0.7, 1 / 3])
    found = Pass([Sums(Kind.CORRELATION_OF_CHANGES, (0, 1), 0, 30)])([a, line])
    assert_allclose(found[0], [0, 0, np.nan], atol=0)


@pytest.mark.parametrize(
    "call",
    [
        lambda x: comoments(x, x[1:]),
        lambda x: comoments(x, x[:, 1:]),
        lambda x: standard_deviation(x[:0]),
        lambda x: Pass([Sums(Kind.SD, (1,), 0, 9)])([x]),
        lambda x: Pass([Sums(Kind.SD, (0,), 0, 10)])([x]),
        lambda x: regress(Term(x, 1), [Term(x, 1, order=1)], 8),
        lambda x: regress(Term(x, 0), [Term(x, -1)], 8),
        lambda x: regress(Term(x, 0), [Term(x[:, 1:], 0)], 8),
    ],
)
def test_nothing_is_read_beyond_a_batch(call):
    with pytest.raises(ValueError, match=r"not fit|no dates"):
        call(np.ones((9, 3)))


@given(seeds, st.integers(12, 60), widths)
def test_regression_on_lags_equals_statsmodels(seed, n, width):
    x, z = np.random.default_rng(seed).normal(50, 1, size=(2, n + 4, width))
    regressors = [Term(x, 2), Term(x, 1), Term(x, 0), Term(z, 1), Term(z, 1, 1), Term(z, 1, 2)]
    fit = regress(Term(x, 3), regressors, n)
    design = [np.diff(s[:, -1], order)[start : start + n] for s, start, order in regressors]
    expected = sm.OLS(x[3:-1, -1], np.column_stack([*design, np.ones(n)])).fit()
    assert_allclose([*fit.slopes[:, -1], fit.intercept[-1]], expected.params, rtol=1e-7, atol=1e-8)
    errors = [*(fit.standard_error(i) for i in range(6)), fit.intercept_standard_error]
    assert_allclose(np.array(errors)[:, -1], expected.bse)
    for found, part in zip(fit.split(), (expected.fittedvalues, expected.resid), strict=True):
        assert_allclose(found[:, -1], np.pad(part, (3, 1), constant_values=np.nan), atol=1e-8)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("lags", [0, 1, 4])
@pytest.mark.parametrize("terms", ["c", "ct"])
def test_adf_equals_statsmodels(lags, terms):
    x = np.random.default_rng(lags).normal(size=(120, 1)).cumsum(axis=0)
    expected = sm.tsa.adfuller(x[:, 0], lags, terms, autolag=None)[0]
    assert adf_statistic(x, lags, terms == "ct")[0] == pytest.approx(expected)
    critical = mackinnoncrit(1, terms, 119 - lags)[1]
    assert adf_critical_value(120, lags, terms == "ct") == pytest.approx(critical)
