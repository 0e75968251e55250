import re
from fractions import Fraction

import pytest

from harness import InputError, load_instance
from harness.formats.instances.zenosolver import Generator
from harness.suites.suite import read_suite
from tests.helpers import DATA, pairs, shared, write

PROBLEM = """\
(define (problem small) (:domain multi-zeno-travel)
(:objects plane1 person1 person2 city0 city1 city2)
(:init (= (total-cost) 0) (= (citythreat city0) 0) (= (citythreat city1) 3.5)
  (= (citythreat city2) 0)
  (= (timeTerre city0 city1) 2) (= (timeTerre city1 city0) 2)
  (= (timeTerre city1 city2) 4) (= (timeTerre city2 city1) 4)
  (at plane1 city0) (at person1 city0) (at person2 city0) (libre plane1))
(:goal (and (at person1 city2) (at person2 city2)))
(:metric (and (minimize (total-time)) (minimize (total-cost))))
; Pareto points : Makespan - Cost
; 18 10.5
"""


def test_untyped_objects_two_metrics_and_a_missing_parenthesis(cli):
    expected = {
        "passengers": 2,
        "planes": 1,
        "costs": [Fraction(7, 2)],
        "from_start": [2],
        "to_goal": [4],
    }
    assert load_instance(write("p.pddl", PROBLEM)) == load_instance(expected)
    assert load_instance(write("P.PDDL", PROBLEM.upper())) == load_instance(expected)
    cli("audit", "p.pddl")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("city1 city0) 2", "city1 city0) 3", "different durations"),
        ("(at person2 city0)", "(at person2 city1)", "several cities"),
        ("(at person2 city2)", "(at person2 city1)", "several cities"),
        ("(libre plane1)", "(fuel-level plane1 fl1)", "fuel-level"),
        ("(citythreat city2) 0", "(citythreat city2) 5", "free"),
        ("(problem small)", "(domain small)", "domain"),
    ],
)
def test_what_we_cannot_represent_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        load_instance(write("p.pddl", PROBLEM.replace(old, new)))


def test_every_published_problem_reads():
    paths = sorted(shared("published").glob("*.pddl"))
    assert len(paths) >= 8
    assert all(load_instance(path, objective="cost").passengers >= 3 for path in paths)


@pytest.mark.parametrize(
    ("flags", "columns"),
    [
        ({}, ([4, 3, 2, 1], [1, 2, 3, 4], None)),
        (
            {"function_c": 2, "function_d": 2, "factor": 100},
            ([200, 173, 141, 100], [100, 141, 173, 200], None),
        ),
        (
            {"function_c": 1, "function_d": 4, "factor": 10},
            ([160, 80, 40, 20], [0, 6, 10, 13], None),
        ),
        ({"function_c": 5}, ([4, 3, 2, 1], [0, 5, 5, 10], None)),
        (
            {"function_e": 2, "function_w": 4, "factor": 10},
            ([20, 17, 14, 10], [10, 20, 30, 40], [20, 40, 80, 160]),
        ),
    ],
)
def test_the_columns_that_a_build_of_zenosolver_makes(flags, columns):
    assert Generator(**flags).columns(4) == columns


def test_zenosolvers_command_line(cli):
    flags = "solve", "-t", 3, "-p", 2, "--json"
    built = cli(*flags, "-n", 2, "-j", 2, "-m", 1, "-x", 10, "-y", 1, "-G", "-P").json
    from_data = cli(*flags, "-d", write("data", "21 41\n31 21\n"), "-O", "out.pddl").json
    assert pairs(built["front"]) == pairs(from_data["front"])
    assert len(built["plans"]) == len(built["front"])
    assert load_instance("zeno2n3t2pMulti.pddl") == load_instance("out.pddl")
    assert load_instance("out.pddl").durations[1][2] == 21 + 41 + 100
    cli(*flags, "-n", 3, "-d", "data", code=2)


@pytest.mark.parametrize("name", ["planes-in-goal.pddl", "unused-city.pddl"])
def test_other_goals_and_unused_cities(cli, name):
    result = cli("solve", DATA / "cases" / name, "--json")
    assert pairs(result.json["front"]) == [(4, 8), (6, 6), (8, 4)]
    assert ("The front is the same" in result.err) == name.startswith("planes")


def test_a_goal_with_another_front_is_refused(cli):
    text = (DATA / "cases/planes-in-goal.pddl").read_text()
    result = cli("solve", write("back.pddl", text.replace("plane2 city3", "plane2 city0")), code=2)
    assert "the front is not the same" in result.err


def test_a_data_file_with_central_flights(cli):
    data = write("central.dat", "1 9\n9 1\n2 3\ncentral\n0 2\n2 0\n")
    assert pairs(cli("solve", data, "-t", 1, "-p", 1, "--json").json["front"]) == [(4, 5), (10, 2)]
    uneven = write("uneven.dat", "1 9\n9 1\n2 3\ncentral\n0 2\n3 0\n")
    assert "line 6" in cli("solve", uneven, "-t", 1, "-p", 1, code=2).err


def test_a_problem_with_no_metric_needs_an_objective_except_in_a_suite():
    text = (DATA / "cases/unused-city.pddl").read_text()
    path = write("p.pddl", re.sub(r"\(:metric.*", "", text))
    with pytest.raises(InputError, match="give --objective cost or --objective risk"):
        load_instance(path)
    assert load_instance(path, objective="risk").objective == "risk"
    (case,) = read_suite({"families": [{"name": "f", "files": "p.pddl"}]}).cases
    assert case.instance.objective == "cost"
