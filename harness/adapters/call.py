"""One call of one planner, and how the call ended.

Each call has its own process and its own directory.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from harness.adapters.planner import Planner
from harness.formats.plans.plan_validation import NO_TIME_NOTE, TIME_SCALE_NOTE
from harness.problem.instance import Instance
from harness.problem.task import Request
from harness.support.text import digest, write_text

PLAN_FILE = "found_plan"  # a prefix that no other file, such as planner.log, has
ENGINE_PLAN_FILE = "engine/plan.txt"  # where a PDDL engine has its planner write
# Where Fast Downward and pyperplan write when they are given no name.
DEFAULT_PLAN_FILES = ("sas_plan", "problem.pddl.soln")
_SURE_SHARE = 0.9  # of the expected wall time; the load of a machine is never quite steady
_plan_numbers = count(1)


@dataclass(frozen=True)
class Call:
    """One request about one instance to a planner, with a seed and a time limit."""

    planner: Planner
    instance: Instance
    request: Request
    seed: int
    seconds: float  # the time limit that the planner is told, as if it had a core to itself
    slowdown: float = 1.0  # the wall time that one of those seconds is expected to take

    @property
    def least_slowdown(self) -> float:
        """Return the wall time that a second takes at least, unless the machine's load falls."""
        return max(1.0, _SURE_SHARE * self.slowdown)

    @property
    def placeholders(self) -> dict[str, object]:
        """Return the value of each placeholder that does not name a file.

        Times are whole seconds, because many planners accept nothing else.
        """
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
        """Return the request that the PDDL states.

        ZenoSolver's dialect can state only the default request.
        """
        return self.request if self.planner.encoding.dialect == "standard" else Request()

    @property
    def plan_names(self) -> tuple[str, ...]:
        """Return the name prefixes of the files in which the planner should write its plans."""
        usual = DEFAULT_PLAN_FILES if self.planner.names_no_plan_file else ()
        return PLAN_FILE, ENGINE_PLAN_FILE, *usual

    @property
    def told_seconds(self) -> int | None:
        """Return the time limit that a placeholder gives the planner, or None if it uses none."""
        names = [name for name in ("soft_time", "time") if self.planner.uses(name)]
        return int(str(self.placeholders[names[0]])) if names else None

    @property
    def time_scale(self) -> int:
        """Return the factor by which durations are multiplied in the planner's PDDL."""
        encoding = self.planner.encoding
        is_scaled = self.planner.kind != "builtin" and encoding.model.is_timed
        return encoding.time_scale(self.instance, self.stated_request) if is_scaled else 1

    @property
    def plan_note(self) -> str:
        """Return the first line for the call's plan files, which says how to read their times.

        The result is empty if the times need no explanation.
        """
        if self.planner.kind != "builtin" and not self.planner.encoding.model.is_timed:
            return f"{NO_TIME_NOTE}\n"
        return "" if self.time_scale == 1 else f"{TIME_SCALE_NOTE}{self.time_scale}\n"


class CallEnding(NamedTuple):
    """How a call ended, and what the planner claims to have proved.

    `kind` is one of the ways in which a run can end.
    """

    kind: str
    detail: str = ""
    claim: str = ""  # "optimal" (about its best plan), "unsolvable" (about the task), or empty
    exit_code: int | None = None  # as a shell gives it


class PlannerInput(NamedTuple):
    """The PDDL that a planner gets, and its command line if it runs as a process."""

    domain: str
    problem: str
    command: Sequence[str] = ()

    @property
    def digest(self) -> str:
        return digest(self.domain + self.problem)


class Listener(NamedTuple):
    """The functions that hear how a call proceeds."""

    launched: Callable[[], None] = lambda: None  # our preparation is over, and the planner starts
    given: Callable[[PlannerInput], None] = lambda _: None


def write_plan_file(text: str) -> None:
    """Write the text to the next numbered plan file in the current directory."""
    write_text(Path(f"{PLAN_FILE}.{next(_plan_numbers)}"), text)
