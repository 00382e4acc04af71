"""Pairing each series of a panel with the indicator of its own unit, such as its country.

A long panel's series are named by parts, as in gdp/DEU or DEU/gdp. A wide table's are named by
the unit alone, or with a common start or end, as in gdp_DEU.
"""

import re
from collections.abc import Sequence

from trendcycle.data.dataset import Dataset

Parts = frozenset[str]


def _parts(name: str) -> Parts:
    return frozenset(part.strip().casefold() for part in name.split("/"))


def _n_common(words: list[list[str]]) -> int:
    """Return how many words all the lists start with."""
    are_alike = [len(set(place)) == 1 for place in zip(*words, strict=False)]
    return [*are_alike, False].index(False)


def _without_common_ends(names: Sequence[str]) -> list[str]:
    """Return the names without any words that they all start or end with."""
    words = [re.split(r"[/_ .:-]+", name.casefold()) for name in names]
    if len(words) > 1:
        start = _n_common(words)
        end = _n_common([own[start:][::-1] for own in words])
        words = [own[start : len(own) - end] for own in words]
    return [" ".join(own) for own in words]


def variable_name(candidates: Sequence[str], word: str | None) -> str:
    """Return the part of their names that is the variable, such as unemp. It may be nothing.

    `word` is the column that the user asked for, if any.
    """
    shared = frozenset.intersection(*map(_parts, candidates))
    if len(candidates) == 1:
        shared &= _parts(word or "")
    return "/".join(part for part in candidates[0].split("/") if _parts(part) <= shared)


def pair_by_unit(series: Sequence[str], candidates: Sequence[str], variable: str) -> dict[str, str]:
    """Return the candidate of each series that has exactly one.

    A candidate's unit is its name without the variable, and must be among the parts of the series'
    name. Failing that, the two must be alike but for what each table's names start or end with.
    """
    if not variable and any("/" in name for name in candidates):
        # They are several variables, among which a series would find itself.
        return {}
    units = {name: _parts(name) - _parts(variable) for name in candidates}
    by_part: dict[str, list[str]] = {}
    for name, unit in units.items():
        if unit:
            by_part.setdefault(min(unit), []).append(name)
    pairs = {}
    for name in series:
        own = _parts(name)
        fitting = [x for part in own for x in by_part.get(part, ()) if units[x] <= own]
        if len(fitting) == 1:
            pairs[name] = fitting[0]
    if pairs or len(series) == 1 or len(candidates) == 1:
        return pairs
    by_unit = dict(zip(_without_common_ends(candidates), candidates, strict=True))
    own_units = zip(series, _without_common_ends(series), strict=True)
    return {name: by_unit[unit] for name, unit in own_units if unit in by_unit}


def serves_other_units(dataset: Dataset, found: Dataset) -> bool:
    """Say whether the one series of `found` would serve a unit that is not its own."""
    own = set(dataset.units.values())
    if dataset.is_panel:
        return len(own) > 1 or (found.is_panel and not _share_a_part(own, found))
    names = list(dataset.frame.columns)
    words = f" {_without_common_ends(list(found.frame.columns))[0]} "
    return len(names) > 1 and any(f" {unit} " in words for unit in _without_common_ends(names))


def _share_a_part(units: set[str], found: Dataset) -> bool:
    return any(_parts(own) & _parts(other) for own in units for other in found.units.values())
