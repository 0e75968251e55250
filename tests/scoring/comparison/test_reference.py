"""The shipped reference results, and a user's planner beside them."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from harness.adapters.planner import read_planner
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.notes import caveats
from harness.scoring.comparison.reference import with_reference
from harness.store.directory import Store
from harness.store.pack import Pack
from harness.suites.shipped import SECOND_NAMES, locate
from harness.suites.suite import read_suite
from tests.helpers import DATA, ROOT, scores_in, tiny_suite, write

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
    assert 0 < sum(path.stat().st_size for path in PACKS) <= 6_000_000


def test_a_planner_beside_the_reference_results(cli):
    cli("run", *ONE)
    result = cli("report", "out", "--reference", "--planner", "example", "--planner", "nsga2*")
    assert re.search(r"^example +1/1 +0.23\b", result.out, re.M), result
    assert re.search(r"^nsga2 \(ref\) +5/5 +1.00", result.out, re.M)
    for name in "method.tex", "report.tex":
        text = " ".join(Path("out/report", name).read_text().split())
        assert "are multizeno's reference results. They were run on" in text
    assert "NSGA-II (ref)" in Path("out/report/tables/summary.md").read_text()
    assert len(scores_in("out")) == 1


def test_other_limits_and_other_suites(cli):
    assert "reference" not in cli("run", *ONE, "--memory", "1GB").out
    words = "report", "out", "--reference", "--planner", "example"
    result = cli(*words, code=2)
    assert "limits that match are: time 5s, memory 2GB" in result.err
    assert "different limits" in " ".join(cli(*words, "--mixed").out.split())
    cli("run", tiny_suite(planners=["example"]), "--out", "other")
    assert "shipped for handovers, ipc-style" in cli("report", "other", "--reference", code=2).err


@pytest.mark.parametrize(("limit", "note"), [(3, "lpg-tuned (ref) had 5"), (9, "example had 9")])
def test_the_longer_side_is_read_at_the_shorter_limit(cli, limit, note):
    cli("run", *ONE, "--time", limit)
    result = cli("report", "out", "--reference", "--planner", "example", "--planner", "lpg-tuned*")
    assert f"The runs of {note} s, and are read at {min(limit, 5)} s." in " ".join(
        result.out.split()
    )
    assert f"Each run had {min(limit, 5)}~s" in Path("out/report/tables/summary.tex").read_text()


def test_a_slow_machine_reads_the_reference_results_earlier(cli):
    cli("run", *ONE, "--clock", "fair")
    (file,) = Path("out").rglob("run.json")
    write(file, re.sub(r'"speed": [\d.]+', '"speed": 10', file.read_text()))
    results = with_reference([Store("out")], False)
    assert "at equal work" in " ".join(caveats(results))
    for row in results.rows:
        is_ours = row.run.planner.name == "example"
        assert row.read_at == (None if is_ours else pytest.approx(5 * 10 / row.speed)) or (
            row.run.planner in results.left_whole
        )


def test_the_method_and_the_notes_say_whose_processor_is_whose(cli):
    cli("run", *ONE)
    (file,) = Path("out").rglob("run.json")
    write(file, re.sub(r'"processor": "[^"]*"', '"processor": "Abacus"', file.read_text()))
    cli("report", "out", "--reference", "--planner", "example", "--planner", "nsga2*")
    text = " ".join(Path("out/report/method.tex").read_text().split())
    assert "The processor was Abacus for Example; and AMD EPYC for NSGA-II (ref)." in text


def test_the_place_is_among_the_general_planners(cli):
    words = "ipc-style", "--family", "linear", "--family", "convex", "--out", "out"
    said = " ".join(cli("run", *words, "--planner", "example", "--planner", "shuttle").out.split())
    assert re.search(r"example: at equal work, it is .*ahead of \d+ of the \d+ general", said)
    assert "shuttle: at equal work" not in said


def test_a_planner_with_no_place_is_told_why(cli):
    cli("run", *ONE)
    (file,) = Path("out").rglob("run.json")
    record = json.loads(file.read_text())
    record["origin"]["speed"], record["gains"][0]["seconds"] = 1000, 4
    write(file, json.dumps(record))
    said = " ".join(cli("run", *ONE).out.split())
    assert "example gets no place among the reference planners: " in said


def test_a_reference_planner_is_listed_once_and_answers_to_both_its_names(cli):
    for names in SECOND_NAMES.items():
        first, second = (read_planner(locate("planner", name)).definition() for name in names)
        assert first == second
    for suite in {path.parent for path in PACKS}:
        stems = {path.stem for path in suite.iterdir()}
        assert not any(stems >= set(names) for names in SECOND_NAMES.items())
    cli("run", *ONE)
    assert (
        "lpg-tuned (ref)"
        in cli("report", "out", "--reference", "--planner", "lpg-deadline (ref)").out
    )


def test_planners_that_different_sweeps_asked_get_no_verdict():
    old, new = DATA / "release-4df870a/kairos-tuned.zip", ROOT / "references/ipc-style/kairos.zip"
    results = load_results([Pack(old), Pack(new)])
    assert [planner.name for planner in results.with_older_sweeps] == ["kairos-tuned"]
    assert "An earlier version of multizeno's sweeps asked" in " ".join(caveats(results))
    assert not replace(results, left_whole={}).is_like_for_like
