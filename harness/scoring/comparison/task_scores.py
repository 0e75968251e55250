"""The score of one call on a task with a known optimum, and the check of its claim."""

import math
from pathlib import Path
from typing import NamedTuple

from harness.problem.front import Front, describe
from harness.problem.plan import Point
from harness.problem.task import Task
from harness.store.directory import BETTER_PLAN
from harness.store.experiment import Run
from harness.store.record import Claim, RunRecord
from harness.support.numbers import Number
from harness.support.text import file_name


class TaskScore(NamedTuple):
    """How well and how quickly one run solved its task."""

    optimum: Number | None  # None where the task has no solution
    value: Number | None  # of the run's best plan within the bound
    quality: float | None
    agile: float | None
    first_plan_time: float | None  # of a plan within the bound
    false_claim: bool
    better: Point | None  # the true point that refutes the claim


def score_task(
    task: Task, record: RunRecord, front: Front, time_limit: float, stretch: float = 1.0
) -> TaskScore:
    """Score a run on a task, and check the run's claim if the front is proved."""
    true, found = task.best(front.points), task.best(record.points)
    claim = record.claim if front.proved else None
    better = _refuting_point(task, claim, front) if claim else None
    is_false = bool(better) or bool(claim and claim.point and not true)
    first = agile = None
    if true and not record.imported:
        first = next((plan.seconds for plan in record.incumbents if task.allows(plan.point)), None)
        agile = 0.0 if first is None else agile_score(first * stretch, time_limit)
    optimum, value = (task.value(point) if true and point else None for point in (true, found))
    quality = task.quality(front.points, record.points)
    return TaskScore(optimum, value, quality, agile, first, is_false, better)


def agile_score(seconds: float, time_limit: float) -> float:
    """Return the agile score of the IPC.

    The score is 1 within a second, and then falls logarithmically to 0 at the time limit.
    """
    if seconds <= 1:
        return 1.0
    return 1 - math.log(seconds) / math.log(time_limit) if seconds < time_limit else 0.0


def _refuting_point(task: Task, claim: Claim, front: Front) -> Point | None:
    """Return a true point that refutes the claim, or None.

    The planner counts the separations between its actions as time, so the true point must be better
    even with those separations added.
    """
    if task.bound == "deadline":
        best = task.best(
            point for point in front.points if point.makespan + claim.overrun <= task.limit
        )
    else:
        best = task.best(front.points)
    if best is None or claim.point is None or not task.allows(claim.point):
        return best
    margin = claim.separations if task.bound == "budget" else 0
    return best if task.value(claim.point) - task.value(best) > margin else None


def refutation_folder(run: Run) -> str:
    return f"refutations/{file_name(run.instance.name)}-{run.task.label if run.task else ''}"


def describe_false_claim(run: Run, claim: Claim, score: TaskScore, directory: Path) -> str:
    """Say what the planner claimed, and what refutes the claim."""
    said = f"that {describe(claim.point)} is optimal" if claim.point else "that there is no plan"
    truth = "no plan meets the bound"
    if score.better and directory.is_file():  # a pack holds no refutations
        truth = f"a plan reaches {describe(score.better)}"
    elif score.better:
        truth = (
            f"{directory / refutation_folder(run) / BETTER_PLAN} reaches {describe(score.better)}"
        )
    return f"{run.planner.name} on {run.name}, seed {run.seed}, claims {said}, but {truth}"
