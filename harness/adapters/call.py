"""One call of one planner. It happens in a process and a directory of its own."""

import gc
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from itertools import count
from pathlib import Path
from typing import NamedTuple

from harness.adapters.planner import Planner
from harness.pddl.request import Request, UnsupportedError
from harness.problem.errors import InputError
from harness.problem.instance import Instance
from harness.problem.plan import Plan
from harness.problem.plan_file import format_plan
from harness.problem.text import write_text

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


class Outcome(NamedTuple):
    """How a call ended by itself: finished, crashed, unsupported or memory-limit."""

    ending: str
    detail: str = ""


def preload(planner: Planner) -> None:
    """Import what the planner needs once, before any clock runs."""
    if planner.kind != "builtin":
        from harness.adapters.engines import engine_class, warm_up

        engine_class(planner)
        warm_up()
    else:
        import_module(
            "harness.adapters.nsga2" if planner.target[0] == "nsga2" else "harness.paper.solve"
        )
    gc.freeze()  # or each forked call would copy all these pages, by collecting garbage in them


def perform(call: Call, launched: Callable[[], None]) -> Outcome:
    """Run the planner in the current directory. `launched` is called when our own work is done."""
    try:
        if call.planner.kind != "builtin":
            from harness.adapters.engines import call_engine

            return call_engine(call, launched)
        _call_builtin(call, launched)
    except UnsupportedError as error:
        return Outcome("unsupported", str(error))
    return Outcome("finished")


def write_plan_file(text: str) -> None:
    write_text(Path(f"{PLAN_FILE}.{next(_plan_numbers)}"), text)


def _call_builtin(call: Call, launched: Callable[[], None]) -> None:
    def found(plans: list[Plan]) -> None:
        write_plan_file("\n".join(format_plan(plan, timed=False) for plan in plans))

    parameters = call.planner.parameters
    if call.planner.target[0] == "nsga2":
        from harness.adapters.nsga2 import evolve

        launched()
        evolve(call.instance, call.seed, found, **parameters)
        return
    from harness.paper.solve import solve_by_paper

    launched()
    try:
        front = solve_by_paper(call.instance, "no-duplicate", jobs=1, found=found, **parameters)
    except InputError as error:
        raise UnsupportedError(str(error)) from None
    print(dict(front.stats), file=sys.stderr)
