"""The epsilon-constraint method: bound one objective, and minimise the other.

Each call puts its bound in a gap between the plans found so far. A gap lies between two
neighbouring plans, or beyond an end of the front. A bound within a gap spreads the plans quickly,
and the sweep prefers a large gap and a bound with a quick answer. A bound just under the gap's
upper end misses nothing: an optimal answer there either is a new point, or shows that the gap
is empty. So a planner that answers optimally finds the whole front.

Some planners cannot meet a tight deadline in one call, although they find a fast plan when they are
simply asked for one. So when a deadline gives no plan in time, the sweep asks for the fastest plan
without a bound, and continues from that plan.

In this module, a point has the bounded objective first. So a budget sweep swaps the coordinates.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from harness.adapters.strategies.answer_times import AnswerTimes
from harness.adapters.strategies.interface import PATIENCE_GROWTH, Pace, Reply, RunningPlanner
from harness.problem.front import non_dominated
from harness.problem.instance import Instance
from harness.problem.models import Model
from harness.problem.paths import simple_bound
from harness.problem.plan import Point
from harness.problem.task import Request
from harness.support.numbers import Number

_TRIES = 3  # give up a gap after this many final replies with no new point
# How many quarters of a gap a bound lies under its upper end, and the share of its area to gain.
_PLACES = (2, 1.0), (1, 0.75), (3, 0.75)
_FIRST_GUESS = 0.25  # seconds to an answer


@dataclass(frozen=True)
class _Gap:
    """An interval of the bounded objective in which a new point may lie.

    `area` estimates how much of the objective space a point in the gap could gain.
    """

    low: Number
    high: Number | None  # None: no bound at all
    area: float


@dataclass
class _Attempts:
    """The calls for one gap that found no new point."""

    count: int = 0
    answered: int = 0  # with a plan, or by ending
    final: int = 0
    reached_far_end: bool = False  # a call with the gap's loosest bound had a final reply

    @property
    def are_enough(self) -> bool:
        return self.reached_far_end and self.final >= _TRIES


class _Choice(NamedTuple):
    """A bound that could be asked next."""

    promise: float  # the area to gain, over the square root of the time that this takes
    gap: _Gap
    bound: Number | None
    expected: float  # seconds to an answer


class BoundSweep:
    """A series of calls that all bound the makespan, or all bound the cost."""

    def __init__(
        self, instance: Instance, planner: RunningPlanner, model: Model, by_deadline: bool
    ) -> None:
        self.planner, self.pace, self.by_deadline = planner, Pace(planner), by_deadline
        # With clocks, a request for speed is larger and harder than any deadline.
        self.may_ask_for_speed = by_deadline and model.is_timed
        self.unit = instance.time_unit if by_deadline else instance.cost_unit
        self.floor = self._bounded_first(simple_bound(instance))
        grounds_time = by_deadline and model.has_clocks and model.is_propositional
        self.times = AnswerTimes(max(self.floor[0], self.unit), grounds_time)
        self.front: tuple[Point, ...] = ()
        self.attempts: defaultdict[Number | None, _Attempts] = defaultdict(_Attempts)
        self.settled: set[Number | None] = set()  # bounds whose answer is claimed as proved
        self.given: dict[Number | None, tuple[float, float]] = {}  # seconds and patience

    def _bounded_first(self, point: Point) -> Point:
        """Return the point with the bounded objective first."""
        return point if self.by_deadline else Point(*point[::-1])

    def run(self) -> None:
        """Call the planner with the most promising bound, until no gap or no time is left."""
        while self.planner.left() and (gaps := self._gaps()):
            choices = (choice for gap in gaps for choice in self._choices(gap))
            _, gap, bound, expected = max(choices, key=lambda choice: choice.promise)
            reply = self._ask(bound, expected)
            has_answered = bool(reply.points) or reply.ended_by_itself
            if not self._add_points(reply):
                attempts = self.attempts[gap.high]
                attempts.count += 1
                attempts.answered += has_answered
                attempts.final += reply.is_final
                is_far_end = gap.high is None or bound == gap.high - self.unit
                attempts.reached_far_end |= is_far_end and reply.is_final
            if reply.claim and self.front:
                self.settled.add(bound)
            was_too_tight = bound is not None and not has_answered
            if was_too_tight and self.may_ask_for_speed and self.planner.left():
                # If the answer does not improve the front, this request is never made again.
                fastest = self.planner.call(Request(1, 0), 2 * self.pace.seconds)
                self.may_ask_for_speed = self._add_points(fastest)

    def _choices(self, gap: _Gap) -> Iterator[_Choice]:
        """Yield bounds within a gap. After every other useless answer, yield only its loosest."""
        attempts = self.attempts[gap.high]
        area = gap.area / 2 ** min(attempts.count, 100)
        if gap.high is None:
            yield _Choice(area / math.sqrt(self.pace.seconds), gap, None, 0.0)
            return
        steps = (gap.high - gap.low) // self.unit
        guess = max(_FIRST_GUESS, self.pace.time_to_a_plan)
        for quarters, share in [(0, 1.0)] if attempts.answered % 2 else _PLACES:
            bound = gap.high - self.unit * max(1, steps * quarters // 4)
            expected = self.times.expected(bound, guess, self._width)
            seconds = max(expected, self.pace.shortest)
            yield _Choice(share * area / math.sqrt(seconds), gap, bound, expected)

    def _ask(self, bound: Number | None, expected: float) -> Reply:
        """Call the planner. A bound that it has had before gets twice the time."""
        request = Request(deadline=bound) if self.by_deadline else Request(1, 0, budget=bound)
        least = self.pace.seconds if bound is None else self.pace.shortest
        seconds_before, patience_before = self.given.get(bound, (0.0, 0.0))
        seconds = max(least, 2 * seconds_before)
        patience = max(seconds, PATIENCE_GROWTH * expected, 2 * patience_before)
        began = self.planner.used()
        if bound is None:
            reply = self.pace.call(request, seconds, patience)
        else:
            reply = self.planner.call(request, seconds, patience)
            self.times.learn(bound, reply, self.planner.used() - began)
        self.given[bound] = max(seconds, self.planner.used() - began), patience
        return reply

    @property
    def _width(self) -> float:
        return float(self.front[-1][0] - self.floor[0] + self.unit)

    def _add_points(self, reply: Reply) -> bool:
        """Add the reply's points to the front, and return whether the front has changed."""
        before = self.front
        self.front = non_dominated([*before, *map(self._bounded_first, reply.points)])
        return self.front != before

    def _gaps(self) -> list[_Gap]:
        """Return the gaps that are still worth a call."""
        gaps = [_Gap(0, None, 1)] if not self.front else self._gaps_around_plans()
        return [gap for gap in gaps if not self.attempts[gap.high].are_enough]

    def _gaps_around_plans(self) -> list[_Gap]:
        """Return the gaps between and beyond the front's points that are not known to be empty."""
        height = float(self.front[0][1] - self.floor[1]) or 1.0
        # Below the fastest plan, nothing is known of the cost: count it as half the height.
        corner = Point(self.floor[0] - self.unit, self.front[0][1] + Fraction(height / 2))
        gaps = []
        for low, high in zip([corner, *self.front], self.front, strict=False):
            known = [bound for bound in self.settled if bound is not None and bound < high[0]]
            if high[0] > self.floor[0] and high[0] - self.unit not in known:
                start = max([low[0], *known])
                area = float(high[0] - start) / self._width * float(low[1] - high[1]) / height
                gaps.append(_Gap(start, high[0], area))
        above_floor = self.front[-1][1] - self.floor[1]
        if above_floor > 0 and None not in self.settled:
            gaps.append(_Gap(0, None, float(above_floor) / height / 4))
        return gaps
