"""How long a planner needs to answer a bound, learned from the calls of one run.

The idea: a local search finds tight bounds hard, and a planner that grounds every moment of time
finds loose bounds slow. So no order of bounds suits both. But similar bounds take similar times.
The estimate is a geometric mean of a guess and of the times at the two neighbouring bounds. A
neighbour weighs more if it is nearer.
"""

import math
from bisect import bisect, insort

from harness.adapters.strategies.interface import Reply
from harness.support.numbers import Number

_REACH = 0.1  # of the range of the bounds; at this distance, a weight has fallen to 1/e
_WEIGHT_OF_THE_GUESS = 0.3
_QUICKEST = 0.03  # seconds


class AnswerTimes:
    """The time to a first plan, or to the end of a call that has none, for each bound."""

    def __init__(self, tightest: Number, grounds_time: bool) -> None:
        self.tightest, self.grounds_time = tightest, grounds_time
        self.bounds: list[Number] = []  # sorted
        self.logarithms: dict[Number, float] = {}  # of the time for each unit of size
        self.has_answered = False

    def _size(self, bound: Number) -> float:
        """Return about how much longer the bound takes to ground than a request with no bound."""
        return 2 * math.pow(max(1.0, bound / self.tightest), 1.5) if self.grounds_time else 1.0

    def learn(self, bound: Number, reply: Reply, used: float) -> None:
        """Note a call. One that was cut off with no plan is taken to need twice as long."""
        needed = used if reply.ended_by_itself else 2 * used
        seconds = max(_QUICKEST, reply.first_plan_after or needed)
        self.has_answered |= bool(reply.points) or reply.ended_by_itself
        if bound not in self.logarithms:
            insort(self.bounds, bound)
        self.logarithms[bound] = math.log(seconds / self._size(bound))

    def expected(self, bound: Number, guess: float, width: float) -> float:
        """Estimate the seconds for a bound. `guess` is the time for a request with no bound."""
        if self.grounds_time and self.bounds and not self.has_answered:
            # Every call may have been cut off while grounding, so distant bounds count fully too.
            return self._size(bound) * math.exp(max(self.logarithms.values()))
        at = bisect(self.bounds, bound)
        weights, total = _WEIGHT_OF_THE_GUESS, _WEIGHT_OF_THE_GUESS * math.log(guess)
        for near in self.bounds[max(0, at - 1) : at + 1]:
            weight = math.exp(-abs(float(near - bound)) / (_REACH * width))
            weights += weight
            total += weight * self.logarithms[near]
        return self._size(bound) * math.exp(total / weights)
