"""The series in a MATLAB file, among them a simulation by Dynare."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from trendcycle.core.errors import DataError
from trendcycle.core.linear_model import AUXILIARY
from trendcycle.core.messages import brief, listing
from trendcycle.data.dates.detect import is_date_name
from trendcycle.data.readers import limits

Variables = Mapping[str, np.ndarray | None]

# Dynare's simulation has a row for each variable and a column for each period.
_SIMULATION = "oo_.endo_simul"
_DAY_OF_1970 = 719_529  # as datenum counts


def dynare_names(variables: Variables) -> list[str]:
    """Return the names of a Dynare model's variables in the order of their declaration."""
    names = variables.get("M_.endo_names")
    return [] if names is None else [str(name).strip() for name in names.ravel()]


def simulation_frame(variables: Variables, asked: Sequence[str]) -> pd.DataFrame | None:
    """Return Dynare's simulation with a column for each variable, if the file has one.

    Auxiliary variables, and names such as `oo_.endo_simul_1`, are there only if they are `asked`.
    """
    names, rows = dynare_names(variables), variables.get(_SIMULATION)
    # A variable of the user's own, saved beside Dynare's results, keeps its name.
    own = set() if list(asked) == ["all"] else {n for n in variables if variables[n] is not None}
    if rows is None or rows.shape[1] < 2:
        for name in (name for name in asked if name in names and name not in own):
            raise DataError(
                f"Dynare has not simulated {brief(name)}; add periods=1000 to stoch_simul and "
                "run it again. The commands moments and theory take this file as model="
            )
        return None
    limits.check_shape(*rows.T.shape)
    numbered = [f"{_SIMULATION}_{i + 1}" for i in range(len(rows))] if len(rows) > 1 else []
    numbered = numbered or [_SIMULATION]
    names = names if len(names) == len(rows) else numbered
    wanted = {word.casefold() for word in asked}
    columns = {
        name: row
        for name, row in zip(names, rows, strict=True)
        if name not in own - {_SIMULATION}
        if not name.startswith(AUXILIARY) or name.casefold() in wanted
    }
    columns |= {name: row for name, row in zip(numbered, rows, strict=True) if name in wanted}
    return pd.DataFrame(columns) if columns else None


def series_frames(variables: Variables, notes: list[str]) -> list[pd.DataFrame]:
    """Return a frame of the variables of each length, the fullest first.

    The longer side of a matrix is taken for time. Dynare's simulation is left out.
    """
    by_length: dict[int, dict[str, np.ndarray]] = defaultdict(dict)
    unread = []
    for name, values in variables.items():
        if values is None or values.size < 2:
            unread.append(name)
        elif name != _SIMULATION:
            columns = values.T if values.shape[0] >= values.shape[1] else values
            limits.check_shape(*columns.T.shape)
            for j, column in enumerate(columns, 1):
                own = name if len(columns) == 1 else f"{name}_{j}"
                by_length[len(column)][own] = _with_dates(name, column)
    # Dynare's results have hundreds of options, which nobody takes for series.
    if (unread := [name for name in unread if name]) and not dynare_names(variables):
        notes.append(f"left out variables that are no series ({listing(unread)})")
    return [pd.DataFrame(columns) for columns in sorted(by_length.values(), key=len, reverse=True)]


def _with_dates(name: str, values: np.ndarray) -> np.ndarray:
    if is_date_name(name) and values.dtype.kind == "f" and (np.abs(values - 7e5) < 1e5).all():
        return (values - _DAY_OF_1970).astype(np.int64).astype("M8[D]")
    return values
