"""Two exact methods, each strong where the other is weak, raced on every deadline.

The claim: either one's answer is right, so only time is at stake. They take turns, and each turn is
twice as long as the last, so a deadline takes a small multiple of the quicker one's time.
Neighbouring deadlines are alike, so the last winner begins, with a longer turn.
"""

from harness.solver.bracket import Answer, DeadlineQuery, Search
from harness.solver.flows import FlowSearch
from harness.support.parallel import Clock, OutOfTimeError

FIRST_TURN = 0.1  # seconds
_HEAD_START = 4


class Race:
    def __init__(self, search: Search, flows: FlowSearch) -> None:
        self.flows = flows
        self.methods: list[Search] = [search, flows.cheapest]
        self.turn = FIRST_TURN

    def __call__(self, query: DeadlineQuery, clock: Clock) -> Answer:
        if not self.flows.suits(query):
            return next(own for own in self.methods if own != self.flows.cheapest)(query, clock)
        turn = self.turn
        while True:
            for method, seconds in zip(self.methods, (_HEAD_START * turn, turn), strict=True):
                own_clock = clock.for_at_most(seconds)
                try:
                    answer = method(query, own_clock)
                except OutOfTimeError:
                    clock.check()
                    continue
                self.methods.sort(key=lambda other: other != method)
                self.turn = max(FIRST_TURN, self.turn / 2, own_clock.elapsed / 2)
                return answer
            turn *= 2
