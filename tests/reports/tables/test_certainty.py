"""The ranking says how sure its order is, and fits a terminal."""

from pathlib import Path

import pytest
from scipy import stats

from harness.reports.report import ranking
from harness.reports.tables.text_tables import to_text
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.rank_tests import compare_planners
from harness.scoring.comparison.standings import margin_of_error
from harness.store.directory import Store
from tests.made_up import made_up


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
    close = [f"{test.first.name} and {test.second.name}" for test in tests if not test.sign]
    assert close == ["a and b"] and "cannot be told apart: a and b." in text
    assert text.count("±") == (0 if seeds == 1 else 4)


def test_a_steady_lead_on_one_instance_is_no_significant_difference():
    def ahead_on_one(run, front):
        return front[:2] if (run.planner.name, run.instance.name) == ("b", "f-0") else front

    text = printed(made_up("out", ["a", "b"], ["f"], size=8, points=ahead_on_one))
    assert "cannot be told apart: a and b." in " ".join(text.split())


@pytest.mark.parametrize(("size", "is_enough"), [(1, False), (5, False), (6, True)])
def test_too_few_instances_for_any_significant_result(size, is_enough):
    planners = ["fast-downward-deadline", "c"]
    text = printed(made_up("out", planners, ["f"], size=size, seeds=1, points=points))
    assert max(map(len, text.splitlines())) <= 80 and "±" not in text
    text = " ".join(text.split())
    assert ("too few for any difference to be significant" in text) != is_enough
    assert ("differs significantly" in text) == is_enough


def test_missing_runs_give_no_interval():
    def all_but_one(run, front):
        return None if (run.seed, run.instance.name) == (1, "f-0") else front

    assert "±" not in printed(made_up("out", ["a"], ["f"], points=all_but_one))


def test_the_csv_gets_the_margin_in_a_last_column(cli):
    cli("report", made_up("out", ["a", "c"], ["f"], size=1, points=points))
    header = Path("out/report/tables/summary.csv").read_text().splitlines()[0]
    assert header.startswith("Planner,Solved,Score,hv_ratio,") and header.endswith(",Score margin")
