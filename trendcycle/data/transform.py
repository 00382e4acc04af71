"""Takes logarithms of the series for which `transform` asks."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief
from trendcycle.data.catalogue import Series
from trendcycle.data.dates.calendar import label
from trendcycle.data.options import ReadOptions
from trendcycle.data.selection import choose


def names_to_log(available: list[Series], options: ReadOptions) -> set[str]:
    """Return the series to be logged. A mapping's keys are matched as those of `column` are."""
    if not isinstance(options.transform, Mapping):
        return {one.name for one in available} if options.transform == "log" else set()
    by_name: dict[str, str] = {}
    for word, transform in options.transform.items():
        try:
            named = choose(available, replace(options, column=(str(word),)), lambda x: x[0], [])
        except SettingError as error:
            raise SettingError("transform", error.problem.replace("column=", "")) from None
        by_name |= {one.name: transform for one in named}
    return {name for name, transform in by_name.items() if transform == "log"}


def with_logs(frame: pd.DataFrame, names: Collection[str]) -> pd.DataFrame:
    """Return the frame with 100 × ln of these columns in their place."""
    chosen, values = frame.columns.isin(names), frame.to_numpy(copy=True)
    for row, column in np.argwhere((values <= 0) & chosen)[:1]:
        fix = "use transform=none"
        if frame.shape[1] > 1:
            fix += " or a mapping by column, such as transform={NAME:log}"
        raise SettingError(
            "transform",
            f"{brief(frame.columns[column])} is {values[row, column]:g} at "
            f"{label(frame.index, row)}, which has no log; {fix}, "
            "or leave it out with column=, start= or end=",
        )
    values[:, chosen] = 100 * np.log(values[:, chosen])
    return pd.DataFrame(values, frame.index, frame.columns)
