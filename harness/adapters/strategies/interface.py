"""What a strategy may ask of a planner, and the time that a call gets.

No sweep knows the run's limit. Calls start short, and grow with the time that has been used. So a
run that is read at an earlier time has made the calls that a shorter run would have made.
"""

from typing import NamedTuple, Protocol

from harness.problem.plan import Point
from harness.problem.task import Request

_SHORTEST_CALL = 0.3  # seconds; a planner needs a third of this time to start
_SHARE_OF_TIME_USED = 1 / 12
PATIENCE_GROWTH = 3  # a call that is cut off before any plan is wasted, so there should be few


class Reply(NamedTuple):
    """The points of the plans that one call found, and how the call ended."""

    points: list[Point]
    ended_by_itself: bool
    first_plan_after: float | None
    claim: str = ""  # "optimal" or "unsolvable", where that settles the request
    may_have_hurried: bool = False  # the time that the planner was told may explain its ending

    @property
    def is_final(self) -> bool:
        """Return whether a longer call would have ended in the same way."""
        return self.ended_by_itself and not self.may_have_hurried


class RunningPlanner(Protocol):
    """The interface through which a strategy calls the planner during a run."""

    def left(self) -> float:
        """Return the seconds that remain in the run, or 0 if the run has ended for any reason."""

    def used(self) -> float:
        """Return the seconds that the run has had."""

    def call(self, request: Request, seconds: float, patience: float = 0.0) -> Reply:
        """Ask the planner, and stop it after `seconds`, or after `patience` if it has no plan."""


class Pace:
    """The least time for the next call."""

    def __init__(self, planner: RunningPlanner) -> None:
        self.planner = planner
        self.time_to_a_plan = 0.0  # the longest that any call has needed for its first plan

    @property
    def shortest(self) -> float:
        return max(_SHORTEST_CALL, self.planner.used() * _SHARE_OF_TIME_USED)

    @property
    def seconds(self) -> float:
        return max(self.shortest, 1.5 * self.time_to_a_plan)

    def call(self, request: Request, seconds: float, patience: float = 0.0) -> Reply:
        """Call the planner, and learn how long it needs to start."""
        reply = self.planner.call(request, seconds, patience)
        self.time_to_a_plan = max(self.time_to_a_plan, reply.first_plan_after or 0)
        return reply
