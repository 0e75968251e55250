"""The calls that each strategy makes.

A strategy sees only the instance and the plans that the planner has found.
"""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from pkgutil import resolve_name
from typing import TypeVar

from harness.adapters.strategies.bound_sweep import BoundSweep
from harness.adapters.strategies.interface import PATIENCE_GROWTH, Pace, RunningPlanner
from harness.problem.instance import Instance
from harness.problem.models import Model
from harness.problem.paths import extreme_path, passable_risks
from harness.problem.strategies import Strategy
from harness.problem.task import WHOLE_FRONT, Request

# Part of a run's key. Raise it when a strategy would make different calls.
STRATEGY_VERSION = 4
Item = TypeVar("Item")

_WEIGHTS = 17


def follow(strategy: Strategy, instance: Instance, planner: RunningPlanner, model: Model) -> None:
    """Call the planner until the strategy is done, or the run's time is up."""
    resolve_name(strategy.function)(instance, planner, model)


def ask_once(instance: Instance, planner: RunningPlanner, model: Model) -> None:
    planner.call(Request(), planner.left())


def ask_for_front(instance: Instance, planner: RunningPlanner, model: Model) -> None:
    planner.call(WHOLE_FRONT, planner.left())


def sweep_deadlines(instance: Instance, planner: RunningPlanner, model: Model) -> None:
    if instance.objective == "risk" and not model.has_clocks:
        _sweep_risks(instance, planner)
    else:
        BoundSweep(instance, planner, model, by_deadline=True).run()


def sweep_budgets(instance: Instance, planner: RunningPlanner, model: Model) -> None:
    if instance.objective == "risk":
        _sweep_risks(instance, planner)
    else:
        BoundSweep(instance, planner, model, by_deadline=False).run()


def sweep_weights(instance: Instance, planner: RunningPlanner, model: Model) -> None:
    if instance.objective == "risk":
        _sweep_risks(instance, planner)
    else:
        _ask_each(_weighted_requests(instance), planner)


def _sweep_risks(instance: Instance, planner: RunningPlanner) -> None:
    """Close the riskier cities and minimise the makespan, since risk is a maximum and no sum."""
    requests = [Request(1, 0, risk_limit=limit) for limit in passable_risks(instance)]
    _ask_each(_ends_first(requests), planner)


def _ends_first(items: Sequence[Item]) -> list[Item]:
    """Return the items in bisection order: both ends, the middle, the quarters and so on.

    A run that stops early then still has points across the whole front.
    """
    order, ranges = list(dict.fromkeys([0, len(items) - 1])), [(0, len(items) - 1)]
    for low, high in ranges:
        if high - low > 1:
            order.append(middle := (low + high) // 2)
            ranges += (low, middle), (middle, high)
    return [items[at] for at in order]


def _weighted_requests(instance: Instance) -> list[Request]:
    """Return the requests of the weighted-sum method, with evenly spaced weights.

    Each objective is normalised by the difference between the fastest and the cheapest route.
    """
    fastest, cheapest = (
        extreme_path(instance.durations, instance.costs, by) for by in (False, True)
    )
    assert fastest and cheapest
    times = Fraction(cheapest.time - fastest.time or fastest.time or 1, instance.useful_planes)
    costs = fastest.cost - cheapest.cost or cheapest.cost or 1
    shares = [Fraction(step, _WEIGHTS - 1) for step in range(_WEIGHTS)]
    return _ends_first([Request(share / times, (1 - share) / costs) for share in shares])


def _ask_each(requests: list[Request], planner: RunningPlanner) -> None:
    """Give each request to the planner in turn, until the planner has finished them all.

    A request that is cut off goes to the back of the queue, by when calls have grown longer. If it
    was cut off before any plan, it then also gets more time for its first plan.
    """
    pace = Pace(planner)
    queue = deque((request, 0.0) for request in requests)
    while queue and planner.left():
        request, patience = queue.popleft()
        seconds = pace.seconds
        reply = pace.call(request, seconds, patience)
        if reply.points and not reply.is_final:
            queue.append((request, patience))
        elif not reply.is_final:
            queue.append((request, PATIENCE_GROWTH * max(seconds, patience)))
