"""What a worker works out once for a job, and uses for every batch."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from trendcycle.core.filter import Filter
from trendcycle.core.types import Target
from trendcycle.metrics.base import Metric, MetricColumns, ScoringContext
from trendcycle.metrics.summed import Source, Statistic, Statistics, SummedMetric
from trendcycle.runners.plan import TRUTH, Job
from trendcycle.store.part_file import CaseSchema

Offers = Sequence[tuple[Metric, MetricColumns]]


class Share(NamedTuple):
    """What a shared pass gives to one target of one case, and which metrics are left."""

    layout: CaseSchema
    target: Target
    target_number: int
    # The numbers of its columns, and their rows among the pass's results.
    numbers: list[int]
    rows: slice
    all_offers: Offers
    other_offers: Offers


class SharedPass(NamedTuple):
    statistics: Statistics
    shares: list[Share]


class PreparedJob:
    """A job's filters, told what they need to know of it."""

    def __init__(self, job: Job) -> None:
        self.job, self.has_own_code = job, job.has_own_code
        self.filter = cache(self._filter)
        self.context = cache(self._context)
        self.estimate_key = cache(self._estimate_key)
        self.shared_pass = cache(self._shared_pass)

    def _estimate_key(self, label: str, target: Target) -> tuple[str, Target]:
        """Most filters give one estimate for all targets."""
        by_target = label == TRUTH or self.job.filters[label].needs_process
        return label, target if by_target else self.job.process.instance.targets[0]

    def _filter(self, label: str, target: Target) -> Filter:
        return self.job.filters[label].given(
            self.job.process.instance, self.job.design.n_obs, target
        )

    def _context(self, case: str, target: Target, rivals: tuple[str, ...]) -> ScoringContext:
        design, label = self.job.cases[case].design, self.job.cases[case].layout.filter
        labels = [name for name in (label, *rivals) if name != TRUTH]
        told = {name: self.filter(*self.estimate_key(name, target)) for name in labels}
        filters = {**self.job.filters, **told}
        process = self.job.process.instance
        return ScoringContext(
            process, design.n_obs, design.window, target, label, told.get(label), filters
        )

    def _shared_pass(self, cases: tuple[str, ...]) -> SharedPass:
        wanted: list[Statistic] = []
        shares = []
        for key in cases:
            layout = self.job.cases[key].layout
            for t, (target, offers) in enumerate(self.job.cases[key].offers.items()):
                context = self.context(key, target, rivals_of(offers))
                summed = [m.statistics(context) for m, _ in offers if isinstance(m, SummedMetric)]
                named = {name: self._shared(one) for its in summed for name, one in its.items()}
                numbers = [layout.column_numbers[name] for name in named]
                others = [pair for pair in offers if not isinstance(pair[0], SummedMetric)]
                rows = slice(len(wanted), len(wanted) + len(named))
                shares.append(Share(layout, target, t, numbers, rows, offers, others))
                wanted += named.values()
        return SharedPass(Statistics(wanted), shares)

    def _shared(self, statistic: Statistic) -> Statistic:
        sources = (
            Source(*self.estimate_key(x.label, x.target), x.part) if x.label else x
            for x in statistic.sources
        )
        return statistic._replace(sources=tuple(sources))


def rivals_of(offers: Offers) -> tuple[str, ...]:
    return tuple([name for _, offer in offers for name in offer.rivals])
