"""Exact methods, each strong where another is weak, raced on every deadline.

The claim: any one's answer is right, so only time is at stake. Neighbouring deadlines are alike, so
the last winner leads. Whenever it has doubled its time, it is paused, and each rival starts afresh
with a share of that time. So a deadline takes a small multiple of the quickest one's time, and
little more than the leader's. Now and then a rival goes first, in case it is quicker still.
"""

from collections.abc import Callable
from itertools import count
from time import monotonic

from harness.solver.bracket import Answer, DeadlineQuery, Search, UnsuitedError
from harness.support.parallel import Clock, OutOfTimeError

_FIRST_TURN = 0.3  # seconds
_RIVALS_SHARE, _EQUAL_TURN = 1 / 6, 10.0  # the share grows, until a turn is so many seconds
_CHALLENGE_AFTER = 1.0  # seconds of work, or ten times a challenge's own if that is more


class _BeatenError(Exception):
    """A rival has answered, so the leader may stop."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


class _PausingClock(Clock):
    """The leader's checks are where its rivals get their turns."""

    def __init__(self, outer: Clock, turn: float, pause: Callable[[float], None]) -> None:
        super().__init__(outer.left)
        self._outer, self.turn, self.pause = outer, turn, pause
        self.next_pause = self.started + turn

    def check(self) -> None:
        super().check()
        if (now := monotonic()) >= self.next_pause:
            self.pause(self.turn * min(1, max(_RIVALS_SHARE, self.turn / _EQUAL_TURN)))
            self.started += monotonic() - now
            self.next_pause, self.turn = monotonic() + self.turn, 2 * self.turn


class Race:
    def __init__(self, *methods: Search) -> None:
        """The first method must suit every query."""
        self.methods = list(methods)
        self.typical, self.unchallenged = 0.0, 0.0
        self.challenges = count()

    def __call__(self, query: DeadlineQuery, clock: Clock) -> Answer:
        rivals = list(self.methods)

        def try_out(methods: list[Search], seconds: float) -> None:
            for method in methods:
                try:
                    raise _BeatenError(self._ask(method, query, clock.for_at_most(seconds)))
                except (UnsuitedError, MemoryError):
                    rivals.remove(method)
                except OutOfTimeError:
                    clock.check()

        try:
            try_out(self._challenger(), self.typical)
            while True:
                turn = max(_FIRST_TURN, self.typical)
                pausing = _PausingClock(clock, turn, lambda seconds: try_out([*rivals], seconds))
                try:
                    return self._ask(rivals.pop(0), query, pausing)
                except UnsuitedError:
                    continue
        except _BeatenError as beaten:
            return beaten.answer

    def _challenger(self) -> list[Search]:
        if self.unchallenged < max(_CHALLENGE_AFTER, 10 * self.typical):
            return []
        self.unchallenged, rivals = 0.0, self.methods[1:]
        return [rivals[next(self.challenges) % len(rivals)]]

    def _ask(self, method: Search, query: DeadlineQuery, clock: Clock) -> Answer:
        answer = method(query, clock)
        self.methods.sort(key=lambda other: other != method)
        self.typical = (self.typical + clock.elapsed) / 2
        self.unchallenged += clock.elapsed
        return answer
