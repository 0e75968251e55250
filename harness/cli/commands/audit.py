"""`multizeno audit`, which compares a published front with the exact front."""

from dataclasses import replace
from pathlib import Path

from harness.cli import options
from harness.cli.display import display
from harness.pddl.export import write_plans
from harness.problem.front import describe
from harness.scoring.audit import Audit, audit_front, published_points, with_other_objective
from harness.support.numbers import to_json
from harness.support.text import plural

_SECONDS_FOR_A_HINT = 2


def add_commands(commands: options.Commands) -> None:
    """Declare the `audit` command and its options."""
    parser = options.command(
        commands,
        "audit",
        audit,
        "hold a published front against the exact one",
        "It lists the dominated, missing and unattainable points. If any, the exit code is 1.",
        "problem.pddl",
        "instance.yaml front.txt --plans proofs",
    )
    parser.add_argument("instance", type=Path, metavar="FILE", help=options.INSTANCE_HELP)
    parser.add_argument(
        "front",
        nargs="?",
        type=Path,
        metavar="FRONT",
        help="a file of points (default: the front in FILE's comments)",
    )
    parser.add_argument(
        "--plans", type=Path, metavar="DIR", help="write a plan that proves each improvement"
    )
    options.add_columns(parser)
    options.add_json(parser)
    options.add_solver_options(parser)
    options.add_fleet(parser)


def audit(arguments: options.Arguments) -> int:
    """Print the errors of a published front, and return 1 if there are any.

    If there are errors and at most half of the published points are confirmed, the other objective
    (cost or risk) is tried briefly. A note says if that objective fits the points better.
    """
    from harness.solver.solve import solve_exactly

    instance = options.instance_of(arguments)
    published = published_points(
        arguments.front or arguments.instance,
        not arguments.front,
        instance.objective,
        arguments.columns,
    )
    with display("Solving") as progress:
        front = solve_exactly(instance, arguments.jobs, arguments.time, progress, resumes=True)
    result = audit_front(instance, published, front)
    if result.has_findings and 2 * len(result.confirmed) <= len(published):
        other = replace(instance, objective="risk" if instance.objective == "cost" else "cost")
        solved = solve_exactly(other, arguments.jobs, _SECONDS_FOR_A_HINT)
        result = with_other_objective(
            result, audit_front(other, published, solved), other.objective
        )
    print(to_json(result.as_document()) if arguments.json else _as_text(instance.name, result))
    if arguments.plans:
        write_plans(front, arguments.plans, only={*result.missing, *result.dominated.values()})
    return result.has_findings


def _as_text(name: str, result: Audit) -> str:
    """Describe how a published front differs from ours.

    There is a line for each dominated, missing, unattainable or undecided point. The notes and a
    summary follow.
    """
    kind = "exact front" if result.front.proved else "best front known (NOT PROVED)"
    lists = {
        "dominated": [
            f"{describe(point)} by {describe(best)}" for point, best in result.dominated.items()
        ],
        "missing": [*map(describe, result.missing)],
        "unattainable": [*map(describe, result.unattainable)],
    }
    if not result.front.proved:
        lists["undecided"] = [*map(describe, result.undecided)]
    counts = ", ".join(f"{len(items)} {finding}" for finding, items in lists.items())
    lines = [f"{finding:<13}{item}" for finding, items in lists.items() for item in items]
    total = (
        f"{len(result.confirmed)} of the {plural(len(result.front.points), 'point')} of the {kind}"
    )
    return "\n".join([*lines, *result.notes, f"{name}: {total} are published; {counts}"])
