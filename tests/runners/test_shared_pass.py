import numpy as np
from numpy.testing import assert_array_equal

from trendcycle.api.study import prepare
from trendcycle.compose.overrides import Overrides
from trendcycle.core.types import Decomposition
from trendcycle.filters.band_pass import BaxterKing
from trendcycle.runners.draws import BLOCK
from trendcycle.runners.prepared import PreparedJob
from trendcycle.runners.task import Task, compute


def test_a_failure_or_a_warning_in_one_batch_changes_no_other_bit(monkeypatch):
    """The batch with the failure is scored metric by metric, and those around it in one pass."""
    (job,) = prepare(Overrides({"dgp": ["clark"], "n_obs": 60}))[0].jobs
    task = Task(0, tuple(job.cases), 5, 3 * BLOCK + 9)
    expected = compute(PreparedJob(job), task)
    troubles = iter([{}, {"failures": {7: "failed"}}, {"warnings": {2: "warned"}}, {}])
    usual = BaxterKing.__call__

    def troubled(self, y):
        split = usual(self, y)
        return Decomposition(split.trend, split.cycle, **next(troubles))

    monkeypatch.setattr(BaxterKing, "__call__", troubled)
    failed, warned = BLOCK + 7 - task.start, 2 * BLOCK + 2 - task.start
    for key, scores in compute(PreparedJob(job), task).items():
        flags = {}
        if job.cases[key].layout.filter == "bk":
            expected[key].values[:, failed] = np.nan
            flags = {(failed, t): ("failed", "failed") for t in range(2)}
            flags |= {(warned, t): ("warning", "warned") for t in range(2)}
        assert_array_equal(scores.values, expected[key].values)
        assert scores.flags == flags
