"""One stored run with its scores, and the total of several."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from harness.problem.front import Front, is_covered
from harness.problem.plan import Point
from harness.scoring.comparison.task_scores import TaskScore, describe_false_claim, score_task
from harness.scoring.indicator_values import IndicatorValues
from harness.scoring.indicators import Scorer
from harness.store.calls import CallRecord
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.store.privacy import Privacy
from harness.store.record import FoundPlan, RunRecord
from harness.suites.limits import Limits


class ScoredRun(NamedTuple):
    """A stored run with its non-dominated points and their scores."""

    run: Run
    record: RunRecord
    store: Store
    limits: Limits  # of its experiment
    speed: float | None  # the mean speed of the machines that made its directory or pack
    points: tuple[Point, ...] = ()
    scores: IndicatorValues = IndicatorValues()
    improvements: Sequence[FoundPlan] = ()  # plans that beat the solver's front, if not proved
    hv_ratio_as_written: float | None = None  # of timed plans, with their waits left in
    task: TaskScore | None = None
    read_at: float | None = None  # set if only the plans until this time count
    stretch: float = 1.0  # the seconds that the slowest machine needs for one of its seconds
    privacy: Privacy | None = None  # set if it is to be published

    @property
    def time_limit(self) -> float:
        """Return the time for which it is scored, in seconds of the slowest machine."""
        return (self.read_at or self.limits.time) * self.stretch

    @property
    def calls(self) -> list[CallRecord] | None:
        """Return the calls of the part that is read, or None if they were not recorded."""
        if (call_log := self.store.calls(self.run)) is None:
            return None
        calls = call_log.until(self.read_at, self.record) if self.read_at else call_log.calls
        return [*map(self.privacy.of_call, calls)] if self.privacy else calls

    def scored(self, solved: Front, best: Front) -> ScoredRun:
        """Return the run with its scores, given the solver's front and the best front known."""
        record, task, scorer = self.record, self.run.task, _scorer_of(best.points)
        points, written = record.points, record.points_as_written
        new = () if solved.proved else [one for one in points if not is_covered(one, solved.points)]
        return self._replace(
            points=points,
            scores=scorer(points),
            improvements=[plan for plan in record.incumbents if plan.point in new],
            hv_ratio_as_written=scorer(written).hv_ratio if written else None,
            task=score_task(task, record, best, self.time_limit, self.stretch) if task else None,
        )

    @property
    def is_solved(self) -> bool:
        return self.task.value is not None if self.task else bool(self.points)

    @property
    def score(self) -> float:
        """Return the run's hv_ratio, or its quality on a task."""
        return (self.task.quality or 0.0) if self.task else self.scores.hv_ratio

    @property
    def status(self) -> str:
        is_outside = self.points and not self.is_solved
        return "out-of-bound" if is_outside else self.record.status

    @property
    def false_claim(self) -> str:
        """Describe the run's claim if a proved front refutes it, or else return ""."""
        claim, task = self.record.claim, self.task
        if not (claim and task and task.false_claim):
            return ""
        is_public = self.privacy and not self.store.folder.is_file()
        return describe_false_claim(
            self.run, claim, task, Path() if is_public else self.store.folder
        )

    @property
    def reason(self) -> str:
        """Return what went wrong in the run, or an empty string.

        Finding no plan is not a fault if the task has no solution.
        """
        record = self.record
        is_right = (
            self.task and self.task.optimum is None and record.status in ("no-plan", "timeout")
        )
        if self.status == "out-of-bound" and not record.invalid and not self.false_claim:
            return (
                "" if self.task and self.task.optimum is None else "no plan of its meets the bound"
            )
        return self.false_claim or ("" if is_right and not record.failed_calls else record.reason)

    @property
    def first_plan_time(self) -> float | None:
        plans = self.record.incumbents
        return plans[0].seconds if plans and not self.record.imported else None


@lru_cache(maxsize=256)
def _scorer_of(front: tuple[Point, ...]) -> Callable[[tuple[Point, ...]], IndicatorValues]:
    return lru_cache(maxsize=256)(Scorer(front))


def total(
    rows: Iterable[ScoredRun], value: Callable[[ScoredRun], float] = lambda row: row.score
) -> float:
    """Return a planner's total: the sum, over instances or tasks, of the mean over seeds."""
    values = defaultdict(list)
    for row in rows:
        values[row.run.name].append(value(row))
    return sum(map(fmean, values.values()))
