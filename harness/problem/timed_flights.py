"""Anonymous timed flights, and their conversion to a plan that names its planes and passengers."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from harness.problem.instance import START
from harness.problem.plan import Flight
from harness.support.errors import InvalidPlanError


class TimedFlight(NamedTuple):
    """A flight with a route and times, but no particular plane or passenger."""

    takeoff: int
    landing: int
    origin: int
    destination: int
    is_loaded: bool


def assign_flights(flights: Iterable[TimedFlight], planes: int, passengers: int) -> list[Flight]:
    """Assign to each flight the plane, and any passenger, that last arrived at its origin.

    Flights with no wait between them therefore stay with one plane, and replay at their given
    times.
    """
    waiting: defaultdict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)
    waiting["plane", START] = [(0, plane) for plane in range(planes)]
    waiting["person", START] = [(0, person) for person in range(passengers)]

    def move(kind: str, flight: TimedFlight) -> int:
        queue = waiting[kind, flight.origin]
        if not queue:
            raise InvalidPlanError(f"no {kind} is there for {flight}")
        _, mover = queue.pop(max(0, bisect_left(queue, (flight.takeoff + 1,)) - 1))
        insort(waiting[kind, flight.destination], (flight.landing, mover))
        return mover

    assigned = []
    for flight in sorted(flights):
        plane = move("plane", flight)
        passenger = move("person", flight) if flight.is_loaded else None
        assigned.append(Flight(plane, flight.origin, flight.destination, passenger))
    return assigned
