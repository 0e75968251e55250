"""This module measures how much a planner's total score varies from seed to seed."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, stdev

from harness.scoring.comparison.results import ScoredRun

CONFIDENCE = 0.95


def totals_by_seed(rows: Sequence[ScoredRun]) -> list[float]:
    """Return the planner's total score with each seed that has a run on all its instances."""
    by_seed = defaultdict(list)
    for row in rows:
        by_seed[row.run.seed].append(row.score)
    subjects = len({row.run.name for row in rows})
    return [math.fsum(scores) for scores in by_seed.values() if len(scores) == subjects]


def margin_of_error(totals: Sequence[float]) -> float | None:
    """Return half the width of Student's confidence interval for the mean of these totals."""
    if len(totals) < 2:
        return None
    from scipy.special import stdtrit  # the quantile of Student's t distribution

    quantile = float(stdtrit(len(totals) - 1, (1 + CONFIDENCE) / 2))
    return quantile * stdev(totals) / math.sqrt(len(totals))


def can_be_told_apart(first: Sequence[float], second: Sequence[float]) -> bool:
    """Return whether Welch's t-test finds a difference between two planners' totals."""
    if max(stdev(first), stdev(second)) < 1e-9:
        return abs(fmean(first) - fmean(second)) > 1e-9
    from scipy.stats import ttest_ind_from_stats

    summaries = [(fmean(totals), stdev(totals), len(totals)) for totals in (first, second)]
    test = ttest_ind_from_stats(*summaries[0], *summaries[1], equal_var=False)
    return bool(test.pvalue < 1 - CONFIDENCE)
