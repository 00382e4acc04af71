"""What a recommendation tries: each filter over a grid of its settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from trendcycle.advice.gap import MODEL
from trendcycle.advice.screen import Screened
from trendcycle.compose.build import build
from trendcycle.compose.catalogue import config_folder, options, users_names
from trendcycle.compose.entries import Entries, built_in_entry
from trendcycle.compose.hydra_loader import Loader
from trendcycle.core.errors import SettingError
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year
from trendcycle.filters.uc_bayes import BayesianComponents

# The setting that is varied, and the multiples of its default.
_GRIDS: dict[str, tuple[str, tuple[float, ...]]] = {
    "hp": ("lamb", tuple(4.0**power for power in range(-3, 6))),
    "hp_one_sided": ("lamb", (1, 16, 256)),
    "exponential": ("lamb", (1 / 16, 1 / 4, 1, 4, 16)),
    "bk": ("high", (1, 2)),
    "bk_low_pass": ("high", (1, 2)),
    "cf": ("high", (1, 1.5, 2, 3)),
    "hamilton": ("h", (0.5, 1, 1.5)),
    "polynomial": ("degree", (1, 2, 3)),
}
# At their defaults, these are scored beside the choice.
_USUAL = ("hp", "hamilton")
_LARGEST_UNDEFINED_SHARE = 0.3


@dataclass(frozen=True)
class Candidate:
    title: str
    entry: dict[str, Any]
    filter: Filter
    # The settings that differ from those of its config file.
    changes: dict[str, Any]
    is_usual: bool = False
    # At an end of a grid that goes beyond the default.
    is_extreme: bool = False

    @property
    def record(self) -> dict[str, Any]:
        name = self.entry["use"] if isinstance(self.entry["use"], str) else self.title
        return {"label": self.title, "name": name, "settings": self.filter.as_config()}

    @property
    def is_built_in(self) -> bool:
        is_ours = type(self.filter).__module__.startswith("trendcycle.filters.")
        return is_ours and self.entry["use"] in options("filters")

    @property
    def overrides(self) -> dict[str, Any] | None:
        """What selects it at the prompt; None for a function that was passed in Python."""
        if not isinstance(name := self.entry["use"], str):
            return None
        return {"filters": name} | {f"filters.{name}.{k}": v for k, v in self.changes.items()}


@dataclass(frozen=True)
class Candidates:
    model: Candidate
    model_filter: BayesianComponents
    # Whether the model is among the filters, and so gives the gap.
    model_leads: bool
    # The standard filters that suit the series, by label, and notes on the others.
    grid: dict[str, Candidate]
    notes: list[str]


def candidates(entries: Entries, series: Screened, config_dir: str | None) -> Candidates:
    periods, folder = per_year(series.frequency), config_folder(config_dir)
    model_filter = BayesianComponents(periods)
    model = Candidate(
        MODEL, built_in_entry("filters", MODEL) | model_filter.as_config(), model_filter, {}
    )
    leads, grid, unsuited = False, {}, {}
    n_obs, has_gaps = len(series.y), np.isnan(series.y).any()
    for label, candidate in _grid(entries, periods, folder):
        chosen = candidate.filter
        if chosen.needs_process:
            raise SettingError("filters", f"{label} needs the true process, so it cannot be chosen")
        if isinstance(chosen, BayesianComponents) and not leads:
            model, model_filter, leads = candidate, chosen, True
        elif has_gaps and not chosen.handles_missing:
            unsuited[candidate.title.split()[0]] = "gaps"
        elif chosen.min_length > n_obs or sum(chosen.margins) > _LARGEST_UNDEFINED_SHARE * n_obs:
            unsuited[candidate.title] = "length"
        else:
            grid[label] = candidate
    reasons = {"gaps": "the series has gaps", "length": "the series is too short"}
    notes = [
        f"Not tried, as {reason}: {', '.join(titles)}."
        for key, reason in reasons.items()
        if (titles := [title for title, why in unsuited.items() if why == key])
    ]
    if not grid and not leads:
        raise SettingError("filters", f"none suits the series; add hp. {' '.join(notes)}")
    return Candidates(model, model_filter, leads, grid, notes)


def _grid(entries: Entries, periods: float, folder: Path | None) -> Iterator[tuple[str, Candidate]]:
    loader = Loader(folder)
    for label, component in build(Filter, entries, periods, folder).items():
        given, default = entries[label], component.instance
        if callable(given["_target_"]):
            yield label, Candidate(label, given | {"use": given["_target_"]}, default, {})
            continue
        in_file = loader.load("filters", given["use"]) | {"use": given["use"]}
        changes = {key: value for key, value in given.items() if value != in_file.get(key)}
        entry = {"use": given["use"], **default.as_config()}
        fixed = Candidate(label, entry, default, changes)
        key, multiples = _GRIDS.get(given["use"], ("", ()))
        # A period is another way to fix lamb.
        is_fixed = key in changes or "period" in changes
        # A file of the user's may have the name of a built-in, and none of its settings.
        is_users = given["use"] in users_names("filters", folder)
        if not key or is_fixed or is_users:
            yield label, fixed
            continue
        for i, multiple in enumerate(multiples):
            varied = {key: type(entry[key])(entry[key] * multiple)}
            yield (
                f"{label}_{i}",
                Candidate(
                    f"{label} {key}={varied[key]:.10g}",
                    entry | varied,
                    type(default).from_config(default.as_config() | varied),
                    changes | varied,
                    is_usual=given["use"] in _USUAL and multiple == 1 and not changes,
                    is_extreme=multiple != 1 and i in (0, len(multiples) - 1),
                ),
            )
