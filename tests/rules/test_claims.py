"""Which claims count, and the scores of a task."""

import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import harness
from harness.adapters.call import Call
from harness.adapters.planner import Planner
from harness.execution.failures import claim_of
from harness.pddl.request import Encoding
from harness.problem.front import Front
from harness.problem.models import MODELS
from harness.problem.plan import Point
from harness.problem.task import Request, Task
from harness.scoring.comparison.task_scores import (
    agile_score,
    describe_false_claim,
    refutation_folder,
    score_task,
)
from harness.store.experiment import InstanceEntry, PlannerEntry, Run
from harness.store.record import Claim, FoundPlan, RunRecord
from tests.helpers import FRONT3, MULTIZENO3

INSTANCE = harness.load_instance(MULTIZENO3)
FRONT = Front(tuple(Point(*pair) for pair in FRONT3), True)


def found(*points, separation=0):
    return [
        FoundPlan("plan", 10.0 * at, *point, None, None, separation)
        for at, point in enumerate(points, start=1)
    ]


def claim(kind, request, plans, **encoding):
    encoding["model"] = MODELS[encoding.get("model", "temporal")]
    planner = Planner("p", Path(), Path(), "command", ("p",), encoding=Encoding(**encoding))
    return claim_of(Call(planner, INSTANCE, request, 1, 1.0), kind, plans)


@pytest.mark.parametrize(
    ("request_", "best"),
    [
        (Request(deadline=16), (16, 80)),
        (Request(deadline=7), (24, 40)),
        (Request(1, 0, budget=80), (16, 80)),
        (Request(1, 0, risk_limit=40), (24, 40)),
    ],
)
def test_a_claim_is_about_the_best_plan_within_the_bound(request_, best):
    plans = found((12, 100), (16, 80), (24, 40), (12, 120))
    assert claim("optimal", request_, plans)[:2] == ("optimal", best)


def test_claims_that_do_not_count():
    request, plans = Request(deadline=16), found((16, 80))
    assert claim("unsolvable", request, [])[:2] == ("unsolvable", None)
    assert claim("unsolvable", request, plans) is None
    assert claim("optimal", request, []) is None
    assert claim("", request, plans) is claim("", request, []) is None
    assert claim("optimal", Request(1, 1), plans) is None
    assert claim("optimal", Request(1, 0, budget=80), plans, model="sequential") is None


def test_the_room_that_a_claim_gets_for_separations():
    """A best plan has at most 18 flights in a chain, and a deadline leaves 0.9 for their gaps."""
    request, wide = Request(deadline=16), found((16, 80), separation=Fraction(1, 4))
    assert claim("unsolvable", request, [])[2:] == (Fraction(18, 100), 0)
    assert claim("optimal", request, wide)[2:] == (Fraction(9, 2), Fraction(18, 5))
    assert claim("optimal", request, wide, model="classical")[2:] == (0, 0)
    scaled_by_ten = claim("unsolvable", request, [], separation=Fraction(1, 4))
    assert scaled_by_ten[2:] == (Fraction(9, 20), 0)


def scored(task, points=(), claim=None, front=FRONT):
    record = replace(RunRecord.without_plans("finished", "", {}), claim=claim)
    record.set_plans(found(*points), [])
    return score_task(Task(*task), record, front, 100)


def optimal(point, separations=0, overrun=0):
    return Claim("optimal", Point(*point), separations, overrun)


def test_the_scores_of_a_task():
    agile = 1 - math.log(20) / math.log(100)
    assert scored(("deadline", 16), [(24, 40), (8, 120), (12, 100)]) == (
        *(80, 100, 0.8, agile, 20.0, False, None),
    )
    assert scored(("deadline", 8), [(12, 120)]) == (120, None, 0, 0, None, False, None)
    assert scored(("deadline", 7), [(12, 120)]) == (None, None, None, None, None, False, None)
    assert scored(("deadline", 9), [(9, 0)], front=Front((Point(9, 0),), True)).quality == 1
    assert [agile_score(seconds, 16) for seconds in (1, 2, 4, 17)] == [1, 0.75, 0.5, 0]
    assert agile_score(1, 1) == 1


@pytest.mark.parametrize(
    ("task", "claim", "better"),
    [
        (("deadline", 16), optimal((12, 100), 50), (16, 80)),
        (("deadline", 16), optimal((12, 100), 2, 1), None),
        (("deadline", 16), optimal((16, 80.5)), (16, 80)),
        (("deadline", 16), optimal((16, 80)), None),
        (("deadline", 16), optimal((24, 40)), (16, 80)),
        (("deadline", 8), Claim("unsolvable", None, 0, 0), (8, 120)),
        (("deadline", 7), Claim("unsolvable", None, 0, 0), None),
        (("budget", 80), optimal((18, 80), 2), None),
        (("budget", 80), optimal((18, 80), 1.9), (16, 80)),
        (("budget", 40), Claim("unsolvable", None, 9, 9), (24, 40)),
    ],
)
def test_what_refutes_a_claim(task, claim, better):
    points = [claim.point] if claim.point else []
    assert scored(task, points, claim)[-2:] == (bool(better), better)
    assert scored(task, points, claim, Front(FRONT.points, False))[-2:] == (False, None)


def test_how_a_false_claim_is_told():
    entry = InstanceEntry("three", "f", "", 3, 3, 2, "cost")
    run = Run(PlannerEntry("p", "", "", False), entry, 4, "", Task("deadline", 7))
    score = scored(run.task, [(8, 120)], optimal((8, 120)))
    assert score[-2:] == (True, None)
    assert describe_false_claim(run, optimal((8, 120)), score, Path("out")) == (
        "p on three, deadline 7, seed 4, claims that (8, 120) is optimal, "
        "but no plan meets the bound"
    )
    run, claim = run._replace(task=Task("deadline", 8)), Claim("unsolvable", None, 0, 0)
    assert refutation_folder(run) == "refutations/three-deadline-8"
    assert describe_false_claim(run, claim, scored(run.task, [], claim), Path("out")).endswith(
        "claims that there is no plan, but out/refutations/three-deadline-8/better.plan "
        "reaches (8, 120)"
    )


def test_a_false_claim_in_a_pack_names_no_file(tmp_path):
    entry = InstanceEntry("three", "f", "", 3, 3, 2, "cost")
    run = Run(PlannerEntry("p", "", "", False), entry, 4, "", Task("deadline", 8))
    claim = Claim("unsolvable", None, 0, 0)
    (pack := tmp_path / "results.zip").touch()
    text = describe_false_claim(run, claim, scored(run.task, [], claim), pack)
    assert text.endswith("claims that there is no plan, but a plan reaches (8, 120)")


def test_the_room_that_a_deadline_leaves_grows_with_the_unit_of_time():
    document = {"passengers": 3, "planes": 2, "costs": [30, 20, 10], "from_start": [0.5, 1, 1.5]}
    instance = harness.load_instance(document)
    call = Call(
        Planner("p", Path(), Path(), "command", ("p",)), instance, Request(deadline=4), 1, 1
    )
    claimed = claim_of(call, "optimal", found((4, 80), separation=Fraction(1, 4)))
    assert claimed.separations - claimed.overrun == Fraction(9, 10) * instance.time_unit
    assert instance.time_unit == Fraction(1, 2)
