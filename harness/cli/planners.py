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
        "shows its log if it fails, and says whether another strategy suits it better.",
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
        help="for each strategy in the trial (default: 5)",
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
    from harness.trial import is_faultless, try_planner

    trial = try_planner(path, seconds)
    row, record = trial.row, trial.row.record
    name = f"{row.run.planner.name} ({row.run.planner.version})"
    found = f"{plural(record.valid_plans, 'valid plan')}, hv_ratio {row.scores.hv_ratio:.3f}"
    if trial.works:
        print(f"{name} works: {found}; its front is {', '.join(map(describe, row.points))}")
    else:
        print(printable(f"{name} fails: {found if row.points else record.status}: {record.reason}"))
        if record.failed_calls and record.first_failure not in record.reason:
            print(
                printable(
                    f"{record.failed_calls} of {record.calls} calls failed; {record.first_failure}"
                )
            )
        print(f"The end of its log:\n{trial.log_tail}")
    for other in trial.others:
        fault = "" if is_faultless(other) else f" ({other.record.reason})"
        print(
            printable(
                f"  with {other.run.planner.name}: hv_ratio {other.scores.hv_ratio:.3f}{fault}"
            )
        )
    if better := trial.better:
        print(f"`{better.run.planner.name}` suits it better.")
    return int(not trial.works)
