"""The regression gate: one planner's fresh results against a baseline or against thresholds."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean, median, median_low, variance

from harness.problem.front import Front, describe, non_dominated
from harness.problem.plan import Point
from harness.scoring.baseline import DECIMALS, Baseline, InstanceBaseline
from harness.scoring.indicator_values import TOLERANCE
from harness.scoring.indicators import Scorer
from harness.scoring.results import Results, ScoredRun
from harness.store.experiment import InstanceEntry, Run

_POINTS_SHOWN = 12


@dataclass(frozen=True)
class Criteria:
    """What the planner is held to."""

    baseline: Baseline | None = None
    tolerance: float = TOLERANCE
    min_hv_ratio: float | None = None
    whole_front: bool = False


@dataclass
class Finding:
    """On one instance, or on the suite as a whole."""

    name: str
    hv_ratio: float
    before: float | None = None
    proved: bool = True
    seconds: float = 0.0
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    noise: float = 0.0  # the variance of the baseline's mean
    repeat: str = ""  # the command for its worst run

    @property
    def lines(self) -> list[str]:
        return [
            *self.failures,
            *self.notes,
            *([f"repeat with: {self.repeat}"] if self.failures and self.repeat else []),
        ]


@dataclass(frozen=True)
class GateResult:
    planner: str
    suite: str
    findings: tuple[Finding, ...]

    @property
    def passed(self) -> bool:
        return not any(finding.failures for finding in self.findings)

    @property
    def headline(self) -> str:
        return f"{'PASSED' if self.passed else 'FAILED'}: {self.planner} on {self.suite}"

    def __str__(self) -> str:
        lines = []
        for finding in self.findings:
            before = "" if finding.before is None else f" (baseline {finding.before:.3f})"
            mark = "" if finding.proved else ", front not proved"
            score = f"{finding.name}: hv_ratio {finding.hv_ratio:.3f}{before}{mark}"
            lines.append(f"{'FAIL' if finding.failures else 'ok':4}  {score}")
            lines += [f"        {line}" for line in finding.lines]
        return "\n".join([*lines, self.headline])


def instance_baseline(results: Results, entry: InstanceEntry) -> InstanceBaseline:
    rows, front = results.rows_of(results.planners[0], entry), results.fronts[entry.name]
    hits = set(front.points).intersection(point for row in rows for point in row.points)
    return InstanceBaseline(
        entry.fingerprint,
        front.proved,
        sum(bool(row.points) for row in rows),
        tuple(round(row.scores.hv_ratio, DECIMALS) for row in rows),
        tuple(sorted(point.makespan for point in hits)),
        () if front.proved else tuple(row.points for row in rows),
    )


def _on_one_front(
    before: InstanceBaseline, now: InstanceBaseline, rows: Sequence[ScoredRun], front: Front
) -> tuple[InstanceBaseline, InstanceBaseline]:
    """A baseline whose front was not proved is scored again, against all that is known now."""
    earlier = [point for points in before.points for point in points]
    scorer = Scorer(non_dominated([*front.points, *earlier]))

    def ratios(runs: Iterable[Sequence[Point]]) -> tuple[float, ...]:
        return tuple(round(scorer.hv_ratio(points), DECIMALS) for points in runs)

    hits = tuple(point.makespan for point in front.points if point in earlier)
    before = before._replace(hv_ratio=ratios(before.points), hits=hits)
    return before, now._replace(hv_ratio=ratios(row.points for row in rows))


def as_baseline(results: Results) -> Baseline:
    experiment = results.experiments[0]
    instances = {entry.name: instance_baseline(results, entry) for entry in results.instances}
    return Baseline(
        experiment.suite, results.planners[0].name, experiment.limits, experiment.seeds, instances
    )


def judge(results: Results, criteria: Criteria, command: Callable[[Run], str]) -> GateResult:
    """A finding for each instance, and one for the whole suite. `command` repeats a run."""
    findings = [_judge_instance(results, entry, criteria, command) for entry in results.instances]
    whole = Finding("whole suite", fmean(finding.hv_ratio for finding in findings))
    whole.proved = all(finding.proved for finding in findings)
    if not any(row.points for row in results.rows):
        whole.failures.append(f"no run found a valid plan: {results.rows[0].record.reason}")
        whole.repeat = command(results.rows[0].run)
    if criteria.baseline:
        whole.before = fmean(finding.before or 0 for finding in findings)
        # Drops that each lie within an instance's spread can still add up.
        error = math.sqrt(sum(finding.noise for finding in findings)) / len(findings)
        allowed = criteria.tolerance + 2 * error
        if round(whole.before - whole.hv_ratio - allowed, DECIMALS) > 0:
            whole.failures.append(
                f"the mean hv_ratio fell by {whole.before - whole.hv_ratio:.3f}; "
                f"{allowed:.3f} is allowed"
            )
    return GateResult(results.planners[0].name, results.title, (*findings, whole))


def _judge_instance(
    results: Results, entry: InstanceEntry, criteria: Criteria, command: Callable[[Run], str]
) -> Finding:
    rows, front = results.rows_of(results.planners[0], entry), results.fronts[entry.name]
    now = instance_baseline(results, entry)
    before = criteria.baseline.of(entry.name) if criteria.baseline else None
    if before and not before.proved:
        before, now = _on_one_front(before, now, rows, front)
    worst = min(
        rows, key=lambda row: (not row.record.invalid, bool(row.points), row.scores.hv_ratio)
    )
    seconds = sum(row.record.wall_time for row in rows)
    finding = Finding(
        entry.name, median(now.hv_ratio), None, front.proved, seconds, repeat=command(worst.run)
    )
    for row in rows:
        if row.record.invalid:
            finding.failures.append(
                f"seed {row.run.seed} wrote an invalid plan: {row.record.reason}"
            )
    if criteria.min_hv_ratio is not None and finding.hv_ratio < criteria.min_hv_ratio:
        finding.failures.append(
            f"the median hv_ratio is {finding.hv_ratio:.6g}, below {criteria.min_hv_ratio:g}"
        )
    if criteria.whole_front and median_low(row.scores.hit_ratio for row in rows) < 1:
        missed = [point for point in front.points if point not in worst.points]
        finding.failures.append(
            f"it misses the whole front; seed {worst.run.seed} lacks {_listed(missed)}"
        )
    if before:
        _compare(finding, before, now, criteria.tolerance)
        _note_points(finding, before, now, front, worst)
    if finding.failures:
        unsolved = [row for row in rows if not row.points and not row.record.invalid]
        finding.notes += map(_why, unsolved[:3])
    return finding


def _compare(
    finding: Finding, before: InstanceBaseline, now: InstanceBaseline, tolerance: float
) -> None:
    finding.before = median(before.hv_ratio)
    runs, earlier_runs = len(now.hv_ratio), len(before.hv_ratio)
    coverage = f"{now.solved} of {runs} runs have a plan, against {before.solved} of {earlier_runs}"
    if now.solved * earlier_runs < before.solved * runs:
        finding.failures.append(f"lost coverage: {coverage}")
    elif now.solved * earlier_runs > before.solved * runs:
        finding.notes.append(f"improved: {coverage}")
    if not (now.solved and before.solved):
        return
    earlier, typical = before.solved_ratios, median(now.solved_ratios)
    finding.noise = variance(earlier) / len(earlier) if earlier[1:] else 0
    change, least = typical - median(earlier), earlier[0]
    if round(least - tolerance - typical, DECIMALS) > 0:
        finding.failures.append(
            f"the median hv_ratio fell by {-change:.3f}, to below the baseline's worst seed "
            f"({least:.3f}) less the tolerance ({tolerance:g})"
        )
    elif typical > earlier[-1]:
        finding.notes.append(
            f"improved: the median hv_ratio rose by {change:.3f}; --update keeps that"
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
    return f"seed {row.run.seed}: {row.record.status}: {row.record.reason}"


def _listed(points: Sequence[Point]) -> str:
    more = len(points) - _POINTS_SHOWN
    return ", ".join(map(describe, points[:_POINTS_SHOWN])) + (
        f" and {more} more" if more > 0 else ""
    )
