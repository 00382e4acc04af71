"""The names under which tables and figures show filters and processes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Names:
    """Display names by label. Whatever has none is shown by its label."""

    filters: Mapping[str, str] = field(default_factory=dict)
    processes: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def in_records(cls, records: Sequence[Mapping[Any, Any]]) -> Self:
        """Return the names that rows of a summary carry."""
        filters = {record["filter"]: filter_name(record) for record in records}
        return cls(filters, {record["dgp"]: process_name(record) for record in records})

    def filter(self, label: str) -> str:
        return self.filters.get(label, label)

    def process(self, label: str) -> str:
        return self.processes.get(label, label)

    def added_to(self, summary: "pd.DataFrame") -> "pd.DataFrame":
        """Return a study's summary with the columns that `filter_name` and `process_name` read."""
        filters, processes = summary["filter"].map(self.filter), summary["dgp"].map(self.process)
        return summary.assign(filter_name=filters, process_name=processes)


def filter_name(record: Mapping[Any, Any]) -> str:
    """Return the name to show for the filter in a row of a summary."""
    return str(record.get("filter_name", record["filter"]))


def process_name(record: Mapping[Any, Any]) -> str:
    """Return the name to show for the process in a row of a summary."""
    return str(record.get("process_name", record["dgp"]))
