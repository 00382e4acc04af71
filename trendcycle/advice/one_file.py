"""A recommendation as the one file that `out` names: a workbook, a table, a figure or a page."""

import os
from pathlib import Path

import pandas as pd

from trendcycle.advice.choose import indicator_columns
from trendcycle.advice.exhibits import AdviceView
from trendcycle.advice.stored import StoredAdvice
from trendcycle.core.errors import SettingError
from trendcycle.files.own_files import write_named
from trendcycle.filters.uc_bayes import indicator_paths
from trendcycle.observed.briefing import BAND_HEADING, date_columns
from trendcycle.observed.gap_units import in_data_units
from trendcycle.report.export import CHART_SUFFIXES, FRAME_SUFFIXES, export_chart, export_frame
from trendcycle.report.formats.html import to_html
from trendcycle.report.workbook import BRIEFING

_PAGE_SUFFIX = ".html"


def names_a_file(out: str | None) -> bool:
    """Say whether `out` is a file's name. A folder that has such a name is still that folder."""
    if out is None or out.endswith(("/", os.sep)) or Path(out).expanduser().is_dir():
        return False
    if Path(out).suffix.lower() == ".xls":
        raise SettingError("out", "must end in .xlsx for a workbook")
    return Path(out).suffix.lower() in (*FRAME_SUFFIXES, *CHART_SUFFIXES, _PAGE_SUFFIX)


def write_one_file(stored: StoredAdvice, name: str) -> Path:
    """Write what suits the name's ending, and return where it went."""
    view, suffix = stored.view, Path(name).suffix.lower()
    assert isinstance(view, AdviceView)
    if suffix in CHART_SUFFIXES:
        return export_chart(view.chart(), name)
    if suffix == _PAGE_SUFFIX:
        return write_named(name, to_html(stored.page()[0]))
    cycle = stored.labelled_cycle.reset_index(names="date")

    def sheets() -> dict[str, pd.DataFrame]:
        notes = [*stored.paragraphs(), f"{stored.manifest['description']}."]
        return {
            "cycle": cycle,
            BRIEFING: _briefing(view),
            "notes": pd.DataFrame({"note": notes}),
            **{key: stored.frames[key] for key in ("check", "ranking", "fits")},
        }

    return export_frame(cycle, name, sheets)


def _briefing(view: AdviceView) -> pd.DataFrame:
    """Return the gap and its band by date, with the levels in the data's units."""
    cycle = view.frames["cycle"]
    unit = " (%)" if view.in_percent else ""
    columns = date_columns(cycle.index)
    for name in ("observed", "trend"):
        columns[name] = in_data_units(cycle[name].to_numpy(), view.in_percent)
    for heading, name in (("gap", "cycle"), ("gap low", "low"), ("gap high", "high")):
        columns[heading + unit] = cycle[name].to_numpy()
    columns[BAND_HEADING] = str(view.band)
    stored_as = indicator_columns(view.indicator_names)
    for name, paths in indicator_paths(view.indicator_names).items():
        columns[f"indicator {name}"] = cycle[stored_as[name]].to_numpy()
        columns[f"natural level of {name}"] = cycle[paths.natural].to_numpy()
    return pd.DataFrame(columns)
