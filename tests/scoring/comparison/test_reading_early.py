"""Runs that are read at an earlier time than their limit."""

import csv
from pathlib import Path

import pytest

import harness
from tests.helpers import DATA, FRONT3, ROOT, STATED, scripted, shuttle, tiny_suite, write
from tests.made_up import made_up


def test_only_the_plans_until_then_count(cli):
    """Made-up plans arrive at 0.2 s, 0.4 s and so on."""
    folder = made_up("out", ["a"], ["f"], 1, 1, lambda run, front: front[::4] + front[1:4])
    for time, points in (0.1, 0), (0.4, 2), ("1s", len(FRONT3)):
        with pytest.warns(UserWarning, match="had 10 s, and are read at"):
            (row,) = harness.read_results(folder, time=time).itertuples()
            assert len(harness.read_points(folder, time=time)) == points
        assert (row.points, row.status) == (points, "solved" if points else "timeout")
    assert harness.read_results(folder, time=10).equals(harness.read_results(folder))
    assert "0.36" in cli("report", folder, "--time", 0.4).out
    for name in "report.tex", "method.tex", "tables/by-family.tex", "index.html":
        assert "are read at 0.4 s" in Path("out/report", name).read_text()
    result = cli("report", folder, "--time", 11, code=2)
    assert "its runs had 10 s, so they cannot be read at 11 s" in result.err


def test_directories_with_different_limits_are_read_at_one_time(cli):
    folders = [made_up(f"d{time}", [f"p{time}"], ["f"], time=time) for time in (5.0, 10.0)]
    cli("report", *folders, code=2)
    assert "different limits" not in cli("report", *folders, "--time", 2).out


def doubts(source):
    with pytest.warns(UserWarning) as warned:
        harness.read_results(source, time=0.5)
    return " ".join(str(note.message) for note in warned if "cannot be read" in str(note.message))


def test_it_says_where_reading_early_misleads():
    planners = {
        "": scripted("sweep", "plan.write_text(GOOD)", strategy="deadline"),
        "told its whole limit": write(
            "told.yaml",
            {**STATED, "command": ["sh", "-c", f"sleep 0.7; echo '{shuttle(1)}'", "{time}"]},
        ),
        "only when it is stopped": DATA / "cases/planners/at-sigterm.yaml",
    }
    for at, (cause, planner) in enumerate(planners.items()):
        harness.run_suite(tiny_suite(planners=[planner], time=1), out=f"out{at}")
        assert cause in doubts(f"out{at}") and bool(cause) == bool(doubts(f"out{at}"))
    assert "sweeps of multizeno 1.0" in doubts(ROOT / "tests/data/release-4df870a/kairos-tuned.zip")


def test_a_call_is_read_early_like_its_run():
    planner = scripted("late", "time.sleep(0.5); plan.write_text(GOOD)")
    harness.run_suite(tiny_suite(planners=[planner]), out="out")
    with pytest.warns(UserWarning, match="are read at"):
        (call,) = harness.read_calls("out", time=0.3).itertuples()
    assert (call.ended, call.points) == ("time-limit", []) and call.time_used <= 0.3


def test_an_archive_at_the_end_is_noticed_after_an_early_plan():
    body = f"""
    signal.signal(signal.SIGTERM, lambda *_: (plan.write_text({shuttle(3)!r}), sys.exit()))
    plan.with_suffix(".1").write_text(GOOD)
    time.sleep(60)
    """
    harness.run_suite(tiny_suite(planners=[scripted("archive", body)], time=1), out="out")
    assert "only when it is stopped" in doubts("out")


def test_a_score_as_written_is_not_given_for_runs_that_were_cut(cli):
    def summary(*words):
        cli("report", ROOT / "references/ipc-style/kairos.zip", "--out", "report", *words)
        return next(csv.DictReader(Path("report/tables/summary.csv").read_text().splitlines()))

    family = "--family", "linear"
    assert float(summary(*family)["As written"]) > 0
    assert "As written" not in summary(*family, "--time", 4.9)


def test_a_failure_after_that_time_does_not_count(cli):
    planner = scripted("late", "plan.write_text(GOOD); time.sleep(0.5); os.abort()")
    harness.run_suite(tiny_suite(planners=[planner]), out="out")
    said = " ".join(cli("report", "out", "--time", 0.3).out.split())
    assert "are read at 0.3 s" in said and "failed" not in said
    assert "1 of 1 call failed" in " ".join(cli("rescore", "out").out.split())
