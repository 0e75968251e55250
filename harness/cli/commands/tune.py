"""`multizeno tune`, which finds a planner's best model and strategy."""

from __future__ import annotations

import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from harness.cli import options
from harness.cli.display import display
from harness.suites.shipped import locate
from harness.support.numbers import parse_seconds
from harness.support.text import printable

if TYPE_CHECKING:
    from harness.tuning.tune import Tuning


def add_commands(commands: options.Commands) -> None:
    """Declare the `tune` command and its options."""
    parser = options.command(
        commands,
        "tune",
        tune,
        "find the model and the strategy that suit a planner best",
        "It compares the settings that the planner can take, and writes a planner file with the "
        "best. That takes up to five minutes on two cores, and longer with a longer --time. "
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


def tune(arguments: options.Arguments) -> int:
    """Tune the planner and print the table of settings. Return 1 if no setting works."""
    from harness.suites.suite import load_suite
    from harness.tuning.tune import TRAINING_SUITE, NothingWorksError, tune_planner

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
