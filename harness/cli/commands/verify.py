"""`multizeno verify`, which checks a front independently of the solver."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import TYPE_CHECKING

from harness.cli import options
from harness.cli.display import display
from harness.problem.front import describe
from harness.support.numbers import to_json
from harness.support.parallel import Clock, available_cores
from harness.support.text import plural

if TYPE_CHECKING:
    from harness.verification.verify import Verification

log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    """Declare the `verify` command and its options."""
    parser = options.command(
        commands,
        "verify",
        verify,
        "check a front with a model that shares nothing with the solver",
        "It shows that each point has a plan and that no plan is better, with an integer program "
        "that follows from the rules alone. The exit code is 0 only if the front is confirmed.",
        "instance.yaml",
        "problem.pddl front.txt --time 10m --export models",
    )
    add = parser.add_argument
    add("instance", type=Path, metavar="INSTANCE", help=options.INSTANCE_HELP)
    add(
        "front",
        nargs="?",
        type=Path,
        metavar="FRONT",
        help="a file of points (default: our own front)",
    )
    add(
        "--export",
        type=Path,
        metavar="DIR",
        help="write each model as MPS, with the value it must have",
    )
    options.add_columns(parser)
    options.add_json(parser)
    options.add_solver_options(parser)
    options.add_fleet(parser)


def verify(arguments: options.Arguments) -> int:
    """Verify the given front, or else the solver's front. Return 0 only if it is confirmed."""
    from harness.scoring.audit import published_points
    from harness.scoring.rounding import onto_grid
    from harness.solver.solve import solve_exactly
    from harness.verification.verify import export_models, verify_front

    instance, clock = options.instance_of(arguments), Clock(arguments.time)
    jobs, plan_for, caveat = arguments.jobs or available_cores(), None, ""
    if arguments.front:
        points, caveat = onto_grid(
            published_points(arguments.front, False, instance.objective, arguments.columns),
            instance,
        )
    else:
        half = arguments.time and arguments.time / 2  # the other half is for the checks
        front = solve_exactly(instance, jobs, half, survives_interrupt=False, resumes=True)
        points, plan_for = list(front.points), front.plan
    for cause in export_models(instance, points, arguments.export) if arguments.export else ():
        log.warning("no model was written for %s", cause)
    with display("Checks") as progress:
        result = verify_front(instance, points, plan_for, jobs, clock, progress)
    result.caveat = caveat
    print(to_json(result.as_document()) if arguments.json else _as_text(instance.name, result))
    return int(result.verdict != "confirmed")


def _as_text(name: str, result: Verification) -> str:
    """Format a verification as lines for refutations and doubtful checks, and then the verdict."""
    lines = []
    for kind, point, witness in result.refutations:
        by = f" by {describe(witness.point)}" if witness and kind == "dominated" else ""
        lines.append(f"{kind:<13}{describe(point)}{by}")
    lines += [
        f"{'undecided':<13}{check}: {why}" for check, why in list(result.undecided.items())[:10]
    ]
    if result.caveat and result.refutations:
        lines.append(result.caveat)
    run_once = [check for check, agreed in result.second_runs.items() if not agreed]
    lines += [f"{'one run only':<13}{check}" for check in run_once[:10]]
    if result.second_runs:
        lines.append(
            f"A second run without presolve agreed on {len(result.second_runs) - len(run_once)} "
            f"of the {plural(len(result.second_runs), 'check')} that found no plan."
        )
    decided = f"{result.checks - len(result.undecided)} of {result.checks} checks were decided"
    hint = (
        "; --json has the plans"
        if any(refutation.witness for refutation in result.refutations)
        else ""
    )
    size = plural(len(result.points), "point")
    return "\n".join([*lines, f"{name}: {size}, {result.verdict}; {decided}{hint}"])
