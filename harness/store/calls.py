"""The stored record of each call of a run.

The records have a file of their own, so that loading thousands of runs does not load their calls.
"""

from typing import Annotated, NamedTuple

from pydantic import PlainValidator

from harness.problem.front import non_dominated
from harness.problem.plan import Point
from harness.problem.task import Request
from harness.store.field_types import Amount, Name, one_of
from harness.store.record import ENDINGS, RunRecord
from harness.support.files.documents import Document

CALLS = "calls.json"


class CallRecord(NamedTuple):
    """One start of a planner. Times are in seconds on the run's clock."""

    request: Annotated[Request, PlainValidator(Request.from_document)]
    seed: int
    started: Amount
    given: Amount  # a call may go on beyond this until the run has its first plan
    told: Amount  # the time limit from which the planner's own was computed
    used: Amount
    ending: Annotated[str, one_of(ENDINGS)]
    detail: str
    exit_code: int | None  # as a shell gives it; None if we stopped it, or it is no process
    points: tuple[Point, ...]  # the non-dominated points of its valid plans
    pddl: Name  # a digest of the domain and the problem; empty if the planner got no PDDL

    def as_document(self) -> Document:
        return self._asdict() | {"request": self.request.as_document()}


class CallLog(NamedTuple):
    """The content of calls.json."""

    calls: list[CallRecord]
    folder: str = ""  # of the planner's file, from which its relative paths start; not in a pack

    def until(self, seconds: float, record: RunRecord) -> list[CallRecord]:
        """Return the calls as a limit of `seconds` would have ended them."""
        calls = [call for call in self.calls if call.started < seconds]
        if calls and (last := calls[-1]).started + last.used > seconds:
            plans = (plan for plan in record.incumbents if last.started <= plan.seconds <= seconds)
            calls[-1] = last._replace(
                used=round(seconds - last.started, 3),
                ending="time-limit",
                detail="",
                exit_code=None,
                points=non_dominated(plan.point for plan in plans),
            )
        return calls

    def as_document(self) -> Document:
        return {"calls": [call.as_document() for call in self.calls], "folder": self.folder}
