"""Points as other people's optimisers save them."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import harness
from tests.helpers import DATA, pairs, write

CASES = DATA / "cases"
THREE = CASES / "three.yaml"
POINTS = [(8, 120), (12, 110), (24, 40)]
ARRAY = np.array(POINTS, dtype=float)
FRAME = pd.DataFrame(ARRAY)


def saved(save):
    save(buffer := io.BytesIO())
    return buffer.getvalue()


def scored(cli, content, *flags, code=0):
    with open("points", "wb") as file:
        file.write(content if isinstance(content, bytes) else content.encode())
    return cli("score", THREE, "points", "--json", *flags, code=code)


@pytest.mark.parametrize(
    "name",
    [
        "wall-time-column.csv",
        "named-f1-f2.csv",
        "pandas-default.csv",
        "r-default.csv",
        "printed-array.txt",
        "tuples.txt",
    ],
)
def test_the_cases(cli, name):
    result = cli("score", THREE, CASES / name, "--json")
    assert float(result.json["hv_ratio"]) == pytest.approx(0.519231, abs=1e-6)
    assert not result.err


@pytest.mark.parametrize(
    "content",
    [
        str(ARRAY),
        repr(ARRAY),
        str(ARRAY.astype(np.float32)),
        str([tuple(row) for row in ARRAY]),
        str(list(ARRAY)),
        "Best solutions:\nF = " + str(ARRAY * 1.0),
        np.array2string(ARRAY, formatter={"float": "{:.8e}".format}),
        saved(lambda file: np.save(file, ARRAY)),
        saved(lambda file: np.save(file, ARRAY.astype(">i4"))),
        saved(lambda file: np.savetxt(file, ARRAY)),
        saved(lambda file: np.savetxt(file, ARRAY[:, ::-1], header="cost,makespan", delimiter=",")),
        FRAME.to_csv(),
        FRAME.to_csv(index=False),
        FRAME.to_csv(header=False),
        FRAME.to_csv(sep="\t"),
        FRAME.to_csv(sep=";", decimal=","),
        FRAME.to_json(),
        FRAME.to_json(orient="records"),
        FRAME.to_json(orient="split"),
        FRAME.to_string(),
        FRAME.set_axis(["makespan", "cost"], axis=1).set_axis([17, 3, 40]).to_string(),
        FRAME.set_axis([17, 3, 40]).to_csv(),
        '"V1" "V2"\n"1" 8 120\n"2" 12 110\n"3" 24 40\n',
        "     [,1] [,2]\n[1,]    8  120\n[2,]   12  110\n[3,]   24   40\n",
        "x1,x2,f1,f2\n0.1,0.2,8,120\n0.3,0.4,12,110\n0.5,0.6,24,40\n",
        "walltime,cost,f_makespan\n1,120,8\n2,110,12\n3,40,24\n",
        "time,f1,f2\n1,8,120\n2,12,110\n3,24,40\n",
        "8 120\n12 110\n24 40\n".encode("utf-32"),
        "8 120\n12 110\n24 40\n".encode("utf-32-be"),
        b"# caf\xc3\xa9 \xff\n8 120\n12 110\n24 40\n",
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_what_common_tools_write(cli, content):
    result = scored(cli, content)
    assert pairs(result.json["points"]) == POINTS, result.err
    assert "runs" not in result.json


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\x03\x04 sheet", "export the sheet as CSV"),
        (str(np.ones((2000, 2))), "printed in part"),
        (str(pd.DataFrame(np.full((99, 2), 200))), "printed in part"),
        ("[[8, 120], [12, 110]", "cut off"),
        ("a,b,c\n1,8,120\n2,24,40\n", "--columns A,B"),
        ("f1,f2,f3\n8,120,1\n24,40,1\n", "--columns A,B"),
        ("8 12 16 24\n120 110 80 40\n", "one row for each objective"),
        ("instance,makespan,cost\na,8,120\nb,24,40\n", "for one instance"),
        (saved(lambda file: np.save(file, np.array([{}]))), "no NumPy array of numbers"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_what_cannot_be_read_says_why(cli, content, cause):
    result = scored(cli, content, code=2)
    assert cause in result.err


def test_an_index_is_no_makespan(cli):
    result = cli("score", CASES / "slow.yaml", CASES / "index-column.txt", "--json")
    assert pairs(result.json["points"]) == [(40, 12), (60, 11), (120, 4)]


@pytest.mark.parametrize("columns", ["c,b", "3,2", "C,B"])
def test_columns_are_chosen_by_name_or_position(cli, columns):
    result = scored(cli, "a,b,c\n1,120,8\n2,110,12\n3,40,24\n", "--columns", columns)
    assert (pairs(result.json["points"]), result.err) == (POINTS, "")
    assert "no single column 'z'" in scored(cli, "a,b\n8,120\n", "--columns", "z,b", code=2).err


@pytest.mark.parametrize(
    "content",
    [
        (CASES / "two-runs.csv").read_text(),
        (CASES / "two-runs-blank-line.txt").read_text(),
        "8 120 1\n12 110 1\n24 40 2\n",
        "# run 1\n8 120\n12 110\n# run 2\n24 40\n",
        json.dumps([POINTS[:2], POINTS[2:]]),
        f"{ARRAY[:2]}\n{ARRAY[2:]}\n",
    ],
    ids=range(6),
)
def test_runs_are_never_pooled(cli, content):
    result = scored(cli, content)
    ratios = [float(run["hv_ratio"]) for run in result.json["runs"]]
    assert ratios == pytest.approx([0.369658, 0.188034], abs=1e-6)
    assert float(result.json["hv_ratio"]) == pytest.approx(sum(ratios) / 2)
    single = cli("score", THREE, CASES / "tuples.txt", "--json").json
    assert all(run.keys() >= single.keys() for run in result.json["runs"])


def test_a_saved_population_of_dae(cli):
    state = "\\section{eoPop}\n2\n8 120   3 (at person1 city1)\n24 40   2 (at plane1 city3)\n"
    assert pairs(scored(cli, state).json["points"]) == [(8, 120), (24, 40)]


@pytest.mark.parametrize(
    "value",
    [
        ARRAY,
        ARRAY.astype(np.float32),
        FRAME,
        pd.DataFrame({"seconds": [1, 2, 3], "cost": ARRAY[:, 1], "makespan": ARRAY[:, 0]}),
        [*ARRAY],
        iter(POINTS),
    ],
    ids=lambda value: type(value).__name__,
)
def test_values_in_python(value):
    assert list(harness.score(THREE, value).points) == POINTS


def test_a_dataframe_of_runs():
    frame = pd.DataFrame({"seed": [1, 1, 2], "t": ARRAY[:, 0], "c": ARRAY[:, 1]})
    score = harness.score(THREE, frame, columns=["t", "c"])
    assert [run.hv_ratio for run in score.runs] == pytest.approx([0.369658, 0.188034], abs=1e-6)


def test_points_of_the_other_objective_are_noticed(cli):
    risk = harness.solve(harness.load_instance(THREE, objective="risk"))
    points = write("risk.txt", "".join(f"{time} {risk}\n" for time, risk in risk.points))
    assert "--objective risk" in cli("score", THREE, points, code=2).err
