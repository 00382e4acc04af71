"""Impulse responses of a VAR in two variables, one VAR per column of a batch."""

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.regression import Term, regress


def second_variables_responses(first: Array, second: Array, lags: int, horizon: int) -> Array:
    """(horizon + 1, shock, series), to Cholesky shocks of one standard error, with a constant.

    Adding the first variable's current value to the second equation makes its error the second
    Cholesky shock.
    """
    n_rows = len(first) - lags
    past = [Term(x, lags - i) for x in (first, second) for i in range(1, lags + 1)]
    fits = (
        regress(Term(first, lags), past, n_rows),
        regress(Term(second, lags), [*past, Term(first, lags)], n_rows),
    )
    # (date, variable, shock, series), with `lags` dates of rest before the shock.
    paths = np.zeros((lags + horizon + 1, 2, 2, first.shape[1]))
    for variable, fit in enumerate(fits):
        paths[lags, variable, variable] = np.sqrt(fit.swept[0, 0] / (n_rows - len(past) - 1))
    for t in range(lags, len(paths)):
        terms = [paths[t - i, variable] for variable in (0, 1) for i in range(1, lags + 1)]
        for variable, fit in enumerate(fits):
            paths[t, variable] += sum(b * x for b, x in zip(fit.slopes, terms, strict=True))
            terms.append(paths[t, variable])
    return paths[lags:, 1]
