"""The checker of fronts, against the exhaustive oracle. No certificate may make it pass wrongly."""

import json
import random
from contextlib import suppress
from fractions import Fraction
from functools import cache

import pytest

import harness
from harness.formats.plans.plan_writer import format_plan
from harness.support.parallel import Clock
from harness.verification import check_fronts as checker
from harness.verification.certificates import find_prices
from tests.helpers import MULTIZENO3, REFERENCE
from tests.oracle import oracle_front
from tests.random_instances import KINDS, random_document

WAITING = REFERENCE["waiting-1"]
CASES = [
    *(random_document(kind, seed) for kind in KINDS for seed in (0, 1, 2, 3)),
    *(random_document(kind, 6, "risk") for kind in KINDS),
    WAITING["instance"],
    {"passengers": 3, "planes": 2, "costs": [0.9, 0.25], "from_start": [1.5, 2], "to_goal": [1, 3]},
]


def solved(document):
    """Return the checker's instance, the true front, the solver's plans and our prices."""
    return solved_once(json.dumps(document))


@cache
def solved_once(text):
    document = json.loads(text)
    instance = harness.load_instance(document)
    front = harness.solve(instance, jobs=1)
    points = [(Fraction(time), Fraction(cost)) for time, cost in front.points]
    if document == WAITING["instance"]:  # the oracle needs a minute for it
        assert points == [*map(tuple, WAITING["front"])]
    elif instance.time_unit % 1 == 0:
        assert points == oracle_front(document)
    plans = [format_plan(front.plan(at)) for at in range(len(points))]
    prices = find_prices(instance, front.points, Clock())[0]
    return checker.Instance(instance.as_document()), points, plans, prices


def random_prices(draw, instance):
    most = draw.choice([1, 5, 40]) * checker.SCALE
    return [[draw.randint(-most // 3, most) for _ in instance.names] for _ in range(2)]


@pytest.mark.parametrize("document", CASES)
def test_no_argument_rules_out_a_true_point(document):
    instance, points, _, found = solved(document)
    draw = random.Random(0)
    for makespan, cost in points:
        for limit in cost + instance.cost_unit, None:
            (gap,) = checker.gaps_of(instance, [(makespan + instance.time_unit, limit)])
            assert not checker.is_empty_by_pooling(gap)
            ours = [row for rows in found.values() for row in rows][:3]
            for prices in filter(None, (ours, random_prices(draw, instance))):
                with suppress(checker.TooHardError):
                    assert not checker.is_empty_by_counting(*gap)
                    bounds = checker.Bounds(*gap, prices)
                    bounds.steps_left = 200_000
                    assert (bounds.slack >= 0).all()
                    assert not checker.is_empty_by_matching(bounds)
                    assert checker.has_a_schedule(bounds)


@pytest.mark.parametrize("document", CASES)
def test_only_the_true_front_is_confirmed(document):
    instance, points, plans, prices = solved(document)
    if min(instance.durations.values()) > 0:
        assert checker.judge_front(instance, points, plans, {"prices": prices})[0] == "confirmed"
    draw = random.Random(1)
    at = draw.randrange(len(points))
    (makespan, cost), others = points[at], points[:at] + points[at + 1 :]
    time, price = instance.time_unit, instance.cost_unit
    moved = [(time, 0), (-time, 0), (0, price), (0, -price), (time, -price), (-time, price)]
    wrong = [[*others, (makespan + later, cost + more)] for later, more in moved]
    wrong += [others, [*points, (points[-1][0] + time, points[-1][1] - price)]]
    junk = {deadline: random_prices(draw, instance) for deadline in prices}
    for front in wrong:
        for given, offered in (prices, plans), (junk, plans[:at] + plans[at + 1 :]):
            assert (
                checker.judge_front(instance, front, offered, {"prices": given})[0] != "confirmed"
            )


@pytest.mark.parametrize("document", CASES)
def test_each_search_alone_finds_the_gaps_empty(document):
    instance, points, _, found = solved(document)
    for gap in checker.gaps_of(instance, checker.corners_of(points)):
        if prices := found.get(str(gap.deadline)):
            assert not checker.has_a_schedule(checker.Bounds(*gap, prices))


def test_the_reasons():
    instance, points, plans, _ = solved(MULTIZENO3)

    def judged(front, offered=plans):
        return " ".join(checker.judge_front(instance, front, offered, {}))

    assert judged(points) == "confirmed 5 points"
    assert judged(points[1:]) == "refuted a plan reaches (8, 120), which no point covers"
    assert judged(points[1:], plans[1:]) == "refuted a plan is below (12, any) in both objectives"
    assert judged([(7, 130), *points]) == "refuted no plan reaches (7, 130)"
    assert judged([*points, (24, 40)]) == "refuted (24, 40) is no better than (24, 40)"
    assert judged(points, plans[2:]) == "undecided (8, 120) comes with no valid plan, and 1 more"
    assert judged(points[:-1], plans[:-1]).startswith("undecided a plan may be below (any, 60)")
    assert judged([]).startswith("undecided")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("plane2", "plane3"), ("plane2", "plane1"), ("person3", "person4")),
        *(("person3", "person1"), ("city1", "city9"), ("city0 city1", "city0 city4")),
        (" person2", ""),
    ],
)
def test_a_broken_plan_reaches_nothing(old, new):
    instance, points, plans, _ = solved(MULTIZENO3)
    assert checker.replay(instance, plans[0]) == points[0]
    assert checker.replay(instance, plans[0].replace(old, new)) is None


def test_prices_that_could_overflow_prove_nothing():
    instance, points, _, _ = solved(MULTIZENO3)
    (gap,) = checker.gaps_of(instance, [(points[1][0] + 1, points[1][1] + 1)])
    for power in range(30, 70):
        for sign in 1, -1:
            prices = [[0, 0, 0, 0, sign * 2**power], [0, sign * 2**power, 0, 1, 2**power]]
            assert checker.judge_gap(gap, prices, 10_000) != "confirmed"
