"""Names of sampling frequencies, and observations per year."""

from trendcycle.core.errors import SettingError, suggest

PER_YEAR = {
    "annual": 1.0,
    "semiannual": 2.0,
    "quarterly": 4.0,
    "monthly": 12.0,
    "weekly": 52.0,
    "business_daily": 260.0,
    "daily": 365.0,
}


def per_year(frequency: str) -> float:
    if frequency not in PER_YEAR:
        raise SettingError("frequency", f"unknown: {frequency}; {suggest(frequency, PER_YEAR)}")
    return PER_YEAR[frequency]
