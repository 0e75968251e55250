"""A MultiZenoTravel instance: its cities, flights, planes and passengers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from harness.support.numbers import Number, common_unit, format_number
from harness.support.text import digest, html_table

OBJECTIVES = ("cost", "risk")
START = 0

Edge = tuple[int, int, Number]

# Names that a city may not have in PDDL: the language's keywords and the names in our domains.
_RESERVED = re.compile(
    r"(plane|person)[0-9]+|define|domain|problem|requirements|types|constants|predicates|functions"
    r"|objects?|init|goal|metric|minimize|maximize|action|parameters|precondition|effect|duration"
    r"|condition|and|or|not|imply|exists|forall|when|either|at|over|start|end|all|number|assign"
    r"|increase|decrease|scale-up|scale-down|total-time|total-cost|undefined|derived|atomic|time"
    r"|strips|typing|equality|fluents|adl|always|sometime|within|constraints|preferences?|length"
    r"|serial|parallel|process|event|is-violated|unknown|oneof|observe|contingent|task|method"
    r"|[a-z]+-(preconditions|effects?|actions?|predicates|costs|fluents|inequalities|once|after"
    r"|before|within|during|initial-literals|initial-effects|most-once)"
    r"|plane|person|city|aircraft|fly|fly-empty|flyvide|from|to|plane-at|person-at|connected"
    r"|flight-time|landing-cost|flight-price|spent|risk|multizeno|in-time|libre|path|timeterre|citythreat"
)


@dataclass(frozen=True)
class Instance:
    """The problem of flying all passengers from the first city to the last.

    Create an instance with `load_instance`.

    Attributes:
        passengers, planes: How many there are. All begin in the first city.
        cities: Their names, the start first and the goal last.
        costs: The cost of landing in each city.
        flights: (city, later city, duration), with cities as positions in `cities`.
        objective: "cost" for the sum of the landing costs, or "risk" for the largest.
        name: For tables and files. It is ignored when instances are compared.

    >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
    >>> harness.load_instance(document).costs
    (0, 30, 10, 0)
    """

    passengers: int
    planes: int
    cities: tuple[str, ...]
    costs: tuple[Number, ...]  # of landing, by city; zero at both ends
    flights: tuple[Edge, ...]  # (city, later city, duration), sorted
    objective: str = "cost"
    name: str = field(default="instance", compare=False)

    def __repr__(self) -> str:
        size = f"n={self.central_cities} t={self.passengers} p={self.planes}"
        return f"<Instance {self.name}: {size} {self.objective}>"

    def _repr_html_(self) -> str:
        def onward(near: dict[int, Number]) -> str:
            shown = ", ".join(
                f"{self.cities[city]} ({format_number(time)})"
                for city, time in islice(near.items(), 12)
            )
            return shown + ", ..." if len(near) > 12 else shown

        costs = map(format_number, self.costs)
        flights = map(onward, self.durations)
        rows = list(zip(self.cities, costs, flights, strict=True))
        return html_table(repr(self), ["city", "landing cost", "flights (duration)"], rows)

    @property
    def goal(self) -> int:
        return len(self.cities) - 1

    @property
    def central_cities(self) -> int:
        return len(self.cities) - 2

    @property
    def useful_planes(self) -> int:
        """Return the number of planes, capped at the number of passengers."""
        return min(self.planes, self.passengers)

    @property
    def least_trips(self) -> int:
        """Return the least number of crossings between the start and the goal in any plan.

        A plan with handovers flies some crossings in parts, but flies at least as much in total.
        """
        return 2 * self.passengers - self.useful_planes

    @cached_property
    def durations(self) -> tuple[dict[int, Number], ...]:
        """Return, for each city, the duration of the flight to each of its neighbours."""
        table: tuple[dict[int, Number], ...] = tuple({} for _ in self.cities)
        for one, other, duration in self.flights:
            table[one][other] = table[other][one] = duration
        return table

    @cached_property
    def time_unit(self) -> Number:
        return common_unit(duration for _, _, duration in self.flights)

    @cached_property
    def cost_unit(self) -> Number:
        return common_unit(self.costs)

    @cached_property
    def pddl_names(self) -> tuple[str, ...]:
        """Return a unique PDDL name for each city.

        This is the city's name in lower case if PDDL allows it, and otherwise `city<number>`.
        """
        names: list[str] = []
        taken: set[str] = set()
        given_names = {city.lower() for city in self.cities}
        for number, city in enumerate(self.cities):
            name = city.lower()
            usable = city.isascii() and re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", name)
            if not usable or _RESERVED.fullmatch(name) or name in taken:
                name = f"city{number}"
                while name in given_names:
                    name += "x"
            names.append(name)
            taken.add(name)
        return tuple(names)

    @cached_property
    def fingerprint(self) -> str:
        """Return a hash of the instance's content, which ignores its name and its source file."""
        parts = [self.passengers, self.planes, self.objective, *self.pddl_names]
        parts += map(format_number, self.costs)
        parts += (f"{one}-{other}:{format_number(time)}" for one, other, time in self.flights)
        return digest(" ".join(map(str, parts)))

    def goal_is_reachable(self) -> bool:
        return self.goal in hops_from(self.durations, START)

    def as_document(self) -> dict[str, object]:
        """Return the instance as a document that lists its flights, which the reader accepts."""
        return {
            "passengers": self.passengers,
            "planes": self.planes,
            "objective": self.objective,
            "start": self.cities[START],
            "goal": self.cities[self.goal],
            "costs": dict(zip(self.cities[1:-1], self.costs[1:-1], strict=True)),
            "flights": [[self.cities[a], self.cities[b], time] for a, b, time in self.flights],
        }


def hops_from(neighbours: Sequence[Iterable[int]], source: int, last: int = -1) -> dict[int, int]:
    """Return the least number of flights from `source` to each reachable city.

    This is a breadth-first search. A path may end at the city `last`, but not pass through it.
    """
    hops = {source: 0}
    queue = [source]
    for city in queue:
        if city == last:
            continue
        for neighbour in neighbours[city]:
            if neighbour not in hops:
                hops[neighbour] = hops[city] + 1
                queue.append(neighbour)
    return hops


def sorted_flights(flights: Iterable[Edge]) -> tuple[Edge, ...]:
    """Return the flights sorted and without duplicates, each with its lower city number first."""
    return tuple(sorted({(min(a, b), max(a, b), duration) for a, b, duration in flights}))


def clique(
    passengers: int,
    planes: int,
    costs: Sequence[Number],
    from_start: Sequence[Number],
    to_goal: Sequence[Number] | None = None,
    between: Iterable[Edge] = (),
    objective: str = "cost",
    name: str = "instance",
) -> Instance:
    """Build an instance in which every central city has flights to the start and to the goal.

    `to_goal` defaults to `from_start`. `between` lists the flights between central cities.
    """
    goal = len(costs) + 1
    flights = [(START, city, time) for city, time in enumerate(from_start, start=1)]
    flights += [(city, goal, time) for city, time in enumerate(to_goal or from_start, start=1)]
    cities = tuple(f"city{number}" for number in range(goal + 1))
    edges = sorted_flights([*flights, *between])
    return Instance(passengers, planes, cities, (0, *costs, 0), edges, objective, name)
