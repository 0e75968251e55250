import pytest

import harness
from harness.paper.solve import solve_by_paper
from harness.problem.front import is_covered
from tests.helpers import REFERENCE, pairs
from tests.random_instances import KINDS, random_document

TABLES = {3: (30, 15, 9, 5), 4: (350, 84, 19, 10), 5: (4410, 495, 33, 17), 6: (58212, 3003, 51, 26)}


@pytest.mark.parametrize("size", TABLES)
@pytest.mark.parametrize("method", ["classic", "no-duplicate"])
def test_the_papers_tables(cli, size, method):
    classic, no_duplicate, costs, points = TABLES[size]
    result = cli("solve", "-n", size, "-t", size, "-p", 2, "--method", method, "--json").json
    assert result["stats"]["iterations"] == (classic if method == "classic" else no_duplicate)
    assert (result["stats"]["distinct_costs"], len(result["front"])) == (costs, points)
    assert result["proved"] is False


@pytest.mark.parametrize(
    ("name", "lost"),
    [
        ("greedy-misses-a-point", (60, 260)),
        ("virtual-city-loses-the-front", (8, 15)),
        ("reduction-loses-the-front", (8, 8)),
    ],
)
def test_it_loses_the_points_that_it_is_known_to_lose(name, lost):
    instance = REFERENCE[name]["instance"]
    assert lost in harness.solve(instance).points
    assert lost not in harness.solve(instance, method="classic").points


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_its_points_are_real_plans_whatever_the_enumeration_and_the_pruning(kind, seed):
    instance = harness.load_instance(random_document(kind, seed, "risk" if seed == 3 else "cost"))
    true = harness.solve(instance).points
    front = solve_by_paper(instance, "classic", 1, pruning=False)
    assert all(is_covered(front.plan(at).point, true) for at in range(len(front.points)))
    assert solve_by_paper(instance, "no-duplicate", 1).points == front.points


def test_pruning_saves_schedules(cli):
    flags = (
        "solve",
        "-n",
        5,
        "-t",
        4,
        "-p",
        2,
        "-C",
        2,
        "-D",
        4,
        "-r",
        10,
        "--json",
        "--method",
        "classic",
    )
    pruned, whole = cli(*flags).json, cli(*flags, "--no-pruning").json
    assert pairs(pruned["front"]) == pairs(whole["front"])
    assert pruned["stats"]["schedules"] < whole["stats"]["schedules"]


def test_it_obeys_the_time(cli):
    result = cli(
        "solve", "-n", 12, "-t", 12, "-p", 2, "--method", "classic", "--time", 1, "--json"
    ).json
    assert result["stats"]["stopped"] == "time limit"
    assert result["front"]
