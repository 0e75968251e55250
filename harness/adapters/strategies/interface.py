"""What a strategy may ask of a planner, and the least time that a call gets."""

from typing import NamedTuple, Protocol

from harness.problem.plan import Point
from harness.problem.task import Request


class Reply(NamedTuple):
    """The points of the plans that one call found, and how the call ended."""

    points: list[Point]
    ended_by_itself: bool
    first_plan_after: float | None
    claim: str = ""  # "optimal" or "unsolvable", where that settles the request


class RunningPlanner(Protocol):
    """The interface through which a strategy calls the planner during a run."""

    def left(self) -> float:
        """Return the seconds that remain in the run, or 0 if the run has ended for any reason."""

    def call(self, request: Request, seconds: float) -> Reply: ...


SHORTEST_CALL = 0.3  # seconds; a planner needs a third of this time to start


def time_to_a_plan(shortest: float, reply: Reply) -> float:
    """Return a time limit for later calls that is long enough for the planner to find a plan.

    `shortest` is the least limit so far. It is raised to 1.5 times the time that this call needed
    for its first plan, if it found a plan. Without this, a planner that starts slowly could be cut
    off before its first plan every time.
    """
    return max(shortest, 1.5 * (reply.first_plan_after or 0))
