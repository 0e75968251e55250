"""The gate's error rates and its cost, by seeded simulation."""

import csv
import random
from collections import defaultdict
from statistics import fmean, stdev

import pytest

from harness.scoring.comparison.loading import load_results
from harness.store.pack import Pack
from harness.suites.suite import read_suite
from tests.helpers import DATA, ROOT
from tests.scoring.gate.simulation import LPG, check, rates, two_valued

STEADY = [name for name, scores in LPG.items() if stdev(scores) < 0.06 and fmean(scores) > 0.55]
SEEDED_PACKS = [
    *(f"references/ipc-style/{name}" for name in ("lpg-tuned", "lpg-weighted")),
    "references/ipc-style/nsga2",
    "tests/data/release-4df870a/kairos-tuned",  # five repeats of a planner that takes no seed
]


def shipped_scores(planner):
    table = defaultdict(list)
    for row in load_results([Pack(ROOT / f"{planner}.zip")]).rows:
        table[row.run.name].append(row.score)
    return table


def solved_above(least):
    return {name: [score * (score > least) for score in scores] for name, scores in LPG.items()}


def assert_is_quiet_and_cheap(table):
    for size, most in (20, 0.02), (2, 0.05):
        false_alarms, extra_runs = rates(table, size=size)
        assert false_alarms <= most
        assert extra_runs < 0.6


@pytest.mark.parametrize("least", [0, 0.15, 0.4])
def test_lpg_rarely_fails_even_if_it_solves_hard_instances_only_sometimes(least):
    assert_is_quiet_and_cheap(solved_above(least))


@pytest.mark.parametrize("planner", SEEDED_PACKS)
def test_the_shipped_planners_rarely_fail(planner):
    assert_is_quiet_and_cheap(shipped_scores(planner))


@pytest.mark.parametrize("seeds", [4, 5, 10])
def test_more_seeds(seeds):
    assert rates(LPG, seeds=seeds)[0] <= 0.02


@pytest.mark.parametrize("low", [0.8, 0.5, 0.0])
@pytest.mark.parametrize("good_in_ten", [2, 5, 8])
def test_two_valued_and_sometimes_solved_planners_rarely_fail(low, good_in_ten):
    for unsteady in 3, 8, 20:
        false_alarms, extra_runs = rates(two_valued(low, good_in_ten, unsteady, 20), draws=300)
        assert false_alarms <= 0.02
        assert extra_runs < 1.7  # such a planner is in doubt on half its unsteady instances
    for unsteady in 1, 2:
        assert rates(two_valued(low, good_in_ten, unsteady, 2), draws=3000)[0] <= 0.05


@pytest.mark.parametrize("planner", [None, *SEEDED_PACKS])
def test_a_loss_of_a_tenth_everywhere_fails(planner):
    table = shipped_scores(planner) if planner else LPG
    assert rates(table, lambda name, score, _: max(0, score - 0.1), draws=200)[0] >= 0.95


@pytest.mark.parametrize("table", [LPG, solved_above(0.15)])
@pytest.mark.parametrize("kept", [0.5, 0])
def test_a_loss_on_one_steady_instance_fails(kept, table):
    def change(name, score, victim):
        return kept * score if name == victim else score

    assert rates(table, change, victims=STEADY, draws=200)[0] >= 0.95


def test_the_suite_gate_tells_a_weakened_lpg_from_an_unchanged_one():
    """The scores are from real runs. The weakened build had the flags -noise 0.6 -static_noise."""
    builds, generator = defaultdict(dict), random.Random(1)
    with open(DATA / "lpg-on-gate.csv", newline="") as file:
        for build, name, *scores in [*csv.reader(file)][1:]:
            builds[build][name] = [*map(float, scores)]
    assert {case.instance.name for case in read_suite("gate").cases} == set(builds["weakened"])

    def weakened(name, score, victim):
        return generator.choice(builds["weakened"][name])

    assert rates(builds["unchanged"])[0] <= 0.05
    assert rates(builds["unchanged"], weakened)[0] >= 0.9


def random_scores(generator, names, count):
    values = generator.choice([[0, 1], [0.8, 1], [0, 0.3, 0.9, 1], [at / 50 for at in range(51)]])
    return {name: generator.choices(values, k=count) for name in names}


def fails(baseline, scores, seeds=3, tolerance=0.05):
    return check(baseline, lambda name, at: scores[name][at], seeds, tolerance)[0]


@pytest.mark.parametrize("size", [1, 2, 3, 20, 100])
def test_a_repeated_fall_of_a_quarter_always_fails(size):
    generator = random.Random(size)
    for _ in range(100):
        names = [f"i{at}" for at in range(size)]
        baseline = {name: generator.choices([0.25, 0.5, 1], k=3) for name in names}
        scores = {name: [score - 0.25 for score in baseline[name]] * 5 for name in names}
        assert fails(baseline, scores)


def test_a_lower_score_never_turns_a_failure_into_a_pass():
    generator, failures = random.Random(3), 0
    for _ in range(1500):
        names, seeds = "abcd"[: generator.randint(1, 4)], generator.randint(1, 5)
        baseline = random_scores(generator, names, generator.randint(1, 6))
        scores, has_failed = random_scores(generator, names, seeds + 12), False
        for _ in range(12):
            lowered = scores[generator.choice(names)]
            for at in generator.sample(range(seeds + 12), generator.choice([1, 8])):
                lowered[at] *= generator.choice([0, generator.random()])
            fails_now = fails(baseline, scores, seeds)
            assert fails_now or not has_failed
            has_failed = fails_now
            failures += fails_now
    assert 3000 < failures < 15000  # both verdicts are common


def test_an_improvement_never_fails_and_costs_no_run():
    generator = random.Random(2)
    for _ in range(500):
        seeds = generator.randint(1, 9)
        baseline = random_scores(generator, "abc", seeds)

        def improved(name, at, baseline=baseline):
            score = baseline[name][at]
            return generator.choice([score, generator.uniform(score, 1)])

        assert check(baseline, improved, seeds, tolerance=0) == (False, 0)


def test_the_extra_work_is_at_most_twelve_runs_an_instance():
    baseline = {name: [1.0] * 3 for name in "abcdefghijklmnopqrstuvwxy"}
    assert check(baseline, lambda name, _: float(name != "a")) == (True, 12)
    assert check(baseline, lambda name, _: 0.0) == (True, 6 * 25)
    assert check(baseline, lambda name, _: 0.94 if name < "m" else 1.0) == (True, 12 * 12)
