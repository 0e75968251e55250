"""`multizeno planners`, which lists the shipped planners or tries a planner."""

import shlex

from harness.cli import options
from harness.problem.front import describe
from harness.suites.shipped import locate, shipped
from harness.support.numbers import parse_seconds
from harness.support.text import plural, printable


def add_commands(commands: options.Commands) -> None:
    """Declare the `planners` command and its options."""
    parser = options.command(
        commands,
        "planners",
        planners,
        "show which planners work here, or try one",
        "Without a name it lists the shipped planners, with their versions or the command that "
        "installs them. With one, it runs that planner on a tiny instance, "
        "and shows its log if it fails. It then also tries the other models.",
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
        help="for each run of the trial (default: 5)",
    )


def planners(arguments: options.Arguments) -> int:
    """Try the given planner, or list the shipped planners if no planner is given."""
    from harness.adapters.installation import shipped_planners

    if arguments.planner:
        return _print_trial(arguments.planner, arguments.time)
    width = max(map(len, shipped("planner")))
    for planner, is_ready, detail in shipped_planners():
        print(f"{planner.name:<{width}}  {'ready' if is_ready else 'missing':<9}{detail}")
        print(f"{'':<{width + 11}}{planner.description}")
    return 0


def _print_trial(given: str, seconds: float) -> int:
    """Try a planner on a tiny instance, print the outcome, and return 1 if the planner fails."""
    from harness.tuning.probing import try_planner

    trial = try_planner(locate("planner", given), seconds)
    row, record = trial.row, trial.row.record
    name = f"{row.run.planner.name} ({row.run.planner.version})"
    found = f"{plural(record.valid_plans, 'valid plan')}, hv_ratio {row.scores.hv_ratio:.3f}"
    if trial.works:
        print(f"{name} works: {found}; its front is {', '.join(map(describe, row.points))}")
    else:
        print(printable(f"{name} fails: {found if row.points else record.status}: {record.reason}"))
        if record.failed_calls and record.first_failure not in record.reason:
            failed = f"{record.failed_calls} of {plural(record.calls, 'call')} failed"
            print(printable(f"{failed}; {record.first_failure}"))
        print(f"The end of its log:\n{trial.log_tail}")
    for model, strategy, integers in trial.alternatives:
        keys = f"model: {model}, strategy: {strategy}" + (", integers: true" if integers else "")
        print(f"It solved a smaller instance with `{keys}`.")
    if (trial.works or trial.alternatives) and not row.run.planner.domain_specific:
        command = f"multizeno tune {shlex.quote(given)} --out tuned.yaml"
        print(f"`{command}` finds its best model and strategy.")
    return int(not trial.works)
