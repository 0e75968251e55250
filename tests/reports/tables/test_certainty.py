"""The ranking says how sure its order is, and fits a terminal."""

from pathlib import Path

import pytest
from scipy import stats

from harness.reports.report import ranking
from harness.reports.tables.text_tables import to_text
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.standings import can_be_told_apart, margin_of_error
from harness.store.directory import Store
from tests.made_up import made_up


def points(run, front):
    """`a` and `b` vary alike, and `c` is far behind."""
    if run.planner.name == "c":
        return front[:1]
    return front[: -1 if (run.seed == 1) == (run.planner.name == "a") else None]


def printed(folder):
    (table,) = ranking(load_results([Store(folder)]))
    return to_text(table, 200)


def test_the_margin_is_students():
    totals = [11.5, 12.0, 12.9]
    low, high = stats.ttest_1samp(totals, 0).confidence_interval(0.95)
    assert margin_of_error(totals) == pytest.approx((high - low) / 2)
    assert margin_of_error([1.0]) is None
    assert can_be_told_apart([1, 1], [2, 2]) and not can_be_told_apart([1, 1], [1, 1])


def test_neighbours_that_cannot_be_told_apart_are_named():
    text = printed(made_up("out", ["a", "b", "c"], ["f"], points=points))
    assert "cannot be told apart: a and b." in " ".join(text.split())
    assert text.count("±") == 4


def test_one_seed_gives_a_warning_and_no_interval():
    text = printed(made_up("out", ["a", "fast-downward-deadline"], ["f"], seeds=1))
    assert "With one seed, small differences mean nothing" in text and "±" not in text
    assert max(map(len, text.splitlines())) <= 80


def test_missing_runs_give_no_interval():
    def all_but_one(run, front):
        return None if (run.seed, run.instance.name) == (1, "f-0") else front

    assert "Too few complete seeds" in printed(made_up("out", ["a"], ["f"], points=all_but_one))


def test_the_csv_gets_the_margin_in_a_last_column(cli):
    cli("report", made_up("out", ["a", "c"], ["f"], size=1, points=points))
    header = Path("out/report/tables/summary.csv").read_text().splitlines()[0]
    assert header.startswith("Planner,Solved,Score,hv_ratio,") and header.endswith(",Score margin")
