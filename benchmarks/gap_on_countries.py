"""The gaps of 13 countries beside the IMF's, and that of the US beside the CBO's.

An institution's gap is another estimate, not the truth. The files are not ours to ship, and are
read from $TRENDCYCLE_TEST_FILES/countries.
"""

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Measurement
from trendcycle.core.types import Array
from trendcycle.filters.hp import HodrickPrescott
from trendcycle.filters.uc_bayes import BayesianComponents

FILES = ("weo_2025_10.csv", "us_quarterly.csv")
FIRST_YEARS_LEFT_OUT = 5
LAST_YEARS = range(2001, 2020, 2)
# Its data start in 1993, too late for the first estimates.
TOO_SHORT = "EST"
DEFAULT = "with unemployment"
MOST = {
    "from the IMF, full sample": 1.55,
    "from the IMF, first estimates": 2.3,
    "from the CBO": 0.95,
    "Germany, data to 2020": 0.0,
    "Greece, data to 2013": -10.0,
}

# From a country's table and its observations a year, to its gap.
Method = Callable[[pd.DataFrame, float], Array]


def _log_gdp(table: pd.DataFrame) -> Array:
    return 100 * np.log(table[["gdp"]].to_numpy())


def _model(names: list[str], table: pd.DataFrame, per_year: float, pooled: bool = True) -> Array:
    indicators = {name: table[[name]].to_numpy() for name in names}
    model = BayesianComponents(per_year, pooled=pooled)
    return model.with_indicator(_log_gdp(table), indicators).cycle[:, 0]


def _hp(table: pd.DataFrame, per_year: float) -> Array:
    return HodrickPrescott(100 if per_year == 1 else 6400)(_log_gdp(table)).cycle[:, 0]


METHODS: dict[str, Method] = {
    DEFAULT: partial(_model, ["unemp"]),
    "with unemployment and inflation": partial(_model, ["unemp", "infl"]),
    "with inflation": partial(_model, ["infl"]),
    "with unemployment, pooled=false": partial(_model, ["unemp"], pooled=False),
    "GDP alone": partial(_model, []),
    "HP(100), or HP(6400) for quarters": _hp,
    "zero": lambda table, _: np.zeros(len(table)),
}


def _rms(x: Array | list[float]) -> float:
    return float(np.sqrt(np.nanmean(np.square(x))))


def scores(method: Method, folder: Path) -> dict[str, float]:
    """Return the root mean squared distances, in points, and the two gaps that `MOST` names."""
    weo = pd.read_csv(folder / FILES[0], index_col="year").dropna(subset="gdp")
    weo["gap"] = 100 * np.log1p(weo["imf_gap"] / 100)
    countries = {str(name): table for name, table in weo.groupby("country")}
    full = [(method(x, 1) - x["gap"].to_numpy())[FIRST_YEARS_LEFT_OUT:] for x in countries.values()]
    first = [
        method(table.loc[:year], 1)[-1] - table["gap"][year]
        for name, table in countries.items()
        for year in LAST_YEARS
        if name != TOO_SHORT
    ]
    us = pd.read_csv(folder / FILES[1])
    values = (
        float(np.mean([_rms(errors) for errors in full])),
        _rms(first),
        _rms(method(us, 4) - us["cbo_gap"].to_numpy()),
        method(countries["DEU"].loc[:2020], 1)[-1],
        method(countries["GRC"].loc[:2013], 1)[-1],
    )
    return dict(zip(MOST, values, strict=True))


def measure() -> Iterator[Measurement]:
    folder = Path(os.environ.get("TRENDCYCLE_TEST_FILES", "")) / "countries"
    if not all((folder / name).is_file() for name in FILES):
        print(f"  The countries are left out: they need {', '.join(FILES)} in {folder}")
        return
    for name, method in METHODS.items():
        for what, value in scores(method, folder).items():
            most = MOST[what] if name == DEFAULT else None
            yield Measurement(f"{name}: {what}", value, "", at_most=most, detail=f"{value:.2f}")
