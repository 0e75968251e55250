"""With both objectives in the PDDL, its Pareto front is the true front."""

import sys
from pathlib import Path

import pytest

import harness
from tests import pareto_search
from tests.helpers import STATED, tiny_suite, write

ONE_PLANE = {"passengers": 2, "planes": 1, "costs": [3, 1], "from_start": [1, 2]}
# They are tiny, since the search is blind.
CASES = {
    "handover": {"passengers": 3, "planes": 2, "costs": [2], "from_start": [1]},
    "risk": ONE_PLANE | {"objective": "risk", "to_goal": [1, 1]},
    "asymmetric": ONE_PLANE | {"from_start": [1, 1], "to_goal": [1, 2]},
    "decimals": ONE_PLANE | {"costs": [0.3, 0.1], "from_start": [0.5, 1], "to_goal": [0.5, 0.5]},
    "names": {
        **{"passengers": 2, "planes": 2, "start": "s", "goal": "g", "costs": {"makespan": 2}},
        "flights": [["s", "makespan", 1], ["makespan", "g", 1], ["s", "g", 3]],
    },
}


def suite_of(document):
    write("case.json", document)
    return write("suite.yaml", {"families": [{"name": "f", "files": "case.json"}]})


def searcher(model, script=pareto_search.__file__, **keys):
    command = [sys.executable, script, "{domain}", "{problem}"]
    return write(
        "searcher.yaml", {**STATED, "command": command, "model": model, "strategy": "front"} | keys
    )


@pytest.mark.parametrize("model", ["classical", "numeric"])
@pytest.mark.parametrize("name", CASES)
def test_a_search_that_knows_only_the_pddl_finds_the_true_front(cli, model, name):
    flags = "--out", "out", "--model", model, "--strategy", "front"
    assert "no time" not in cli("generate", suite_of(CASES[name]), *flags).err
    files = [pareto_search.parse(f"out/case/{kind}.pddl") for kind in ("domain", "problem")]
    found, front = list(pareto_search.search(*files)), harness.solve(CASES[name])
    assert [values for values, _ in found] == list(front.points)
    for values, plan in found:
        file = write("plan", "".join(f"({' '.join(step)})\n" for step in plan))
        assert list(harness.score("out/case/problem.pddl", file).points) == [values]


@pytest.mark.parametrize("model", ["classical", "numeric", "temporal"])
@pytest.mark.parametrize("name", ["decimals", "risk"])
def test_generate_writes_what_the_planner_gets(cli, model, name):
    suite = suite_of(CASES[name])
    command = ["cp", "{domain}", "{problem}", str(Path.cwd())]
    cli("run", suite, "--planner", searcher(model, command=command))
    cli("generate", suite, "--out", "out", "--model", model, "--strategy", "front")
    for file in "domain.pddl", "problem.pddl":
        assert Path(file).read_text() == Path("out/case", file).read_text()
    second = "(total-time)" if model == "temporal" else "(makespan)"
    assert second in Path("problem.pddl").read_text().partition(":metric")[2]


def test_a_front_planner_gets_one_call_and_the_whole_score():
    (row,) = harness.run_suite(
        suite_of(CASES["asymmetric"]), planners=[searcher("numeric")]
    ).itertuples()
    assert (row.calls, row.hit_ratio, row.ceiling) == (1, 1, 1)


def test_tune_finds_the_strategy_of_a_planner_that_takes_no_other():
    planner = searcher("temporal", strategy="single")
    table = harness.tune(planner, "tuned.yaml", suite=suite_of(CASES["asymmetric"]), time=10)
    assert (table.strategy[0], table.hv_ratio[0]) == ("front", 1)


def test_pddl_without_time_is_pointed_out(cli):
    planner = write("p.yaml", {**STATED, "command": ["true"], "model": "classical"})
    assert "the PDDL has no time in it" in cli("planners", planner, "--time", 1, code=1).out
    assert "the PDDL has no time in it" in cli("run", tiny_suite(planners=[planner])).out
    assert "no time in it" in cli("generate", "smoke", "--out", "a", "--model", "numeric").err
    assert "no time in it" not in cli("generate", "smoke", "--out", "b").err
    refused = cli(
        "generate", "smoke", "--out", "c", "--model", "sequential", "--strategy", "front", code=2
    )
    assert "has no makespan" in refused.err
