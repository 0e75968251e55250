"""Command lines, wrapped as unified-planning engines."""

import signal
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from unified_planning.engines import PDDLPlanner, PlanGenerationResult
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines.results import LogLevel, LogMessage
from unified_planning.model import ProblemKind

from harness.adapters.call import PLAN_FILE, Listener, PlannerInput
from harness.adapters.engines.command_line import lpg_command
from harness.adapters.planner import fill
from harness.pddl.model import write_pddl
from harness.support.text import write_text


class CommandPlanner(PDDLPlanner):  # type: ignore[misc]
    """An engine that runs a command and leaves its plan files in the current directory.

    The harness reads the files there. The base class is not enough: it reads only one plan, after
    the planner has ended, and its parser rejects much of what planners write.
    """

    name = "command"

    def __init__(self, command: Sequence[str], values: dict[str, object]) -> None:
        super().__init__()
        self.command, self.values = command, values
        self.plan_output: int | None = None  # a descriptor, if its plans are read from its output
        self.listener = Listener()
        self.exit_codes: list[int] = []
        self.write: Callable[[Any], tuple[str, str]] = write_pddl

    @staticmethod
    def supported_kind() -> ProblemKind:
        return ProblemKind()

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return True  # only running the command can show what it supports

    def _get_cmd(
        self, domain_filename: str, problem_filename: str, plan_filename: str
    ) -> list[str]:
        files = {"domain": domain_filename, "problem": problem_filename, "plan": plan_filename}
        values = self.values | {key: Path(name).absolute() for key, name in files.items()}
        return [fill(word, values) for word in self.command]

    def _result_status(self, problem: Any, plan: Any, retval: int, log_messages: Any = None) -> Any:
        return Status.INTERNAL_ERROR if retval else Status.UNSOLVABLE_INCOMPLETELY

    def _solve(
        self, problem: Any, heuristic: Any = None, timeout: Any = None, output_stream: Any = None
    ) -> PlanGenerationResult:
        files = "domain.pddl", "problem.pddl"
        texts = self.write(problem)
        for name, text in zip(files, texts, strict=True):
            write_text(Path(name), text)
        command = self._get_cmd(*files, PLAN_FILE)
        self.listener.given(PlannerInput(*texts, command))
        self.listener.launched()
        code = subprocess.run(
            command, stdout=self.plan_output or output_stream, stderr=output_stream, check=False
        ).returncode
        self.exit_codes.append(code)
        cause = f"exit code {code}" if code >= 0 else f"signal {-code} ({signal.strsignal(-code)})"
        status = self._result_status(problem, None, code)
        return PlanGenerationResult(
            status, None, self.name, None, [LogMessage(LogLevel.INFO, cause)]
        )


class LPG(CommandPlanner):
    """The engine for the LPG program from the package up-lpg.

    The package's own engine is not used, because it cannot read LPG's plans.
    """

    name, package = "lpg", "up_lpg"

    def __init__(self, values: dict[str, object], **options: object) -> None:
        seed = values["seed"] or -1  # the C library's generator treats 0 as 1
        super().__init__(lpg_command(options, int(str(values["time"]))), values | {"seed": seed})

    def _get_cmd(
        self, domain_filename: str, problem_filename: str, plan_filename: str
    ) -> list[str]:
        """Build LPG's command line.

        Paths are relative because long paths overflow LPG's buffers.
        """
        files = ["-o", domain_filename, "-f", problem_filename, "-out", plan_filename]
        return [fill(word, self.values) for word in self.command] + files
