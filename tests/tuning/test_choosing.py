"""What a planner's file leaves out is found by trials, once."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest

import harness
from harness.adapters.planner import read_planner
from harness.problem.models import MODELS
from harness.problem.strategies import SINGLE, STRATEGIES, Setting
from harness.suites.suite import read_suite
from harness.tuning.choosing import _candidates, _preferred
from harness.tuning.probing import Probe, unlike
from tests.helpers import DATA, ROOT, require, scores_in, tiny_suite, write

SHUTTLE = ROOT / "planners/example/shuttle.py"


@pytest.fixture(autouse=True)
def own_choices(monkeypatch, tmp_path):
    monkeypatch.setattr("harness.tuning.choosing.cache_folder", lambda: tmp_path / "cache")


def picky(condition, **keys):
    """A planner that logs each problem's passengers, and fails unless its PDDL suits it."""
    script = f"""
        import re, runpy, sys
        text = open("domain.pddl").read() + open("problem.pddl").read()
        people = set(re.findall(r"person\\d+", text))
        print(len(people), file=open({str(Path.cwd() / "log")!r}, "a"))
        {condition} or sys.exit("error: not for me")
        sys.argv[1:] = "problem.pddl", "plan"
        runpy.run_path({str(SHUTTLE)!r}, run_name="__main__")
    """
    write("picky.py", script)
    return write("picky.yaml", {"command": "python3 -S picky.py"} | keys)


def setting(folder):
    (definition,) = json.loads(Path(folder, "experiment.json").read_text())["provenance"][
        "planners"
    ].values()
    return definition["model"], definition["strategy"], definition["integers"]


def test_the_choice_is_printed_and_every_later_command_uses_it(cli):
    suite = tiny_suite(planners=[picky("'durative' not in text and 'total-cost' in text")], seeds=2)
    said = cli("run", suite, "--shard", "1/2", "--out", "one").err
    assert "  model: sequential\n  strategy: single\n" in said
    calls = len(Path("log").read_text().split())
    cli("run", suite, "--shard", "2/2", "--out", "two")
    assert "sequential" in cli("merge", "one", "two", "--out", "whole").out
    Path("cache").rename("lost")
    assert "1 to do" in cli("run", suite, "--out", "one").err
    assert len(Path("log").read_text().split()) == calls + 2


def test_what_the_file_states_is_obeyed(cli):
    cli("run", tiny_suite(planners=[picky("True", strategy="weighted")], time=1), "--out", "out")
    assert setting("out")[1] == "weighted"
    Path("log").unlink()
    cli("run", tiny_suite(planners=[picky("True", model="temporal", strategy="single")]))
    assert Path("log").read_text() == "3\n"


def test_one_call_that_gives_a_whole_front_is_not_cut_into_a_sweep():
    harness.run_suite(tiny_suite(planners=[picky("True")]), out="out")
    assert setting("out") == ("temporal", "single", False)


def test_with_no_plan_in_any_trial_the_run_goes_on(cli):
    result = cli("run", tiny_suite(planners=[write("p.yaml", {"command": "true"})]), "--out", "out")
    assert "no trial gave a plan" in result.err and setting("out") == ("temporal", "single", False)


def test_a_changed_planner_is_tried_again(cli):
    words = "run", tiny_suite(planners=[picky("False")]), "--out", "out"
    cli(*words, code=1)
    picky("'durative' not in text")
    cli(*words)
    assert scores_in("out")[0]["status"] == "solved"


def test_a_planner_that_refuses_decimals_gets_whole_numbers():
    require("fast-downward")
    planner = write(
        "p.yaml", {"engine": "fast-downward", "model": "classical", "strategy": "single"}
    )
    family = {"name": "f", "passengers": 2, "planes": 1, "costs": [1.5, 0.5], "from_start": [1, 2]}
    runs = harness.run_suite({"families": [family]}, planners=[planner], out="out")
    assert runs.status[0] == "solved" and setting("out") == ("classical", "single", True)


def test_no_trial_is_on_an_instance_that_is_scored():
    cases = read_suite("tuning").cases
    scored = {case.instance.fingerprint for case in cases}
    assert scored.isdisjoint(unlike(case.instance, cases).fingerprint for case in cases)


@pytest.mark.parametrize(
    ("shipped", "keys", "is_tried"),
    [
        ("enhsp", {"engine": "enhsp-any"}, False),
        ("kairos", {"engine": "kairos"}, True),
        ("example", {"command": "true"}, True),
    ],
)
def test_a_whole_front_is_asked_only_of_a_planner_that_sees_both_objectives(
    shipped, keys, is_tried
):
    require(shipped)
    probes = [Probe(Setting(MODELS["numeric"], SINGLE, False), None)]
    settings = _candidates(read_planner(write("p.yaml", keys)), probes, has_tasks=False)
    assert ("numeric-front" in map(str, settings)) == is_tried
    assert "numeric-deadline" in map(str, settings)


@pytest.mark.parametrize(("numeric", "chosen"), [(0.49, "numeric"), (0.4, "classical")])
def test_the_classical_model_must_clearly_beat_the_numeric_one(numeric, chosen):
    run, sweep = SimpleNamespace(name="instance", seed=1), STRATEGIES["deadline"]
    runs = {
        Setting(MODELS[model], sweep, False): [SimpleNamespace(run=run, score=mean)]
        for model, mean in {"classical": 0.5, "numeric": numeric}.items()
    }
    assert _preferred(runs).model.name == chosen


def test_one_line_is_enough_for_fast_downward():
    require("fast-downward")
    planner = write("p.yaml", {"engine": "fast-downward"})
    harness.run_suite(DATA / "cases/suite.yaml", planners=[planner], out="out", time=1)
    assert setting("out") == ("classical", "deadline", True)
