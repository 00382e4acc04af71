"""A filter, a process and a metric of your own. Each sees one series at a time.

trendcycle run config_dir=examples/conf dgp=sine_cycle 'filters=[hp,moving_average]' \
    'metrics=[accuracy,worst_error]' replications=500
"""

import numpy as np


def moving_average(y, half_width=8):
    """The trend is a centred mean, undefined at both ends."""
    width = 2 * half_width + 1
    trend = np.full(len(y), np.nan)
    trend[half_width:-half_width] = np.convolve(y, np.ones(width) / width, "valid")
    return {"trend": trend}


def sine_cycle(rng, n_obs, shocks, period=24.0):
    """A random walk with drift, plus a wave of random phase."""
    trend = np.cumsum(0.8 + 0.3 * shocks(n_obs))
    cycle = 2 * np.sin(2 * np.pi * (np.arange(n_obs) / period + rng.uniform()))
    return {"y": trend + cycle, "cycle": cycle}


def worst_error(cycle, true_cycle):
    return np.abs(cycle - true_cycle).max()


if __name__ == "__main__":
    import trendcycle

    result = trendcycle.run(
        dgp=sine_cycle,
        filters=["hp", moving_average],
        metrics=["accuracy", worst_error],
        replications=500,
    )
    print(result.differences("hp"))
