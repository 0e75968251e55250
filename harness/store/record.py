"""The stored record of one run.

A record holds only facts. Scores are computed later, from the record and a front.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, NamedTuple, NotRequired

from pydantic import Field, with_config
from typing_extensions import TypedDict

from harness.problem.front import Front, describe, is_covered, non_dominated
from harness.problem.plan import Plan, Point, point_as_written
from harness.store.field_types import Amount, Count, Name, one_of
from harness.suites.limits import CLOCKS, WALL
from harness.support.errors import HarnessError
from harness.support.files.documents import Document
from harness.support.numbers import Number
from harness.support.text import plural

# The names of the files and folders in a run's directory.
RECORD, LOG, PLANS, PLAN_INDEX = "run.json", "log.txt", "plans", "plans.json"
USED_FILES = "files.json"
POINTS = "points"  # what an imported run has if some of its points came without plans
UsedFiles = dict[str, str | None]  # the digest of each file that was read; None if it was written
# Each way in which a run can end, and the status of such a run if it has no plan at all.
ENDINGS = {
    "finished": "no-plan",
    "time-limit": "timeout",
    "cpu-limit": "timeout",
    "memory-limit": "out-of-memory",
    "output-limit": "crashed",
    "crashed": "crashed",
    "unsupported": "unsupported",
}


class FoundPlan(NamedTuple):
    """A valid plan of a run."""

    file: str
    seconds: Amount  # when it arrived, on the run's clock
    makespan: Number
    cost: Number
    written_makespan: Number | None = None
    makespan_with_waits: Number | None = None
    separation: Number = 0

    @staticmethod
    def of(plan: Plan, file: str, seconds: float) -> "FoundPlan":
        times = plan.written_makespan, plan.makespan_with_waits, plan.separation
        return FoundPlan(file, seconds, plan.point.makespan, plan.point.cost, *times)

    @property
    def point(self) -> Point:
        return Point(self.makespan, self.cost)

    def as_document(self) -> Document:
        """Return the stored form, which has the waits only of a timed plan."""
        document = {"file": self.file, **self.point._asdict(), **self._asdict()}
        if self.makespan_with_waits is None:
            del document["makespan_with_waits"], document["separation"]
        return document


class RefusedPlan(NamedTuple):
    """The file of an invalid plan, and the reason why the plan is invalid."""

    file: str
    reason: str


class Claim(NamedTuple):
    """A planner's statement that a plan is optimal, or that a task has no solution."""

    kind: Annotated[str, one_of(("optimal", "unsolvable"))]
    point: Point | None  # of the plan that is said to be optimal
    separations: Number  # the most time that this planner's gaps between actions add to a plan
    overrun: Number  # the part of that time for which a deadline left no room


class FailedCall(NamedTuple):
    number: Count
    cause: str
    last_words: str  # the end of the output, if no line of the output looks like an error

    def __str__(self) -> str:
        said = f"; its output ends: {self.last_words}" if self.last_words else ""
        return f"call {self.number}: {self.cause}{said}"


@with_config(extra="allow")
class Origin(TypedDict):
    """Where a run was made. Other keys, which no code reads, say what was run and when."""

    processor: Name
    host: NotRequired[Name]
    speed: NotRequired[Amount]


@dataclass
class RunRecord:
    """The content of run.json. The fields with defaults are absent from older files."""

    ending: Annotated[str, one_of(ENDINGS)]
    detail: str
    wall_time: Amount
    cpu_time: Amount
    peak_memory: Count
    calls: Count
    valid_plans: Count
    # Only the plans that no earlier plan covered, so that thousands of records load quickly.
    incumbents: Annotated[list[FoundPlan], Field(alias="gains")]
    invalid: list[RefusedPlan]
    origin: Origin
    failed_calls: Count | None = None  # None in results that did not record it
    first_failure: str = ""
    suspended_time: Amount = 0.0
    claim: Claim | None = None
    # The front of the plans with their waits left in; None if the run has no timed plan.
    points_as_written: tuple[Point, ...] | None = None
    clock: Annotated[str, one_of(CLOCKS)] = WALL  # of the limit, and of the times of plans
    waited_time: Amount | None = None  # seconds spent waiting for a core; None if not measured
    lost_time: Amount = 0.0  # the seconds of its limit that waiting took from the planner
    reached_wall_cap: bool = False
    unused_steps: str = ""  # about the first file with lines that name an action but are in no plan
    clock_time: Amount | None = None  # the run's length on its clock
    is_parallel: bool = False  # several of its threads had work at once
    used_files: str = ""  # a digest of files.json, which only a user's own planner has
    imported: str = ""  # PLANS or POINTS if it was made elsewhere, so that its times are unknown

    @staticmethod
    def without_plans(ending: str, detail: str, origin: Origin) -> "RunRecord":
        """Return the record of a run that has made no call and used nothing."""
        return RunRecord(ending, detail, 0.0, 0.0, 0, 0, 0, [], [], origin)

    def set_plans(self, valid: list[FoundPlan], invalid: list[RefusedPlan]) -> None:
        """Record a run's plans, keeping only the valid plans that improved its front on arrival."""
        self.valid_plans, self.incumbents, self.invalid = len(valid), [], invalid
        front: tuple[Point, ...] = ()
        for plan in sorted(valid, key=lambda plan: (plan.seconds, plan.point)):
            if not is_covered(plan.point, front):
                front = non_dominated([*front, plan.point])
                self.incumbents.append(plan)
        written = (point_as_written(plan.point, plan.makespan_with_waits) for plan in valid)
        is_timed = any(plan.makespan_with_waits is not None for plan in valid)
        self.points_as_written = non_dominated(written) if is_timed else None

    def until(self, seconds: float) -> "RunRecord":
        """Return the record with only the plans and the claim that the run had at this time."""
        waited = 0 if self.clock == WALL else self.waited_time or 0
        length = self.clock_time or self.wall_time - waited
        plans = [plan for plan in self.incumbents if plan.seconds <= seconds]
        if length <= seconds and plans == self.incumbents:
            return self
        return replace(
            self,
            ending="time-limit",
            detail=f"it was read at {seconds:g} s",
            incumbents=plans,
            claim=None,
            points_as_written=None,  # their times are not stored
        )

    @property
    def points(self) -> tuple[Point, ...]:
        return non_dominated(plan.point for plan in self.incumbents)

    @property
    def status(self) -> str:
        return "solved" if self.incumbents else "invalid" if self.invalid else ENDINGS[self.ending]

    @property
    def reason(self) -> str:
        """Return what went wrong in the run, or an empty string.

        Reaching the time limit with a plan is not a fault, because an anytime planner is meant to
        use all its time.
        """
        if self.invalid:
            return f"{self.invalid[0].file}: {self.invalid[0].reason}"
        if self.failed_calls and self.ending in ("finished", "time-limit", "cpu-limit"):
            return (
                f"{self.failed_calls} of {plural(self.calls, 'call')} failed; {self.first_failure}"
            )
        if self.reached_wall_cap:
            return self.detail
        if self.incumbents and self.ending in ("time-limit", "cpu-limit"):
            return ""
        if self.incumbents:
            return self.detail
        cause = self.detail or "the planner ended without a plan"
        return "; ".join(filter(None, [cause, self.unused_steps]))

    @property
    def crashes(self) -> int:
        """Return how many calls failed."""
        return self.failed_calls or int(self.ending == "crashed")

    @property
    def never_worked(self) -> bool:
        """Return whether the planner was started, and failed or refused before any plan."""
        has_failed = self.ending == "crashed" or (self.ending == "unsupported" and self.wall_time)
        return bool(has_failed) and not self.valid_plans and not self.invalid

    def refuse_impossible(self, front: Front, folder: Path) -> None:
        """Raise an error if a valid plan beats what the solver proved, which means a bug."""
        for plan in self.incumbents:
            if front.rules_out(plan.point):
                raise HarnessError(impossible_plan(folder / plan.file, plan.point))

    def as_document(self) -> Document:
        """Return the content of run.json, which also includes the derived `status`."""
        facts = {key: value for key, value in vars(self).items() if key != "incumbents"}
        return {"status": self.status, **facts} | {
            "gains": [plan.as_document() for plan in self.incumbents],
            "invalid": [plan._asdict() for plan in self.invalid],
            "claim": self.claim._asdict() if self.claim else None,
        }


def no_call_worked(records: Sequence[RunRecord]) -> bool:
    """Return whether a planner's runs show only a fault in its set-up."""
    attempts = [one for one in records if one.never_worked or one.status != "unsupported"]
    return bool(attempts) and all(one.never_worked for one in attempts)


def impossible_plan(path: object, point: Point) -> str:
    """Return the error message for a valid plan that beats what the solver proved."""
    return (
        f"{path}: this valid plan, {describe(point)}, beats what the solver proved. "
        "That is a fault in multizeno; please report it with the plan and the instance"
    )
