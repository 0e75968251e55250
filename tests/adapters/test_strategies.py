import pytest

import harness
from harness.adapters.strategies import Reply, sweep
from tests.helpers import REFERENCE


class OptimalPlanner:
    """Answers each request with the best true point, and ends at once."""

    def __init__(self, front):
        self.front, self.found, self.seconds = front, set(), 100.0

    def left(self):
        return max(0, self.seconds)

    def call(self, request, seconds):
        self.seconds -= 0.1
        most_cost = request.risk_limit if request.budget is None else request.budget
        allowed = [
            point
            for point in self.front
            if (request.deadline is None or point.makespan <= request.deadline)
            and (most_cost is None or point.cost <= most_cost)
        ]
        allowed.sort(
            key=lambda point: (
                request.time_weight * point.makespan + request.cost_weight * point.cost
            )
        )
        self.found.update(allowed[:1])
        return Reply(allowed[:1], True, 0.1 if allowed else None)


def swept(strategy, name):
    instance = harness.load_instance(REFERENCE[name]["instance"])
    planner = OptimalPlanner(harness.solve(instance).points)
    sweep(strategy, instance, planner)
    assert planner.left() > 0
    return sorted(planner.found), list(planner.front)


@pytest.mark.parametrize("strategy", ["deadline", "budget"])
@pytest.mark.parametrize(
    "name", ["parity-2", "waiting-1", "direct-flight", "one-city", "multizeno3-risk"]
)
def test_a_bound_sweep_of_an_optimal_planner_finds_the_whole_front(strategy, name):
    found, front = swept(strategy, name)
    assert found == front


def test_weights_reach_both_ends_and_single_asks_for_the_cheapest():
    found, front = swept("weighted", "parity-2")
    assert (found[0], found[-1]) == (front[0], front[-1])
    assert len(found) > 2
    assert swept("single", "parity-2")[0] == front[-1:]
