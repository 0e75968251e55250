"""Exact Pareto fronts for MultiZenoTravel, and the scoring of planners against them.

The names in `__all__` are the whole public interface, and docs/python.md describes them. Read
`api.py` first. The command line starts in `cli/main.py`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harness.api import (
        check,
        make_plan,
        pymoo_problem,
        read_calls,
        read_points,
        read_results,
        run_suite,
        score,
        solve,
        tune,
    )
    from harness.formats.instances.instance_loader import load_instance
    from harness.problem.front import Front
    from harness.problem.instance import Instance
    from harness.problem.plan import Plan, Point
    from harness.scoring.file_scores import Score
    from harness.support.errors import HarnessError, InputError

__all__ = [
    "Front",
    "HarnessError",
    "InputError",
    "Instance",
    "Plan",
    "Point",
    "Score",
    "check",
    "load_instance",
    "make_plan",
    "pymoo_problem",
    "read_calls",
    "read_points",
    "read_results",
    "run_suite",
    "score",
    "solve",
    "tune",
]


def __getattr__(name: str) -> object:
    """Import a public name when it is first used.

    The import is lazy so that a process that runs planners never loads the solver.
    """
    if name not in __all__:
        raise AttributeError(f"module 'harness' has no attribute {name!r}")
    return getattr(import_module("harness.api"), name)


def __dir__() -> list[str]:
    return __all__
