import math
import os
import random

import pytest

import harness
from tests.helpers import DATA, pairs, shared, write


def test_each_kind_of_finding_and_the_plans_that_prove_them(cli, instance_file):
    front = write("front.txt", "8 120\n8 120\n12 110\n16 79\n24 40\n")
    result = cli("audit", instance_file, front, "--json", "--plans", "proofs", code=1)
    assert pairs(result.json["dominated"]) == [(12, 110)]
    assert pairs(result.json["unattainable"]) == [(16, 79)]
    assert pairs(result.json["missing"]) == [(12, 100), (16, 80), (20, 60)]
    assert list(harness.score(instance_file, "proofs").points) == pairs(result.json["missing"])
    assert "(12, 110) by (12, 100)" in cli("audit", instance_file, front, code=1).out


@pytest.mark.parametrize(
    ("cost", "published", "code"),
    [
        ("673.33333", "673.333", 0),
        ("673.66666", "673.667", 0),
        ("673.66666", "673.66", 0),
        ("12345678", "1.23457e+07", 0),
        ("0.1", "0.100000001", 0),
        ("673.33333", "673.35", 1),
        ("673", "674", 1),
        ("8.21", "8.3", 1),
        ("8.26", "8.300", 1),
        ("673.5", "673.6", 1),
        ("1234567", "1234568", 1),
    ],
)
def test_rounding_is_no_finding_but_a_difference_is(cli, cost, published, code):
    instance = write("i.yaml", {"passengers": 1, "planes": 1, "costs": [cost], "from_start": [1]})
    cli("audit", instance, write("front", f"2 {published}\n"), code=code)


def test_no_front_is_no_pass(cli, instance_file):
    cli("audit", instance_file, code=2)


@pytest.mark.parametrize(
    ("files", "counts"),
    [
        (["large-4.pddl"], (16, 39)),
        (["large-9.pddl"], (59, 79)),
        (["large-7.pddl"], (0, 0)),
        (["large-4.pddl", "large-4-front.txt"], (16, 39)),
    ],
)
def test_the_published_fronts(cli, files, counts):
    result = cli(
        "audit", *(shared(f"published/{name}") for name in files), "--json", code=int(any(counts))
    )
    assert (len(result.json["dominated"]), len(result.json["missing"])) == counts
    assert (result.code, result.json["unattainable"]) == (int(any(counts)), [])


def test_a_file_that_rounded_its_instance(cli):
    result = cli("audit", DATA / "cases/rounded-instance.pddl")
    assert "within the rounding of the instance's numbers (1.41)" in result.out


def rounded_case(seed):
    """An instance as a file would round it, and the front of the numbers before rounding."""
    draw = random.Random(seed)
    cities, planes = draw.randint(2, 5), draw.randint(2, 3)
    write_number = draw.choice(["{:.2f}", "{:.3f}", "{:g}"]).format
    functions = [math.sqrt, math.log1p, lambda x: x / 3, lambda x: x**1.5, float]
    time, cost = draw.choice(functions), draw.choice(functions[:-1])
    scale = draw.choice([1, 2, 10])
    columns = {
        "from_start": [scale * time(at + 1) for at in range(cities)],
        "costs": [scale * cost(cities + 1 - at) for at in range(cities)],
    }
    fleet = {"passengers": planes + draw.randint(1, 3), "planes": planes}
    precise, rounded = (
        fleet | {key: [*map(form, values)] for key, values in columns.items()}
        for form in ("{:.9f}".format, write_number)
    )
    front = [[write_number(float(own)) for own in point] for point in harness.solve(precise).points]
    return write("rounded.yaml", rounded), front


def audited(cli, instance, front, code=1):
    return cli(
        "audit", instance, write("front", "\n".join(map(" ".join, front))), "--json", code=code
    )


@pytest.mark.parametrize("seed", range(int(os.environ.get("AUDIT_SEEDS", 40))))
def test_rounding_is_told_from_error(cli, seed):
    instance, front = rounded_case(seed)
    audited(cli, instance, front, code=0)
    *rest, (time, cost) = front
    for wrong, finding in (
        ([[f"{float(time) * 1.1:.2f}", cost]], "dominated"),
        ([[time, f"{float(cost) * 1.5:.2f}"]], "dominated"),
        ([[time, f"{float(cost) * 0.9:.2f}"]], "unattainable"),
        ([], "missing"),
    ):
        assert audited(cli, instance, rest + wrong).json[finding]


def test_swapped_columns_and_the_other_objective_are_noticed(cli, instance_file):
    result = cli("audit", DATA / "cases/three.yaml", DATA / "cases/swapped-columns.txt", code=1)
    assert "columns swapped" in result.out
    risk = write("risk.txt", cli("solve", instance_file, "--objective", "risk").out)
    assert "give --objective risk" in cli("audit", instance_file, risk, code=2).err
    assert (
        "give --objective risk" in cli("audit", instance_file, risk, "--columns", "1,2", code=1).out
    )
