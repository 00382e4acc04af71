"""A study's config.yaml: the settings that repeat it when they are used as an experiment."""

from collections.abc import Mapping, Sequence
from typing import Any

from omegaconf import MISSING

from trendcycle.compose.build import display_names
from trendcycle.compose.catalogue import COMPONENT_GROUPS
from trendcycle.compose.entries import DISPLAY_NAME
from trendcycle.compose.interpolation import replaced
from trendcycle.compose.overrides import SWEEP, SWEEP_CELLS
from trendcycle.compose.study import Study
from trendcycle.core.errors import SettingError
from trendcycle.core.plain import ADDRESS, plain

Record = dict[str, Any]

# Where a manifest keeps, for each cell, what its entries need beyond their recorded settings.
SOURCES = "sources"
# Where it keeps, for each cell, the file and the hash of the content of each external process.
EXTERNAL = "external"
# The matrices of each model that was read from a file, by that hash.
MODELS = "models"
# The display names, by group and then by label.
NAMES = "display_names"


def study_record(points: Sequence[Record], studies: Sequence[Study]) -> Record:
    """Return the part of a manifest that holds the settings of a study.

    The sources stand apart from the cells, whose hash names the folder and has never held them.
    """
    cells = zip(_plain_points(points), studies, strict=True)
    return {
        "own_code": sorted({label for study in studies for label in study.own_code}),
        "cells": [{"sweep": point, "config": study.record} for point, study in cells],
        SOURCES: [study.sources for study in studies],
        **_external_record(studies),
        **_names_record(studies),
    }


def _names_record(studies: Sequence[Study]) -> Record:
    names: dict[str, dict[str, str]] = {"dgp": {}, "filters": {}}
    for study in studies:
        for group, chosen in (("dgp", study.processes), ("filters", study.filters)):
            for label, name in display_names(chosen).items():
                if names[group].setdefault(label, name) != name:
                    problem = "differs between the cells of the sweep; give one name"
                    raise SettingError(f"{group}.{label}.{DISPLAY_NAME}", problem)
    return {NAMES: names} if any(names.values()) else {}


def _external_record(studies: Sequence[Study]) -> Record:
    cells: list[Record] = [{} for _ in studies]
    models = {}
    for cell, study in zip(cells, studies, strict=True):
        for label, process in study.processes.items():
            if source := process.source:
                cell[label] = {"file": source.file, "content": source.content}
                if source.file and (matrices := getattr(process.instance, "matrices", None)):
                    models[source.content] = matrices
    return {EXTERNAL: cells, MODELS: models} if any(cells) else {}


def external_sources(manifest: Mapping[str, Any]) -> list[tuple[str, str | None, str]]:
    """Return the label, the file and the hash of the content of each external process."""
    entries = (entry for cell in manifest.get(EXTERNAL, ()) for entry in cell.items())
    return list(dict.fromkeys((label, x["file"], x["content"]) for label, x in entries))


def _plain_points(points: Sequence[Record]) -> list[Record]:
    """Return the swept values as JSON can hold them, with a name for each function or object.

    Objects of one name, such as two lambdas, are numbered so that their cells stay apart.
    """
    named: dict[str, list[Any]] = {}

    def name(item: Any) -> str:
        text = getattr(item, "__name__", None) or ADDRESS.sub("", repr(item))
        alike = named.setdefault(text, [])
        if not any(item is other for other in alike):
            alike.append(item)
        number = next(number for number, other in enumerate(alike, 1) if other is item)
        return text if number == 1 else f"{text} {number}"

    return [plain(point, name) for point in points]


def repeatable_config(manifest: Mapping[str, Any]) -> Record:
    """Return the settings of the first cell, with the swept values if there is a sweep.

    Other settings may have followed from the swept ones, as `auto` does from `frequency`. Those
    are listed under `sweep_cells`, each with the swept values `when` it holds.
    """
    points = [cell["sweep"] for cell in manifest["cells"]]
    configs = [_with_sources(manifest, index) for index in range(len(points))]
    record = dict(configs[0])
    if not points[0]:
        return record
    record[SWEEP] = {
        key: list({repr(p[key]): p[key] for p in points}.values()) for key in points[0]
    }
    cells = [
        {"when": point, **changes}
        for point, config in zip(points, configs, strict=True)
        if (changes := _beyond_swept_values(configs[0], point, config))
    ]
    return record | {SWEEP_CELLS: cells} if cells else record


def _with_sources(manifest: Mapping[str, Any], index: int) -> Record:
    config = manifest["cells"][index]["config"]
    # Releases before 0.3 did not record where a user's function was.
    unknown = {key: {"_target_": MISSING} for key in manifest["own_code"]}
    sources = manifest[SOURCES][index] if SOURCES in manifest else unknown
    for key, source in sources.items():
        group, _, label = key.partition(".")
        if label in config[group]:
            entry = {"_target_": None} | config[group][label] | source
            config = replaced(config, (group, label), entry)
    for group, names in manifest.get(NAMES, {}).items():
        for label in names.keys() & config[group].keys():
            entry = config[group][label] | {DISPLAY_NAME: names[label]}
            config = replaced(config, (group, label), entry)
    return dict(config)


def _beyond_swept_values(first: Record, point: Record, config: Record) -> Record:
    """Return the settings of a cell that the first cell's, with the swept values, would miss."""
    chosen = point.keys() & COMPONENT_GROUPS
    expected = first
    for key, value in point.items():
        place = tuple(key.split("."))
        is_setting = len(place) == 1 or (len(place) == 3 and place[1] in first[place[0]])
        if is_setting and place[0] not in chosen:
            expected = replaced(expected, place, value)
    return {key: value for key, value in config.items() if key in chosen or value != expected[key]}
