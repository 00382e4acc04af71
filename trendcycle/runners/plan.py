"""From studies to jobs (one per process) and cases (one per filter on it)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from trendcycle.compose.build import Component
from trendcycle.compose.merge import SweepCell
from trendcycle.compose.study import FEWEST_SCORED_DATES, Design, Study
from trendcycle.core.errors import SettingError, suggest
from trendcycle.core.filter import Filter
from trendcycle.core.process import Process
from trendcycle.core.types import Target
from trendcycle.metrics.base import Metric, MetricColumns, ScoringContext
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
    # A hash of the settings behind each (target, metric), whatever the code.
    contents: frozenset[str]
    # Whether any of the user's code goes into it.
    has_own_code: bool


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
        return {key: case.layout for job in self.jobs for key, case in job.cases.items()}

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
    notes: list[str] = []
    jobs = []
    for index, study in enumerate(studies):
        planned = [_job(study, process, index, notes) for process in study.processes.values()]
        jobs += [job for job in planned if job.cases]
        _check_something_is_scored(study.design, planned, notes)
    return Plan([cell.point for cell in cells], studies, jobs, list(dict.fromkeys(notes)))


def _check_something_is_scored(design: Design, jobs: list[Job], notes: list[str]) -> None:
    columns = {c: None for job in jobs for case in job.cases.values() for c in case.layout.columns}
    if not columns:
        reason = notes[-1] if notes else "Choose other metrics or add filters."
        raise SettingError("metrics", f"none applies to this study. {reason}")
    for name in design.target_metrics:
        if name not in columns:
            raise SettingError("target_metrics", f"there is no {name}; {suggest(name, columns)}")


def _job(study: Study, process: Component[Process], cell: int, notes: list[str]) -> Job:
    design = study.design
    filters = {}
    for label, component in study.filters.items():
        if reason := component.instance.refuses(process.instance, design.n_obs):
            notes.append(f"{label} is left out for {process.label}: {reason}.")
        else:
            filters[label] = component.instance
    targets = [target for target in process.instance.targets if target in design.targets]
    if not targets:
        notes.append(f"{process.label} is left out: it has no {design.targets[0]} cycle.")
    cases = {}
    for label in (*filters, TRUTH):
        chosen = filters.get(label)
        contexts = [
            ScoringContext(
                process.instance, design.n_obs, design.window, target, label, chosen, filters
            )
            for target in targets
        ]
        if case := _case(study, process, contexts, notes):
            cases[case.layout.case] = case
    return Job(design, process, filters, cases, cell)


def _case(
    study: Study, process: Component[Process], contexts: list[ScoringContext], notes: list[str]
) -> Case | None:
    offers: dict[Target, list[tuple[Metric, MetricColumns]]] = {}
    contents, sources = [], []
    draws = [getattr(study.design, key) for key in _DRAW_KEYS] + [repr(study.design.draw_shocks)]
    for context in contexts:
        for metric in study.metrics.values():
            offer = _feasible_offer(metric, context)
            notes += [offer.note] if offer.note else []
            if not offer.columns:
                continue
            offers.setdefault(context.target, []).append((metric.instance, offer))
            labels = [label for label in (context.label, *offer.rivals) if label != TRUTH]
            parts: list[Component[Any]] = [process, metric, *(study.filters[x] for x in labels)]
            contents.append(digest([draws, context.target, [(c.label, c.record) for c in parts]]))
            sources.append([component.code for component in parts])
    if not offers:
        return None
    averages = {target: _averages(offered) for target, offered in offers.items()}
    key = digest([package_fingerprint(), sorted(zip(contents, sources, strict=True))])
    layout = CaseSchema(key, process.label, contexts[0].label, averages)
    return Case(layout, offers, frozenset(contents), has_own_code=any(map(any, sources)))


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
