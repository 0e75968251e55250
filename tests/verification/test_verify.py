import csv
from pathlib import Path

import highspy
import pytest

import harness
from harness.support.milp import Program
from tests.helpers import DATA, FRONT3, REFERENCE, write
from tests.random_instances import KINDS, random_document


def front_file(points):
    return write("front.txt", "".join(f"{time} {cost}\n" for time, cost in points))


def no_prices(instance, points, clock):
    return {}, [False] * (len(points) + 1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [1, 6])
def test_our_fronts_are_confirmed_and_any_point_left_out_is_found(cli, kind, seed, monkeypatch):
    monkeypatch.setattr("harness.verification.verify.find_prices", no_prices)
    instance = write("i.json", random_document(kind, seed, "risk" if seed > 5 else "cost"))
    result = cli("verify", instance, "--json")
    assert (result.code, result.json["verdict"]) == (0, "confirmed")
    points = list(harness.solve(instance).points)
    if points[1:]:
        lost = points.pop(seed % len(points))
        result = cli("verify", instance, front_file(points), "--json", code=1)
        assert (result.code, result.json["verdict"]) == (1, "refuted")
        assert {own["kind"] for own in result.json["refutations"]} == {"missing"}
        (found,) = result.json["refutations"]
        if lost < points[0]:  # any faster plan refutes the first point, whatever its cost
            assert lost.makespan <= found["makespan"] < points[0].makespan
            assert found["cost"] >= lost.cost
        else:
            assert found["cost"] == lost.cost


@pytest.mark.parametrize(
    ("points", "kinds"),
    [
        (FRONT3, []),
        (FRONT3[1:], ["missing"]),
        (FRONT3[:-1], ["missing"]),
        ([*FRONT3[:2], (16, 90), *FRONT3[3:]], ["dominated"]),
        ([*FRONT3[:4], (25, 40)], ["dominated"]),
        ([*FRONT3, (30, 50)], ["dominated"]),
        ([(7, 130), *FRONT3], ["unattainable"]),
        ([*FRONT3, (90, 30)], ["unattainable"]),
    ],
)
def test_each_way_to_be_wrong_and_its_witness(cli, instance_file, points, kinds):
    result = cli("verify", instance_file, front_file(points), "--json", code=len(kinds))
    assert (result.code, [own["kind"] for own in result.json["refutations"]]) == (len(kinds), kinds)
    for witness in (own["witness"] for own in result.json["refutations"] if own["witness"]):
        replayed = harness.score(instance_file, write("witness", witness["plan"])).points
        assert replayed == ((witness["makespan"], witness["cost"]),)


def test_a_front_that_ignores_waiting_is_refuted(cli):
    case = REFERENCE["waiting-1"]
    instance = write("i.json", case["instance"])
    cli("verify", instance, front_file(case["front"]))
    too_good = [(time - 1, cost) for time, cost in case["front"]]
    assert "unattainable" in cli("verify", instance, front_file(too_good), code=1).out


def test_what_cannot_be_decided_is_never_confirmed(cli, instance_file, monkeypatch):
    result = cli(
        "verify", instance_file, front_file(FRONT3), "--time", "0.000001", "--json", code=1
    )
    assert (result.code, result.json["verdict"]) == (1, "undecided")
    dear = write(
        "dear.yaml",
        {"passengers": 2, "planes": 1, "costs": [10**9 + 1, 10**9], "from_start": [1, 2]},
    )
    assert "by a certificate" in cli("verify", dear).out
    monkeypatch.setattr("harness.verification.verify.find_prices", no_prices)
    assert "too large for a safe proof" in cli("verify", dear, code=1).out


def test_exported_models_have_the_values_that_are_stated(cli, instance_file):
    cli("verify", instance_file, "--export", "models")
    rows = list(csv.DictReader(Path("models/expected.csv").read_text().splitlines()))
    assert len(rows) == 2 * len(FRONT3) + 1
    for row in rows:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.readModel(f"models/{row['file']}")
        highs.run()
        is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert (f"{highs.getObjectiveValue():.0f}" if is_solved else "infeasible") == row["value"]


def test_only_the_order_of_risks_matters(cli, monkeypatch):
    monkeypatch.setattr("harness.verification.verify.find_prices", no_prices)
    instance = DATA / "cases/runs/large-risks.yaml"
    assert cli("verify", instance, "--json", "--export", "models").json["verdict"] == "confirmed"
    assert (
        cli("verify", instance, front_file([(9, 9900000)]), "--json", code=1).json["verdict"]
        == "refuted"
    )
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel("models/any-time.mps")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(9899997, abs=0.5)


def test_large_costs_that_differ_by_one(cli, monkeypatch):
    monkeypatch.setattr("harness.verification.verify.find_prices", no_prices)
    costs = {"costs": [2499997, 2499998, 2499999], "from_start": [3, 2, 1]}
    instance = write("i.json", {"passengers": 2, "planes": 1} | costs)
    assert cli("verify", instance, "--json").json["verdict"] == "confirmed"


def test_a_second_run_without_presolve_agrees_or_corrects(cli, instance_file, monkeypatch):
    monkeypatch.setattr("harness.verification.verify.find_prices", no_prices)
    result = cli("verify", instance_file, "--json")
    assert [run["agreed"] for run in result.json["second_runs"]] == [True] * 6
    assert "agreed on 6 of the 6 checks" in cli("verify", instance_file).out
    solve = Program.solve

    def wrong_with_presolve(self, clock, below, presolve):
        return None if presolve else solve(self, clock, below, presolve)

    monkeypatch.setattr(Program, "solve", wrong_with_presolve)
    result = cli("verify", instance_file, front_file(FRONT3[1:]), "--json", "--jobs", 1, code=1)
    assert [found["kind"] for found in result.json["refutations"]] == ["missing"]
