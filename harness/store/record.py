"""This module defines the record of one run.

A record holds only facts. Scores are computed later, from the record and a front.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from harness.problem.front import Front, describe, is_covered, non_dominated
from harness.problem.plan import Point, point_as_written
from harness.suites.limits import WALL, parse_clock
from harness.support.errors import HarnessError
from harness.support.files.documents import Document
from harness.support.numbers import Number, exact
from harness.support.text import plural

# The names of the files and folders in a run's directory.
RECORD, LOG, PLANS, PLAN_INDEX = "run.json", "log.txt", "plans", "plans.json"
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
    """A found plan describes a valid plan by its file, its time of arrival and its point."""

    file: str
    seconds: float  # when it arrived, on the run's clock
    point: Point
    written_makespan: Number | None
    makespan_with_waits: Number | None = None
    separation: Number = 0

    def as_document(self) -> Document:
        times = {"seconds": self.seconds, "written_makespan": self.written_makespan}
        waits = {"makespan_with_waits": self.makespan_with_waits, "separation": self.separation}
        is_timed = self.makespan_with_waits is not None
        return {"file": self.file, **self.point._asdict(), **times, **(waits if is_timed else {})}

    @staticmethod
    def from_document(row: Document) -> FoundPlan:
        """Build a found plan from a stored row, in which the keys about waits are optional."""
        point = Point(exact(row["makespan"]), exact(row["cost"]))
        return FoundPlan(
            row["file"],
            float(row["seconds"]),
            point,
            row["written_makespan"],
            row.get("makespan_with_waits"),
            row.get("separation", 0),
        )


class RefusedPlan(NamedTuple):
    """A refused plan names the file of an invalid plan, and says why the plan is invalid."""

    file: str
    reason: str


class Claim(NamedTuple):
    """A claim is a planner's statement that a plan is optimal, or that a task has no solution."""

    kind: str  # "optimal" or "unsolvable"
    point: Point | None  # of the plan that is said to be optimal
    separations: Number  # the most time that this planner's gaps between actions add to a plan
    overrun: Number  # the part of that time for which a deadline left no room

    @staticmethod
    def from_document(document: Document) -> Claim:
        point = Point(*map(exact, document["point"])) if document["point"] else None
        return Claim(document["kind"], point, document["separations"], document["overrun"])


class FailedCall(NamedTuple):
    """A failed call says which call of a planner failed, and why."""

    number: int
    cause: str
    last_words: str  # the end of the output, if no line of the output looks like an error

    def __str__(self) -> str:
        said = f"; its output ends: {self.last_words}" if self.last_words else ""
        return f"call {self.number}: {self.cause}{said}"


@dataclass
class RunRecord:
    """A run record holds the content of run.json.

    `incumbents` is stored under the key `gains`.
    """

    ending: str = "finished"
    detail: str = ""
    wall_time: float = 0.0
    cpu_time: float = 0.0
    peak_memory: int = 0
    calls: int = 0
    valid_plans: int = 0
    # Only the plans that no earlier plan covered, so that thousands of records load quickly.
    incumbents: list[FoundPlan] = field(default_factory=list)
    invalid: list[RefusedPlan] = field(default_factory=list)
    origin: Document = field(default_factory=dict)  # what was run, where and when
    failed_calls: int | None = None  # None in results that did not record it
    first_failure: str = ""
    suspended_time: float = 0.0
    claim: Claim | None = None
    # The front of the plans with their waits left in; None if the run has no timed plan.
    points_as_written: tuple[Point, ...] | None = None
    clock: str = WALL  # on which the limit and the times of plans were measured
    waited_time: float | None = None  # seconds spent waiting for a core; None if not measured
    lost_time: float = 0.0  # the seconds of its limit that waiting took from the planner
    reached_wall_cap: bool = False
    unused_steps: str = ""  # about the first file with lines that name an action but are in no plan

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
        return f"{cause}; {self.unused_steps}" if self.unused_steps else cause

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

    @staticmethod
    def from_document(document: Document) -> RunRecord:
        """Build a record from the content of run.json, with defaults for the optional keys."""
        if document["ending"] not in ENDINGS:
            raise ValueError("unknown ending")
        claim, written = document.get("claim"), document.get("points_as_written")
        waited = document.get("waited_time")
        return RunRecord(
            document["ending"],
            document["detail"],
            float(document["wall_time"]),
            float(document["cpu_time"]),
            int(document["peak_memory"]),
            int(document["calls"]),
            int(document["valid_plans"]),
            [FoundPlan.from_document(row) for row in document["gains"]],
            [RefusedPlan(**row) for row in document["invalid"]],
            dict(document["origin"]),
            document.get("failed_calls"),
            document.get("first_failure", ""),
            float(document.get("suspended_time", 0)),
            Claim.from_document(claim) if claim else None,
            tuple(Point(*map(exact, pair)) for pair in written) if written else None,
            parse_clock(document.get("clock", WALL)),
            None if waited is None else float(waited),
            float(document.get("lost_time", 0)),
            bool(document.get("reached_wall_cap")),
            str(document.get("unused_steps", "")),
        )


def impossible_plan(path: object, point: Point) -> str:
    """Return the error message for a valid plan that beats what the solver proved."""
    return (
        f"{path}: this valid plan, {describe(point)}, beats what the solver proved. "
        "That is a fault in multizeno; please report it with the plan and the instance"
    )
