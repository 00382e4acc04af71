"""Which tables a study gets."""

import re
from copy import copy
from dataclasses import replace
from importlib import import_module
from pathlib import PurePath

from trendcycle.compose.catalogue import description, options
from trendcycle.compose.record import external_sources
from trendcycle.report.records import swept_keys
from trendcycle.report.summary_tables import summary_tables
from trendcycle.report.table import Table
from trendcycle.store.study_folder import StudyFolder

# The module whose `study_tables` lays out each experiment.
_LAYOUTS = {
    "hodrick_2020": "hodrick_2020.simulations",
    "hodrick_2020_literal": "hodrick_2020.simulations",
    "horse_race": "horse_race.tables",
    "perron_wada_2005": "perron_wada_2005.simulations",
    "rotemberg_1999": "rotemberg_1999.simulations",
}


def study_tables(result: StudyFolder) -> list[Table]:
    study = copy(_as_one_study(result))
    study.summary = study.names.added_to(study.summary)
    layout = _LAYOUTS.get(study.config["experiment"])
    if layout is None or swept_keys(study.summary):
        tables = summary_tables(study.summary)
    else:
        tables = list(import_module(f"trendcycle.papers.{layout}").study_tables(study))
        # Scripts may look for a plain table of each process that a sweep added.
        added = study.summary[~study.summary["dgp"].isin(result.config["dgp"])]
        names = {table.name for table in tables}
        tables += [replace(t, detail=True) for t in summary_tables(added) if t.name not in names]
    return [_described(table, study) for table in tables]


def _as_one_study(result: StudyFolder) -> StudyFolder:
    """With every process in its config, so that `-m dgp=a,b` is laid out as `dgp=[a,b]` is."""
    cells = result.manifest["cells"]
    if len(cells) == 1:
        return result
    processes = {label: entry for cell in cells for label, entry in cell["config"]["dgp"].items()}
    merged = [cell | {"config": cell["config"] | {"dgp": processes}} for cell in cells]
    study = copy(result)
    study.manifest = result.manifest | {"cells": merged}
    return study


def _described(table: Table, study: StudyFolder) -> Table:
    """A table that is headed by a built-in process's label also says what that process is."""
    entry = study.manifest["cells"][0]["config"]["dgp"].get(table.title)
    if entry is None or f"dgp.{table.title}" in study.manifest["own_code"]:
        return table
    for label, file, _ in external_sources(study.manifest):
        if label == table.title:
            return replace(table, title=f"{label}: {PurePath(file).name}") if file else table
    path = options("dgp").get(entry.get("use", table.title))
    # Without the source in brackets, which may name a paper's table that this is not.
    words = re.sub(r" \([^()]*\)$", "", description(path)).partition(": ")[0] if path else ""
    return replace(table, title=f"{table.title}: {words}") if words else table
