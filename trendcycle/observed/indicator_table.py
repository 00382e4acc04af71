"""The table of what each indicator says on its own about the latest gap."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from trendcycle.core.messages import brief
from trendcycle.core.types import Array
from trendcycle.filters.uc_bayes import ALONE, indicator_paths
from trendcycle.observed.band import Band
from trendcycle.observed.gap_units import decimals
from trendcycle.report.table import Cell, Row, Table, pruned


@dataclass(frozen=True)
class SeparateFits:
    """The fits of `uc_bayes` to one series. Arrays have one value per date."""

    series: str
    paths: Mapping[str, Array]
    indicators: Mapping[str, Array]
    band: Band

    def table(self, label: str, row: int, date: str, spec: str) -> Table:
        """Return each fit's gap at this row, and each indicator beside its natural level."""
        rows = [Row(f"{brief(self.series)} alone", [self._cell(ALONE, row, spec), None, None])]
        for name, own in indicator_paths(list(self.indicators)).items():
            values = self.indicators[name]
            own_spec = f".{decimals(values, 3)}f"
            cells = [
                self._cell(own.cycle, row, spec),
                Cell(values[row], spec=own_spec) if np.isfinite(values[row]) else None,
                self._cell(own.natural, row, own_spec),
            ]
            if cells[2] is None:
                cells[0] = Cell(text="not used")
            rows.append(Row(f"with {brief(name)}", cells))
        note = f"Brackets hold {self.band} bands."
        if ALONE in self.paths:
            note = f"The gap of {label} is the average of these fits. {note}"
        panels = pruned("", ["gap", "indicator", "its natural level"], rows, "fit")
        return Table(
            "indicators", f"What each indicator tells {label} about {date}", panels, [note]
        )

    def _cell(self, name: str, row: int, spec: str) -> Cell | None:
        if name not in self.paths or np.isnan(value := self.paths[name][row]):
            return None
        margin = self.band.reach * self.paths[f"{name}_se"][row]
        return Cell(value, spec=spec, band=(value - margin, value + margin))
