"""A config, checked: what to compute (`Study`) and where and how (`Execution`)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from trendcycle.compose.build import Component, build
from trendcycle.compose.catalogue import COMPONENT_GROUPS, config_folder, options
from trendcycle.compose.hydra_loader import Loader
from trendcycle.core.errors import SettingError, suggest
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year
from trendcycle.core.messages import counted
from trendcycle.core.process import Process, Shocks
from trendcycle.core.settings import Settings
from trendcycle.core.types import Target
from trendcycle.dgp.shocks import Normal, Resampled, StudentT
from trendcycle.external.stored import Stored
from trendcycle.metrics.base import Metric
from trendcycle.user.filter import FunctionFilter, unused_note
from trendcycle.user.functions import Wrapped
from trendcycle.user.process import FunctionProcess
from trendcycle.user.source import function_source, import_path

# A worker holds some thirty arrays of n_obs × 256 numbers, and a summary sorts one column.
LONGEST_SERIES = 20_000
MOST_REPLICATIONS = 20_000_000
MOST_WORKERS = 1024
FEWEST_SCORED_DATES = 4
USUAL_DF = 5.0


def check_n_jobs(settings: Settings, n_jobs: int) -> None:
    rule = f"be from 1 to {MOST_WORKERS}, or -1 for one per core"
    settings.require(n_jobs == -1 or 1 <= n_jobs <= MOST_WORKERS, "n_jobs", rule)


@dataclass(frozen=True)
class Execution(Settings):
    """The settings that change no stored replication."""

    baseline: str | None
    out: str | None
    config_dir: str | None
    n_jobs: int
    backend: Literal["auto", "threading", "loky", "dask"]
    scheduler: str | None

    def check(self) -> None:
        check_n_jobs(self, self.n_jobs)
        self.require(self.out != "", "out", "name a folder")
        if self.backend == "dask":
            self.require(bool(self.scheduler), "scheduler", "be an address, as in tcp://host:8786")
        else:
            self.require(self.scheduler is None, "scheduler", "go with backend=dask")


EXECUTION_KEYS = tuple(field.name for field in fields(Execution))


@dataclass(frozen=True)
class Design(Settings):
    experiment: str
    n_obs: int
    replications: int
    seed: int
    frequency: str
    targets: tuple[Target, ...]
    skip_first: int
    skip_last: int
    shocks: Literal["normal", "student_t", "resampled"]
    shocks_df: float | None
    shocks_sample: tuple[float, ...] | None
    target_mcse: float | None
    target_metrics: tuple[str, ...]

    def check(self) -> None:
        in_range = FEWEST_SCORED_DATES <= self.n_obs <= LONGEST_SERIES
        self.require(in_range, "n_obs", f"be from {FEWEST_SCORED_DATES} to {LONGEST_SERIES:,}")
        in_range = 1 <= self.replications <= MOST_REPLICATIONS
        self.require(in_range, "replications", f"be from 1 to {MOST_REPLICATIONS:,}")
        self.require(0 <= self.seed < 2**63, "seed", "be from 0 to 2^63 - 1")
        self.require(len(self.targets) > 0, "targets", "have components, forecast or both")
        self.require(self.skip_first >= 0, "skip_first", "be 0 or more")
        self.require(self.skip_last >= 0, "skip_last", "be 0 or more")
        has_variance = self.shocks_df is None or self.shocks_df > 2
        self.require(has_variance, "shocks_df", "be above 2, for the variance to exist")
        if self.shocks == "resampled":
            varies = len(set(self.shocks_sample or ())) > 1
            self.require(varies, "shocks_sample", "be a file or a list of at least two values")
        if self.target_mcse is None:
            self.require(not self.target_metrics, "target_metrics", "go with target_mcse")
        else:
            self.require(self.target_mcse > 0, "target_mcse", "be above 0")

    @property
    def window(self) -> slice:
        return slice(self.skip_first, self.n_obs - self.skip_last)

    @property
    def draw_shocks(self) -> Shocks:
        if self.shocks == "resampled":
            return Resampled(self.shocks_sample or ())
        return StudentT(self.shocks_df or USUAL_DF) if self.shocks == "student_t" else Normal()


@dataclass(frozen=True)
class Study:
    """Processes × filters × metrics under one design: a run, or one cell of a sweep."""

    design: Design
    processes: Mapping[str, Component[Process]]
    filters: Mapping[str, Component[Filter]]
    metrics: Mapping[str, Component[Metric]]
    # What the user's files and functions hold that is not used, and what they cannot supply.
    notes: tuple[str, ...] = ()

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> Self:
        values = {k: v for k, v in config.items() if k not in (*COMPONENT_GROUPS, *EXECUTION_KEYS)}
        if isinstance(values["shocks_sample"], str):
            values["shocks_sample"] = _read_sample(values["shocks_sample"])
        design = Design.from_config(values)
        for group in ("dgp", "metrics"):
            if not config[group]:
                raise SettingError(group, "choose at least one; `trendcycle list` has the names")
        context = (per_year(design.frequency), config_folder(config.get("config_dir")))
        processes = build(Process, config["dgp"], *context)
        processes = {label: _prepared(process, design) for label, process in processes.items()}
        filters = build(Filter, config["filters"], *context)
        notes = [note for process in processes.values() for note in _source_notes(process, design)]
        for label, component in filters.items():
            if isinstance(own := component.instance, FunctionFilter):
                tried = own.after_trials((p.instance for p in processes.values()), design.n_obs)
                filters[label] = replace(component, instance=tried)
                notes += [unused_note(label, tried.unused)] if tried.unused else []
        metrics = build(Metric, config["metrics"], *context)
        study = cls(design, processes, filters, metrics, tuple(notes))
        study._check_length()
        most = max(study.design_of(process).replications for process in processes.values())
        return replace(study, design=replace(design, replications=most))

    def design_of(self, process: Component[Process]) -> Design:
        """Return the design, with no more replications than a process has stored draws."""
        if not isinstance(process.instance, Stored):
            return self.design
        most = min(self.design.replications, process.instance.n_draws)
        return replace(self.design, replications=most)

    def _check_length(self) -> None:
        design = self.design
        least = {"skip_first and skip_last": design.skip_first + design.skip_last}
        least["skip_first and skip_last"] += FEWEST_SCORED_DATES
        least |= {label: p.instance.min_length for label, p in self.processes.items()}
        for label, component in self.filters.items():
            first, last = component.instance.margins
            unscored = max(first, design.skip_first) + max(last, design.skip_last)
            least[label] = max(component.instance.min_length, unscored + FEWEST_SCORED_DATES)
        # The longest need is the one to name; among equals, a filter's says more.
        label = max(reversed(least), key=least.__getitem__)
        design.require(
            design.n_obs >= least[label], "n_obs", f"be at least {least[label]} for {label}"
        )

    @property
    def _groups(self) -> dict[str, Mapping[str, Component[Any]]]:
        return {"dgp": self.processes, "filters": self.filters, "metrics": self.metrics}

    @property
    def own_code(self) -> dict[str, Component[Any]]:
        """Return what is not built in, by keys such as `filters.mine`."""
        entries = ((g, c) for g, chosen in self._groups.items() for c in chosen.values())
        return {f"{group}.{c.label}": c for group, c in entries if not c.built_in}

    @cached_property
    def record(self) -> dict[str, Any]:
        """Every setting that the results depend on, as plain values."""
        groups = self._groups.items()
        entries = {g: {label: c.record for label, c in chosen.items()} for g, chosen in groups}
        return self.design.as_config() | entries

    @property
    def sources(self) -> dict[str, dict[str, Any]]:
        """By key, what `record` lacks to find an entry again: its `_target_` and its defaults."""
        entries = [(g, c) for g, chosen in self._groups.items() for c in chosen.values()]
        names = {group: options(group) for group in COMPONENT_GROUPS}
        named = [(g, c.name) for g, c in entries if c.built_in and c.name in names[g]]
        usual = dict(zip(named, Loader(None).load_all(named), strict=True))
        sources = {}
        for group, component in entries:
            key, instance = f"{group}.{component.label}", component.instance
            if isinstance(instance, Wrapped):
                sources[key] = function_source(instance, component.path)
            else:
                path = component.path or import_path(type(instance))
                if path != usual.get((group, component.name), {}).get("_target_"):
                    sources[key] = {"_target_": path}
        return sources


def _prepared(component: Component[Process], design: Design) -> Component[Process]:
    process = component.instance
    if isinstance(process, Stored):
        if design.n_obs > process.n_dates:
            problem = f"is {design.n_obs}, and the draws of {component.label} are shorter"
            raise SettingError("n_obs", f"{problem}; set n_obs={process.n_dates}")
        if design.shocks != "normal":
            raise SettingError(
                "shocks", f"cannot change the draws of {component.label}; leave it out"
            )
    if not isinstance(process, FunctionProcess):
        return component
    if design.shocks != "normal" and not process.takes_shocks:
        fix = f"give {component.label} a parameter `shocks` and draw with shocks(size)"
        raise SettingError("shocks", f"{design.shocks} cannot reach your process; {fix}")
    return replace(component, instance=process.with_targets(design.n_obs))


def _source_notes(component: Component[Process], design: Design) -> Iterator[str]:
    process, label = component.instance, component.label
    yield from component.source.notes if component.source else ()
    if isinstance(process, Stored) and process.n_draws < design.replications:
        count = counted(process.n_draws, "replication")
        yield f"{label} has {count}, since its file holds no more draws."
    if isinstance(process, Stored) and process.n_dates > design.n_obs:
        yield (
            f"{label} uses the first {design.n_obs:,} dates of each draw; "
            f"n_obs={process.n_dates} would use all."
        )


def _read_sample(path: str) -> list[float]:
    from trendcycle.data.options import ReadOptions
    from trendcycle.data.read import read

    try:
        values = read(path, ReadOptions()).frame.to_numpy()
    except ValueError as error:
        raise SettingError("shocks_sample", f"needs a file with one series ({error})") from None
    return list(values[~np.isnan(values)])


def check_baseline(baseline: str, labels: Sequence[str]) -> None:
    known = [label for label in dict.fromkeys(labels) if label != "truth"]
    if baseline not in known:
        raise SettingError(
            "baseline", f"{baseline} is not in the study; {suggest(baseline, known)}"
        )
