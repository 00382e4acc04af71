"""`trendcycle.batched`."""

from collections.abc import Callable
from typing import Any, TypeVar

from trendcycle.user.functions import BATCHED

Function = TypeVar("Function", bound=Callable[..., Any])


def batched(function: Function) -> Function:
    """Declare that your filter, metric or process works on many series at once.

    Its arrays then have a row for each date and a column for each series, which spares a Python
    call for every replication. A column's result must not depend on the other columns.

    Parameters
    ----------
    function : callable
        A filter returns arrays of the shape of `y`. A metric returns one number for each column.
        A process takes `(rng, n_obs, n_series)` and returns arrays of that shape.

    Returns
    -------
    callable
        The same function, marked.

    Examples
    --------
    >>> import trendcycle
    >>> @trendcycle.batched
    ... def demeaned(y):
    ...     return y - y.mean(axis=0)
    >>> result = trendcycle.run(dgp="clark", filters=demeaned, replications=100)
    >>> int(result.summary["n"].min())
    100
    """
    setattr(function, BATCHED, True)
    return function
