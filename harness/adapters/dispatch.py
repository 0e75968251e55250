"""The choice between a built-in planner and an engine for a call.

It imports only the code that the chosen planner needs.
"""

import gc
import sys
from collections.abc import Callable
from importlib import import_module
from itertools import islice

from harness.adapters.call import Call, CallEnding, Listener, write_plan_file
from harness.adapters.planner import Planner
from harness.formats.plans.plan_writer import format_plan
from harness.pddl.request import UnsupportedError, most_flights
from harness.pddl.timetable import Timetable
from harness.problem.instance import Instance
from harness.problem.plan import Plan, replay
from harness.problem.task import Request
from harness.support.errors import InputError

_BUILTIN_MODULES = {
    "nsga2": "harness.adapters.nsga2",
    "paper": "harness.paper.solve",
    "shuttle": "harness.adapters.shuttle",
}
_STEPS_IN_A_FILE = 20_000  # well within the limit on a plan file


def preload(planner: Planner) -> None:
    """Import the planner's modules once, before any time is measured."""
    if planner.kind != "builtin":
        from harness.adapters.engines.calling import warm_up
        from harness.adapters.engines.engine_lookup import engine_class

        engine_class(planner)
        warm_up()
    else:
        import_module(_BUILTIN_MODULES[planner.target[0]])
    gc.freeze()  # otherwise garbage collection makes each forked call copy these memory pages


def watches_the_clock(planner: Planner) -> bool:
    """Return whether the planner is told its time limit, and so may stop by itself at the limit."""
    return planner.kind == "engine" or planner.uses("time", "soft_time")


def heeds_its_time(planner: Planner) -> bool:
    """Return whether what the planner does may depend on the time that it is told.

    The engine of a PDDL planner uses its timeout only to kill the planner, which we do ourselves.
    """
    if planner.uses("time", "soft_time"):
        return True
    if planner.kind != "engine":
        return False
    from harness.adapters.engines.engine_lookup import reads_pddl_files

    return not reads_pddl_files(planner)


def holds_plans_back(planner: Planner) -> bool:
    """Return whether the planner may deliver its plans only when it reaches its time limit."""
    if planner.kind != "engine":
        return watches_the_clock(planner)
    from harness.adapters.engines.engine_lookup import runs_anytime

    return planner.target[0].lower() != "lpg" and not runs_anytime(planner)


def sees_both_objectives(planner: Planner) -> bool:
    """Return whether a request for a whole front can reach the planner.

    If unified-planning writes the planner's PDDL files, their metric has only the cost.
    """
    if planner.kind != "engine":
        return True
    from harness.adapters.engines.command_engine import CommandPlanner
    from harness.adapters.engines.engine_lookup import engine_class, reads_pddl_files

    return not reads_pddl_files(planner) or issubclass(engine_class(planner), CommandPlanner)


def perform(call: Call, listener: Listener, plan_output: int | None) -> CallEnding:
    """Run the planner in the current directory, and return how the call ended."""
    try:
        if call.planner.kind != "builtin":
            from harness.adapters.engines.calling import call_engine

            return call_engine(call, listener, plan_output)
        _call_builtin(call, listener.launched)
    except UnsupportedError as error:
        return CallEnding("unsupported", str(error))
    return CallEnding("finished")


def _call_builtin(call: Call, launched: Callable[[], None]) -> None:
    """Run a built-in planner, and write plans to files as they are found."""

    def found(plans: list[Plan]) -> None:
        write_plan_file("\n".join(format_plan(plan, timed=False) for plan in plans))

    parameters = call.planner.parameters
    if call.planner.target[0] == "shuttle":
        from harness.adapters.shuttle import shuttle_plans

        launched()
        plans = (replay(call.instance, flights) for flights in shuttle_plans(call.instance))
        while batch := list(islice(plans, 1 + _STEPS_IN_A_FILE // most_flights(call.instance))):
            found(batch)
        return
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


def too_large_to_sweep(planner: Planner, instance: Instance) -> str:
    """Return why the classical model is too large for a sweep, or "" if there is no obstacle.

    A sweep that could ask only for tight bounds would measure our model's size limit, and not the
    planner.
    """
    model = planner.encoding.model
    if model.has_clocks and model.is_propositional and planner.strategy.is_sweep:
        try:
            Timetable(instance, Request()).legs()
        except UnsupportedError as error:
            return str(error)
    return ""
