"""One call of one planner. It happens in a process and a directory of its own."""

import math
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from harness.adapters.planner import Planner
from harness.pddl.request import Request
from harness.problem.instance import Instance
from harness.support.text import write_text

PLAN_FILE = "found_plan"  # no other file of a planner's, such as planner.log, begins so
_plan_numbers = count(1)


@dataclass(frozen=True)
class Call:
    planner: Planner
    instance: Instance
    request: Request
    seed: int
    seconds: float

    @property
    def placeholders(self) -> dict[str, object]:
        """Whole seconds, which is all that many planners take."""
        return {"seed": self.seed, "time": max(1, math.floor(self.seconds + 1e-6))}

    @property
    def time_scale(self) -> int:
        encoding = self.planner.encoding
        scaled = self.planner.kind != "builtin" and encoding.dialect == "standard"
        return (
            encoding.time_scale(self.instance, self.request)
            if scaled and encoding.model == "temporal"
            else 1
        )


class CallEnding(NamedTuple):
    """How a call ended by itself: finished, crashed, unsupported or memory-limit."""

    kind: str
    detail: str = ""


def write_plan_file(text: str) -> None:
    write_text(Path(f"{PLAN_FILE}.{next(_plan_numbers)}"), text)
