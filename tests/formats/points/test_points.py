from fractions import Fraction

import pytest

from harness import InputError
from harness.formats.points.points_file import PointTable, table_in_text
from tests.helpers import parse_points, write


@pytest.mark.parametrize(
    "text",
    [
        "8.5 120\n12 100\n",
        "8.5,120\n\n12,100",
        "8.5\t120\n12\t100\t\n",
        "8,5;120\n12;100\n",
        "8,5\t120\n12\t100\n",
        "Cost, Makespan\n120, 8.5\n100, 12\n",
        "My results, run 3\n\ncost;makespan\n120;8,5\n100;12\n",
        "Pareto front of run 3\n8.5 120\n12 100\n",
        "# cost makespan\n120 8.5\n100 12 # best\n",
        'id,"planner, version",cost,time,makespan\n1,"a, 2",120,0.3,8.5\n2,b,100,0.4,12\n',
        ",makespan (h),total-cost\n0,8.5,120\n1,12,100\n",
        "makespan,cost\n,\nh,EUR\n8.5,120\n\n12,100\n",
        "(8.5, 120)\n(12, 100)\n",
        "[[8.5, 120], [12, 100]]",
        '{"front": [{"makespan": 8.5, "cost": 1.2e2}, {"cost": 100, "makespan": 12}]}',
    ],
)
def test_layouts(text):
    assert [read.point for read in parse_points(text, "f")] == [(Fraction(17, 2), 120), (12, 100)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n8,120\n", "ambiguous"),
        ("8.5 120 7\n12 100 9\n", "3 columns with no names are ambiguous"),
        ("time,duration,cost\n1,8,120\n", "'time' and 'duration' make the header ambiguous"),
        ("makespan,risk\n8,30\n", "--objective risk"),
        ("8,5\t120\n12.5\t100\n", "line 1: '8,5' is ambiguous"),
        ("| f1 | f2 |\n|-|-|\n| 8 | 120 |\n\nAlso (24, 40).\n", "line 5: .* may be a point"),
        ("cost,cost,makespan\n1,2,3\n", "ambiguous"),
        ("8\t1,200\n12\t1,000\n", "thousands"),
        ("makespan,cost\n8,5,120\n", "decimal commas"),
        ("8 120\n12\n", "line 2"),
        ("8 120\n-12 100\n", "negative"),
        ("makespan,cost\n", "no point"),
        ("makespan,cost\n#DIV/0!,120\n12,100\n", "line 2: '#DIV/0!' is not a number"),
        ("#REF!,120\n12,100\n", "line 1"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_points(text, "f")


@pytest.mark.parametrize(("text", "line"), [("12 100\n12 nan\n", 2), ("#N/A,120\n12,100\n", 1)])
def test_a_row_with_a_missing_objective_is_left_out_and_named(cli, instance_file, text, line):
    result = cli("score", instance_file, write("points", text), "--json")
    assert result.json["points"] == [{"makespan": 12, "cost": 100}]
    assert f"1 row is left out (line {line}): an objective is missing" in result.err


def test_points_that_beat_the_true_front_are_bad_input(cli, instance_file):
    result = cli("score", instance_file, write("points", "120 8\n40 24\n"), code=2)
    assert "points: line 1: (120, 8) beats the true front" in result.err
    assert "columns swapped" in result.err


def test_what_solve_prints_is_a_file_of_points(cli, instance_file):
    for flags in [], ["--json"]:
        saved = write("front.txt", cli("solve", instance_file, *flags).out)
        assert cli("score", instance_file, saved, "--json").json["hit_ratio"] == 1


@pytest.mark.parametrize(
    ("text", "wanted", "runs"),
    [
        ("run,makespan,cost\n1,8,120\n,,\n2,12,100\n,,\n", None, [[8], [12]]),
        ("who;makespan;cost\na;8;120\n;;\nb;12;100\n;;\n", "who", [[8], [12]]),
        ("trial,makespan,cost\n1,8,120\n2,12,100\n,,\n,,\n", None, [[8, 12]]),
        ("8,120\n12,100\n\n,\n,\n", None, [[8, 12]]),
    ],
)
def test_the_empty_rows_of_a_spreadsheet_make_no_run(text, wanted, runs):
    table = PointTable(table_in_text(text, "f"))
    found = table.runs(wanted).values()
    assert [[read.point.makespan for read in run.points] for run in found] == runs
    assert table.omissions() == []


@pytest.mark.parametrize(
    "row", ['8,"12,000.5"', "8;12.000,5", "8\t12 000,5", "8;12'000.5", "8;12000,500"]
)
def test_a_mark_between_thousands_is_told_from_the_decimal_mark(row):
    header = f"makespan{row[1]}cost\n"
    assert parse_points(header + row, "f")[0].point == (8, Fraction("12000.5"))
