"""A whole run on a model from Dynare, against the same run on a built-in process."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.command import run_command
from benchmarks.timing import Measurement, paired_ratio

MODEL = Path(__file__).parents[1] / "examples" / "dynare" / "nk_results.mat"
ON_NK = ("dgp=state_space", f"dgp.model={MODEL}", "dgp.growth=dy", "dgp.cycle=gap")


def measure() -> Iterator[Measurement]:
    # The second size is large enough that the imports no longer hide the draws.
    for replications, target in ((5000, 3), (200_000, None)):
        size = f"replications={replications}"

        def on_nk(size: str = size) -> float:
            return run_command(*ON_NK, size).seconds

        def on_clark(size: str = size) -> float:
            return run_command("dgp=clark", size).seconds

        # The first of each may compile.
        on_nk(), on_clark()
        ratio, error = paired_ratio(4, on_nk, on_clark)
        name = f"run on nk over run on clark, {replications:,} replications"
        yield Measurement(name, ratio, at_most=target, detail=f"± {error:.2f}")
