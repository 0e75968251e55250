from fractions import Fraction

import pytest

import harness
from harness.experiments import fronts
from harness.problem.front import Front
from harness.problem.plan import Point
from harness.scoring.indicators import Scorer
from tests.helpers import FRONT3, MULTIZENO3, shuttle, write


def test_a_case_worked_by_hand():
    result = harness.score(MULTIZENO3, [(8, 120), (24, 40), (24, 40), (30, 130)])
    assert result.hv_ratio == pytest.approx(0.21 / 0.585)
    assert (result.epsilon, result.hit_ratio, result.points) == (0.5, 0.4, ((8, 120), (24, 40)))
    assert result.igd_plus == pytest.approx(0.2)


def test_the_whole_front_is_perfect_and_no_plan_is_not():
    assert Scorer([Point(*point) for point in FRONT3])(Point(*point) for point in FRONT3) == (
        1,
        0,
        0,
        0,
        1,
    )
    nothing = harness.score(MULTIZENO3, [])
    assert (nothing.hv_ratio, nothing.igd, nothing.igd_plus, nothing.epsilon) == (
        0,
        None,
        None,
        None,
    )


def test_a_rounded_decimal_is_still_a_hit():
    instance = {"passengers": 1, "planes": 1, "costs": ["33.3333"], "from_start": [1]}
    assert harness.score(instance, [(2, 33.33)]).points == ((2, Fraction("33.3333")),)
    with pytest.raises(harness.InputError, match="beats the true front"):
        harness.score(instance, [(2, 33.31)])


@pytest.fixture
def solver_says(monkeypatch, tmp_path):
    monkeypatch.setenv("MULTIZENO_CACHE", str(tmp_path / "cache"))
    return lambda front: monkeypatch.setattr(fronts, "solve_exactly", lambda *_, **__: front)


def test_a_plan_that_beats_a_proved_front_is_our_fault(cli, instance_file, solver_says):
    solver_says(Front((Point(13, 120),), True))
    result = cli("score", instance_file, write("winner.plan", shuttle(1)), code=3)
    assert (result.code, result.out) == (3, "")
    assert "winner.plan" in result.err


def test_a_plan_that_improves_an_open_front_is_kept_and_marked(cli, instance_file, solver_says):
    solver_says(Front((Point(13, 120),), False, (Point(8, 40),)))
    result = cli("score", instance_file, write("plan", shuttle(1)), "--json").json
    assert (result["proved"], result["hv_ratio"]) == (False, 1)
    assert result["improvements"] == [{"makespan": 12, "cost": 120}]
    assert "NOT PROVED" in cli("score", instance_file, "plan").out
