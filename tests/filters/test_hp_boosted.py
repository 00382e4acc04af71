import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import adfuller

from trendcycle.filters.hp_boosted import BoostedHodrickPrescott, penalty_eigenvalues


def penalty(n_obs):
    d = np.diff(np.eye(n_obs), 2, axis=0)
    return d.T @ d


def powers(n_obs, lamb):
    """(I - S)^m for m = 1, 2, …"""
    power = first = np.eye(n_obs) - np.linalg.inv(np.eye(n_obs) + lamb * penalty(n_obs))
    while True:
        yield power
        power = first @ power


@pytest.mark.parametrize("n_obs", [3, 4, 5, 10, 57, 300])
def test_eigenvalues_agree_with_a_dense_solver(n_obs):
    expected = np.linalg.svd(np.diff(np.eye(n_obs), 2, axis=0), compute_uv=False)[::-1] ** 2
    assert_allclose(penalty_eigenvalues(n_obs), expected, rtol=1e-9)


def test_bic_stops_at_its_first_local_minimum(walks):
    split, n = BoostedHodrickPrescott()(walks), len(walks)
    assert len(set(split.estimates["passes"])) > 1
    for j, y in enumerate(walks.T):
        first, cycles, scores = next(powers(n, 1600)), [], []
        for power in powers(n, 1600):
            cycles.append(power @ (y - y[0]))
            freedom = (n - np.trace(power)) / np.trace(first)
            scores.append(cycles[-1].var() / cycles[0].var() + np.log(n) * freedom)
            if len(scores) > 1 and scores[-1] > scores[-2]:
                break
        assert split.estimates["passes"][j] == len(scores) - 1
        assert_allclose(split.cycle[:, j], cycles[-2], atol=1e-8)


@pytest.mark.filterwarnings("ignore:adfuller currently returns")
def test_adf_stops_at_the_first_rejection():
    y = np.random.default_rng(4).standard_normal((126, 6)).cumsum(axis=0).cumsum(axis=0)
    split = BoostedHodrickPrescott(1e5, "adf")(y)
    assert split.estimates["passes"].max() > 1
    for j in range(6):
        for m, power in enumerate(powers(126, 1e5), 1):
            test = adfuller(power @ y[:, j], 5, "ct", autolag=None)
            if test[0] <= test[4]["5%"] or m == 100:
                break
        assert split.estimates["passes"][j] == m
        assert_allclose(split.cycle[:, j], power @ y[:, j], atol=1e-5)


def test_reaching_the_cap_warns_unless_it_was_the_aim(walks):
    capped = BoostedHodrickPrescott(max_passes=2)(walks)
    fixed = BoostedHodrickPrescott(stop="never", max_passes=2)(walks)
    assert "max_passes=2" in capped.warnings[0]
    assert not fixed.warnings
    once = next(powers(len(walks), 1600))
    assert_allclose(fixed.cycle, once @ once @ walks, atol=1e-7)
    assert_allclose(capped.cycle, fixed.cycle)
