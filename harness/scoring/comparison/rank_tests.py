"""Wilcoxon's signed-rank test, and Holm's correction."""

from collections.abc import Sequence

import numpy as np

# With fewer differences, even winning on every instance does not reach p < 0.05.
FEWEST_DIFFERENCES = 6
_MOST_FOR_EXACT = 300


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
