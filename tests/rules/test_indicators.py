"""The indicators against their definitions."""

import math
import random

import pytest

from harness.problem.front import non_dominated
from harness.problem.plan import Point
from harness.scoring import indicators
from harness.scoring.indicators import Scorer


def by_definition(points, front):
    ideal = front[0][0], front[-1][1]
    spans = [
        (most - least) or least or 1
        for least, most in zip(ideal, (front[-1][0], front[0][1]), strict=True)
    ]
    found, true = (
        [((x - ideal[0]) / spans[0], (y - ideal[1]) / spans[1]) for x, y in own]
        for own in (non_dominated(points), front)
    )

    def volume(corners):
        inside = [corner for corner in corners if max(corner) < 1.1]
        return sum(
            (after[0] - x) * (1.1 - y)
            for (x, y), after in zip(inside, [*inside[1:], (1.1,)], strict=False)
        )

    def nearest(measure):
        return [min(measure(a - x, b - y) for a, b in found) for x, y in true]

    return (
        volume(found) / volume(true),
        sum(nearest(math.hypot)) / len(true),
        sum(nearest(lambda x, y: math.hypot(max(x, 0), max(y, 0)))) / len(true),
        max(nearest(max)),
        len(set(points) & set(front)) / len(front),
    )


@pytest.mark.parametrize("seed", range(40))
def test_scores_are_those_of_their_definitions(seed):
    draw, offset = random.Random(seed), 10**17 * (seed % 3 == 0)
    front = non_dominated(
        Point(offset + draw.randint(0, 20), draw.randint(0, 20)) for _ in range(1 + seed % 9)
    )
    points = [
        Point(x + draw.choice([0, 0, 3, 40]), y + draw.choice([0, 0, 2]))
        for x, y in draw.choices(front, k=5)
    ]
    assert Scorer(front)(points) == pytest.approx(by_definition(points, front))
    scorer, expected = Scorer(front), [by_definition(points[:k], front)[0] for k in (3, 1, 5)]
    assert scorer.hv_ratio(points) == pytest.approx(expected[-1])
    assert list(scorer.hv_ratios_of_first(points, [0, 3, 1, 5])) == pytest.approx([0, *expected])
    assert (scorer.hv_ratio([]), scorer([])) == (0, (0, None, None, None, 0))


@pytest.mark.parametrize("pairs_at_once", [1, 4, 6])
def test_a_long_front_is_scored_in_parts(monkeypatch, pairs_at_once):
    monkeypatch.setattr(indicators, "_PAIRS_AT_ONCE", pairs_at_once)
    front, points = (
        [Point(time, (9 - time) ** 2) for time in range(7)],
        [Point(1, 70), Point(5, 20)],
    )
    assert Scorer(front)(points) == pytest.approx(by_definition(points, front))


def test_a_front_of_one_point_at_zero():
    assert Scorer([Point(4, 0)])([Point(5, 1)]).epsilon == 1
