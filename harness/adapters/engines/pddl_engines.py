"""Patches to unified-planning's engines for PDDL planners, so that no plan is lost.

These engines read the planner's output late, parse it in a thread that crashes on any unexpected
line, and delete the plan files. With the patches, the files stay where the harness watches them.
"""

import os
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from unified_planning.engines import Engine, PDDLPlanner, pddl_planner
from unified_planning.io.pddl_writer import PDDLWriter
from unified_planning.plans import TimeTriggeredPlan

from harness.adapters.call import ENGINE_PLAN_FILE, Listener, PlannerInput
from harness.adapters.engines.command_engine import CommandPlanner
from harness.pddl.model import stated_values_only


@contextmanager
def keeping_plans(engine: Engine, listener: Listener) -> Iterator[list[int]]:
    """Keep the engine's plan files, and tell the listener what its planner is given.

    The list that is yielded collects the planner's exit codes.
    """
    if isinstance(engine, CommandPlanner):
        yield engine.exit_codes
        return
    exit_codes: list[int] = []
    if not isinstance(engine, PDDLPlanner):
        # A plan with less separation than the problem's would be dropped. Our replay judges it.
        any_separation = patch.object(TimeTriggeredPlan, "extract_epsilon", return_value=None)
        with _watching_the_writer(listener), any_separation:
            yield exit_codes
        return
    stock_run = pddl_planner.run_command

    def run_command(caller: Engine, command: list[str], *rest: object, **options: object) -> object:
        with suppress(OSError):  # an engine's own class may name its files otherwise
            domain, problem = (Path(folder, f"{name}.pddl") for name in ("domain", "problem"))
            words = [*map(str, command)]
            listener.given(PlannerInput(domain.read_text(), problem.read_text(), words))
        timed_out, output, code = stock_run(caller, command, *rest, **options)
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


@contextmanager
def _watching_the_writer(listener: Listener) -> Iterator[None]:
    """Tell the listener the PDDL of an engine that, like Kairos, parses it in this process."""
    texts: dict[str, str] = {}

    def watched(method: str) -> Callable[[PDDLWriter], str]:
        write = getattr(PDDLWriter, method)

        def write_and_tell(writer: PDDLWriter) -> str:
            with stated_values_only():  # only here, since an engine may need every value itself
                texts[method] = text = str(write(writer))
            if len(texts) == 2:
                listener.given(PlannerInput(texts.pop("get_domain"), texts.pop("get_problem")))
            return text

        return write_and_tell

    methods = {method: watched(method) for method in ("get_domain", "get_problem")}
    with patch.multiple(PDDLWriter, **methods):  # type: ignore[call-overload]
        yield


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
