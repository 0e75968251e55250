"""The suites for papers are frozen, and their families are what they are called."""

from dataclasses import replace

import pytest

import harness
from harness.adapters.shuttle import shuttle_plans
from harness.experiments.fronts import true_fronts
from harness.problem.instance import START
from harness.problem.plan import Point, replay
from harness.problem.shape import bends, curvature, unsupported_share
from harness.scoring.indicators import Scorer
from harness.store.pack import Pack
from harness.suites.suite import read_suite
from tests.helpers import ROOT, write

SUITE = read_suite("multizeno-1")


def central_flights(instance):
    return {own for own in instance.flights if not {START, instance.goal} & set(own[:2])}


def is_asymmetric(instance):
    return instance.durations[START] != instance.durations[instance.goal]


def needs_central_flights(instance, points):
    flights = tuple(own for own in instance.flights if own not in central_flights(instance))
    return harness.solve(replace(instance, flights=flights), jobs=1).points != points


def is_irregular(points):
    return len(points) > 5 and unsupported_share(points) > 0.15


IS_AS_NAMED = {
    "linear": lambda _, points: bends(points) == (0, 0),
    "convex": lambda _, points: curvature(points) < -0.2 and bends(points)[1] == 0,
    "concave": lambda _, points: curvature(points) > 0.15 and bends(points)[0] == 0,
    "irregular": lambda _, points: is_irregular(points),
    "asymmetric": lambda instance, _: is_asymmetric(instance),
    "central": needs_central_flights,
    "sparse": lambda instance, _: len(instance.flights) < 2 * len(instance.cities),
    "airports": lambda instance, _: (instance.cities[0], instance.cities[-1]) == ("ATL", "PEK"),
    "risk": lambda instance, _: instance.objective == "risk",
}


def test_its_checksum_and_its_families():
    assert (len(SUITE.cases), SUITE.checksum) == (100, "9f78c7da8a48805a-c2415466a983937d")
    pack = Pack(ROOT / "references/multizeno-1/shuttle.zip")  # `make bench` proves them again
    fronts = {pack.instance(entry): pack.front(entry) for entry in pack.experiment().instances}
    assert all(front.proved for front in fronts.values())
    SUITE.check_fronts([fronts[instance] for _, instance in SUITE.cases])
    assert {family for family, _ in SUITE.cases} == set(IS_AS_NAMED)
    misnamed = [
        instance.name
        for family, instance in SUITE.cases
        if not IS_AS_NAMED[family](instance, fronts[instance].points)
    ]
    assert misnamed == []


def test_the_floor_fails_on_every_instance_that_needs_handovers():
    suite = read_suite("handovers")
    fronts = true_fronts([instance for _, instance in suite.cases], 2, 120)
    assert suite.checksum and all(front.proved for front in fronts.values())
    suite.check_fronts([fronts[instance] for _, instance in suite.cases])
    for family, instance in suite.cases:
        points = fronts[instance].points
        floor = [replay(instance, flights).point for flights in shuttle_plans(instance)]
        assert Scorer(points).hv_ratio(floor) < 0.5, instance.name
        if family in ("asymmetric", "central", "risk"):
            assert IS_AS_NAMED[family](instance, points), instance.name


@pytest.mark.parametrize("name", ["multizeno-1", "handovers"])
def test_a_frozen_suite_runs_the_planners_of_its_published_results(name):
    shipped = {path.stem for path in (ROOT / "references" / name).glob("*.zip")}
    assert {path.stem for path in read_suite(name).planners} == shipped


@pytest.mark.parametrize(("limit", "is_long"), [("30m", False), ("31m", True)])
def test_a_run_of_over_an_hour_says_so(cli, limit, is_long):
    words = "--planner", "shuttle", "--seeds", 1, "--jobs", 1, "--time", limit
    assert ("may take 1.0 hours" in cli("run", "smoke", *words).err) == is_long


def test_the_measures_of_shape():
    convex, concave = (
        [Point(0, 40), middle, Point(4, 0)] for middle in (Point(1, 10), Point(3, 30))
    )
    assert [curvature(convex), curvature(concave)] == pytest.approx([-(8**-0.5), 8**-0.5])
    assert [unsupported_share(convex), unsupported_share(concave)] == pytest.approx([0, 1 / 3])
    assert (curvature([Point(1, 1)]), unsupported_share([Point(1, 1)])) == (0, 0)


def test_a_checksum_freezes_instances_and_fronts(cli):
    family = {"name": "f", "passengers": 3, "planes": 2, "costs": [3, 1], "from_start": [1, 2]}
    suite = {"families": [family], "planners": ["paper-greedy"]}
    checksum = cli("generate", write("s.yaml", suite), "--out", "pddl").err.split()[-1]
    cli("run", write("s.yaml", suite | {"checksum": checksum}))
    other = suite | {"checksum": checksum, "families": [family | {"costs": [4, 1]}]}
    assert "the instances have changed" in cli("run", write("s.yaml", other), code=2).err
    write("s.yaml", suite | {"checksum": checksum[:17] + "0" * 16})
    assert [
        cli(command, "s.yaml", "--out", command, code=3).code for command in ("run", "generate")
    ] == [
        3,
        3,
    ]


def test_the_citation_has_this_version():
    version = (ROOT / "pyproject.toml").read_text().partition('version = "')[2].partition('"')[0]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
