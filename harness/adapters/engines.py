"""Putting one request to a unified-planning engine."""

import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from typing import Any

from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.exceptions import UPUnsupportedProblemTypeError
from unified_planning.plans import PlanKind

from harness.adapters.call import Call, CallEnding, write_plan_file
from harness.adapters.command_engine import CommandPlanner
from harness.adapters.command_line import resolve_command
from harness.adapters.engine_lookup import engine_class
from harness.adapters.planner import fill
from harness.pddl import published_dialect
from harness.pddl.model import build_problem
from harness.pddl.request import Encoding, Request, UnsupportedError
from harness.pddl.writing import exact_decimals, write_pddl
from harness.problem.instance import clique
from harness.support import input_limits
from harness.support.numbers import format_number

_ENDINGS = {
    Status.INTERNAL_ERROR: "crashed",
    Status.MEMOUT: "memory-limit",
    Status.UNSUPPORTED_PROBLEM: "unsupported",
    Status.TIMEOUT: "time-limit",
}


@cache
def warm_up() -> None:
    """unified-planning builds its tables on first use, which each forked call would repeat."""
    write_pddl(build_problem(clique(1, 1, [1], [1]), Encoding(), Request(deadline=2)))


def call_engine(call: Call, launched: Callable[[], None]) -> CallEnding:
    planner = call.planner
    kind = engine_class(planner)
    is_command = issubclass(kind, CommandPlanner)
    problem = build_problem(call.instance, planner.encoding, call.request, is_command)
    if not is_command:
        launched()  # an engine's constructor is the planner's work
    if planner.kind == "command":
        engine = CommandPlanner(resolve_command(planner), call.placeholders)
    else:
        options = {key: _filled(value, call) for key, value in planner.parameters.items()}
        engine = kind(call.placeholders, **options) if is_command else kind(**options)
    if planner.encoding.dialect == "zenosolver":
        text = published_dialect.published_problem(call.instance)
        engine.write = lambda _: (published_dialect.DOMAIN, text)
    if is_command:
        engine.launched = launched
    elif planner.encoding.model == "temporal" and not engine.supported_kind().has_continuous_time():
        raise UnsupportedError("the engine is not temporal; set `model: sequential`")
    engine.skip_checks = True  # `supports` errs in both directions
    solve = engine.get_solutions if kind.is_anytime_planner() else engine.solve
    timeout = call.seconds - min(call.seconds / 10, 0.5)  # some hand over their plan only then
    try:
        with exact_decimals():
            answer = solve(problem, timeout=timeout, output_stream=sys.stdout)
            return _keep_plans(answer if kind.is_anytime_planner() else [answer])
    except (NotImplementedError, UPUnsupportedProblemTypeError) as error:
        raise UnsupportedError(f"the engine cannot take this problem: {error!r}") from None


def _filled(value: object, call: Call) -> object:
    """A placeholder that stands alone is passed as a number."""
    if not isinstance(value, str):
        return value
    alone = {f"{{{key}}}": number for key, number in call.placeholders.items()}
    return alone.get(value, fill(value, call.placeholders))


def _keep_plans(results: Iterable[Any]) -> CallEnding:
    outcome = CallEnding("finished")
    for result in results:
        if result.plan is not None:  # whatever the status: a time-out often carries one
            write_plan_file(_plan_text(result.plan))
        messages = [log.message.strip() for log in result.log_messages or () if log.message.strip()]
        outcome = CallEnding("finished")
        if result.status in _ENDINGS:
            last = messages[-1].splitlines()[-1][:300] if messages else result.status.name
            outcome = CallEnding(_ENDINGS[result.status], last)
    return outcome


def _plan_text(plan: Any) -> str:
    def step(action: Any) -> str:
        return f"({action.action.name} {' '.join(map(str, action.actual_parameters))})"

    def time(value: Any) -> str:
        return format_number(round(Fraction(value or 0), input_limits.DECIMALS))

    if plan.kind == PlanKind.TIME_TRIGGERED_PLAN:
        rows = sorted(plan.timed_actions, key=lambda row: row[0])
        return "".join(f"{time(at)}: {step(action)} [{time(long)}]\n" for at, action, long in rows)
    if plan.kind != PlanKind.SEQUENTIAL_PLAN:
        plan = plan.convert_to(PlanKind.SEQUENTIAL_PLAN, None)
    return "".join(f"{step(action)}\n" for action in plan.actions)
