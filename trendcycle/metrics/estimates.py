"""What a filter estimates, kept as a metric so that its distribution is summarised."""

from collections.abc import Mapping
from dataclasses import dataclass

from trendcycle.core.contracts import Array
from trendcycle.metrics.base import Metric, Offer, Scene, Trial


@dataclass(frozen=True)
class Estimates(Metric):
    """Every estimate and flag of the filters that fit something."""

    def offer(self, scene: Scene) -> Offer:
        names = scene.filter.estimate_names if scene.filter else ()
        # A sound fit on a boundary has no standard errors.
        return Offer(names, optional=tuple(name for name in names if name.endswith("_se")))

    def __call__(self, trial: Trial) -> Mapping[str, Array]:
        return trial.estimate.estimates
