"""The gate's verdicts and its statistics, on results that are made in memory."""

import math
from dataclasses import replace
from pathlib import Path

import pytest
from scipy import stats

from harness.problem.front import Front
from harness.problem.plan import Point
from harness.problem.task import Task, TaskTrack
from harness.scoring.comparison.results import Results, ScoredRun
from harness.scoring.comparison.task_scores import score_task
from harness.scoring.gate.regression_tests import Pair, Sample, find_regressions
from harness.scoring.gate.verdict import Criteria, as_baseline, judge
from harness.scoring.indicators import Scorer
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry
from harness.store.record import Claim, FoundPlan, RefusedPlan, RunRecord
from harness.suites.limits import Limits
from tests.helpers import FRONT3

FRONT = Front(tuple(Point(*pair) for pair in FRONT3), True)
ALL, ENDS, NONE = FRONT3, FRONT3[::4], []


def results(runs, front=FRONT, limits=(), speed=None, clock="fair"):
    """`runs` has the points of each seed, by instance. `limits` are deadlines for tasks."""
    planner = PlannerEntry("p", "key", "1", False)
    entries = tuple(InstanceEntry(name, "f", f"print-{name}", 3, 3, 2, "cost") for name in runs)
    seeds = tuple(range(1, len(runs["a"]) + 1))
    experiment = Experiment("s", Limits(10, clock=clock), seeds, (planner,), entries)
    if limits:
        tasks = {name: [Task("deadline", limit) for limit in limits] for name in runs}
        experiment = replace(experiment, track=TaskTrack("deadline", 2), tasks=tasks)
    rows = []
    for run in experiment.runs:
        points = runs[run.instance.name][run.seed - 1]
        record = RunRecord(wall_time=1.5, origin={"speed": speed} if speed else {})
        record.set_plans([FoundPlan("plan", 1, Point(*point), None) for point in points], [])
        task = run.task and score_task(run.task, record, front, 10)
        scores = Scorer(front.points)(record.points)
        rows.append(ScoredRun(run, record, Path("out"), record.points, scores, [], None, task))
    fronts = dict.fromkeys(runs, front)
    return Results((experiment,), (planner,), entries, fronts, tuple(rows), (), (), {}, ("p",), {})


def verdict(now, before=None, **criteria):
    criteria = Criteria(before and as_baseline(before), **criteria)
    return judge(now, criteria, lambda run: f"again {run.name} {run.seed}")


def lines(*arguments, **criteria):
    return [" ".join(line.split()) for line in str(verdict(*arguments, **criteria)).splitlines()]


def test_a_baseline_holds_each_seeds_score_and_the_true_points_found():
    baseline = as_baseline(results({"a": [ENDS, [(12, 100), (30, 40)], NONE]}, speed=50))
    assert baseline.instances["a"] == ("print-a", True, 2, (0.358974, 0.508547, 0), (8, 12, 24), ())
    assert (baseline.suite, baseline.planner, baseline.seeds) == ("s", "p", (1, 2, 3))
    assert (baseline.limits.time, baseline.track, baseline.speed) == (10, None, 50)
    of_tasks = as_baseline(results({"a": [ENDS]}, limits=[16]))
    assert of_tasks.instances["a, deadline 16"][2:] == (1, (0.666667,), (), ())
    assert of_tasks.track == ("deadline", 2)


def test_a_fall_in_quality():
    before = results({"a": [ALL] * 3, "b": [ENDS] * 3})
    now = results({"a": [ENDS] * 3, "b": [FRONT3[::2]] * 3})
    assert lines(now, before) == [
        "FAIL a: hv_ratio 0.359 (baseline 1.000)",
        "the mean hv_ratio fell by 0.641; 0.050 is allowed",
        "true points lost: (12, 100), (16, 80), (20, 60)",
        "repeat with: again a 1",
        "ok b: hv_ratio 0.786 (baseline 0.359)",
        "improved: the median hv_ratio rose by 0.427; --update keeps that",
        "FAIL whole suite: hv_ratio 0.573 (baseline 0.679)",
        "the mean hv_ratio fell by 0.107; 0.050 is allowed",
        "FAILED: p on s",
    ]
    assert verdict(now, before, tolerance=0.65).passed
    assert verdict(now, before).findings[0].seconds == 4.5
    assert [finding.lines for finding in verdict(before, before).findings] == [[], [], []]


def test_changes_in_coverage():
    before = results({"a": [ALL] * 3, "b": [ENDS] * 3, "c": [ENDS, NONE, NONE]})
    now = results({"a": [NONE] * 3, "b": [ENDS, NONE, ENDS], "c": [ENDS] * 3})
    assert lines(now, before) == [
        "FAIL a: hv_ratio 0.000 (baseline 1.000)",
        "lost coverage: 0 of 3 runs have a plan, against 3 of 3",
        "true points lost: (8, 120), (12, 100), (16, 80), (20, 60), (24, 40)",
        *(f"seed {seed}: no-plan: the planner ended without a plan" for seed in (1, 2, 3)),
        "repeat with: again a 1",
        "ok b: hv_ratio 0.239 (baseline 0.359)",
        "2 of 3 runs have a plan, against 3 of 3; on one instance, that can be chance",
        "ok c: hv_ratio 0.359 (baseline 0.120)",
        "improved: 3 of 3 runs have a plan, against 1 of 3",
        "ok whole suite: hv_ratio 0.199 (baseline 0.493)",
        "FAILED: p on s",
    ]
    before, now = (dict.fromkeys("abcdefgh", (ALL, ALL, last)) for last in (ALL, NONE))
    assert verdict(results(now), results(before)).findings[-1].failures == [
        "lost coverage: 16 of 24 runs have a plan, against 24 of 24"
    ]


def test_thresholds():
    now = results({"a": [ALL, ENDS, FRONT3[::2], ALL]})
    assert lines(now, min_hv_ratio=0.9, whole_front=True)[:4] == [
        "FAIL a: hv_ratio 0.786",
        "the median hv_ratio is 0.893163, below 0.9",
        "it misses the whole front; seed 2 lacks (12, 100), (16, 80), (20, 60)",
        "repeat with: again a 2",
    ]
    assert verdict(results({"a": [ALL, ENDS, ALL]}), min_hv_ratio=1, whole_front=True).passed
    assert lines(results({"a": [NONE, NONE]}))[-4:] == [
        "FAIL whole suite: hv_ratio 0.000",
        "no run found a valid plan: the planner ended without a plan",
        "repeat with: again a 2",
        "FAILED: p on s",
    ]


def test_an_invalid_plan_fails_and_its_seed_is_the_one_to_repeat():
    now = results({"a": [NONE, ALL, ENDS]})
    now.rows[2].record.invalid.append(RefusedPlan("plan", "it is wrong"))
    now.rows[2].record.failed_calls, now.rows[2].record.first_failure = 1, "call 1: no"
    assert lines(now, results({"a": [NONE, ALL, ALL]}), tolerance=1) == [
        "FAIL a: hv_ratio 0.453 (baseline 0.667)",
        "seed 3 wrote an invalid plan: plan: it is wrong",
        "true points lost by seed 3: (12, 100), (16, 80), (20, 60)",
        "seed 1: no-plan: the planner ended without a plan",
        "repeat with: again a 3",
        "ok whole suite: hv_ratio 0.453 (baseline 0.667)",
        "p: 1 of 0 calls failed; the first: no",
        "FAILED: p on s",
    ]


def test_tasks():
    before, now = (results({"a": [points] * 3}, limits=[7, 16]) for points in (ALL, ENDS))
    assert lines(now, before, whole_front=True)[:5] == [
        "ok a, deadline 7: has no solution",
        "FAIL a, deadline 16: quality 0.667 (baseline 1.000)",
        "it misses the optimum, for example with seed 1",
        "the mean quality fell by 0.333; 0.050 is allowed",
        "repeat with: again a, deadline 16 1",
    ]
    assert verdict(before, before, whole_front=True).passed
    before.rows[0].record.claim = Claim("optimal", Point(8, 120), 0, 0)
    accused = before.rows[0]._replace(task=before.rows[0].task._replace(false_claim=True))
    failures = verdict(replace(before, rows=(accused, *before.rows[1:]))).findings[0].failures
    assert [failure[:22] for failure in failures] == ["a false claim: p on a,"]


def test_a_baseline_that_lacks_an_instance():
    found = verdict(results({"a": [ALL] * 3, "b": [ALL] * 3}), results({"a": [ALL] * 3}))
    assert found.findings[1].failures == ["the baseline lacks it; --update writes a new one"]
    assert found.findings[2].before == 0.5


def test_a_baseline_of_an_open_front_is_scored_against_all_that_is_known():
    poor = Front((Point(12, 120), Point(36, 40)), False)
    before = results({"a": [ENDS] * 3}, poor)
    assert lines(results({"a": [[(8, 120)]] * 3}), before)[:3] == [
        "FAIL a: hv_ratio 0.188 (baseline 0.359)",
        "the mean hv_ratio fell by 0.171; 0.050 is allowed",
        "true points lost: (24, 40)",
    ]
    assert lines(results({"a": [[(8, 120)]] * 3}, poor), before)[::3][:2] == [
        "FAIL a: hv_ratio 0.524 (baseline 1.000), front not proved",
        "FAIL whole suite: hv_ratio 0.524 (baseline 1.000), front not proved",
    ]


def test_the_verdict_says_what_it_cannot_tell():
    def notes(seeds=3, **keys):
        now = results({"a": [ALL] * 3}, speed=100)
        return " ".join(verdict(now, results({"a": [ALL] * seeds}, **keys)).findings[-1].notes)

    assert notes(speed=110) == ""
    assert notes(1).startswith("With one seed") and notes(2).startswith("With two seeds")
    assert "this machine is 2.0 times faster than the baseline's" in notes(speed=50)
    assert "had the wall clock and this check had the fair clock" in notes(clock="wall")


def changes(tolerance=0.0, **pairs):
    """None stands for a run with no plan."""

    def sample(scores):
        return Sample(len(scores), [score for score in scores if score is not None])

    return find_regressions({name: Pair(*map(sample, pairs[name])) for name in pairs}, tolerance)


def test_the_allowed_falls_are_those_of_the_documented_t_tests():
    """The pooled variances are 0.01, 0.04 and 0, each with four degrees of freedom."""
    found = changes(
        a=([0.5, 0.6, 0.7], [0.3, 0.4, 0.5]),
        b=([0.2, 0.4, 0.6], [0.3, 0.5, 0.7]),
        c=([0.9] * 3, [0.9] * 3),
    )
    suite_degrees = 0.05**2 / (0.01**2 / 4 + 0.04**2 / 4)

    def allowed(variance, degrees):
        parts = (variance / 2, degrees), (0.05 / 6, suite_degrees)
        total = sum(value for value, _ in parts)
        joint = total**2 / sum(value**2 / count for value, count in parts)
        return stats.t.isf(0.001 / 3, joint) * math.sqrt(total * 2 / 3)

    assert found.instances["b"] == pytest.approx((-0.1, allowed(0.04, 4)))
    assert found.instances["c"] == pytest.approx((0, allowed(0.01, suite_degrees)))
    noise = stats.t.isf(0.001, suite_degrees) * math.sqrt(0.05 * 2 / 3) / 3
    assert found.suite == pytest.approx((0.1 / 3, noise))


def test_one_seed_against_two_and_no_seed_to_compare():
    found = changes(a=([0.5], [0.2, 0.4]))
    allowed = stats.t.isf(0.001, 2) * math.sqrt(0.02 * 1.5)
    assert found.instances["a"] == pytest.approx((0.2, allowed))
    assert changes(a=([0.5, None], [0.2, None])) == ({}, None, set(), False)
    assert changes(a=([0.5], [0.2])).instances == {"a": (0.3, 0)}
    assert changes(a=([1.0, None, None], [1.0, 0.5, 0.1, 0.1])).instances["a"].fall == 0.25
    assert not changes(0.05, a=([0.5], [0.45])).suite.is_regression
    assert changes(0.05, a=([0.5], [0.449999])).suite.is_regression


def test_when_a_lost_instance_is_beyond_chance():
    lost, noisy = ([0.5] * 3, [None] * 3), ([0.45, 0.5, 0.55], [0.45, 0.5, 0.55])
    assert changes(a=([0.0], [None])).lost_instances == {"a"}
    assert changes(0.125, a=lost, b=([0.25, None], [0.25] * 2)).lost_instances == {"a"}
    assert changes(0.25, a=lost, b=([0.25, None], [0.25] * 2)).lost_instances == set()
    # With this noise, the bound is 0.1455.
    assert changes(a=([0.146] * 3, [None] * 3), b=noisy).lost_instances == {"a"}
    assert changes(a=([0.145] * 3, [None] * 3), b=noisy).lost_instances == set()


@pytest.mark.parametrize(("count", "is_lost"), [(7, False), (8, True)])
@pytest.mark.parametrize("pair", [([1, 1], [1, None]), ([1, None], [None, None])])
def test_the_exact_test_of_coverage(count, is_lost, pair):
    """Each instance has the chance 1/2, and the level of 0.5% lies between 2^-7 and 2^-8."""
    pairs = dict.fromkeys("abcdefgh"[:count], pair)
    assert changes(**pairs, z=([1, 1], [1, 1])).has_lost_coverage == is_lost


def test_with_one_seed_the_test_of_coverage_is_the_sign_test():
    for gained in range(8):
        for lost in range(1, 25):
            pairs = {f"gained{at}": ([None], [1]) for at in range(gained)}
            pairs |= {f"lost{at}": ([1], [None]) for at in range(lost)}
            chance = stats.binomtest(gained, gained + lost, alternative="less").pvalue
            assert changes(**pairs).has_lost_coverage == (chance < 0.005), (gained, lost)


def test_tasks_with_one_seed():
    before, now = (results({"a": [points]}, limits=[7, 16]) for points in (NONE, ALL))
    text = lines(now, before)
    assert "ok a, deadline 7: has no solution" in text
    assert "improved: 1 of 1 run has a plan, against 0 of 1" in text


def test_one_run_on_one_instance_gets_a_full_verdict():
    text = lines(results({"a": [NONE]}), results({"a": [ALL]}))
    assert "repeat with: again a 1" in text
    assert "no run found a valid plan: the planner ended without a plan" in text
    assert not verdict(results({"a": [ENDS]}), results({"a": [ALL]})).passed


def test_at_most_three_runs_without_a_plan_are_listed():
    text = lines(results({"a": [NONE] * 5, "b": [ALL] * 5}), min_hv_ratio=0.5)
    assert [line[:6] for line in text if line.startswith("seed")] == ["seed 1", "seed 2", "seed 3"]


def test_one_more_run_with_a_plan_is_an_improvement():
    text = lines(results({"a": [ALL, ALL, NONE]}), results({"a": [ALL, NONE, NONE]}))
    assert "improved: 2 of 3 runs have a plan, against 1 of 3" in text
