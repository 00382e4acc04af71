"""A recommendation in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from trendcycle.advice.gap import MODEL
from trendcycle.core.frequency import per_year
from trendcycle.core.messages import listing
from trendcycle.filters.uc_bayes import ALONE, indicator_paths
from trendcycle.models.averaged.inputs import REBOUND_YEARS
from trendcycle.observed.band import Band
from trendcycle.observed.gap_cautions import LONG_SWINGS
from trendcycle.report.words import joined

# In percent. Folders in format 2 have this band, and do not say so.
USUAL_LEVEL = 90.0
# A band's edge this near to zero, as a share of its width, decides nothing.
_BORDERLINE = 0.05


@dataclass(frozen=True)
class Findings:
    manifest: Mapping[str, Any]
    frames: Mapping[str, pd.DataFrame]

    @property
    def in_percent(self) -> bool:
        return bool(self.manifest["config"]["transform"] == "log")

    @property
    def model_leads(self) -> bool:
        return bool(self.manifest["model_leads"])

    @property
    def band(self) -> Band:
        return Band(self.manifest.get("level", USUAL_LEVEL))

    @property
    def indicator_names(self) -> list[str]:
        """Return the names of the indicators. A folder in format 2 has no record of them."""
        return list(self.manifest.get("indicators", []))

    @property
    def spec(self) -> str:
        """Enough decimals for the size of the cycle."""
        size = self.frames["cycle"][MODEL].std()
        return f".{max(0, 2 - int(np.floor(np.log10(3 * size)))) if size > 0 else 2}f"

    def signed(self, value: float) -> str:
        """A gap, with no more digits than its band allows."""
        decimals = max(int(self.spec[1:-1]) - 1, 1 if self.in_percent else 0)
        return f"{value:+z,.{decimals}f}{'%' if self.in_percent else ''}"

    def label(self, key: str, use: str) -> str:
        """Of the `choice` or the `closest`."""
        return str(self.manifest[key][use]["label"])

    def answer(self) -> str:
        gap, low, high = (self.manifest["latest"][key] for key in ("cycle", "low", "high"))
        sign = "not even its sign is known" if low < 0 < high else "the band excludes zero"
        if min(abs(low), abs(high)) < _BORDERLINE * (high - low):
            sign = "whether it differs from zero is borderline"
        series = self.manifest["series"]
        units = f"of the trend of {series}" if self.in_percent else f"in the units of {series}"
        text = (
            f"The gap at {self.manifest['last_date']} is {self.signed(gap)} {units}, with a "
            f"{self.band} band from {self.signed(low)} to {self.signed(high)}: {sign}."
        )
        if not self.model_leads:
            return f"{text} It is by {self.label('choice', 'real time')}."
        growth = self.frames["cycle"]["growth"].iloc[-1] * per_year(self.manifest["frequency"])
        return f"{text} The trend is changing by {self.signed(growth)} a year."

    def explanation(self) -> list[str]:
        assumption = (
            "The data alone cannot say what the cycle is: the band and this ranking assume the "
            f"model of {MODEL}, and another model could say otherwise."
        )
        if self.manifest["format_version"] > 2 and self.model_leads:
            assumption += f" {LONG_SWINGS}"
        return [self._source(), *self._closest(), assumption]

    def _source(self) -> str:
        helped = "loading" in self.manifest["process"]
        text = f"The {'gap and its band are' if self.model_leads else 'band is'} by {MODEL}, "
        cycle = self.frames["cycle"]
        if helped and ALONE in cycle:
            paths = indicator_paths(self.indicator_names)
            used = [f"with {x}" for x, own in paths.items() if cycle[own.natural].notna().any()]
            text += f"as the average of its fits {joined(['from this series alone', *used])}."
        else:
            text += "with the indicator." if helped else "from this series alone."
        if dates := self.manifest["extreme_dates"]:
            text += f" It treats the change at {listing(dates)} as extreme"
            recent = round(REBOUND_YEARS * per_year(self.manifest["frequency"]))
            text += (
                ", and only later data can tell how much of that is lasting."
                if self.manifest["dates_since_extreme"] < recent
                else ", and later data have decided how much of that was lasting."
            )
        if self.manifest["config"].get("indicator") is None:
            text += " A second series such as unemployment (indicator=) can improve the latest gap."
        return text

    def _closest(self) -> list[str]:
        if not (uses := list(self.manifest["closest"])):
            return []
        check = self.frames["check"].set_index(["use", "filter"])
        places, costs = [], []
        for use in uses:
            label = self.label("closest", use)
            places.append(f"{label} in {use}")
            cost, error = (check[key][use, label] for key in ("cost", "cost_mcse"))
            size = f"{abs(cost):.0%} (±{error:.0%}) {'larger' if cost >= 0 else 'smaller'}"
            costs.append(f"{size} in {use}")
        lead = "The closest standard filter is" if self.model_leads else "Of those tried, use"
        model = "the fitted model"
        if len(self.indicator_names) > 1 and (name := self.manifest["simulated_indicator"]):
            model = f"the fit with {name}, which is the most closely linked indicator"
        return [
            f"{lead} {' and '.join(places)}. In simulations of {model}, that "
            f"makes the error {' and '.join(costs)} than with {MODEL}."
        ]
