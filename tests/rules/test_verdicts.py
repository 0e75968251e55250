"""The gate's verdicts and its statistics, on results that are made in memory."""

import math
from dataclasses import replace
from itertools import cycle

import pytest

from harness.problem.front import Front
from harness.problem.plan import Point
from harness.problem.task import Task, TaskTrack
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.scoring.gate.rule import allowed_fall, assess, instance_limit
from harness.scoring.gate.subjects import Criteria, as_baseline
from harness.scoring.gate.verdict import judge, runs_to_repeat
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry
from harness.store.record import Claim, FoundPlan, RefusedPlan, RunRecord
from harness.suites.limits import Limits
from tests.helpers import FRONT3

FRONT = Front(tuple(Point(*pair) for pair in FRONT3), True)
ALL, ENDS, NONE = FRONT3, FRONT3[::4], []
DETECTS = "the smallest loss that this baseline can detect is just over"


def results(runs, front=FRONT, limits=(), speed=None, clock="fair"):
    """`runs` has the points of each seed, by instance. `limits` are deadlines for tasks."""
    planner = PlannerEntry("p", "key", "1", False)
    entries = tuple(InstanceEntry(name, "f", f"print-{name}", 3, 3, 2, "cost") for name in runs)
    seeds = tuple(range(1, len(runs["a"]) + 1))
    experiment = Experiment("s", Limits(10, clock=clock), seeds, (planner,), entries, "", {})
    if limits:
        tasks = {name: [Task("deadline", limit) for limit in limits] for name in runs}
        experiment = replace(experiment, track=TaskTrack("deadline", 2), tasks=tasks)
    rows = []
    for run in experiment.runs:
        points = runs[run.instance.name][run.seed - 1]
        record = RunRecord.without_plans("finished", "", {"processor": "any", "speed": speed})
        record.clock = clock
        record.wall_time = 1.5
        record.set_plans([FoundPlan("plan", 1, *point) for point in points], [])
        store = Store("out")
        store.record = lambda _, record=record: record
        row = ScoredRun(run, record, store, experiment.limits, speed)
        rows.append(row.scored(front, front))
    fronts = dict.fromkeys(runs, front)
    found = (experiment,), (planner,), entries, fronts, tuple(rows)
    return Results(
        *found,
        (),
        (),
        {"p": {"model": "temporal", "strategy": "single"}},
        ("p",),
        {},
        sources={"p": experiment},
    )


def verdict(now, before=None, again=None, **criteria):
    """Judge the results. Fresh seeds give the results of `again`, or else repeat those of `now`."""
    criteria = Criteria(before and as_baseline(before), seeds=now.experiments[0].seeds, **criteria)
    source = (again or now).rows
    while seeds := runs_to_repeat(now, criteria):
        for name, fresh in seeds.items():
            rows = cycle(row for row in source if row.run.name == name)
            more = [next(rows) for _ in fresh]
            more = [
                row._replace(run=row.run._replace(seed=seed))
                for row, seed in zip(more, fresh, strict=True)
            ]
            now = replace(now, rows=(*now.rows, *more))
    return judge(now, criteria, lambda run: {"repeat": f"again {run.name} {run.seed}"})


def lines(*arguments, **criteria):
    return [" ".join(line.split()) for line in str(verdict(*arguments, **criteria)).splitlines()]


def test_a_baseline_holds_each_seeds_score_and_the_true_points_found():
    baseline = as_baseline(results({"a": [ENDS, [(12, 100), (30, 40)], NONE]}, speed=50))
    assert baseline.instances["a"] == (
        "print-a",
        True,
        2,
        (0.358974, 0.508547, 0),
        (8, 12, 24),
        (),
        0,
    )
    assert (baseline.suite, baseline.planner, baseline.seeds) == ("s", "p", (1, 2, 3))
    assert (baseline.limits.time, baseline.track, baseline.speed) == (10, None, 50)
    of_tasks = as_baseline(results({"a": [ENDS]}, limits=[16]))
    assert of_tasks.instances["a, deadline 16"][2:] == (1, (0.666667,), (), (), 0)
    assert of_tasks.track == ("deadline", 2)


def test_a_fall_in_quality():
    before = results({"a": [ALL] * 3, "b": [ENDS] * 3})
    now = results({"a": [ENDS] * 3, "b": [FRONT3[::2]] * 3})
    assert lines(now, before) == [
        "FAIL a: hv_ratio 0.359 (baseline 1.000)",
        "the mean hv_ratio fell by 0.641, and none of 15 runs reached the limit of 0.950",
        "run again with the seeds 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15; its best run has 0.359",
        "true points lost: (12, 100), (16, 80), (20, 60)",
        "repeat with: again a 1",
        "ok b: hv_ratio 0.786 (baseline 0.359)",
        "run again with the seeds 4, 5, 6, 7, 8, 9; its best run has 0.786",
        "improved: the median hv_ratio rose by 0.427",
        "ok whole suite: hv_ratio 0.573 (baseline 0.679)",
        "18 runs with fresh seeds settled what was in doubt",
        f"{DETECTS} 0.167 in the suite's mean, or 0.050 in every run on one instance",
        "FAILED: p on s",
    ]
    assert verdict(now, before, tolerance=0.65).passed
    assert verdict(now, before).findings[0].seconds == 15 * 1.5
    assert [finding.lines for finding in verdict(before, before).findings[:2]] == [[], []]


@pytest.mark.parametrize(
    "runs",
    [
        {"a": [ALL, NONE, NONE], "b": [NONE] * 3},
        {"a": [NONE] * 3, "b": [ALL, ALL, NONE]},
        {"a": [NONE] * 3, "b": [ALL] * 3},
        {"a": [ALL, ENDS, ENDS], "b": [ENDS, ENDS, ALL]},
    ],
)
def test_a_collapse_on_a_small_suite_fails_unless_fresh_seeds_clear_it(runs):
    before = results({"a": [ALL] * 3, "b": [ALL] * 3})
    assert "is allowed" in verdict(results(runs), before).findings[-1].failures[0]
    cleared = verdict(results(runs), before, again=before)
    assert cleared.passed
    assert "runs with fresh seeds settled what was in doubt" in str(cleared)


def test_no_plan_at_all_is_tried_again_and_then_fails():
    before, now = results({"a": [ENDS, NONE, NONE]}), results({"a": [NONE] * 3})
    assert verdict(now, before, again=before).passed
    assert "no run found a valid plan" in verdict(now, before).findings[-1].failures[0]
    assert "12 runs with fresh seeds" in str(verdict(now, before))


def test_fresh_seeds_are_neither_the_checks_nor_the_baselines():
    criteria = Criteria(as_baseline(results({"a": [ALL] * 5})), seeds=(1,))
    assert runs_to_repeat(results({"a": [ENDS]}), criteria) == {"a": [6, 7, 8]}


def test_an_update_shows_the_old_scores_and_says_if_the_new_are_worse():
    old, new = results({"a": [ALL] * 3}), results({"a": [ENDS] * 3})
    text = lines(new, old, is_update=True)
    assert text[:2] == [
        "ok a: hv_ratio 0.359 (baseline 1.000)",
        "the new baseline is worse: the mean hv_ratio fell by 0.641",
    ]
    assert text[-1] == "PASSED: p on s, but the new baseline is WORSE than the old one"
    assert lines(old, new, is_update=True)[0] == "ok a: hv_ratio 1.000 (baseline 0.359)"
    assert lines(old, new, is_update=True)[-1] == "PASSED: p on s"


def test_changes_in_coverage():
    before = results({"a": [ALL] * 3, "b": [ENDS] * 3, "c": [ENDS, NONE, NONE]})
    now = results({"a": [NONE] * 3, "b": [ENDS, NONE, ENDS], "c": [ENDS] * 3})
    assert [line for line in lines(now, before) if not line.startswith("run again")] == [
        "FAIL a: hv_ratio 0.000 (baseline 1.000)",
        "the mean hv_ratio fell by 1.000, and none of 9 runs reached the limit of 0.950",
        "lost coverage: 0 of 3 runs have a plan, against 3 of 3",
        "true points lost: (8, 120), (12, 100), (16, 80), (20, 60), (24, 40)",
        *(f"seed {seed}: no-plan: the planner ended without a plan" for seed in (1, 2, 3)),
        "repeat with: again a 1",
        "ok b: hv_ratio 0.239 (baseline 0.359)",
        "the mean hv_ratio fell by 0.120, which chance can explain; "
        "the mean of all 9 runs is 0.239",
        "lost coverage: 2 of 3 runs have a plan, against 3 of 3",
        "ok c: hv_ratio 0.359 (baseline 0.120)",
        "improved: 3 of 3 runs have a plan, against 1 of 3",
        "FAIL whole suite: hv_ratio 0.199 (baseline 0.493)",
        "the mean hv_ratio fell by 0.293; 0.120 is allowed",
        "18 runs with fresh seeds settled what was in doubt",
        f"{DETECTS} 0.120 in the suite's mean, or 0.050 in every run on one instance; "
        "on 1 of 3, it cannot detect any loss by itself",
        "FAILED: p on s",
    ]
    before, now = (dict.fromkeys("abcdefgh", (ALL, ALL, last)) for last in (ALL, NONE))
    assert verdict(results(now), results(before)).findings[-1].failures == [
        "the mean hv_ratio fell by 0.333; 0.050 is allowed"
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
    assert lines(now, results({"a": [NONE, ALL, ALL]}), tolerance=1) == [
        "FAIL a: hv_ratio 0.453 (baseline 0.667)",
        "seed 3 wrote an invalid plan: plan: it is wrong",
        "true points lost by seed 3: (12, 100), (16, 80), (20, 60)",
        "seed 1: no-plan: the planner ended without a plan",
        "repeat with: again a 3",
        "ok whole suite: hv_ratio 0.453 (baseline 0.667)",
        f"{DETECTS} 1.000 in the suite's mean; on 1 of 1, it cannot detect any loss by itself",
        "FAILED: p on s",
    ]


def test_tasks():
    before, now = (results({"a": [points] * 3}, limits=[16]) for points in (ALL[:3], ALL[:1]))
    assert lines(now, before, whole_front=True)[:4] == [
        "FAIL a, deadline 16: quality 0.667 (baseline 1.000)",
        "it misses the optimum, for example with seed 1",
        "the mean quality fell by 0.333, and none of 9 runs reached the limit of 0.950",
        "run again with the seeds 4, 5, 6, 7, 8, 9; its best run has 0.667",
    ]
    assert verdict(before, before, whole_front=True).passed
    before.rows[0].record.claim = Claim("optimal", Point(8, 120), 0, 0)
    accused = before.rows[0]._replace(task=before.rows[0].task._replace(false_claim=True))
    failures = verdict(replace(before, rows=(accused, *before.rows[1:]))).findings[0].failures
    assert [failure[:22] for failure in failures] == ["a false claim: p on a,"]


@pytest.mark.parametrize("deadline", [7, 16])
def test_a_plan_that_breaks_its_bound_fails_also_where_there_is_no_solution(deadline):
    found = verdict(results({"a": [[(16, 80), (20, 60)]]}, limits=[deadline, 20]))
    assert "seed 1 wrote a plan that breaks its bound" in found.findings[0].failures[0]
    assert not found.findings[1].failures


def test_a_baseline_that_lacks_an_instance():
    found = verdict(results({"a": [ALL] * 3, "b": [ALL] * 3}), results({"a": [ALL] * 3}))
    assert found.findings[1].failures == ["the baseline lacks it; --update writes a new one"]
    assert found.findings[2].before is None


def test_a_baseline_of_an_open_front_is_scored_against_all_that_is_known():
    poor = Front((Point(12, 120), Point(36, 40)), False)
    before = results({"a": [ENDS] * 3}, poor)
    assert lines(results({"a": [[(8, 120)]] * 3}), before)[:4] == [
        "FAIL a: hv_ratio 0.188 (baseline 0.359)",
        "the mean hv_ratio fell by 0.171, and none of 9 runs reached the limit of 0.309",
        "run again with the seeds 4, 5, 6, 7, 8, 9; its best run has 0.188",
        "true points lost: (24, 40)",
    ]
    assert lines(results({"a": [[(8, 120)]] * 3}, poor), before)[::4][:2] == [
        "FAIL a: hv_ratio 0.524 (baseline 1.000), front not proved",
        "FAIL whole suite: hv_ratio 0.524 (baseline 1.000), front not proved",
    ]


def test_the_verdict_says_what_it_cannot_tell():
    def notes(seeds=3, **keys):
        now = results({"a": [ALL] * 3}, speed=100)
        return " ".join(verdict(now, results({"a": [ALL] * seeds}, **keys)).findings[-1].notes[1:])

    assert notes(speed=110) == ""
    assert notes(1).startswith("With one seed") and notes(2).startswith("With two seeds")


def test_the_limit_of_an_instance():
    assert instance_limit([0.9, 0.5, 0.7, 0.8], 0.125) == 0.375
    assert instance_limit([0.9, 0.5, 0.75, 0.8, 0.9], 0) == 0.75  # the lower quartile
    assert instance_limit([0, 1, 1, 1, 1], 0) == 0.8  # but never above the mean


def test_the_allowed_fall_of_the_suite():
    noisy, steady = [0.2, 0.4, 0.6], [0.3] * 3
    standard_error = math.sqrt(2 * 0.04 / 3) / 4
    assert allowed_fall([noisy, noisy, steady, steady], 0) == pytest.approx(3 * standard_error)
    assert allowed_fall([steady, [0.6] * 3], 0) == pytest.approx(0.1)  # the loss of one run
    assert allowed_fall([[0.5], [0.1], [0.1], [0.1]], 0) == 0.125
    assert allowed_fall([noisy], 0) == 0.24
    assert allowed_fall([noisy], 0.5) == 0.5


@pytest.mark.parametrize("seeds", [1, 3])
@pytest.mark.parametrize(
    ("tolerance", "fall", "fails"),
    [(0.05, 0.05, False), (0.05, 0.050001, True), (0, 0, False), (0, 0.000001, True)],
)
def test_a_deterministic_planner_is_held_to_the_tolerance_exactly(seeds, tolerance, fall, fails):
    baseline = {"a": [0.7] * seeds, "b": [0.3] * seeds}
    rounds = {"a": [[0.7 - fall] * seeds] * 5, "b": [[0.3] * seeds] * 3}
    assert assess(baseline, rounds, tolerance) == (["a"] if fails else [], False, [])


def test_tasks_with_one_seed():
    before, now = (results({"a": [points]}, limits=[7, 16]) for points in (NONE, ALL[:1]))
    now.rows[0].record.set_plans([], [])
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


def test_a_loss_in_only_some_runs_fails_if_the_baseline_has_the_seeds_to_show_it():
    steady = {name: [ALL] * 15 for name in "bcdefghijklmno"}
    before = results({"a": [ALL] * 15} | steady)
    now = results({"a": [NONE, NONE, ALL] * 5} | steady)
    assert "only 9 of 27 runs reached the limit of 0.950" in lines(now, before)[1]
    few = results({name: [ALL] * 3 for name in "abcdefghijklmno"})
    now = results({name: [ALL] * 3 for name in "abcdefghijklmno"} | {"a": [NONE, NONE, ALL]})
    assert "which chance can explain" in lines(now, few)[1]
    assert "12 runs with fresh seeds" in str(verdict(now, few))


def test_an_update_that_fails_describes_no_new_baseline():
    before, now = results({"a": [ALL] * 3}), results({"a": [NONE] * 3})
    assert DETECTS not in str(verdict(now, before, is_update=True))
