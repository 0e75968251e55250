"""Strategies make a front from a planner that minimises one number.

They see the instance and the planner's own plans, and nothing else.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Protocol, TypeVar

from harness.pddl.request import Request
from harness.problem.front import non_dominated
from harness.problem.instance import START, Instance, hops_from
from harness.problem.paths import extreme_path, simple_bound
from harness.problem.plan import Point
from harness.support.numbers import Number

# Part of a run's key. Raise it when a strategy would make other calls.
STRATEGY_VERSION = 2
STRATEGIES = ("single", "deadline", "weighted", "budget")
Item = TypeVar("Item")

_CALLS_IN_A_SWEEP = 24  # a first call gets this part of the run's time
_SHORTEST_CALL = 0.3  # seconds; a planner takes a third of it to start
_WEIGHTS, _WEIGHTS_WITH_TIME_SET_ASIDE = 17, 9
_TRIES = 3  # of a question that the planner keeps leaving by itself, with nothing new


class Reply(NamedTuple):
    points: list[Point]
    ended_by_itself: bool
    first_plan_after: float | None


class Caller(Protocol):
    def left(self) -> float:
        """The seconds that are left of the run; 0 once it is over, for whatever reason."""

    def call(self, request: Request, seconds: float) -> Reply: ...


def sweep(strategy: str, instance: Instance, caller: Caller) -> None:
    """Call the planner until the strategy is done, or the run's time is up."""
    if strategy == "single":
        caller.call(Request(), caller.left())
    elif instance.objective == "risk":
        _ask_each(_risk_requests(instance), caller)
    elif strategy == "weighted":
        _ask_each(_weighted_requests(instance), caller)
    else:
        _BoundSweep(instance, by_deadline=strategy == "deadline").run(caller)


def _ends_first(items: Sequence[Item]) -> list[Item]:
    """Both ends, the middle, the quarters and so on: a run that stops early is still spread."""
    order, ranges = list(dict.fromkeys([0, len(items) - 1])), [(0, len(items) - 1)]
    for low, high in ranges:
        if high - low > 1:
            order.append(middle := (low + high) // 2)
            ranges += (low, middle), (middle, high)
    return [items[at] for at in order]


def _weighted_requests(instance: Instance) -> list[Request]:
    """The weights are relative to the range between the fastest route and the cheapest."""
    fastest, cheapest = (
        extreme_path(instance.durations, instance.costs, by) for by in (False, True)
    )
    assert fastest and cheapest
    times = Fraction(cheapest.time - fastest.time or fastest.time or 1, instance.useful_planes)
    costs = fastest.cost - cheapest.cost or cheapest.cost or 1
    shares = [Fraction(step, _WEIGHTS - 1) for step in range(_WEIGHTS)]
    return _ends_first([Request(share / times, (1 - share) / costs) for share in shares])


def _risk_requests(instance: Instance) -> list[Request]:
    """A largest cost is no sum, so every strategy closes the riskier cities and asks for speed."""

    def is_passable(limit: Number) -> bool:
        open_to = [[c for c in near if instance.costs[c] <= limit] for near in instance.durations]
        return instance.goal in hops_from(open_to, START)

    limits = sorted(set(instance.costs))
    first = bisect_left(limits, True, key=is_passable)
    return _ends_first([Request(1, 0, risk_limit=limit) for limit in limits[first:]])


def _ask_each(requests: list[Request], caller: Caller) -> None:
    planned = min(len(requests), _WEIGHTS_WITH_TIME_SET_ASIDE)
    shortest, any_plan = _SHORTEST_CALL, False
    for position, request in enumerate(requests):
        if not caller.left():
            return
        share = caller.left() / max(1, planned - position)
        seconds = share if position < planned else min(share, 3 * shortest)
        reply = caller.call(request, max(seconds, shortest))
        any_plan = any_plan or bool(reply.points)
        shortest = _next_shortest(shortest, max(seconds, shortest), reply, any_plan)


def _next_shortest(shortest: float, given: float, reply: Reply, any_plan: bool) -> float:
    """A planner that is slow to start must not be cut off before its first plan each time."""
    if not any_plan:
        return shortest if reply.ended_by_itself else 2 * given
    return max(shortest, min(given, 1.5 * (reply.first_plan_after or 0)))


@dataclass(frozen=True)
class _Gap:
    """Room for a better plan: between two bounds on one objective, and worth some area."""

    low: Number
    high: Number | None  # None: no bound at all
    area: float


class _BoundSweep:
    """Bound one objective and minimise the other, in the widest gap between the plans so far.

    Points here have the bounded objective first, so for a budget they are turned round.
    """

    def __init__(self, instance: Instance, by_deadline: bool) -> None:
        self.turn: Callable[[Point], Point] = lambda point: (
            point if by_deadline else Point(*point[::-1])
        )
        self.by_deadline = by_deadline
        self.unit = instance.time_unit if by_deadline else instance.cost_unit
        self.floor = self.turn(simple_bound(instance))
        self.front: tuple[Point, ...] = ()
        self.tries: Counter[Number | None] = Counter()
        self.given_up: Counter[Number | None] = Counter()

    def run(self, caller: Caller) -> None:
        shortest = max(_SHORTEST_CALL, caller.left() / _CALLS_IN_A_SWEEP)
        while caller.left() and (gaps := self._gaps()):
            gap = max(gaps, key=lambda gap: gap.area / 4 ** min(self.tries[gap.high], 100))
            tries = self.tries[gap.high]
            seconds = shortest * (1.5 ** min(tries // 2, 100) if self.front else 1)
            reply = caller.call(self._request(gap, tries), seconds)
            before = self.front
            self.front = non_dominated([*before, *map(self.turn, reply.points)])
            if self.front == before:
                self.tries[gap.high] += 1
                self.given_up[gap.high] += reply.ended_by_itself
            shortest = _next_shortest(shortest, seconds, reply, bool(self.front))

    def _gaps(self) -> list[_Gap]:
        if not self.front:
            gaps = [_Gap(0, None, 1)]
        else:
            width = float(self.front[-1][0] - self.floor[0] + self.unit)
            height = float(self.front[0][1] - self.floor[1]) or 1.0
            # Below the fastest plan, nothing is known of the cost: count it as the whole height.
            lows = [
                Point(self.floor[0] - self.unit, self.front[0][1] + Fraction(height)),
                *self.front,
            ]
            gaps = [
                _Gap(
                    low[0],
                    high[0],
                    float(high[0] - low[0]) / width * float(low[1] - high[1]) / height,
                )
                for low, high in zip(lows, self.front, strict=False)
                if high[0] > self.floor[0]
            ]
            if (above_floor := self.front[-1][1] - self.floor[1]) > 0:
                gaps.append(_Gap(0, None, float(above_floor) / height / 4))
        return [gap for gap in gaps if self.given_up[gap.high] < _TRIES]

    def _request(self, gap: _Gap, tries: int) -> Request:
        """In turn, the middle of the gap and just under its far end, which misses nothing."""
        bound = None
        if gap.high is not None:
            steps = (gap.high - gap.low) // self.unit
            bound = gap.high - self.unit * (1 if tries % 2 else max(1, steps // 2))
        return Request(deadline=bound) if self.by_deadline else Request(1, 0, budget=bound)
