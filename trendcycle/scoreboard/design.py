"""A study's design in words, for its title and for the notes of its tables."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from trendcycle.compose.catalogue import COMPONENT_GROUPS, DEFAULT_EXPERIMENT
from trendcycle.compose.record import external_sources
from trendcycle.compose.study import USUAL_DF
from trendcycle.report.records import grouped, swept_keys
from trendcycle.report.settings_in_words import either, settings_sentence
from trendcycle.report.words import joined, periods
from trendcycle.store.losses import dates_by_case
from trendcycle.store.study_folder import StudyFolder

# With other values of these, an experiment is still the same one.
_PRECISION = ("replications", "seed", "target_mcse", "target_metrics")
_MOST_ENTRIES = 6
_MOST_SPANS = 4


def study_title(study: StudyFolder, changes: Mapping[str, str]) -> str:
    """Name a study after its experiment, unless that only lent it some defaults."""
    kind = "Sweep" if len(study.points) > 1 or swept_keys(study.summary) else "Study"
    experiment = study.config["experiment"]
    if experiment != DEFAULT_EXPERIMENT or not set(changes) - set(_PRECISION):
        return f"{kind}: {experiment}"
    filters = [study.names.filter(label) for label in _labels(study, "filters")]
    processes = joined([study.names.process(label) for label in _labels(study, "dgp")], 3)
    return f"{kind}: {joined(filters, 4)} on {processes}" if filters else f"{kind}: {processes}"


def design_note(
    study: StudyFolder, changes: Mapping[str, str], processes: Sequence[str] = ()
) -> str:
    """Return the samples' length and shocks, and each setting that differs from its default.

    With `processes`, the others go unmentioned.
    """
    processes = processes or _labels(study, "dgp")
    external = [label for label in processes if _files(study, label)]
    sentences = [_samples(study, processes)]
    sentences += (_external(study, label) for label in external)
    changed = [
        sentence
        for group in COMPONENT_GROUPS
        for label in (processes if group == "dgp" else _labels(study, group))
        if group != "dgp" or label not in external
        for sentence in _changed(study, changes, group, label)
    ]
    if len(changed) > _MOST_ENTRIES:
        changed = [*changed[:_MOST_ENTRIES], "The study's config.yaml has the other settings."]
    return " ".join([*sentences, *changed])


def own_dates_note(
    study: StudyFolder, processes: Sequence[str], headings: Mapping[str, str]
) -> str:
    """Say on which dates each filter is compared with the true cycle in the summary."""
    by_case = dates_by_case(study)
    records = [
        {"name": headings.get(x.filter) or study.names.filter(x.filter), "ends": by_case[x.case]}
        for x in study.layouts.values()
        if x.filter != "truth" and (x.dgp in processes or not processes)
    ]
    spans = {
        dates_in_words(study, ends): list(dict.fromkeys(record["name"] for record in found))
        for (ends,), found in grouped(records, "ends").items()
        if isinstance(ends, tuple)
    }
    if len(spans) > _MOST_SPANS or sum(map(len, spans.values())) > len(grouped(records, "name")):
        # A filter's dates change along the sweep.
        first, last = (either(_values(study, key)) for key in ("skip_first", "skip_last"))
        return (
            "Each estimate is compared with the true cycle wherever it is defined, except on the "
            f"first {first} and the last {last} dates."
        )
    if len(spans) == 1:
        return f"Estimates are compared with the true cycle on {next(iter(spans))}."
    each = "; ".join(f"{span} for {joined(names)}" for span, names in spans.items())
    return f"Estimates are compared with the true cycle on {each}." if spans else ""


def band_level_note(study: StudyFolder) -> str:
    """Say which probability the scored bands claim."""
    labels = (x for x in _labels(study, "metrics") if _name_of(study, "metrics", x) == "coverage")
    levels = [100 * level for x in labels for level in _values(study, "metrics", x, "level")]
    return f"The bands have a nominal coverage of {either(levels)}%." if levels else ""


def dates_in_words(study: StudyFolder, ends: Sequence[int]) -> str:
    """Return the dates that remain once some are left out at the start and at the end."""
    lengths, (first, last) = _values(study, "n_obs"), ends
    if len(lengths) == 1:
        return f"dates {first + 1:,} to {lengths[0] - last:,}"
    left_out = [f"the {end} {n}" for end, n in (("first", first), ("last", last)) if n]
    return f"all dates but {joined(left_out)}" if left_out else "all dates"


def _labels(study: StudyFolder, group: str) -> list[str]:
    return list({label: 0 for cell in study.manifest["cells"] for label in cell["config"][group]})


def _name_of(study: StudyFolder, group: str, label: str) -> str | None:
    """Return the built-in behind a label; None if it is the user's own."""
    is_own = f"{group}.{label}" in study.manifest["own_code"]
    return None if is_own else str(next(iter(_values(study, group, label, "use")), label))


def _values(study: StudyFolder, *path: str) -> list[Any]:
    """Return the values that a setting takes in the cells that have it."""
    found = {}
    for cell in study.manifest["cells"]:
        node = cell["config"]
        for key in path:
            node = node.get(key, ...) if isinstance(node, Mapping) else ...
        if node is not ...:
            found[repr(node)] = node
    return list(found.values())


def _samples(study: StudyFolder, processes: Sequence[str]) -> str:
    unit = either({periods(frequency): 0 for frequency in _values(study, "frequency")})
    length = f"Each sample has {either(_values(study, 'n_obs'))} {unit}"
    if all(_is_stored(study, label) for label in processes):
        return f"{length}."
    df = either(dict.fromkeys(value or USUAL_DF for value in _values(study, "shocks_df")))
    laws = {
        "normal": "normal",
        "student_t": f"Student's t with {df} degrees of freedom",
        "resampled": "resampled from given values",
    }
    shocks, seed = _values(study, "shocks"), f"the seed is {either(_values(study, 'seed'))}"
    # Some built-in processes, and any of the user's, make other distributions of normal draws.
    are_linear = all(_name_of(study, "dgp", label) == "state_space" for label in processes)
    if shocks == ["normal"] and not are_linear:
        return f"{length}, and {seed}."
    return f"{length}, the shocks are {' or '.join(map(laws.__getitem__, shocks))}, and {seed}."


def _files(study: StudyFolder, label: str) -> list[str | None]:
    """Return the files of an external process, with None for matrices; nothing for any other."""
    return [file for other, file, _ in external_sources(study.manifest) if other == label]


def _is_stored(study: StudyFolder, label: str) -> bool:
    return bool(_files(study, label) and _values(study, "dgp", label, "file"))


def _external(study: StudyFolder, label: str) -> str:
    def setting(key: str, usual: Any = None) -> str:
        values = _values(study, "dgp", label, key)
        return "" if values == [usual] else either(x for x in values if x is not None)

    name, files = study.names.process(label), _files(study, label)
    source = "a linear state-space model"
    if None not in files:
        file_names = either(dict.fromkeys(PurePath(str(file)).name for file in files))
        if _is_stored(study, label):
            return f"The samples of {name} are the draws in {file_names}."
        source = f"the model in {file_names}, to first order"
    growth, scale, drift = setting("growth"), setting("scale", 1), setting("drift", 0)
    series = " or ".join(filter(None, (setting("series"), growth and f"{growth} cumulated")))
    times = f"{scale} times " if scale else ""
    parts = [
        f"the series is {times}{series}" + (f" plus a drift of {drift} a period" if drift else ""),
        f"the cycle is {times}{setting('cycle')}",
        *([f"the indicator is {indicator}"] if (indicator := setting("indicator")) else []),
        *([f"the forecast horizon is {horizon}"] if (horizon := setting("horizon", 8)) else []),
    ]
    return f"The samples of {name} come from {source}, where {joined(parts)}."


def _changed(
    study: StudyFolder, changes: Mapping[str, str], group: str, label: str
) -> Iterator[str]:
    """Yield a sentence on an entry's settings, if any differs from its default."""
    prefix = f"{group}.{label}."
    name, frequencies = _name_of(study, group, label), _values(study, "frequency")
    keys = (key.removeprefix(prefix) for key in changes if key.startswith(prefix))
    settings = {key: values for key in keys if (values := _values(study, group, label, key))}
    shown = {"dgp": study.names.process, "filters": study.names.filter}.get(group, str)(label)
    # The level of the bands has a sentence of its own, in the tables that need it.
    if settings and (group, name) != ("metrics", "coverage"):
        yield settings_sentence(shown, name, settings, "" if frequencies[1:] else frequencies[0])
