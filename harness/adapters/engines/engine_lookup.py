"""The search for the unified-planning engine that a planner's file names."""

import importlib
import inspect
import os
import sys
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from unified_planning.engines import Engine, PDDLPlanner
from unified_planning.environment import get_environment

from harness.adapters.engines.command_engine import LPG, CommandPlanner
from harness.adapters.planner import NotInstalledError, Planner
from harness.support.errors import InputError, quote, suggest
from harness.support.text import digest

IMPORTED_FILES: set[str] = set()  # what users' engines have imported into this process


def engine_class(planner: Planner) -> Any:
    """Return the class of the engine that runs the planner, or raise `NotInstalledError`."""
    environment = get_environment()
    environment.credits_stream = None
    if planner.kind == "command":
        return CommandPlanner
    name = planner.target[0]
    if ":" in name:
        return _load_user_class(planner)
    if name.lower() == "lpg":
        return LPG
    factory = environment.factory
    if name.lower() == "kairos" and "kairos" not in factory.engines:
        factory.add_engine("kairos", "up_kairos", "KairosEngine")
    planners = {key.lower(): factory.engine(key) for key in factory.engines if "[" not in key}
    planners = {key: found for key, found in planners.items() if _is_planner(found)}
    if name.lower() not in planners:
        cause = f"engine: {quote(name)} is not an installed planner; {suggest(name, planners)}"
        cause += " (an engine that is not registered can be named as module:Class)"
        raise NotInstalledError(planner, cause)
    return planners[name.lower()]


def _is_planner(found: Any) -> bool:
    is_engine = isinstance(found, type) and issubclass(found, Engine)
    return is_engine and bool(found.is_oneshot_planner() or found.is_anytime_planner())


def _load_user_class(planner: Planner) -> Any:
    """Load the engine class that the planner's file names as `module:Class` or `file.py:Class`."""
    where, _, name = planner.target[0].rpartition(":")
    where, known = os.path.expanduser(where), set(sys.modules)
    try:
        beside = planner.folder / (where if where.endswith(".py") else f"{where}.py")
        is_file = where.endswith(".py") or beside.is_file()
        found = getattr(_import_file(beside) if is_file else importlib.import_module(where), name)
    except (Exception, SystemExit) as error:  # the user's code may raise anything
        cause = f"engine: cannot load {quote(planner.target[0])}: {type(error).__name__}: {error}"
        raise NotInstalledError(planner, cause) from None
    modules = (sys.modules[name] for name in sys.modules.keys() - known)
    IMPORTED_FILES.update(filter(None, (getattr(module, "__file__", "") for module in modules)))
    if not _is_planner(found):
        raise NotInstalledError(planner, f"engine: {quote(name)} is not a unified-planning planner")
    return found


def _import_file(path: Path) -> ModuleType:
    return _import_source(path, path.read_bytes())


@cache
def _import_source(path: Path, source: bytes) -> ModuleType:
    """Execute the source code as a new module, and return the module.

    The source is part of the cache key, so a file is imported again after it has been edited.
    """
    module = ModuleType(f"engine_{digest(str(path))}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.append(str(path.parent))  # for the modules beside it
    exec(compile(source, path, "exec"), vars(module))
    return module


def reads_pddl_files(planner: Planner) -> bool:
    return issubclass(engine_class(planner), PDDLPlanner)


def runs_anytime(planner: Planner) -> bool:
    """Return whether the engine is asked for a stream of plans instead of a single plan.

    Engines such as Fast Downward have a separate version of some parameters for each mode, and
    ignore the version for the other mode. So the given parameters choose the mode.
    """
    kind = engine_class(planner)
    if not (kind.is_anytime_planner() and kind.is_oneshot_planner()):
        return bool(kind.is_anytime_planner())
    twins = [name for name in inspect.signature(kind).parameters if "anytime_" in name]
    anytime = [name for name in twins if name in planner.parameters]
    oneshot = [
        plain for name in twins if (plain := name.replace("anytime_", "")) in planner.parameters
    ]
    if anytime and oneshot:
        raise InputError(
            f"{planner.path}: parameters: {oneshot[0]} and {anytime[0]} are for different modes "
            "of the engine, so one would be ignored; keep one"
        )
    return not oneshot
