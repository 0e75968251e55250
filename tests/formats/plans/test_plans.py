import json
import random
from fractions import Fraction

import pytest

from harness import load_instance
from harness.formats.plans.plan_file import judge_plans
from harness.formats.plans.plan_writer import format_plane_by_plane
from harness.problem.plan import Flight, replay
from tests.helpers import DATA, MULTIZENO3, pairs, shuttle, write

EXPECTED = json.loads((DATA / "planner-output/expected.json").read_text())
ONE = load_instance({"passengers": 1, "planes": 2, "costs": [5], "from_start": [2]})
FIRST, SECOND = "(fly plane1 city0 city1 person1)", "(fly plane1 city1 city2 person1)"


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize(
    "saved", [str.encode, lambda text: text.swapcase().replace("\n", " \r\n").encode("utf-16")]
)
def test_what_real_planners_write(cli, instance_file, tmp_path, name, saved):
    (tmp_path / name).write_bytes(saved((DATA / "planner-output" / name).read_text()))
    result = cli("score", instance_file, name, "--json")
    assert (result.code, pairs(result.json["points"])) == (0, pairs([EXPECTED[name]]))


def test_a_plan_counts_at_its_earliest_schedule_and_keeps_its_written_makespan():
    ((plan, _),) = judge_plans(ONE, f"10.5: {SECOND} [2.0004]\n1e-05: {FIRST} [2] ; late")
    assert (plan.point, plan.written_makespan) == ((4, 5), Fraction(25, 2))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (
            f"0: {FIRST} [2]\n1.9: {SECOND} [2]",
            "step 2 (line 2): plane1 leaves at 1.9, but is in the air until 2",
        ),
        (f"0: {FIRST} [1.5]\n2: {SECOND} [2]", "step 1 (line 1): the flight takes 2, not 1.5"),
        (
            f"{FIRST}\n{SECOND.replace('plane1', 'plane2')}",
            "step 2 (line 2): plane2 is in city0, not city1",
        ),
        (f"{FIRST}\n(fly plane2 city0 city1 person1)", "person1 is in city1, not city0"),
        ("(fly plane1 city0 city2 person1)", "no flight from city0 to city2"),
        ("(fly plane3 city0 city1 person1)", "no plane 'plane3'"),
        ("(fly plane1 city0 paris person1)", "no city 'paris'"),
        ("(walk person1 city0 city2)", "unknown action"),
        (f"-1: {FIRST} [2]\n2: {SECOND} [2]", "negative"),
        (FIRST, "not at the goal"),
    ],
)
def test_an_invalid_plan_is_refused_with_its_step_and_reason(text, reason):
    assert reason in str(judge_plans(ONE, text)[0].outcome)


def test_one_file_may_hold_many_plans():
    verdicts = judge_plans(load_instance(MULTIZENO3), f"{shuttle(1)}\n; another\n{shuttle(3)}")
    assert [verdict.outcome.point for verdict in verdicts] == [(12, 120), (36, 40)]


def test_an_invalid_plan_fails_the_command_but_the_others_count(cli, instance_file):
    files = write("good", shuttle(1)), write("bad", shuttle(1, 2)), write("empty", "")
    result = cli("score", instance_file, *files, "--json", code=1)
    assert (result.code, pairs(result.json["points"])) == (1, [(12, 120)])
    assert [item["file"] for item in result.json["invalid"]] == ["bad", "empty"]


def test_a_table_in_a_directory_of_plans_is_not_believed(cli, instance_file):
    write("out/plan", shuttle(1)), write("out/stats.csv", "makespan,cost\n8,120\n")
    result = cli("score", instance_file, "out", "--json")
    assert pairs(result.json["points"]) == [(12, 120)]
    assert result.json["read"]["left_out"][0]["file"] == "out/stats.csv"


def wandering_plan(instance, draw):
    """Return a random plan, with handovers and useless flights, also after the last passenger."""
    planes, people, flights = [0] * instance.planes, [0] * instance.passengers, []
    while set(people) != {instance.goal} or draw.random() < 0.7:
        plane = draw.randrange(instance.planes)
        origin = planes[plane]
        waiting = [at for at, city in enumerate(people) if city == origin != instance.goal]
        person = draw.choice([None, *waiting])
        planes[plane] = draw.choice(sorted(instance.durations[origin]))
        flights.append(Flight(plane, origin, planes[plane], person))
        if person is not None:
            people[person] = planes[plane]
    return replay(instance, flights)


@pytest.mark.parametrize("seed", range(30))
def test_a_plan_written_plane_by_plane_keeps_its_point(seed):
    instance = load_instance({"passengers": 4, "planes": 3, "costs": [7, 2], "from_start": [2, 5]})
    plan = wandering_plan(instance, random.Random(seed))
    ((read, _),) = judge_plans(instance, format_plane_by_plane(plan))
    assert (read.point, len(read.flights)) == (plan.point, len(plan.flights))
