"""Tuning: the choice of a setting, the file that is written, and the advice of the quick check."""

import random
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest

import harness
from harness.adapters.planner import read_planner
from harness.problem.strategies import SINGLE, Setting
from harness.suites.shipped import shipped
from harness.suites.suite import read_suite
from harness.tuning.racing import corrected_p_value, race
from harness.tuning.workbench import InstanceAndSeed
from tests.helpers import ROOT, STATED, require, scripted, tiny_suite, write

FAMILY = {"name": "f", "passengers": 3, "planes": 2, "costs": [30, 20, 10], "from_start": [2, 4, 6]}


def raced(means, seed):
    """Race made-up settings whose scores have these means, on instances of varied difficulty."""
    settings = {Setting(str(mean), SINGLE, False): mean for mean in means}

    def row(setting, block):
        noise = random.Random(f"{seed} {setting} {block}").gauss(0, 0.05)
        score = settings[setting] * random.Random(block.instance).uniform(0.5, 1) + noise
        run = SimpleNamespace(name=block.instance, seed=block.seed)
        record = SimpleNamespace(invalid=[], failed_calls=0)
        return SimpleNamespace(run=run, record=record, score=score, is_solved=True)

    def run(alive, blocks):
        return {setting: [row(setting, block) for block in blocks] for setting in alive}

    runs = race([*settings], [InstanceAndSeed(str(at), 1) for at in range(36)], 88, run)
    return {settings[setting]: len(rows) for setting, rows in runs.items()}


@pytest.mark.parametrize("seed", range(20))
def test_a_race_finds_the_best_within_its_budget(seed):
    counts = raced([0.1, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7], seed)
    assert next(iter(counts)) == 0.7
    assert sum(counts.values()) <= 88 and counts[0.1] == 2 < counts[0.7]


def test_the_training_suite_shares_no_instance_with_another():
    prints = {
        name: {case.instance.fingerprint for case in read_suite(name).cases}
        for name in shipped("suite")
    }
    training = prints.pop("tuning")
    assert len(training) == 12 and training.isdisjoint(set().union(*prints.values()))


def test_an_engine_that_needs_another_model_and_whole_numbers():
    require("fast-downward-optimal")
    bare = write("bare.yaml", {"engine": "fast-downward-opt", "display_name": "007"})
    suite = {"limits": {"time": 6}, "families": [FAMILY | {"passengers": 2}]}
    table = harness.tune(bare, "tuned.yaml", suite=suite)
    tuned = read_planner(Path("tuned.yaml"))
    assert (tuned.encoding.model.name, tuned.encoding.integers) == ("classical", True)
    assert (tuned.display_name, table.hv_ratio[0]) == ("007", 1)
    assert list(table[table.runs == 0].model) == ["temporal"]
    # It reads the numeric model until a call has a bound, so those settings go in the first round.
    assert set(table[table.model == "numeric"].runs) == {2}
    assert table[table.model == "numeric"].hv_ratio.max() < 1


def test_the_tuned_file_works_from_elsewhere_and_the_method_says_that_it_was_tuned(cli):
    body = "':durative-action' in Path('domain.pddl').read_text() or sys.exit('no time')\n"
    body += "os.execv(sys.executable, [sys.executable, SHUTTLE, 'problem.pddl', plan])"
    body = f"SHUTTLE = {str(ROOT / 'planners/example/shuttle.py')!r}\n{body}"
    planner = scripted("my planner/p", body, depends="*.py", separation=0.00001)
    before, words = planner.read_text(), ("tune", planner, "--suite", tiny_suite(time=1), "--out")
    result = cli(*words, "deep/er/tuned.yaml")
    assert "classical does not work; crashed: exit code 1" in result.out
    runs = sorted(Path("results/tuning-p/runs").rglob("run.json"))
    assert cli(*words, "deep/er/tuned.yaml").out == result.out
    assert sorted(Path("results/tuning-p/runs").rglob("run.json")) == runs
    tuned, original = read_planner(Path("deep/er/tuned.yaml")), read_planner(planner)
    assert tuned.encoding == original.encoding and tuned.depends[0].samefile(original.depends[0])
    assert "1/1" in cli("run", "suite.yaml", "--planner", tuned.path, "--out", "out").out
    cli("report", "out")
    assert "tuned on the suite suite for 1s" in Path("out/report/method.tex").read_text()
    for taken in planner, write("other.yaml", "mine"):
        cli(*words, taken, code=2)
    assert (planner.read_text(), Path("other.yaml").read_text()) == (before, "mine")


def test_when_nothing_works_each_model_has_its_cause(cli):
    body = "Path(__file__).with_name('licence').exists() or sys.exit('error: no licence')\n"
    words = "tune", scripted("p", body), "--out", "t.yaml"
    assert cli(*words, code=1).err.count("error: no licence") == 5
    assert not Path("t.yaml").exists()
    write("licence", "")
    assert "no licence" not in cli(*words, code=1).err
    assert "has no model or strategy" in cli("tune", "nsga2", "--out", "t.yaml", code=2).err


@pytest.mark.parametrize(
    ("engine", "works", "fails"),
    [("pyperplan", "strips", "classical"), ("tamer", "numeric", "temporal")],
)
def test_the_quick_check_suggests_only_what_it_has_seen_work(cli, engine, works, fails):
    require(engine)
    result = cli("planners", write("p.yaml", {**STATED, "engine": engine}), "--time", 2, code=1)
    assert f"`model: {works}," in result.out, result.out
    assert f"`model: {fails}," not in result.out


def test_an_unknown_engine_may_be_a_class(cli):
    result = cli("planners", write("p.yaml", {"engine": "tempest"}), code=2)
    assert "module:Class" in result.err


def test_every_shipped_planner_has_a_display_name_of_its_own():
    names = [read_planner(path).display_name for path in shipped("planner").values()]
    assert all(names) and len(set(names)) == len(names)


@pytest.mark.parametrize("settings", [2, 3, 5, 13])
@pytest.mark.parametrize("takes_a_seed", [False, True])
def test_equal_settings_are_rarely_called_different(settings, takes_a_seed):
    """Each setting suits some instances better than others, but all have the same mean."""
    blocks = [InstanceAndSeed(str(at), seed) for seed in (1, 2, 3) for at in range(12)]
    record, clear = SimpleNamespace(invalid=[], failed_calls=0), 0
    for draw in range(300):

        @cache
        def row(setting, block, draw=draw):
            score = random.Random(f"{draw} {setting} {block.instance}").gauss(0.5, 0.1)
            score += takes_a_seed * random.Random(f"{draw} {setting} {block}").gauss(0, 0.05)
            run = SimpleNamespace(name=block.instance, seed=block.seed)
            return SimpleNamespace(run=run, record=record, score=score, is_solved=True)

        def run(alive, blocks):
            return {setting: [row(setting, block) for block in blocks] for setting in alive}

        runs = race(range(settings), blocks, 88, run)
        clear += corrected_p_value(runs, [*runs][1]) < 0.05
    assert clear <= 0.06 * 300
