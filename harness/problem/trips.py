"""Plans that are built from trips: crossings, drop-offs and fetches.

A trip leaves from the start or the goal, and ends at either of these two cities.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, pairwise
from typing import NamedTuple

from harness.problem.plan import Flight

Route = tuple[int, ...]  # the cities from the start to the goal


class Handover(NamedTuple):
    """A change of planes: one leaves a passenger at `route[stop]`, and another fetches them.

    The first plane turns back to the start. The second plane comes from the goal.
    """

    route: Route
    stop: int


@dataclass
class Itinerary:
    """A plane's drop-offs, then an odd number of crossings, then its fetches.

    Drop-offs and fetches are positions in the plan's list of handovers.
    """

    drop_offs: list[int] = field(default_factory=list)
    crossings: list[Route] = field(default_factory=list)
    fetches: list[int] = field(default_factory=list)


def along(plane: int, cities: Sequence[int], passenger: int | None = None) -> Iterator[Flight]:
    """Return the flights that take a plane through these cities in order."""
    return (Flight(plane, here, there, passenger) for here, there in pairwise(cities))


def trip_flights(itineraries: Sequence[Itinerary], handovers: Sequence[Handover]) -> list[Flight]:
    """Return the flights of all itineraries, in an order that can be replayed.

    Handover k carries passenger k.
    """
    flights: list[Flight] = []
    passengers = count(len(handovers))
    for plane, itinerary in enumerate(itineraries):
        for passenger in itinerary.drop_offs:
            route, stop = handovers[passenger]
            flights += along(plane, route[: stop + 1], passenger)
            flights += along(plane, route[stop::-1])
        for position, route in enumerate(itinerary.crossings):
            if position % 2:
                flights += along(plane, route[::-1])
            else:
                flights += along(plane, route, next(passengers))
    for plane, itinerary in enumerate(itineraries):
        for passenger in itinerary.fetches:
            route, stop = handovers[passenger]
            flights += along(plane, route[stop:][::-1])
            flights += along(plane, route[stop:], passenger)
    return flights


def shuttle_flights(route: Route, passengers: int, planes: int) -> list[Flight]:
    """Return flights that carry all passengers along one route, with no handover.

    The passengers are shared evenly between the planes.
    """
    shares = [len(range(plane, passengers, planes)) for plane in range(min(planes, passengers))]
    return trip_flights([Itinerary(crossings=[route] * (2 * share - 1)) for share in shares], [])
