"""A series for a paper's model estimates, which mean little on any other sample."""

import pandas as pd

from trendcycle.core.errors import DataError
from trendcycle.papers.quarterly import Quarterly, Reader
from trendcycle.papers.section import Sources


def complete_series(sources: Sources, wanted: Quarterly) -> tuple[pd.Series, str]:
    """The series in logs on every date of the paper's sample, and a note on where it came from."""
    reader = Reader(sources)
    series = reader.read(wanted).reindex(pd.period_range(wanted.start, wanted.end, freq="Q"))
    span = f"{wanted.start} to {wanted.end}"
    if series.isna().any():
        raise DataError(f"{reader.files[wanted]} must have a value for every quarter from {span}")
    return series, f"100 × ln real GDP, {span}. {reader.note}"
