"""The series that a message names. It is read first, so that following the message works."""

import re
from dataclasses import replace

import numpy as np

from trendcycle.core.errors import TrendcycleError
from trendcycle.data.assemble import assemble
from trendcycle.data.catalogue import Series
from trendcycle.data.dates.detect import is_date_name
from trendcycle.data.dates.periods import MONTH_NAME
from trendcycle.data.options import ReadOptions
from trendcycle.data.text import spread

_TRIED = 12  # from the start, and as many from all over
_CODE = (
    r"(.*[ _.])?(id|code|decimals|coordinate|flag|status"
    rf"|year|yr|fy|quarter|qtr|month|week|day|{MONTH_NAME})|unnamed: \d+"
)
_LONG_ENOUGH = 30  # for the usual filters


def best_series(series: list[Series], options: ReadOptions) -> Series:
    """The first that can be read, varies, is no code, and is long enough and without gaps."""
    plain = [one for one in series if not _is_code(one.column)] or series
    plain = [one for one in plain if one.source.dates is not None] or plain
    tried = dict.fromkeys([*plain[:_TRIED], *(plain[i] for i in spread(len(plain), _TRIED))])
    merits = {}
    for one in tried:
        merits[one] = _merits(one, options)
        if all(merits[one]):
            break
    return max(merits, key=merits.__getitem__)


def _is_code(name: str) -> bool:
    return is_date_name(name) or re.fullmatch(_CODE, name, re.IGNORECASE) is not None


def _merits(one: Series, options: ReadOptions) -> tuple[bool, ...]:
    try:
        values = assemble([one], replace(options, column=None), []).frame.to_numpy()[:, 0]
    except TrendcycleError:
        # It may only need a further setting, which makes it better than a constant.
        return True, True, False, False, False, False
    stated = np.flatnonzero(~np.isnan(values))
    steps = np.diff(values[stated])
    return (
        len(stated) > 0 and (len(steps) < 3 or len(np.unique(steps)) > 1),
        not _looks_like_time(values[stated]),
        True,
        options.transform != "log" or bool((values[stated] > 0).all()),
        len(stated) >= _LONG_ENOUGH,
        bool((np.diff(stated) == 1).all()),
    )


def _looks_like_time(values: np.ndarray) -> bool:
    """Return whether these are whole numbers that go up by one at most, or round the seasons."""
    steps = np.diff(values)
    is_wrap = (steps < 0) & (values[1:] <= 1)
    is_regular = len(steps) > 5 and (np.isin(steps, (0, 1)) | is_wrap).all()
    return bool(is_regular and (values % 1 == 0).all())
