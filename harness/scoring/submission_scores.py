"""The scores of a submission: of each run, of each algorithm, and of the whole."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

from harness.formats.points.result_rows import AS_THEY_STAND
from harness.problem.front import Front, describe, is_covered, non_dominated
from harness.problem.instance import Instance
from harness.problem.plan import Point, point_as_written
from harness.problem.task import Task
from harness.scoring.file_scores import InputCounts, Score
from harness.scoring.indicator_values import median_position
from harness.scoring.misreading import ends_with_its_mean, misreading
from harness.scoring.rounding import undo_rounding
from harness.scoring.submission import Submission, SubmittedRun
from harness.store.record import RefusedPlan, impossible_plan
from harness.support.errors import HarnessError, InputError

if TYPE_CHECKING:
    from harness.scoring.indicators import Scorer


def score_submission(submission: Submission, front: Front) -> Score:
    """Score the submission against a front.

    With several runs, the result has the mean scores and the points of the median run.
    """
    from harness.scoring.indicators import Scorer

    claimed = [claimed_points(submission.instance, run, front) for run in submission.runs.values()]
    if submission.task:
        _hold_to(submission, submission.task, claimed)
    plans = [plan for run in submission.runs.values() for _, plan in run.plans]
    known = [*front.points, *(plan.point for plan in plans)]
    known += (point for points in claimed for point in points)
    scorer = Scorer(non_dominated(known))
    has_one_place = len({place for place, _ in submission.runs}) == 1
    scores = []
    for (key, run), points in zip(submission.runs.items(), claimed, strict=True):
        name = key[1] if has_one_place else ": ".join(filter(None, key))
        score = _score_run(name, run, points, front, scorer)
        scores.append(_on_task(score, submission.task, front) if submission.task else score)
    rows = sum(score.read.rows for score in scores)
    read = InputCounts(len(plans), len(scores), rows, tuple(submission.left_out))
    groups = defaultdict(list)
    for algorithm, score in zip(_algorithms(submission), scores, strict=True):
        groups[algorithm].append(score)
    algorithms = [_mean_of(*group) for group in groups.items()] if len(groups) > 1 else []
    whole = _mean_of("", scores) if scores[1:] else scores[0]
    invalid = tuple(submission.invalid)
    return replace(whole, read=read, invalid=invalid, algorithms=tuple(algorithms))


def _hold_to(submission: Submission, task: Task, claimed: list[list[Point]]) -> None:
    """Refuse the plans and the points that break the task's bound."""
    for ((place, _), run), points in zip(submission.runs.items(), claimed, strict=True):
        named = [
            *((name, plan.point) for name, plan in run.plans),
            *((place, p) for p in points),
        ]
        submission.invalid += (
            RefusedPlan(name, f"it reaches {describe(point)}, which breaks the {task}")
            for name, point in named
            if not task.allows(point)
        )
        run.plans = [(name, plan) for name, plan in run.plans if task.allows(plan.point)]
        points[:] = filter(task.allows, points)


def claimed_points(instance: Instance, run: SubmittedRun, front: Front) -> list[Point]:
    """Return the points in a run's tables, with their rounding undone.

    Raise an error if a point beats the true front, or if a table seems to be misread.
    """
    found = []
    for table, (claims, rows, _) in run.claims:
        points = undo_rounding(claims, front.points)
        found += points
        doubt = misreading(instance, points, front, table.columns.is_by_position)
        for point, claim in zip(points, claims, strict=True):
            if front.rules_out(point):
                raise InputError(
                    f"{table.table.source}: {table.table.place_word} {claim.line}: "
                    f"{describe(claim.point)} beats the true front, so no plan reaches it. "
                    + (doubt or "Is the file for another instance?")
                )
        if doubt:
            raise table.table.error(rows[0], doubt)
        is_typed = table.table.delimiter and not table.columns.were_given
        if is_typed and ends_with_its_mean(table, rows, front):
            cause = "this row is the mean of the rows above it, so it may be no point"
            raise table.table.error(rows[-1], f"{cause}; remove it, or {AS_THEY_STAND}")
    return found


def _algorithms(submission: Submission) -> list[str]:
    """Return each run's algorithm: its table's word, or the nearest place with several runs."""
    homes = {place: [Path(place), *Path(place).parents] for place, _ in submission.runs}
    counts = Counter(home for place, _ in submission.runs for home in homes[place])
    return [
        run.algorithm or next((str(home) for home in homes[place] if counts[home] > 1), "")
        for (place, _), run in submission.runs.items()
    ]


def _on_task(score: Score, task: Task, front: Front) -> Score:
    quality = task.quality([*front.points, *score.points], score.points)
    return replace(score, task=str(task), quality=quality)


def _mean_of(name: str, runs: Sequence[Score]) -> Score:
    """Return the mean scores of several runs, with the points of the median run."""
    typical = runs[median_position([(run.hv_ratio, run.igd_plus) for run in runs])]
    better = non_dominated(point for run in runs for point in run.improvements)
    read = InputCounts(sum(r.read.plans for r in runs), len(runs), sum(r.read.rows for r in runs))
    whole = replace(typical, name=name, runs=tuple(runs), improvements=better, read=read)
    if whole.quality is not None:
        whole = replace(whole, quality=fmean(run.quality or 0 for run in runs))
    return replace(whole, **whole.summary()["mean"])  # type: ignore[arg-type]


def _score_run(
    name: str, run: SubmittedRun, claimed: list[Point], front: Front, scorer: "Scorer"
) -> Score:
    """Score one run's plans together with the points that its tables claim."""
    for source, plan in run.plans:
        if front.rules_out(plan.point):
            raise HarnessError(impossible_plan(source, plan.point))
    plans = [plan for _, plan in run.plans]
    found = non_dominated([*claimed, *(plan.point for plan in plans)])
    better: tuple[Point, ...] = ()
    if not front.proved:
        better = tuple(point for point in found if not is_covered(point, front.points))
    rows = sum(len(points.rows) for _, points in run.claims)
    read = InputCounts(plans=len(plans), runs=1, rows=rows)
    as_written = None
    if any(plan.makespan_with_waits for plan in plans):
        written = (point_as_written(plan.point, plan.makespan_with_waits) for plan in plans)
        as_written = scorer.hv_ratio([*claimed, *written])
    return Score(
        **scorer(found)._asdict(),
        points=found,
        invalid=(),
        proved=front.proved,
        improvements=better,
        hv_ratio_as_written=as_written,
        name=name,
        read=read,
    )
