"""Planners that print their plans, calls that fail, and runs that are suspended."""

import json
import signal
import time
from pathlib import Path

import psutil
import pytest

import harness
from tests.helpers import (
    ROOT,
    STATED,
    eventually,
    require,
    run_command,
    scores_in,
    scripted,
    shuttle,
    start_command,
    tiny_suite,
    write,
)

# Python fills a buffer before it writes to a pipe, as C does, and none of these flushes it.
PRINTERS = {
    "buffers": (f"print(GOOD); time.sleep(1); print({shuttle(3)!r}); time.sleep(300)", "solved", 2),
    "chats": ("print('(G)\\n' * 10**5 + GOOD + '(total-cost) is bounded')", "solved", 1),
    "no-newline": ("print(GOOD.strip(), end='')", "solved", 1),
    "only-logs": ("print('lorem ipsum')", "no-plan", 0),
    "cut-off": (
        "print(GOOD + '\\n' + GOOD[:90], end='', flush=True); time.sleep(300)",
        "solved",
        1,
    ),
    "damaged": ("print(GOOD.replace('city4', 'city 4', 1))", "invalid", 0),
    "default-name": ("Path('problem.pddl.soln').write_text(GOOD)", "solved", 1),
    "both": ("Path('sas_plan').write_text(GOOD); print(GOOD)", "solved", 1),
    "any-name": ("os.makedirs('a/b'); Path('a/b/result').write_text(GOOD)", "solved", 1),
    "in-two-files": ("for name in 'ab': Path(name).write_text(GOOD)", "solved", 1),
    "logger": ("print(*(f'[p] {step}' for step in GOOD.splitlines()), sep='\\n')", "solved", 1),
    "traces": ("print('expanding (fly plane1 city1 city4 person2)\\n' * 9000 + GOOD)", "solved", 1),
    "grounds": (
        "Path('actions').write_text(''.join(sorted(GOOD.splitlines(True), reverse=True) * 2))",
        "no-plan",
        0,
    ),
    "floods": ("while True: print('x' * 10**4)", "crashed", 0),
}


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printers")
    planners = [scripted(folder / name, body, "-").name for name, (body, *_) in PRINTERS.items()]
    suite = tiny_suite(folder / "suite.yaml", planners, time=4, output="2MB")
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONUNBUFFERED", raising=False)
        run_command("run", suite, "--out", folder / "out")
    return folder / "out"


def test_plans_are_read_from_the_output(printed, cli):
    rows = {row["planner"]: row for row in scores_in(printed)}
    found = {name: (row["status"], int(row["valid_plans"])) for name, row in rows.items()}
    assert found == {name: tuple(expected) for name, (_, *expected) in PRINTERS.items()}
    assert [name for name, row in rows.items() if row["invalid_plans"] != "0"] == ["damaged"]
    assert "16 lines name an action but are in no plan" in rows["grounds"]["reason"]
    first, second = json.loads((printed / rows["buffers"]["run"] / "plans.json").read_text())[
        "plans"
    ]
    assert first["seconds"] + 0.5 < second["seconds"] < 4
    assert "judged otherwise" not in cli("rescore", printed).err


def one_run(body, time=20, **keys):
    (row,) = harness.run_suite(
        tiny_suite(planners=[scripted("p", body, **keys)], time=time)
    ).itertuples()
    return row


def test_a_log_in_the_plan_file_is_no_plan_and_a_printed_plan_counts():
    assert one_run("plan.write_text('Reading\\n(G)\\nSearching')").status == "no-plan"
    assert one_run("print(GOOD)").status == "solved"


BOUNDED = "'in-time' in Path('domain.pddl').read_text()"


@pytest.mark.parametrize("code", [0, 1])
def test_failed_calls_show_everywhere(cli, code):
    body = f"""
        if {BOUNDED}:
            print("requirement :timed-initial-literals not supported", "Bye.", sep="\\n")
            sys.exit({code})
        shuttle = {str(ROOT / "planners/example/shuttle.py")!r}
        os.execv(sys.executable, [sys.executable, shuttle, "problem.pddl", plan])
    """
    planner, cause = (
        scripted("p", body, strategy="deadline"),
        "timed-initial-literals not supported",
    )
    result = cli("run", tiny_suite(planners=[planner]), "--out", "out")
    (row,) = scores_in("out")
    assert 0 < int(row["failed_calls"]) < int(row["calls"])
    page = Path("out/report/index.html").read_text()
    for text in row["reason"], row["first_failure"], " ".join(result.out.split()), page:
        assert cause in text
    trial = cli("planners", planner, code=1)
    assert "works" not in trial.out
    assert cause in trial.out
    assert "solved a smaller instance with `model: temporal, strategy: single`" in trial.out


def test_an_exit_code_for_a_bound_that_is_too_tight_is_no_failure():
    body = f"{BOUNDED} and sys.exit(';; Problem unsolvable!'); plan.write_text(GOOD)"
    row = one_run(body, strategy="deadline")
    assert row.failed_calls == 0
    assert row.reason == ""
    assert row.calls > 1


@pytest.mark.parametrize("strategy", ["deadline", "weighted"])
def test_a_sweep_waits_for_the_first_plan(strategy):
    row = one_run("time.sleep(3); plan.write_text(GOOD)", 4.5, strategy=strategy)
    assert row.status == "solved"


def test_exclusive_runs_do_not_overlap():
    body = """
        busy = Path(__file__).with_name("busy")
        busy.mkdir(); time.sleep(1.5); busy.rmdir()
        plan.write_text(GOOD)
    """
    suite = tiny_suite(planners=[scripted("p", body, exclusive=True)], seeds=2)
    assert list(harness.run_suite(suite, jobs=2).status) == ["solved"] * 2


@pytest.mark.parametrize("whom", [slice(None), slice(-1, None)], ids=["the job", "the planner"])
def test_a_suspended_run_is_no_timeout(whom):
    body = """
        Path(__file__).with_name("started").touch()
        for _ in range(10): time.sleep(0.1)
        plan.write_text(GOOD)
    """
    process = start_command("run", tiny_suite(planners=[scripted("p", body)], time=3), "--out", "o")
    eventually(Path("started").exists)
    parent = psutil.Process(process.pid)
    family = [parent, *parent.children(recursive=True)][whom]
    for number, pause in (signal.SIGSTOP, 3.5), (signal.SIGCONT, 0):
        for member in family:
            member.send_signal(number)
        time.sleep(pause)
    process.communicate(timeout=60)
    (row,) = scores_in("o")
    assert row["status"] == "solved"
    assert row["ended"] == "finished"
    assert float(row["wall_time"]) < 3


@pytest.mark.parametrize(
    ("shipped", "command", "model"),
    [
        ("kstar", "kstar_planner {domain} {problem} -k 5", "sequential"),
        ("lapkt", "lapkt_cmd.py BFWS -d {domain} -p {problem}", "strips"),
    ],
)
def test_real_planners_that_choose_where_to_write(shipped, command, model):
    require(shipped)
    planner = write("p.yaml", {**STATED, "command": command, "model": model})
    (row,) = harness.run_suite(tiny_suite(planners=[planner])).itertuples()
    assert (row.status, row.invalid_plans, row.failed_calls) == ("solved", 0, 0)
