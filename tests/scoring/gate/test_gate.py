import shlex
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import harness
from harness.formats.plans.plan_writer import format_plan
from harness.problem.front import Front
from harness.problem.plan import Point
from harness.scoring.gate.baseline import read_baseline, write_baseline
from harness.store.directory import Store
from tests.helpers import MULTIZENO3, scripted, tiny_suite, write

BASELINE = "--baseline", "baseline.yaml"
# What it writes lies in files that the harness does not know of, so only a fresh run sees a change.
BODY = """
    plans = Path(__file__).with_name("plans")
    own = plans.with_name(f"plans{seed}")
    plan.write_text((own if own.exists() else plans).read_text())
"""


def will_write(points, seed=""):
    front = harness.solve(MULTIZENO3)
    write(f"plans{seed}", "\n".join(format_plan(front.plan(at)) for at in points))


@pytest.fixture
def check(cli):
    words = "check", tiny_suite(seeds=3), "--planner", scripted("mine", BODY)
    return lambda *flags, code=0: cli(*words, *flags, code=code)


def test_a_regression_is_explained_in_every_format(check, cli, monkeypatch):
    will_write(range(5))
    check(*BASELINE, "--update")
    will_write([0, 4])
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "job.md")
    result = check(*BASELINE, "--junit", "gate.xml", code=1)
    failure = ElementTree.parse("gate.xml").find(".//testcase[@name='tiny-n3-t3-p2']/failure")
    for text in result.out, failure.text, Path("job.md").read_text():
        assert "fell by 0.641" in text
        assert "true points lost: (12, 100), (16, 80), (20, 60)" in text
    command = shlex.split(result.out.partition("repeat with: ")[2].splitlines()[0])
    assert "0.359" in cli(*command[1:]).out
    check(*BASELINE, "--tolerance", 0.7)


def test_one_poor_seed_is_noise_but_an_invalid_plan_is_not(check):
    will_write(range(4))
    check(*BASELINE, "--update")
    written = Path("baseline.yaml").read_bytes()
    will_write(range(5)), will_write([0], seed=2)
    result = check(*BASELINE)
    assert "improved" in result.out
    will_write([], seed=2)
    result = check(*BASELINE)
    assert "2 of 3 runs have a plan, against 3 of 3" in result.out
    write("plans2", Path("plans").read_text() + "\n(fly plane1 city0 city4 person1)\n")
    result = check(*BASELINE, "--update", code=1)
    assert "seed 2 wrote an invalid plan" in result.out
    assert Path("baseline.yaml").read_bytes() == written


def test_thresholds_from_pytest():
    suite, planner = tiny_suite(), scripted("mine", BODY)
    will_write(range(4))
    assert "PASSED" in harness.check(suite, planner, min_hv_ratio=0.9)
    with pytest.raises(AssertionError, match=r"(?s)below 0\.99.*lacks \(24, 40\)"):
        harness.check(suite, planner, min_hv_ratio=0.99, whole_front=True)
    will_write([])
    with pytest.raises(AssertionError, match="no run found a valid plan"):
        harness.check(suite, planner, min_hv_ratio=0)


def test_a_baseline_for_something_else_is_a_usage_error(cli):
    suite = tiny_suite(planners=["paper-greedy"], passengers=[2, 3])
    cli("check", suite, *BASELINE, code=2)
    cli("check", suite, code=2)
    cli("check", suite, *BASELINE, "--update")
    cli("check", suite, *BASELINE, "--shard", "2/2")
    assert "other limits" in cli("check", suite, *BASELINE, "--time", 3, code=2).err
    for old, new in ("30", "31"), ("[2, 3]", "3"), ("[2, 3]", "[2, 3, 4]"):
        result = cli(
            "check", write("other.yaml", suite.read_text().replace(old, new)), *BASELINE, code=2
        )
        assert "baseline for another check" in result.err


def test_an_unsolved_seed_in_the_baseline_excuses_no_loss_of_quality(check):
    will_write(range(5)), will_write([], seed=3)
    check(*BASELINE, "--update")
    will_write([0, 4])
    result = check(*BASELINE, code=1)
    assert "the mean hv_ratio fell by 0.427; 0.240 is allowed" in result.out


def test_a_baseline_of_an_open_front_is_scored_again(check, monkeypatch, tmp_path):
    monkeypatch.setenv("MULTIZENO_CACHE", str(tmp_path / "cache"))
    will_write([0, 4])
    with monkeypatch.context() as patch:
        poor = Front((Point(12, 120), Point(36, 40)), False, (Point(1, 1),))
        patch.setattr("harness.experiments.fronts.solve_exactly", lambda *_, **__: poor)
        assert "1.000" in check(*BASELINE, "--update", "--allow-unproved", "--out", "then").out
    result = check(*BASELINE)
    assert "0.359 (baseline 0.359)" in result.out


def test_a_check_that_cannot_be_made_leaves_no_earlier_verdict(cli):
    junit = write("gate.xml", "<testsuites/>")
    cli("check", "smoke", "--planner", "./gone.yaml", "--whole-front", "--junit", junit, code=2)
    assert not junit.exists()


def four_copies():
    family = {"passengers": 3, "planes": 2, "costs": [30, 20, 10], "from_start": [2, 4, 6]}
    families = [family | {"name": f"copy{number}"} for number in range(4)]
    suite = write("four.yaml", {"seeds": 3, "families": families})
    return "check", suite, "--planner", scripted("mine", BODY), *BASELINE


def test_drops_that_each_instance_allows_can_fail_the_whole_suite(cli):
    """Each instance falls only to its baseline's worst seed, but all of them fall."""
    words = four_copies()
    will_write(range(5)), will_write([0, 4], seed=3)
    cli(*words, "--update")
    will_write([0, 4])
    result = cli(*words, code=1)
    assert result.out.count("ok    copy") == 4
    assert "FAIL  whole suite" in result.out
    assert "the mean hv_ratio fell by 0.427; 0.240 is allowed" in result.out
    cli(*words, "--shard", "2/2", code=1)
    cli(*words, "--tolerance", 0.43)


def test_bad_luck_is_cleared_by_fresh_seeds_and_still_shown(check, cli):
    will_write(range(5))
    check(*BASELINE, "--update")
    for seed in 1, 2, 3:
        will_write([0], seed)
    result = check(*BASELINE, "--junit", "gate.xml", "--markdown", "gate.md")
    assert "running 1 instance again with fresh seeds (3 runs)" in result.err
    for text in result.out, Path("gate.xml").read_text(), Path("gate.md").read_text():
        assert "run again with the seeds 4, 5, 6" in text
        assert "WARN" not in text
    write("plans5", "(fly plane1 city0 city4 person1)\n")
    result = check(*BASELINE, code=1)
    assert "seed 5 wrote an invalid plan" in result.out
    command = shlex.split(result.out.partition("show its calls with: ")[2].splitlines()[0])
    assert "mine on tiny-n3-t3-p2, seed 5" in cli(*command[1:]).out
    cli(*command[1:], "--export", 1, "--out", "call")
    assert Path("call/run.sh").exists()


def test_an_update_of_a_part_keeps_the_other_instances(cli):
    words = four_copies()
    will_write(range(5))
    cli(*words, "--update")
    will_write([0, 4])
    result = cli(*words, "--update", "--family", "copy[12]", "--instance", "*2-n3*")
    assert "ok    copy2-n3-t3-p2: hv_ratio 0.359 (baseline 1.000)" in result.out
    assert "the new baseline is WORSE than the old one" in result.out
    entries = read_baseline(Path("baseline.yaml")).instances.values()
    assert [entry.scores[0] for entry in entries] == [1, 1, 0.358974, 1]
    written = Path("baseline.yaml").read_bytes()
    for flags in ("--seeds", 2), ("--time", 7):
        result = cli(*words, "--update", "--family", "copy1", *flags, code=2)
        assert "or update the whole suite" in result.err
    assert Path("baseline.yaml").read_bytes() == written
    cli(*words, "--family", "copy2")


def test_poor_plans_in_place_of_none_are_an_improvement(check):
    will_write([]), will_write(range(5), seed=1)
    check(*BASELINE, "--update")
    will_write([0])
    result = check(*BASELINE, "--tolerance", 0)
    assert "improved: 3 of 3 runs have a plan" in result.out


def test_a_lost_instance_fails_and_one_seed_gets_a_note(cli):
    planner = scripted(
        "mine", "'person3' in Path('problem.pddl').read_text() and " + "plan.write_text(GOOD)"
    )
    suite = tiny_suite(planners=[planner], passengers=[2, 3], seeds=1)
    cli("check", suite, "--planner", "paper-greedy", *BASELINE, "--update")
    result = cli("check", suite, *BASELINE, "--tolerance", 0.9, code=1)
    assert (result.code, result.out.count("lost coverage: 0 of 1")) == (1, 1)
    assert "With one seed, the baseline does not show" in result.out


CRASHING = """
    import os
    plan.write_text(GOOD)
    once = Path(__file__).with_name("has-crashed")
    if str(seed) in os.environ.get("CRASHES", "") and not once.exists():
        if "once" in os.environ["CRASHES"]:
            once.touch()
        os.abort()
"""


def test_a_new_crash_fails_if_it_comes_back(cli, monkeypatch):
    words = "check", tiny_suite(seeds=3), "--planner", scripted("mine", CRASHING), *BASELINE
    cli(*words, "--update")
    monkeypatch.setenv("CRASHES", "2 once")
    assert "1 run had a new crash" in cli(*words).err
    Path("has-crashed").unlink()
    monkeypatch.setenv("CRASHES", "2")
    assert "seed 2 crashed, and did so again" in cli(*words, code=1).out
    cli(*words, "--update")
    assert read_baseline(Path("baseline.yaml")).of("tiny-n3-t3-p2").failed_calls == 1
    cli(*words)
    monkeypatch.setenv("CRASHES", "1 2 3")
    assert "every run crashed" in cli(*words, "--update", code=1).out


def test_two_builds_need_no_baseline(cli):
    will_write(range(5))
    suite, good, poor = (
        tiny_suite(),
        scripted("good", BODY),
        scripted("poor", "plan.write_text(GOOD)"),
    )
    assert "PASSED: good" in harness.check(suite, good, against=good)
    cli("check", suite, "--planner", good, "--against", poor)
    result = cli("check", suite, "--planner", poor, "--against", good, code=1)
    assert "(baseline 1.000)" in result.out
    broken = scripted("broken", "raise ValueError")
    assert "older build" in cli("check", suite, "--planner", good, "--against", broken, code=2).err


@pytest.mark.parametrize(("speed", "seconds"), [(50, 4), (101, 2), (400, 0.5)])
def test_the_baseline_gives_the_limits_and_the_work(cli, monkeypatch, speed, seconds):
    suite = write(
        "plain.yaml",
        {
            "families": [
                {"name": "a", "passengers": 3, "planes": 2, "costs": [3, 1], "from_start": [2, 4]}
            ]
        },
    )
    words = "check", suite, "--planner", "paper-greedy", *BASELINE, "--out", "out"
    cli(*words, "--update", "--time", 2)
    baseline = read_baseline(Path("baseline.yaml"))
    assert baseline.seeds == (1, 2, 3)
    write_baseline(Path("baseline.yaml"), replace(baseline, speed=100))
    monkeypatch.setattr("harness.checking.speed_under_load", lambda jobs: speed)
    cli(*words)
    assert Store("out").experiment().limits.time == seconds
