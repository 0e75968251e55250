"""A branch and bound over all schedules, in order of time.

The search is exact on any graph.

The claim: in some best plan no plane waits. Suppose that a plane came for a passenger before the
passenger landed. Then the plane that brings the passenger could fly on instead, and leave the rest
of its route to the plane that came first. So a schedule is a sequence of choices, each made by the
plane whose event comes first. A plane that *lands* lets its passenger out. It then retires at the
goal, or flies empty to the city where it will load, which may be the same city. A plane that is
there to *load* takes a passenger on any flight.

A worked case: 3 passengers, 2 planes, and start - a - goal, each flight 2 long.

    time 0   both planes load at the start, for a
    time 2   both land. One loads again, for the goal; the other flies empty to the start
    time 4   the first lands, and flies empty to a. The second loads at the start, for a
    time 6   the second lands. Two passengers are in a, and both planes load, for the goal
    time 8   both land and retire

Two states have the same possible futures if they have the same passengers, and the same planes
relative to the current time. So a state is dropped if it is no earlier and no cheaper than another
such state (dominance pruning).
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from harness.problem.instance import START
from harness.problem.paths import FlightPath
from harness.problem.trips import along
from harness.solver.bracket import Answer, DeadlineQuery, Incumbent
from harness.solver.search.bounds import Cities, RemainingWork, most_returning_planes
from harness.support.parallel import Clock

# At equal times landings come first, so that a plane can load a passenger who has just landed.
_LANDS, _LOADS = range(2)
_MOST_STATES_KEPT = 3_000_000

Plane = tuple[int, int, int]  # the time of its next event, which event, and in which city


class _Move(NamedTuple):
    """One choice of a plane, with the lower bound on the work that remains after it."""

    time: int
    cost: int
    event: int
    cities: tuple[int, ...]  # flown through
    passengers: Cities  # afterwards
    times: list[int]  # with `costs`, the lower bound on the remaining work
    costs: list[int]
    to_goal: int


# The moves so far, the last one outermost.
_Trail = tuple["_Trail", _Move] | None
# A state: its bound, the pooled time it needs, its cost, its passengers (those in the air count at
# their destination), its planes, its moves. Plain tuples, since millions are made.
_State = tuple[int, int, int, Cities, tuple[Plane, ...], _Trail]
_Hop = tuple[int, int, int, tuple[int, ...], Cities]  # the first five fields of a move


class ScheduleSearch:
    """A depth-first branch and bound for the cheapest plan on any graph."""

    def __init__(self, remaining: RemainingWork) -> None:
        self.remaining = remaining
        self.network = remaining.network
        self._moves: dict[tuple[Cities, Cities, int, int], list[_Move]] = {}

    def cheapest(self, query: DeadlineQuery, clock: Clock, most_planes: int) -> Answer:
        """Find the cheapest plan in which at most `most_planes` planes ever fly empty.

        Every other plane carries one passenger to the goal and stays there. The answer is marked
        as proved only if a larger `most_planes` could not give a cheaper plan.
        """
        self.remaining.clock = clock
        deadline, below = query
        network = self.network
        routes = [path for path in self.remaining.paths_from(START)[-1] if path.time <= deadline]
        if not routes:
            return Answer(None, True)
        # The other planes each take one passenger across by the cheapest route in time.
        crossing = routes[-1]
        loaded = network.passengers * crossing.cost
        searched = min(most_planes, most_returning_planes(self.remaining, below - 1 - loaded))
        apart = network.planes - searched
        best: tuple[int, _Trail] | None = None
        seen: dict[Hashable, list[tuple[int, int]]] = {}
        planes: tuple[Plane, ...] = ((0, _LOADS, START),) * searched
        passengers: Cities = (START,) * (network.passengers - apart)
        pending: list[_State] = [(0, 0, apart * crossing.cost, passengers, planes, None)]
        visited = 0
        while pending:
            bound, _, cost, passengers, planes, trail = pending.pop()
            if bound >= below:
                continue
            if not passengers:
                below, best = cost, (cost, trail)
                continue
            if not (visited := visited + 1) % 256:
                clock.check()
                if len(seen) > _MOST_STATES_KEPT:
                    seen.clear()
            now, event, city = planes[0]
            if event == _LOADS:
                in_the_air = sum(plane[1:] == (_LANDS, city) for plane in planes)
                if passengers.count(city) <= in_the_air:
                    continue
            key = passengers, *[(time - now, event, city) for time, event, city in planes]
            earlier = seen.setdefault(key, [])
            if any(time <= now and spent <= cost for time, spent in earlier):
                continue
            earlier.append((now, cost))
            children = self._children(deadline, below, cost, passengers, planes, trail)
            pending += sorted(children, key=lambda child: child[:2], reverse=True)
        is_complete = searched >= most_returning_planes(self.remaining, below - 1 - loaded)
        found = self._build_incumbent(*best, apart, crossing) if best else None
        return Answer(found, proved=is_complete)

    def _children(
        self,
        deadline: int,
        below: int,
        cost: int,
        passengers: Cities,
        planes: tuple[Plane, ...],
        trail: _Trail,
    ) -> Iterator[_State]:
        """Yield the states after each choice of the next plane, unless a bound rules them out."""
        (now, event, city), others = planes[0], planes[1:]
        places = tuple(sorted([plane[2] for plane in others]))
        pooled = sum(deadline - plane[0] for plane in others)
        if city == self.network.goal and others:
            times, costs = self.remaining.steps(passengers, places)
            if (at := bisect_right(times, pooled)) and cost + costs[at - 1] < below:
                yield cost + costs[at - 1], times[at - 1] - pooled, cost, passengers, others, trail
        left = deadline - now
        for move in self._moves_from(passengers, places, city, event == _LOADS):
            time, price, then, cities, after, times, costs, to_goal = move
            if time + to_goal > left:
                continue
            at = bisect_right(times, pooled + left - time)
            if at and (bound := cost + price + costs[at - 1]) < below:
                fleet = tuple(sorted([*others, (now + time, then, cities[-1])]))
                slack = times[at - 1] + time - left - pooled
                yield bound, slack, cost + price, after, fleet, (trail, move)

    def _moves_from(
        self, passengers: Cities, others: Cities, city: int, loads: bool
    ) -> list[_Move]:
        """Return the loaded or the empty moves of a plane in `city`, from a cache if possible."""
        key = passengers, others, city, loads
        if key not in self._moves:
            if len(self._moves) > _MOST_STATES_KEPT // 50:
                self._moves.clear()
            moves = self._loaded_flights if loads else self._empty_flights
            self._moves[key] = [
                _Move(time, cost, event, cities, after, *steps, self.remaining.to_goal[cities[-1]])
                for time, cost, event, cities, after in moves(passengers, city)
                for steps in [self.remaining.steps(after, tuple(sorted([*others, cities[-1]])))]
            ]
        return self._moves[key]

    def _loaded_flights(self, passengers: Cities, city: int) -> Iterator[_Hop]:
        """Yield each flight that takes a passenger out of `city`.

        No passenger is flown back to the start, because staying there would be as good.
        """
        at = passengers.index(city)
        rest = passengers[:at] + passengers[at + 1 :]
        for there, time in self.network.durations[city].items():
            if there != START:
                after = rest if there == self.network.goal else tuple(sorted([*rest, there]))
                yield time, self.network.costs[there], _LANDS, (city, there), after

    def _empty_flights(self, passengers: Cities, city: int) -> Iterator[_Hop]:
        """Yield each non-dominated empty path from `city` to a city where the plane may load."""
        for there, paths in enumerate(self.remaining.paths_from(city)[:-1]):
            if there != START or passengers[0] == START:
                for path in paths:
                    yield path.time, path.cost, _LOADS, path.cities, passengers

    def _build_incumbent(
        self, cost: int, trail: _Trail, apart: int, crossing: FlightPath[int]
    ) -> Incumbent:
        """Build the plan of a finished search by assigning its moves to planes and passengers.

        Each move takes the plane and the passenger that have been in the city longest. The first
        `apart` planes are not in the search: each just takes one passenger along `crossing`.
        """
        moves = []
        while trail:
            trail, move = trail
            moves.append(move)
        planes: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        people: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        planes[START] = [(0, plane) for plane in range(apart, self.network.planes)]
        people[START] = [(0, person) for person in range(apart, self.network.passengers)]
        flights = [
            flight for plane in range(apart) for flight in along(plane, crossing.cities, plane)
        ]
        makespan = crossing.time if apart else 0
        for move in reversed(moves):
            origin, destination = move.cities[0], move.cities[-1]
            if origin == destination:
                continue
            departure, plane = _take_first(planes[origin])
            person = None
            if move.event == _LANDS:
                ready, person = _take_first(people[origin])
                departure = max(departure, ready)
                people[destination].append((departure + move.time, person))
            planes[destination].append((departure + move.time, plane))
            makespan = max(makespan, departure + move.time)
            flights += along(plane, move.cities, person)
        return Incumbent(makespan, cost, flights)


def _take_first(queue: list[tuple[int, int]]) -> tuple[int, int]:
    """Remove and return the entry that has the earliest time."""
    return queue.pop(queue.index(min(queue)))
