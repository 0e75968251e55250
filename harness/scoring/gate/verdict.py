"""This module judges one planner's new results against a baseline or against thresholds."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median, median_low

from harness.problem.front import Front, describe, non_dominated
from harness.problem.plan import Point
from harness.scoring.comparison.machines import machine_speed, speed_difference
from harness.scoring.comparison.results import Results, ScoredRun
from harness.scoring.gate.baseline import DECIMALS, Baseline, InstanceBaseline, measure
from harness.scoring.gate.gate_result import Finding, GateResult
from harness.scoring.gate.regression_tests import Pair, Regressions, Sample, find_regressions
from harness.scoring.indicator_values import TOLERANCE
from harness.scoring.indicators import Scorer
from harness.store.experiment import Run

_POINTS_SHOWN = 12


@dataclass(frozen=True)
class Criteria:
    """The criteria say what a planner must achieve to pass the gate."""

    baseline: Baseline | None = None
    tolerance: float = TOLERANCE
    min_hv_ratio: float | None = None
    whole_front: bool = False


def _group_runs(results: Results) -> dict[str, list[ScoredRun]]:
    """Group the runs by instance or task, because all seeds of each are judged together."""
    subjects = defaultdict(list)
    for row in results.rows:
        subjects[row.run.name].append(row)
    return subjects


def _baseline_of(rows: list[ScoredRun], front: Front) -> InstanceBaseline:
    """Summarise the runs on one instance or task as an entry of a baseline."""
    hits = set(front.points).intersection(point for row in rows for point in row.points)
    return InstanceBaseline(
        rows[0].run.instance.fingerprint,
        front.proved,
        sum(row.is_solved for row in rows),
        tuple(round(row.score, DECIMALS) for row in rows),
        () if rows[0].task else tuple(sorted(point.makespan for point in hits)),
        () if front.proved else tuple(row.points for row in rows),
    )


def as_baseline(results: Results) -> Baseline:
    """Build a baseline from the results of one planner in one experiment."""
    experiment, planner = results.experiments[0], results.planners[0]
    instances = {
        name: _baseline_of(rows, results.fronts[rows[0].run.instance.name])
        for name, rows in _group_runs(results).items()
    }
    return Baseline(
        experiment.suite,
        planner.name,
        experiment.limits,
        experiment.seeds,
        instances,
        results.track,
        _speed(results),
    )


def _speed(results: Results) -> float | None:
    return machine_speed(results.experiments[0], (row.record for row in results.rows))


def judge(results: Results, criteria: Criteria, command: Callable[[Run], str]) -> GateResult:
    """Return a finding for each instance or task, and a finding for the whole suite.

    `command` gives the command line that repeats a run.
    """
    subjects, score = _group_runs(results), measure(results.track)
    fronts = {name: results.fronts[rows[0].run.instance.name] for name, rows in subjects.items()}
    compared = {
        name: _before_and_now(before, rows, fronts[name])
        for name, rows in subjects.items()
        if criteria.baseline and _has_solution(rows) and (before := criteria.baseline.of(name))
    }
    pairs = {name: Pair(*map(_sample, both)) for name, both in compared.items()}
    regressions = find_regressions(pairs, criteria.tolerance)
    findings = []
    for name, rows in subjects.items():
        worst = min(rows, key=lambda row: (not _faults([row]), row.is_solved, row.score))
        seconds = sum(row.record.wall_time for row in rows)
        finding = Finding(name, None, None, fronts[name].proved, seconds, _faults(rows))
        finding.repeat = command(worst.run)
        if _has_solution(rows):
            _check_thresholds(finding, rows, worst, fronts[name], criteria, score)
        if name in compared:
            finding.before, finding.score = (fmean(side.scores) for side in compared[name])
            _note_change(finding, pairs[name], regressions, score)
            _note_points(finding, *compared[name], fronts[name], worst)
        elif criteria.baseline and _has_solution(rows):
            finding.failures.append("the baseline lacks it; --update writes a new one")
        if finding.failures and _has_solution(rows):
            unsolved = [row for row in rows if not row.is_solved and not _faults([row])]
            finding.notes += map(_describe_unsolved, unsolved[:3])
        findings.append(finding)
    whole = _judge_suite(results, findings, command)
    if criteria.baseline:
        whole.before = fmean(found.before or 0 for found in findings if found.score is not None)
        _note_suite_change(whole, list(pairs.values()), regressions, score)
        whole.notes += _limits_of_comparison(results, criteria.baseline)
    return GateResult(results.planners[0].name, results.title, (*findings, whole), score)


def _has_solution(rows: list[ScoredRun]) -> bool:
    return not rows[0].task or rows[0].task.optimum is not None


def _sample(runs: InstanceBaseline) -> Sample:
    return Sample(len(runs.scores), runs.solved_scores)


def _judge_suite(
    results: Results, findings: list[Finding], command: Callable[[Run], str]
) -> Finding:
    """Start the finding for the whole suite, with the checks that need no baseline."""
    mean = fmean(finding.score for finding in findings if finding.score is not None)
    whole = Finding("whole suite", mean, proved=all(finding.proved for finding in findings))
    if not any(row.is_solved for row in results.rows):
        whole.failures.append(f"no run found a valid plan: {results.rows[-1].reason}")
        whole.repeat = command(results.rows[-1].run)
    whole.notes += [*results.failure_notes, *results.remarks, *results.machine_warnings]
    return whole


def _note_suite_change(
    whole: Finding, pairs: list[Pair], regressions: Regressions, score: str
) -> None:
    """Add a failure to the suite's finding if the mean score or the coverage regressed."""
    if (change := regressions.suite) and change.is_regression:
        whole.failures.append(
            f"the mean {score} fell by {change.fall:.3f}; {change.allowed:.3f} is allowed"
        )
    if regressions.has_lost_coverage:
        whole.failures.append(f"lost coverage: {_describe_coverage(pairs)}")


def _limits_of_comparison(results: Results, baseline: Baseline) -> list[str]:
    """Say what the comparison with this baseline cannot tell."""
    notes, experiment = [], results.experiments[0]
    if (seeds := min(len(baseline.seeds), len(experiment.seeds))) == 1:
        notes.append(
            "With one seed, the verdict cannot tell a regression from a planner's noise: a random "
            "planner may fail or pass by luck. Use three seeds or more, in the baseline too."
        )
    elif seeds == 2:
        notes.append("With two seeds, a random planner can get much worse and still pass.")
    if difference := speed_difference(_speed(results), baseline.speed):
        notes.append(
            f"The machines differ in speed: this machine is {difference} than the baseline's, "
            "which can change the scores."
        )
    if baseline.limits.clock != experiment.limits.clock:
        notes.append(
            f"The baseline had the {baseline.limits.clock} clock and this check had the "
            f"{experiment.limits.clock} clock. They agree on an idle machine."
        )
    return notes


def _check_thresholds(
    finding: Finding,
    rows: list[ScoredRun],
    worst: ScoredRun,
    front: Front,
    criteria: Criteria,
    score: str,
) -> None:
    """Set the finding's score, and add a failure for each threshold that the runs miss."""
    scores = [round(row.score, DECIMALS) for row in rows]
    finding.score = fmean(scores)
    if criteria.min_hv_ratio is not None and median(scores) < criteria.min_hv_ratio:
        finding.failures.append(
            f"the median {score} is {median(scores):.6g}, below {criteria.min_hv_ratio:g}"
        )
    if criteria.whole_front:
        finding.failures += _short_of_perfect(rows, worst, front)


def _faults(rows: list[ScoredRun]) -> list[str]:
    """List the invalid plans and false claims, which fail the gate under any criteria."""
    faults = [
        f"seed {row.run.seed} wrote an invalid plan: {row.record.reason}"
        for row in rows
        if row.record.invalid
    ]
    return faults + [f"a false claim: {row.false_claim}" for row in rows if row.false_claim]


def _short_of_perfect(rows: list[ScoredRun], worst: ScoredRun, front: Front) -> list[str]:
    """Return a failure if the median run misses the optimum or a point of the front."""
    if worst.task:
        is_short = median_low(row.score for row in rows) < 1
        return (
            [f"it misses the optimum, for example with seed {worst.run.seed}"] if is_short else []
        )
    missed = [point for point in front.points if point not in worst.points]
    if median_low(row.scores.hit_ratio for row in rows) < 1:
        return [f"it misses the whole front; seed {worst.run.seed} lacks {_format_points(missed)}"]
    return []


def _before_and_now(
    before: InstanceBaseline, rows: list[ScoredRun], front: Front
) -> tuple[InstanceBaseline, InstanceBaseline]:
    """Return the baseline's runs and the check's runs, scored against one front.

    A baseline whose front was not proved is scored again, against all that is known now.
    """
    now = _baseline_of(rows, front)
    if before.proved:
        return before, now
    earlier = [point for points in before.points for point in points]
    scorer = Scorer(non_dominated([*front.points, *earlier]))

    def ratios(runs: Iterable[Sequence[Point]]) -> tuple[float, ...]:
        return tuple(round(scorer.hv_ratio(points), DECIMALS) for points in runs)

    hits = tuple(point.makespan for point in front.points if point in earlier)
    before = before._replace(scores=ratios(before.points), hits=hits)
    return before, now._replace(scores=ratios(row.points for row in rows))


def _describe_coverage(pairs: Sequence[Pair]) -> str:
    """Describe how many runs have a plan now, and how many had a plan in the baseline."""
    before, now = (
        f"{sum(len(sample.scores) for sample in side)} of {sum(sample.runs for sample in side)}"
        for side in zip(*pairs, strict=True)
    )
    return f"{now} {'run has' if now.endswith(' 1') else 'runs have'} a plan, against {before}"


def _note_change(finding: Finding, pair: Pair, regressions: Regressions, score: str) -> None:
    """Add what the tests found on one instance to its finding."""
    before, now = pair
    gain = len(now.scores) * before.runs - len(before.scores) * now.runs
    if finding.name in regressions.lost_instances:
        finding.failures.append(f"lost coverage: {_describe_coverage([pair])}")
    elif gain < 0:
        finding.notes.append(f"{_describe_coverage([pair])}; on one instance, that can be chance")
    elif gain > 0:
        finding.notes.append(f"improved: {_describe_coverage([pair])}")
    if not (change := regressions.instances.get(finding.name)):
        return
    if change.is_regression:
        finding.failures.append(
            f"the mean {score} fell by {change.fall:.3f}; {change.allowed:.3f} is allowed"
        )
    elif (typical := median(now.scores)) > max(before.scores):
        rise = typical - median(before.scores)
        finding.notes.append(
            f"improved: the median {score} rose by {rise:.3f}; --update keeps that"
        )


def _note_points(
    finding: Finding,
    before: InstanceBaseline,
    now: InstanceBaseline,
    front: Front,
    worst: ScoredRun,
) -> None:
    """Add a note on the true points that the baseline found and this check lost."""
    known = [point for point in front.points if point.makespan in before.hits]
    if lost := [point for point in known if point.makespan not in now.hits]:
        finding.notes.append(f"true points lost: {_format_points(lost)}")
    elif finding.failures and (lost := [point for point in known if point not in worst.points]):
        finding.notes.append(f"true points lost by seed {worst.run.seed}: {_format_points(lost)}")


def _describe_unsolved(row: ScoredRun) -> str:
    return f"seed {row.run.seed}: {row.status}: {row.reason}"


def _format_points(points: Sequence[Point]) -> str:
    more = len(points) - _POINTS_SHOWN
    return ", ".join(map(describe, points[:_POINTS_SHOWN])) + (
        f" and {more} more" if more > 0 else ""
    )
