"""The plan files of a run, and the verdict on each plan in them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.formats.plans.plan_file import NO_STEP, describe_unused, read_plans
from harness.problem.instance import Instance
from harness.problem.plan import Plan
from harness.store.record import FoundPlan, RefusedPlan
from harness.support.errors import InputError
from harness.support.files.documents import Document
from harness.support.files.records import read_record
from harness.support.text import decode

SAYS_NO_PLAN = re.compile(
    r"no (solution|plan)|unsolvable|(not|can't) be (solved|reached)|search space (is )?empty",
    re.IGNORECASE,
)
_PLAN_NAME = re.compile(r"plans/\d+-(found_plan|sas_plan|problem-pddl-soln)([-_]?\d+)?(-sol)?\.txt")


class Arrival(NamedTuple):
    """The moment at which a file had this many lines."""

    lines: int
    seconds: float


class PlanFile(NamedTuple):
    """What is needed to validate a stored plan file again."""

    name: str
    arrivals: list[Arrival]
    interrupted: bool  # the planner may not have finished writing it
    call: int = 0  # 0 where it was not recorded
    # "file": a file whose name begins with the name of `{plan}`.
    # "output": what a planner with no `{plan}` printed.
    # "echo": what a planner with a `{plan}` printed.
    # "engine": a file that an engine reads itself.
    # "found": any other file of a planner that has no `{plan}`.
    # "scratch": any other file of a planner that has a `{plan}`.
    source: str = "file"

    @property
    def must_hold_a_plan(self) -> bool:
        """Return whether the file is `{plan}` or a numbered copy, and not another file nearby."""
        return self.source == "file" and bool(_PLAN_NAME.fullmatch(self.name))


@dataclass
class PlanIndex:
    """Every plan file of a run, and the verdict on each plan in the files."""

    files: list[PlanFile] = field(default_factory=list)
    valid: list[FoundPlan] = field(default_factory=list)
    invalid: list[RefusedPlan] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)  # a remark on each file with unused steps
    _sources: dict[tuple[int, int], str] = field(default_factory=dict)

    def add(self, instance: Instance, file: PlanFile, content: bytes) -> None:
        """Validate the plans in a file, and record the file and the verdicts."""
        self.files.append(file)
        try:
            text = decode(content, file.name)
        except InputError as error:
            if file.must_hold_a_plan:
                self._refuse(file, str(error).removeprefix(f"{file.name}: "))
            return
        is_side_file = file.source == "file" and not file.must_hold_a_plan
        is_scratch = is_side_file or file.source in ("found", "scratch", "echo")
        judged, unused_lines = read_plans(instance, text, file.interrupted, is_scratch)
        if file.source in ("scratch", "echo"):  # the planner did not submit this text
            unused_lines += [line for outcome, line in judged if not isinstance(outcome, Plan)]
        is_beside_a_plan = file.source == "echo" and self.valid
        if unused_lines and file.source != "engine" and not is_beside_a_plan:
            self.unused.append(f"{file.name}: {describe_unused(text, sorted(unused_lines))}")
        if not judged and file.must_hold_a_plan and not (file.interrupted or _is_no_attempt(text)):
            self._refuse(file, NO_STEP)
        for outcome, last_line in judged:
            if isinstance(outcome, Plan):
                self._accept(file, outcome, last_line)
            # A plan that we cut off is not the planner's fault.
            elif not (outcome.unfinished and file.interrupted and outcome is judged[-1].outcome):
                self._refuse(file, str(outcome))

    def _accept(self, file: PlanFile, plan: Plan, last_line: int) -> None:
        """Record a valid plan and the time at which it arrived.

        A plan that arrives in two ways, such as in a file and through its engine, counts once.
        """
        key = (
            file.call,
            hash(tuple(sorted(zip(plan.departures, map(repr, plan.flights), strict=True)))),
        )
        origin = file.name if file.source in ("found", "scratch") else file.source
        if self._sources.setdefault(key, origin) == origin:
            times = (seconds for lines, seconds in file.arrivals if lines >= last_line)
            arrival = next(times, file.arrivals[-1][1])
            self.valid.append(FoundPlan.of(plan, file.name, arrival))

    def _refuse(self, file: PlanFile, reason: str) -> None:
        """Record an invalid plan, unless it is in an engine's file or a scratch file.

        An engine's file may have a different syntax, and the engine also passes its plans to the
        harness directly.
        """
        if file.source not in ("engine", "scratch", "echo"):
            self.invalid.append(RefusedPlan(file.name, reason))

    def as_document(self) -> Document:
        plans = [plan.as_document() for plan in self.valid]
        return {"plans": plans, "files": [file._asdict() for file in self.files]}


def _is_no_attempt(text: str) -> bool:
    """Return whether a text with no plan is empty, is a log, or says that there is no plan."""
    said = [line for line in text.split("\n") if line.strip()[:1] not in ("", ";", "#")]
    return len(said) != 1 or bool(SAYS_NO_PLAN.search(text))


def listed_files(document: Document) -> list[PlanFile]:
    """Return the plan files that the content of a plans.json lists."""
    return read_record(list[PlanFile], document["files"])
