"""Plans, and the replay that checks a plan and computes its objectives.

The replay is the only source of any plan's makespan and cost.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

from harness.problem.instance import START, Instance
from harness.support.errors import InvalidPlanError
from harness.support.numbers import Number, exact, format_number
from harness.support.text import html_table, plural


class Point(NamedTuple):
    """A plan's two objectives, each an `int` or a `Fraction`.

    Args:
        makespan: When the last plane lands.
        cost: The sum of the landing costs, or the largest on a risk instance.

    >>> harness.Point(8, 120) == (8, 120)
    True
    """

    makespan: Number
    cost: Number


def point_as_written(point: Point, makespan_with_waits: Number | None) -> Point:
    """Return a plan's point with its waits left in. A plan with no times has no waits."""
    return Point(makespan_with_waits or point.makespan, point.cost)


class Flight(NamedTuple):
    """One step of a plan. Planes and passengers are numbered from 0."""

    plane: int
    origin: int
    destination: int
    passenger: int | None = None


@dataclass(frozen=True)
class Plan:
    """A valid sequence of flights, each scheduled as early as possible.

    `Front.plan` and `make_plan` return plans.

    Attributes:
        point: Its makespan and cost, from a replay.
        flights: Each with `plane`, `origin`, `destination` and `passenger`, counted from 0.
        departures: The time at which each flight leaves.

    >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
    >>> plan = harness.solve(document).plan(0)
    >>> plan.point, len(plan.flights)
    (Point(makespan=8, cost=120), 8)
    """

    instance: Instance
    flights: tuple[Flight, ...]
    departures: tuple[Number, ...]
    point: Point
    written_makespan: Number | None = None  # of a timed plan, separations included
    makespan_with_waits: Number | None = None  # the written makespan without the separations
    separation: Number = 0  # the widest separation between steps

    def __repr__(self) -> str:
        return f"<Plan of {plural(len(self.flights), 'flight')}: {self.point}>"

    def _repr_html_(self) -> str:
        cities, rows = self.instance.cities, []
        timed = zip(self.departures, self.flights, strict=True)
        for leaves, flight in sorted(timed, key=lambda pair: pair[0]):
            person = "" if flight.passenger is None else f"person{flight.passenger + 1}"
            route = cities[flight.origin], cities[flight.destination]
            rows.append([format_number(leaves), f"plane{flight.plane + 1}", *route, person])
        return html_table(repr(self), ["leaves", "plane", "from", "to", "passenger"], rows)


class StepError(InvalidPlanError):
    """A flight that cannot be flown, with its position in the plan."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(f"step {position + 1}: {cause}")
        self.position = position
        self.cause = cause


def replay(instance: Instance, flights: Iterable[Flight]) -> Plan:
    """Check the flights, and return them as a plan with its makespan and cost.

    Each flight leaves as soon as its plane and its passenger have finished their earlier flights.
    An impossible flight, or a passenger who does not end at the goal, raises `InvalidPlanError`.
    """
    flights = tuple(flights)
    names, durations = instance.pddl_names, instance.durations
    planes: list[tuple[int, Number]] = [(START, 0)] * instance.planes
    people: list[tuple[int, Number]] = [(START, 0)] * instance.passengers
    departures = []
    for position, (plane, origin, destination, passenger) in enumerate(flights):
        duration = durations[origin].get(destination)
        if duration is None:
            cause = f"there is no flight from {names[origin]} to {names[destination]}"
            raise StepError(position, cause)
        city, departure = planes[plane]
        if city != origin:
            raise StepError(position, f"plane{plane + 1} is in {names[city]}, not {names[origin]}")
        if passenger is not None:
            city, ready = people[passenger]
            if city != origin:
                cause = f"person{passenger + 1} is in {names[city]}, not {names[origin]}"
                raise StepError(position, cause)
            departure = max(departure, ready)
            people[passenger] = (destination, departure + duration)
        planes[plane] = (destination, departure + duration)
        departures.append(departure)
    for passenger, (city, _) in enumerate(people):
        if city != instance.goal:
            cause = f"person{passenger + 1} is in {names[city]}, not at the goal {names[-1]}"
            raise InvalidPlanError(f"after the last step ({len(flights)}): {cause}", True)
    landings = [instance.costs[flight.destination] for flight in flights]
    cost = max(landings) if instance.objective == "risk" else sum(landings)
    point = Point(exact(max(time for _, time in planes)), exact(cost))
    return Plan(instance, flights, tuple(departures), point)


def flight_of(instance: Instance, values: object, position: int) -> Flight:
    """Check a user's (plane, origin, destination, passenger), and convert it to a `Flight`.

    A city may be given by name or by number. The passenger may be None or left out.
    """
    parts = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if len(parts) not in (3, 4):
        raise StepError(
            position, "a flight is (plane, origin, destination), and perhaps a passenger"
        )
    sizes = instance.planes, len(instance.cities), len(instance.cities), instance.passengers
    numbers = []
    for field, size, part in zip(Flight._fields, sizes, parts, strict=False):
        if field in ("origin", "destination") and isinstance(part, str) and part in instance.cities:
            part = instance.cities.index(part)
        if isinstance(part, Integral) and 0 <= int(part) < size:
            numbers.append(int(part))
        elif (field, part) != ("passenger", None):
            raise StepError(position, f"there is no {field} {part!r}; they are 0 to {size - 1}")
    return Flight(*numbers)
