"""Pairing each series of a panel with the indicator of its own unit, such as its country.

The reader names a panel's series by parts, as in gdp/DEU or DEU/gdp, or by the unit alone.
"""

from collections.abc import Sequence

from trendcycle.data.dataset import Dataset


def _parts(name: str) -> frozenset[str]:
    return frozenset(part.strip().casefold() for part in name.split("/"))


def pair_by_unit(dataset: Dataset, found: Dataset) -> dict[str, str]:
    """Return the column of `found` for each series that has one, or nothing if it is no panel."""
    series, candidates = list(dataset.frame.columns), list(found.frame.columns)
    variable = frozenset.intersection(*map(_parts, candidates))
    if not variable and any(len(_parts(name)) > 1 for name in candidates):
        # They are several variables, among which the series would find itself.
        return {}
    if not variable and not found.is_panel and len(series) == 1:
        return {}
    by_unit = {_parts(name) - variable: name for name in candidates}
    by_part: dict[str, list[frozenset[str]]] = {}
    for unit in filter(None, by_unit):
        by_part.setdefault(min(unit), []).append(unit)
    pairs = {}
    for name in series:
        own = _parts(name)
        units = [unit for part in own for unit in by_part.get(part, ()) if unit <= own]
        if len(units) == 1:
            pairs[name] = by_unit[units[0]]
    return pairs


def variable_name(candidates: Sequence[str]) -> str:
    """Return what the names of a panel's series share, such as unemp. It may be nothing."""
    shared = frozenset.intersection(*map(_parts, candidates))
    words = [part for part in candidates[0].split("/") if _parts(part) <= shared]
    return "/".join(words)


def has_several_units(dataset: Dataset) -> bool:
    """Say whether the series belong to different units of a panel."""
    return len(set(dataset.units.values())) > 1
