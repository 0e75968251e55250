import random
from fractions import Fraction

import pytest

import harness
from harness.formats.instances.zenosolver import Generator
from harness.problem.instance import clique
from tests.helpers import REFERENCE, shared
from tests.oracle import oracle_front
from tests.random_instances import KINDS, random_document, random_graph


def proved_points(source):
    front = harness.solve(source, jobs=1)
    assert front.proved
    assert [front.plan(at).point for at in range(len(front.points))] == list(front.points)
    return [list(point) for point in front.points]


def by_oracle(document):
    return [list(point) for point in oracle_front(document)]


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_front_with_a_plan_for_every_point(name):
    assert proved_points(REFERENCE[name]["instance"]) == REFERENCE[name]["front"]


@pytest.mark.parametrize(
    "name",
    ["multizeno3", "multizeno3-risk", "reduction-loses-the-front", "virtual-city-loses-the-front"],
)
def test_the_oracle_itself(name):
    assert by_oracle(REFERENCE[name]["instance"]) == REFERENCE[name]["front"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_random_instances_against_the_oracle(kind, seed):
    document = random_document(kind, seed, "risk" if seed > 5 else "cost")
    assert proved_points(document) == by_oracle(document)


def test_random_instances_whose_front_a_central_flight_changes():
    changed = 0
    for seed in range(100, 140):
        document = random_document("asymmetric-shortcuts", seed)
        points = proved_points(document)
        if changed < 4 and points != proved_points(document | {"between": []}):
            assert points == by_oracle(document)
            changed += 1
    assert changed == 4


def test_random_instances_whose_front_waiting_changes(monkeypatch):
    """They are found as those on which a solver that ignores waiting errs."""
    from harness.solver.search import handovers, waiting

    def ignoring_waits(links, planes, deadline, clock):
        return waiting.order_handovers(links, planes, 10**9, clock)._replace(finish=0)

    draw, found = random.Random(1), []
    for _ in range(200):
        document = {
            "passengers": 5,
            "planes": 3,
            "costs": [draw.randint(8, 12), 1],
            "from_start": [1, draw.randint(3, 6)],
            "to_goal": [draw.randint(1, 2), draw.randint(2, 4)],
        }
        points = proved_points(document)
        with monkeypatch.context() as patch:
            patch.setattr(handovers, "order_handovers", ignoring_waits)
            if [list(point) for point in harness.solve(document, jobs=1).points] != points:
                found.append((document, points))
                break
    assert found, "waiting changed none of these fronts"
    assert points == by_oracle(document)


@pytest.mark.parametrize("seed", range(30))
def test_setting_aside_the_planes_that_only_cross_loses_nothing(seed, monkeypatch):
    """The oracle is too slow for so many planes, so the full search stands in for it."""
    document = random_graph(random.Random(seed), 3, 4, density=0.4) | {"passengers": 5, "planes": 4}
    points = proved_points(document)
    monkeypatch.setattr("harness.solver.search.schedules.most_returning_planes", lambda *_: 4)
    monkeypatch.setattr("harness.solver.general.least_makespan", lambda _: 0)
    assert proved_points(document) == points


@pytest.mark.parametrize(
    ("cities", "passengers", "planes", "flags", "size"),
    [(k, k, 2, (), (k - 1) ** 2 + 1) for k in range(3, 11)]
    + [(50, 30, 5, (), 540), (100, 60, 10, (), 1090)]
    + [(10, 8, 3, (2, 2, None, None, 100), 81), (10, 8, 3, (1, 1, None, None, 100), 46)],
)
def test_published_front_sizes(cities, passengers, planes, flags, size):
    front = harness.solve(clique(passengers, planes, *Generator(*flags).columns(cities)))
    assert (front.proved, len(front.points)) == (True, size)
    assert front.plan(size // 2).point == front.points[size // 2]


def as_graph(kind, seed):
    return harness.load_instance(random_document(kind, seed)).as_document()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(20, 25))
class TestMetamorphic:
    def test_renaming_and_reordering(self, kind, seed):
        document = as_graph(kind, seed)
        renamed = document | {
            "start": f"x {document['start']}",
            "goal": f"x {document['goal']}",
            "costs": {f"x {city}": cost for city, cost in reversed(document["costs"].items())},
            "flights": [[f"x {b}", f"x {a}", time] for a, b, time in reversed(document["flights"])],
        }
        assert proved_points(renamed) == proved_points(document)

    def test_scaling(self, kind, seed):
        document, slower, dearer = as_graph(kind, seed), Fraction(7, 1000), 10**12 + 1
        scaled = document | {
            "costs": {city: cost * dearer for city, cost in document["costs"].items()},
            "flights": [[a, b, time * slower] for a, b, time in document["flights"]],
        }
        expected = [[time * slower, cost * dearer] for time, cost in proved_points(document)]
        assert proved_points(scaled) == expected

    def test_a_useless_city(self, kind, seed):
        document = as_graph(kind, seed)
        others = [document["start"], document["goal"], *document["costs"]]
        larger = document | {
            "costs": document["costs"] | {"far": 1000},
            "flights": document["flights"] + [["far", city, 1000] for city in others],
        }
        assert proved_points(larger) == proved_points(document)


def test_numbers_too_large_for_machine_integers_stay_exact():
    big = 10**15 - 1
    document = {
        "passengers": 3,
        "planes": 2,
        "costs": [big, "0.00001"],
        "from_start": ["0.00001", big],
    }
    points = proved_points(document)
    assert points[0] == [Fraction(4, 10**5), 4 * big]
    assert points[-1] == [4 * big, Fraction(4, 10**5)]


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("multizeno3", "partition"),
        ("waiting-1", "handover-search"),
        ("virtual-city-loses-the-front", "schedule-search"),
    ],
)
def test_stats_name_the_method(name, method):
    assert harness.solve(REFERENCE[name]["instance"]).stats["method"] == method


def test_atlanta_to_beijing():
    front = harness.solve(shared("openflights/atl-pek.json"))
    assert (front.proved, len(front.points)) == (True, 192)
    assert front.points[-1] == (900, 11080)  # ten landings in Dubai
