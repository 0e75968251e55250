"""Planners with the habits of real ones get their true score, or the cause of their zero."""

import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

import harness
from tests.helpers import DATA, STATED, require, scores_in, scripted, tiny_suite, write


@pytest.fixture(autouse=True)
def planners():
    shutil.copytree(DATA / "cases/habits", "habits")
    for path in Path("habits").glob("*.yaml"):  # a launcher of Python may be slow on a busy machine
        path.write_text(
            path.read_text().replace("timeout 1 python3", f"timeout 1 {sys.executable}")
        )


def run(cli, name, code=0):
    suite = tiny_suite(planners=[f"habits/{name}.yaml"], time=2)
    result = cli("run", suite, "--out", "out", code=code)
    return scores_in("out")[-1] if code < 2 else None, result


@pytest.mark.parametrize("name", ["prints", "links", "exit30", "timeout"])
def test_its_plans_count_and_no_call_fails(cli, name):
    row, _ = run(cli, name)
    assert (round(float(row["hv_ratio"]), 6), row["failed_calls"]) == (0.230769, "0")
    assert (row["valid_plans"], row["invalid_plans"]) == ("3", "0")


def test_a_tilde_is_the_home_folder(cli, monkeypatch):
    monkeypatch.setenv("HOME", str(Path("habits").absolute()))
    assert run(cli, "tilde")[0]["status"] == "solved"


def test_a_plan_that_is_both_written_and_printed_counts_once():
    planner = scripted("p", "plan.write_text(GOOD); print(GOOD, GOOD[:70], sep='\\n')")
    (row,) = harness.run_suite(tiny_suite(planners=[planner])).itertuples()
    assert (row.valid_plans, row.invalid_plans, row.reason) == (1, 0, "")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("owndir", "Plans are read from its output"), ("slowstop", "killed 0.25 s after SIGTERM")],
)
def test_a_zero_has_its_cause_in_the_terminal(cli, name, cause):
    assert cause in run(cli, name)[1].err


def test_no_secret_or_folder_reaches_a_report_a_pack_or_a_verdict(cli, monkeypatch):
    secret = "sk-Zq81LmPw04Rt"
    monkeypatch.setenv("MY_TOKEN", secret)
    body = "print(os.environ['MY_TOKEN'], __file__); seed == 2 or plan.write_text(GOOD)\n"
    body += "seed == 2 and sys.exit(f'error: {os.environ[\"MY_TOKEN\"]} in {__file__}')"
    suite = tiny_suite(planners=[scripted("leaks", body)], seeds=2).absolute()
    cli("run", suite, "--out", "out")
    cli("report", "out", "--only", "summary,method,page")
    cli("pack", "out", "--out", "out.zip")
    cli("check", suite, "--whole-front", "--markdown", "check.md", code=1)
    with zipfile.ZipFile("out.zip") as pack:
        texts = [pack.read(name).decode() for name in pack.namelist()]
    texts += (path.read_text() for path in (*Path("out/report").rglob("*.*"), Path("check.md")))
    assert any("error: [hidden] in leaks.py" in text for text in texts)
    assert not any(secret in text or str(Path.cwd()) in text for text in texts)


def test_only_fast_downwards_exit_codes_are_read_as_its(cli):
    row, result = run(cli, "exit20")
    assert row["status"] == "no-plan" and "Downward" not in result.err
    assert "AssertionError" in run(cli, "midline")[0]["first_failure"]


def test_the_cpu_limit_of_a_shell_is_a_timeout():
    planner = scripted("p", "os.kill(os.getpid(), signal.SIGXCPU)")
    assert harness.run_suite(tiny_suite(planners=[planner])).status[0] == "timeout"


@pytest.mark.parametrize("tail", ["> {plan}", ">{plan} 2>&1", "| tee {plan}", "&& true"])
def test_a_word_of_the_shell_is_refused_with_a_command_that_works(cli, tail):
    write("habits/p.yaml", STATED | {"command": f"python3 toy.py {{problem}} {tail}"})
    advice = run(cli, "p", code=2)[1].err.partition("; write ")[2]
    write("habits/p.yaml", f"command: {advice}model: temporal\nstrategy: single")
    assert run(cli, "p")[0]["valid_plans"] == "3"


def test_a_fault_in_the_set_up_is_not_ranked_and_is_run_again_once_mended(cli):
    words = "run", tiny_suite(planners=["habits/typo.yaml", "shuttle"]), "--out", "out"
    result = cli(*words, code=1)
    assert "typo.py" in result.err and "give the same command again" in result.err
    assert not re.search("(?m)^typo", result.out) and re.search("(?m)^shuttle", result.out)
    cli("report", "out")
    assert not re.search("(?m)^typo", Path("out/report/tables/summary.csv").read_text())
    shutil.copy("habits/toy.py", "habits/typo.py")
    assert "1 to do, 1 stored" in cli(*words).err


def test_a_fault_outside_its_files_is_run_again_too(cli, monkeypatch):
    suite = tiny_suite(planners=[scripted("p", "os.environ['LICENCE']; plan.write_text(GOOD)")])
    cli("run", suite, code=1)
    monkeypatch.setenv("LICENCE", "1")
    assert "again, since no call of it worked" in cli("run", suite).err


@pytest.mark.parametrize("strategy", ["single", "deadline"])
@pytest.mark.parametrize("least", [2, 5])
def test_a_planner_that_fails_when_told_a_short_time_is_told_more(strategy, least):
    script = f"[ {{time}} -ge {least} ] && {sys.executable} $0 {{problem}}"
    command = ["sh", "-c", script, "habits/toy.py"]
    planner = write("p.yaml", STATED | {"command": command, "strategy": strategy})
    (row,) = harness.run_suite(tiny_suite(planners=[planner], time=1.5)).itertuples()
    assert (round(row.hv_ratio, 6), row.failed_calls) == (0.230769, 0)


def test_fast_downwards_driver_with_its_own_time_limit():
    require("fast-downward")
    import up_fast_downward

    driver = Path(up_fast_downward.__file__).with_name("downward") / "fast-downward.py"
    flags = "--overall-time-limit {time} --plan-file {plan} --alias lama-first {domain} {problem}"
    keys = {"model": "classical", "strategy": "deadline", "integers": True}
    planner = write("p.yaml", keys | {"command": f"{sys.executable} {driver} {flags}"})
    (row,) = harness.run_suite(tiny_suite(planners=[planner], time=3)).itertuples()
    assert row.hv_ratio > 0.3 and not row.failed_calls


def test_a_dialect_that_cannot_be_told_of_risk_is_refused(cli):
    write("p.yaml", {"command": "true {problem}", "dialect": "zenosolver"})
    assert "{is_risk}" in cli("run", "classic", "--planner", "p.yaml", code=2).err
