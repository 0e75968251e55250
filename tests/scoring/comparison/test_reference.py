"""The shipped reference results, and a user's planner beside them."""

import re
from pathlib import Path

import pytest

from harness.store.pack import Pack
from harness.suites.suite import read_suite
from tests.helpers import ROOT, scores_in, tiny_suite

PACKS = sorted((ROOT / "references").glob("*/*.zip"))
ONE = "ipc-style", "--planner", "example", "--instance", "linear-n3-t3-p2", "--out", "out"


@pytest.mark.parametrize("path", PACKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_shipped_pack_is_complete_and_at_its_suites_limits(path):
    pack, suite = Pack(path), read_suite(path.parent.name)
    experiment = pack.experiment()
    assert (experiment.limits, [entry.name for entry in experiment.planners]) == (
        suite.limits,
        [path.stem],
    )
    assert [*map(pack.instance, experiment.instances)] == [case.instance for case in suite.cases]
    assert all(map(pack.has, experiment.runs))


def test_the_shipped_packs_are_small():
    assert 0 < sum(path.stat().st_size for path in PACKS) <= 3_000_000


def test_a_planner_beside_the_reference_results(cli):
    assert re.search(
        r"^example: \d+ of \d+ reference results are better", cli("run", *ONE).out, re.M
    )
    result = cli("report", "out", "--reference", "--planner", "example", "--planner", "nsga2*")
    assert re.search(r"^example +1/1 +0.23\b", result.out, re.M), result
    assert re.search(r"^nsga2 \(ref\) +5/5 +1.00", result.out, re.M)
    for name in "tables/summary.tex", "report.tex":
        text = " ".join(Path("out/report", name).read_text().split())
        assert "are multizeno's reference results. They were run on" in text
    assert "NSGA-II (ref)" in Path("out/report/tables/summary.md").read_text()
    assert len(scores_in("out")) == 1


def test_other_limits_and_other_suites(cli):
    assert "reference" not in cli("run", *ONE, "--time", 3).out
    words = "report", "out", "--reference", "--planner", "example"
    result = cli(*words)
    assert result.code == 2
    assert "limits that match are: time 5s, memory 2GB" in result.err
    assert "different limits" in " ".join(cli(*words, "--mixed").out.split())
    cli("run", tiny_suite(planners=["example"]), "--out", "other")
    assert "they are shipped for ipc-style" in cli("report", "other", "--reference").err
