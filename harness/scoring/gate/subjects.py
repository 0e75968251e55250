"""What the gate judges: the runs on each instance or task, beside their baseline."""

from collections import defaultdict
from dataclasses import dataclass

from harness.problem.front import Front, describe, non_dominated
from harness.problem.strategies import Setting
from harness.scoring.comparison.machines import machine_speed
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.scoring.gate.baseline import DECIMALS, Baseline, InstanceBaseline
from harness.scoring.gate.rule import (
    SEEDS_IN_A_REPEAT,
)
from harness.scoring.indicator_values import TOLERANCE
from harness.scoring.indicators import Scorer
from harness.store.record import FoundPlan


@dataclass(frozen=True)
class Criteria:
    """What a planner must achieve to pass the gate."""

    baseline: Baseline | None = None
    tolerance: float = TOLERANCE
    min_hv_ratio: float | None = None
    whole_front: bool = False
    is_update: bool = False  # the baseline is only shown, since it will be replaced
    seeds: tuple[int, ...] = ()  # the check's own; others were added to settle a doubt


@dataclass(frozen=True)
class Subject:
    """The runs on one instance or task, beside its baseline. Both are scored against one front."""

    name: str
    front: Front
    rows: list[ScoredRun]  # with the check's own seeds
    repeats: list[ScoredRun]
    rounds: list[list[float]]  # the scores of `rows`, and then those of each round of repeats
    before: InstanceBaseline | None
    has_solution: bool

    @property
    def worst(self) -> ScoredRun:
        rows = [*self.rows, *self.repeats]
        return min(
            rows,
            key=lambda row: (not faults_of([row]), -row.record.crashes, row.is_solved, row.score),
        )


def _group_runs(results: Results) -> dict[str, list[ScoredRun]]:
    """Group the runs by instance or task, because all seeds of each are judged together."""
    subjects = defaultdict(list)
    for row in results.rows:
        subjects[row.run.name].append(row)
    return subjects


def baseline_entry(rows: list[ScoredRun], front: Front) -> InstanceBaseline:
    """Summarise the runs on one instance or task as an entry of a baseline."""
    hits = set(front.points).intersection(point for row in rows for point in row.points)
    return InstanceBaseline(
        rows[0].run.instance.fingerprint,
        front.proved,
        sum(row.is_solved for row in rows),
        tuple(round(row.score, DECIMALS) for row in rows),
        () if rows[0].task else tuple(sorted(point.makespan for point in hits)),
        () if front.proved else tuple(row.points for row in rows),
        sum(row.record.crashes for row in rows),
    )


def as_baseline(results: Results) -> Baseline:
    """Build a baseline from the results of one planner in one experiment."""
    experiment, planner = results.experiments[0], results.planners[0]
    instances = {
        name: baseline_entry(rows, results.fronts[rows[0].run.instance.name])
        for name, rows in _group_runs(results).items()
    }
    definition = results.definitions[planner.name]
    return Baseline(
        experiment.suite,
        planner.name,
        experiment.limits,
        experiment.seeds,
        instances,
        results.track,
        machine_speed(row.record for row in results.rows),
        None if planner.domain_specific else Setting.stored_in(definition),
    )


def subjects_of(results: Results, criteria: Criteria) -> list[Subject]:
    """Pair the runs on each instance or task with the baseline's entry."""
    subjects = []
    for name, rows in _group_runs(results).items():
        instance = rows[0].run.instance
        front = results.fronts[instance.name]
        scores = [row.score for row in rows]
        before = criteria.baseline.of(name) if criteria.baseline else None
        has_solution = not rows[0].task or rows[0].task.optimum is not None
        if before and (before.fingerprint != instance.fingerprint or not has_solution):
            before = None
        if before and not before.proved:
            before, scores = _scored_again(before, rows, front)
        scores = [round(score, DECIMALS) for score in scores]
        first = sum(row.run.seed in criteria.seeds for row in rows)
        starts = range(first, len(rows), SEEDS_IN_A_REPEAT)
        rounds = [scores[:first], *(scores[at : at + SEEDS_IN_A_REPEAT] for at in starts)]
        own, repeats = rows[:first], rows[first:]
        subjects.append(Subject(name, front, own, repeats, rounds, before, has_solution))
    return subjects


def _scored_again(
    before: InstanceBaseline, rows: list[ScoredRun], front: Front
) -> tuple[InstanceBaseline, list[float]]:
    """Score a baseline whose front was not proved, and the new runs, against all that is known."""
    earlier = [point for points in before.points for point in points]
    scorer = Scorer(non_dominated([*front.points, *earlier]))
    scores = tuple(round(scorer.hv_ratio(points), DECIMALS) for points in before.points)
    hits = tuple(point.makespan for point in front.points if point in earlier)
    return before._replace(scores=scores, hits=hits), [scorer.hv_ratio(row.points) for row in rows]


def faults_of(rows: list[ScoredRun]) -> list[str]:
    """List the invalid plans, broken bounds and false claims, which fail under any criteria."""
    faults = []
    for row in rows:
        if row.record.invalid:
            faults.append(f"seed {row.run.seed} wrote an invalid plan: {row.record.reason}")
        if plan := _plan_beyond_bound(row):
            which = f"{plan.file} reaches {describe(plan.point)}"
            faults.append(f"seed {row.run.seed} wrote a plan that breaks its bound: {which}")
        if row.false_claim:
            faults.append(f"a false claim: {row.false_claim}")
    return faults


def _plan_beyond_bound(row: ScoredRun) -> FoundPlan | None:
    """Return a plan that breaks the task's bound. A built-in planner is not told the bound."""
    if not (task := row.run.task) or row.run.planner.domain_specific:
        return None
    plans = row.store.valid_plans(row.run)
    return next((plan for plan in plans if not task.allows(plan.point)), None)
