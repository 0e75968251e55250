"""A race between several exact methods on each deadline (an algorithm portfolio).

Each method is fast on some queries where another method is slow.

The claim: every method's answer is correct, so the choice affects only the running time.
Neighbouring deadlines are similar, so the last winner runs first, as the *leader*. Whenever the
leader has doubled its running time, it is paused, and each rival starts again from the beginning
with a share of that time. So a deadline takes a small multiple of the fastest method's time, and
little more than the leader's time. Sometimes a rival runs first, in case it is even faster.
"""

from collections.abc import Callable
from itertools import count
from time import monotonic

from harness.solver.bracket import Answer, DeadlineQuery, Search, UnsuitedError
from harness.support.parallel import Clock, OutOfTimeError

_FIRST_TURN = 0.3  # seconds
_RIVALS_SHARE, _EQUAL_TURN = 1 / 6, 10.0  # the share grows to 1 at a turn of this many seconds
_CHALLENGE_AFTER = 1.0  # seconds of work, or ten times a challenge's length if that is more


class _BeatenError(Exception):
    """The signal that stops the leader when a rival has answered."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


class _PausingClock(Clock):
    """A clock that pauses the leader during its time checks, to give the rivals their turns."""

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
    """A search that returns the answer of whichever method finishes first."""

    def __init__(self, *methods: Search) -> None:
        """Set up a race between the methods.

        The first method must be able to answer every query.
        """
        self.methods = list(methods)
        self.typical, self.unchallenged = 0.0, 0.0
        self.challenges = count()

    def __call__(self, query: DeadlineQuery, clock: Clock) -> Answer:
        rivals = list(self.methods)

        def try_out(methods: list[Search], seconds: float) -> None:
            """Give each method a short turn, and raise `_BeatenError` with the first answer."""
            for method in methods:
                try:
                    raise _BeatenError(self._ask(method, query, clock.for_at_most(seconds)))
                except (UnsuitedError, MemoryError):
                    rivals.remove(method)
                except OutOfTimeError:
                    clock.check()

        try:
            try_out(self._challenger(), self.typical)
            while rivals:
                turn = max(_FIRST_TURN, self.typical)
                pausing = _PausingClock(clock, turn, lambda seconds: try_out([*rivals], seconds))
                try:
                    return self._ask(rivals.pop(0), query, pausing)
                except UnsuitedError:
                    continue
        except _BeatenError as beaten:
            return beaten.answer
        raise MemoryError  # the method that can answer every query ran out of memory as a rival

    def _challenger(self) -> list[Search]:
        """Return a list of the one rival that runs before the leader, or [] if none is due."""
        if self.unchallenged < max(_CHALLENGE_AFTER, 10 * self.typical):
            return []
        self.unchallenged, rivals = 0.0, self.methods[1:]
        return [rivals[next(self.challenges) % len(rivals)]]

    def _ask(self, method: Search, query: DeadlineQuery, clock: Clock) -> Answer:
        """Run a method. If it answers, make it the leader and update the typical time."""
        answer = method(query, clock)
        self.methods.sort(key=lambda other: other != method)
        self.typical = (self.typical + clock.elapsed) / 2
        self.unchallenged += clock.elapsed
        return answer
