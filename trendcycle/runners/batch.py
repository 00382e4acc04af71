"""One batch of a job's replications: drawn, filtered and scored, with trouble kept by column."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.types import (
    Array,
    Decomposition,
    Sample,
    Target,
    take,
    take_sample,
    take_split,
)
from trendcycle.kernels.column_stats import column_sums
from trendcycle.metrics.base import ScoredBatch
from trendcycle.metrics.summed import Statistics
from trendcycle.runners.draws import BLOCK, Block
from trendcycle.runners.plan import TRUTH, Job
from trendcycle.runners.prepared import Offers, PreparedJob, rivals_of
from trendcycle.user.filter import FunctionFilter
from trendcycle.user.functions import Wrapped, takes_one_series
from trendcycle.user.isolation import PartialResults, call_capturing, call_per_column
from trendcycle.user.metric import FunctionMetric
from trendcycle.user.worker_setup import worker_setup

_NUMBERS_PER_ARRAY = 200_000
# Kernels take this many series in one turn of a vectorised loop.
_LANES = 32


class Batch:
    """Some columns of a block."""

    def __init__(self, prepared: PreparedJob, block: Block, first: int, width: int) -> None:
        self.prepared, self.job = prepared, prepared.job
        self._block, self._first, self.width = block, first, width
        self._estimates: dict[tuple[str, Target], Decomposition] = {}
        self._memo: dict[Any, Any] = {}
        self.sample = self._draw()

    def _draw(self) -> Sample:
        """The truths carry the failures and warnings of the draw."""
        name, process = self.job.process.label, self.job.process.instance

        def draw(columns: slice) -> Sample:
            return self._block.sample(
                slice(self._first + columns.start, self._first + columns.stop)
            )

        if takes_one_series(process):
            pieces = self._block.sample_each(self._first, self.width)
        else:
            pieces = call_per_column(draw, self.width, batched=True)
        y = self._join(pieces, lambda sample: sample.y)
        trouble = _not_finite(y, f"{name}: the series") | _named(name, pieces.failures)
        warnings = _named(name, pieces.warnings)
        truths = {}
        for target in process.targets:
            trend = self._join(pieces, lambda sample: sample.truths[target].trend)  # noqa: B023
            cycle = self._join(pieces, lambda sample: sample.truths[target].cycle)  # noqa: B023
            if isinstance(process, Wrapped):
                trouble = _not_finite(trend + cycle, f"{name}: the true cycle") | trouble
            truths[target] = Decomposition(trend, cycle, failures=trouble, warnings=warnings)
        has_indicator = any(sample.indicator is not None for _, sample in pieces.values)
        indicator = self._join(pieces, lambda sample: sample.indicator) if has_indicator else None
        return Sample(y, truths, indicator)

    def estimate(self, label: str, target: Target) -> Decomposition:
        if label == TRUTH:
            return self.sample.truths[target]
        key = self.prepared.estimate_key(label, target)
        if key not in self._estimates:
            self._estimates[key] = self._apply(
                self.prepared.filter(*key), self.sample.truths[target]
            )
        return self._estimates[key]

    def _apply(self, chosen: Filter, truth: Decomposition) -> Decomposition:
        y, indicator = self.sample.y, self.sample.indicator

        def call(columns: slice) -> Decomposition:
            if columns.start in truth.failures:
                raise ValueError("there is no series to filter")
            helper = None if indicator is None else take(indicator, columns)
            return chosen.apply(take(y, columns), helper)

        if isinstance(chosen, FunctionFilter) and not chosen.is_batched:
            pieces = PartialResults([(slice(0, self.width), chosen.split_each(y, truth.failures))])
        else:
            pieces = call_per_column(call, self.width, batched=not truth.failures)
        trend = self._join(pieces, lambda piece: piece.trend)
        cycle = self._join(pieces, lambda piece: piece.cycle)
        estimates = {name: np.full(self.width, np.nan) for name in chosen.estimate_names}
        for columns, piece in pieces.values:
            pieces.failures |= {columns.start + j: why for j, why in piece.failures.items()}
            pieces.warnings |= {columns.start + j: why for j, why in piece.warnings.items()}
            for name, values in estimates.items():
                values[columns] = piece.estimates.get(name, np.nan)
        paths = {}
        if any("cycle_se" in piece.paths for _, piece in pieces.values):
            paths["cycle_se"] = self._join(pieces, _band)
        failures = {}
        # A built-in filter reports its own failures, and these two passes cost a study 3%.
        if not type(chosen).__module__.startswith("trendcycle.filters."):
            span = slice(chosen.margins[0], len(y) - chosen.margins[1])
            failures = _not_finite(trend[span], "the trend") | _not_finite(cycle[span], "the cycle")
        failures |= {**pieces.failures, **truth.failures}
        warnings = {**pieces.warnings, **truth.warnings}
        return Decomposition(trend, cycle, estimates, paths, failures, warnings)

    def compute(self, statistics: Statistics) -> Array | None:
        """None if there are none, or if a series has failed, which `score` can report."""
        splits = [self.estimate(label or TRUTH, target) for label, target, _ in statistics.sources]
        return statistics(splits) if splits and not any(x.failures for x in splits) else None

    def score(
        self, case: str, target: Target, offers: Offers
    ) -> Iterator[tuple[Sequence[str], PartialResults[Mapping[str, Array]]]]:
        """Groups of columns with their values: all in one, unless something goes wrong."""
        needed = rivals_of(offers)
        rivals = {name: self.estimate(name, target) for name in needed}
        context = self.prepared.context(case, target, needed)
        estimate = self.estimate(context.label, target)
        trial = ScoredBatch(context, self.sample, estimate, rivals, self._memo)
        everything = slice(0, self.width)

        def call(chosen: Offers, columns: slice) -> Mapping[str, Array]:
            part = trial if columns == everything else _trial_columns(trial, columns)
            if isinstance(chosen[0][0], Wrapped):
                return chosen[0][0](part)
            values: dict[str, Array] = {}
            # A non-finite score is reported as such, which says more than NumPy's warning.
            with np.errstate(all="ignore"):
                for metric, offer in chosen:
                    found = metric(part)
                    values.update((name, found[name]) for name in offer.columns)
            return values

        is_plain = not (
            self.prepared.has_own_code and any(isinstance(m, Wrapped) for m, _ in offers)
        )
        if is_plain and not any(rival.failures for rival in rivals.values()):
            values, reason = call_capturing(call, offers, everything)
            if values is not None and not reason:
                names = [name for _, offer in offers for name in offer.columns]
                yield names, PartialResults([(everything, values)])
                return
        for metric, offer in offers:
            if isinstance(metric, FunctionMetric) and not metric.is_batched:
                pieces = metric.score_each(trial)
            else:
                pieces = call_per_column(partial(call, [(metric, offer)]), self.width, True)
            for name in offer.rivals:
                pieces.failures |= _named(name, rivals[name].failures)
            yield offer.columns, pieces

    def _join(self, pieces: PartialResults[Any], part: Callable[[Any], Array]) -> Array:
        if pieces.values and pieces.values[0][0] == slice(0, self.width):
            return part(pieces.values[0][1])
        joined = np.full((self.job.design.n_obs, self.width), np.nan)
        for columns, piece in pieces.values:
            joined[:, columns] = part(piece)
        return joined


def batches(prepared: PreparedJob, start: int, stop: int) -> Iterator[tuple[int, Batch]]:
    """Each with the number of its first replication. Long series get narrow batches, so that the
    arrays stay in the cache."""
    widest = max(_NUMBERS_PER_ARRAY // prepared.job.design.n_obs // _LANES, 1) * _LANES
    for origin in range(start - start % BLOCK, stop, BLOCK):
        block = Block(prepared.job, origin // BLOCK)
        last = min(stop - origin, BLOCK)
        for first in range(max(start - origin, 0), last, widest):
            yield origin + first, Batch(prepared, block, first, min(widest, last - first))


def cycle_errors(job: Job, target: Target, start: int, stop: int) -> Iterator[tuple[str, Array]]:
    """Yield each filter's cycle minus the true one, by batch; NaN for a failed replication."""
    with worker_setup():
        for _, batch in batches(PreparedJob(job), start, stop):
            for label in job.filters:
                estimate = batch.estimate(label, target)
                errors = estimate.cycle - batch.sample.truths[target].cycle
                errors[:, list(estimate.failures)] = np.nan
                yield label, errors


def _band(split: Decomposition) -> Array:
    errors = split.paths.get("cycle_se")
    return np.full_like(split.cycle, np.nan) if errors is None else errors


def _named(label: str, reasons: Mapping[int, str]) -> dict[int, str]:
    return {column: f"{label}: {reason}" for column, reason in reasons.items()}


def _not_finite(x: Array, what: str) -> dict[int, str]:
    finite = np.isfinite(column_sums(x))
    columns: Iterable[int] = () if finite.all() else np.flatnonzero(~finite).tolist()
    return dict.fromkeys(columns, f"{what} is not finite")


def _trial_columns(trial: ScoredBatch, columns: slice) -> ScoredBatch:
    return replace(
        trial,
        sample=take_sample(trial.sample, columns),
        estimate=take_split(trial.estimate, columns),
        rivals={name: take_split(rival, columns) for name, rival in trial.rivals.items()},
        _memo={},
    )
