"""Which planners are read earlier on a faster machine, and which are left whole."""

import json
from pathlib import Path

import pytest

from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.notes import caveats
from harness.scoring.comparison.scored_run import total
from harness.scoring.comparison.verdicts import compare_planners
from harness.store.directory import Store
from tests.made_up import made_up

SIZE = 6


def one_plan_each(name, speed, seconds):
    """Runs of 10 s, each of which gives one plan at its entry of `seconds`."""
    made_up(name, [name], ["f"], size=SIZE, seeds=1, points=lambda run, front: front[:1])
    for file, arrival in zip(sorted(Path(name).rglob("run.json")), seconds, strict=True):
        record = json.loads(file.read_text())
        record["origin"]["speed"], record["gains"][0]["seconds"] = speed, arrival
        file.write_text(json.dumps(record))
    return Store(name)


def solved_and_verdict(results):
    rows = results.rows_of(results.planners[0], *results.instances)
    (pair,) = compare_planners(results, "hv_ratio")
    return total(rows, lambda row: row.is_solved), pair.verdict


@pytest.mark.parametrize(
    ("seconds", "speed", "solved", "verdict"),
    [
        ([8] * 6, 150, 6, ""),
        ([1, 1, 8, 8, 8, 8], 150, 6, ""),
        ([1, 1, 1, 1, 2, 8], 150, 5, "level"),  # only a hard instance is late
        ([8] * 6, 110, 6, "level"),  # no plan comes after the earlier time
        ([8] * 6, 70, 6, "level"),
    ],
)
def test_a_planner_with_its_own_timer_is_not_cut(seconds, speed, solved, verdict):
    stores = one_plan_each("mine", speed, seconds), one_plan_each("other", 100, [1] * SIZE)
    results = load_results(stores)
    assert solved_and_verdict(results) == (solved, verdict)
    assert ("a timer of its own" in " ".join(caveats(results))) == (not verdict)


def test_a_shorter_limit_on_the_same_machine_still_cuts_a_late_planner():
    stores = one_plan_each("mine", 100, [8] * SIZE), one_plan_each("other", 100, [1] * SIZE)
    assert solved_and_verdict(load_results(stores, time=5)) == (0, "behind")
