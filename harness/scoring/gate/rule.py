"""The rule that tells a planner's regression from its noise.

The idea: every limit follows from the baseline alone, and a score below a limit is only a
suspicion. What is suspected runs again, in rounds of fresh seeds. It fails if it is below its limit
in every round. So bad luck is cleared by a later round, and a lower score can never help.

- An instance is below its limit if even its best run is. This assumes no distribution of scores.
- The suite is below its limit if its mean is. This finds a small loss that is spread widely.

A run with no plan scores 0.
"""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from harness.scoring.gate.baseline import DECIMALS

SEEDS_IN_A_REPEAT = 3
INSTANCE_REPEATS = 4
SUITE_REPEATS = 2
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
    """Return the score that at least one run on an instance must reach.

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


def assess(
    baseline: Mapping[str, Scores], rounds: Mapping[str, Sequence[Scores]], tolerance: float
) -> Assessment:
    """Judge the rounds that each instance has had. The first round has the check's own seeds."""
    if not baseline:
        return Assessment([], False, [])
    fallen = []
    for name, scores in baseline.items():
        best = max(map(max, rounds[name]))
        if is_below(best, instance_limit(scores, tolerance)):
            fallen.append(name)

    baseline_mean = fmean(map(fmean, baseline.values()))
    suite_limit = baseline_mean - allowed_fall(list(baseline.values()), tolerance)
    whole_rounds = zip(*rounds.values(), strict=False)
    means = [fmean(map(fmean, whole_round)) for whole_round in whole_rounds]
    if all(is_below(mean, suite_limit) for mean in means[: 1 + SUITE_REPEATS]):
        to_repeat = [name for name in baseline if len(rounds[name]) <= SUITE_REPEATS]
        return Assessment(fallen, True, to_repeat)
    to_repeat = [name for name in fallen if len(rounds[name]) <= INSTANCE_REPEATS]
    return Assessment(fallen, False, to_repeat)
