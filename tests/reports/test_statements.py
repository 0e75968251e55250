"""Every sentence of the method and of the captions is true of every planner."""

import csv
import re
from pathlib import Path

import pytest

from harness.reports.figures.style import look_of
from harness.reports.latex.latex_document import bibliography, method
from harness.reports.tables.result_tables import rank_tests
from harness.reports.words import setting
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.reference import with_reference
from harness.store.directory import Store
from tests.helpers import ROOT, scores_in, scripted, tiny_suite
from tests.made_up import made_up


def plain(text):
    return " ".join(text.replace("~", " ").split())


@pytest.fixture
def beside_reference(cli):
    words = "--planner", "example", "--instance", "linear-n3*", "--seeds", 2, "--out", "out"
    cli("run", "ipc-style", *words)
    return with_reference([Store("out")], mixed=False)


def test_the_method_says_who_ran_what(beside_reference):
    text = plain(method(beside_reference))
    ours, theirs = text.split("We took the results that multizeno ships")
    assert "we ran" in ours and "(ref)" not in ours and "we ran" not in theirs.lower()
    assert "We used 1 of the 20 instances" in text
    seeds = dict(re.findall(r"(seeds? [\d andto]*\d) for ([^;.]*)", text))
    assert seeds["seeds 1 and 2"] == "Example" and "LPG" in seeds["seeds 1 to 5"]
    assert "The numeric model" in text and "may come from their models" in text


def test_variants_of_one_program_are_described_differently(beside_reference):
    descriptions = re.findall(r"\\cite\{gerevini2003lpg\} (\(.*?\))[,.]", method(beside_reference))
    assert len(descriptions) == len(set(descriptions)) == 2


def test_every_citation_has_an_entry_and_every_entry_is_cited(beside_reference):
    cited = set(re.findall(r"\\cite\{(\w+)\}", method(beside_reference)))
    assert cited == set(re.findall(r"@\w+\{(\w+),", bibliography(beside_reference)))
    assert {"helmert2006downward", "deb2002nsga2", "kairos"} <= cited


def test_only_the_users_comparisons_are_corrected_for(beside_reference):
    table = rank_tests(beside_reference, "hv_ratio")
    assert len(table.rows) == len(beside_reference.planners) - 1


def test_different_limits_and_seeds_say_whose_they_are():
    short = made_up("short", ["a"], ["f"], seeds=1, time=2.0)
    long = made_up("long", ["b"], ["f"], seeds=3, time=60.0)
    text = plain(setting(load_results([Store(short), Store(long)], mixed=True)))
    assert re.search(r"had 2 s [^;]* for a; and 60 s [^.]* for b\.", text)
    assert "seed 1 for a; and seeds 1 to 3 for b." in text


def test_eight_planners_have_eight_colours():
    results = load_results([Store(made_up("out", [*"abcdefgh"], ["f"], size=1, seeds=1))])
    assert len({look_of(results, planner).colour for planner in results.planners}) == 8


def test_the_ranking_has_the_model_and_the_floor(cli):
    good = scripted("good", "plan.write_text(GOOD)", model="numeric")
    out = cli("run", tiny_suite(planners=[good, "shuttle", "nsga2"]), "--out", "out").out
    assert max(map(len, out.splitlines())) <= 80
    assert re.search(r"^good .* 0 +numeric +single$", out, re.M), out
    assert re.search(r"^nsga2 .* 1 +none +none$", out, re.M), out
    cli("report", "out")
    assert "Model,Strategy,Beats shuttle" in Path("out/report/tables/summary.csv").read_text()


def test_a_directory_reports_a_planner_that_an_earlier_command_ran(cli):
    for planner, seconds in ("shuttle", 5), ("paper-greedy", 6):
        cli("run", tiny_suite(time=seconds), "--planner", planner, "--out", "out")
    assert re.search(r"^shuttle +1/1", cli("report", "out", "--planner", "shuttle").out, re.M)
    assert "earlier runs of shuttle" in cli("report", "out").err
    assert "tiny-n3-t3-p2" in cli("report", "out", "--instance", "tiny-n3-t3-p3", code=2).err


def test_a_users_planner_may_have_a_name_like_a_reference_result(cli):
    planner = scripted("kairos (ref)", "plan.write_text(GOOD)")
    words = "--planner", planner, "--instance", "linear-n3*", "--out", "out"
    cli("run", "ipc-style", *words)
    result = cli("report", "out", "--reference", "--planner", "kairos (ref)*")
    assert result.code == 0 and len(re.findall(r"^kairos \(ref\)", result.out, re.M)) == 2


def test_a_pack_is_not_said_to_be_our_run_and_the_risk_sweep_is_described(cli):
    pack = ROOT / "references/handovers/lpg-tuned.zip"
    cli("report", pack, "--family", "risk", "--out", "report")
    text = plain(Path("report/method.tex").read_text())
    assert "We took stored results" in text and "we ran" not in text
    assert "under each bound on the risk" in text


def test_instances_with_different_seeds_weigh_the_same_in_a_family(cli):
    for at, (instance, seeds) in enumerate([("linear-n3*", 3), ("linear-n12*", 1)]):
        words = "--instance", instance, "--seeds", seeds, "--out", f"out{at}"
        cli("run", "ipc-style", "--planner", "shuttle", *words)
    cli("report", "out0", "out1", "--mixed", "--out", "report")
    text = Path("report/tables/by-family.md").read_text()
    first, second = (scores_in(f"out{at}")[0]["hv_ratio"] for at in range(2))
    assert f"{(float(first) + float(second)) / 2:.3f}" in text
    assert "Not every instance had every seed for" in plain(text)


def test_optimal_answers_count_only_the_instances_that_a_planner_ran(cli):
    one, both = ("--instance", "linear-n3*"), ("--instance", "linear-n[34]*")
    weighted = scripted("weighted", "plan.write_text(GOOD)", strategy="weighted")
    cli("run", "ipc-style", "--planner", weighted, *one, "--time", 1, "--out", "one")
    cli("run", "ipc-style", "--planner", "example", *both, "--time", 1, "--out", "both")
    cli("report", "one", "both", "--mixed", "--out", "report")
    rows = csv.DictReader(Path("report/tables/summary.csv").read_text().splitlines())
    assert [0 < float(row["Ceiling"]) <= 1 for row in rows if row["Planner"] == "weighted"] == [
        True
    ]


def test_the_verdict_is_of_the_score_whatever_the_indicator():
    results = load_results([Store(made_up("out", ["a", "b"], ["f"], size=6))])
    usual, other = (rank_tests(results, name) for name in ("hv_ratio", "igd_plus"))
    assert usual.rows[0][:6] == other.rows[0][:6]
    assert "of each instance's mean IGD+" in other.notes[0]
