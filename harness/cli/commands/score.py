"""`multizeno score`, which scores plans or points against a front."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING

from harness.cli import options
from harness.cli.display import print_points
from harness.formats.instances.instance_loader import exported_source
from harness.problem.front import describe
from harness.scoring.indicator_values import INDICATORS
from harness.support.numbers import to_json
from harness.support.parallel import available_cores
from harness.support.text import plural, printable

if TYPE_CHECKING:
    from harness.scoring.file_scores import Score

log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    """Declare the `score` command and its options."""
    parser = options.command(
        commands,
        "score",
        score,
        "score plans or points against an instance's front",
        "Every plan is replayed. The exit code is 1 if any is invalid, or breaks the bound of a "
        "task from `generate`. A file of points "
        "has the columns makespan and cost, in that order unless a header names them.",
        "instance.yaml plan.1 plan.2",
        "problem.pddl population.csv --json",
    )
    parser.add_argument("instance", metavar="INSTANCE", help=options.INSTANCE_HELP)
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a plan, a file of points, or a folder of them"
    )
    options.add_columns(parser)
    parser.add_argument(
        "--key",
        action="append",
        default=[],
        metavar="NAME",
        help="score only the plans under this JSON or YAML key, or at KEY=VALUE; may be repeated",
    )
    options.add_json(parser)
    options.add_solver_options(parser)
    options.add_fleet(parser)


def score(arguments: options.Arguments) -> int:
    """Print the scores of the given plans or points, and return 1 if any plan is invalid."""
    from harness.experiments.fronts import true_fronts
    from harness.scoring.submission import Submission
    from harness.scoring.submission_scores import score_submission

    source = arguments.instance
    arguments.instance, note, task = exported_source(source) or (source, "", None)
    instance = options.instance_of(arguments)
    choices = arguments.columns, arguments.runs, note, arguments.key
    submission = Submission(instance, arguments.files, *choices, task)
    front = true_fronts([instance], arguments.jobs or available_cores(), arguments.time)[instance]
    result = score_submission(submission, front)
    for file, reason in result.invalid:
        log.warning("%s: invalid: %s", file, reason)
    if arguments.json:
        print(to_json(result.as_document()))
        return bool(result.invalid)
    for omission in result.read.left_out:
        if omission.kind != "row":  # the reader has warned of those
            print(printable(str(omission)))
    against = "the exact front" if front.proved else "the best front known, which is NOT PROVED"
    if task:
        print(f"{instance.name}, {task}: against {against}")
        for run in (*result.runs, result):
            quality = (
                "n/a, since it has no solution" if run.quality is None else f"{run.quality:.6f}"
            )
            print(f"quality    {quality}  {run.name}".rstrip())
        return bool(result.invalid)
    if result.runs:
        print(f"{instance.name}: {len(result.runs)} runs against {against}")
        print(_runs_as_text(result), end="")
        return bool(result.invalid)
    print(f"{instance.name}: {plural(len(result.points), 'non-dominated point')} against {against}")
    for name in INDICATORS:
        value = getattr(result, name)
        print(f"{name:<10} {'n/a' if value is None else f'{value:.6f}'}")
    if result.hv_ratio_as_written is not None:
        print(
            f"hv_ratio as written, with the plans' waits left in: {result.hv_ratio_as_written:.6f}"
        )
    for point in result.improvements:
        print(f"{describe(point)} improves on the solver's front")
    if result.points:
        print()
        print_points(result.points, instance.objective)
    return bool(result.invalid)


def _runs_as_text(result: Score) -> str:
    """Format a table with the indicators of each run, followed by summary rows."""
    from harness.reports.tables.table_model import Cell, Table, number
    from harness.reports.tables.text_tables import to_text

    named = [(run.name, [getattr(run, key) for key in INDICATORS]) for run in result.runs]
    groups = {}
    for group in result.algorithms or [result]:
        groups[len(named)] = f"Summary of {group.name}" if group.name else "Summary"
        named += [(title, [*values.values()]) for title, values in group.summary().items()]
    rows = [[Cell(name), *(number(value, 6) for value in values)] for name, values in named]
    return to_text(Table("", "", ["Run", *INDICATORS], rows, groups=groups))
