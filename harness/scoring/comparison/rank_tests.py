"""Wilcoxon's signed-rank test between pairs of planners, with Holm's correction."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from harness.scoring.comparison.results import Results
from harness.scoring.indicator_values import RATIOS
from harness.store.experiment import InstanceEntry, PlannerEntry

# With fewer differences, even winning on every instance does not reach p < 0.05.
FEWEST_DIFFERENCES = 6
LEVEL = 0.05
_MOST_FOR_EXACT = 300
_NO_PLAN = 1e100  # the distance of a run with no plan, which is worse than any real distance


class Comparison(NamedTuple):
    """The outcome of the test between two planners."""

    first: PlannerEntry
    second: PlannerEntry
    wins: int  # of the first planner
    ties: int
    losses: int
    effect: float | None  # rank-biserial correlation: 1 if the first is always better
    p_value: float | None
    corrected: float | None = None

    @property
    def sign(self) -> int:
        """Return 1 if the first planner is significantly better, -1 if it is worse, and else 0."""
        if self.corrected is None or self.corrected >= LEVEL:
            return 0
        return 1 if (self.effect or 0) > 0 else -1


@lru_cache(maxsize=2)  # the ranking and the table of tests both ask
def compare_planners(results: Results, indicator: str) -> list[Comparison]:
    """Compare each planner that the reader asks about with each other planner, on one indicator.

    Each instance gives one observation, because seeds are not independent problems. The observation
    is the median over seeds, or on a track of tasks the mean quality.
    """

    def merit(planner: PlannerEntry, entry: InstanceEntry) -> float | None:
        rows = results.rows_of(planner, entry)
        if results.track:
            qualities = [
                row.task.quality for row in rows if row.task and row.task.quality is not None
            ]
            return fmean(qualities) if qualities else None
        values = [getattr(row.scores, indicator) for row in rows]
        sign = 1 if indicator in RATIOS else -1
        return (
            sign * median(_NO_PLAN if value is None else value for value in values)
            if values
            else None
        )

    merits = {
        planner: [merit(planner, entry) for entry in results.instances]
        for planner in results.ranked
    }
    comparisons, asked = [], results.own_planners
    for first, second in combinations(results.ranked, 2):
        if first not in asked and second not in asked:
            continue
        pairs = zip(merits[first], merits[second], strict=True)
        gaps = [
            round(one - other, 9) for one, other in pairs if one is not None and other is not None
        ]
        counts = sum(gap > 0 for gap in gaps), gaps.count(0), sum(gap < 0 for gap in gaps)
        comparisons.append(Comparison(first, second, *counts, *signed_rank_test(gaps)))
    corrected = iter(holm([item.p_value for item in comparisons if item.p_value is not None]))
    return [
        item if item.p_value is None else item._replace(corrected=next(corrected))
        for item in comparisons
    ]


def signed_rank_test(gaps: Sequence[float]) -> tuple[float | None, float | None]:
    """Return the effect size and the two-sided p-value of Wilcoxon's signed-rank test.

    Zero differences are dropped. Both values are None if too few differences remain.
    """
    differences = np.array([gap for gap in gaps if gap])
    if len(differences) < FEWEST_DIFFERENCES:
        return None, None
    sizes = abs(differences)
    ordered = np.sort(sizes)
    ranks = (ordered.searchsorted(sizes, "left") + ordered.searchsorted(sizes, "right") + 1) / 2
    ahead, behind = ranks[differences > 0].sum(), ranks[differences < 0].sum()
    effect = float((ahead - behind) / (ahead + behind))
    if len(differences) > _MOST_FOR_EXACT:
        from scipy import stats

        return effect, float(stats.wilcoxon(differences, method="asymptotic").pvalue)
    # SciPy's exact test assumes no tied ranks, and scores tie often. Doubled ranks are whole.
    chances = np.ones(1)
    for rank in (2 * ranks).astype(int):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return effect, min(1.0, float(2 * chances[: int(2 * min(ahead, behind)) + 1].sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p-values for multiple comparisons by the Holm-Bonferroni method."""
    corrected, largest = list(p_values), 0.0
    for place, at in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        corrected[at] = largest = max(largest, min(1.0, (len(p_values) - place) * p_values[at]))
    return corrected
