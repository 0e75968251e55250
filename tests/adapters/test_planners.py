"""The real planners, on every kind of instance."""

import shutil
from pathlib import Path

import pytest

import harness
from harness.adapters import installation
from tests.helpers import REFERENCE, STATED, require, scores_in, scripted, tiny_suite, write

CASES = {
    name: REFERENCE[name]["instance"]
    for name in ("multizeno3-risk", "direct-flight", "virtual-city-loses-the-front")
}
CASES["decimals"] = {
    "passengers": 3,
    "planes": 2,
    "costs": [1.25, 0.5],
    "from_start": [0.001, 0.0035],
}


def suite_of(cases):
    paths = [str(write(f"{name}.json", case)) for name, case in cases.items()]
    return write("suite.yaml", {"families": [{"name": "kinds", "files": paths}]})


@pytest.mark.parametrize(
    "planner",
    [
        "lpg-deadline",
        "lpg-weighted",
        "kairos",
        "fast-downward",
        "aries",
        "enhsp",
        "paper-greedy",
        "nsga2",
    ],
)
def test_a_shipped_planner_solves_every_kind(planner):
    require(planner)
    results = harness.run_suite(
        suite_of(CASES), planners=[planner], time=8 if planner == "enhsp" else 4, jobs=2
    )
    assert list(results.status) == ["solved"] * len(CASES), list(results.reason)
    assert results.invalid_plans.sum() == 0
    for row in results[results.ended == "crashed"].itertuples():
        # LPG's own fault, which it shows where a route is free.
        assert (planner[:3], row.instance, row.reason[:8]) == ("lpg", "direct-flight", "signal 8")


@pytest.mark.parametrize(
    ("planner", "bound", "objective", "missing"),
    [
        ("lpg-deadline", "deadline", "risk", "conditional effects"),
        ("fast-downward", "budget", "cost", "numeric fluents"),
        ("fast-downward", "budget", "risk", None),  # its unsolvable task has no flight
        ("kairos", "deadline", "risk", None),
    ],
)
def test_a_task_is_solved_or_unsupported_but_never_crashes(planner, bound, objective, missing):
    require(planner)
    family = {"name": "f", "passengers": 2, "planes": 1, "costs": [7, 3], "from_start": [1, 3]}
    suite = {"tasks": {"bound": bound, "count": 2}, "families": [family | {"objective": objective}]}
    results = harness.run_suite(write("suite.yaml", suite), planners=[planner], time=4)
    assert results.failed_calls.sum() == 0
    if missing:
        assert set(results.status) == {"unsupported"} and missing in results.reason[0]
    else:
        assert list(results.status).count("solved") == 2


def test_a_sweep_that_the_planner_cannot_take_says_why_it_ended(cli):
    require("fast-downward")
    keys = {"engine": "fast-downward", "model": "sequential", "strategy": "budget"}
    said = cli("run", tiny_suite(planners=[write("p.yaml", keys | {"integers": True})])).err
    assert "1 run ended early" in said and "use the classical model" in said


def test_the_budget_and_single_strategies_and_an_engine_class():
    require("lpg-deadline"), require("fast-downward")
    write(
        "mine.py",
        """
        from up_fast_downward import FastDownwardOptimalPDDLPlanner

        class Mine(FastDownwardOptimalPDDLPlanner):
            def __init__(self, seed):
                assert seed == 1
                super().__init__()
        """,
    )
    planners = [
        write("budget.yaml", {**STATED, "engine": "lpg", "strategy": "budget"}),
        write(
            "own.yaml",
            {
                **STATED,
                "engine": "mine.py:Mine",
                "model": "sequential",
                "parameters": {"seed": "{seed}"},
            },
        ),
        write("not-temporal.yaml", {**STATED, "engine": "fast-downward"}),
    ]
    results = harness.run_suite(tiny_suite(planners=planners, time=5))
    assert list(results.status) == ["solved", "solved", "unsupported"]
    assert list(results.calls > 1) == [True, False, False]


def test_a_flight_of_no_duration_is_unsupported_with_the_reason():
    results = harness.run_suite(
        suite_of({"zero": CASES["decimals"] | {"from_start": [0, 1]}}),
        planners=["example", "paper-greedy"],
    )
    assert list(results.status) == ["unsupported", "solved"]
    assert "duration 0" in results.reason[0]


def test_the_papers_pipeline_on_airports(cli):
    cli(
        "run",
        "openflights",
        "--planner",
        "paper-openflights",
        "--instance",
        "*eleven-p3",
        "--time",
        2,
    )
    (row,) = scores_in("results/openflights")
    assert (row["status"], row["domain_specific"], row["true_points"]) == ("solved", "true", "70")


def test_the_memory_limit_holds_for_a_jvm():
    if not shutil.which("javac"):
        pytest.skip("there is no JDK")
    source = "class Eat { public static void main(String[] words) throws Exception {"
    source += "var all = new byte[600][1 << 20]; Thread.sleep(99999); System.exit(all.length); } }"
    planner = write(
        "jvm.yaml", {**STATED, "command": ["java", "-Xmx2g", write("Eat.java", source).name]}
    )
    results = harness.run_suite(tiny_suite(planners=[planner], time=60, memory="300MB"))
    assert list(results.status) == ["out-of-memory"]


def test_a_shipped_planner_that_is_missing_is_skipped_unless_asked_for(cli, monkeypatch):
    monkeypatch.setitem(installation.PACKAGES, "lpg", "absent-package")
    suite = tiny_suite(planners=["lpg-deadline", "paper-greedy"])
    assert "skipping lpg-deadline: absent-package is not installed" in cli("run", suite).err
    assert [row["planner"] for row in scores_in("results/suite")] == ["paper-greedy"]
    cli("run", suite, "--planner", "lpg-deadline", code=2)
    cli("check", suite, "--planner", "lpg-deadline", "--min-hv-ratio", 0, code=2)
    assert "pip install absent-package" in cli("planners").out


def test_trying_a_planner(cli):
    assert "works: 3 valid plans" in cli("planners", "example").out
    result = cli("planners", scripted("broken", "sys.exit('no licence file')"), code=1)
    assert "exit code 1" in result.out and "no licence file" in result.out
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("command: [x, {plan}]", "put quotes round a placeholder"),
        ("command: [x, '{plans}']", "did you mean 'plan'"),
        ("command: [x]\nengine: lpg", "exactly one of"),
        ("engine: lpg\nstrategy: dedline", "did you mean 'deadline'"),
        ("engine: lpg\nmodel: sequential\nstrategy: deadline", "no makespan to bound"),
        ("engine: no-such-engine", "not an installed planner"),
        ("engine: absent.py:Class", "cannot load"),
    ],
)
def test_a_wrong_planner_file(cli, text, message):
    result = cli("planners", write("p.yaml", text), code=2)
    assert "p.yaml" in result.err and message in result.err
