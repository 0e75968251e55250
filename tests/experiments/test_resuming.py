import json
import random
import resource
import shutil
import signal
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import harness
from harness.experiments import fronts
from harness.problem.front import Front
from harness.problem.plan import Point
from harness.store.front_file import read_front, write_front
from tests.helpers import (
    MULTIZENO3,
    eventually,
    is_alive,
    require,
    scores_in,
    scripted,
    start_command,
    tiny_suite,
    write,
)

OUT = Path("results/suite")


def stored():
    return {
        path: (path.stat().st_mtime_ns, path.read_bytes())
        for path in OUT.glob("runs/*/*/*/run.json")
    }


def test_only_what_is_new_or_changed_is_run(cli):
    suite = tiny_suite(planners=["paper-greedy"], seeds=2)

    def new_runs(*flags):
        before = stored()
        cli("run", suite, *flags)
        assert before.items() <= stored().items()
        return len(stored()) - len(before), len(scores_in(OUT))

    assert new_runs() == (2, 2)
    assert new_runs() == (0, 2)
    assert new_runs("--seeds", 3) == (1, 3)
    assert new_runs("--planner", "paper-greedy", "--planner", "paper-openflights") == (2, 5)
    assert new_runs("--memory", "1GB") == (2, 2)
    write(suite, suite.read_text().replace("30", "31"))
    assert new_runs() == (2, 2)
    assert "also holds 7 runs" in cli("run", suite).err


def test_a_changed_executable_makes_its_runs_stale(cli):
    suite = tiny_suite(planners=[scripted("mine", "plan.write_text(GOOD)")])
    cli("run", suite)
    scripted("mine", "pass")
    cli("run", suite)
    assert ([row["status"] for row in scores_in(OUT)], len(stored())) == (["no-plan"], 2)


def test_a_planner_that_changes_during_an_experiment_stops_it(cli):
    planner = scripted("mine", "open(__file__, 'a').write('#'); plan.write_text(GOOD)")
    result = cli("run", tiny_suite(planners=[planner]), code=2)
    assert (result.code, stored()) == (2, {})
    assert "mine.py: changed while it was being run" in result.err


def test_crashed_runs_are_done_again_on_request(cli):
    body = "seed == 1 or Path(__file__).with_name('mended').stat(); plan.write_text(GOOD)"
    suite = tiny_suite(planners=[scripted("mine", body)], seeds=2)
    cli("run", suite)
    (OUT / "report/tables").mkdir()
    write("mended", "")
    assert "0 to do" in cli("run", suite).err
    assert "now out of date" in cli("run", suite, "--retry-crashed").err
    assert (scores_in(OUT)[1]["status"], len(list(OUT.glob("set-aside/*")))) == ("solved", 1)


def test_a_damaged_run_is_set_aside_and_done_again(cli):
    suite = tiny_suite(planners=["paper-greedy"])
    cli("run", suite)
    next(iter(stored())).write_text("")
    assert "is damaged" in cli("report", OUT, code=2).err
    cli("run", suite)
    assert (len(scores_in(OUT)), len(list(OUT.glob("set-aside/*/log.txt")))) == (1, 1)


def test_an_edited_front_is_never_used(cli):
    suite = tiny_suite(planners=["paper-greedy"])
    cli("run", suite)
    (front,) = OUT.glob("instances/*/front.json")
    front.write_text(front.read_text().replace('"cost": 100', '"cost": 110'))
    cli("report", OUT, code=2)
    cli("run", suite)
    assert '"cost": 100' in front.read_text()


def test_results_can_be_moved_and_scored_again_from_their_plans(cli):
    cli("run", tiny_suite(planners=["paper-greedy"]))
    moved = Path(shutil.move(OUT, "elsewhere"))
    provenance = json.loads((moved / "experiment.json").read_text())["provenance"]
    assert provenance["packages"]["pymoo"] and provenance["machine"]["cores"]
    for plan in moved.glob("runs/*/*/*/plans/*"):
        plan.write_text("(fly plane1 city0 city4 person1)")
    assert "judged otherwise" in cli("rescore", moved).err
    assert scores_in(moved)[0]["status"] == "invalid"
    assert len(list(moved.glob("runs/*/*/*/run-before-1.json"))) == 1


def test_shards_merge(cli):
    suite = tiny_suite(planners=["paper-greedy"], seeds=5)
    for part in 1, 2:
        assert "Incomplete" in cli("run", suite, "--shard", f"{part}/2", "--out", part).out
    assert [len(scores_in(part)) for part in "12"] == [3, 2]
    assert "Incomplete" not in cli("merge", 1, 2, "--out", OUT).out
    assert [row["seed"] for row in scores_in(OUT)] == list("12345")
    assert len(harness.read_results("1", "2")) == 5
    cli("run", suite, "--time", 3, "--out", 3)
    assert "differ in their limits" in cli("merge", 1, 3, "--out", 4, code=2).err


def test_shards_that_asked_a_planner_differently_do_not_merge(cli):
    for part, model in (1, "temporal"), (2, "numeric"):
        suite = tiny_suite(planners=[scripted("p", "print(GOOD)", model=model)], seeds=2)
        cli("run", suite, "--shard", f"{part}/2", "--out", part)
    assert "asked p with different settings" in cli("merge", 1, 2, "--out", OUT, code=2).err


def test_two_harnesses_on_one_directory():
    suite = tiny_suite(planners=["paper-greedy"], seeds=20)
    processes = [start_command("run", suite) for _ in range(2)]
    said = [process.communicate(timeout=120)[1] for process in processes]
    assert [process.returncode for process in processes] == [0, 0]
    assert sorted("20 to do" in text for text in said) == [False, True]
    assert len(stored()) == len(scores_in(OUT)) == 20


def test_killing_real_runs_at_random_moments_loses_nothing_and_leaves_nothing(
    cli, tmp_path, monkeypatch
):
    require("lpg-deadline")
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    suite, draw, finished = (
        tiny_suite(planners=["lpg-deadline"], seeds=24, time=0.7),
        random.Random(1),
        {},
    )
    for number in signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGKILL:
        process = start_command("run", suite, "--jobs", 2)
        parent = psutil.Process(process.pid)
        eventually(lambda parent=parent: len(parent.children(recursive=True)) > 2)
        time.sleep(draw.uniform(0, 1.5))
        family = parent.children(recursive=True)
        process.send_signal(number)
        _, err = process.communicate(timeout=60)
        assert process.returncode == (-9 if number == signal.SIGKILL else 128 + number)
        assert "Traceback" not in err
        assert eventually(lambda family=family: not any(map(is_alive, family)), 10)
        assert finished.items() <= stored().items()
        finished = stored()
    assert not list((tmp_path / "tmp").iterdir())
    cli("run", suite)
    assert finished.items() <= stored().items()
    assert len(stored()) == len(scores_in(OUT)) == 24
    assert "judged otherwise" not in cli("rescore", OUT).err


def test_a_dead_runner_is_an_error_and_its_planner_is_ended():
    process = start_command(
        "run", tiny_suite(planners=[scripted("sleeps", "time.sleep(300)")], time=300)
    )
    parent = psutil.Process(process.pid)
    runner, *others = eventually(
        lambda: len(found := parent.children(recursive=True)) == 3 and found
    )
    runner.kill()
    assert "a runner process died" in process.communicate(timeout=60)[1]
    assert process.returncode == 3
    assert eventually(lambda: not any(map(is_alive, others)), 10)


def test_a_write_that_fails_is_a_clear_error_and_no_result(cli):
    """A cap on the size of files stands in for a full disk, which only root could make."""
    suite = tiny_suite(planners=["example"], seeds=2)
    cli("run", suite, "--seeds", 1)
    before = stored()
    capped = start_command(
        "run", suite, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
    )
    err = capped.communicate(timeout=60)[1]
    assert (capped.returncode, stored()) == (2, before)
    assert "cannot be written" in err and "Traceback" not in err


@pytest.mark.parametrize("proved", [True, False])
def test_a_plan_that_beats_the_solvers_front(cli, monkeypatch, tmp_path, proved):
    monkeypatch.setenv("MULTIZENO_CACHE", str(tmp_path / "cache"))
    front = Front((Point(9, 120),), proved, () if proved else (Point(1, 1),))
    monkeypatch.setattr(fronts, "solve_exactly", lambda *_, **__: front)
    suite = tiny_suite(planners=["paper-greedy"])
    result = cli("run", suite, code=3 if proved else 0)
    assert "/plans/" in result.err
    if proved:
        assert not (OUT / "scores.csv").exists()
        return
    (row,) = scores_in(OUT)
    assert (row["proved"], row["improvements"], row["hv_ratio"]) == ("false", "5", "1.0")
    assert "not proved" in result.out
    cli("check", suite, "--min-hv-ratio", 0.5, code=2)
    assert "not proved" in cli("check", suite, "--min-hv-ratio", 0.5, "--allow-unproved").out
    cli("run", suite, "--planner", "paper-greedy", "--planner", "paper-openflights")
    cli("report", OUT)
    marked = [
        path
        for path in OUT.glob("report/**/*.*")
        if path.suffix not in (".pdf", ".bib") and path.stem != "instances"
    ]
    assert len(marked) > 15 and all("not proved" in path.read_text() for path in marked)


def test_an_unproved_front_is_tried_again_with_more_time_or_after_an_upgrade(
    cli, monkeypatch, tmp_path
):
    monkeypatch.setenv("MULTIZENO_CACHE", str(tmp_path / "cache"))
    unproved, tries = Front((Point(9, 120),), False, (Point(1, 1),)), []

    def give_up(instance, jobs, seconds, **_):
        tries.append(seconds)
        return unproved

    monkeypatch.setattr(fronts, "solve_exactly", give_up)
    suite = tiny_suite(planners=["paper-greedy"])
    for seconds in 5, 5, 4, 6:
        cli("run", suite, "--front-time", seconds)
    assert tries == [5, 6]
    (stored,) = OUT.rglob("front.json")
    of_release_1 = replace(unproved, stats={"solver": 1, "time_limit": 600})
    fingerprint = harness.load_instance(MULTIZENO3).fingerprint
    write_front(stored, of_release_1, fingerprint)
    assert read_front(stored, fingerprint).stats["time_limit"] == 600
    cli("run", suite, "--front-time", 6)
    assert tries == [5, 6, 6]


def test_fronts_are_cached_by_content(monkeypatch, tmp_path):
    monkeypatch.setenv("MULTIZENO_CACHE", str(tmp_path / "cache"))
    document = {"passengers": 2, "planes": 1, "costs": [2], "from_start": [1]}
    assert harness.score(document, [(6, 6)]).hit_ratio == 1
    assert harness.score(document | {"costs": [1]}, [(6, 6)]).hit_ratio == 0
    monkeypatch.setattr(fronts, "solve_exactly", None)
    assert harness.score(document | {"name": "renamed"}, [(6, 6)]).hit_ratio == 1


def test_no_name_escapes_the_results_directory(cli, tmp_path):
    suite = json.loads(tiny_suite(planners=["paper-greedy"]).read_text()) | {"name": "../../suite"}
    suite["families"][0]["name"] = "../../../../escaped"
    cli("run", write("suite.yaml", suite))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["results", "suite.yaml"]
    assert len(list(tmp_path.glob("results/*/runs/*/*/*/run.json"))) == 1
