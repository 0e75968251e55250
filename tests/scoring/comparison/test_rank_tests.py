import random

import pytest
from scipy import stats

from harness.scoring.comparison.rank_tests import holm, signed_rank_test


@pytest.mark.parametrize("seed", range(6))
def test_p_values_are_scipys_exact_ones(seed):
    draw = random.Random(seed)
    distinct = [draw.gauss(0.3, 1) for _ in range(20)]
    assert signed_rank_test(distinct)[1] == pytest.approx(
        stats.wilcoxon(distinct, method="exact").pvalue
    )
    tied = [draw.choice([-1, 1, 1, 2, 3]) for _ in range(9)]
    by_permutation = stats.wilcoxon(tied, method=stats.PermutationMethod()).pvalue
    assert signed_rank_test([*tied, 0])[1] == pytest.approx(by_permutation)


def test_the_effect_size_and_too_few_samples():
    assert signed_rank_test([1, 2, 3, 4, 5, 6]) == (1, 2 / 64)
    assert signed_rank_test([1, 2, 3, 4, 5, -6])[0] == pytest.approx(9 / 21)
    assert signed_rank_test([1, 2, 3, 4, 5, 0, 0]) == (None, None)


def test_holms_correction():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
