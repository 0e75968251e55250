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
from harness.adapters.engine_lookup import can_be_stopped, engine_class, runs_anytime
from harness.adapters.pddl_engines import mended
from harness.adapters.planner import fill
from harness.pddl import published_dialect
from harness.pddl.model import build_problem
from harness.pddl.request import (
    LARGEST_COST,
    Encoding,
    Request,
    UnsupportedError,
    fits_small_integers,
)
from harness.pddl.writing import exact_decimals, write_pddl
from harness.problem.instance import clique
from harness.support import input_limits
from harness.support.numbers import format_number

_SMALL_INTEGERS = ("up_fast_downward", "up_symk", "up_aries")
_CLAIMS = {Status.SOLVED_OPTIMALLY: "optimal", Status.UNSOLVABLE_PROVEN: "unsolvable"}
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


def call_engine(call: Call, launched: Callable[[], None], plan_output: int | None) -> CallEnding:
    kind, encoding = engine_class(call.planner), call.planner.encoding
    is_command = issubclass(kind, CommandPlanner)
    _refuse_overflow(call, kind)
    request = call.request if encoding.dialect == "standard" else Request()
    problem = build_problem(call.instance, encoding, request, is_command)
    if is_command:
        engine = _command_engine(call, kind)
        engine.launched, engine.plan_output = launched, plan_output
    else:
        launched()  # an engine's constructor is the planner's work
        engine = kind(**_options(call))
        if encoding.model == "temporal" and not engine.supported_kind().has_continuous_time():
            raise UnsupportedError("the engine is not temporal; set `model: classical`")
    engine.skip_checks = True  # `supports` errs in both directions
    timeout = call.seconds - min(call.seconds / 10, 0.5)  # some hand over their plan only then
    if can_be_stopped(call.planner):
        timeout *= call.wall_cap  # an engine's timeout is in wall time
    is_anytime = runs_anytime(call.planner)
    solve = engine.get_solutions if is_anytime else engine.solve
    try:
        with exact_decimals(), mended(engine):
            answer = solve(problem, timeout=timeout, output_stream=sys.stdout)
            ending = _keep_plans(answer if is_anytime else [answer])
    except (NotImplementedError, UPUnsupportedProblemTypeError) as error:
        raise UnsupportedError(f"the engine cannot take this problem: {error!r}") from None
    if call.planner.optimal and ending == CallEnding("finished"):
        return ending._replace(claim="optimal")
    return ending


def _options(call: Call) -> dict[str, object]:
    return {key: _filled(value, call) for key, value in call.planner.parameters.items()}


def _command_engine(call: Call, kind: Any) -> Any:
    planner = call.planner
    if planner.kind != "command":
        return kind(call.placeholders, **_options(call))
    engine = CommandPlanner(resolve_command(planner), call.placeholders)
    if planner.encoding.dialect == "zenosolver":
        scaled = published_dialect.in_whole_numbers(call.instance, planner.encoding)
        text = published_dialect.published_problem(scaled)
        engine.write = lambda _: (published_dialect.DOMAIN, text)
    return engine


def _refuse_overflow(call: Call, kind: type) -> None:
    """Fast Downward would go on with a negative cost, and say nothing."""
    packages = {base.__module__.partition(".")[0] for base in kind.__mro__}
    encoding = call.planner.encoding
    if packages.isdisjoint(_SMALL_INTEGERS) or encoding.model == "strips":
        return
    if not fits_small_integers(call.instance, encoding.cost_scale(call.instance)):
        hint = "round the costs" if encoding.integers else "set `integers: true`"
        raise UnsupportedError(
            f"a plan's cost could overflow this planner's integers (at {LARGEST_COST}); {hint}"
        )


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
        outcome = CallEnding("finished", claim=_CLAIMS.get(result.status, ""))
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
