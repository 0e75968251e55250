"""The paper's four patterns and its PPPs (section "Definitions").

PPP stands for Possibly Pareto-optimal Plan. Pattern A flies a passenger from the start to the goal,
and Ā flies back. B leaves a passenger in a central city and returns to the start. B̄ flies from the
goal to fetch that passenger, and returns to the goal.
"""

from itertools import pairwise
from typing import NamedTuple

from harness.problem.instance import Instance
from harness.support.numbers import Number


class Pattern(NamedTuple):
    """One trip of one plane, with its duration and its cost."""

    cities: tuple[int, ...]
    duration: Number
    cost: Number  # or the largest landing cost, for risk
    loaded: slice  # the part of `cities` that is flown with a passenger


class City(NamedTuple):
    """The four patterns through one central city of the clique.

    After a reduction, the city stands for a path of real cities.
    """

    a: Pattern
    a_bar: Pattern
    b: Pattern
    b_bar: Pattern
    outward: Number  # d, the time until B's passenger is in the city
    onward: Number  # d̄, the time from there to the goal
    virtual: bool = False


class PPP(NamedTuple):
    """The cities used for A, for Ā, and for pairs of B and B̄."""

    a: tuple[int, ...]
    a_bar: tuple[int, ...]
    b: tuple[int, ...]


def pattern(instance: Instance, cities: tuple[int, ...], loaded: slice) -> Pattern:
    """Build the pattern that flies through these cities in order."""
    duration = sum(instance.durations[here][there] for here, there in pairwise(cities))
    landings = [instance.costs[city] for city in cities[1:]]
    cost = max(landings, default=0) if instance.objective == "risk" else sum(landings)
    return Pattern(cities, duration, cost, loaded)


def city_on(instance: Instance, route: tuple[int, ...], stop: int) -> City:
    """Build the four patterns of a route from start to goal, with handovers at `route[stop]`."""
    west, east = route[: stop + 1], route[stop:]
    return City(
        a=pattern(instance, route, slice(None)),
        a_bar=pattern(instance, route[::-1], slice(0)),
        b=pattern(instance, west + west[-2::-1], slice(len(west))),
        b_bar=pattern(instance, east[:0:-1] + east, slice(len(east) - 1, None)),
        outward=pattern(instance, west, slice(0)).duration,
        onward=pattern(instance, east, slice(0)).duration,
    )


def patterns_of(cities: list[City], ppp: PPP) -> list[Pattern]:
    patterns = [cities[k].a for k in ppp.a] + [cities[k].a_bar for k in ppp.a_bar]
    return patterns + [half for k in ppp.b for half in (cities[k].b, cities[k].b_bar)]
