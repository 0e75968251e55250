"""How good each run would have been if it had stopped at each moment."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.scoring.indicators import Scorer
from harness.store.experiment import PlannerEntry

Floats = NDArray[np.float64]
_MOMENTS = 100


class Band(NamedTuple):
    """The mean curve of all runs, and the lowest and highest mean of any seed."""

    least: Floats
    mean: Floats
    most: Floats


class Anytime:
    """Curves over time of the hv_ratio of the plans found so far.

    On a task, the curve is 0 until the task is solved, and then 1.
    """

    def __init__(self, results: Results) -> None:
        limit = max(one.time for planner in results.planners for one in results.limits_of(planner))
        self.times = np.geomspace(min(0.01, limit / 100), limit, _MOMENTS)
        scorers = {
            entry.name: Scorer(results.fronts[entry.name].points) for entry in results.instances
        }
        self._curves: dict[str, dict[int, list[Floats]]] = defaultdict(lambda: defaultdict(list))
        for row in results.rows:
            if not row.record.imported and (not row.task or row.task.optimum is not None):
                curve = self._curve(row, scorers[row.run.instance.name])
                self._curves[row.run.planner.name][row.run.seed].append(curve)

    def _curve(self, row: ScoredRun, scorer: Scorer) -> Floats:
        # A plan that was read just after the limit counts in the score, so the last moment has it.
        times = np.append(self.times[:-1] / row.stretch, np.inf)
        if row.task:
            first = row.task.first_plan_time
            return np.zeros(len(times)) if first is None else (times >= first).astype(float)
        plans = row.record.incumbents
        counts = np.searchsorted([plan.seconds for plan in plans], times, "right")
        return scorer.hv_ratios_of_first([plan.point for plan in plans], counts)

    def band(self, planner: PlannerEntry, target: float | None = None) -> Band | None:
        """Return the band of a planner's curves, or None if the planner has no curve.

        With a `target`, the band shows the share of the runs that have reached the target.
        """
        seeds = [np.array(curves) for curves in self._curves[planner.name].values()]
        if target is not None:
            seeds = [(curves >= target - 1e-12).astype(float) for curves in seeds]
        if not seeds:
            return None
        means = np.array([curves.mean(axis=0) for curves in seeds])
        return Band(means.min(axis=0), np.concatenate(seeds).mean(axis=0), means.max(axis=0))
