"""Patches to unified-planning's engines for PDDL planners, so that no plan is lost.

These engines read the planner's output late, parse it in a thread that crashes on any unexpected
line, and delete the plan files. With the patches, the files stay where the harness watches them.
"""

import os
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from unified_planning.engines import Engine, PDDLPlanner, pddl_planner

from harness.adapters.call import ENGINE_PLAN_FILE
from harness.adapters.engines.command_engine import CommandPlanner
from harness.pddl.model import stated_values_only


@contextmanager
def keeping_plans(engine: Engine) -> Iterator[list[int]]:
    """Keep the engine's plan files, and collect its planner's exit code in the list yielded."""
    exit_codes: list[int] = []
    if isinstance(engine, CommandPlanner) or not isinstance(engine, PDDLPlanner):
        yield exit_codes
        return
    stock_run = pddl_planner.run_command

    def run_command(*arguments: object, **options: object) -> object:
        timed_out, output, code = stock_run(*arguments, **options)
        exit_codes.append(code)
        return timed_out, output, code

    folder = Path(ENGINE_PLAN_FILE).parent.absolute()
    folder.mkdir()
    lasting = SimpleNamespace(TemporaryDirectory=lambda: nullcontext(str(folder)))
    if hasattr(engine, "_parse_planner_output"):
        _survive_odd_output(engine)
    with (
        stated_values_only(),
        patch.object(pddl_planner, "tempfile", lasting),
        patch.object(pddl_planner, "run_command", run_command),
        patch.object(threading, "excepthook", _exit_on_thread_error),
    ):
        yield exit_codes


def _survive_odd_output(engine: Engine) -> None:
    """Patch the engine so that it skips a plan that it cannot parse, instead of crashing."""
    parse = engine._parse_planner_output

    def parse_or_skip(writer: SimpleNamespace, text: str) -> None:
        try:
            parse(writer, text)
        except Exception as error:
            print(f"the engine skipped a plan in the output: {error!r}", file=sys.stderr)
            writer.storing, writer.current_plan = False, []

    engine._parse_planner_output = parse_or_skip


def _exit_on_thread_error(failure: threading.ExceptHookArgs) -> None:
    """Print a thread's uncaught exception, and end the process.

    Otherwise the engine would wait forever for the thread's result.
    """
    traceback.print_exception(failure.exc_value)
    os._exit(1)
