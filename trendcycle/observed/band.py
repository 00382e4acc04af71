"""The level of a band, which the setting `level` chooses."""

from contextlib import suppress
from dataclasses import dataclass
from statistics import NormalDist

from trendcycle.core.errors import SettingError

# The column that labels a band in a file, in percent.
BAND_LEVEL = "band_level"
# Below the lowest, a number is more likely a significance level than a band's probability.
_LOWEST, _HIGHEST = 20.0, 99.99


@dataclass(frozen=True)
class Band:
    """A central interval that holds the truth with a probability of `percent`."""

    percent: float

    @classmethod
    def of(cls, level: float | str | None, default: float) -> "Band":
        """Read the setting `level`, which may be 90, 0.9 or "90%"."""
        if level is None:
            return cls(default)
        with suppress(ValueError):
            percent = float(str(level).removesuffix("%"))
            if percent < 1 and "%" not in str(level):
                percent = round(100 * percent, 10)
            if _LOWEST <= percent <= _HIGHEST:
                return cls(percent)
        problem = f"must be the band's probability, from {_LOWEST:g} to {_HIGHEST:g} percent"
        raise SettingError("level", f"{problem}, as in level=90; got {level!r:.40}")

    @property
    def share(self) -> float:
        return self.percent / 100

    @property
    def reach(self) -> float:
        """Return half the band's width, in standard errors. At 95% it is the customary 1.96."""
        return 1.96 if self.percent == 95 else NormalDist().inv_cdf((1 + self.share) / 2)

    def __str__(self) -> str:
        return f"{self.percent:g}%"
