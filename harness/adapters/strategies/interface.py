"""What a strategy sees of a run: a way to call the planner, and how long to give it."""

from typing import NamedTuple, Protocol

from harness.pddl.request import Request
from harness.problem.plan import Point


class Reply(NamedTuple):
    points: list[Point]
    ended_by_itself: bool
    first_plan_after: float | None
    claim: str = ""  # "optimal" or "unsolvable", where that settles the request


class RunningPlanner(Protocol):
    def left(self) -> float:
        """The seconds that are left of the run; 0 once it is over, for whatever reason."""

    def call(self, request: Request, seconds: float) -> Reply: ...


SHORTEST_CALL = 0.3  # seconds; a planner takes a third of it to start


def time_to_a_plan(shortest: float, reply: Reply) -> float:
    """A planner that is slow to start must not be cut off before its first plan each time."""
    return max(shortest, 1.5 * (reply.first_plan_after or 0))
