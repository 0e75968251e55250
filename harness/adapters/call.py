"""One call of one planner. It happens in a process and a directory of its own."""

import math
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from harness.adapters.planner import Planner
from harness.formats.plans.plan_file import NO_TIME_NOTE, TIME_SCALE_NOTE
from harness.pddl.request import Request
from harness.problem.instance import Instance
from harness.support.text import write_text

PLAN_FILE = "found_plan"  # no other file of a planner's, such as planner.log, begins so
ENGINE_PLAN_FILE = "engine/plan.txt"  # where a PDDL engine has its planner write
# Where Fast Downward and pyperplan write when they are given no name.
DEFAULT_PLAN_FILES = ("sas_plan", "problem.pddl.soln")
_plan_numbers = count(1)


@dataclass(frozen=True)
class Call:
    planner: Planner
    instance: Instance
    request: Request
    seed: int
    seconds: float  # that the planner is told it has
    wall_cap: float = 1.0  # how many times those seconds may pass in wall time

    @property
    def placeholders(self) -> dict[str, object]:
        """Times are whole seconds, which is all that many planners take."""
        seconds = self.seconds + 1e-6
        return {
            "seed": self.seed,
            "time": max(1, math.floor(seconds)),
            "soft_time": max(1, math.floor(seconds - max(1, self.seconds / 10))),
            "objective": self.instance.objective,
            "is_risk": int(self.instance.objective == "risk"),
        }

    @property
    def stated_request(self) -> Request:
        """Return the request that the PDDL states. ZenoSolver's dialect has only one."""
        return self.request if self.planner.encoding.dialect == "standard" else Request()

    @property
    def plan_names(self) -> tuple[str, ...]:
        """Return how the names begin of the files in which the planner is expected to write."""
        usual = DEFAULT_PLAN_FILES if self.planner.prints_plans else ()
        return PLAN_FILE, ENGINE_PLAN_FILE, *usual

    @property
    def told_seconds(self) -> int | None:
        """Return the time that a placeholder tells the planner, if its file has one."""
        names = [name for name in ("soft_time", "time") if self.planner.uses(name)]
        return int(str(self.placeholders[names[0]])) if names else None

    @property
    def time_scale(self) -> int:
        encoding = self.planner.encoding
        is_scaled = self.planner.kind != "builtin" and encoding.model == "temporal"
        return encoding.time_scale(self.instance, self.stated_request) if is_scaled else 1

    @property
    def plan_note(self) -> str:
        """What a reader of its plans must know, as their first line."""
        if self.planner.kind != "builtin" and self.planner.encoding.model != "temporal":
            return f"{NO_TIME_NOTE}\n"
        return "" if self.time_scale == 1 else f"{TIME_SCALE_NOTE}{self.time_scale}\n"


class CallEnding(NamedTuple):
    """`kind` is one of the ways in which a run can end."""

    kind: str
    detail: str = ""
    claim: str = ""  # that its best plan is "optimal", or that the task is "unsolvable"


def write_plan_file(text: str) -> None:
    write_text(Path(f"{PLAN_FILE}.{next(_plan_numbers)}"), text)
