"""Whole checks by the gate's rule, with planners that are lists of possible scores."""

import csv
import random
from statistics import fmean

from harness.scoring.gate.rule import SEEDS_IN_A_REPEAT, assess
from tests.helpers import DATA

with open(DATA / "lpg-ten-seeds.csv", newline="") as file:
    LPG = {name: [*map(float, scores)] for name, *scores in [*csv.reader(file)][1:]}


def check(baseline, score, seeds=3, tolerance=0.05):
    """Return whether the check fails, and its extra runs. `score` takes a name and a position."""
    rounds = {name: [[score(name, at) for at in range(seeds)]] for name in baseline}
    extra = 0
    while (found := assess(baseline, rounds, tolerance)).to_repeat:
        for name in found.to_repeat:
            done = sum(map(len, rounds[name]))
            rounds[name].append([score(name, done + at) for at in range(SEEDS_IN_A_REPEAT)])
            extra += SEEDS_IN_A_REPEAT
    return bool(found.fallen_instances or found.has_suite_fallen), extra


def rates(table, change=lambda name, score, victim: score, size=None, victims=(None,), **settings):
    """Return the share of checks that fail, and the extra runs as a share of the first runs.

    Each check draws `size` instances of the table, and draws its scores with replacement.
    """
    generator, seeds = random.Random(1), settings.get("seeds", 3)

    def one_check():
        names = generator.sample(sorted(table), size or len(table))
        baseline = {name: generator.choices(table[name], k=seeds) for name in names}
        victim = generator.choice(victims)
        fails, extra = check(
            baseline, lambda name, _: change(name, generator.choice(table[name]), victim), seeds
        )
        return fails, extra / (seeds * len(names))

    outcomes = [one_check() for _ in range(settings.get("draws", 400))]
    return tuple(map(fmean, zip(*outcomes, strict=True)))


def two_valued(low, good_in_ten, unsteady, instances):
    """A planner that scores 1 or `low` on some instances, and always 1 on the others."""
    scores = [1.0] * good_in_ten + [low] * (10 - good_in_ten)
    return {f"i{at}": scores if at < unsteady else [1.0] for at in range(instances)}
