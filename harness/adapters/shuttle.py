"""The floor: plans that need no search, because no passenger ever changes planes.

The idea: the planes share the passengers evenly, so a plane with k passengers crosses 2k - 1 times
between the start and the goal. It spreads these crossings over at most two routes, among those that
no other route beats in both time and cost. For each deadline, every plane takes its cheapest such
choice. A risk does not add up, so there one route is enough for all.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

from harness.problem.instance import START, Instance
from harness.problem.paths import FlightPath, efficient_paths, extreme_path, passable_risks
from harness.problem.plan import Flight
from harness.problem.trips import Itinerary, shuttle_flights, trip_flights


class _Choice(NamedTuple):
    """One plane's crossings: some by the route `fast`, and the others by `slow`."""

    time: int
    cost: int
    fast: int
    slow: int
    fast_crossings: int


def shuttle_plans(instance: Instance) -> Iterator[list[Flight]]:
    """Yield the flights of each plan that no other plan of this kind dominates."""
    if instance.objective == "risk":
        return _safe_plans(instance)
    return _cheap_plans(instance)


def _safe_plans(instance: Instance) -> Iterator[list[Flight]]:
    fastest = None
    for limit in passable_risks(instance):
        durations = [
            {city: time for city, time in near.items() if instance.costs[city] <= limit}
            for near in instance.durations
        ]
        route = extreme_path(durations, instance.costs, by_cost=False)
        if route and (fastest is None or route.time < fastest):
            fastest = route.time
            yield shuttle_flights(route.cities, instance.passengers, instance.planes)


def _cheap_plans(instance: Instance) -> Iterator[list[Flight]]:
    durations = [
        {city: time // instance.time_unit for city, time in near.items()}
        for near in instance.durations
    ]
    costs = [cost // instance.cost_unit for cost in instance.costs]
    routes = efficient_paths(durations, costs, START)[instance.goal]
    planes = instance.useful_planes
    crossings = [2 * len(range(plane, instance.passengers, planes)) - 1 for plane in range(planes)]
    choices = {count: _choices(routes, count) for count in set(crossings)}
    earliest = max(options[0].time for options in choices.values())
    deadlines = {choice.time for options in choices.values() for choice in options}
    for deadline in sorted(time for time in deadlines if time >= earliest):
        itineraries = []
        for count in crossings:
            options = choices[count]
            choice = options[bisect_right(options, deadline, key=lambda option: option.time) - 1]
            flown = [routes[choice.fast].cities] * choice.fast_crossings
            flown += [routes[choice.slow].cities] * (count - choice.fast_crossings)
            itineraries.append(Itinerary(crossings=flown))
        yield trip_flights(itineraries, [])


def _choices(routes: Sequence[FlightPath[int]], crossings: int) -> list[_Choice]:
    """Return the non-dominated ways to make this many crossings, fastest first."""
    cheapest: dict[int, tuple[int, int, int, int]] = {}  # by time
    for fast, slow in combinations_with_replacement(range(len(routes)), 2):
        time, cost = crossings * routes[slow].time, crossings * routes[slow].cost
        saved, added = routes[slow].time - routes[fast].time, routes[fast].cost - routes[slow].cost
        for count in range(crossings if fast < slow else 1):
            if time not in cheapest or cost < cheapest[time][0]:
                cheapest[time] = cost, fast, slow, count
            time, cost = time - saved, cost + added
    kept: list[_Choice] = []
    for time in sorted(cheapest):
        if not kept or cheapest[time][0] < kept[-1].cost:
            kept.append(_Choice(time, *cheapest[time]))
    return kept
