import json
import os
import signal
import sys
import time
from itertools import pairwise

import psutil
import pytest

import harness
from harness.problem.front import is_covered
from harness.solver.checkpoint import Checkpoint
from harness.solver.general import GeneralMethod
from harness.solver.solve import solve_exactly
from harness.support import parallel
from tests.endless_solver import endless_passes
from tests.helpers import MULTIZENO3, REFERENCE, ROOT, eventually, is_alive, start_command

OPEN = [ROOT / "suites/instances/atl-pek-fifty.yaml", "--planes", 5]


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("MULTIZENO_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def endless(monkeypatch):
    monkeypatch.setattr(GeneralMethod, "passes", endless_passes)


@pytest.mark.parametrize("name", ["many-planes-2", "waiting-4", "useful-shortcuts-4", "risk-1"])
def test_any_number_of_jobs_gives_the_same_front(name, monkeypatch):
    monkeypatch.setattr(parallel, "ALONE_SECONDS", 0)
    front = harness.solve(REFERENCE[name]["instance"], jobs=3)
    assert front.proved
    assert [list(front.plan(at).point) for at in range(len(front.points))] == REFERENCE[name][
        "front"
    ]


def test_an_easy_instance_starts_no_process(monkeypatch):
    monkeypatch.setattr(parallel, "ALONE_SECONDS", 60)  # even on a busy machine
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("a process was started"))
    assert harness.solve(MULTIZENO3, jobs=4).proved


@pytest.mark.parametrize("objective", ["cost", "risk"])
def test_wherever_the_solver_stops_its_bounds_enclose_the_front(objective, monkeypatch):
    document = REFERENCE["useful-shortcuts-5"]["instance"]
    instance = harness.load_instance(
        document | {"passengers": 4, "planes": 2, "objective": objective}
    )
    true, checks, stopped = solve_exactly(instance, 1).points, 0, 0

    def check(clock):
        nonlocal checks
        if (checks := checks - 1) < 0:
            raise parallel.OutOfTimeError

    monkeypatch.setattr(parallel.Clock, "check", check)
    for allowed in (0, 1, 3, 10, 30, 100, 300, 1000):
        checks = allowed
        front = solve_exactly(instance, 1)
        stopped += not front.proved
        assert all(is_covered(front.plan(at).point, true) for at in range(len(front.points)))
        assert front.points == true if front.proved else not any(map(front.rules_out, true))
    assert stopped >= 3


def test_a_time_limit_gives_a_marked_front_and_a_bound(cli, endless):
    result = cli("solve", *OPEN, "--time", 0.5, "--json").json
    assert result["proved"] is False
    assert result["front"] and result["lower_bound"]
    assert "NOT PROVED (time limit)" in cli("solve", *OPEN, "--time", 0.1).out


@pytest.mark.parametrize("jobs", [1, 2])
def test_progress_is_told_while_one_deadline_takes_long(jobs, endless):
    told = []
    instance = harness.load_instance(OPEN[0], planes=5)
    solve_exactly(instance, jobs, 6, lambda *counts: told.append(counts))
    assert any(one == other for one, other in pairwise(told))


@pytest.fixture
def solving():
    command = [sys.executable, "-m", "tests.endless_solver"]
    process = start_command("solve", *OPEN, "--json", "--jobs", 2, command=command, cwd=ROOT)
    parent = psutil.Process(process.pid)
    try:
        # The last pass is the one that lasts, and with it its workers.
        yield process, eventually(lambda: [w for w in parent.children() if _only_waits(w)])
    finally:
        process.kill()
        process.communicate()


def _only_waits(worker):
    try:
        before = worker.cpu_times().user
        time.sleep(1)
        return is_alive(worker) and worker.cpu_times().user - before < 0.03
    except psutil.Error:
        return False


def test_ctrl_c_gives_the_best_front_so_far(solving):
    process, _ = solving
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=60)[0])
    assert (result["proved"], result["stats"]["stopped"]) == (False, "interrupted")
    assert len(result["front"]) > 40


def test_a_dead_worker_is_an_error_and_no_front(solving):
    process, workers = solving
    workers[0].kill()
    out, err = process.communicate(timeout=60)
    assert (process.returncode, out) == (3, "")
    assert "a worker process died" in err


def test_workers_end_when_their_parent_is_killed(solving):
    process, workers = solving
    process.kill()
    assert eventually(lambda: not is_alive(workers[0]))


def test_sigterm_keeps_the_work_and_the_next_start_goes_on(solving, tmp_path):
    process, _ = solving
    said = next(line for line in process.stderr if "this front is hard" in line)
    assert "points found so far are proved. --time bounds the wait" in said
    process.terminate()
    assert process.wait(60) == 128 + signal.SIGTERM
    (kept,) = tmp_path.glob("cache/unfinished-*/*.json")
    assert len(json.loads(kept.read_text())["plans"]) > 40


def test_a_stopped_solve_is_resumed_and_an_edited_one_is_not(monkeypatch, tmp_path):
    instance = harness.load_instance(REFERENCE["useful-shortcuts-4"]["instance"])
    whole, note = solve_exactly(instance, 1), Checkpoint.note

    def stop_after_a_proof(self, deadline, found, is_proved, floor):
        note(self, deadline, found, is_proved, floor)
        if is_proved:
            raise parallel.OutOfTimeError

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "note", stop_after_a_proof)
        assert not harness.solve(instance, jobs=1).proved
        (kept,) = tmp_path.glob("cache/unfinished-*/*.json")
        text = kept.read_text()
        # Each start proves one deadline more, so only kept work can finish the front.
        front = next(own for _ in range(99) if (own := harness.solve(instance, jobs=1)).proved)
    assert [front.plan(at).point for at in range(len(front.points))] == list(whole.points)
    assert not kept.exists()
    document = json.loads(text)
    kept.write_text(json.dumps(document | {"floors": [[10**6, None]]}))
    assert harness.solve(instance, jobs=1).points == whole.points
