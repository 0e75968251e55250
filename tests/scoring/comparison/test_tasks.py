"""The track of tasks: its bounds, its scores, and the claims that it can refute."""

from pathlib import Path

import pytest

import harness
from harness.problem.task import TaskTrack
from tests.helpers import MULTIZENO3, scores_in, scripted, shuttle, tiny_suite, write

INSTANCE = harness.load_instance(MULTIZENO3)
FRONT = harness.solve(INSTANCE)


@pytest.mark.parametrize(
    ("bound", "count", "limits"),
    [
        ("deadline", 5, [7, 8, 12, 16, 20, 24]),
        ("deadline", 2, [7, 8, 24]),
        ("deadline", 6, [7, 8, 10, 12, 16, 20, 24]),
        ("budget", 3, [30, 40, 80, 120]),
        ("budget", 99, [30, *range(40, 121, 10)]),
    ],
)
def test_bounds_are_spread_over_the_front(bound, count, limits):
    assert [task.limit for task in TaskTrack(bound, count).tasks(INSTANCE, FRONT)] == limits


SHUTTLES = """
    print(text := Path("problem.pddl").read_text())
    if "at 7.8" not in text and "at 9.8" not in text:
        plan.write_text(GOOD)
"""


def test_a_false_claim_is_shown_with_a_better_plan_and_fails_the_gate(cli, instance_file):
    planners = [scripted(name, SHUTTLES, optimal=name == "liar") for name in ("liar", "modest")]
    suite = tiny_suite(planners=planners, tasks=("deadline", 3))
    result = cli("run", suite, "--out", "out")
    keys = "limit", "optimum", "value", "quality", "claim", "false_claim"
    rows = scores_in("out", "tasks.csv")
    assert [",".join(row[key][:5] for key in keys) for row in rows[:4]] == [
        "6,,,,,false",
        "8,120,,0.0,,false",
        "16,80,120,0.666,optim,true",
        "24,40,120,0.333,optim,true",
    ]
    assert {(row["claim"], row["false_claim"]) for row in rows[4:]} == {("", "false")}
    better = "out/refutations/tiny-n3-t3-p2-deadline-16/better.plan"
    assert f"but {better} reaches (16, 80)" in result.err
    assert harness.score(Path(better).with_name("instance.json"), better).points == ((16, 80),)
    assert "80" not in Path("out", rows[2]["run"], "log.txt").read_text().partition("define")[2]
    assert "0 to do" in cli("run", suite, "--out", "out").err
    cli("report", "out")
    assert "| modest | 3 | **2** | **1.00** |" in Path("out/report/tables/summary.md").read_text()
    gate = cli("check", suite, "--planner", planners[0], code=1)
    assert "a false claim" in gate.out


def test_the_gate_and_shards_on_tasks(cli):
    body = """
        budget = re.search(r"\\(<= \\(\\w+\\) (\\d+)", Path("problem.pddl").read_text())[1]
        path = Path(__file__).with_name(f"plan{budget}")
        path.exists() and plan.write_text(path.read_text())
    """
    planner = scripted("mine", "        import re" + body)
    suite = tiny_suite(planners=[planner], tasks=("budget", 2))
    write("plan45", shuttle(3)), write("plan125", shuttle(1))
    cli("check", suite, "--baseline", "b.yaml", "--update")
    cli("check", suite, "--baseline", "b.yaml")
    write("plan35", shuttle(3)), write("plan45", "")
    result = cli("check", suite, "--baseline", "b.yaml", code=1)
    assert "FAIL  tiny-n3-t3-p2, budget 40" in result.out
    assert "FAIL  tiny-n3-t3-p2, budget 30: has no solution" in result.out
    fronts = tiny_suite("fronts.yaml", [planner])
    assert "it has other tasks" in cli("check", fronts, "--baseline", "b.yaml", code=2).err
    for part in 1, 2:
        cli("run", suite, "--planner", "paper-greedy", "--shard", f"{part}/2", "--out", part)
    assert "Incomplete" not in cli("merge", 1, 2, "--out", "whole").out
    assert list(harness.read_results("whole").quality)[1:] == [1, 1]


def test_the_ceiling_and_the_score_as_written_stand_beside_the_score(cli):
    late = "".join(f"{8 * at}: {step} [2]\n" for at, step in enumerate(shuttle(1).splitlines()))
    planner = scripted("waits", f"plan.write_text({late!r})", strategy="weighted")
    cli("run", tiny_suite(planners=[planner]), "--out", "out")
    (row,) = scores_in("out")
    assert [row[key][:5] for key in ("hv_ratio", "hv_ratio_as_written", "ceiling")] == [
        "0.145",
        "0.0",
        "0.358",
    ]
    cli("report", "out")
    header, _, line, *_ = Path("out/report/tables/summary.md").read_text().splitlines()
    assert "| Optimal answers only | As written ↑ |" in header and "| 0.36 | 0.00 |" in line
