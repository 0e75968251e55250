"""One experiment with a scripted planner for each fault."""

import json
import sys
from pathlib import Path

import psutil
import pytest

import harness
from tests.helpers import (
    STATED,
    is_alive,
    run_command,
    scores_in,
    scripted,
    shuttle,
    tiny_suite,
    write,
)

DETACHED = """
child = "import signal, time; signal.signal(15, signal.SIG_IGN); {work}; time.sleep(300)"
if not os.fork():
    os.setsid()
    pid = subprocess.Popen([sys.executable, "-S", "-c", child], env={{}}).pid
    Path(__file__).with_suffix(".pid").write_text(str(pid))
    os._exit(0)
os.wait()
"""
RENAMES = """
Path("planner.log").write_text("searching")
draft = plan.with_suffix(".tmp")
draft.write_text(GOOD.splitlines(True)[0])
time.sleep(0.5)
draft.open("a").write("".join(GOOD.splitlines(True)[1:]))
draft.rename(plan)
"""
FAULTS = {
    "good": ("plan.write_text(GOOD)", "solved", "finished"),
    "silent": ("", "no-plan", "finished"),
    "gives-up": ("plan.write_text('no solution')", "no-plan", "finished"),
    "exits": ("print('<b>last words'); sys.exit(7)", "crashed", "crashed"),
    "segfaults": ("os.kill(os.getpid(), signal.SIGSEGV)", "crashed", "crashed"),
    "kills-its-group": ("os.killpg(0, signal.SIGKILL)", "crashed", "crashed"),
    "nonsense": ("plan.write_text('lorem ipsum')", "invalid", "finished"),
    "binary": ("plan.write_bytes(bytes(range(256)))", "invalid", "finished"),
    "cheats": ("plan.write_text('(fly plane1 city0 city4 person1)')", "invalid", "finished"),
    "pipe": ("os.mkfifo(plan)", "no-plan", "finished"),
    "tidy": ("import shutil; shutil.rmtree(plan.parent)", "no-plan", "finished"),
    "crashes-late": ("plan.write_text(GOOD); sys.exit(1)", "solved", "crashed"),
    "lies": ("plan.write_text('; makespan 1, cost 1\\n' + GOOD)", "solved", "finished"),
    "overwrites": (
        f"plan.write_text(GOOD); time.sleep(1); plan.write_text({shuttle(3)!r})",
        "solved",
        "finished",
    ),
    "appends": (
        f"plan.write_text(GOOD); time.sleep(1); plan.open('a').write('\\n' + {shuttle(3)!r})",
        "solved",
        "finished",
    ),
    "cut-off": ("plan.write_text(GOOD[:80]); time.sleep(300)", "timeout", "time-limit"),
    "held-open": (
        "file = plan.open('w'); file.write(GOOD.splitlines(True)[0]); file.flush(); "
        "time.sleep(300)",
        "timeout",
        "time-limit",
    ),
    "stops-short": (
        "plan.write_text(GOOD.splitlines(True)[0]); time.sleep(300)",
        "invalid",
        "time-limit",
    ),
    "renames": (RENAMES, "solved", "finished"),
    "stubborn": (
        "signal.signal(15, signal.SIG_IGN); plan.write_text(GOOD); time.sleep(300)",
        "solved",
        "time-limit",
    ),
    "too-late": (
        "signal.signal(15, lambda *_: time.sleep(2) or plan.write_text(GOOD)); time.sleep(300)",
        "timeout",
        "time-limit",
    ),
    "leaves-a-child": (DETACHED.format(work="pass"), "no-plan", "finished"),
    "child-eats-memory": (
        DETACHED.format(work="x = b'x' * 3 * 10**8") + "time.sleep(300)",
        "out-of-memory",
        "memory-limit",
    ),
    "floods-its-log": ("while True: print('x' * 10**4)", "crashed", "output-limit"),
    "floods-files": (
        "for n in range(10**6): Path(f'{n}').write_bytes(b'x' * 10**5)",
        "crashed",
        "output-limit",
    ),
    "looks-around": (
        "print(sorted(os.listdir()), Path('problem.pddl').read_text().count(';'))",
        "no-plan",
        "finished",
    ),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with spaces")
    planners = [scripted(folder / name, body).name for name, (body, *_) in FAULTS.items()]
    suite = tiny_suite(folder / "suite.yaml", planners, time=4, memory="100MB", output="1MB")
    run_command("run", suite, "--out", folder / "out", code=1)  # some never work
    return folder


@pytest.fixture
def rows(folder):
    return {row["planner"]: row for row in scores_in(folder / "out")}


def test_each_fault_is_a_row(rows):
    found = {name: (row["status"], row["ended"]) for name, row in rows.items()}
    assert found == {name: tuple(expected) for name, (_, *expected) in FAULTS.items()}


def test_no_plan_scores_zero_with_no_distance(rows):
    assert [rows["silent"][key] for key in ("hv_ratio", "hit_ratio", "igd", "epsilon")] == [
        "0.0",
        "0.0",
        "",
        "",
    ]
    assert rows["lies"]["hv_ratio"] == rows["good"]["hv_ratio"] != "0.0"


def test_drafts_and_logs_are_no_invalid_plans(rows):
    assert rows["renames"]["invalid_plans"] == "0"


def test_reasons_and_logs_reach_the_page(folder, rows):
    assert rows["exits"]["reason"] == "exit code 7"
    assert "step 1 (line 1): there is no flight" in rows["cheats"]["reason"]
    assert "&lt;b&gt;last words" in (folder / "out/report/index.html").read_text()


def plans_of(results, row):
    return json.loads(Path(results, row["run"], "plans.json").read_text())["plans"]


@pytest.mark.parametrize("name", ["overwrites", "appends"])
def test_every_plan_is_kept_in_order(folder, rows, name):
    first, second = plans_of(folder / "out", rows[name])
    assert (first["cost"], second["cost"]) == (120, 40)
    assert first["seconds"] + 0.5 < second["seconds"]


def test_no_plan_is_dated_before_it_was_written(cli):
    """Only the wall clock promises this exactly: the fair clock may leave out its last sample."""
    planners = [scripted(name, FAULTS[name][0]) for name in ("overwrites", "appends")]
    cli("run", tiny_suite(planners=planners, clock="wall"), "--out", "out")
    for row in scores_in("out"):
        first, second = plans_of("out", row)
        assert first["seconds"] < second["seconds"] >= 1


def test_nothing_survives_a_run(folder):
    pids = [int(path.read_text()) for path in folder.glob("*.pid")]
    assert len(pids) == 2
    assert not any(psutil.pid_exists(pid) and is_alive(psutil.Process(pid)) for pid in pids)


def test_use_is_recorded_without_our_own(folder, rows):
    assert int(rows["child-eats-memory"]["peak_memory"]) > 100 * 2**20
    assert 0 < int(rows["stubborn"]["peak_memory"]) < 50 * 2**20
    assert float(rows["stubborn"]["cpu_time"]) < 4 <= float(rows["stubborn"]["wall_time"])
    assert (folder / "out" / rows["floods-its-log"]["run"] / "log.txt").stat().st_size < 10**5


def test_a_planner_is_handed_nothing_but_the_problem(folder, rows):
    log = (folder / "out" / rows["looks-around"]["run"] / "log.txt").read_text()
    assert "['domain.pddl', 'problem.pddl', 'tmp'] 0" in log


def test_stored_plans_are_judged_alike_again(folder, cli):
    before = (folder / "out/scores.csv").read_text()
    cli("rescore", folder / "out")
    assert (folder / "out/scores.csv").read_text() == before
    assert not list(folder.glob("out/runs/*/*/*/run-before*"))


def test_cpu_time_counts_children_that_have_ended():
    burn = "import time\\nwhile time.process_time() < 0.2: pass"
    planner = scripted(
        "burns", f"while True: subprocess.run([sys.executable, '-S', '-c', '{burn}'])"
    )
    (row,) = harness.run_suite(tiny_suite(planners=[planner], time=100, cpu=1)).itertuples()
    assert (row.status, row.ended) == ("timeout", "cpu-limit")
    assert 1 <= row.cpu_time < 2


def test_a_crash_in_a_sweep_is_not_retried_for_ever():
    planner = scripted("crashes", "sys.exit(1)", strategy="deadline")
    (row,) = harness.run_suite(tiny_suite(planners=[planner], time=100)).itertuples()
    assert (row.status, row.calls) == ("crashed", 3)


def test_the_tasks_are_counted_even_if_no_planner_is_ranked(cli):
    suite = tiny_suite(planners=[scripted("crashes", "sys.exit(1)")], tasks=("deadline", 2))
    assert "2 of the tasks have a solution" in cli("run", suite, code=1).out


def test_signals_after_a_first_plan_are_not_hidden():
    body = "plan.write_text(GOOD); 'call1/' in str(plan) or os.kill(os.getpid(), signal.SIGSEGV)"
    planner = scripted("fragile", body, strategy="weighted")
    (row,) = harness.run_suite(tiny_suite(planners=[planner], time=100)).itertuples()
    assert (row.status, row.ended) == ("solved", "crashed")
    assert row.reason.endswith("in 16 of 17 calls")


def test_commands_get_no_shell_and_paths_may_hold_spaces():
    program = write("my planner/run it", f"#!{sys.executable}\nimport sys\nprint(sys.argv[1:])\n")
    program.chmod(0o755)
    planner = write(
        "my planner/p.yaml",
        {**STATED, "command": ["./run it", "$(touch x); *", "s={seed}", "{time}"]},
    )
    (row,) = harness.run_suite(tiny_suite(planners=[planner], seeds=[7]), out="out").itertuples()
    assert "['$(touch x); *', 's=7', '20']" in Path("out", row.run, "log.txt").read_text()


def test_a_missing_executable_is_reported_before_anything_starts(cli):
    result = cli(
        "run",
        tiny_suite(planners=["nsga2", write("p.yaml", {**STATED, "command": ["./absent"]})]),
        code=2,
    )
    assert (result.code, Path("results").exists()) == (2, False)
    assert "p.yaml" in result.err and "absent does not exist" in result.err
