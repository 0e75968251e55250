"""multizeno planners"""

from pathlib import Path

from harness.cli import options
from harness.cli.printing import plural
from harness.problem.front import describe
from harness.suites.shipped import locate, shipped
from harness.support.numbers import parse_seconds
from harness.support.text import printable


def add_commands(commands: options.Commands) -> None:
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
    from harness.adapters.catalogue import shipped_planners

    if arguments.planner:
        return _print_trial(locate("planner", arguments.planner), arguments.time)
    width = max(map(len, shipped("planner")))
    for planner, is_ready, detail in shipped_planners():
        print(f"{planner.name:<{width}}  {'ready' if is_ready else 'missing':<9}{detail}")
        print(f"{'':<{width + 11}}{planner.description}")
    return 0


def _print_trial(path: Path, seconds: float) -> int:
    from harness.trial import try_planner

    trial = try_planner(path, seconds)
    row = trial.row
    name = f"{row.run.planner.name} ({row.run.planner.version})"
    if trial.works:
        found = (
            f"{plural(row.record.valid_plans, 'valid plan')}, hv_ratio {row.scores.hv_ratio:.3f}"
        )
        print(f"{name} works: {found}; its front is {', '.join(map(describe, row.points))}")
        return 0
    print(printable(f"{name} fails: {row.record.status}: {row.record.reason}"))
    print(f"The end of its log:\n{trial.log_tail}")
    return 1
