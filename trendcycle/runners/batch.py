"""One batch of a job's replications: drawn, filtered and scored, with trouble kept by column."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from trendcycle.core.contracts import Array, Decomposition, Filter, Sample, Target
from trendcycle.core.errors import SettingError
from trendcycle.core.moments import column_sums
from trendcycle.metrics.base import Metric, Offer, Scene, Trial
from trendcycle.runners.draws import BLOCK, stream
from trendcycle.runners.functions import FunctionFilter, Wrapped
from trendcycle.runners.guard import Pieces, isolate
from trendcycle.runners.plan import TRUTH, Job
from trendcycle.runners.study import FEWEST_SCORED_DATES


class Scenes:
    """A job's filters, told what they need to know of it. Made once and used for every batch."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.filter = cache(self._filter)
        self.scene = cache(self._scene)

    def estimate_key(self, label: str, target: Target) -> tuple[str, Target]:
        """Most filters give one estimate for all targets."""
        by_target = label == TRUTH or self.job.filters[label].needs_process
        return label, target if by_target else self.job.process.instance.targets[0]

    def _filter(self, label: str, target: Target) -> Filter:
        design = self.job.design
        told = self.job.filters[label].given(self.job.process.instance, design.n_obs, target)
        first, last = told.margins
        scored = design.n_obs - max(first, design.skip_first) - max(last, design.skip_last)
        if isinstance(told, FunctionFilter) and scored < FEWEST_SCORED_DATES:
            raise SettingError("n_obs", f"too short for {label}, which leaves {first + last} NaN")
        return told

    def _scene(self, label: str, target: Target, rivals: tuple[str, ...]) -> Scene:
        design = self.job.design
        labels = [name for name in (label, *rivals) if name != TRUTH]
        told = {name: self.filter(*self.estimate_key(name, target)) for name in labels}
        filters = {**self.job.filters, **told}
        process = self.job.process.instance
        return Scene(process, design.n_obs, design.window, target, label, told.get(label), filters)


class Batch:
    """Replications `start` to `stop`, which lie within one block."""

    def __init__(self, scenes: Scenes, start: int, stop: int) -> None:
        self.scenes, self.job = scenes, scenes.job
        self.width = stop - start
        self._block, self._first = divmod(start, BLOCK)
        self._estimates: dict[tuple[str, Target], Decomposition] = {}
        self._memo: dict[Any, Any] = {}

    @cached_property
    def sample(self) -> Sample:
        """The truths carry the failures and warnings of the draw."""
        design, name, process = self.job.design, self.job.process.name, self.job.process.instance
        one_by_one = isinstance(process, Wrapped)

        def draw(columns: slice) -> Sample:
            first, stop = self._first + columns.start, self._first + columns.stop
            rng = stream(design.seed, name, self._block, *([first] if one_by_one else []))
            shape = (design.n_obs, 1 if one_by_one else BLOCK)
            sample = process.simulate(rng, shape, design.draw_shocks)
            return sample if one_by_one else _sample_columns(sample, slice(first, stop))

        pieces = isolate(draw, self.width, batched=not one_by_one)
        y = self._join(pieces, lambda sample: sample.y)
        trouble = _named(self.job.process.label, pieces.failures)
        trouble = _not_finite(y, f"{self.job.process.label}: the series") | trouble
        warnings = _named(self.job.process.label, pieces.warnings)
        truths = {}
        for target in process.targets:
            trend = self._join(pieces, lambda sample: sample.truths[target].trend)  # noqa: B023
            cycle = self._join(pieces, lambda sample: sample.truths[target].cycle)  # noqa: B023
            if one_by_one:
                trouble = _not_finite(trend + cycle, f"{name}: the true cycle") | trouble
            truths[target] = Decomposition(trend, cycle, failures=trouble, warnings=warnings)
        return Sample(y, truths)

    def estimate(self, label: str, target: Target) -> Decomposition:
        if label == TRUTH:
            return self.sample.truths[target]
        key = self.scenes.estimate_key(label, target)
        if key not in self._estimates:
            self._estimates[key] = self._apply(self.scenes.filter(*key), self.sample.truths[target])
        return self._estimates[key]

    def _apply(self, chosen: Filter, truth: Decomposition) -> Decomposition:
        y = self.sample.y

        def call(columns: slice) -> Decomposition:
            if columns.start in truth.failures:
                raise ValueError("there is no series to filter")
            return chosen(_columns(y, columns))

        pieces = isolate(call, self.width, not (isinstance(chosen, Wrapped) or truth.failures))
        trend = self._join(pieces, lambda piece: piece.trend)
        cycle = self._join(pieces, lambda piece: piece.cycle)
        estimates = {name: np.full(self.width, np.nan) for name in chosen.estimate_names}
        for columns, piece in pieces.values:
            pieces.failures |= {columns.start + j: why for j, why in piece.failures.items()}
            pieces.warnings |= {columns.start + j: why for j, why in piece.warnings.items()}
            for name, values in estimates.items():
                values[columns] = piece.estimates[name]
        span = slice(chosen.margins[0], len(y) - chosen.margins[1])
        failures = _not_finite(trend[span], "the trend") | _not_finite(cycle[span], "the cycle")
        failures |= {**pieces.failures, **truth.failures}
        warnings = {**pieces.warnings, **truth.warnings}
        return Decomposition(trend, cycle, estimates, failures=failures, warnings=warnings)

    def score(
        self, label: str, target: Target, metric: Metric, offer: Offer
    ) -> Pieces[Mapping[str, Array]]:
        rivals = {name: self.estimate(name, target) for name in offer.rivals}
        scene = self.scenes.scene(label, target, offer.rivals)
        trial = Trial(scene, self.sample, self.estimate(label, target), rivals, self._memo)

        def call(columns: slice) -> Mapping[str, Array]:
            part = trial if columns == slice(0, self.width) else _trial_columns(trial, columns)
            if isinstance(metric, Wrapped):
                return metric(part)
            # A non-finite score is reported as such, which says more than NumPy's warning.
            with np.errstate(all="ignore"):
                return metric(part)

        pieces = isolate(call, self.width, batched=not isinstance(metric, Wrapped))
        for name, rival in rivals.items():
            pieces.failures |= _named(name, rival.failures)
        return pieces

    def _join(self, pieces: Pieces[Any], part: Callable[[Any], Array]) -> Array:
        if pieces.values and pieces.values[0][0] == slice(0, self.width):
            return part(pieces.values[0][1])
        joined = np.full((self.job.design.n_obs, self.width), np.nan)
        for columns, piece in pieces.values:
            joined[:, columns] = part(piece)
        return joined


def _named(label: str, reasons: Mapping[int, str]) -> dict[int, str]:
    return {column: f"{label}: {reason}" for column, reason in reasons.items()}


def _not_finite(x: Array, what: str) -> dict[int, str]:
    finite = np.isfinite(column_sums(x))
    columns: Iterable[int] = () if finite.all() else np.flatnonzero(~finite).tolist()
    return dict.fromkeys(columns, f"{what} is not finite")


def _columns(x: Array, columns: slice) -> Array:
    return np.ascontiguousarray(x[..., columns])


def _split_columns(split: Decomposition, columns: slice) -> Decomposition:
    estimates = {name: values[columns] for name, values in split.estimates.items()}
    return Decomposition(_columns(split.trend, columns), _columns(split.cycle, columns), estimates)


def _sample_columns(sample: Sample, columns: slice) -> Sample:
    truths = {target: _split_columns(truth, columns) for target, truth in sample.truths.items()}
    return Sample(_columns(sample.y, columns), truths)


def _trial_columns(trial: Trial, columns: slice) -> Trial:
    return replace(
        trial,
        sample=_sample_columns(trial.sample, columns),
        estimate=_split_columns(trial.estimate, columns),
        rivals={name: _split_columns(rival, columns) for name, rival in trial.rivals.items()},
        _memo={},
    )
