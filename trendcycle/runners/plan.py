"""From studies to jobs (one per process) and cases (one per filter on it)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from trendcycle.compose.build import Component
from trendcycle.compose.merge import SweepCell
from trendcycle.compose.study import FEWEST_SCORED_DATES, Design, Study
from trendcycle.core.errors import SettingError, suggest
from trendcycle.core.filter import Filter
from trendcycle.core.messages import listing
from trendcycle.core.process import Process
from trendcycle.core.types import Target
from trendcycle.metrics.base import Metric, MetricColumns, ScoringContext
from trendcycle.metrics.estimates import Estimates
from trendcycle.metrics.ranking import FULL_SAMPLE_LOSSES
from trendcycle.report.words import STATISTICS
from trendcycle.store.part_file import LABEL_COLUMNS, CaseSchema
from trendcycle.user.fingerprint import digest, package_fingerprint
from trendcycle.user.functions import Wrapped
from trendcycle.user.imports import forget_users_modules

TRUTH = "truth"
# The kind of shocks that each goes with.
SHOCK_SETTINGS = {"shocks_df": "student_t", "shocks_sample": "resampled"}
_DRAW_KEYS = ("n_obs", "seed", "skip_first", "skip_last")


@dataclass(frozen=True)
class Case:
    """One filter, or the truth, on one process: the unit that is stored and reused."""

    layout: CaseSchema
    offers: Mapping[Target, Sequence[tuple[Metric, MetricColumns]]]
    # A hash of the settings behind each (target, metric), whatever the code or a file holds.
    contents: frozenset[str]
    # Whether any of the user's code goes into it.
    has_own_code: bool
    # The study's design, or one with a narrower window for a loss on common dates.
    design: Design
    # How many dates a full-sample loss leaves out at the start and at the end.
    unscored: tuple[int, int]
    # Whether it only repeats another case's losses, on the dates shared with rival filters.
    is_common: bool = False


@dataclass(frozen=True)
class Job:
    """All that a worker needs to compute any replication of one process."""

    design: Design
    process: Component[Process]
    filters: Mapping[str, Filter]
    cases: Mapping[str, Case]
    # The index of its cell in the sweep.
    cell: int

    @property
    def summary_cases(self) -> dict[str, Case]:
        """Return the cases that are in the study's summary."""
        return {key: case for key, case in self.cases.items() if not case.is_common}

    @property
    def own_instances(self) -> list[Any]:
        """Its process, filters and metrics, if any of the user's code is among them."""
        offers = (offers for case in self.cases.values() for offers in case.offers.values())
        metrics = [metric for offered in offers for metric, _ in offered]
        parts = [self.process.instance, *self.filters.values(), *metrics]
        return parts if self.has_own_code else []

    @property
    def has_own_code(self) -> bool:
        return any(case.has_own_code for case in self.cases.values())

    @property
    def has_batched_code(self) -> bool:
        return any(isinstance(part, Wrapped) and part.is_batched for part in self.own_instances)


@dataclass(frozen=True)
class Plan:
    points: list[dict[str, Any]]
    studies: list[Study]
    jobs: list[Job]
    notes: list[str]

    @property
    def layouts(self) -> dict[str, CaseSchema]:
        return {key: case.layout for job in self.jobs for key, case in job.summary_cases.items()}

    @property
    def common_layouts(self) -> dict[str, CaseSchema]:
        cases = (case for job in self.jobs for case in job.cases.values())
        return {case.layout.case: case.layout for case in cases if case.is_common}

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(c for layout in self.layouts.values() for c in layout.columns))


def make_plan(cells: Sequence[SweepCell]) -> Plan:
    """Check every cell before any work starts."""
    forget_users_modules()
    studies = [Study.from_config(cell.config) for cell in cells]
    for key, kind in SHOCK_SETTINGS.items():
        is_set = any(getattr(study.design, key) is not None for study in studies)
        if is_set and all(study.design.shocks != kind for study in studies):
            raise SettingError(key, f"has no effect without shocks={kind}")
    notes = [note for study in studies for note in study.notes]
    jobs = []
    for index, study in enumerate(studies):
        planned = [_job(study, process, index, notes) for process in study.processes.values()]
        jobs += [job for job in planned if job.cases]
        _check_something_is_scored(study.design, planned, notes)
    points = [cell.point for cell in cells]
    return Plan(points, studies, _with_common_dates(jobs, studies, points), [*dict.fromkeys(notes)])


def _with_common_dates(
    jobs: list[Job], studies: list[Study], points: list[dict[str, Any]]
) -> list[Job]:
    """Give each filter that is defined on more dates than a rival a second case, for its losses.

    Its rivals are the other filters on its process, in every cell that differs only in filters.
    """

    def contest(job: Job) -> str:
        held = [item for item in points[job.cell].items() if item[0].split(".")[0] != "filters"]
        return repr((job.process.label, job.design.n_obs, held))

    ends: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for job in jobs:
        ends[contest(job)] += [case.unscored for case in job.cases.values() if _losses(case)]
    extended = []
    for job in jobs:
        first, last = map(max, zip((0, 0), *ends[contest(job)], strict=True))
        cases = dict(job.cases)
        for case in job.cases.values():
            is_long_enough = job.design.n_obs - first - last >= FEWEST_SCORED_DATES
            if _losses(case) and case.unscored != (first, last) and is_long_enough:
                common = _common_case(studies[job.cell], job, case, first, last)
                cases[common.layout.case] = common
        extended.append(replace(job, cases=cases))
    return extended


def _losses(case: Case) -> list[Metric]:
    """Return the metrics that give a case its full-sample losses."""
    offers = (pair for offered in case.offers.values() for pair in offered)
    return [metric for metric, offer in offers if set(offer.columns) & set(FULL_SAMPLE_LOSSES)]


def _common_case(study: Study, job: Job, case: Case, first: int, last: int) -> Case:
    narrower = replace(
        study,
        design=replace(study.design, skip_first=first, skip_last=last),
        metrics={k: m for k, m in study.metrics.items() if m.instance in _losses(case)},
    )
    common = _case(narrower, job.process, job.filters, case.layout.filter, [])
    assert common is not None
    # A sweep over skip_first may have the same case in its summary.
    layout = replace(common.layout, case=digest([common.layout.case, "common dates"]))
    return replace(common, layout=layout, is_common=True)


def _check_something_is_scored(design: Design, jobs: list[Job], notes: list[str]) -> None:
    columns = {c: None for job in jobs for case in job.cases.values() for c in case.layout.columns}
    if not columns:
        reason = notes[-1] if notes else "Choose other metrics or add filters."
        raise SettingError("metrics", f"none applies to this study. {reason}")
    for name in design.target_metrics:
        if name not in columns:
            raise SettingError("target_metrics", f"there is no {name}; {suggest(name, columns)}")


def _job(study: Study, process: Component[Process], cell: int, notes: list[str]) -> Job:
    design = study.design_of(process)
    filters = {}
    for label, component in study.filters.items():
        if reason := component.instance.refuses(process.instance, design.n_obs):
            notes.append(f"{label} is left out for {process.label}: {reason}.")
        else:
            filters[label] = component.instance
    if not set(process.instance.targets) & set(design.targets):
        notes.append(f"{process.label} is left out: it has no {design.targets[0]} cycle.")
    cases = filter(None, (_case(study, process, filters, x, notes) for x in (*filters, TRUTH)))
    return Job(design, process, filters, {case.layout.case: case for case in cases}, cell)


def _case(
    study: Study,
    process: Component[Process],
    filters: Mapping[str, Filter],
    label: str,
    notes: list[str],
) -> Case | None:
    design, chosen = study.design, filters.get(label)
    contexts = [
        ScoringContext(
            process.instance, design.n_obs, design.window, target, label, chosen, filters
        )
        for target in process.instance.targets
        if target in design.targets
    ]
    offers: dict[Target, list[tuple[Metric, MetricColumns]]] = {}
    contents, sources = [], []
    draws = [getattr(design, key) for key in _DRAW_KEYS] + [repr(design.draw_shocks)]
    for context in contexts:
        for metric, offer in _offers(study, context):
            notes += [offer.note] if offer.note else []
            if not offer.columns:
                continue
            offers.setdefault(context.target, []).append((metric.instance, offer))
            labels = [name for name in (label, *offer.rivals) if name != TRUTH]
            parts: list[Component[Any]] = [process, metric, *(study.filters[x] for x in labels)]
            records = [(component.label, component.placeless_record) for component in parts]
            contents.append(digest([draws, context.target, records]))
            sources.append([component.code for component in parts])
    if not offers:
        return None
    averages = {target: _averages(offered) for target, offered in offers.items()}
    numbers = process.source and process.source.content
    key = digest([package_fingerprint(), numbers, sorted(zip(contents, sources, strict=True))])
    layout, span = CaseSchema(key, process.label, label, averages), contexts[0].span()
    unscored = int(span.start), int(design.n_obs - span.stop)
    return Case(layout, offers, frozenset(contents), any(map(any, sources)), design, unscored)


def _offers(study: Study, context: ScoringContext) -> list[tuple[Component[Metric], MetricColumns]]:
    """Return what each metric gives. An estimate yields its name to any other column."""
    offers = [(metric, _feasible_offer(metric, context)) for metric in study.metrics.values()]
    others = (offer for metric, offer in offers if not isinstance(metric.instance, Estimates))
    taken = {*LABEL_COLUMNS, *STATISTICS, *(name for offer in others for name in offer.columns)}
    for i, (metric, offer) in enumerate(offers):
        clashing = [name for name in offer.columns if name in taken]
        if clashing and isinstance(metric.instance, Estimates):
            note = f"The estimate {listing(clashing)} of {context.label} is left out; rename it."
            kept = tuple(name for name in offer.columns if name not in taken)
            optional = tuple(name for name in offer.optional if name in kept)
            offers[i] = metric, MetricColumns(kept, note=note, optional=optional)
    return offers


def _feasible_offer(metric: Component[Metric], context: ScoringContext) -> MetricColumns:
    offer = metric.instance.offer(context)
    span = context.span(*offer.rivals)
    if offer.rivals and span.stop - span.start < FEWEST_SCORED_DATES:
        return MetricColumns(
            note=f"{metric.label} is left out for {context.label}: too few common dates."
        )
    return offer


def _averages(offers: Sequence[tuple[Metric, MetricColumns]]) -> dict[str, Any]:
    averages: dict[str, Any] = {}
    for metric, offer in offers:
        for column in offer.columns:
            if column in averages or column in LABEL_COLUMNS:
                raise SettingError("metrics", f"the column {column} is taken; rename or drop one")
            averages[column] = metric.average
    return averages
