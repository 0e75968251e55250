"""The gate's error rates, by seeded resampling of LPG's real scores on ipc-style."""

import csv
import random
from statistics import fmean, stdev

import pytest

from harness.scoring.gate.regression_tests import Pair, Sample, find_regressions
from tests.helpers import DATA

with open(DATA / "lpg-ten-seeds.csv", newline="") as file:
    SCORES = {name: [*map(float, scores)] for name, *scores in [*csv.reader(file)][1:]}
STEADY = [name for name, scores in SCORES.items() if stdev(scores) < 0.06 and fmean(scores) > 0.55]


def sample(scores):
    """None stands for a run with no plan."""
    return Sample(len(scores), [score for score in scores if score is not None])


def fails(before, now, tolerance=0.05):
    pairs = {name: Pair(sample(before[name]), sample(now[name])) for name in before}
    found = find_regressions(pairs, tolerance)
    changes = [*found.instances.values(), *filter(None, [found.suite])]
    has_fallen = any(change.is_regression for change in changes)
    return bool(has_fallen or found.lost_instances or found.has_lost_coverage)


def failure_rate(change=lambda name, score, victim: score, seeds=3, table=SCORES, draws=500):
    generator, failures = random.Random(1), 0
    for _ in range(draws):
        chosen, victim = generator.sample(range(10), 2 * seeds), generator.choice(STEADY)
        before = {name: [scores[at] for at in chosen[:seeds]] for name, scores in table.items()}
        now = {
            name: [change(name, scores[at], victim) for at in chosen[seeds:]]
            for name, scores in table.items()
        }
        failures += fails(before, now)
    return failures / draws


def solved_above(least):
    return {
        name: [score if score > least else None for score in scores]
        for name, scores in SCORES.items()
    }


@pytest.mark.parametrize("seeds", [2, 3, 5])
def test_an_unchanged_planner_rarely_fails(seeds):
    assert failure_rate(seeds=seeds) <= 0.02


@pytest.mark.parametrize("least", [0, 0.15, 0.4])
def test_a_planner_that_solves_hard_instances_only_sometimes_rarely_fails(least):
    assert failure_rate(table=solved_above(least), draws=300) <= 0.02


def test_a_loss_of_a_tenth_everywhere_fails():
    assert failure_rate(lambda name, score, _: max(0, score - 0.1), draws=200) >= 0.95


@pytest.mark.parametrize("table", [SCORES, solved_above(0.15)])
@pytest.mark.parametrize("loss", [lambda score: score / 2, lambda score: None])
def test_a_loss_on_one_steady_instance_fails(loss, table):
    def change(name, score, victim):
        return loss(score) if name == victim else score

    assert failure_rate(change, table=table, draws=200) >= 0.95


@pytest.mark.parametrize("seeds", [1, 3])
def test_a_deterministic_planner_is_held_to_the_tolerance_exactly(seeds):
    before = {name: [scores[0]] * seeds for name, scores in SCORES.items()}
    name, score = STEADY[0], SCORES[STEADY[0]][0]
    assert not fails(before, before | {name: [score - 0.05] * seeds})
    assert fails(before, before | {name: [score - 0.050002] * seeds})
    assert fails(before, before | {name: [score - 0.000002] * seeds}, tolerance=0)
    assert not fails(before, before, tolerance=0)
    assert fails(before | {name: [0.0] * seeds}, before | {name: [None] * seeds})


def test_one_missing_plan_is_chance_but_a_missing_plan_on_each_instance_is_not():
    before = {name: [1.0, 1.0, 1.0] for name in SCORES}
    assert not fails(before, before | {STEADY[0]: [1.0, 1.0, None]})
    halves = [dict.fromkeys([*SCORES][:count], (1.0, 1.0, None)) for count in (7, 8)]
    assert [fails(before, before | half) for half in halves] == [False, True]  # 2^-7 and 2^-8


def test_an_improvement_never_fails():
    assert not fails({"a": [1.0, None, None]}, {"a": [1.0, 0.145, 0.145]}, tolerance=0)
    generator = random.Random(2)

    def improved(score):
        if score is None:
            return generator.choice([None, 0.0, 0.1])
        return generator.choice([score, generator.uniform(score, 1)])

    for _ in range(300):
        before = {name: generator.choices([None, 0.0, 0.3, 1.0], k=3) for name in "abc"}
        now = {name: [*map(improved, scores)] for name, scores in before.items()}
        assert not fails(before, now, tolerance=0)
