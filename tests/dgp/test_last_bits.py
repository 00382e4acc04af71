"""An estimated filter turns a change in a series' last bit into one in the sixth decimal."""

import hashlib

import numpy as np
import pytest

from trendcycle.dgp.arima import Arima, RandomWalk
from trendcycle.dgp.components import Clark, SmoothGrowth


@pytest.mark.parametrize(
    ("process", "checksum"),
    [
        (RandomWalk(0.8, 0.9), "4648728293a3"),
        (Arima(0.3, (1.25, -0.5), (-0.75, 0.5), 0.9), "f8501dae41bf"),
        (Arima(0.3, (0.5,), (0.4, 0.3, 0.2, 0.1, 0.05), 0.9, 3), "e0ea498360eb"),
        (Clark(0.8, 0.5, 0.02, (1.5, -0.6), 0.6), "6b5dd7f0085c"),
        (
            SmoothGrowth((0.9, 0.5), 0.1, "gradual", 1.0, 0.9, 0.02, (1.2, -0.4), 0.7),
            "1eaa1b52311a",
        ),
    ],
)
def test_a_series_has_the_bits_that_release_0_1_gave_it(process, checksum):
    shocks = np.random.default_rng(0).standard_normal((50, process.n_shocks, 11))
    # The stationary start comes from LAPACK, whose last bits depend on the machine.
    y = process.respond(shocks, np.zeros((process.n_initial, 11))).y
    assert hashlib.sha256(y.tobytes()).hexdigest()[:12] == checksum
