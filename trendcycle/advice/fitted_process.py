"""The model that `uc_bayes` fits to one series, as a process that studies can simulate."""

import math
from collections.abc import Mapping
from typing import Any

import yaml

from trendcycle.kernels.lags import largest_root

# The name of the process and of the experiment that a recommendation writes.
FITTED = "fitted"
_SIGMAS = ("sigma_trend", "sigma_growth", "sigma_cycle", "sigma_noise")
_OF_AN_INDICATOR = ("loading", "loading_lag", "sigma_natural", "indicator_ar", "sigma_indicator")
_LONGEST_BURN_IN = 1000


def fitted_process(
    estimates: Mapping[str, float], initial_growth: float, natural: float, per_year: float
) -> dict[str, Any]:
    """The config entry {"use": name, **parameters}. It has an indicator if the fit used one."""
    ar = [estimates["ar1"], estimates["ar2"]]
    # Long enough for the effect of the start at zero to fall to a hundredth.
    dates = math.log(0.01) / math.log(max(largest_root(ar), 0.5))
    entry: dict[str, Any] = {"use": "uc", "initial_growth": initial_growth, "ar": ar}
    entry |= {key: estimates[key] for key in _SIGMAS}
    entry |= {"burn_in": min(math.ceil(dates), _LONGEST_BURN_IN), "horizon": round(2 * per_year)}
    if "loading" in estimates:
        entry |= {"use": "okun", "natural": natural}
        entry |= {key: estimates[key] for key in _OF_AN_INDICATOR}
    if "drift_ar" in estimates:
        entry |= {key: estimates[key] for key in ("drift_ar", "sigma_drift")}
        entry["use"] = "okun_drift"
    return entry


def config_files(process: Mapping[str, Any], study: Mapping[str, Any]) -> dict[str, str]:
    """By path: what makes a recommendation's folder a `config_dir`. `study` has run's settings."""
    parameters = {key: value for key, value in process.items() if key != "use"}
    contents = {
        "dgp": ("The model fitted to your series", {"defaults": [process["use"], "_self_"]}),
        "experiment": ("Filters on the model fitted to your series", {"dgp": [FITTED]}),
    }
    return {
        f"{group}/{FITTED}.yaml": f"# {title}\n"
        + yaml.safe_dump(start | dict(rest), sort_keys=False, default_flow_style=None)
        for (group, (title, start)), rest in zip(contents.items(), (parameters, study), strict=True)
    }
