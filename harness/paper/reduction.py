"""The reduction of a general flight graph to a clique.

It follows the paper's sections "General MultiZenoTravel" and "Application".
"""

from collections.abc import Callable
from dataclasses import replace

from harness.paper.patterns import City, city_on
from harness.problem.instance import START, Instance
from harness.problem.paths import efficient_paths
from harness.support.errors import InputError
from harness.support.numbers import Number, distance


def is_clique(instance: Instance) -> bool:
    """Return whether the start and the goal each connect to exactly the central cities."""
    central = set(range(1, instance.goal))
    return instance.durations[START].keys() == instance.durations[instance.goal].keys() == central


def clique_cities(instance: Instance) -> list[City]:
    return [city_on(instance, (START, city, instance.goal), 1) for city in range(1, instance.goal)]


def reduce_graph(instance: Instance, check: Callable[[], None]) -> list[City]:
    """Return one clique city for each pair of non-dominated paths that meet at a real city.

    The first path comes from the start, and the second path continues to the goal. A direct flight
    from the start to the goal also gets a city.
    """
    goal = instance.goal
    west = efficient_paths(
        _without_flights_at(instance, goal).durations, instance.costs, START, check
    )
    east = efficient_paths(
        _without_flights_at(instance, START).durations, instance.costs, goal, check
    )
    cities = [city_on(instance, (START, goal), 1)] if goal in instance.durations[START] else []
    for city in range(1, goal):
        for first in west[city]:
            check()
            routes = (first.cities + second.cities[-2::-1] for second in east[city])
            cities += (city_on(instance, route, len(first.cities) - 1) for route in routes)
    return cities


def _without_flights_at(instance: Instance, hub: int) -> Instance:
    return replace(instance, flights=tuple(f for f in instance.flights if hub not in f[:2]))


def reduce_to_short_paths(
    instance: Instance, longest: int, check: Callable[[], None]
) -> list[City]:
    """Return one clique city for each non-dominated route of at most `longest` cities.

    This is the paper's OpenFlights pipeline.
    """
    routes: list[tuple[int, ...]] = []
    partial: list[tuple[int, ...]] = [(START,)]
    while partial:
        check()
        path = partial.pop()
        if instance.goal in instance.durations[path[-1]]:
            routes.append((*path, instance.goal))
        if len(path) + 2 <= longest:
            onward = instance.durations[path[-1]].keys() - {*path, instance.goal}
            partial += ((*path, city) for city in sorted(onward))
    if not routes:
        raise InputError(f"{instance.name}: no path of at most {longest} cities reaches the goal")
    efficient: list[City] = []
    for city in sorted(
        (_split_in_the_middle(instance, route) for route in routes), key=_objectives
    ):
        if not efficient or city.a.cost < efficient[-1].a.cost:
            efficient.append(city)
    return efficient


def _objectives(city: City) -> tuple[Number, Number]:
    return city.a.duration, city.a.cost


def _split_in_the_middle(instance: Instance, route: tuple[int, ...]) -> City:
    """Build a route's city, with the handover at the stop that is nearest to halfway in time."""
    splits = (city_on(instance, route, stop) for stop in range(1, max(2, len(route) - 1)))
    return min(splits, key=lambda city: distance(city.outward, city.onward))
