"""`trendcycle.theory`, and the steps that the command shares with it."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal

from threadpoolctl import threadpool_limits

from trendcycle.api.keywords import filters_taking
from trendcycle.compose.merge import configure
from trendcycle.compose.overrides import Overrides
from trendcycle.core.errors import SettingError
from trendcycle.core.types import Target
from trendcycle.exact.compute import TheoryRequest
from trendcycle.exact.result import Theory


def theory(
    filters: str | Callable[..., Any] = "hp",
    *,
    n_obs: int = 289,
    date: int | None = None,
    frequency: Literal[
        "annual", "semiannual", "quarterly", "monthly", "weekly", "business_daily", "daily"
    ] = "quarterly",
    dgp: str | Mapping[str, Any] | None = None,
    targets: Target | Sequence[Target] = ("components", "forecast"),
    model: Mapping[str, Any] | str | PathLike[str] | None = None,
    reference: str | None = None,
    lags: Sequence[int] = (1, 2, 4),
    shifts: Sequence[int] = (-4, -2, -1, 0, 1, 2, 4),
    config_dir: str | PathLike[str] | None = None,
    **settings: Any,
) -> Theory:
    """A linear filter's exact weights, gain and phase, and its errors on a process.

    Nothing is simulated. A filter that estimates something, such as ``hamilton``, is not linear
    and is refused; study it with `run`.

    Parameters
    ----------
    filters : str or callable
        One filter's name, or your own linear function of a series.
    n_obs : int
        The length of the sample, up to 1500.
    date : int, optional
        Where gain, phase and moments are taken: 1 is the first date and -1 the last. By default,
        the middle.
    frequency : str
        Decides the filter's settings that are left at ``auto``.
    dgp : str or mapping, optional
        A linear process, for exact errors and moments: ``"clark"``, or with parameters,
        ``{"clark": {"sigma_trend": 0.6}}``.
    targets : {"components", "forecast"} or a list of them
        The true cycles to score against: the deviation from the process's trend, and the error
        of its two-year forecast.
    model : mapping or path, optional
        In place of `dgp`, for moments: Dynare's ``NAME_results.mat``, or the matrices of s(t) =
        ``transition`` s(t-1) + ``selection`` e(t) and x(t) = ``design`` s(t). ``design`` may map
        names to rows.
    reference : str, optional
        The model's variable that the others are set against; by default the first.
    lags : sequence of int
        The lags of the autocorrelations.
    shifts : sequence of int
        Each j in the correlation of x(t+j) with the true cycle, or the reference, at t.
    config_dir : str or path, optional
        Your own folder with ``dgp/`` or ``filters/``.
    **settings
        The filter's own settings, such as ``lamb=6400``.

    Returns
    -------
    Theory
        Frames of weights, gain, phase, errors and moments, with ``plot()``.

    Examples
    --------
    >>> import trendcycle
    >>> exact = trendcycle.theory("hp", period=32)
    >>> print(exact.gain.loc[32, "cycle"].round(3))
    0.5
    >>> exact = trendcycle.theory("hp", dgp="constant_growth", n_obs=100)
    >>> mse = exact.errors["components"]["mse"]
    >>> bool(mse[100] > mse[50])
    True
    """
    given = {
        "n_obs": n_obs,
        "date": date,
        "frequency": frequency,
        "dgp": dgp,
        "targets": targets,
        "model": model,
        "lags": lags,
        "shifts": shifts,
        "config_dir": config_dir,
    }
    own = {key: value for key, value in given.items() if value is not None}
    if isinstance(filters, str):
        entry = {filters: settings}
    elif callable(filters):
        name = getattr(getattr(filters, "func", filters), "__name__", "")
        entry = {name if name.isidentifier() else "function": settings | {"use": filters}}
    else:
        raise SettingError("filters", f"must be one name or function, not {filters!r:.60}")
    config = configure("theory", Overrides(own | {"filters": entry}))
    if reference is not None:
        # A user's filter may have had a setting of this name before `theory` did.
        takers = [config["filters"][label] for label in filters_taking(config, "reference")]
        for taker in takers or [config]:
            taker["reference"] = reference
    request = TheoryRequest.from_config(config)
    for note in request.notes:
        warnings.warn(note, stacklevel=2)
    return compute_theories(request)[0]


def compute_theories(exact: TheoryRequest) -> list[Theory]:
    date = exact.options.row + 1
    # At these sizes more threads gain little, and on a busy machine they lose much.
    with threadpool_limits(1):
        filters = exact.filters.items()
        return [
            Theory(x.display_name or label, date, **exact.frames(label)) for label, x in filters
        ]
