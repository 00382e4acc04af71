"""Statistics of two series at once: section 5's VARs and section 4's correlations of cycles.

A metric sees one series. So the study's replications are drawn again from its own streams, which
gives the very series that its stored scores describe.
"""

from collections import defaultdict
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np

from trendcycle.compose.build import Component
from trendcycle.compose.study import Design
from trendcycle.core.filter import Filter
from trendcycle.core.types import Array
from trendcycle.dgp.rotemberg import SmoothTrend
from trendcycle.filters.hp import HodrickPrescott
from trendcycle.filters.rotemberg import Rotemberg
from trendcycle.kernels.column_stats import comoments
from trendcycle.papers.figures import paper_chart
from trendcycle.papers.rotemberg_1999.draws import (
    BANDS_NOTE,
    TARGET,
    Draws,
    mean_cell,
    spread_cell,
)
from trendcycle.papers.rotemberg_1999.var import second_variables_responses
from trendcycle.report.chart import COLOURS, GREY, Chart
from trendcycle.report.table import Panel, Row, Table, pruned
from trendcycle.runners.batch import Batch, batches
from trendcycle.runners.plan import TRUTH, Job
from trendcycle.runners.prepared import PreparedJob
from trendcycle.user.worker_setup import worker_setup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIRST, SECOND, THIRD = "y21", "y33", "y22"
LAGS, HORIZON = 2, 20
# Enough for a median and a band; a larger study should not wait for more.
MOST_REPLICATIONS = 5000
_FEWEST_DATES = 20
_FILTERS: dict[str, type[Filter]] = {"hp": HodrickPrescott, "rotemberg": Rotemberg}
_VARS = {TRUTH: "True cycles", "rotemberg": "Detrended", "differenced": "Differenced"}
_SHOCKS = (f"Shock to {FIRST}", f"Shock to {SECOND}")
_SHOWN_HORIZONS = (0, 1, 2, 3, 4, 8, 12, HORIZON)


@dataclass(frozen=True)
class Pairs:
    # (horizon, shock, replication), by the data that the VAR is fitted to.
    responses: dict[str, Array]
    # Of y33's cycle with another's, by (that series, filter).
    correlations: dict[tuple[str, str], Array]


def pairs(study: Draws) -> Pairs:
    prepared = _scenes(study)
    if FIRST not in prepared or SECOND not in prepared:
        return Pairs({}, {})
    n = min(MOST_REPLICATIONS, *(study.sizes[dgp] for dgp in prepared))
    job = prepared[SECOND].job
    window = job.design.window

    def cycle(batch: Batch, label: str) -> Array:
        return batch.estimate(label, TARGET).cycle[window]

    responses, correlations = defaultdict(list), defaultdict(list)
    with worker_setup():
        for block in zip(*(batches(context, 0, n) for context in prepared.values()), strict=True):
            drawn = {dgp: batch for dgp, (_, batch) in zip(prepared, block, strict=True)}
            own = drawn.pop(SECOND)
            for label in (TRUTH, *job.filters):
                for dgp, other in drawn.items():
                    sums = comoments(cycle(own, label), cycle(other, label))
                    correlations[dgp, label].append(sums.correlation)
                if label in _VARS:
                    both = cycle(drawn[FIRST], label), cycle(own, label)
                    responses[label].append(second_variables_responses(*both, LAGS, HORIZON))
            first, second = (np.diff(b.sample.y[window], axis=0) for b in (drawn[FIRST], own))
            changes = second_variables_responses(first, second, LAGS, HORIZON)
            responses["differenced"].append(changes.cumsum(axis=0))
    return Pairs(
        {label: np.concatenate(parts, axis=-1) for label, parts in responses.items()},
        {key: np.concatenate(parts) for key, parts in correlations.items()},
    )


def _scenes(study: Draws) -> dict[str, PreparedJob]:
    """From the recorded settings of the built-in parts alone, so that no user's code is run."""
    config = study.config
    design = Design.from_config({field.name: config[field.name] for field in fields(Design)})
    if design.window.stop - design.window.start < _FEWEST_DATES:
        return {}

    def settings(group: str, label: str, name: str) -> dict[str, object] | None:
        entry = dict(config[group].get(label, {"use": None}))
        is_own = f"{group}.{label}" in study.result.manifest["own_code"]
        return entry if entry.pop("use", label) == name and not is_own else None

    filters = {
        label: kind.from_config(entry)
        for label, kind in _FILTERS.items()
        if (entry := settings("filters", label, label))
        and study.values(SECOND, label, "mse_cycle").size
    }
    return {
        dgp: PreparedJob(
            Job(
                design,
                Component(dgp, "rotemberg", SmoothTrend.from_config(e), True),
                filters,
                {},
                0,
            )
        )
        for dgp in (FIRST, SECOND, THIRD)
        if dgp in study.sizes and (e := settings("dgp", dgp, "rotemberg"))
    }


def _method(study: Draws, responses: dict[str, Array]) -> str:
    return (
        f"VARs with a constant and {LAGS} lags in {FIRST} and {SECOND}, in that Cholesky order, "
        f"without the first {study.config['skip_first']} and last {study.config['skip_last']} "
        f"dates; {responses[TRUTH].shape[-1]:,} replications. Detrended is by Rotemberg's filter; "
        "responses in differences are cumulated."
    )


def var_table(study: Draws, responses: dict[str, Array]) -> Table:
    title = f"Rotemberg's section 5: responses of {SECOND} to shocks of one standard error"
    if not responses:
        return Table("var", title, [])
    columns = [_VARS[label] for label in responses]
    found: list[Panel] = []
    for shock, name in enumerate(_SHOCKS):
        rows = [
            Row(str(h), [spread_cell(paths[h, shock]) for paths in responses.values()])
            for h in _SHOWN_HORIZONS
        ]
        found += pruned(name, columns, rows, "Quarters")
    errors = [
        None if label == TRUTH else spread_cell(_distance(paths, responses[TRUTH]))
        for label, paths in responses.items()
    ]
    rising = [(np.diff(paths[2:5, 1], axis=0) > 0).all(axis=0) for paths in responses.values()]
    rows = [
        Row("RMSE from true cycles' VAR", errors),
        Row("Share rising at 3 and 4", [mean_cell(flags.astype(float)) for flags in rising]),
    ]
    found += pruned("Over all horizons", columns, rows)
    meaning = (
        f"The RMSE is over both shocks and quarters 0 to {HORIZON}. The share, with its Monte "
        f"Carlo error, is of draws in which {SECOND} still rises 3 and 4 quarters after its shock."
    )
    return Table("var", title, found, [_method(study, responses), BANDS_NOTE, meaning])


def _distance(paths: Array, true: Array) -> Array:
    return np.sqrt(((paths - true) ** 2).mean(axis=(0, 1)))


def figure_8(study: Draws, responses: dict[str, Array]) -> Chart:
    def draw(figure: "Figure") -> None:
        quarters = np.arange(HORIZON + 1)
        panes = figure.subplots(1, 2, sharey=True)
        for shock, axes in enumerate(panes):
            axes.axhline(0, color=GREY, linewidth=0.6, linestyle="-")
            for colour, (label, paths) in zip(COLOURS, responses.items(), strict=False):
                low, median, high = np.quantile(paths[:, shock], [0.025, 0.5, 0.975], axis=1)
                axes.fill_between(quarters, low, high, color=colour, alpha=0.13, linewidth=0)
                axes.plot(
                    quarters, median, color=colour, label=f"{_VARS[label]}: median and 95% band"
                )
            axes.set(title=_SHOCKS[shock], xlabel="Quarters after the shock", xticks=quarters[::4])
        panes[0].set_ylabel(f"Response of {SECOND}")

    title = "Rotemberg's Figure 8: responses in VARs of detrended and of differenced series"
    bands = (
        "Lines are medians; shading is the central 95% of single draws. Series yij is trend Di "
        "plus cycle Cj."
    )
    return paper_chart("figure_8", title, draw, caption=f"{_method(study, responses)} {bands}")
