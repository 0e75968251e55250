"""One request to a unified-planning engine, and the plans that come back."""

import sys
import time
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any

from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.exceptions import UPUnsupportedProblemTypeError
from unified_planning.plans import PlanKind

from harness.adapters.call import Call, CallEnding, Listener, write_plan_file
from harness.adapters.endings import cause_in, downward_ending
from harness.adapters.engines.command_engine import CommandPlanner
from harness.adapters.engines.command_line import resolve_arguments, resolve_command
from harness.adapters.engines.engine_lookup import engine_class, reads_pddl_files, runs_anytime
from harness.adapters.engines.engine_traits import Traits, abilities_of, check_numbers, traits_of
from harness.adapters.engines.pddl_engines import keeping_plans
from harness.adapters.planner import NotInstalledError, filled_parameters
from harness.pddl import published_dialect
from harness.pddl.model import build_problem, exact_decimals, kinds_found_once, write_pddl
from harness.pddl.request import Encoding, UnsupportedError
from harness.problem.instance import clique
from harness.problem.task import Request
from harness.suites.limits import WALL_CAP
from harness.support import input_limits
from harness.support.numbers import format_number

_CLAIMS = {Status.SOLVED_OPTIMALLY: "optimal", Status.UNSOLVABLE_PROVEN: "unsolvable"}
_ENDINGS = {
    Status.INTERNAL_ERROR: "crashed",
    Status.MEMOUT: "memory-limit",
    Status.UNSUPPORTED_PROBLEM: "unsupported",
    Status.TIMEOUT: "time-limit",
}
_NEAR_LIMIT_SHARE = (
    0.8  # a planner that has used this share of its time may have stopped because of it
)


@cache
def warm_up() -> None:
    """Make unified-planning build its tables now, so that no forked call has to build them."""
    write_pddl(build_problem(clique(1, 1, [1], [1]), Encoding(), Request(deadline=2)))


def problem_for(call: Call) -> Any:
    """Build the unified-planning problem of a call, adapted to what its engine can take."""
    kind, encoding = engine_class(call.planner), call.planner.encoding
    abilities = abilities_of(traits_of(kind, encoding.model), issubclass(kind, CommandPlanner))
    return build_problem(call.instance, encoding, call.stated_request, abilities)


def call_engine(call: Call, listener: Listener, plan_output: int | None) -> CallEnding:
    """Run the call's engine, write each plan to the current directory, and return the ending.

    A claim of optimality or unsolvability is dropped if there is a reason to doubt it.
    """
    kind, encoding = engine_class(call.planner), call.planner.encoding
    is_command, traits = issubclass(kind, CommandPlanner), traits_of(kind, encoding.model)
    doubt = check_numbers(call, traits)
    problem = problem_for(call)
    if is_command:
        engine = _command_engine(call, kind)
        engine.listener, engine.plan_output = listener, plan_output
    else:
        listener.launched()  # an engine's constructor is the planner's work
        engine = kind(**filled_parameters(call.planner, call.placeholders))
        if encoding.model.is_timed and not engine.supported_kind().has_continuous_time():
            raise UnsupportedError("the engine cannot take the temporal model")
    timeout = _timeout(call, traits)
    started = time.monotonic()
    ending, exit_codes = _solve(call, engine, problem, timeout, listener)
    seconds = time.monotonic() - started
    if traits.has_downward_exit_codes and exit_codes and ending.kind != "time-limit":
        ending = _with_downward_code(ending, exit_codes[-1])
    ended_quietly = ending == CallEnding("finished")
    if exit_codes and exit_codes[-1] is not None:
        code = exit_codes[-1]
        ending = ending._replace(exit_code=code if code >= 0 else 128 - code)
    if call.planner.optimal and ended_quietly:
        if not is_command and seconds >= _NEAR_LIMIT_SHARE * timeout:
            return ending._replace(kind="time-limit")
        ending = ending._replace(claim="optimal")
    if call.told_seconds and seconds >= _NEAR_LIMIT_SHARE * call.told_seconds:
        doubt = "the planner may have stopped at the time that it was told"
    if ending.claim and (doubt := doubt or _doubt_about_options(call, ending)):
        print(f"--- no claim is counted: {doubt}", flush=True)
        return ending._replace(claim="")
    return ending


def _timeout(call: Call, traits: Traits) -> float:
    """Return the engine's timeout in wall time, early enough that its last answer reaches us."""
    if reads_pddl_files(call.planner):
        return WALL_CAP * call.seconds + 1  # we stop the planner first
    if not traits.time_to_answer:
        return call.seconds * call.slowdown
    return call.seconds * call.least_slowdown - min(call.seconds / 10, traits.time_to_answer)


def _solve(
    call: Call, engine: Any, problem: Any, timeout: float, listener: Listener
) -> tuple[CallEnding, list[int]]:
    """Run a unified-planning engine, write its plans to files, and return how the call ended.

    The second result lists the exit codes of the planner's processes, and may be empty.
    """
    engine.skip_checks = True  # `supports` gives both false positives and false negatives
    is_anytime = runs_anytime(call.planner)
    solve = engine.get_solutions if is_anytime else engine.solve
    try:
        with (
            exact_decimals(),
            kinds_found_once(lambda asked: asked is problem),
            keeping_plans(engine, listener) as exit_codes,
        ):
            answer = solve(problem, timeout=timeout, output_stream=sys.stdout)
            return _keep_plans(answer if is_anytime else [answer]), exit_codes
    except (NotImplementedError, UPUnsupportedProblemTypeError) as error:
        raise UnsupportedError(f"the engine cannot take this problem: {error!r}") from None


def _with_downward_code(ending: CallEnding, code: int) -> CallEnding:
    """Correct an engine's status by using Fast Downward's exit code.

    For example, SymK's engine reports a time-out as a crash.
    """
    documented = downward_ending(code)
    if documented is None or code in (10, 11):  # these two keep their claim
        return ending
    if documented.kind in ("crashed", "unsupported"):
        return documented._replace(detail=f"{documented.detail}: {ending.detail}")
    return documented


def _doubt_about_options(call: Call, ending: CallEnding) -> str:
    """Return why a claim that no plan exists may be due only to the planner's options, or "".

    ENHSP's engine reports a proof whenever ENHSP ends without a plan, even after a search that
    prunes. SymK reports a proof when no plan is within the user's cost bound.
    """
    parameters = call.planner.parameters
    is_bounded = "plan_cost_bound" in parameters or "bound=" in str(parameters).replace(" ", "")
    may_prune = call.planner.target[0].lower().startswith("enhsp") and "params" in parameters
    if ending.claim == "unsolvable" and (is_bounded or may_prune):
        return "with these parameters, the search may leave plans out"
    return ""


def _command_engine(call: Call, kind: Any) -> Any:
    """Return the object through which unified-planning runs a command-line planner.

    For the `zenosolver` dialect, the object writes the published form of the PDDL.
    """
    planner = call.planner
    if planner.kind != "command":
        return kind(call.placeholders, **filled_parameters(planner, call.placeholders))
    try:
        command = resolve_command(planner)
    except NotInstalledError:  # a call can be exported on a machine that lacks the planner
        command = [planner.target[0], *resolve_arguments(planner)]
    engine = CommandPlanner(command, call.placeholders)
    if planner.encoding.dialect == "zenosolver":
        scaled = published_dialect.in_whole_numbers(call.instance, planner.encoding)
        text = published_dialect.published_problem(scaled)
        engine.write = lambda _: (published_dialect.DOMAIN, text)
    return engine


def _keep_plans(results: Iterable[Any]) -> CallEnding:
    """Write each result's plan to a file, and return the ending that the last result states."""
    outcome = CallEnding("finished")
    for result in results:
        if result.plan is not None:  # whatever the status: a time-out often carries a plan
            write_plan_file(_plan_text(result.plan))
        outcome = CallEnding("finished", claim=_CLAIMS.get(result.status, ""))
        if result.status in _ENDINGS:
            said = [log.message for log in result.log_messages or () if log.message.strip()]
            cause = cause_in(said[-1]) if said else f"the engine answered {result.status.name}"
            outcome = CallEnding(_ENDINGS[result.status], cause)
    return outcome


def _plan_text(plan: Any) -> str:
    """Format a unified-planning plan as the text of a plan file."""

    def step(action: Any) -> str:
        return f"({action.action.name} {' '.join(map(str, action.actual_parameters))})"

    def time(value: Any) -> str:
        return format_number(round(Fraction(value or 0), input_limits.DECIMALS))

    if plan.kind == PlanKind.TIME_TRIGGERED_PLAN:
        rows = sorted(plan.timed_actions, key=lambda row: row[0])
        return "".join(
            f"{time(at)}: {step(action)} [{time(duration)}]\n" for at, action, duration in rows
        )
    if plan.kind != PlanKind.SEQUENTIAL_PLAN:
        plan = plan.convert_to(PlanKind.SEQUENTIAL_PLAN, None)
    return "".join(f"{step(action)}\n" for action in plan.actions)
