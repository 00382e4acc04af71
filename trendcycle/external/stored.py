"""Draws that a user made elsewhere, as a data-generating process."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Literal

import numpy as np

from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.messages import one_line
from trendcycle.core.process import Shocks
from trendcycle.core.types import Array, Decomposition, Sample, Target, take
from trendcycle.external.base import ExternalProcess, Source

_TARGET_OF: dict[str, Target] = {"cycle": "components", "forecast_cycle": "forecast"}


@dataclass(frozen=True, eq=False)
class Stored(ExternalProcess):
    """A file of simulated series with their true cycles. Replication r is its draw r."""

    file: str | None = None
    series: str = "y"
    cycle: str | None = None
    forecast_cycle: str | None = None
    indicator: str | None = None
    draw: str | None = None
    date: str | None = None
    draws_in: Literal["columns", "rows"] | None = None

    source_setting: ClassVar[str] = "file"

    def check(self) -> None:
        if not self.file:
            raise SettingError("file", "give the Parquet, CSV or .mat file that holds the draws")
        # The file is read now, so that its faults are found before any work starts.
        _ = self._contents

    @cached_property
    def _contents(self) -> tuple[dict[str, Array], Source]:
        # Imported here, so that a study without a file does not wait for the readers.
        from trendcycle.external.draws_file import read_draws
        from trendcycle.external.draws_layout import Layout

        path = Path(os.path.expanduser(str(self.file)))  # noqa: PTH111
        notes: list[str] = []
        names = {key: getattr(self, key) for key in ("series", *_TARGET_OF, "indicator")}
        try:
            draws = read_draws(path, Layout(names, self.draw, self.date, self.draws_in), notes)
        except DataError as error:
            raise SettingError("file", f"{one_line(self.file)}: {error}") from None
        numbers = (draws.get(key, np.empty(0)) for key in names)
        return draws, Source.of(numbers, path, (f"{path.name}: {note}." for note in notes))

    @property
    def source(self) -> Source:
        return self._contents[1]

    @property
    def n_dates(self) -> int:
        return len(self._contents[0]["series"])

    @property
    def n_draws(self) -> int:
        return int(self._contents[0]["series"].shape[1])

    @property
    def targets(self) -> tuple[Target, ...]:
        return tuple(target for key, target in _TARGET_OF.items() if key in self._contents[0])

    def sample(self, n_obs: int, draws: slice) -> Sample:
        """Return the first dates of some of the draws."""
        parts = {key: take(values[:n_obs], draws) for key, values in self._contents[0].items()}
        y = parts["series"]
        cycles = {target: parts[key] for key, target in _TARGET_OF.items() if key in parts}
        truths = {target: Decomposition(y - cycle, cycle) for target, cycle in cycles.items()}
        return Sample(y, truths, parts.get("indicator"))

    def simulate(self, rng: np.random.Generator, shape: tuple[int, int], shocks: Shocks) -> Sample:
        """Return the file's first draws. A study takes later ones with `sample`."""
        if shape[0] > self.n_dates or shape[1] > self.n_draws:
            raise DataError(f"{self.file} has only {self.n_draws} draws of {self.n_dates} dates")
        return self.sample(shape[0], slice(0, shape[1]))
