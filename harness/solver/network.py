"""An instance simplified for the solver: in integers, and without useless flights.

The claim: neither step changes the front. Dividing by a common unit only scales the front. A
central flight that is no faster than a detour through the start or the goal can be replaced by the
detour, because landing there is free. In a symmetric clique where no central flight is a shortcut
to another city, a plan gains nothing from any central flight.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from harness.problem.instance import START, Edge, Instance
from harness.support.numbers import Number, common_unit, distance


@dataclass(frozen=True)
class Network:
    """An instance whose times and costs are integer multiples of two units."""

    passengers: int
    planes: int  # at most one for each passenger
    durations: tuple[dict[int, int], ...]
    costs: tuple[int, ...]
    time_unit: Number
    cost_unit: Number

    @property
    def goal(self) -> int:
        return len(self.costs) - 1

    @property
    def least_trips(self) -> int:
        """Return 2t - p, the least number of trips between the start and the goal in a plan."""
        return 2 * self.passengers - self.planes

    @cached_property
    def central_flights(self) -> list[tuple[int, int, int]]:
        """List each flight between two central cities once, as (city, city, duration)."""
        return [
            (city, other, duration)
            for city in range(1, self.goal)
            for other, duration in self.durations[city].items()
            if city < other < self.goal
        ]

    @property
    def is_symmetric(self) -> bool:
        """Return whether the network is a symmetric clique with no central flight."""
        west, east = self.durations[START], self.durations[self.goal]
        return not self.central_flights and west == east


def build_network(
    instance: Instance, flights: Sequence[Edge], costs: tuple[Number, ...]
) -> Network:
    """Build the network of an instance from the given flights and landing costs.

    Times and costs are divided by their common units, so that scaling an instance does not change
    the solver's work.
    """
    flights = _without_useless_flights(flights, instance.goal)
    time_unit = common_unit(duration for _, _, duration in flights)
    used = {city for one, other, _ in flights for city in (one, other)}
    costs = tuple(cost if city in used else 0 for city, cost in enumerate(costs))
    cost_unit = common_unit(costs)
    durations: tuple[dict[int, int], ...] = tuple({} for _ in costs)
    for one, other, duration in flights:
        durations[one][other] = durations[other][one] = duration // time_unit
    whole_costs = tuple(cost // cost_unit for cost in costs)
    planes = instance.useful_planes
    return Network(instance.passengers, planes, durations, whole_costs, time_unit, cost_unit)


def _without_useless_flights(flights: Sequence[Edge], goal: int) -> list[Edge]:
    """Remove the flights that cannot improve the front. The *hubs* are the start and the goal."""
    west = {other: time for one, other, time in flights if one == START}
    east = {one: time for one, other, time in flights if other == goal}
    to_hubs = [flight for flight in flights if flight[0] == START or flight[1] == goal]

    def beats_detours(one: int, other: int, time: Number) -> bool:
        # Landing at the start or the goal is free, so a detour that is no slower is no worse.
        sides = (side for side in (west, east) if one in side and other in side)
        return all(time < side[one] + side[other] for side in sides)

    def is_shortcut(one: int, other: int, time: Number) -> bool:
        return one not in west or other not in west or time < distance(west[one], west[other])

    central = [
        flight
        for flight in flights
        if flight[0] != START and flight[1] != goal and beats_detours(*flight)
    ]
    if central and (west != east or any(is_shortcut(*flight) for flight in central)):
        return to_hubs + central
    # With no central flight left, a city that touches only one hub is a dead end.
    through = {START, goal} | (west.keys() & east.keys())
    return [flight for flight in to_hubs if flight[0] in through and flight[1] in through]
