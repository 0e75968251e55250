"""A run's plan files, and the verdict on each plan in them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.formats.plan_file import judge_plans
from harness.formats.plan_lines import has_steps
from harness.problem.instance import Instance
from harness.problem.plan import Plan
from harness.store.record import FoundPlan, RefusedPlan
from harness.support.documents import Document
from harness.support.errors import InputError
from harness.support.text import decode

_SAYS_NO_PLAN = re.compile(r"no (solution|plan)|unsolvable", re.IGNORECASE)


class PlanFile(NamedTuple):
    """What is needed to judge a stored file again."""

    name: str
    arrivals: list[tuple[int, float]]  # it had so many lines at this time
    interrupted: bool  # the planner may not have finished writing it


@dataclass
class PlanIndex:
    """Every plan file of a run, and the verdict on each plan in them."""

    files: list[PlanFile] = field(default_factory=list)
    valid: list[FoundPlan] = field(default_factory=list)
    invalid: list[RefusedPlan] = field(default_factory=list)

    def add(self, instance: Instance, file: PlanFile, content: bytes) -> None:
        """A plan that we cut off is not the planner's fault."""
        self.files.append(file)
        try:
            text = decode(content, file.name)
        except InputError as error:
            self.invalid.append(RefusedPlan(file.name, str(error).removeprefix(f"{file.name}: ")))
            return
        if not has_steps(text):
            said = [line for line in text.split("\n") if line.strip()[:1] not in ("", ";", "#")]
            if not said or _SAYS_NO_PLAN.search(text):
                return
        verdicts = judge_plans(instance, text)
        for outcome, last_line in verdicts:
            if isinstance(outcome, Plan):
                times = (seconds for lines, seconds in file.arrivals if lines >= last_line)
                arrival = next(times, file.arrivals[-1][1])
                self.valid.append(
                    FoundPlan(file.name, arrival, outcome.point, outcome.written_makespan)
                )
            elif not (outcome.unfinished and file.interrupted and outcome is verdicts[-1].outcome):
                self.invalid.append(RefusedPlan(file.name, str(outcome)))

    def as_document(self) -> Document:
        plans = [plan.as_document() for plan in self.valid]
        return {"plans": plans, "files": [file._asdict() for file in self.files]}


def listed_files(document: Document) -> list[PlanFile]:
    return [
        PlanFile(
            row["name"], [(lines, float(at)) for lines, at in row["arrivals"]], row["interrupted"]
        )
        for row in document["files"]
    ]
