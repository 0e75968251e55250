"""The fair clock: on made-up samples, and with planners that must share one core."""

import json
import os
import re
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import harness
from harness.execution.measuring.fair_clock import FairClock, ThreadTimes, system_reports_waits
from harness.execution.measuring.meter import RunMeter
from harness.execution.measuring.speed import STANDARD_SPEED
from harness.suites.limits import Limits
from harness.support.parallel import cpu_quotas
from tests.helpers import STATED, points_of_engine, scores_in, scripted, tiny_suite, write
from tests.load import endless_loops

needs_waits = pytest.mark.skipif(not system_reports_waits(), reason="the system reports no waits")


def seconds_after(samples):
    """Each sample comes a second after the last, and gives the threads' totals until then."""
    clock = FairClock()
    for threads in samples:
        numbered = {number: ThreadTimes(*thread) for number, thread in enumerate(threads)}
        clock.advance(1, numbered, sum(thread.running for thread in numbered.values()))
    return pytest.approx(clock.seconds)


def test_waiting_does_not_count_but_sleeping_does():
    steps = range(1, 5)
    assert seconds_after([(n / 4, n * 3 / 4, True)] for n in steps) == 1
    assert seconds_after([(0, 0, False)] for _ in steps) == 4
    assert seconds_after([(n / 4, n / 2, False, n)] for n in steps) == 2


def test_a_wait_is_not_taken_for_sleep_before_it_is_over():
    assert seconds_after([[(0, 0, True)], [(0, 0, True)], [(0.5, 2.5, False, 1)]]) == 0.5


def test_threads_buy_no_time():
    steps = range(1, 5)
    assert seconds_after([(n / 2, n / 2, True)] * 4 for n in steps) == 4
    assert seconds_after([(0, 0, False), (n / 4, n * 3 / 4, True)] for n in steps) == 1


def test_a_planner_gains_no_time_when_the_harness_hears_late_of_its_start():
    meter = RunMeter(Limits(10, clock="wall"))
    meter.start(time.monotonic() - 2, call_cpu_time=0)
    assert meter.elapsed >= 2


@contextmanager
def one_core_shared_with(loops):
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        with endless_loops(loops):
            yield
    finally:
        os.sched_setaffinity(0, cores)


WORK = """
def work():
    while time.process_time() < 0.6:
        pass
    plan.write_text(GOOD)
    while True:
        pass
"""
WORKERS = {
    "plain": WORK + "work()",
    "threaded": WORK + "import threading; threading.Thread(target=work).start(); time.sleep(99)",
    "forks": WORK + "os.fork(); os.fork(); work()",
    "sleeps": "time.sleep(3); plan.write_text(GOOD)",
}


@needs_waits
def test_planners_get_their_cpu_time_on_a_busy_core(cli):
    planners = [scripted(name, body) for name, body in WORKERS.items()]
    with one_core_shared_with(2):
        result = cli("run", tiny_suite(planners=planners, time=1), "--out", "out", "--jobs", 1)
    rows = {row["planner"]: row for row in scores_in("out")}
    assert [row["status"] for row in rows.values()] == ["solved", "solved", "timeout", "timeout"]
    for name in "plain", "threaded", "forks":
        assert 0.8 < float(rows[name]["cpu_time"]) < 1.3
        assert float(rows[name]["waited_time"]) > 1
    assert 0.55 < float(rows["plain"]["first_plan_time"]) < 0.85
    assert "machine was busy" not in result.out
    assert not re.search("threads worked at once in [^.]*plain", " ".join(result.out.split()))


@needs_waits
def test_the_wall_clock_counts_waiting_and_every_output_warns(cli):
    suite = tiny_suite(planners=[scripted("plain", WORKERS["plain"])], time=1, clock="wall")
    with one_core_shared_with(3):
        verdict = cli("check", suite, "--min-hv-ratio", 0, "--out", "out", code=1)
    assert scores_in("out")[0]["status"] == "timeout"
    ranking = cli("report", "out")
    files = ("check.md", "report/index.html", "report/method.tex", "report/tables/summary.tex")
    for text in verdict.out, ranking.out, *(Path("out", name).read_text() for name in files):
        assert "The machine was busy" in text
    assert "The wall clock also counts" in Path("out/report/method.tex").read_text()


@needs_waits
def test_a_planner_that_stops_by_its_own_wall_clock_gets_a_warning(cli):
    body = "end = time.time() + int(sys.argv[3])\nwhile time.time() < end: pass"
    planner = json.loads(scripted("watches", body).read_text())
    planner["command"].append("{time}")
    with one_core_shared_with(3):
        result = cli("run", tiny_suite(planners=[write("watches.yaml", planner)], time=1))
    assert "A planner stopped by its own wall clock." in " ".join(result.out.split())


@needs_waits
def test_a_run_ends_after_ten_times_its_limit(cli):
    planner = scripted("stops", "os.killpg(0, signal.SIGSTOP)")
    result = cli("run", tiny_suite(planners=[planner], time=0.5), "--out", "out")
    (row,) = scores_in("out")
    assert row["ended"] == "time-limit"
    assert "after 5 s of wall time" in row["reason"]
    assert "ten times their limit" in " ".join(result.out.split())


def test_the_wall_clock_is_the_fallback(cli, monkeypatch):
    monkeypatch.setattr("harness.experiments.preparation.system_reports_waits", lambda: False)
    result = cli("run", tiny_suite(planners=["paper-greedy"]), "--out", "out")
    assert "so the wall clock is used" in result.err and "clock wall" in result.err


def test_a_wrong_clock_is_an_error(cli):
    result = cli("run", tiny_suite(planners=["paper-greedy"], clock="fiar"), code=2)
    assert "did you mean 'fair'" in result.err
    with pytest.raises(harness.InputError, match="clock"):
        harness.run_suite("smoke", clock="cpu")


def test_the_standard_clock_weighs_cpu_time_but_not_sleep():
    clock = FairClock()
    clock.cpu_weight = 0.5
    for second in range(1, 5):
        clock.advance(1, {0: ThreadTimes(second / 2, 0, False, second)}, second / 2)
    assert clock.seconds == pytest.approx(2 * 0.5 + 2)


def patch_the_runner(monkeypatch, code):
    """The runner is a new process, so the code goes into a module that Python loads first."""
    folder = write("site/sitecustomize.py", code).parent.absolute()
    monkeypatch.setenv("PYTHONPATH", str(folder), ":")


@needs_waits
@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_standard_second_is_less_cpu_time_on_a_faster_machine(monkeypatch, factor):
    patch = "from harness.execution.measuring import speed\n"
    patch += f"speed._reading = lambda: {factor} * speed.STANDARD_SPEED"
    patch_the_runner(monkeypatch, patch)
    sleeper = scripted("sleeps", "time.sleep(1); plan.write_text(GOOD); time.sleep(99)")
    suite = tiny_suite(planners=[scripted("works", WORKERS["plain"]), sleeper], time=2)
    works, sleeps = harness.run_suite(suite, clock="standard", jobs=1).itertuples()
    assert works.speed == sleeps.speed == factor * STANDARD_SPEED
    assert works.cpu_time == pytest.approx(2 / factor, rel=0.2)
    assert works.first_plan_time == pytest.approx(0.6 * factor, rel=0.25, abs=0.15)
    assert sleeps.first_plan_time == pytest.approx(1, abs=0.3)


def give_the_runner_a_history(monkeypatch, slowdown):
    """Its earlier calls were so long that the real load does not change what it expects."""
    patch = "from harness.execution.measuring import meter\n"
    patch += f"meter._latest_calls.extend([({slowdown} * 99, 99)] * 3)"
    patch_the_runner(monkeypatch, patch)


@needs_waits
def test_an_anytime_engine_is_told_its_share_and_not_the_limit(monkeypatch):
    give_the_runner_a_history(monkeypatch, slowdown=1)
    engine = """
        import time
        from pathlib import Path
        from unified_planning.engines import Engine
        from unified_planning.engines.mixins import AnytimePlannerMixin
        from unified_planning.model import ProblemKind

        class Listening(Engine, AnytimePlannerMixin):
            name = "listening"
            supported_kind = staticmethod(lambda: ProblemKind(["CONTINUOUS_TIME"]))
            supports = staticmethod(lambda kind: True)

            def _get_solutions(self, problem, timeout=None, output_stream=None):
                with open(Path(__file__).with_name("told"), "a") as file:
                    print(timeout, file=file)
                time.sleep(99)
                yield
    """
    write("listening.py", engine)
    planner = write(
        "p.yaml", {**STATED, "engine": "listening.py:Listening", "strategy": "deadline"}
    )
    harness.run_suite(tiny_suite(planners=[planner], time=3), out="out")
    told, calls = [*map(float, Path("told").read_text().split())], harness.read_calls("out")
    assert calls.time_given[0] == 0.3 < calls.time_given[1]
    assert told[1] == pytest.approx(0.9 * calls.time_given[1], abs=0.01)


@needs_waits
@pytest.mark.parametrize(("slowdown", "tries"), [(1.1, 1), (3, 2)])
def test_an_engine_that_answers_at_its_timeout_is_heard_after_the_load_falls(
    monkeypatch, slowdown, tries
):
    give_the_runner_a_history(monkeypatch, slowdown)
    assert points_of_engine("Late", time=6) == [(4, 30)]
    assert len(Path("told").read_text().split()) == tries


def test_a_planner_that_stops_by_its_clock_without_a_plan_is_told_more_and_more():
    body = "time.sleep(int(sys.argv[3]))\nint(sys.argv[3]) > 2 and plan.write_text(GOOD)"
    planner = json.loads(scripted("p", body, strategy="deadline").read_text())
    planner["command"].append("{time}")
    runs = harness.run_suite(tiny_suite(planners=[write("p.yaml", planner)], time=8))
    assert runs.status[0] == "solved"


@needs_waits
def test_several_threads_are_pointed_out(cli):
    planners = [scripted(name, WORKERS[name]) for name in ("forks", "threaded")]
    said = " ".join(cli("run", tiny_suite(planners=planners, time=2)).out.split())
    assert "Several threads worked at once in forks. That" in said


def test_a_cpu_quota_is_found_at_any_level():
    write("proc/self/cgroup", "0::/system.slice/run.scope\n4:cpu,cpuacct:/a\n5:memory:/b\n")
    assert not [*cpu_quotas(Path())]
    write("sys/fs/cgroup/system.slice/run.scope/cpu.max", "max 100000\n")
    write("sys/fs/cgroup/system.slice/cpu.max", "350000 100000\n")
    write("sys/fs/cgroup/b/cpu.max", "700000 100000\n")
    write("sys/fs/cgroup/cpu/a/cpu.cfs_quota_us", "50000\n")
    write("sys/fs/cgroup/cpu/a/cpu.cfs_period_us", "100000\n")
    assert sorted(cpu_quotas(Path())) == [1, 3]
