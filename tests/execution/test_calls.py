"""Every call is recorded, and can be repeated by hand."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import harness
from tests.helpers import DATA, STATED, require, scripted, tiny_suite, write

NAME = "tiny-n3-t3-p2"


def calls(cli, planner, *flags, source="out", code=0):
    return cli("calls", source, "--planner", planner, "--instance", NAME, *flags, code=code)


def test_each_call_is_recorded_in_a_directory_and_in_its_pack(cli):
    body = "sys.exit(7) if 'in-time' in Path('problem.pddl').read_text() else plan.write_text(GOOD)"
    suite = tiny_suite(planners=[scripted("p", body, strategy="deadline")], seeds=[5, 6])
    runs = harness.run_suite(suite, out="out")
    frame = harness.read_calls("out")
    assert list(frame.groupby("seed").size()) == list(runs.calls)
    first, second = frame.head(2).itertuples()
    assert (first.request, first.call_seed, first.exit_code) == ("minimise cost", 5, 0)
    assert (first.ended, first.points) == ("finished", [(12, 120)])
    assert (second.ended, second.exit_code, second.points) == ("crashed", 7, [])
    assert 0 < first.time_used <= second.started < runs.wall_time[0]
    table = calls(cli, "p", "--seed", 6).out
    assert "(12, 120)" in table and "exit code 7" in table and "seed 5" not in table
    cli("pack", "out", "--out", "p.zip")
    assert harness.read_calls("p.zip").equals(frame)
    assert calls(cli, "p", "--seed", 6, source="p.zip").out == table
    for flags in ("--seed", 1), ("--export", 1), ("--export", 999, "--out", "x"):
        calls(cli, "p", *flags, code=2)


def test_older_results_say_that_they_have_no_calls(cli):
    words = "--planner", "example", "--instance", "linear-n3-t3-p2"
    old = shutil.copytree(DATA / "format-1/results", "old")
    assert "there is no record of its calls" in cli("calls", old, *words).out
    assert "no record" in cli("calls", old, *words, "--export", 1, "--out", "x", code=2).err
    with pytest.warns(UserWarning, match="4 runs have no record of calls"):
        assert harness.read_calls(old).empty


def test_the_points_lead_up_to_each_runs_score(cli):
    cli("run", "ipc-style", "--planner", "paper-greedy", "--instance", "*-n4-*", "--out", "out")
    with pytest.warns(UserWarning, match="reference results"):
        points = harness.read_points("out", reference=True)
        runs = harness.read_results("out", reference=True)
    keys = ["planner", "instance", "seed"]
    solved = runs[runs.points > 0].set_index(keys).hv_ratio.sort_index()
    assert list(points.groupby(keys).hv_ratio.last()) == pytest.approx(list(solved))
    assert (points.groupby(keys)[["seconds", "hv_ratio"]].diff().dropna() > -1e-9).all(axis=None)


@pytest.mark.parametrize(
    ("model", "strategy"),
    [("temporal", "deadline"), ("temporal", "weighted"), ("classical", "budget")],
)
def test_an_exported_call_has_the_bytes_and_the_arguments_that_the_planner_got(
    cli, model, strategy
):
    body = """
        plan.write_text(GOOD)
        seen = Path(sys.argv[0]).with_name("seen")
        text = Path("domain.pddl").read_text() + Path("problem.pddl").read_text()
        (seen / str(len(os.listdir(seen)) + 1)).write_text(f"{seed} {text}")
    """
    Path("it's here/seen").mkdir(parents=True)
    planner = scripted("it's here/p", body, model=model, strategy=strategy, separation=0.2)
    cli("run", tiny_suite(planners=[planner]), "--out", "out")
    count = len(harness.read_calls("out"))
    result = calls(cli, "p", "--export", count, "--out", "my call")
    assert (result.code, result.err) == (0, "")
    subprocess.run(["my call/run.sh"], check=True)
    seen = [Path(f"it's here/seen/{number}").read_text() for number in (count, count + 1)]
    assert seen[0] == seen[1]
    cli("score", "my call/problem.pddl", "my call/found_plan")


@pytest.mark.parametrize(
    "planner", ["lpg-deadline", "kairos", "fast-downward-optimal", "tamer", "paper-greedy"]
)
def test_a_real_planner_repeats_its_call_by_hand(cli, planner):
    require(planner)
    scaled = write(
        "lpg-deadline.yaml", {**STATED, "engine": "lpg", "strategy": "deadline", "separation": 1}
    )
    file = scaled if planner == "lpg-deadline" else planner
    cli("run", tiny_suite(planners=[file], time=4), "--out", "out")
    frame = harness.read_calls("out")
    call = frame[frame.points.map(bool)].iloc[:2].iloc[-1]
    result = calls(cli, planner, "--export", call.call, "--out", "call")
    assert result.code == 0
    assert ("no bytes to compare" in result.err) == (planner in ("tamer", "paper-greedy"))
    assert "differently" not in result.err
    subprocess.run(["call/run.sh"], check=False, capture_output=True)
    plans = [*Path("call").glob("found_plan*"), *Path("call").glob("plan.txt*")]
    problem = "call/instance.json" if planner == "paper-greedy" else "call/problem.pddl"
    score = harness.score(problem, plans)
    assert score.points and not score.invalid
    assert min(score.points).makespan <= 36  # in the instance's own units


def test_other_bytes_are_reported_and_a_users_file_is_kept(cli):
    cli("run", tiny_suite(planners=["example"]), "--out", "out")
    (file,) = Path("out").rglob("calls.json")
    document = json.loads(file.read_text())
    document["calls"][0]["pddl"] = "0" * 16
    write(file, document)
    assert "writes the PDDL differently" in calls(cli, "example", "--export", 1, "--out", "a").err
    mine = write("b/run.sh", "mine")
    calls(cli, "example", "--export", 1, "--out", "b", code=2)
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("bound", ["deadline", "budget"])
def test_a_temporal_problem_with_a_bound_is_read_without_its_folder(cli, bound):
    cli("generate", tiny_suite(tasks=(bound, 2)), "--out", "out")
    moved = shutil.copy(f"out/{NAME}/p02.pddl", "moved.pddl")
    text = Path(moved).read_text()
    assert ("in-time" if bound == "deadline" else "spent") in text
    assert harness.score(moved, f"out/{NAME}/plans/p02.plan").hit_ratio == 0.2


def test_a_built_in_planner_has_one_call():
    harness.run_suite(tiny_suite(planners=["paper-greedy"]), out="out")
    (call,) = harness.read_calls("out").itertuples()
    assert (len(call.points), call.time_given) == (5, 20)
