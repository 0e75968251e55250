import csv
from pathlib import Path

import numpy as np
import pytest

import harness
from harness.problem.plan import Point
from harness.reports.figures.instance_figures import attainment
from harness.reports.figures.solution_figures import handovers
from harness.reports.tables.ranking import summary
from harness.reports.tables.result_tables import all_tables, rank_tests
from harness.scoring.comparison.anytime import Anytime
from harness.scoring.comparison.loading import load_results
from harness.scoring.indicators import Scorer
from harness.store.directory import Store
from tests.helpers import FRONT3, MULTIZENO3
from tests.made_up import made_up

NAMES = ["a_b&c%", "<script>alert(1)</script>", "=1+1", "$x^{$ | \\ #~", "_é--[*]語"]


def known_points(run, front):
    """All of the front, its ends, or nothing."""
    ends = [front[0], front[-1]]
    return {
        "all": front,
        "twin": front,
        "mixed": [front, ends, []][run.seed - 1],
        "none": [],
        "absent": None,
    }[run.planner.name]


@pytest.fixture
def results():
    planners = ["mixed", "all", "twin", "none", "absent"]
    return load_results([Store(made_up("r", planners, ["f"], 1, points=known_points))])


def texts(row):
    return [str(cell) + "!" * cell.best for cell in row]


def test_the_summary(results):
    table = summary(results)
    assert [texts(row)[:4] for row in table.rows] == [
        ["all", "3/3", "1.00 ±0.00!", "1.000!"],
        ["twin", "3/3", "1.00 ±0.00!", "1.000!"],
        ["mixed", "2/3", "0.45 ±1.26", "0.453"],
        ["none", "0/3", "0.00 ±0.00", "0.000"],
        ["absent", "0/0", "n/a", "n/a"],
    ]
    assert texts(table.rows[3])[4:7] == ["n/a"] * 3
    assert "Incomplete: 3 of 15 runs are missing." in table.notes


def test_medians_spreads_ties_and_failures(results):
    row = ["f-0", "0.359 (0.500) [2/3]", "1.000 (0.000)!", "1.000 (0.000)!", "timeout", "not run"]
    assert texts(all_tables(results, "hv_ratio")[2].rows[0]) == row
    assert texts(all_tables(results, "epsilon")[2].rows[0])[1:3] == [
        "0.250 (0.250) [2/3]",
        "0.000 (0.000)!",
    ]


def test_rank_tests_need_enough_instances(results):
    assert {tuple(texts(row)[-2:]) for row in rank_tests(results, "hv_ratio").rows} == {
        ("too few", "too few")
    }
    larger = load_results(
        [Store(made_up("l", ["none", "all", "mixed"], ["f"], 8, points=known_points))]
    )
    for indicator in "hv_ratio", "igd":
        assert texts(rank_tests(larger, indicator).rows[0]) == [
            "none",
            "all",
            *("behind!", "-8.00", "-8.00", "-8.00"),
            "0",
            "0",
            "8",
            "-1.00",
            "0.0078",
            "0.0234",
        ]


def test_attainment_and_anytime_curves(results):
    rows = results.rows_of(results.planners[0], *results.instances)
    assert [attainment(rows, runs).tolist() for runs in (1, 2, 3)] == [
        [*map(list, FRONT3)],
        [[8, 120], [24, 40]],
        [],
    ]
    anytime = Anytime(results)
    band, at = anytime.band(results.planners[0]), np.searchsorted(anytime.times, [0.1, 0.2, 10])
    assert band.mean[at] == pytest.approx([0, 2 * 0.11 / 0.585 / 3, (1 + 0.21 / 0.585) / 3])
    assert (band.least[-1], band.most[-1]) == pytest.approx((0, 1))
    whole = anytime.band(results.planners[0], 1).mean
    assert (whole[anytime.times < 1] == 0).all() and (whole[anytime.times >= 1] == 1 / 3).all()


@pytest.mark.parametrize("seed", range(5))
def test_the_quick_hypervolumes_are_pymoos(seed):
    points = [Point(*own) for own in np.random.default_rng(seed).integers(8, 140, (30, 2)).tolist()]
    scorer = Scorer([Point(8, 120), Point(50, 30), Point(100, 8)])
    expected = [scorer.hv_ratio(points[:count]) for count in range(31)]
    assert scorer.hv_ratios_of_first(points, range(31)) == pytest.approx(expected)


def test_names_stay_text_and_the_same_results_give_the_same_bytes(cli):
    made_up("r", NAMES, NAMES[2:4], 1)
    reports = []
    for out in Path("one"), Path("two"):
        cli("report", "r", "--out", out)
        reports.append({str(path.relative_to(out)): path.read_bytes() for path in out.rglob("*.*")})
    assert reports[0] == reports[1]
    assert len(reports[0]) == 4 + 5 * 3 + 2 * (5 + 10 + 2 * 3)
    assert not any(
        b"<script>alert" in data
        for name, data in reports[0].items()
        if name.endswith(("html", "md", "svg"))
    )
    assert rb"a\_b\&c\%" in reports[0]["tables/summary.tex"]
    rows = list(csv.reader(reports[0]["tables/summary.csv"].decode().splitlines()))
    assert {row[0] for row in rows[1:]} == {name.replace("=", "'=") for name in NAMES}


def test_choosing_what_is_shown(cli):
    made_up("r", ["a", "b", "c"], ["f", "g"], 1)
    cli("report", "r", "--planner", "c", "--planner", "a", "--family", "g", "--indicator", "igd")
    header, _, row, *_ = Path("r/report/tables/by-family.md").read_text().splitlines()
    assert (header, row[:5]) == ("| Family | c | a |", "| g |")
    assert "did you mean" in cli("report", "r", "--instance", "g-00", code=2).err


@pytest.mark.parametrize(
    ("other", "cause"), [({"time": 5.0}, "different limits"), ({"size": 3}, "different instances")]
)
def test_unlike_directories_are_not_merged_silently(other, cause):
    folders = made_up("one", ["a"], ["f"]), made_up("two", ["b"], ["f"], **other)
    with pytest.raises(harness.InputError, match=cause):
        harness.read_results(*folders)
    with pytest.warns(UserWarning, match=cause):
        assert set(harness.read_results(*folders, mixed=True).planner) == {"a", "b"}


def test_two_versions_of_a_planner_stay_apart():
    folders = made_up("old", ["a"], ["f"]), made_up("new", ["a"], ["f"], version="2")
    assert set(harness.read_results(*folders).planner) == {"a (old)", "a (new)"}
    with pytest.warns(UserWarning, match="different limits"):
        both = harness.read_results("old", made_up("short", ["a"], ["f"], time=1.0), mixed=True)
    assert set(both.planner) == {"a (old)", "a (short)"}


def test_a_front_and_a_plan_with_a_handover(cli, instance_file):
    cli("solve", instance_file, "--plot", "front.png", "--gantt", "plan.svg")
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")
    assert "handover" in Path("plan.svg").read_text()
    assert len(handovers(harness.solve(MULTIZENO3).plan(0))) == 1
    cli("solve", instance_file, "--gantt", "plan.svg", "--point", 6, code=2)
