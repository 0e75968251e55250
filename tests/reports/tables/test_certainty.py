"""The ranking says how sure its order is, and fits a terminal."""

import random
import re
from pathlib import Path
from statistics import fmean

import pytest
from scipy import stats

from harness.reports.report import ranking
from harness.reports.tables.text_tables import to_text
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.standings import margin_of_error
from harness.scoring.comparison.verdicts import compare_planners, lead_from
from harness.store.directory import Store
from tests.made_up import made_up
from tests.scoring.gate.simulation import LPG


def points(run, front):
    """`a` and `b` vary alike, and `c` is far behind."""
    if run.planner.name == "c":
        return front[:1]
    turn = run.seed + int(run.instance.name.split("-")[1]) + (run.planner.name == "a")
    return front[1:] if turn % 2 else front


def printed(folder):
    (table,) = ranking(load_results([Store(folder)]))
    return to_text(table, 200)


def test_the_margin_is_students():
    totals = [11.5, 12.0, 12.9]
    low, high = stats.ttest_1samp(totals, 0).confidence_interval(0.95)
    assert margin_of_error(totals) == pytest.approx((high - low) / 2)
    assert margin_of_error([1.0]) is None


@pytest.mark.parametrize("seeds", [1, 3])
def test_the_ranking_and_the_paired_tests_give_one_answer(seeds):
    folder = made_up("out", ["a", "b", "c"], ["f"], size=12, seeds=seeds, points=points)
    text = " ".join(printed(folder).split())
    tests = compare_planners(load_results([Store(folder)]), "hv_ratio")
    close = [
        f"{test.first.name} and {test.second.name}" for test in tests if test.verdict == "level"
    ]
    assert close == ["a and b"] and re.search("[ab] is level with [ab]", text)
    assert "leads c by" in text
    assert text.count("±") == (0 if seeds == 1 else 4)


def test_a_steady_lead_on_one_instance_is_no_significant_difference():
    def ahead_on_one(run, front):
        return front[:2] if (run.planner.name, run.instance.name) == ("b", "f-0") else front

    text = printed(made_up("out", ["a", "b"], ["f"], size=8, points=ahead_on_one))
    assert "a is level with b" in " ".join(text.split())


@pytest.mark.parametrize(("size", "is_enough"), [(1, False), (5, False), (6, True)])
def test_too_few_instances_for_any_significant_result(size, is_enough):
    planners = ["fast-downward-deadline", "c"]
    text = printed(made_up("out", planners, ["f"], size=size, seeds=1, points=points))
    assert max(map(len, text.splitlines())) <= 80 and "±" not in text
    text = " ".join(text.split())
    assert ("too few for a verdict" in text) != is_enough
    assert ("leads c by" in text) == is_enough


def test_missing_runs_give_no_interval():
    def all_but_one(run, front):
        return None if (run.seed, run.instance.name) == (1, "f-0") else front

    assert "±" not in printed(made_up("out", ["a"], ["f"], points=all_but_one))


def test_the_csv_gets_the_margin_beside_the_score(cli):
    cli("report", made_up("out", ["a", "c"], ["f"], size=1, points=points))
    header = Path("out/report/tables/summary.csv").read_text().splitlines()[0]
    assert header.startswith("Planner,Solved,Score,Score margin,hv_ratio,")


@pytest.mark.parametrize("seeds", [(1, 1), (1, 5), (3, 3), (5, 5)])
@pytest.mark.parametrize("size", [6, 20])
def test_a_planner_rarely_differs_from_itself(seeds, size):
    draw, verdicts = random.Random(1), []
    for _ in range(1000):
        names = draw.sample(sorted(LPG), size)
        one, other = ([fmean(draw.choices(LPG[name], k=k)) for name in names] for k in seeds)
        gaps = [first - second for first, second in zip(one, other, strict=True)]
        verdicts.append(lead_from(gaps, size).verdict)
    assert verdicts.count("level") >= 950


def test_shards_are_ranked_on_the_instances_that_all_have():
    def halves(run, front):
        return None if (run.planner.name, run.instance.name) == ("b", "f-0") else front

    text = " ".join(printed(made_up("out", ["a", "b"], ["f"], size=3, points=halves)).split())
    assert text.count(" 2.00 ") == 2 and "only the 2 of 3 instances" in text


@pytest.mark.parametrize("is_missing", [False, True])
def test_a_lead_that_a_third_planner_parts_from_the_table_is_explained(is_missing):
    def scores(run, front):
        if is_missing and (run.planner.name, run.instance.name) == ("c", "f-0"):
            return None
        return {"a": front, "b": front[1:], "c": front[:1]}[run.planner.name]

    text = " ".join(printed(made_up("out", ["a", "b", "c"], ["f"], size=8, points=scores)).split())
    first, second = (float(re.search(rf" {name} \S+ (\S+)", text)[1]) for name in "ab")
    lead = float(re.search(r"a leads b by (\S+)", text)[1])
    assert (lead != pytest.approx(first - second, abs=0.015)) == is_missing
    assert ("can differ from the table" in text) == is_missing


def test_two_measurements_of_one_planner_are_two_rows():
    def first_only(run, front):
        return front[:1]

    folders = made_up("one", ["a"], ["f"]), made_up("two", ["a"], ["f"], points=first_only)
    results = load_results([*map(Store, folders)])
    assert [planner.name for planner in results.planners] == ["a (one)", "a (two)"]
