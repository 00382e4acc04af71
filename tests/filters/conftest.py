import numpy as np
import pytest


@pytest.fixture
def walks():
    """Three series like 100 × log GDP."""
    shocks = np.random.default_rng(11).standard_normal((161, 3))
    return 750 + np.cumsum(0.8 + shocks[1:] + 0.4 * shocks[:-1], axis=0)
