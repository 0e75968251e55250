"""Exact methods, each strong where another is weak, raced on every deadline.

The claim: any one's answer is right, so only time is at stake. They take turns, and each round is
twice as long as the last, so a deadline takes a small multiple of the quickest one's time.
Neighbouring deadlines are alike, so the last winner begins, with a longer turn. Now and then a
rival gets the first turn, for as long as the winner needed, in case it is quicker still.
"""

from itertools import count

from harness.solver.bracket import Answer, DeadlineQuery, Search, UnsuitedError
from harness.support.parallel import Clock, OutOfTimeError

FIRST_TURN = 0.1  # seconds
_HEAD_START = 4
_CHALLENGE_AFTER = 1.0  # seconds of work, or ten times a challenge's own if that is more


class Race:
    def __init__(self, *methods: Search) -> None:
        """The first method must suit every query."""
        self.methods = list(methods)
        self.turn, self.typical, self.unchallenged = FIRST_TURN, 0.0, 0.0
        self.challenges = count()

    def __call__(self, query: DeadlineQuery, clock: Clock) -> Answer:
        methods, turn = list(self.methods), self.turn
        turns = self._challenge()
        while True:
            for method, seconds in turns:
                own_clock = clock.for_at_most(seconds if methods[1:] else clock.left)
                try:
                    answer = method(query, own_clock)
                except UnsuitedError:
                    methods.remove(method)
                except OutOfTimeError:
                    clock.check()
                else:
                    self._note(method, own_clock.elapsed)
                    return answer
            turns = [
                (method, turn * (1 if at else _HEAD_START)) for at, method in enumerate(methods)
            ]
            turn *= 2

    def _challenge(self) -> list[tuple[Search, float]]:
        if self.unchallenged < max(_CHALLENGE_AFTER, 10 * self.typical):
            return []
        self.unchallenged, rivals = 0.0, self.methods[1:]
        return [(rivals[next(self.challenges) % len(rivals)], self.typical)]

    def _note(self, winner: Search, seconds: float) -> None:
        self.methods.sort(key=lambda method: method != winner)
        self.turn = max(FIRST_TURN, self.turn / 2, seconds / 2)
        self.typical = (self.typical + seconds) / 2
        self.unchallenged += seconds
