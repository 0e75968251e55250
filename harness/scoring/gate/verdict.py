"""The judgement of one planner's new results, against a baseline or against thresholds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count, islice
from statistics import fmean, median, median_low

from harness.problem.front import Front, describe
from harness.problem.plan import Point
from harness.scoring.comparison.notes import failure_notes, machine_notes
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.scoring.gate.baseline import DECIMALS, InstanceBaseline, measure
from harness.scoring.gate.gate_result import Finding, GateResult
from harness.scoring.gate.rule import (
    SEEDS_IN_A_REPEAT,
    SUITE_REPEATS,
    Assessment,
    allowed_fall,
    assess,
    instance_limit,
    is_below,
)
from harness.scoring.gate.subjects import Criteria, Subject, baseline_entry, faults_of, subjects_of
from harness.store.experiment import Run
from harness.support.text import plural

_POINTS_SHOWN, _RUNS_SHOWN = 12, 3


def _assess(subjects: list[Subject], criteria: Criteria) -> Assessment:
    if criteria.is_update:
        return Assessment([], False, [])
    baseline = {subject.name: subject.before.scores for subject in subjects if subject.before}
    rounds = {subject.name: subject.rounds for subject in subjects if subject.before}
    return assess(baseline, rounds, criteria.tolerance)


def new_crashes(rows: Sequence[ScoredRun], criteria: Criteria) -> list[ScoredRun]:
    """Return the runs with a failed call, on the instances or tasks where the baseline has none."""

    def is_known(name: str) -> bool:
        entry = criteria.baseline.of(name) if criteria.baseline else None
        return criteria.is_update or bool(entry and entry.failed_calls)

    return [row for row in rows if row.record.crashes and not is_known(row.run.name)]


def runs_to_repeat(results: Results, criteria: Criteria) -> dict[str, list[int]]:
    """Return fresh seeds for each instance or task that must run again before the verdict."""
    if not criteria.baseline or criteria.is_update:
        return {}
    subjects = subjects_of(results, criteria)
    suspects = set(_assess(subjects, criteria).to_repeat)
    if not any(row.is_solved for row in results.rows):  # that fails too, and may be bad luck too
        suspects |= {
            subject.name
            for subject in subjects
            if subject.before and len(subject.rounds) <= SUITE_REPEATS
        }
    seeds = {}
    for subject in subjects:
        if subject.name in suspects:
            used = {row.run.seed for row in (*subject.rows, *subject.repeats)}
            used.update(criteria.baseline.seeds)
            fresh = (seed for seed in count(1) if seed not in used)
            seeds[subject.name] = list(islice(fresh, SEEDS_IN_A_REPEAT))
    return seeds


def judge(
    results: Results, criteria: Criteria, commands: Callable[[Run], dict[str, str]]
) -> GateResult:
    """Return a finding for each instance or task, and a finding for the whole suite.

    `results` must hold all that `runs_to_repeat` asks for, and only crashes that came back.
    `commands` gives the command lines that repeat and show a run.
    """
    subjects, score = subjects_of(results, criteria), measure(results.track)
    assessment = _assess(subjects, criteria)
    findings = []
    for subject in subjects:
        has_fallen = subject.name in assessment.fallen_instances
        finding = _judge_subject(subject, has_fallen, criteria, score)
        finding.commands = commands(subject.worst.run)
        findings.append(finding)

    mean = fmean(finding.score for finding in findings if finding.score is not None)
    whole = Finding("whole suite", mean, proved=all(finding.proved for finding in findings))
    if not any(row.is_solved for row in results.rows):
        whole.failures.append(f"no run found a valid plan: {results.rows[-1].reason}")
        whole.commands = commands(results.rows[-1].run)
    baseline = [subject.before.scores for subject in subjects if subject.before]
    if len(baseline) == sum(subject.has_solution for subject in subjects):
        whole.before = fmean(map(fmean, baseline))
    if assessment.has_suite_fallen:
        allowed = allowed_fall(baseline, criteria.tolerance)
        fall = fmean(one.before - (one.score or 0) for one in findings if one.before is not None)
        whole.failures.append(f"the mean {score} fell by {fall:.3f}; {allowed:.3f} is allowed")
    if repeats := sum(len(subject.repeats) for subject in subjects):
        whole.notes.append(f"{repeats} runs with fresh seeds settled what was in doubt")
    verdict = GateResult(results.planners[0].name, results.title, (*findings, whole), score)
    if criteria.is_update:
        baseline = [tuple(one.rounds[0]) for one in subjects if one.has_solution and verdict.passed]
    if baseline:
        whole.notes += _limits_of_baseline(baseline, criteria.tolerance)
    whole.notes += [*failure_notes(results), *results.remarks, *machine_notes(results)]
    if criteria.is_update and verdict.passed and round(mean, 3) < round(whole.before or 0, 3):
        return replace(verdict, caveat=", but the new baseline is WORSE than the old one")
    return verdict


def _judge_subject(subject: Subject, has_fallen: bool, criteria: Criteria, score: str) -> Finding:
    """Return the finding for one instance or task."""
    rows = [*subject.rows, *subject.repeats]
    seconds = sum(row.record.wall_time for row in rows)
    finding = Finding(subject.name, None, None, subject.front.proved, seconds, faults_of(rows))
    for row in new_crashes(rows, criteria)[:_RUNS_SHOWN]:
        cause = row.record.first_failure or row.record.detail
        finding.failures.append(f"seed {row.run.seed} crashed, and did so again: {cause}")
    if criteria.is_update and all(row.record.ending == "crashed" for row in rows):
        finding.failures.append(f"every run crashed: {rows[0].record.detail}")
    if not subject.has_solution:
        return finding
    scores = [value for scores in subject.rounds for value in scores]
    finding.score = fmean(subject.rounds[0])
    _check_thresholds(finding, subject, criteria, score)
    if before := subject.before:
        finding.before = fmean(before.scores)
        fall = f"the mean {score} fell by {finding.before - finding.score:.3f}"
        if has_fallen:
            limit = instance_limit(before.scores, criteria.tolerance)
            good = sum(not is_below(value, limit) for value in scores)
            finding.failures.append(
                f"{fall}, and {f'only {good}' if good else 'none'} of {len(rows)} runs reached "
                f"the limit of {limit:.3f}"
            )
        elif criteria.is_update and round(finding.score, 3) < round(finding.before, 3):
            finding.notes.append(f"the new baseline is worse: {fall}")
        elif is_below(finding.score, finding.before - criteria.tolerance):
            overall = f"the mean of all {len(rows)} runs is {fmean(scores):.3f}"
            finding.notes.append(f"{fall}, which chance can explain; {overall}")
        if subject.repeats:
            seeds = ", ".join(str(row.run.seed) for row in subject.repeats)
            best = f"its best run has {max(scores):.3f}"
            finding.notes.append(f"run again with the seeds {seeds}; {best}")
        _note_changes(finding, subject, before, criteria, score)
    elif criteria.baseline and not criteria.is_update:
        finding.failures.append("the baseline lacks it; --update writes a new one")
    if finding.failures:
        unsolved = [row for row in rows if not row.is_solved and not faults_of([row])]
        finding.notes += map(_describe_unsolved, unsolved[:_RUNS_SHOWN])
    return finding


def _limits_of_baseline(baseline: Sequence[Sequence[float]], tolerance: float) -> list[str]:
    """Say how large a loss must be before a check against this baseline can fail."""
    in_the_mean = f"{allowed_fall(baseline, tolerance):.3f} in the suite's mean"
    limits = [(max(scores), instance_limit(scores, tolerance)) for scores in baseline]
    losses = [best - limit for best, limit in limits if limit > 0]
    text = f"the smallest loss that this baseline can detect is just over {in_the_mean}"
    if losses:
        ends = dict.fromkeys(f"{loss:.3f}" for loss in (min(losses), max(losses)))
        text += f", or {' to '.join(ends)} in every run on one instance"
    if blind := len(limits) - len(losses):
        text += f"; on {blind} of {len(limits)}, it cannot detect any loss by itself"
    if (seeds := min(map(len, baseline))) >= 3:
        return [text]
    return [
        text,
        f"With {'one seed' if seeds == 1 else 'two seeds'}, the baseline does not show a planner's "
        "noise well: a random planner may fail or pass by luck. Use three seeds or more.",
    ]


def _check_thresholds(finding: Finding, subject: Subject, criteria: Criteria, score: str) -> None:
    """Add a failure for each threshold that the runs with the check's own seeds miss."""
    typical = median(round(row.score, DECIMALS) for row in subject.rows)
    if criteria.min_hv_ratio is not None and typical < criteria.min_hv_ratio:
        finding.failures.append(
            f"the median {score} is {typical:.6g}, below {criteria.min_hv_ratio:g}"
        )
    if criteria.whole_front:
        finding.failures += _short_of_perfect(subject.rows, subject.worst, subject.front)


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


def _note_changes(
    finding: Finding, subject: Subject, before: InstanceBaseline, criteria: Criteria, score: str
) -> None:
    """Add notes on the coverage, on an improvement, and on the true points that were lost."""
    now, scores = baseline_entry(subject.rows, subject.front), subject.rounds[0]
    if gain := now.solved * len(before.scores) - before.solved * len(scores):
        finding.notes.append(
            f"{'improved' if gain > 0 else 'lost coverage'}: {now.solved} of "
            f"{plural(len(scores), 'run has', 'runs have')} a plan, "
            f"against {before.solved} of {len(before.scores)}"
        )
    if median(scores) > max(before.scores) and not criteria.is_update:
        rise = median(scores) - median(before.scores)
        finding.notes.append(f"improved: the median {score} rose by {rise:.3f}")
    known = [point for point in subject.front.points if point.makespan in before.hits]
    worst = subject.worst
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
