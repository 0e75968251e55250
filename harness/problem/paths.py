"""Shortest and non-dominated paths in the flight graph, and simple bounds."""

import heapq
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from harness.problem.instance import START, Instance, hops_from
from harness.problem.plan import Point
from harness.support.errors import InputError
from harness.support.numbers import Number, exact

Amount = TypeVar("Amount", int, Number)


class FlightPath(NamedTuple, Generic[Amount]):
    """The cities visited, with the total time and the total cost."""

    time: Amount
    cost: Amount  # the sum of the landing costs, which excludes the first city
    cities: tuple[int, ...]


def efficient_paths(
    durations: Sequence[Mapping[int, Amount]],
    costs: Sequence[Amount],
    source: int,
    check: Callable[[], None] = lambda: None,
) -> list[list[FlightPath[Amount]]]:
    """Return the non-dominated paths from `source` to each city, fastest first.

    This is Martins' label-setting algorithm for the bi-objective shortest path problem. `check` is
    called for each path found, and may raise an exception to stop the search.
    """
    found: list[list[FlightPath[Amount]]] = [[] for _ in durations]
    queue: list[FlightPath[Amount]] = [FlightPath(0, 0, (source,))]
    while queue:
        path: FlightPath[Amount] = heapq.heappop(queue)
        known = found[path.cities[-1]]
        if known and known[-1].cost <= path.cost:
            continue
        check()
        known.append(path)
        for city, duration in durations[path.cities[-1]].items():
            cost = path.cost + costs[city]
            if not found[city] or cost < found[city][-1].cost:
                heapq.heappush(queue, FlightPath(path.time + duration, cost, (*path.cities, city)))
    return found


def extreme_path(
    durations: Sequence[Mapping[int, Amount]], costs: Sequence[Amount], by_cost: bool
) -> FlightPath[Amount] | None:
    """Return the fastest or the cheapest path from the first city to the last, or None.

    This is Dijkstra's algorithm.
    """
    settled: set[int] = set()
    queue: list[tuple[Amount, FlightPath[Amount]]] = [(0, FlightPath(0, 0, (0,)))]
    while queue:
        path: FlightPath[Amount] = heapq.heappop(queue)[1]
        here = path.cities[-1]
        if here == len(costs) - 1:
            return path
        if here not in settled:
            settled.add(here)
            for city in durations[here].keys() - settled:
                time, cost = path.time + durations[here][city], path.cost + costs[city]
                longer = FlightPath(time, cost, (*path.cities, city))
                heapq.heappush(queue, (cost if by_cost else time, longer))
    return None


def simple_bound(instance: Instance) -> Point:
    """Return a lower bound on the makespan and the cost of every plan.

    Every trip takes at least as long as the fastest route, and costs at least as much as the
    cheapest route. For risk, the bound is the lowest landing cost among the start's neighbours.
    """
    fastest = extreme_path(instance.durations, instance.costs, by_cost=False)
    cheapest = extreme_path(instance.durations, instance.costs, by_cost=True)
    if not fastest or not cheapest:
        raise InputError(f"{instance.name}: the goal cannot be reached from the start")
    unit, trips = instance.time_unit, instance.least_trips
    makespan = -(-trips * fastest.time // (instance.useful_planes * unit)) * unit
    if instance.objective == "risk":
        risk = min(instance.costs[city] for city in instance.durations[START])
        return Point(exact(makespan), risk)
    return Point(exact(makespan), exact(trips * cheapest.cost))


def passable_risks(instance: Instance) -> list[Number]:
    """Return the risk thresholds at which the goal can be reached, lowest first.

    A threshold closes every city whose landing cost is above it.
    """

    def is_passable(limit: Number) -> bool:
        open_to = [[c for c in near if instance.costs[c] <= limit] for near in instance.durations]
        return instance.goal in hops_from(open_to, START)

    limits = sorted(set(instance.costs))
    return limits[bisect_left(limits, True, key=is_passable) :]
