"""The cities of the clique that the paper's solver searches: real, reduced and virtual.

A general flight graph is reduced to a clique (sections "General MultiZenoTravel" and
"Application").

A clique gets virtual cities (section "Adapting the method to BĀB̄ situations"). B leaves a passenger
in city i. A plane on its way back from the goal carries the passenger to city j, where B̄ fetches
them. One virtual city stands for the three patterns.
"""

from collections.abc import Callable
from dataclasses import replace

from harness.paper.patterns import PPP, City, city_on, pattern
from harness.problem.instance import START, Instance
from harness.problem.paths import efficient_paths
from harness.support.errors import InputError
from harness.support.numbers import Number, distance
from harness.support.parallel import Clock


def cities_to_search(instance: Instance, longest_path: int | None, clock: Clock) -> list[City]:
    """Return the cities of the clique to search, reducing the graph if it is not a clique."""
    if is_clique(instance):
        real = clique_cities(instance)
        return real + virtual_cities(instance, real)
    if longest_path:
        return reduce_to_short_paths(instance, longest_path, clock.check)
    return reduce_graph(instance, clock.check)


def is_clique(instance: Instance) -> bool:
    """Return whether the start and the goal each connect to exactly the central cities."""
    central = set(range(1, instance.goal))
    return instance.durations[START].keys() == instance.durations[instance.goal].keys() == central


def clique_cities(instance: Instance) -> list[City]:
    return [city_on(instance, (START, city, instance.goal), 1) for city in range(1, instance.goal)]


def virtual_cities(instance: Instance, real: list[City]) -> list[City]:
    """Return a virtual city for each flight between central cities that makes progress.

    Such a flight lands in a city that is both farther from the start and nearer to the goal.
    """
    central = [
        flight[:2] for flight in instance.flights if START < flight[0] < flight[1] < instance.goal
    ]
    cities = []
    for i, j in sorted(central + [(j, i) for i, j in central]):
        west, east = real[i - 1], real[j - 1]
        if west.outward < east.outward and east.onward < west.onward:
            faster = min(west.a, east.a, key=lambda crossing: crossing.duration)
            back = pattern(instance, (instance.goal, i, j, START), slice(1, 3))
            cities.append(City(faster, back, west.b, east.b_bar, west.outward, east.onward, True))
    return cities


def can_be_flown(cities: list[City], ppp: PPP) -> bool:
    """Return whether the PPP uses each virtual city equally often for Ā and for B.

    Each passenger left in a virtual city needs an Ā through that city, and each such Ā needs a
    passenger.
    """
    used = {k for k in (*ppp.a_bar, *ppp.b) if cities[k].virtual}
    return all(ppp.a_bar.count(k) == ppp.b.count(k) for k in used)


def reduce_graph(instance: Instance, check: Callable[[], None]) -> list[City]:
    """Return one clique city for each pair of non-dominated paths that meet at a real city.

    The first path comes from the start, and the second path continues to the goal. A direct flight
    from the start to the goal also gets a city.
    """
    goal = instance.goal
    without_goal = _without_flights_at(instance, goal)
    west = efficient_paths(without_goal.durations, instance.costs, START, check)
    without_start = _without_flights_at(instance, START)
    east = efficient_paths(without_start.durations, instance.costs, goal, check)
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
    cities = [_split_in_the_middle(instance, route) for route in routes]
    for city in sorted(cities, key=_objectives):
        if not efficient or city.a.cost < efficient[-1].a.cost:
            efficient.append(city)
    return efficient


def _objectives(city: City) -> tuple[Number, Number]:
    return city.a.duration, city.a.cost


def _split_in_the_middle(instance: Instance, route: tuple[int, ...]) -> City:
    """Build a route's city, with the handover at the stop that is nearest to halfway in time."""
    splits = (city_on(instance, route, stop) for stop in range(1, max(2, len(route) - 1)))
    return min(splits, key=lambda city: distance(city.outward, city.onward))
