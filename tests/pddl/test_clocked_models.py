"""The optimum of each sequential model with clocks is the true one, by real optimal planners."""

import os
from itertools import pairwise

import pytest

import harness
from tests.helpers import STATED, require, tiny_suite, write
from tests.random_instances import KINDS, random_document

# More for a thorough check by hand: MODEL_SEEDS=20 pytest tests/pddl/test_clocked_models.py
SEEDS = range(int(os.environ.get("MODEL_SEEDS", "1")))


def small_instances(kinds, seed):
    for kind in kinds:
        objective = "risk" if (seed + KINDS.index(kind)) % 3 == 2 else "cost"
        document = random_document(kind, seed, objective) | {"passengers": 3, "planes": 2}
        yield write(f"{kind}.json", document).name


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("planner", "bound", "kinds"),
    [
        ("fast-downward-optimal", "deadline", KINDS),
        ("fast-downward-optimal", "budget", KINDS[2:]),
        ("enhsp-optimal", "deadline", KINDS[2:]),
        ("enhsp-optimal", "budget", KINDS[3:]),
    ],
)
def test_each_optimum_is_on_the_solvers_front(planner, bound, kinds, seed):
    require(planner)
    family = {"name": "random", "files": list(small_instances(kinds, seed))}
    suite = write("suite.yaml", {"tasks": {"bound": bound, "count": 2}, "families": [family]})
    runs = harness.run_suite(suite, planners=[planner])
    solvable = runs[runs.optimum.notna()]
    assert list(solvable.value) == list(solvable.optimum), list(runs.reason)
    assert set(solvable.claim) == {"optimal"}
    assert set(runs[runs.optimum.isna()].claim) == {"unsolvable"}
    assert not runs.false_claim.any() and runs.invalid_plans.sum() == 0


def test_an_optimal_search_finds_the_whole_front_and_stops():
    require("fast-downward-optimal")
    (row,) = harness.run_suite(
        tiny_suite(planners=["fast-downward-optimal"], time=120)
    ).itertuples()
    assert (row.hit_ratio, row.ended, row.ceiling) == (1, "finished", 1)
    assert row.calls <= 2 * row.true_points


def test_cities_may_be_named_like_the_models_words():
    require("fast-downward-optimal")
    family = {"name": "f", "passengers": 2, "planes": 1, "start": "moment", "goal": "arrived"}
    family |= {"costs": {"time0": 1, "wait": 2, "nobody": 0}}
    way = ["moment", "time0", "wait", "nobody", "arrived"]
    family |= {"flights": [[one, other, 1] for one, other in pairwise(way)]}
    suite = write("suite.yaml", {"tasks": {"bound": "deadline", "count": 2}, "families": [family]})
    assert list(harness.run_suite(suite, planners=["fast-downward-optimal"]).quality)[1:] == [1]


def test_a_classical_model_that_is_too_large_is_unsupported():
    planner = write(
        "p.yaml", {**STATED, "command": ["true"], "model": "classical", "strategy": "deadline"}
    )
    family = {"name": "f", "cities": 12, "passengers": 18, "planes": 2, "costs": "n + 1 - i"}
    suite = write("suite.yaml", {"families": [family | {"from_start": "round(1000 * sqrt(i))"}]})
    (row,) = harness.run_suite(suite, planners=[planner]).itertuples()
    assert row.status == "unsupported"
    assert "classical model is too large" in row.reason
