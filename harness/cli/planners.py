"""multizeno planners"""

import tempfile
from pathlib import Path
from typing import Any

from harness.cli import options
from harness.cli.printing import count
from harness.problem.front import describe
from harness.problem.instance import clique
from harness.problem.numbers import parse_seconds
from harness.problem.text import printable
from harness.running.shipped import locate, shipped


def add_commands(commands: Any) -> None:
    parser = options.command(
        commands,
        "planners",
        planners,
        "show which planners work here, or try one",
        "Without a name it lists the shipped planners, with their versions or the command that "
        "installs them. With one, it runs that planner on a tiny instance, "
        "and shows its log if it fails.",
        "",
        "./my-planner.yaml",
    )
    parser.add_argument(
        "planner", nargs="?", metavar="PLANNER", help="a shipped name or a YAML file"
    )
    parser.add_argument(
        "--time",
        type=options.parsed(parse_seconds),
        default=5.0,
        metavar="S",
        help="for the trial (default: 5)",
    )


def planners(arguments: options.Arguments) -> int:
    from harness.adapters.installation import NotInstalledError, inspect_planner
    from harness.adapters.planner import read_planner

    if arguments.planner:
        return _trial(locate("planner", arguments.planner), arguments.time)
    width = max(map(len, shipped("planner")))
    for name, path in shipped("planner").items():
        planner = read_planner(path)
        try:
            state = f"ready    {inspect_planner(planner).version}"
        except NotInstalledError as error:
            state = f"missing  {error.cause}"
        print(f"{name:<{width}}  {state}\n{'':<{width + 11}}{planner.description}".rstrip())
    return 0


def _trial(path: Path, seconds: float) -> int:
    from harness.reports.page import log_tail
    from harness.running.limits import Limits
    from harness.running.suite import FRONT_TIME, Case, Suite
    from harness.workflow import Execution, run_experiment

    case = Case("trial", clique(3, 2, [30, 20, 10], [2, 4, 6], name="trial"))
    suite = Suite("trial", path, (case,), (path,), (1,), Limits(seconds), FRONT_TIME, True)
    with tempfile.TemporaryDirectory() as folder:
        results = run_experiment(suite, Execution(folder))
        row = results.rows[0]
        name = f"{row.run.planner.name} ({row.run.planner.version})"
        if row.points and not row.record.invalid:
            found = (
                f"{count(row.record.valid_plans, 'valid plan')}, hv_ratio {row.scores.hv_ratio:.3f}"
            )
            print(f"{name} works: {found}; its front is {', '.join(map(describe, row.points))}")
            return 0
        print(printable(f"{name} fails: {row.record.status}: {row.record.reason}"))
        print(f"The end of its log:\n{log_tail(row, 60)}")
    return 1
