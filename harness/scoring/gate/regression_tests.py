"""This module has the statistical tests that distinguish a planner's regression from noise.

The idea: three one-sided tests share one budget of false alarms, so that the rate of false alarms
does not grow with the number of instances.

1. On each instance, a t-test compares the mean score of the solved runs, with Bonferroni's
   correction. A few seeds estimate a variance badly, so the instance's variance is averaged with
   the suite's. This is known as a moderated t-test.
2. A t-test compares the mean over all instances. This test finds small losses everywhere.
3. An exact test compares the number of solved runs over the whole suite. It is Fisher's test with
   one stratum for each instance, also known as the exact Cochran-Mantel-Haenszel test.

A fall must also be larger than the tolerance. A deterministic planner has no variance, so only the
tolerance is left for such a planner.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from harness.scoring.gate.baseline import DECIMALS

# The chance that each test fails an unchanged planner. Scores are not normally distributed, so the
# sum stays well below the promised 2%.
_INSTANCE_LEVEL, _SUITE_LEVEL, _COVERAGE_LEVEL = 0.001, 0.001, 0.005


class Sample(NamedTuple):
    """A sample holds one planner's runs on one instance."""

    runs: int
    scores: Sequence[float]  # of the runs that have a plan


class Pair(NamedTuple):
    """A pair holds the baseline's sample and the current check's sample for one instance."""

    before: Sample
    now: Sample

    @property
    def is_wholly_lost(self) -> bool:
        return len(self.before.scores) == self.before.runs and not self.now.scores

    @property
    def is_sometimes_solved(self) -> bool:
        return any(0 < len(sample.scores) < sample.runs for sample in self)


class Change(NamedTuple):
    """A change says how far a mean score fell, and how far the score was allowed to fall."""

    fall: float
    allowed: float

    @property
    def is_regression(self) -> bool:
        return round(self.fall - self.allowed, DECIMALS) > 0


class Regressions(NamedTuple):
    """This tuple holds the outcomes of the statistical tests."""

    instances: dict[str, Change]  # of the instances on which scores can be compared
    suite: Change | None
    lost_instances: set[str]  # always solved before and never now, beyond what noise explains
    has_lost_coverage: bool  # over the whole suite


class _Variance(NamedTuple):
    value: float
    degrees_of_freedom: float


def find_regressions(pairs: Mapping[str, Pair], tolerance: float) -> Regressions:
    """Compare the runs of a check with the runs of its baseline, which are given by instance."""
    variances = {name: _pooled_variance(pair) for name, pair in pairs.items()}
    known = [variance for variance in variances.values() if variance.degrees_of_freedom]
    typical = _weighted_sum((1 / len(known), variance) for variance in known)
    # Scores take few values, so a random planner's seeds often agree by chance.
    floor = _Variance(
        median([variance.value for variance in known] or [0]), typical.degrees_of_freedom
    )
    level = _INSTANCE_LEVEL / max(1, len(pairs))
    changes, errors, lost = {}, [], set()
    for name, pair in pairs.items():
        before, now = pair.before.scores, _comparable_scores(pair)
        moderated = _weighted_sum([(0.5, max(variances[name], floor)), (0.5, typical)])
        if pair.is_wholly_lost:
            noise = _noise_bound(moderated, 1 / pair.before.runs + 1 / pair.now.runs, level)
            if _is_clear_loss(fmean(before), noise, pairs.values(), tolerance):
                lost.add(name)
        # One lucky run on each side says nothing about a planner that is known to vary.
        elif (
            before and now and (variances[name].degrees_of_freedom or not pair.is_sometimes_solved)
        ):
            weight = 1 / len(before) + 1 / len(now)
            allowed = max(tolerance, _noise_bound(moderated, weight, level))
            changes[name] = Change(fmean(before) - fmean(now), allowed)
            errors.append((weight, variances[name]))
    suite = None
    if changes:
        noise = _noise_bound(_weighted_sum(errors), 1 / len(changes) ** 2, _SUITE_LEVEL)
        suite = Change(fmean(change.fall for change in changes.values()), max(tolerance, noise))
    return Regressions(changes, suite, lost, _coverage_p_value(pairs.values()) < _COVERAGE_LEVEL)


def _comparable_scores(pair: Pair) -> list[float]:
    """Return the best scores of the check, for as large a share of runs as the baseline solved.

    Otherwise a run that went from no plan to a poor plan would lower the mean.
    """
    count = math.ceil(len(pair.before.scores) * pair.now.runs / pair.before.runs)
    return sorted(pair.now.scores, reverse=True)[:count]


def _pooled_variance(pair: Pair) -> _Variance:
    """Return the pooled variance of the baseline's scores and the check's scores."""
    squares, degrees = 0.0, 0
    for scores in filter(None, (pair.before.scores, _comparable_scores(pair))):
        mean = fmean(scores)
        squares += sum(round(score - mean, 2 * DECIMALS) ** 2 for score in scores)
        degrees += len(scores) - 1
    return _Variance(squares / max(1, degrees), degrees)


def _weighted_sum(terms: Iterable[tuple[float, _Variance]]) -> _Variance:
    """Add up variances. The degrees of freedom follow from the Welch-Satterthwaite equation."""
    parts = [(weight * part.value, part.degrees_of_freedom) for weight, part in terms if part.value]
    total = sum(value for value, _ in parts)
    spread = sum(value**2 / degrees for value, degrees in parts)
    return _Variance(total, total**2 / spread if spread else 0)


def _noise_bound(variance: _Variance, weight: float, level: float) -> float:
    """Return the fall that noise alone exceeds with the chance `level`."""
    if not variance.value:
        return 0.0
    from scipy.special import stdtrit  # the quantile of Student's t distribution

    quantile = -float(stdtrit(variance.degrees_of_freedom, level))
    return quantile * math.sqrt(weight * variance.value)


def _is_clear_loss(score: float, noise: float, pairs: Iterable[Pair], tolerance: float) -> bool:
    """Return whether it is a real regression that the planner no longer solves an instance.

    `score` is the baseline's mean score on that instance. It must be at least `noise`. It must also
    exceed, by more than `tolerance`, every score on the instances that the planner solves only
    sometimes.
    """
    unsteady = [
        max([*pair.before.scores, *pair.now.scores]) for pair in pairs if pair.is_sometimes_solved
    ]
    return score >= noise and all(score > other + tolerance for other in unsteady)


def _coverage_p_value(pairs: Iterable[Pair]) -> float:
    """Return the chance that a check solves so few runs, if the planner has not changed."""
    chances, observed = np.ones(1), 0
    for before, now in pairs:
        runs, solved = before.runs + now.runs, len(before.scores) + len(now.scores)
        if 0 < solved < runs:
            from scipy.stats import hypergeom

            counts = np.arange(now.runs + 1)
            chances = np.convolve(chances, hypergeom.pmf(counts, runs, solved, now.runs))
            observed += len(now.scores)
    return float(chances[: observed + 1].sum())
