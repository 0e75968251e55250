"""The best points found and the lower bounds proved so far.

The front is exact when the two meet.

The claim: the least cost within a deadline can only fall as the deadline grows. So a plan gives an
upper bound on that cost at every later deadline, and a proof gives a lower bound (a *floor*) at
every earlier deadline. Both bounds are staircases. If they differ, they differ just before a known
point, so `GapCloser` searches those deadlines. This is the epsilon-constraint method.
"""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from harness.support.errors import HarnessError
from harness.support.parallel import Clock, run_tasks


class Incumbent(NamedTuple):
    """The point of a plan that was found, in the network's units.

    `recipe` holds what the method that found the point needs to build the plan.
    """

    makespan: int
    cost: int
    recipe: object


class DeadlineQuery(NamedTuple):
    """A request for the cheapest plan within the deadline that costs less than `below`."""

    deadline: int
    below: int


class Answer(NamedTuple):
    """The plan that a search found, if any, and whether the search is a proof."""

    found: Incumbent | None
    proved: bool  # no plan within the deadline is cheaper than `found`, or else than `below`


class UnsuitedError(Exception):
    """A method's signal that it cannot answer a query, so another method must."""


Search = Callable[[DeadlineQuery, Clock], Answer]
# Called for each answer with its deadline, its plan, whether it is a proof, and the proved floor.
Listener = Callable[[int, Incumbent | None, bool, int | None], None]


class Bracket:
    """The two staircases between which the true front lies."""

    def __init__(self, least_makespan: int, least_cost: int) -> None:
        self.points: list[Incumbent] = []
        self._makespans: list[int] = []
        # The lower bound, as a cost that holds from each time until the next.
        self._times = [least_makespan]
        self._floors = [least_cost]
        self.queries = 0

    def add(self, found: Incumbent) -> None:
        """Add a point unless a known point is as good, and remove the points it dominates."""
        after = bisect_right(self._makespans, found.makespan)
        if after and self.points[after - 1].cost <= found.cost:
            return
        first = last = bisect_left(self._makespans, found.makespan)
        while last < len(self.points) and self.points[last].cost >= found.cost:
            last += 1
        self.points[first:last] = [found]
        self._makespans[first:last] = [found.makespan]

    def set_bound(self, steps: Iterable[tuple[int, int]]) -> None:
        """Replace the lower bound by a better staircase of (time, cost) steps.

        The time of the first step is the least possible makespan.
        """
        self._times, self._floors = (list(part) for part in zip(*steps, strict=True))

    def prove(self, deadline: int, floor: int | None) -> None:
        """Record that no plan within the deadline costs less than `floor`.

        A `floor` of None means that no plan meets the deadline.
        """
        after = bisect_right(self._times, deadline)
        if not after or (floor is not None and self._floors[after - 1] >= floor):
            return
        if self._times[after : after + 1] != [deadline + 1]:
            self._times.insert(after, deadline + 1)
            self._floors.insert(after, self._floors[after - 1])
        if floor is None:
            del self._times[:after], self._floors[:after]
            return
        first = after - 1
        while first and self._floors[first - 1] <= floor:
            first -= 1
        self._times[first:after] = [self._times[first]]
        self._floors[first:after] = [floor]

    def floor(self, deadline: int) -> int | None:
        """Return the lower bound on the cost within the deadline, or None if no plan exists."""
        after = bisect_right(self._times, deadline)
        return self._floors[after - 1] if after else None

    def best_cost(self, deadline: int) -> int | None:
        """Return the cost of the cheapest known plan within the deadline, or None."""
        after = bisect_right(self._makespans, deadline)
        return self.points[after - 1].cost if after else None

    def is_open(self, deadline: int) -> bool:
        """Return whether the lower bound still allows a better plan within the deadline."""
        floor, best = self.floor(deadline), self.best_cost(deadline)
        if best is not None and (floor is None or best < floor):
            raise HarnessError(f"a plan beats the solver's own lower bound at deadline {deadline}")
        return floor is not None and (best is None or floor < best)

    def open_deadlines(self) -> list[int]:
        """Return the deadlines that still need a search.

        Both bounds only fall with time, so it is enough to look just before each point.
        """
        return [makespan - 1 for makespan in self._makespans if self.is_open(makespan - 1)]

    @property
    def proved_points(self) -> int:
        """Count the known points that are also steps of the lower bound."""
        return len({found[:2] for found in self.points}.intersection(self.lower_bound))

    def open_since(self, deadline: int) -> int:
        """Return the first deadline that has the same best known plan as the given deadline."""
        after = bisect_right(self._makespans, deadline)
        return self._makespans[after - 1] if after else self._times[0]

    @property
    def lower_bound(self) -> list[tuple[int, int]]:
        return list(zip(self._times, self._floors, strict=True))


class GapCloser:
    """A loop that searches the open deadlines, several at a time, until all are tried."""

    def __init__(self, bracket: Bracket, infinity: int, listener: Listener) -> None:
        self.bracket = bracket
        self.infinity = infinity
        self.listener = listener
        self.waiting = deque(reversed(bracket.open_deadlines()))  # the tightest are the hardest
        self.asked: set[int] = set()
        self.running: set[int] = set()

    def run(self, ask: Search, jobs: int, clock: Clock) -> None:
        run_tasks(ask, self._next_query, self._take_answer, jobs, clock)

    def _next_query(self) -> DeadlineQuery | None:
        """Return a query for an open deadline that has not been tried, or None."""
        # If no deadline is waiting, an idle process bisects the range of a running query.
        middles = [(self.bracket.open_since(end) + end) // 2 for end in self.running]
        while self.waiting or middles:
            deadline = self.waiting.popleft() if self.waiting else middles.pop()
            if deadline not in self.asked and self.bracket.is_open(deadline):
                self.asked.add(deadline)
                self.running.add(deadline)
                best = self.bracket.best_cost(deadline)
                return DeadlineQuery(deadline, self.infinity if best is None else best)
        return None

    def _take_answer(self, query: DeadlineQuery, answer: Answer) -> None:
        """Record an answer, and queue the deadline just before the plan that it found."""
        self.running.remove(query.deadline)
        self.bracket.queries += 1
        if answer.found:
            self.bracket.add(answer.found)
            self.waiting.append(answer.found.makespan - 1)
        least = answer.found.cost if answer.found else query.below
        floor = None if least >= self.infinity else least
        if answer.proved:
            self.bracket.prove(query.deadline, floor)
        self.listener(query.deadline, answer.found, answer.proved, floor)
