"""The paper's greedy schedule for a PPP (section "Computing the Shortest Makespan").

The paper calls this schedule optimal, but it is not. Sharing patterns between planes is
multiprocessor scheduling, which a greedy rule does not solve exactly.
"""

from collections import defaultdict
from itertools import count
from typing import NamedTuple

from harness.paper.patterns import PPP, City, Pattern
from harness.problem.plan import Flight
from harness.problem.trips import along
from harness.support.numbers import Number


class Schedule(NamedTuple):
    """For each plane, the cities of the patterns that the plane flies."""

    makespan: Number  # as the paper computes it; only a replay gives the real makespan
    drop_offs: list[list[int]]
    crossings: list[list[int]]  # A, Ā, A, ...
    fetches: list[list[int]]


def greedy_schedule(cities: list[City], ppp: PPP, planes: int) -> Schedule:
    """Share a PPP's patterns between the planes, in the paper's four steps.

    Each step gives its longest remaining pattern to the least loaded plane, as in
    longest-processing-time-first (LPT) scheduling.
    """
    loads: list[Number] = [0] * planes
    drop_offs, crossings, fetches = ([[] for _ in loads] for _ in range(3))  # type: ignore[var-annotated]

    def longest_first(chosen: tuple[int, ...]) -> list[int]:
        return sorted(chosen, key=lambda k: cities[k].outward + cities[k].onward, reverse=True)

    def give_half(k: int, westward: bool) -> None:
        plane = loads.index(min(loads))
        loads[plane] += (cities[k].b if westward else cities[k].b_bar).duration
        (drop_offs if westward else fetches)[plane].append(k)

    # Step 1: the longer half of each pair of B and B̄.
    pairs = longest_first(ppp.b)
    for k in pairs:
        give_half(k, westward=cities[k].outward >= cities[k].onward)
    # Step 2: the p longest A, one for each plane, since every plane must end at the goal.
    forth, back = longest_first(ppp.a), longest_first(ppp.a_bar)
    for plane, k in zip(sorted(range(planes), key=loads.__getitem__), forth, strict=False):
        loads[plane] += cities[k].a.duration
        crossings[plane].append(k)
    # Step 3: the other crossings. A plane that is given an Ā needs an A as well.
    for there, home in zip(forth[planes:], back, strict=True):
        plane = loads.index(min(loads))
        loads[plane] += cities[home].a_bar.duration + cities[there].a.duration
        crossings[plane] += home, there
    # Step 4: the shorter half of each pair.
    for k in pairs:
        give_half(k, westward=cities[k].outward < cities[k].onward)
    return Schedule(max(loads), drop_offs, crossings, fetches)


def schedule_flights(cities: list[City], schedule: Schedule) -> list[Flight]:
    """Return a schedule's flights, in an order that can be replayed.

    Every B comes first, then the crossings, then every B̄, so that no passenger is fetched before
    being dropped off.
    """
    flights: list[Flight] = []
    newcomers = count()
    left_in: defaultdict[int, list[int]] = defaultdict(list)
    carried_on: defaultdict[int, list[int]] = defaultdict(list)

    def fly(plane: int, pattern: Pattern, passenger: int | None) -> None:
        loaded = range(len(pattern.cities))[pattern.loaded][:-1]
        for position, flight in enumerate(along(plane, pattern.cities)):
            flights.append(flight._replace(passenger=passenger if position in loaded else None))

    for plane, k in _round_robin(schedule.drop_offs):
        left_in[k].append(next(newcomers))
        fly(plane, cities[k].b, left_in[k][-1])
    for plane, crossings in enumerate(schedule.crossings):
        for position, k in enumerate(crossings):
            if position % 2 == 0:
                fly(plane, cities[k].a, next(newcomers))
            elif cities[k].virtual:
                carried_on[k].append(left_in[k].pop(0))
                fly(plane, cities[k].a_bar, carried_on[k][-1])
            else:
                fly(plane, cities[k].a_bar, None)
    for plane, k in _round_robin(schedule.fetches):
        fly(plane, cities[k].b_bar, (carried_on if cities[k].virtual else left_in)[k].pop(0))
    return flights


def _round_robin(lists: list[list[int]]) -> list[tuple[int, int]]:
    """Return (plane, city) pairs in round-robin order: every plane's first city, and so on.

    With this order, the first passenger to be dropped off is the first to be fetched.
    """
    turns = (
        (turn, plane, k) for plane, cities in enumerate(lists) for turn, k in enumerate(cities)
    )
    return [(plane, k) for _, plane, k in sorted(turns)]
