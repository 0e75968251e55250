"""Strategies make a front from a planner that minimises one number.

They see the instance and the planner's own plans, and nothing else.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

from harness.adapters.strategies.bound_sweep import BoundSweep
from harness.adapters.strategies.interface import SHORTEST_CALL, RunningPlanner, time_to_a_plan
from harness.pddl.request import CLOCKED_MODELS, Request
from harness.problem.instance import Instance
from harness.problem.paths import extreme_path, passable_risks

# Part of a run's key. Raise it when a strategy would make other calls.
STRATEGY_VERSION = 2
STRATEGIES = ("single", "deadline", "weighted", "budget")
Item = TypeVar("Item")

_WEIGHTS, _WEIGHTS_WITH_TIME_SET_ASIDE = 17, 9


def sweep(
    strategy: str, instance: Instance, planner: RunningPlanner, model: str = "temporal"
) -> None:
    """Call the planner until the strategy is done, or the run's time is up."""
    minimises_risk = strategy == "deadline" and model in CLOCKED_MODELS
    if strategy == "single":
        planner.call(Request(), planner.left())
    elif instance.objective == "risk" and not minimises_risk:
        # A largest cost is no sum, so the riskier cities are closed and speed is asked for.
        requests = [Request(1, 0, risk_limit=limit) for limit in passable_risks(instance)]
        _ask_each(_ends_first(requests), planner)
    elif strategy == "weighted":
        _ask_each(_weighted_requests(instance), planner)
    else:
        by_deadline = strategy == "deadline"
        # In the other models, a request for speed is larger and harder than any deadline.
        BoundSweep(instance, by_deadline, by_deadline and model == "temporal").run(planner)


def _ends_first(items: Sequence[Item]) -> list[Item]:
    """Both ends, the middle, the quarters and so on: a run that stops early is still spread."""
    order, ranges = list(dict.fromkeys([0, len(items) - 1])), [(0, len(items) - 1)]
    for low, high in ranges:
        if high - low > 1:
            order.append(middle := (low + high) // 2)
            ranges += (low, middle), (middle, high)
    return [items[at] for at in order]


def _weighted_requests(instance: Instance) -> list[Request]:
    """The weights are relative to the range between the fastest route and the cheapest."""
    fastest, cheapest = (
        extreme_path(instance.durations, instance.costs, by) for by in (False, True)
    )
    assert fastest and cheapest
    times = Fraction(cheapest.time - fastest.time or fastest.time or 1, instance.useful_planes)
    costs = fastest.cost - cheapest.cost or cheapest.cost or 1
    shares = [Fraction(step, _WEIGHTS - 1) for step in range(_WEIGHTS)]
    return _ends_first([Request(share / times, (1 - share) / costs) for share in shares])


def _ask_each(requests: list[Request], planner: RunningPlanner) -> None:
    """A request that is cut off with no plan goes to the back, and then gets twice the time."""
    planned = min(len(requests), _WEIGHTS_WITH_TIME_SET_ASIDE)
    shortest, queue = SHORTEST_CALL, [(request, 0.0) for request in requests]
    for position, (request, needed) in enumerate(queue):
        if not planner.left():
            return
        share = planner.left() / max(1, planned - position)
        seconds = max(share if position < planned else min(share, 3 * shortest), shortest, needed)
        reply = planner.call(request, seconds)
        shortest = time_to_a_plan(shortest, reply)
        if not reply.points and not reply.ended_by_itself:
            queue.append((request, 2 * seconds))
