"""No command destroys a file that it did not write."""

from pathlib import Path

import pytest

from tests.helpers import tiny_suite, write
from tests.made_up import made_up

MINE = "my own work\n"


def test_a_report_removes_only_its_own_figures(cli):
    made_up("two", ["a"], ["f"], size=2, seeds=1)
    made_up("one", ["a"], ["f"], size=1, seeds=1)
    mine = [write(f"out/figures/{name}", MINE) for name in ("front-mine.pdf", "hits-mine.svg")]
    cli("report", "two", "--out", "out")
    mine.append(write("out/figures/front-f-1.svg", MINE))  # ours, but edited since
    assert Path("out/figures/front-f-1.pdf").exists()
    cli("report", "one", "--out", "out")
    assert not Path("out/figures/front-f-1.pdf").exists()
    assert [path.read_text() for path in mine] == [MINE] * 3


@pytest.mark.parametrize(
    ("command", "path"),
    [
        ("report results --out out", "out/index.html"),
        ("report results --out out", "out/tables/summary.tex"),
        ("report results --out out", "out/figures/front-f-0.pdf"),
        ("run suite.yaml --out out", "out/scores.csv"),
        ("run suite.yaml --out out", "out/experiment.json"),
        ("run suite.yaml --out out", "out/report/index.html"),
        ("check suite.yaml --planner paper-greedy --out out --whole-front", "out/scores.csv"),
        (
            "check suite.yaml --planner paper-greedy --baseline out/base.yaml --update",
            "out/base.yaml",
        ),
        ("generate suite.yaml --out out", "out/tiny-n3-t3-p2/problem.pddl"),
        ("generate suite.yaml --out out", "out/tiny-n3-t3-p2/front.json"),
        ("verify multizeno3.yaml --export out", "out/expected.csv"),
    ],
)
def test_a_file_in_the_way_is_an_error(cli, instance_file, command, path):
    made_up("results", ["a"], ["f"], size=1, seeds=1)
    tiny_suite(planners=["paper-greedy"])
    write(path, MINE)
    result = cli(*command.split(), code=2)
    assert (result.code, Path(path).read_text()) == (2, MINE)
    assert Path(path).name in result.err


def test_plans_replace_only_our_plans(cli, instance_file):
    cli("solve", instance_file, "--plans", "out")
    cli("solve", instance_file, "--plans", "out")
    theirs = write(min(Path("out").glob("*.plan")), MINE)
    cli("solve", instance_file, "--plans", "out", code=2)
    assert theirs.read_text() == MINE


def test_a_symbolic_link_stays(cli):
    suite = tiny_suite(planners=["paper-greedy"])
    cli("run", suite, "--out", "out")
    Path("out/scores.csv").rename("kept.csv")
    Path("out/scores.csv").symlink_to("../kept.csv")
    cli("run", suite, "--out", "out", "--seeds", 2)
    assert Path("out/scores.csv").is_symlink()
    assert Path("kept.csv").read_text().startswith("planner,")


def test_a_copy_of_our_table_is_the_users(cli):
    copy = write("out/tasks.csv", "planner,family,instance,seed,notes\n")
    cli("run", tiny_suite(planners=["paper-greedy"]), "--out", "out", code=2)
    assert copy.exists()
