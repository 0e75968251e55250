"""What a planner says, late or through a wrapper, is heard."""

import sys

import pytest

import harness
from harness.adapters.planner import filled_parameters, read_planner
from tests.helpers import DATA, STATED, require, scripted, tiny_suite, write

CASES = DATA / "cases/planners"


def run(planner, time=2):
    (row,) = harness.run_suite(tiny_suite(planners=[planner], time=time), out="out").itertuples()
    return row


def shell(script):
    return write("p.yaml", {**STATED, "command": ["bash", "-c", script]})


def test_a_plan_in_answer_to_sigterm_counts_and_its_time_is_charged():
    row = run(CASES / "at-sigterm.yaml")
    assert row.hv_ratio == pytest.approx(0.508547)
    assert row.wall_time >= row.first_plan_time >= 2


@pytest.mark.parametrize("plan", ["{plan}", "unused"])
def test_a_large_archive_at_sigterm_is_read_whole(plan):
    body = f"""
        def report(*_):
            text = "\\n".join([GOOD] * 300)
            plan.write_text(text) if {plan == "{plan}"} else print(text)
            sys.exit()
        signal.signal(signal.SIGTERM, report)
        time.sleep(100)
    """
    row = run(scripted("p", body, plan))
    assert (row.valid_plans, row.invalid_plans) == (300, 0)


SEGFAULT = "sh -c 'kill -SEGV $$'"


@pytest.mark.parametrize(
    ("script", "status", "failed"),
    [
        ("echo Parsed with 0 syntax errors; echo No plan found", "no-plan", 0),
        ("echo 'syntax errors: 0'; echo no parse errors", "no-plan", 0),
        ("echo Search aborted; echo Aborted branches: 3; echo Killed 4 states", "no-plan", 0),
        ("echo 10 syntax errors", "crashed", 1),
        (f"{SEGFAULT}; echo No plan found", "crashed", 1),
        (f"seq 9999; {SEGFAULT}; seq 9999", "crashed", 1),
        (f"{SEGFAULT}; sleep 100", "crashed", 1),
        ("sh -c 'kill -ABRT $$'; true", "crashed", 1),
        (f"{sys.executable} -c 1/0; echo no plan", "crashed", 1),
        (f"{SEGFAULT}; {sys.executable} {CASES}/solver", "solved", 1),
        ("echo 'Exception in thread \"main\" java.lang.OutOfMemoryError'", "out-of-memory", 0),
        ("echo java.lang.OutOfMemoryError: Java heap space; exit 1", "out-of-memory", 0),
    ],
)
def test_a_wrapper_hides_no_crash(script, status, failed):
    row = run(shell(script))
    assert (row.status, row.failed_calls) == (status, failed), row.reason


def test_the_crashes_of_real_wrappers():
    assert "Segmentation fault" in run(CASES / "segv-then-cleanup.yaml").reason
    require("kstar")
    planner = write("k.yaml", {**STATED, "command": "kstar_planner {domain} {problem} -k 1"})
    assert run(planner, 20).status == "crashed"  # it cannot read the temporal model


def test_silence_gets_a_hint(cli):
    said = cli("run", tiny_suite(planners=[CASES / "driver.yaml"], time=1)).err
    assert "it printed nothing; a wrapper" in said
    assert "wrapper" not in run(shell("echo thinking; sleep 100"), 1).reason


def test_placeholders_are_filled_at_any_depth_with_or_without_quotes():
    text = "engine: e\nparameters: {a: {seed}, b: {c: [x, '{time}s', {SEED}]}, d: {e: ''}}"
    planner = read_planner(write("p.yaml", text))
    filled = filled_parameters(planner, {"seed": 4, "time": 9})
    assert filled == {"a": 4, "b": {"c": ["x", "9s", 4]}, "d": {"e": ""}}
    with pytest.raises(harness.InputError, match="unknown placeholder 'sed'"):
        read_planner(write("p.yaml", "engine: e\nparameters: {a: {sed}}"))


def test_tune_tries_crashed_runs_again():
    body = """
        is_probe = "person3" not in Path("problem.pddl").read_text()
        is_mended = Path(sys.argv[0]).with_name("mended").exists()
        if "durative" not in Path("domain.pddl").read_text() or not (is_probe or is_mended):
            sys.exit(1)
        plan.write_text(PLANS[is_probe])
    """
    probe = "(fly plane1 city0 city1 person1)(fly plane1 city1 city4 person1)"
    probe += "(fly-empty plane1 city4 city1)(fly-empty plane1 city1 city0)"
    probe += "(fly plane1 city0 city1 person2)(fly plane1 city1 city4 person2)"
    planner = scripted("p", body.replace("PLANS", f"[GOOD, {probe!r}]"))
    with pytest.raises(harness.InputError, match="but scores 0"):
        harness.tune(planner, "tuned.yaml", suite=tiny_suite())
    write("mended", "")
    assert harness.tune(planner, "tuned.yaml", suite=tiny_suite()).hv_ratio[0] > 0
