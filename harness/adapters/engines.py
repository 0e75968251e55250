"""Finding a unified-planning engine, and putting one request to it."""

import importlib
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from unified_planning.engines import Engine
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.environment import get_environment
from unified_planning.exceptions import UPUnsupportedProblemTypeError
from unified_planning.plans import PlanKind

from harness.adapters.call import Call, Outcome, write_plan_file
from harness.adapters.command_engine import LPG, CommandPlanner
from harness.adapters.installation import NotInstalledError, resolve_command
from harness.adapters.planner import Planner, fill
from harness.pddl import published_dialect
from harness.pddl.model import build_problem
from harness.pddl.request import Encoding, Request, UnsupportedError
from harness.pddl.writing import exact_decimals, write_pddl
from harness.problem import bounds
from harness.problem.errors import quote, suggest
from harness.problem.instance import clique
from harness.problem.numbers import format_number
from harness.problem.text import digest

_ENDINGS = {
    Status.INTERNAL_ERROR: "crashed",
    Status.MEMOUT: "memory-limit",
    Status.UNSUPPORTED_PROBLEM: "unsupported",
    Status.TIMEOUT: "time-limit",
}


def engine_class(planner: Planner) -> Any:
    environment = get_environment()
    environment.credits_stream = None
    if planner.kind == "command":
        return CommandPlanner
    name = planner.target[0]
    if ":" in name:
        return _own_class(planner)
    if name.lower() == "lpg":
        return LPG
    factory = environment.factory
    if name.lower() == "kairos" and "kairos" not in factory.engines:
        factory.add_engine("kairos", "up_kairos", "KairosEngine")
    planners = {key.lower(): factory.engine(key) for key in factory.engines if "[" not in key}
    planners = {key: found for key, found in planners.items() if _is_planner(found)}
    if name.lower() not in planners:
        cause = f"engine: {quote(name)} is not an installed planner; {suggest(name, planners)}"
        raise NotInstalledError(planner, cause)
    return planners[name.lower()]


@cache
def warm_up() -> None:
    """unified-planning builds its tables on first use, which each forked call would repeat."""
    write_pddl(build_problem(clique(1, 1, [1], [1]), Encoding(), Request(deadline=2)))


def _is_planner(found: Any) -> bool:
    is_engine = isinstance(found, type) and issubclass(found, Engine)
    return is_engine and bool(found.is_oneshot_planner() or found.is_anytime_planner())


def _own_class(planner: Planner) -> Any:
    where, _, name = planner.target[0].rpartition(":")
    try:
        beside = planner.folder / (where if where.endswith(".py") else f"{where}.py")
        is_file = where.endswith(".py") or beside.is_file()
        found = getattr(_import_file(beside) if is_file else importlib.import_module(where), name)
    except (Exception, SystemExit) as error:  # the user's code may raise anything
        cause = f"engine: cannot load {quote(planner.target[0])}: {type(error).__name__}: {error}"
        raise NotInstalledError(planner, cause) from None
    if not _is_planner(found):
        raise NotInstalledError(planner, f"engine: {quote(name)} is not a unified-planning planner")
    return found


def _import_file(path: Path) -> Any:
    return _import_source(path, path.read_bytes())


@cache
def _import_source(path: Path, source: bytes) -> Any:
    """By content, so that a file edited since an earlier call in this process is read again."""
    module = ModuleType(f"engine_{digest(str(path))}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.append(str(path.parent))  # for the modules beside it
    exec(compile(source, path, "exec"), vars(module))
    return module


def call_engine(call: Call, launched: Callable[[], None]) -> Outcome:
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


def _filled(value: Any, call: Call) -> Any:
    """A placeholder that stands alone is passed as a number."""
    if not isinstance(value, str):
        return value
    alone = {f"{{{key}}}": number for key, number in call.placeholders.items()}
    return alone.get(value, fill(value, call.placeholders))


def _keep_plans(results: Iterable[Any]) -> Outcome:
    outcome = Outcome("finished")
    for result in results:
        if result.plan is not None:  # whatever the status: a time-out often carries one
            write_plan_file(_plan_text(result.plan))
        messages = [log.message.strip() for log in result.log_messages or () if log.message.strip()]
        outcome = Outcome("finished")
        if result.status in _ENDINGS:
            last = messages[-1].splitlines()[-1][:300] if messages else result.status.name
            outcome = Outcome(_ENDINGS[result.status], last)
    return outcome


def _plan_text(plan: Any) -> str:
    def step(action: Any) -> str:
        return f"({action.action.name} {' '.join(map(str, action.actual_parameters))})"

    def time(value: Any) -> str:
        return format_number(round(Fraction(value or 0), bounds.DECIMALS))

    if plan.kind == PlanKind.TIME_TRIGGERED_PLAN:
        rows = sorted(plan.timed_actions, key=lambda row: row[0])
        return "".join(f"{time(at)}: {step(action)} [{time(long)}]\n" for at, action, long in rows)
    if plan.kind != PlanKind.SEQUENTIAL_PLAN:
        plan = plan.convert_to(PlanKind.SEQUENTIAL_PLAN, None)
    return "".join(f"{step(action)}\n" for action in plan.actions)
