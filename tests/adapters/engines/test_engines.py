"""What the engines' own documentation promises, and the versions that make runs stale."""

import sys
from pathlib import Path

import pytest

import harness
from harness.adapters import installation
from harness.adapters.planner import read_planner
from harness.suites.shipped import locate
from tests.helpers import STATED, require, shuttle, tiny_suite, write

DOWNWARD = {**STATED, "engine": "fast-downward", "model": "sequential", "integers": True}


def run(planner, costs=(30, 20, 10), time=20, **family):
    family = {"name": "f", "passengers": 3, "planes": 2, "from_start": [2, 4, 6]} | family
    suite = write("suite.yaml", {"families": [family | {"costs": list(costs)}]})
    (row,) = harness.run_suite(
        suite, planners=[write("p.yaml", planner)], time=time, out="o"
    ).itertuples()
    return row, Path("o", row.run, "log.txt").read_text()


def test_fast_downwards_own_parameters_are_used(cli):
    require("fast-downward")
    row, log = run(DOWNWARD | {"parameters": {"fast_downward_search_config": "astar(blind())"}})
    assert row.status == "solved"
    assert "blind" in log
    assert "landmark" not in log
    row, _ = run(DOWNWARD | {"parameters": {"fast_downward_alias": "no-such-alias"}})
    assert row.status == "crashed"
    assert "no-such-alias" in row.reason
    both = {"fast_downward_alias": "lama", "fast_downward_anytime_alias": "lama"}
    result = cli("planners", write("p.yaml", DOWNWARD | {"parameters": both}), code=2)
    assert "one would be ignored" in result.err


def test_costs_beyond_fast_downwards_integers():
    require("fast-downward")
    optimal = DOWNWARD | {"engine": "fast-downward-opt"}
    row, _ = run(optimal, [3e9, 2e9, 1e9])
    assert row.valid_plans == 1
    assert '"cost": 4000000000' in Path("o", row.run, "plans.json").read_text()
    row, _ = run(optimal, [3.141592654, 2, 1])
    assert row.status == "unsupported"
    assert "overflow" in row.reason


def test_lpgs_parameters(cli):
    require("lpg-deadline")
    result = cli(
        "planners",
        write("p.yaml", {**STATED, "engine": "lpg", "parameters": {"nosie": 0.2}}),
        code=2,
    )
    assert "no option 'nosie'; did you mean 'noise'" in result.err
    for mode in "speed", "quality":
        row, log = run({**STATED, "engine": "lpg", "parameters": {mode: True}}, time=3)
        assert "Solution found" in log
        assert "mutually exclusive" not in log
        written = "".join(path.read_text() for path in Path("o", row.run, "plans").iterdir())
        assert f" -{mode} " in written  # LPG repeats its command line there
        # With -quality, LPG itself sometimes writes a plan file with no steps.
        is_empty = mode == "quality" and "(fly" not in written.lower()
        assert row.status == ("no-plan" if is_empty else "solved")
    clash = write("p.yaml", {**STATED, "engine": "lpg", "parameters": {"n": 2, "speed": True}})
    assert "only one of n and speed" in cli("planners", clash, code=2).err


def test_a_plan_that_an_engine_has_not_handed_over_is_kept():
    script = (
        f"import sys, time; open(sys.argv[1] + '.1', 'w').write({shuttle(1)!r}); time.sleep(99)"
    )
    write(
        "slow.py",
        f"""
        from unified_planning.engines import PDDLPlanner
        from unified_planning.model import ProblemKind

        class Slow(PDDLPlanner):
            name = "slow"
            supported_kind = staticmethod(ProblemKind)
            supports = staticmethod(lambda kind: True)
            _result_status = None
            def _get_cmd(self, domain, problem, plan):
                return [{sys.executable!r}, "-S", "-c", {script!r}, plan]
        """,
    )
    row, _ = run({**STATED, "engine": "slow.py:Slow", "model": "sequential"}, time=3)
    assert (row.status, row.ended, row.valid_plans) == ("solved", "time-limit", 1)


@pytest.mark.parametrize("changed", ["kairos-planner", "unified-planning", "MODEL", "STRATEGY"])
def test_all_that_decides_a_result_is_in_its_key(monkeypatch, changed):
    require("kairos")
    planner, version = read_planner(locate("planner", "kairos")), installation.package_version
    before = installation.inspect_planner(planner)
    if changed.isupper():
        monkeypatch.setattr(installation, f"{changed}_VERSION", "later")
    else:
        upgraded = {changed: "later"}
        monkeypatch.setattr(
            installation, "package_version", lambda n: upgraded.get(n) or version(n)
        )
    after = installation.inspect_planner(planner)
    assert after.key != before.key and "later" in after.method.values()


def shown(keys, **family):
    """The PDDL that a command is given, and the values of its placeholders."""
    script = 'echo "$@" >&2; cat domain.pddl problem.pddl >&2'
    return run(
        {**STATED, "command": ["sh", "-c", script, "-", "{objective}/{is_risk}/{soft_time}"]}
        | keys,
        **family,
    )[1]


def test_the_pddl_that_commands_get():
    text = shown(
        {"dialect": "zenosolver", "integers": True}, objective="risk", from_start=[0.25, 1, 2]
    )
    for part in "risk/1/18", ":action-costs", "(timeTerre city0 city1) 25)":
        assert part in text
    text = shown({"model": "sequential"}, objective="risk")
    assert "(:requirements :strips :typing :fluents :conditional-effects)" in text
    text = shown({"model": "strips"})
    assert "(:requirements :strips :typing)" in text and "cost)" not in text


def test_a_budget_has_room_for_rounding_and_none_for_a_dearer_plan():
    from fractions import Fraction

    from harness.pddl.model import build_problem, write_pddl
    from harness.pddl.request import Encoding, Request

    instance = harness.load_instance(
        {"passengers": 3, "planes": 1, "costs": [0.1], "from_start": [1]}
    )
    _, problem = write_pddl(
        build_problem(instance, Encoding(), Request(1, 0, budget=Fraction(1, 2)))
    )
    assert "(<= (spent) 0.55)" in problem


OUTSIDE = [
    "optic",
    "popf",
    "tfd",
    "metric-ff",
    "dae-yahsp",
    "symk",
    "tamer",
    "pyperplan",
    "kstar",
    "lapkt",
]


@pytest.mark.parametrize("name", OUTSIDE)
def test_the_fields_planners_where_they_are_installed(name):
    require(name)
    (row,) = harness.run_suite(tiny_suite(planners=[name], time=4)).itertuples()
    assert (row.status, row.invalid_plans, row.failed_calls) == ("solved", 0, 0)


def test_what_is_missing_is_named(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "'optic-clp' is not on the PATH" in cli("planners", "optic", code=2).err
    write("planner.img", "#!/usr/bin/env run-singularity\n").chmod(0o755)
    assert (
        "'run-singularity', which is not installed" in cli("planners", "ipc-apptainer", code=2).err
    )
