"""Whatever surrounds a step or a point, it has one reading or is refused."""

import bz2
import gzip
import json
import logging
import lzma
import random
import re
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest

import harness
from harness.formats.plans.plan_file import read_plans
from tests.helpers import DATA, pairs, shuttle, write

CASES = DATA / "cases"
THREE = harness.load_instance(CASES / "three.yaml")
FAST, CHEAP = (
    plan["actions"] for plan in json.loads((CASES / "plans/top-k.json").read_text())["plans"]
)
POINTS = [(8, 120), (12, 110), (24, 40)]
RUNS = [[(8, 120), (16, 80)], [(12, 100), (24, 40)]]


@pytest.fixture
def scored(caplog):
    """Return a text's score, and the warnings that came with it."""

    def score(content, **options):
        Path("file").write_bytes(content if isinstance(content, bytes) else content.encode())
        caplog.clear()
        with caplog.at_level(logging.WARNING):
            return harness.score(THREE, "file", **options), caplog.text

    return score


@pytest.mark.parametrize(
    ("name", "ratio", "runs", "warning"),
    [
        ("plans/two-plans-one-numbered.md", 0.636752, 1, ""),
        ("plans/numbered-list.md", 0.508547, 1, ""),
        ("plans/log-prefix.txt", 0.508547, 1, ""),
        ("plans/one-line.plan", 0.508547, 1, ""),
        ("plans/top-k.json", 0.636752, 1, ""),
        ("points/runs-parted-by-comments.dat", 0.668803, 2, ""),
        ("points/runs-repl.csv", 0.668803, 2, ""),
        ("points/infeasible-cv.csv", 0.519231, 1, "1 row is left out (line 5)"),
        ("points/pruned-trial.csv", 0.519231, 1, "1 row is left out (line 4)"),
        ("points/trial-per-row.csv", 0.519231, 1, ""),
        ("points/table.md", 0.519231, 1, ""),
        ("points/pandas.jsonl", 0.519231, 1, ""),
    ],
)
def test_the_cases(scored, name, ratio, runs, warning):
    score, said = scored((CASES / name).read_text())
    assert (round(score.hv_ratio, 6), score.read.runs, score.invalid) == (ratio, runs, ())
    assert warning in said if warning else not said


def test_objectives_that_are_not_first(scored):
    text = (CASES / "points/variables-first.set").read_text()
    with pytest.raises(harness.InputError, match="give --columns A,B"):
        scored(text)
    assert round(scored(text, columns=[3, 4])[0].hv_ratio, 6) == 0.668803


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        ((CASES / "points/snapshots-of-one-run.txt").read_text(), 3),
        ("# gen 1\n8 120\n# gen 2\n12 110\n24 40\n", 2),
        ('{"nfe": 5, "front": [[8, 120]]}\n{"nfe": 9, "front": [[12, 110], [24, 40]]}\n', 2),
        ("makespan,cost\n8,120\n# a remark\n12,110\n24,40\n", 2),
        ("# makespan cost\n8 120\n\n12 110\n24 40\n", 2),
        ("8 120\n\n12 110\n\n24 40\n", 3),
    ],
    ids=range(6),
)
def test_the_user_settles_a_gap_that_may_begin_a_run(scored, text, blocks):
    with pytest.raises(harness.InputError, match=r"(line|item) \d: .*--runs blocks.*--runs none"):
        scored(text)
    assert scored(text, runs="blocks")[0].read.runs == blocks
    assert list(scored(text, runs="none")[0].points) == POINTS


def test_json_says_what_was_read(cli):
    plans = write("plans", shuttle(1) + "\nWe could also fly plane1 to the hub.\n")
    files = plans, CASES / "points/infeasible-cv.csv"
    read = cli("score", CASES / "three.yaml", *files, "--json").json["read"]
    assert (read["plans"], read["runs"], read["rows"]) == (1, 2, 3)
    assert [(item["kind"], item["count"], item["first"][:7]) for item in read["left_out"]] == [
        ("line", 1, "line 10"),
        ("row", 1, "line 5"),
    ]


LINE_FORMS = [
    "({step})",
    "{n}. ({step})",
    "{n}) `{step}`",
    "- **({step})**",
    "* {step}",
    "> ({step}),",
    "**Step {n}:** ({step}) - the plane moves on",
    "| {n} | `({step})` |",
    "| {n} | {cells} |",
    "2026-01-05 12:30:0{n},120 INFO planner.main: ({step})",
    "12:30:0{n}: {step}",
    "[pid 4711] {n}: ({step}) [1]",
    "\x1b[32m[INFO]\x1b[0m {call}",
    '"{step}",',
    '{{"index": {n}, "action": "({step})"}}',
    "{n},{commas}",
]
WHOLE_FORMS = [
    lambda steps: " ".join(f"({step})" for step in steps),
    lambda steps: "The plan is " + ", then ".join(steps) + ".",
    lambda steps: json.dumps({"result": {"plan": steps}}),
    lambda steps: json.dumps({"plan": [{"name": step} for step in steps]}, indent=2),
    lambda steps: json.dumps({"reply": "Sure:\n" + "\n".join(f"({step})" for step in steps)}),
    lambda steps: json.dumps([{"action": s.split()[0], "args": s.split()[1:]} for s in steps]),
    lambda steps: str([tuple(step.split()) for step in steps]),
    lambda steps: "Plan: " + "\n".join(f"({step})" for step in steps),
]
OTHER_TEXT = [
    "Here is another plan.",
    "```",
    "## Result",
    "(:action fly :parameters (?p - plane ?a ?b - city)\n"
    "(fly ?p ?a ?b ?x)\n(:objects plane1 plane2 - plane)\nend",
    "expanding (fly plane2 city3 city4 person1) h=4\n"
    "expanding (fly plane1 city0 city1 person2) h=3",
    "[DEBUG] (fly plane1 city0 city1 person1)\n[DEBUG] (fly plane1 city1 city4 person1)",
]


def in_lines(form, steps):
    lines = []
    for number, step in enumerate(steps, start=1):
        name, *arguments = words = step.split()
        joined = {"cells": " | ".join(words), "commas": ",".join(words)}
        lines.append(
            form.format(n=number, step=step, call=f"{name}({', '.join(arguments)})", **joined)
        )
    return "\n".join(lines)


def decorated(draw, steps):
    form = draw.choice([*LINE_FORMS, *WHOLE_FORMS])
    return form(steps) if callable(form) else in_lines(form, steps)


@pytest.mark.parametrize("seed", range(150))
def test_plans_in_random_decoration_keep_their_points(scored, seed):
    draw = random.Random(seed)
    parts = [draw.choice(OTHER_TEXT), decorated(draw, FAST), draw.choice(OTHER_TEXT)]
    parts += [decorated(draw, CHEAP), draw.choice(OTHER_TEXT)]
    text = draw.choice(["\n", "\n\n"]).join(parts)
    plans, unused = read_plans(THREE, text)  # as the output of a run is read
    assert [plan.point for plan, _ in plans] == [(12, 100), (24, 40)], text
    assert bool(unused) == any("fly" in part for part in parts[::2])


@pytest.mark.parametrize("form", [*LINE_FORMS, *WHOLE_FORMS])
def test_a_decorated_plan_is_scored_without_a_word(scored, form):
    score, said = scored(form(FAST) if callable(form) else in_lines(form, FAST))
    assert (score.points, score.invalid, said) == (((12, 100),), (), "")


@pytest.mark.parametrize(
    "escape",
    [
        "\x1b[38:5:1m",
        "\x1b[2 q",
        "\x1b(B",
        "\x1b]8;;file:///plan\x1b\\",
        "\x1b]0;fly plane1\x07",
        "\x1bP+q\x1b\\",
        "\x1b=",
        "\x1b[m\x0f",
    ],
    ids=ascii,
)
def test_no_escape_sequence_changes_a_plan(scored, escape):
    text = in_lines("({step})", FAST).replace("plane", f"{escape}pl{escape}ane")
    assert scored(text)[0].points == ((12, 100),)


@pytest.mark.parametrize("form", LINE_FORMS)
@pytest.mark.parametrize(
    "damage",
    ["fly-empty plane1 city4 city9", "fly-empty plane1 city4", "fly plane7 city4 city1 person1"],
)
def test_a_damaged_step_makes_a_decorated_plan_invalid(scored, form, damage):
    score, _ = scored(in_lines(form, [*FAST[:6], damage, *FAST[6:]]))
    assert (score.points, len(score.invalid)) == ((), 1)


@pytest.mark.parametrize(
    "damage", ["(fyl plane1 city4 city1)", "(fly-empty plane1 city4 city1", "(teleport now)"]
)
def test_a_step_that_cannot_be_read_spoils_its_list(scored, damage):
    steps = [f"({step})" for step in FAST]
    score, _ = scored(in_lines("{n}. {step}", [*steps[:6], damage, *steps[6:]]))
    assert (score.points, len(score.invalid)) == ((), 1)


def test_times_are_checked_behind_a_prefix(scored):
    text = (CASES / "plans/log-prefix.txt").read_text()
    assert scored(text)[0].hv_ratio_as_written
    assert "in the air until" in scored(text.replace("6.020", "5.020"))[0].invalid[0].reason


def rows(form, points=POINTS):
    return "".join(form.format(time, cost) + "\n" for time, cost in points)


FRAME = pd.DataFrame(POINTS, columns=["makespan", "cost"])
CONTAINERS = [
    gzip.compress(FRAME.to_csv().encode(), mtime=0),
    bz2.compress(FRAME.to_csv().encode(), 1),
    lzma.compress(rows("{} {}").encode()),
    "The front:\n\n| cost | makespan |\n|---:|:--|\n"
    + rows("| **{1}** | {0} |")
    + "\nThat is all.",
    "makespan | cost\n--- | ---\n" + rows("{} | {}"),
    "+----------+------+\n| makespan | cost |\n+====+====+\n" + rows("| {} | {} |\n+---+---+"),
    "Here it is:\n```csv\n" + FRAME.to_csv(index=False) + "```\nDone.",
    FRAME.to_json(orient="records", lines=True),
    rows("[{}, {}]"),
    rows('{{"objectives": [{}, {}], "variables": [1, 2, 3]}}'),
    json.dumps({"result": [{"objectives": point, "constraints": [0]} for point in POINTS]}),
    "3\u00d72 Matrix{Float64}:\n" + rows("  {}.0  {}.0"),
    "3-element Vector{Tuple{Int64, Int64}}:\n" + rows(" ({}, {})"),
    "[8.0 120.0; 12.0 110.0; 24.0 40.0]",
    "F = [8, 120;\n     12, 110;\n     24, 40];\n",
    ">> F\n\nF =\n\n" + rows("    {}   {}") + "\n",
    "F =\n\n   1.0e+02 *\n\n    0.0800    1.2000\n    0.1200    1.1000\n    0.2400    0.4000\n",
    "number,values_0,values_1,state\n" + rows("0,{},{},COMPLETE"),
]


@pytest.mark.parametrize("content", CONTAINERS, ids=lambda content: ascii(content[:20]))
def test_containers(scored, content):
    score, _ = scored(content)
    assert (list(score.points), score.read[1:]) == (POINTS, (1, 3, ()))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"8 120\n" * 3_000_000, 1, mtime=0), "unpacks to more than the limit"),
        (gzip.compress(b"8 120\n" * 30, mtime=0)[:-9], "is compressed, but is damaged"),
        (
            "90\u00d72 Matrix{Float64}:\n 8.0 120.0\n \u22ee\n 24.0 40.0\n",
            "line 3: the array was printed in part",
        ),
        ('{"makespan": 8, "cost": 120}\n{"makespan": 12, "cost": }\n', "line 2: not valid JSON"),
    ],
    ids=range(4),
)
def test_a_refusal_names_the_cause(scored, content, cause):
    with pytest.raises(harness.InputError, match=cause):
        scored(content)


MARKS = [
    ("CV", "0.0", "0.5"),
    ("constraint_violation", "0", "2"),
    ("G1", "-1.5", "0.1"),
    ("feasible", "TRUE", "FALSE"),
    ("is_feasible", "1", "0"),
    ("plan_feasible", "True", "False"),
    ("plan_infeasible", "0", "1"),
    ("infeasible", "False", "True"),
    ("success", "yes", "no"),
    ("state", "TrialState.COMPLETE", "TrialState.FAIL"),
    ("status", "timeout", "infeasible"),
]


@pytest.mark.parametrize("seed", range(150))
def test_points_in_random_decoration_keep_their_score(scored, seed):
    """The table has two runs, and each run has a row that is no result."""
    draw = random.Random(seed)
    name, good, bad = draw.choice(MARKS)
    run_column = draw.choice(["run", "Seed", "repl", "ExecutionId", "run_id", "attempt", None])
    missing, blocks = draw.choice([None, None, "", "NA", "nan", "inf"]), []
    header = draw.sample(
        ["makespan", "cost", name, *filter(None, [run_column])], 3 + bool(run_column)
    )
    for number, points in enumerate(RUNS):
        cells = [(*point, good) for point in points]
        cells.insert(draw.randrange(3), (20, 60, bad) if missing is None else (20, missing, good))
        named = (
            dict(zip(("makespan", "cost", name, run_column), (*row, number), strict=True))
            for row in cells
        )
        blocks.append([[str(row[key]) for key in header] for row in named])
    form = draw.choice([",", ";", "\t", "markdown", *(["json"] if run_column else [])])
    if form == "json":
        text = "\n".join(
            json.dumps(dict(zip(header, row, strict=True))) for block in blocks for row in block
        )
    elif form == "markdown":
        tables = [[header, ["---"] * len(header), *block] for block in blocks]
        tables = [tables[0] + blocks[1]] if run_column else tables
        text = "\nNext:\n\n".join(
            "".join(f"| {' | '.join(row)} |\n" for row in table) for table in tables
        )
    else:
        between = "" if run_column else draw.choice(["# run 2\n", form.join(header) + "\n"])
        text = form.join(header) + "\n"
        text += between.join("".join(form.join(row) + "\n" for row in block) for block in blocks)
    content, wanted = draw.choice([bytes, gzip.compress])(text.encode()), None
    if run_column == "attempt":
        with pytest.raises(harness.InputError, match=r"'attempt' may tell runs.*--runs attempt"):
            scored(content)
        wanted = "attempt"
    score, said = scored(content, runs=wanted)
    assert re.search(r"2 rows are left out \(the first is line \d", said), text
    assert [list(run.points) for run in score.runs] == RUNS, text
    assert round(scored(text, runs="none")[0].hv_ratio, 6) == 0.893162


@pytest.mark.parametrize("seed", range(20))
def test_blocks_are_those_that_moocore_reads(scored, seed):
    draw = random.Random(seed)
    gaps = ["\n", "#\n", "# a remark\n", "\n\n# text\n", "  \n"]
    sets = [[(draw.randint(24, 40), draw.randint(120, 150)) for _ in "abc"] for _ in range(4)]
    score, _ = scored(
        "# top\n" + "".join(rows("{} {}", points) + draw.choice(gaps) for points in sets)
    )
    table = moocore.read_datasets("file")
    fronts = [moocore.filter_dominated(table[table[:, 2] == k, :2]) for k in np.unique(table[:, 2])]
    assert [set(run.points) for run in score.runs] == [{*map(tuple, front)} for front in fronts]


@pytest.mark.parametrize(
    ("text", "runs"),
    [
        ("seed,makespan,cost\n1,8,120\n2,12,110\n3,24,40\n", 3),
        ("trial,makespan,cost\n1,8,120\n1,12,110\n2,24,40\n", 2),
        ("seed,trial,makespan,cost\n1,0,8,120\n1,1,12,110\n2,0,24,40\n", 2),
        ("algorithm,makespan,cost\na,8,120\na,12,110\n\na,24,40\n", 1),
        ("evaluations f1 f2\n1 8 120\n9 12 110\n\n20 24 40\n", 1),
        ("evaluations f1 f2\n1 8 120\n9 12 110\nevaluations f1 f2\n1 24 40\n", 2),
        ("seed,f1,f2\n1,8,120\nseed,f1,f2\n1,24,40\n", 2),
        ("8,120\n12,110\n,\n24,40\n", 2),
        ("8,120\r\r\n12,110\r\r\n24,40\r\r\n", 1),
        ("# seed 1, 100 evaluations\n8 120\n12 110\n# seed 2, 101 evaluations\n24 40\n", 2),
        ('{"first": [[8, 120], [12, 110]], "second": [[24, 40]]}', 2),
        ("[[[8, 120], [12, 110]], [], [[24, 40]]]", 3),
        ('[[{"makespan": 8, "cost": 120}], []]', 2),
        ('{"first": [[8, 120]], "second": []}', 2),
    ],
)
def test_how_many_runs_a_file_holds(scored, text, runs):
    assert scored(text)[0].read.runs == runs


def test_a_run_with_no_feasible_row_scores_zero(cli):
    table = write("t.csv", "run,makespan,cost,cv\n1,8,120,0\n1,24,40,0\n2,12,100,1\n")
    result = cli("score", CASES / "three.yaml", table, "--json").json
    assert [pairs(run["points"]) for run in result["runs"]] == [[(8, 120), (24, 40)], []]
    assert round(float(result["hv_ratio"]), 4) == 0.1795
    assert (
        "--runs: there is no single column"
        in cli("score", CASES / "three.yaml", table, "--runs", "x", code=2).err
    )
