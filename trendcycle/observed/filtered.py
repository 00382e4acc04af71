"""A user's series after filtering, with all that there is to say about how it went."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from trendcycle.compose.build import display_names
from trendcycle.compose.catalogue import config_folder
from trendcycle.compose.merge import Config
from trendcycle.compose.text import settings_text
from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.filter import Filter
from trendcycle.core.messages import listing
from trendcycle.core.settings import Settings
from trendcycle.core.types import Decomposition, Indicators
from trendcycle.data.dataset import Dataset
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.data.options import INDICATOR_KEYS, ReadOptions
from trendcycle.files.own_files import beside
from trendcycle.filters.uc_bayes import BayesianComponents
from trendcycle.observed.alignment import IndicatorSet
from trendcycle.observed.apply_filters import build_filters, split_all
from trendcycle.observed.band import Band
from trendcycle.observed.batches import BREAK_DATE, LEFT_OUT
from trendcycle.observed.cautions import Prepared, SeasonalChoice, prepare
from trendcycle.observed.fit_cautions import fit_cautions
from trendcycle.observed.gap_cautions import LONG_SWINGS, GapModel
from trendcycle.report.export import CHART_SUFFIXES
from trendcycle.report.names import Names
from trendcycle.report.progress import progress
from trendcycle.user.filter import unused_note
from trendcycle.user.functions import Wrapped
from trendcycle.user.imports import forget_users_modules
from trendcycle.user.swapped import looks_swapped, swapped_caution

Own = TypeVar("Own", bound=Settings)

_READ_KEYS = tuple(field.name for field in fields(ReadOptions))


@dataclass(frozen=True)
class FilterOptions(Settings):
    """What `decompose`, `moments` and `revisions` share."""

    filters: Any
    exclude: tuple[str, ...]
    seasonal: SeasonalChoice
    out: str | None
    plot: str | None
    config_dir: str | None

    def check(self) -> None:
        self.require_suffix("plot", CHART_SUFFIXES)
        _ = self.band

    @property
    def band(self) -> Band:
        """Return the level of the bands, which a command that shows any lets its user set."""
        return Band(95.0)

    def require_suffix(self, key: str, suffixes: tuple[str, ...]) -> None:
        name = getattr(self, key)
        is_known = name is None or Path(name).suffix.lower() in suffixes
        self.require(is_known, key, f"end in {', '.join(suffixes[:-1])} or {suffixes[-1]}")

    def check_files(self, sources: Sequence[object], keys: Sequence[str]) -> None:
        """Refuse, before any work, an output that would replace an input or is a folder."""
        for key, source in product(keys, sources):
            refuse_overwriting_input(source, key, [getattr(self, key)])
        for key in keys:
            if (name := getattr(self, key)) and os.path.isdir(os.path.expanduser(name)):  # noqa: PTH111, PTH112
                raise SettingError(key, f"{name} is a folder; choose another name")


@dataclass(frozen=True)
class Filtered:
    # Its frame is what was filtered, so any seasonal pattern that was removed is not in it.
    dataset: Dataset
    prepared: Prepared
    filters: Mapping[str, Filter]
    splits: Mapping[str, Decomposition]
    # By filter, the settings that the frequency decided.
    automatic: Mapping[str, list[str]]
    names: Names
    band: Band

    @property
    def indicator(self) -> Indicators | None:
        return self.prepared.indicator

    @cached_property
    def gap_models(self) -> dict[str, GapModel]:
        """Return the result of each `uc_bayes` among the filters, by its label."""
        excluded, names = self.prepared.excluded, self.prepared.indicator_names
        return {
            label: GapModel(self.dataset, excluded, names, self.splits[label], chosen.per_year)
            for label, chosen in self.filters.items()
            if isinstance(chosen, BayesianComponents)
        }

    @property
    def settings(self) -> dict[str, dict[str, Any]]:
        used = {label: chosen.as_config() for label, chosen in self.filters.items()}
        for label, chosen in self.filters.items():
            if isinstance(position := getattr(chosen, BREAK_DATE, None), int):
                used[label][BREAK_DATE] = date_label(self.dataset.frame.index, position - 1)
        return used

    def method_notes(self) -> list[str]:
        notes = list(self.prepared.notes)
        for label, used in self.settings.items():
            note = settings_text(used)
            if keys := self.automatic[label]:
                which = "" if len(keys) == len(used) else f"{', '.join(keys)} "
                note += f" ({which}by default for {self.dataset.frequency} data)"
            if self.indicator is not None and not self.filters[label].takes_indicator:
                note += "; it takes no indicator"
            notes.append(f"{self.names.filter(label)}: {note}.")
        return [*notes, LONG_SWINGS] if self.gap_models else notes

    @cached_property
    def cautions(self) -> list[str]:
        found = [*self.prepared.cautions]
        # The names of a user's estimates say nothing of their model.
        fits = {k: x for k, x in self.splits.items() if not isinstance(self.filters[k], Wrapped)}
        found += fit_cautions(self.prepared, fits, self.dataset.frequency)
        models = self.gap_models.values()
        # An indicator is refused unless a filter takes it.
        must_stay = self.indicator is not None
        found += dict.fromkeys(x for model in models for x in model.cautions(must_stay))
        counts = self.dataset.frame[~self.prepared.excluded].count().to_numpy()
        for label, split in self.splits.items():
            shortest = np.delete(counts, list(split.failures)).min(initial=counts.max())
            if doubt := self.filters[label].doubt_about_settings(label, int(shortest)):
                found.append(doubt)
            pairs = zip(split.trend.T, split.cycle.T, strict=True)
            if isinstance(self.filters[label], Wrapped) and any(looks_swapped(*x) for x in pairs):
                found.append(swapped_caution(label))
            if split.unused:
                found.append(unused_note(label, split.unused))
        return found

    @property
    def has_bands(self) -> bool:
        return any("cycle_se" in split.paths for split in self.splits.values())

    def band_notes(self, shown: Iterable[str]) -> list[str]:
        """Return a sentence that names the filters whose bands are too narrow, if any are."""
        omitting = (x for x in shown if self.filters[x].band_omits_parameter_uncertainty)
        labels = list(map(self.names.filter, omitting))
        what = "leave out parameter uncertainty, so they are too narrow"
        return [f"The bands of {listing(labels)} {what}."] if labels else []

    def troubles(self) -> list[tuple[str, str, str, str]]:
        """The series, filter, status and reason of each failure and warning."""
        found = []
        for label, split in self.splits.items():
            for j, reason in sorted(split.failures.items()):
                status = "left out" if reason.startswith(LEFT_OUT) else "failed"
                found.append((j, label, status, reason.removeprefix(LEFT_OUT)))
            found += [(j, label, "warning", reason) for j, reason in sorted(split.warnings.items())]
        names = self.dataset.frame.columns
        return [(names[j], label, status, reason) for j, label, status, reason in found]

    def trouble_notes(self) -> list[str]:
        names: dict[tuple[str, ...], list[str]] = {}
        for series, *kind in self.troubles():
            names.setdefault(tuple(kind), []).append(series)
        verbs = {"failed": "failed on", "warning": "warns on", "left out": "left out"}
        return [
            f"{label} {verbs[status]} {listing(series)}: {reason}"
            for (label, status, reason), series in names.items()
        ]

    def notes(self) -> list[str]:
        """For a file that is read without the terminal's output."""
        method = [
            f"{self.dataset.description}.",
            *self.method_notes(),
            *self.band_notes(self.filters),
        ]
        return [*method, *self.trouble_notes(), *(f"Caution: {x}" for x in self.cautions)]

    def warn(self, *others: str) -> None:
        """Tell whoever called the public function."""
        for note in (*self.trouble_notes(), *self.cautions, *others):
            warnings.warn(note, stacklevel=3)


def own_options(kind: type[Own], config: Config) -> Own:
    reading = {*_READ_KEYS, *INDICATOR_KEYS}
    return kind.from_config({key: value for key, value in config.items() if key not in reading})


def read_options(config: Config) -> ReadOptions:
    return ReadOptions.from_config({key: config[key] for key in _READ_KEYS})


def refuse_overwriting_input(
    source: object, key: str, outputs: Iterable[str | Path | None]
) -> None:
    """Refuse to write over the file that is read."""
    if not isinstance(source, str | os.PathLike):
        return
    given = os.path.expanduser(source)  # noqa: PTH111
    names = [os.path.expanduser(name) for name in outputs if name]  # noqa: PTH111
    for output in (*names, *map(beside, names)):
        exist = os.access(given, os.F_OK) and os.access(output, os.F_OK)
        if exist and Path(given).samefile(output):
            raise SettingError(key, f"{output} is the file being read; choose another name")


def filter_data(
    dataset: Dataset, options: FilterOptions, indicator: IndicatorSet | None = None
) -> Filtered:
    forget_users_modules()
    built = build_filters(options.filters, dataset, config_folder(options.config_dir))
    filters = {label: component.instance for label, component in built.items()}
    if indicator is not None and not any(chosen.takes_indicator for chosen in filters.values()):
        raise SettingError("indicator", "needs a filter that takes one; set filters=uc_bayes")
    robust = [k for k, chosen in filters.items() if getattr(chosen, "allows_for_outliers", False)]
    outliers = len(robust) < len(filters)
    prepared = prepare(
        dataset,
        options.exclude,
        options.seasonal,
        indicator,
        outliers=outliers,
        robust=robust,
        is_ratio=any(chosen.is_for_ratios for chosen in filters.values()),
    )
    with progress("Filtering"):
        splits = split_all(
            prepared.frame, filters, prepared.excluded, prepared.indicator, leave_out=True
        )
    automatic = {
        label: [
            key
            for key in type(filters[label]).frequency_defaults(4.0)
            if isinstance(value := entry.get(key), str) and value == "auto"
            if key not in type(filters[label]).unneeded(entry)
        ]
        for label, entry in options.filters.items()
    }
    dataset = replace(dataset, frame=prepared.frame)
    names = Names(display_names(built))
    filtered = Filtered(dataset, prepared, filters, splits, automatic, names, options.band)
    if all(len(split.failures) == dataset.frame.shape[1] for split in splits.values()):
        raise DataError(filtered.trouble_notes()[0])
    return filtered
