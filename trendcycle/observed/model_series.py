"""Simulates the variables of a user's model that stand for the columns of their data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief, find_name, listing
from trendcycle.core.settings import Settings
from trendcycle.core.types import Array
from trendcycle.dgp.linear_system import Parts, as_level, observe
from trendcycle.dgp.shocks import Normal
from trendcycle.external.model_setting import UsersModel, variable_name
from trendcycle.runners.draws import BLOCK, stream

_KEY = "variables"


@dataclass(frozen=True)
class Counterpart(Settings):
    """The model's version of a column: scale × series(t) + drift × t, as in `state_space`."""

    series: str | None = None
    growth: str | None = None
    scale: float = 1.0
    drift: float = 0.0

    def check(self) -> None:
        if (self.series is None) == (self.growth is None):
            raise SettingError("series", "name a variable with either series or growth")
        self.require(0 < abs(self.scale) < 1e50, "scale", "not be 0, or above 1e50 in size")

    @property
    def name(self) -> str:
        return str(self.series or self.growth)

    def __str__(self) -> str:
        text = self.series or f"{self.growth} cumulated"
        text = text if self.scale == 1 else f"{self.scale:g} × {text}"
        return f"{text} plus {self.drift:g} a period" if self.drift else text


def counterparts(
    variables: Mapping[Any, Any], columns: Sequence[str], given: UsersModel
) -> dict[str, Counterpart]:
    """Return each column's counterpart. One that is not in `variables` goes by its own name."""
    named = {}
    for word, value in variables.items():
        try:
            column = find_name(str(word), columns, _KEY)
        except SettingError:
            problem = f"{brief(word)} is not among the columns that were read ({listing(columns)})"
            raise SettingError(_KEY, problem) from None
        values = dict(value) if isinstance(value, Mapping) else {"series": value}
        values |= {k: variable_name(values[k]) for k in values.keys() & {"series", "growth"}}
        named[column] = Counterpart.from_config(values, f"{_KEY}.{word}")
        given.row(named[column].name, _KEY)
    for column in (name for name in columns if name not in {*named, *given.model.names}):
        raise SettingError(
            _KEY,
            f"the model has no variable {brief(column)}; map the column to one of "
            f"{listing(given.declared, 12)}, as in '{_KEY}={{{brief(column)}:NAME}}'",
        )
    return {column: named.get(column) or Counterpart(column) for column in columns}


def simulated_series(
    given: UsersModel, wanted: Sequence[Counterpart], n_obs: int, replications: int, seed: int
) -> Iterator[Array]:
    """Yield the replications in blocks, each as (counterpart, time, replication)."""
    model = given.model.take([given.row(one.name, _KEY) for one in wanted])
    with threadpool_limits(1):
        start = Parts.of(model).start(0)
    for first in range(0, replications, BLOCK):
        rng, width = stream(seed, "model", first // BLOCK), min(BLOCK, replications - first)
        # A whole block is drawn, so that more replications keep the earlier ones.
        sizes = (start.shape[1], BLOCK), (n_obs, model.selection.shape[1], BLOCK)
        initial, shocks = (Normal()(rng, size)[..., :width].copy() for size in sizes)
        paths = observe(model.transition, model.selection, model.design, start, shocks, initial)
        for path, one, mean in zip(paths, wanted, model.means, strict=True):
            path[:] = as_level(path + mean, bool(one.growth), one.scale, one.drift)
        yield paths
