"""What a planner says, late or through a wrapper, is heard; and an edited planner runs again."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import harness
from harness.adapters.installation import inspect_planner
from harness.adapters.planner import filled_parameters, read_planner
from tests.helpers import DATA, require, scripted, tiny_suite, write

CASES = DATA / "cases/planners"


def run(planner, time=2):
    (row,) = harness.run_suite(tiny_suite(planners=[planner], time=time), out="out").itertuples()
    return row


def shell(script):
    return write("p.yaml", {"command": ["bash", "-c", script]})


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
    planner = write("k.yaml", {"command": "kstar_planner {domain} {problem} -k 1"})
    assert run(planner, 20).status == "crashed"  # it cannot read the temporal model


def test_silence_gets_a_hint(cli):
    ranking = cli("run", tiny_suite(planners=[CASES / "driver.yaml"], time=1)).out
    assert "it printed nothing, so a wrapper" in " ".join(ranking.split())
    assert "wrapper" not in run(shell("echo thinking; sleep 100"), 1).reason


def test_placeholders_are_filled_at_any_depth_with_or_without_quotes():
    text = "engine: e\nparameters: {a: {seed}, b: {c: [x, '{time}s', {SEED}]}, d: {e: ''}}"
    planner = read_planner(write("p.yaml", text))
    filled = filled_parameters(planner, {"seed": 4, "time": 9})
    assert filled == {"a": 4, "b": {"c": ["x", "9s", 4]}, "d": {"e": ""}}
    with pytest.raises(harness.InputError, match="unknown placeholder 'sed'"):
        read_planner(write("p.yaml", "engine: e\nparameters: {a: {sed}}"))


def key(command, **keys):
    return inspect_planner(read_planner(write("p.yaml", {"command": command} | keys))).key


@pytest.mark.parametrize(
    ("command", "edited", "keys"),
    [
        ("python3 ./solver", "solver/__main__.py", {}),
        ("python3 ./solver", "helper/deep.py", {"depends": "helper"}),
        ("python3 main.py", "search.py", {}),
        ("python3 main.py", "helper/deep.py", {}),
        ("./main.py", "search.py", {}),
        ("sh -c true -cp classes Main", "classes/a/Main.class", {}),
        ("sh -c true -cp lib/*:classes Main", "lib/a.jar", {}),
        ("sh -c true --class-path=x:lib/a.jar Main", "lib/a.jar", {}),
    ],
)
def test_an_edit_to_unnamed_code_changes_the_key(command, edited, keys):
    write("main.py", "#!/usr/bin/env python3\nimport os, search").chmod(0o755)
    write("search.py", "def f():\n    from helper import deep\n")
    for name in "solver/__main__.py", "helper/deep.py", "classes/a/Main.class", "lib/a.jar":
        write(name, "")
    before = key(command, **keys)
    for name in "unrelated.py", "solver/run.log", "helper/__pycache__/a.pyc", "classes/out.txt":
        write(name, "written by the planner")
    assert key(command, **keys) == before
    write(edited, Path(edited).read_text() + "\n# edited")
    assert key(command, **keys) != before


def test_an_upgrade_of_the_package_behind_a_launcher_changes_the_key():
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "env"], check=True)
    (site,) = Path("env").glob("lib/*/site-packages")
    write(site / "finder/__init__.py", "")
    write(site / "finder-1.dist-info/top_level.txt", "finder")
    write("launch", f"#!{Path.cwd()}/env/bin/python\nfrom finder import main").chmod(0o755)
    keys = set()
    for version in "1", "2":
        write(site / "finder-1.dist-info/METADATA", f"Name: finder\nVersion: {version}\n")
        keys |= {key("./launch"), key("env/bin/python -m finder")}
    assert len(keys) == 4


def test_run_says_what_it_compared_and_fresh_runs_again(cli):
    planner = Path(shutil.copytree(CASES, "mine"), "folder.yaml")
    words = "run", tiny_suite(planners=[planner]), "--out", "out"
    assert "reused" not in cli(*words).err
    assert "folder: reused 1 stored run" in (said := cli(*words).err)
    assert "__main__.py" in said and "--fresh" in said
    assert "1 to do" in cli(*words, "--fresh").err
    assert len([*Path("out/set-aside").iterdir()]) == 1
    write("mine/solver/__main__.py", "")
    assert "0/1" in cli(*words).out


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
    with pytest.raises(harness.InputError, match="solves a tiny instance, but none"):
        harness.tune(planner, "tuned.yaml", suite=tiny_suite())
    write("mended", "")
    assert harness.tune(planner, "tuned.yaml", suite=tiny_suite()).hv_ratio[0] > 0
