"""The library, as an optimiser's author uses it."""

import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

import harness
from tests.helpers import FRONT3, MULTIZENO3, REFERENCE

WEIGHTS = np.array([[at / 19, 1 - at / 19] for at in range(20)])
ALGORITHMS = {
    "NSGA-II": lambda: NSGA2(20),
    "SMS-EMOA": lambda: SMSEMOA(20),
    "MOEA/D": lambda: MOEAD(WEIGHTS, n_neighbors=5),
    "whole numbers": lambda: NSGA2(
        20,
        IntegerRandomSampling(),
        crossover=SBX(vtype=float, repair=RoundingRepair()),
        mutation=PM(vtype=float, repair=RoundingRepair()),
    ),
}


@pytest.mark.parametrize("name", ALGORITHMS)
def test_stock_algorithms_improve_on_the_problem(name):
    problem = harness.pymoo_problem(MULTIZENO3)
    first, last = (minimize(problem, ALGORITHMS[name](), ("n_gen", own), seed=1) for own in (1, 25))
    score = harness.score(MULTIZENO3, last)
    assert harness.score(MULTIZENO3, first).hv_ratio < score.hv_ratio <= 1
    assert harness.score(MULTIZENO3, [problem.plan(x) for x in last.X]).points == score.points
    assert problem.pareto_front().tolist() == [*map(list, FRONT3)]


def test_the_genes_reach_every_point_of_a_symmetric_instance():
    problem = harness.pymoo_problem(MULTIZENO3)
    genes = np.random.default_rng(1).uniform(problem.xl, problem.xu, (20_000, problem.n_var))
    assert harness.score(MULTIZENO3, problem.evaluate(genes)).hit_ratio == 1


@pytest.mark.parametrize("name", list(REFERENCE)[::4])
def test_every_vector_is_a_valid_plan(name):
    problem = harness.pymoo_problem(instance := REFERENCE[name]["instance"])
    genes = np.random.default_rng(1).uniform(problem.xl, problem.xu, (30, problem.n_var))
    plans = [problem.plan(x) for x in (*genes, problem.xl, problem.xu)]
    assert not harness.score(instance, plans).invalid
    assert 0 <= harness.score(instance, plans).hv_ratio <= 1


def test_a_result_for_another_instance_is_refused():
    result = minimize(harness.pymoo_problem(MULTIZENO3), NSGA2(10), ("n_gen", 1), seed=1)
    with pytest.raises(harness.InputError, match="another instance"):
        harness.score(MULTIZENO3 | {"passengers": 2}, result)


def test_a_plan_from_flights():
    instance = harness.load_instance(MULTIZENO3, passengers=1)
    assert harness.make_plan(instance, [(0, 0, 1, 0), (1, 0, 1), (1, 1, 4, 0)]).point == (4, 60)
    with pytest.raises(harness.InputError, match="step 2"):
        harness.make_plan(instance, [(0, 0, 1, 0), (0, 2, 4, 0)])


def test_objects_are_pickled_and_shown():
    instance = harness.load_instance(MULTIZENO3 | {"name": "<b>"})
    front = harness.solve(instance)
    plan = front.plan(0)
    for value in instance, front, plan, harness.score(instance, [plan]):
        copy = pickle.loads(pickle.dumps(value))
        assert (repr(copy), copy._repr_html_()) == (repr(value), value._repr_html_())
        assert "<table>" in value._repr_html_()
        assert "<b>" not in value._repr_html_()
    copy = pickle.loads(pickle.dumps(front))
    assert [copy.plan(at).point for at in range(len(copy.points))] == FRONT3
    assert (
        front.to_array().tolist()
        == front.to_frame().to_numpy()[:, :2].tolist()
        == [*map(list, FRONT3)]
    )
    problem = pickle.loads(pickle.dumps(harness.pymoo_problem(instance)))
    assert len(problem.pareto_front()) == 5


@pytest.mark.parametrize(
    "case", ["central", "risk", "asymmetric", "paper"], ids=lambda case: f"{case} front"
)
def test_every_kind_of_front_is_pickled(case):
    changes = {
        "central": {"between": [[1, 2, 1]]},
        "risk": {"objective": "risk"},
        "asymmetric": {"to_goal": [5, 1, 2]},
    }
    document = {"passengers": 3, "planes": 2, "costs": [3, 2, 1], "from_start": [2, 4, 6]}
    method = "classic" if case == "paper" else "exact"
    front = harness.solve(document | changes.get(case, {}), method=method)
    copy = pickle.loads(pickle.dumps(front))
    assert [copy.plan(at).point for at in range(len(copy.points))] == list(front.points)


def test_a_suite_as_a_dictionary():
    family = {"name": "f", "costs": [3, 1], "from_start": [2, 6], "passengers": 3, "planes": 2}
    runs = harness.run_suite(
        {"families": [family], "planners": ["paper-greedy"], "seeds": 1}, out="out"
    )
    assert runs.status.tolist() == ["solved"]


@pytest.mark.parametrize(
    "call",
    [
        lambda: harness.solve(None),
        lambda: harness.solve(MULTIZENO3, method=3),
        lambda: harness.solve(MULTIZENO3, time=[1]),
        lambda: harness.load_instance(7),
        lambda: harness.load_instance(MULTIZENO3, objective=["risk"]),
        lambda: harness.score(MULTIZENO3, None),
        lambda: harness.score(MULTIZENO3, 7),
        lambda: harness.score(MULTIZENO3, [object()]),
        lambda: harness.score(MULTIZENO3, np.array([[8, np.nan]])),
        lambda: harness.score(MULTIZENO3, [(8, 120)], columns=7),
        lambda: harness.make_plan(MULTIZENO3, 7),
        lambda: harness.make_plan(MULTIZENO3, [(0, 0, 99)]),
        lambda: harness.make_plan(MULTIZENO3, [(0, "Paris", 1)]),
        lambda: harness.pymoo_problem(MULTIZENO3).plan([1, 2]),
        lambda: harness.solve(MULTIZENO3).plan((9, 9)),
        lambda: harness.solve(MULTIZENO3).plan(None),
        lambda: harness.run_suite(7),
        lambda: harness.run_suite("smoke", out=7),
        lambda: harness.run_suite("smoke", planners=[7]),
        lambda: harness.read_results(None),
        lambda: harness.check("smoke", None),
    ],
)
def test_a_wrong_argument_is_an_input_error(call):
    with pytest.raises(harness.InputError):
        call()
