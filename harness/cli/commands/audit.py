"""`multizeno audit` and `multizeno verify`, which check a front with and without the solver."""

from __future__ import annotations

import logging
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from harness.cli import options
from harness.cli.display import display
from harness.pddl.export import write_plans
from harness.problem.front import describe
from harness.problem.instance import Instance
from harness.scoring.audit import Audit, audit_front, published_points, with_other_objective
from harness.support.errors import InputError
from harness.support.numbers import to_json
from harness.support.parallel import Clock, available_cores
from harness.support.text import plural, printable

_SECONDS_FOR_A_HINT = 2
_FOR_ONE_INSTANCE = ("front", "export", "passengers", "planes", "objective")
if TYPE_CHECKING:
    from harness.verification.verify import Verification
log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    """Declare both commands and their options."""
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

    parser = options.command(
        commands,
        "verify",
        verify,
        "check a front with a proof that shares nothing with the solver",
        "It shows that each point has a plan and that no plan is better. It looks for a "
        "certificate first, and gives what is left to an integer program. The exit code is 0 only "
        "if every front is confirmed.",
        "handovers",
        "instance.yaml",
        "problem.pddl front.txt --time 10m --export models",
    )
    add = parser.add_argument
    add("instance", type=Path, metavar="INSTANCE", help=f"a suite, or {options.INSTANCE_HELP}")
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
        arguments.runs,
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
    print(
        to_json(result.as_document()) if arguments.json else _audit_as_text(instance.name, result)
    )
    if arguments.plans:
        write_plans(front, arguments.plans, only={*result.missing, *result.dominated.values()})
    return result.has_findings


def _audit_as_text(name: str, result: Audit) -> str:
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


def verify(arguments: options.Arguments) -> int:
    """Verify the given front, or else the solver's fronts. Return 0 only if all are confirmed."""
    from harness.suites.suite import is_a_suite, read_suite

    if not (has_many := is_a_suite(arguments.instance)):
        instances = [options.instance_of(arguments)]
    elif any(getattr(arguments, key) for key in _FOR_ONE_INSTANCE):
        raise InputError(
            f"{arguments.instance}: is a suite, which takes only --time, --jobs and --json"
        )
    else:
        instances = [case.instance for case in read_suite(str(arguments.instance), False).cases]
    documents = {}
    for instance in instances:
        result = _verification(instance, arguments)
        documents[instance.name] = result.as_document()
        if not arguments.json:
            print(printable(_verification_as_text(instance.name, result)), flush=True)
    verdicts = [document["verdict"] for document in documents.values()]
    worst = next(word for word in ("refuted", "undecided", "confirmed") if word in verdicts)
    if arguments.json:
        whole = {"verdict": worst, "instances": documents}
        print(to_json(whole if has_many else documents[instances[0].name]))
    elif has_many:
        print(f"{verdicts.count('confirmed')} of {plural(len(verdicts), 'front')} confirmed")
    return int(worst != "confirmed")


def _verification(instance: Instance, arguments: options.Arguments) -> Verification:
    from harness.scoring.rounding import onto_grid
    from harness.solver.solve import solve_exactly
    from harness.verification.verify import export_models, verify_front

    clock = Clock(arguments.time)
    jobs, plan_for, caveat = arguments.jobs or available_cores(), None, ""
    if arguments.front:
        choices = instance.objective, arguments.columns, arguments.runs
        points, caveat = onto_grid(published_points(arguments.front, False, *choices), instance)
    else:
        half = arguments.time and arguments.time / 2  # the other half is for the checks
        front = solve_exactly(instance, jobs, half, survives_interrupt=False, resumes=True)
        points, plan_for = list(front.points), front.plan
    for cause in export_models(instance, points, arguments.export) if arguments.export else ():
        log.warning("no model was written for %s", cause)
    with display("Checks") as progress:
        result = verify_front(instance, points, plan_for, jobs, clock, progress)
    result.caveat = caveat
    return result


def _verification_as_text(name: str, result: Verification) -> str:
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
    means = {
        "a certificate": result.by_certificate,
        "the integer program": result.by_integer_program,
    }
    decided += "".join(f", {count} by {name}" for name, count in means.items() if count)
    hint = (
        "; --json has the plans"
        if any(refutation.witness for refutation in result.refutations)
        else ""
    )
    size = plural(len(result.points), "point")
    return "\n".join([*lines, f"{name}: {size}, {result.verdict}; {decided}{hint}"])
