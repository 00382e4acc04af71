"""A user's function as a filter."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.messages import listing
from trendcycle.core.process import Process
from trendcycle.core.types import Array, Decomposition
from trendcycle.dgp.shocks import Normal
from trendcycle.user.filter_output import Extras, extras
from trendcycle.user.functions import Wrapped, is_same_column
from trendcycle.user.isolation import each_column, taking_turns


@dataclass(frozen=True)
class FunctionFilter(Wrapped, Filter):
    """`function(y, **settings)` returns the cycle, or `trend` and/or `cycle` by name.

    Beside those it may return `cycle_se`, and numbers that it estimated.
    """

    # What `after_trials` learns.
    undefined: tuple[int, ...] = (0, 0)
    estimated: tuple[str, ...] = ()
    # Its `Decomposition.unused` in the trials; None before them.
    unused: Any = None

    @property
    def min_length(self) -> int:
        return 1

    @property
    def margins(self) -> tuple[int, int]:
        return self.undefined[0], self.undefined[1]

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return self.estimated

    @property
    def optional_estimates(self) -> tuple[str, ...]:
        return self.estimated

    def after_trials(self, processes: Iterable[Process], n_obs: int) -> Self:
        """Learn what it returns, and how many values it leaves undefined at each end.

        Any more undefined values then count as a failure.
        """
        for process in processes:

            def trial(rng: np.random.Generator, process: Process = process) -> Decomposition:
                y = process.simulate(rng, (n_obs, 1), Normal()).y
                split = self(y)
                if not self.is_batched:
                    return split
                together = self(np.hstack([y, process.simulate(rng, (n_obs, 1), Normal()).y]))
                self.require_separate_columns(together.cycle[:, :1], split.cycle)
                return replace(split, unused={**_pooled(split, together), **together.unused})

            splits, _ = self.trial_runs(trial)
            defined = [np.flatnonzero(~np.isnan(split.trend + split.cycle)) for split in splits]
            if ends := [(dates[0], n_obs - 1 - dates[-1]) for dates in defined if dates.size]:
                unused = {name: why for split in splits for name, why in split.unused.items()}
                names = {name: 0 for split in splits for name in split.estimates}
                estimated = tuple(name for name in names if name not in unused)
                undefined = tuple(np.min(ends, axis=0))
                return replace(self, undefined=undefined, estimated=estimated, unused=unused)
        return self

    def __call__(self, y: Array) -> Decomposition:
        with taking_turns():
            if self.is_batched:
                trend, cycle, more = self._split(y)
                paths, estimates, unused = more or Extras({}, {}, {})
                return Decomposition(trend.copy(), cycle.copy(), estimates, paths, unused=unused)
            fill, joined = self._by_series(y)
            for j in range(y.shape[1]):
                fill(j)
        return joined()

    def split_each(self, y: Array, skipped: Iterable[int]) -> Decomposition:
        """Split one series at a time, and keep by column what it raises or warns of."""
        (fill, joined), absent = self._by_series(y), set(skipped)
        failures, warnings = each_column(lambda j: j in absent or fill(j), y.shape[1])
        return replace(joined(), failures=failures, warnings=warnings)

    def _by_series(self, y: Array) -> tuple[Callable[[int], bool], Callable[[], Decomposition]]:
        """Return a function that splits series j, and one that gives all that has been split."""
        # Rows are contiguous, and columns are not.
        rows = y.T.copy()
        trend, cycle = np.full_like(rows, np.nan), np.full_like(rows, np.nan)
        paths: dict[str, Array] = defaultdict(lambda: np.full_like(rows, np.nan))
        estimates: dict[str, Array] = defaultdict(lambda: np.full(len(rows), np.nan))
        unused: dict[str, str] = {}

        def fill(j: int) -> bool:
            trend[j], cycle[j], more = self._split(rows[j])
            if more:
                for name, path in more.paths.items():
                    paths[name][j] = path
                for name, value in more.estimates.items():
                    estimates[name][j] = value
                unused.update(more.unused)
            return True

        def joined() -> Decomposition:
            by_date = {name: path.T.copy() for name, path in paths.items()}
            parts = trend.T.copy(), cycle.T.copy(), dict(estimates), by_date
            return Decomposition(*parts, unused=unused)

        return fill, joined

    def _split(self, y: Array) -> tuple[Array, Array, Extras | None]:
        result = self.call(y.copy())
        parts = self.named_outputs(result, ("trend", "cycle"), may_have_suffixes=True)
        more = self._as_in_trials(extras(result, y.shape)) if parts else None
        if "trend" not in parts:
            cycle = self.series(parts.get("cycle", result), y.shape)
            return y - cycle, cycle, more
        trend = self.series(parts["trend"], y.shape)
        return trend, self.series(parts["cycle"], y.shape) if "cycle" in parts else y - trend, more

    def _as_in_trials(self, more: Extras) -> Extras:
        """Drop what the trials refused, and warn of what they never met, which has no column."""
        if self.unused is None:
            return more
        known = (*self.estimated, *self.unused)
        if new := [name for name in (*more.estimates, *more.unused) if name not in known]:
            fix = "return it for every series, as NaN where it does not apply"
            warnings.warn(f"{listing(new)} came back only for some series; {fix}", stacklevel=1)
        return more._replace(paths={k: x for k, x in more.paths.items() if k not in self.unused})


def _pooled(alone: Decomposition, together: Decomposition) -> dict[str, str]:
    """Return the outputs of a batched function that change when a second series joins the first."""
    first, both = ({**split.estimates, **split.paths} for split in (alone, together))
    return {
        name: "it depends on the other series of its batch, so work down the columns with axis=0"
        # In a fixed order, since the result is part of the hash that keys the stored work.
        for name in first
        if name in both and not is_same_column(both[name][..., :1], first[name])
    }


def unused_note(label: str, reasons: Mapping[str, str]) -> str:
    """Return the note on what a user's filter returned in vain."""
    alike: dict[str, list[str]] = defaultdict(list)
    for name, reason in reasons.items():
        alike[reason].append(name)
    each = "; ".join(f"{listing(sorted(names))} ({reason})" for reason, names in alike.items())
    return f"Some of what {label} returned is not used: {each}."
