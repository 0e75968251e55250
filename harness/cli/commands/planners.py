"""`multizeno planners` and `multizeno tune`, which try a planner and find its best setting."""

from __future__ import annotations

import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from harness.cli import options
from harness.cli.display import display
from harness.problem.front import describe
from harness.problem.strategies import LEAVE_IT_TO_US, no_time_note
from harness.suites.shipped import SECOND_NAMES, locate, shipped
from harness.support.numbers import parse_seconds
from harness.support.text import plural, printable

if TYPE_CHECKING:
    from harness.tuning.tune import Tuning


def add_commands(commands: options.Commands) -> None:
    """Declare both commands and their options."""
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

    parser = options.command(
        commands,
        "tune",
        tune,
        "find the model and the strategy that suit a planner best",
        "It compares the settings that the planner can take, and writes a planner file with the "
        "best. That takes about five minutes on two cores, and longer with a longer --time. "
        "If you stop it, the same command goes on. The exit code is 1 if no setting works.",
        "./my-planner.yaml --out my-planner-tuned.yaml",
        "kairos --out kairos-60s.yaml --time 60 --jobs 8",
    )
    add = parser.add_argument
    add("planner", metavar="PLANNER", help="a shipped name or a YAML file")
    add("--out", type=Path, required=True, metavar="FILE", help="the planner file to write")
    add("--suite", help="the instances to train on (default: the shipped suite `tuning`)")
    add(
        "--time",
        type=options.parsed(parse_seconds),
        metavar="S",
        help="the limit of a run to tune for (default: the suite's, which is 5 s)",
    )
    options.add_jobs(parser, "runs at once (default: the cores available)")


def planners(arguments: options.Arguments) -> int:
    """Try the given planner, or list the shipped planners if no planner is given."""
    from harness.adapters.installation import inspect_planner
    from harness.adapters.planner import NotInstalledError, read_planner

    if arguments.planner:
        return _print_trial(arguments.planner, arguments.time)
    width = max(map(len, shipped("planner")))
    files = (path for name, path in shipped("planner").items() if name not in SECOND_NAMES.values())
    for planner in map(read_planner, files):
        try:
            state = f"ready    {inspect_planner(planner).version}"
        except NotInstalledError as error:
            state = f"missing  {error.cause}"
        print(f"{planner.name:<{width}}  {state}")
        print(f"{'':<{width + 11}}{planner.description}")
        if planner.name in SECOND_NAMES:
            print(f"{'':<{width + 11}}It is also named {SECOND_NAMES[planner.name]}")
    return 0


def _print_trial(given: str, seconds: float) -> int:
    """Try a planner on a tiny instance, print the outcome, and return 1 if the planner fails."""
    from harness.adapters.planner import read_planner
    from harness.execution.runner import kept_runners
    from harness.tuning.choosing import with_chosen_setting
    from harness.tuning.probing import tiny_suite, try_planner

    planner = read_planner(locate("planner", given))
    suite = tiny_suite(planner, seconds)
    with kept_runners():
        planner = with_chosen_setting(planner, suite, None, None)
        trial = try_planner(planner, suite)
    row, record = trial.row, trial.row.record
    name = f"{planner.name} ({row.run.planner.version})"
    found = f"{plural(record.valid_plans, 'valid plan')}, hv_ratio {row.scores.hv_ratio:.3f}"
    if trial.works:
        print(f"{name} works: {found}; its front is {', '.join(map(describe, row.points))}")
    else:
        print(printable(f"{name} fails: {found if row.points else record.status}: {record.reason}"))
        if record.failed_calls and record.first_failure not in record.reason:
            failed = f"{record.failed_calls} of {plural(record.calls, 'call')} failed"
            print(printable(f"{failed}; {record.first_failure}"))
        print(f"The end of its log:\n{trial.log_tail}")
    if not planner.strategy.states_time(planner.encoding.model) and planner.kind != "builtin":
        print(textwrap.fill(no_time_note(planner.encoding.model) + LEAVE_IT_TO_US, 80))
    for model, strategy, integers in trial.alternatives:
        keys = f"model: {model}, strategy: {strategy}" + (", integers: true" if integers else "")
        print(f"It solved a smaller instance with `{keys}`.")
    return int(not trial.works)


def tune(arguments: options.Arguments) -> int:
    """Tune the planner and print the table of settings. Return 1 if no setting works."""
    from harness.suites.suite import load_suite
    from harness.tuning.tune import NothingWorksError, tune_planner
    from harness.tuning.workbench import TRAINING_SUITE

    path = locate("planner", arguments.planner)
    suite = load_suite(arguments.suite or TRAINING_SUITE, [path], time=arguments.time)
    try:
        tuning = tune_planner(path, arguments.out, suite, arguments.jobs, display)
    except NothingWorksError as error:
        print(printable(str(error)), file=sys.stderr)
        return 1
    print(printable(_as_text(tuning)))
    best = tuning.standings[0]
    print(f"wrote {arguments.out}, with model: {best.model} and strategy: {best.strategy}")
    return 0


def _as_text(tuning: Tuning) -> str:
    """Format the table of settings, with a legend, notes, and how certain the choice is."""
    lines = [f"{'Model':<12}{'Strategy':<10}{'Integers':<10}Runs  hv_ratio  Behind"]
    notes = []
    for row in tuning.standings:
        if row.hv_ratio is not None:
            behind = "chosen" if row.behind is None else f"{row.behind:.3f}"
            setting = f"{row.model:<12}{row.strategy:<10}{'yes' if row.integers else 'no':<10}"
            lines.append(f"{setting}{row.runs:>4}{row.hv_ratio:>10.3f}{behind:>8}")
        if row.note:
            what = f"with {row.strategy}, in" if row.strategy else "does not work;"
            notes.append(textwrap.shorten(f"{row.model} {what} {row.note}", 230))
    legend = (
        "hv_ratio is the mean over a setting's runs; weak settings get fewer runs. "
        "Behind compares a setting with the chosen one on the same instances."
    )
    paragraphs = [legend, *notes, tuning.certainty]
    return "\n".join([*lines, "", *(textwrap.fill(text, 80) for text in paragraphs)])
