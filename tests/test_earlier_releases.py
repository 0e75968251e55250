"""What users made with the release 5d88e31 still works."""

import pickle

import pytest

from harness.adapters.installation import inspect_planner
from harness.adapters.planner import read_planner
from harness.store.pack import Pack
from tests.helpers import DATA, FRONT3, ROOT

RELEASE = DATA / "release-5d88e31"


@pytest.fixture(scope="module")
def objects():
    return pickle.loads((RELEASE / "objects.pickle").read_bytes())


@pytest.mark.parametrize("name", ["symmetric", "central", "risk", "asymmetric", "paper"])
def test_a_pickled_front_still_builds_its_plans(objects, name):
    front = objects[name]
    assert [front.plan(at).point for at in range(len(front.points))] == list(front.points)


def test_the_other_pickled_objects(objects):
    assert (objects["instance"].passengers, objects["plan"].point) == (3, (8, 120))
    assert objects["score"].as_document()["invalid"][0]["file"] == "bad.plan"
    assert [run["run"] for run in objects["runs"].as_document()["runs"]] == ["seed 1", "seed 2"]
    assert objects["problem"].pareto_front().tolist() == [*map(list, FRONT3)]


def test_a_new_version_does_not_make_the_runs_of_a_built_in_planner_stale():
    (stored,) = Pack(DATA / "pack-format-1.zip").experiment().planners[-1:]
    assert stored.version == "multizeno 1.0.0"
    assert inspect_planner(read_planner(ROOT / f"planners/{stored.name}.yaml")).key == stored.key
