"""The rule that tells a planner's regression from its noise.

The idea: a mean that fell by more than the tolerance is only in doubt. What is in doubt runs again,
in rounds of fresh seeds, until its mean recovers or the rounds are used up. Only then can it fail,
by limits that follow from the baseline alone. So a lower score can never help.

- An instance fails if all its runs are below its limit, or more of them than chance explains.
- The suite fails if its mean is below its limit in every round. This finds a small, wide loss.

A run with no plan scores 0.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from statistics import fmean
from typing import NamedTuple

from harness.scoring.gate.baseline import DECIMALS

SEEDS_IN_A_REPEAT = 3
INSTANCE_REPEATS = 4
SUITE_REPEATS = 2
_CHANCE = 0.01  # that a count of low runs fails an unchanged planner, shared by all instances
_STANDARD_ERRORS = 3
_MOST_FOR_NOISE = 0.24  # so that no noise excuses the loss of a quarter of the scale
Scores = Sequence[float]


class Assessment(NamedTuple):
    """What the rounds so far show. The failures are final once nothing is left to repeat."""

    fallen_instances: list[str]
    has_suite_fallen: bool
    to_repeat: list[str]


def is_below(score: float, limit: float) -> bool:
    """Compare two scores at the precision that a baseline stores."""
    return round(limit - score, DECIMALS) > 0


def instance_limit(baseline: Scores, tolerance: float) -> float:
    """Return the score below which a run on an instance counts as low.

    The limit starts from the lower quartile, which is the worst run if there are up to four seeds.
    It never starts above the mean, so that a better mean cannot fail.
    """
    lower_quartile = sorted(baseline)[(len(baseline) - 1) // 4]
    return min(lower_quartile, fmean(baseline)) - tolerance


def allowed_fall(baseline: Sequence[Scores], tolerance: float) -> float:
    """Return how far the mean over these instances may fall."""
    standard_error = math.sqrt(sum(map(_variance_of_mean, baseline))) / len(baseline)
    # A few seeds often agree by chance, so the loss of any one run always counts as noise.
    one_run = max(max(scores) / len(scores) for scores in baseline) / len(baseline)
    noise = max(_STANDARD_ERRORS * standard_error, one_run)
    return max(tolerance, min(noise, _MOST_FOR_NOISE))


def _variance_of_mean(scores: Scores) -> float:
    mean, count = fmean(scores), len(scores)
    squares = sum((score - mean) ** 2 for score in scores)
    return squares / max(1, count - 1) / count


def _is_in_doubt(before: float, rounds: Sequence[Scores], tolerance: float) -> bool:
    """Return whether the mean of all runs so far was too low after every round."""
    sums, counts = accumulate(map(sum, rounds)), accumulate(map(len, rounds))
    means = (total / count for total, count in zip(sums, counts, strict=True))
    return all(is_below(mean, before - tolerance) for mean in means)


def _has_fallen(baseline: Scores, scores: Scores, tolerance: float, chance: float) -> bool:
    """Compare the shares of low runs, by Fisher's exact test."""
    limit = instance_limit(baseline, tolerance)
    low = sum(is_below(score, limit) for score in scores)
    all_low = low + sum(is_below(score, limit) for score in baseline)
    as_extreme = sum(
        math.comb(len(scores), count) * math.comb(len(baseline), all_low - count)
        for count in range(low, all_low + 1)
    )
    all_ways = math.comb(len(scores) + len(baseline), all_low)
    return low == len(scores) or as_extreme / all_ways <= chance


def assess(
    baseline: Mapping[str, Scores], rounds: Mapping[str, Sequence[Scores]], tolerance: float
) -> Assessment:
    """Judge the rounds that each instance has had. The first round has the check's own seeds."""
    if not baseline:
        return Assessment([], False, [])
    doubtful = [
        name for name in baseline if _is_in_doubt(fmean(baseline[name]), rounds[name], tolerance)
    ]
    runs = {name: [score for scores in rounds[name] for score in scores] for name in doubtful}
    chance = _CHANCE / len(baseline)
    fallen = [name for name in runs if _has_fallen(baseline[name], runs[name], tolerance, chance)]

    before = fmean(map(fmean, baseline.values()))
    suite_limit = before - allowed_fall(list(baseline.values()), tolerance)
    whole_rounds = zip(*rounds.values(), strict=False)
    means = [fmean(map(fmean, whole_round)) for whole_round in whole_rounds][: 1 + SUITE_REPEATS]
    has_suite_fallen = all(is_below(mean, suite_limit) for mean in means)
    is_suite_in_doubt = _is_in_doubt(before, [[mean] for mean in means], tolerance)
    to_repeat = [
        name
        for name in baseline
        if (is_suite_in_doubt and len(rounds[name]) <= SUITE_REPEATS)
        or (name in doubtful and len(rounds[name]) <= INSTANCE_REPEATS and not has_suite_fallen)
    ]
    return Assessment(fallen, has_suite_fallen, to_repeat)
