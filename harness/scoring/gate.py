"""The regression gate: one planner's fresh results against a baseline or against thresholds."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median, median_low, variance

from harness.problem.front import Front, describe, non_dominated
from harness.problem.plan import Point
from harness.scoring.baseline import DECIMALS, Baseline, InstanceBaseline, measure
from harness.scoring.gate_result import Finding, GateResult
from harness.scoring.indicator_values import TOLERANCE
from harness.scoring.indicators import Scorer
from harness.scoring.results import Results, ScoredRun
from harness.store.experiment import Run

_POINTS_SHOWN = 12


@dataclass(frozen=True)
class Criteria:
    """What the planner is held to."""

    baseline: Baseline | None = None
    tolerance: float = TOLERANCE
    min_hv_ratio: float | None = None
    whole_front: bool = False


def _score(row: ScoredRun) -> float:
    return (row.task.quality or 0.0) if row.task else row.scores.hv_ratio


def _subjects(results: Results) -> dict[str, list[ScoredRun]]:
    """The seeds of each instance, or of each task, which are judged together."""
    subjects = defaultdict(list)
    for row in results.rows:
        subjects[row.run.name].append(row)
    return subjects


def _baseline_of(rows: list[ScoredRun], front: Front) -> InstanceBaseline:
    hits = set(front.points).intersection(point for row in rows for point in row.points)
    return InstanceBaseline(
        rows[0].run.instance.fingerprint,
        front.proved,
        sum(row.is_solved for row in rows),
        tuple(round(_score(row), DECIMALS) for row in rows),
        () if rows[0].task else tuple(sorted(point.makespan for point in hits)),
        () if front.proved else tuple(row.points for row in rows),
    )


def as_baseline(results: Results) -> Baseline:
    experiment, planner = results.experiments[0], results.planners[0]
    instances = {
        name: _baseline_of(rows, results.fronts[rows[0].run.instance.name])
        for name, rows in _subjects(results).items()
    }
    return Baseline(
        experiment.suite,
        planner.name,
        experiment.limits,
        experiment.seeds,
        instances,
        results.track,
    )


def judge(results: Results, criteria: Criteria, command: Callable[[Run], str]) -> GateResult:
    """A finding for each instance or task, and one for the whole suite. `command` repeats a run."""
    findings = [
        _judge_runs(results, rows, criteria, command) for rows in _subjects(results).values()
    ]
    scored = [finding for finding in findings if finding.score is not None]
    mean, score = fmean(finding.score or 0 for finding in scored), measure(results.track)
    whole = Finding("whole suite", mean, proved=all(finding.proved for finding in findings))
    if not any(row.is_solved for row in results.rows):
        whole.failures.append(f"no run found a valid plan: {results.rows[-1].reason}")
        whole.repeat = command(results.rows[-1].run)
    whole.notes += results.failure_notes
    if criteria.baseline:
        whole.before = fmean(finding.before or 0 for finding in scored)
        # Drops that each lie within an instance's spread can still add up.
        error = math.sqrt(sum(finding.noise for finding in scored)) / len(scored)
        allowed = criteria.tolerance + 2 * error
        if round(whole.before - mean - allowed, DECIMALS) > 0:
            whole.failures.append(
                f"the mean {score} fell by {whole.before - mean:.3f}; {allowed:.3f} is allowed"
            )
    return GateResult(results.planners[0].name, results.title, (*findings, whole), score)


def _judge_runs(
    results: Results, rows: list[ScoredRun], criteria: Criteria, command: Callable[[Run], str]
) -> Finding:
    name, front = rows[0].run.name, results.fronts[rows[0].run.instance.name]
    worst = min(rows, key=lambda row: (not _faults([row]), row.is_solved, _score(row)))
    seconds = sum(row.record.wall_time for row in rows)
    finding = Finding(
        name, None, None, front.proved, seconds, _faults(rows), repeat=command(worst.run)
    )
    if worst.task and worst.task.optimum is None:
        return finding
    now, score = _baseline_of(rows, front), measure(results.track)
    before = criteria.baseline.of(name) if criteria.baseline else None
    if before and not before.proved:
        before, now = _on_one_front(before, now, rows, front)
    finding.score = typical = median(now.scores)
    if criteria.min_hv_ratio is not None and typical < criteria.min_hv_ratio:
        finding.failures.append(
            f"the median {score} is {typical:.6g}, below {criteria.min_hv_ratio:g}"
        )
    if criteria.whole_front:
        finding.failures += _short_of_perfect(rows, worst, front)
    if before:
        _compare(finding, before, now, criteria.tolerance, score)
        _note_points(finding, before, now, front, worst)
    elif criteria.baseline:
        finding.failures.append("the baseline lacks it; --update writes a new one")
    if finding.failures:
        unsolved = [row for row in rows if not row.is_solved and not _faults([row])]
        finding.notes += map(_why, unsolved[:3])
    return finding


def _faults(rows: list[ScoredRun]) -> list[str]:
    """What fails whatever the criteria are."""
    faults = [
        f"seed {row.run.seed} wrote an invalid plan: {row.record.reason}"
        for row in rows
        if row.record.invalid
    ]
    return faults + [f"a false claim: {row.false_claim}" for row in rows if row.false_claim]


def _short_of_perfect(rows: list[ScoredRun], worst: ScoredRun, front: Front) -> list[str]:
    if worst.task:
        is_short = median_low(map(_score, rows)) < 1
        return [f"it misses the optimum, for example with seed {worst.run.seed}"] * is_short
    missed = [point for point in front.points if point not in worst.points]
    is_short = median_low(row.scores.hit_ratio for row in rows) < 1
    return [f"it misses the whole front; seed {worst.run.seed} lacks {_listed(missed)}"] * is_short


def _on_one_front(
    before: InstanceBaseline, now: InstanceBaseline, rows: Sequence[ScoredRun], front: Front
) -> tuple[InstanceBaseline, InstanceBaseline]:
    """A baseline whose front was not proved is scored again, against all that is known now."""
    earlier = [point for points in before.points for point in points]
    scorer = Scorer(non_dominated([*front.points, *earlier]))

    def ratios(runs: Iterable[Sequence[Point]]) -> tuple[float, ...]:
        return tuple(round(scorer.hv_ratio(points), DECIMALS) for points in runs)

    hits = tuple(point.makespan for point in front.points if point in earlier)
    before = before._replace(scores=ratios(before.points), hits=hits)
    return before, now._replace(scores=ratios(row.points for row in rows))


def _compare(
    finding: Finding, before: InstanceBaseline, now: InstanceBaseline, tolerance: float, score: str
) -> None:
    finding.before = median(before.scores)
    runs, earlier_runs = len(now.scores), len(before.scores)
    coverage = f"{now.solved} of {runs} runs have a plan, against {before.solved} of {earlier_runs}"
    if now.solved * earlier_runs < before.solved * runs:
        finding.failures.append(f"lost coverage: {coverage}")
    elif now.solved * earlier_runs > before.solved * runs:
        finding.notes.append(f"improved: {coverage}")
    if not (now.solved and before.solved):
        return
    earlier, typical = before.solved_scores, median(now.solved_scores)
    finding.noise = variance(earlier) / len(earlier) if earlier[1:] else 0
    change, least = typical - median(earlier), earlier[0]
    if round(least - tolerance - typical, DECIMALS) > 0:
        finding.failures.append(
            f"the median {score} fell by {-change:.3f}, to below the baseline's worst seed "
            f"({least:.3f}) less the tolerance ({tolerance:g})"
        )
    elif typical > earlier[-1]:
        finding.notes.append(
            f"improved: the median {score} rose by {change:.3f}; --update keeps that"
        )


def _note_points(
    finding: Finding,
    before: InstanceBaseline,
    now: InstanceBaseline,
    front: Front,
    worst: ScoredRun,
) -> None:
    known = [point for point in front.points if point.makespan in before.hits]
    if lost := [point for point in known if point.makespan not in now.hits]:
        finding.notes.append(f"true points lost: {_listed(lost)}")
    elif finding.failures and (lost := [point for point in known if point not in worst.points]):
        finding.notes.append(f"true points lost by seed {worst.run.seed}: {_listed(lost)}")


def _why(row: ScoredRun) -> str:
    return f"seed {row.run.seed}: {row.status}: {row.reason}"


def _listed(points: Sequence[Point]) -> str:
    more = len(points) - _POINTS_SHOWN
    return ", ".join(map(describe, points[:_POINTS_SHOWN])) + (
        f" and {more} more" if more > 0 else ""
    )
