"""Statistics and settings in words, for tables and axes."""

import re
from collections.abc import Sequence

from trendcycle.report.names import Names

VARIANCE_RATIO = "sqrt_variance_ratio_"
# In the order of a table's rows.
STATISTICS = {
    "sd_cycle": "SD of cycle",
    "sd_trend_change": "SD of trend change",
    "corr_cycle": "Corr. of cycles",
    "corr_trend_change": "Corr. of trend changes",
    "rmse_cycle": "RMSE of cycle",
    "encompassing_slope": "Slope",
    "encompassing_r2": "Adjusted R²",
    "corr_components": "Corr. with simulated cycle",
    "rmse_real_time": "RMSE in real time",
    "rms_revision": "RMS revision",
    "rmse_over_oracle": "RMSE over the oracle's",
    "amplitude_ratio": "SD over the true SD",
    "persistence_error": "Error in autocorrelation",
    "sign_agreement": "Share with the right sign",
    "turns_found": "Share of turns found",
    "turns_false": "Share of turns false",
    "turns_lag": "Delay at turns",
    "coverage": "Coverage of the band",
    "coverage_last": "Coverage at the last date",
    "band_width": "Mean width of the band",
    "mse_cycle": "MSE of cycle",
    "sd_difference": "SD less the true SD",
    "ac1_difference": "AC(1) less the true AC(1)",
    "variance_cycle": "Variance of cycle",
    "trend_roughness": "Roughness of trend",
    "adf_statistic": "ADF statistic on growth",
    "adf_rejection_rate": "Share rejected at 5%",
}
_IN_THE_SERIES_UNITS = (
    *("sd_cycle", "sd_trend_change", "sd_difference", "band_width"),
    *("rmse_cycle", "rmse_real_time", "rms_revision"),
)
# By the last part of a key. {} is the unit of time.
_SETTINGS = {
    "n_obs": "Sample length ({})",
    "replications": "Replications",
    "seed": "Seed",
    "filters": "Filters run",
    "frequency": "Frequency",
    "skip_first": "Unscored at the start ({})",
    "skip_last": "Unscored at the end ({})",
    "shocks": "Distribution of the shocks",
    "shocks_df": "Degrees of freedom of the shocks",
    "lamb": "Smoothing parameter λ",
    "h": "Horizon ({})",
    "horizon": "Forecast horizon ({})",
    "p": "Number of lags",
    "k": "Leads and lags ({})",
    "low": "Shortest period kept ({})",
    "high": "Longest period kept ({})",
    "period": "Cut-off period ({})",
    "degree": "Degree of the polynomial",
    "delta": "Signal-to-noise ratio δ",
    "break_date": "Date of the break ({} from the start)",
    "ar": "Autoregressive coefficients",
    "ma": "Moving-average coefficients",
    "correlation": "Correlation of the shocks",
    "persistence": "Persistence",
    "drift": "Drift (% a period)",
    "drift_change": "Change in drift (% a period)",
    "initial_growth": "Initial growth (% a period)",
    "growth": "Mean growth (% a period)",
    "sigma": "SD of the shocks (%)",
    "sigma_trend": "SD of trend shocks (%)",
    "sigma_growth": "SD of growth shocks (%)",
    "sigma_cycle": "SD of cycle shocks (%)",
}
# Where a built-in means something else by one of those names.
_OTHER_MEANINGS = {
    ("harvey", "period"): "Period of the cycle ({})",
    ("harvey", "low"): "Shortest period allowed ({})",
    ("harvey", "high"): "Longest period allowed ({})",
    ("cf", "drift"): "Removal of the drift",
    ("wavelet", "drift"): "Removal of the drift",
    ("rotemberg", "k"): "Lag k ({})",
}
_SYMBOLS = {"lamb": "λ", "delta": "δ"}
_PERIODS = {"annual": "years", "quarterly": "quarters", "monthly": "months", "weekly": "weeks"}


def statistic_name(metric: str) -> str:
    """A filter's parameter and a user's metric keep their own names."""
    if metric.startswith(VARIANCE_RATIO):
        return f"√V({metric.removeprefix(VARIANCE_RATIO)})"
    return STATISTICS.get(metric) or re.sub(r"^beta_(\d+)$", r"β(\1)", metric)


def statistic_axis(metric: str, unit: str) -> str:
    name = statistic_name(metric)
    return f"{name} ({unit})" if metric in _IN_THE_SERIES_UNITS else name


def periods(frequency: str) -> str:
    return _PERIODS.get(frequency, "periods")


def setting_name(key: str, frequency: str = "", names: Names | None = None) -> str:
    """Return a key as in "Smoothing parameter λ of hp", with its unit."""
    *path, name = key.split(".")
    label = path[-1] if path[1:] else ""
    words, bracket, unit = setting_phrase(label, name, frequency).partition(" (")
    if names and label:
        label = names.process(label) if path[0] == "dgp" else names.filter(label)
    owner = f" {'in' if ' of ' in words else 'of'} {label}" if label else ""
    return f"{words}{owner}{bracket}{unit}"


def setting_phrase(owner: str, key: str, frequency: str) -> str:
    """Return a built-in's setting in words, with any unit in brackets; else its key."""
    known = _OTHER_MEANINGS.get((owner, key)) or _SETTINGS.get(key)
    return key if known is None else known.format(periods(frequency))


def symbol(key: str) -> str:
    """Return λ for `filters.hp.lamb`, and the last part of any other key."""
    name = key.rpartition(".")[2]
    return _SYMBOLS.get(name, name)


def joined(names: Sequence[str], most: int = 6) -> str:
    """As in "a, b and c"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if names[1:] else "".join(names)
