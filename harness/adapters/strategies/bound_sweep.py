"""The epsilon-constraint method: bound one objective, and minimise the other.

Each call puts its bound in the widest gap between the plans found so far. A gap lies between two
neighbouring plans, or beyond an end of the front. A bound in the middle of a gap spreads the plans
quickly. A bound just under the gap's upper end misses nothing: an optimal answer there either is a
new point, or shows that the gap is empty. So a planner that answers optimally finds the whole
front.

Some planners cannot meet a tight deadline in one call, although they find a fast plan when they are
simply asked for one. So when a deadline gives no plan in time, the sweep asks for the fastest plan
without a bound, and continues from that plan.

In this module, a point has the bounded objective first. So a budget sweep swaps the coordinates.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from harness.adapters.strategies.interface import PATIENCE_GROWTH, Pace, Reply, RunningPlanner
from harness.problem.front import non_dominated
from harness.problem.instance import Instance
from harness.problem.paths import simple_bound
from harness.problem.plan import Point
from harness.problem.task import Request
from harness.support.numbers import Number

_TRIES = 3  # give up a gap after this many final replies with no new point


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
    cut_off: int = 0
    reached_far_end: bool = False  # a call with the gap's loosest bound had a final reply

    @property
    def are_enough(self) -> bool:
        return self.reached_far_end and self.count - self.cut_off >= _TRIES


class _GapPace(Pace):
    """The time for a call on a gap, which also depends on how the earlier calls ended."""

    def __init__(self, planner: RunningPlanner) -> None:
        super().__init__(planner)
        self.is_anytime = False  # the planner has kept searching after finding a plan
        self.bounds_cut_off: int | None = 0  # None once it has answered any bounded request

    def ask(self, request: Request, attempts: _Attempts) -> Reply:
        """Call the planner on a gap with these failed attempts.

        If the planner is not an anytime planner, a call that is too short is wasted completely. So
        its time doubles after each call that was cut off. A planner that has never answered a
        bounded request may need long to ground it, so it gets ever longer for a first plan.
        """
        if self.is_anytime or not self.planner.used():
            factor = 1.5 ** min(attempts.count // 2, 100)
        else:
            factor = 2.0 ** min(1 + attempts.cut_off, 100)
        patience = self.seconds * PATIENCE_GROWTH ** min(self.bounds_cut_off or 0, 100)
        reply = self.call(request, self.seconds * factor, patience)
        self.is_anytime |= bool(reply.points) and not reply.ended_by_itself
        if request.is_bounded and self.bounds_cut_off is not None:
            has_answered = reply.points or reply.ended_by_itself
            self.bounds_cut_off = None if has_answered else self.bounds_cut_off + 1
        return reply


class BoundSweep:
    """A series of calls that all bound the makespan, or all bound the cost."""

    def __init__(self, instance: Instance, by_deadline: bool, may_ask_for_speed: bool) -> None:
        self.by_deadline, self.may_ask_for_speed = by_deadline, may_ask_for_speed
        self.unit = instance.time_unit if by_deadline else instance.cost_unit
        self.floor = self._bounded_first(simple_bound(instance))
        self.front: tuple[Point, ...] = ()
        self.attempts: defaultdict[Number | None, _Attempts] = defaultdict(_Attempts)
        self.settled: set[Number | None] = set()  # bounds whose answer is claimed as proved

    def _bounded_first(self, point: Point) -> Point:
        """Return the point with the bounded objective first."""
        return point if self.by_deadline else Point(*point[::-1])

    def run(self, planner: RunningPlanner) -> None:
        """Call the planner on the most promising gap, until no gap or no time is left."""
        pace = _GapPace(planner)
        while planner.left() and (gaps := self._gaps()):
            gap = max(gaps, key=lambda gap: gap.area / 4 ** min(self.attempts[gap.high].count, 100))
            attempts = self.attempts[gap.high]
            bound = self._bound(gap, attempts)
            request = Request(deadline=bound) if self.by_deadline else Request(1, 0, budget=bound)
            reply = pace.ask(request, attempts)
            has_gained = self._add_points(reply)
            if reply.claim and self.front:
                self.settled.add(bound)
            if not has_gained:
                attempts.count += 1
                attempts.cut_off += not reply.is_final
                is_far_end = gap.high is None or bound == gap.high - self.unit
                attempts.reached_far_end |= is_far_end and reply.is_final
            came_back_empty = request.is_bounded and not reply.points and not reply.ended_by_itself
            if came_back_empty and self.may_ask_for_speed and planner.left():
                self._ask_for_speed(planner, pace)

    def _add_points(self, reply: Reply) -> bool:
        """Add the reply's points to the front, and return whether the front has changed."""
        before = self.front
        self.front = non_dominated([*before, *map(self._bounded_first, reply.points)])
        return self.front != before

    def _ask_for_speed(self, planner: RunningPlanner, pace: _GapPace) -> None:
        """Ask for a fast plan without a bound.

        If the answer does not improve the front, this request is never made again.
        """
        self.may_ask_for_speed = self._add_points(planner.call(Request(1, 0), 2 * pace.seconds))
        if self.may_ask_for_speed:
            pace.bounds_cut_off = None  # the planner is not slow; the deadlines were too tight

    def _gaps(self) -> list[_Gap]:
        """Return the gaps that are still worth a call."""
        gaps = [_Gap(0, None, 1)] if not self.front else self._gaps_around_plans()
        return [gap for gap in gaps if not self.attempts[gap.high].are_enough]

    def _gaps_around_plans(self) -> list[_Gap]:
        """Return the gaps between and beyond the front's points that are not known to be empty."""
        width = float(self.front[-1][0] - self.floor[0] + self.unit)
        height = float(self.front[0][1] - self.floor[1]) or 1.0
        # Below the fastest plan, nothing is known of the cost: count it as the whole height.
        lows = [Point(self.floor[0] - self.unit, self.front[0][1] + Fraction(height)), *self.front]
        gaps = []
        for low, high in zip(lows, self.front, strict=False):
            known = [bound for bound in self.settled if bound is not None and bound < high[0]]
            if high[0] > self.floor[0] and high[0] - self.unit not in known:
                start = max([low[0], *known])
                area = float(high[0] - start) / width * float(low[1] - high[1]) / height
                gaps.append(_Gap(start, high[0], area))
        above_floor = self.front[-1][1] - self.floor[1]
        if above_floor > 0 and None not in self.settled:
            gaps.append(_Gap(0, None, float(above_floor) / height / 4))
        return gaps

    def _bound(self, gap: _Gap, attempts: _Attempts) -> Number | None:
        """Return the next bound for a gap: alternately its middle and just under its upper end."""
        if gap.high is None:
            return None
        steps = (gap.high - gap.low) // self.unit
        return gap.high - self.unit * (1 if attempts.count % 2 else max(1, steps // 2))
