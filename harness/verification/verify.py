"""The verdict of all the checks on a front, and the export of their models."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from harness.formats.plans.plan_writer import format_plan
from harness.problem.front import cheapest_within, is_covered, non_dominated
from harness.problem.instance import Instance
from harness.problem.plan import Plan, Point, replay
from harness.support.files.csv_text import csv_text
from harness.support.files.documents import Document
from harness.support.files.own_files import write_marked
from harness.support.numbers import format_number
from harness.support.parallel import Clock, OutOfTimeError, map_tasks
from harness.support.progress import Progress
from harness.verification.certificates import find_prices
from harness.verification.checks import Check, Outcome, bound_checks, run_check
from harness.verification.model import TooLargeError

_SECOND_RUN_SECONDS = 30.0  # the least time for all second runs, if the user has set no limit


class Refutation(NamedTuple):
    """The finding that `point` is dominated, missing or unattainable.

    For a dominated or missing point, `witness` is a plan that proves the claim.
    """

    kind: str
    point: Point
    witness: Plan | None

    def as_document(self) -> Document:
        plan = self.witness
        witness = plan and {**plan.point._asdict(), "plan": format_plan(plan)}
        return {"kind": self.kind, **self.point._asdict(), "witness": witness}


@dataclass
class Verification:
    """The results of all the checks on a front."""

    points: Sequence[Point]
    checks: int = 0
    refutations: list[Refutation] = field(default_factory=list)
    undecided: dict[Check, str] = field(default_factory=dict)
    caveat: str = ""  # why a difference may be only the rounding of the points
    by_certificate: int = 0  # the checks that needed no integer program
    by_integer_program: int = 0
    # For each check that HiGHS called infeasible: whether a run without presolve agreed.
    second_runs: dict[Check, bool] = field(default_factory=dict)

    @property
    def verdict(self) -> str:
        """Return "confirmed", "refuted" or "undecided".

        If the refutations may be due only to rounding, the verdict is "undecided".
        """
        if self.refutations and not self.caveat:
            return "refuted"
        if self.refutations or self.undecided:
            return "undecided"
        return "confirmed"

    def as_document(self) -> Document:
        """Return the results in the form that `--json` prints."""
        return {
            "verdict": self.verdict,
            "points": len(self.points),
            "checks": self.checks,
            "by_certificate": self.by_certificate,
            "by_integer_program": self.by_integer_program,
            "caveat": self.caveat,
            "second_runs": [
                {"check": str(check), "agreed": agreed or None}
                for check, agreed in self.second_runs.items()
            ],
            "refutations": [refutation.as_document() for refutation in self.refutations],
            "undecided": [
                {"check": str(check), "reason": why} for check, why in self.undecided.items()
            ],
        }


def verify_front(
    instance: Instance,
    claimed: Sequence[Point],
    plan_for: Callable[[int], Plan] | None,
    jobs: int,
    clock: Clock,
    progress: Progress,
) -> Verification:
    """Check whether the claimed points are the instance's Pareto front.

    `plan_for`, if given, returns a plan for the point at an index, and that plan is replayed. For a
    point without such a plan, the model must find a plan. The model also gets the gaps that no
    certificate closes. Checks that the time limit or Ctrl-C stops are reported as undecided.
    """
    front = non_dominated(claimed)
    offered = []
    if plan_for:
        offered = [replay(instance, plan_for(at).flights) for at in range(len(claimed))]
    plans = {plan.point: plan for plan in offered}
    checks, closed = bound_checks(instance, front), [False] * (len(front) + 1)
    if front:
        with clock.ended_by_interrupt():
            _, closed = find_prices(instance, front, clock.for_at_most(clock.left / 2))
    checks = [check for check, is_closed in zip(checks, closed, strict=True) if not is_closed]
    checks += [Check(*point, reaches=True) for point in front if point not in plans]
    outcomes: dict[Check, Outcome] = {}

    def finished(check: Check, outcome: Outcome) -> None:
        outcomes[check] = outcome
        progress(len(outcomes), len(checks))

    clock.pulse = lambda: progress(len(outcomes), len(checks))
    with clock.ended_by_interrupt(), suppress(OutOfTimeError):
        easiest_first = sorted(checks, key=lambda check: check.deadline or 0)
        map_tasks(partial(run_check, instance), easiest_first, finished, jobs, clock)
    second_runs = _repeat_without_presolve(instance, outcomes, jobs, clock)
    plans |= {outcome.plan.point: outcome.plan for outcome in outcomes.values() if outcome.plan}
    unreached = [
        Point(check.deadline or 0, check.value or 0)
        for check, outcome in outcomes.items()
        if check.reaches and outcome == Outcome()
    ]
    stopped = Outcome(undecided=clock.reason)
    reasons = {check: outcomes.get(check, stopped).undecided for check in checks}
    undecided = {check: why for check, why in reasons.items() if why}
    refutations = _refutations(claimed, plans, unreached)
    result = Verification(claimed, len(checks) + sum(closed), refutations, undecided)
    result.by_certificate, result.by_integer_program = sum(closed), len(checks) - len(undecided)
    result.second_runs = second_runs
    return result


def _repeat_without_presolve(
    instance: Instance, outcomes: dict[Check, Outcome], jobs: int, clock: Clock
) -> dict[Check, bool]:
    """Repeat each check that found no plan, and return for each whether the second run agreed.

    A plan can be replayed, but "infeasible" must be trusted, and presolve is the part of HiGHS that
    is most likely to be wrong. If a second run finds a plan, that plan replaces the check's entry
    in `outcomes`, and the check is left out of the result.
    """
    agreed = {check: False for check, outcome in outcomes.items() if outcome == Outcome()}

    def finished(check: Check, outcome: Outcome) -> None:
        if outcome == Outcome():
            agreed[check] = True
        elif outcome.plan:
            outcomes[check] = outcome
            del agreed[check]

    seconds = clock.left if math.isfinite(clock.end) else max(_SECOND_RUN_SECONDS, clock.elapsed)
    extra = clock.for_at_most(seconds)
    with clock.ended_by_interrupt(), suppress(OutOfTimeError):
        easiest_first = sorted(agreed, key=lambda check: check.deadline or 0)
        repeat = partial(run_check, instance, presolve=False)
        map_tasks(repeat, easiest_first, finished, jobs, extra)
    return dict(sorted(agreed.items(), key=lambda pair: pair[0].deadline or 0))


def _refutations(
    claimed: Sequence[Point], plans: dict[Point, Plan], unreached: list[Point]
) -> list[Refutation]:
    """Return the unattainable, dominated and missing points, sorted by makespan.

    A point whose plan already shows that a claimed point is dominated is not also listed as
    missing.
    """
    best = non_dominated(plans)
    found = [Refutation("unattainable", point, None) for point in unreached]
    for point in claimed:
        if point in best:
            continue
        better = cheapest_within(best, point.makespan)
        if better and better.cost <= point.cost:
            found.append(Refutation("dominated", point, plans[better]))
    shown = {refutation.witness.point for refutation in found if refutation.witness}
    attainable = non_dominated(set(claimed) - set(unreached))
    found += [
        Refutation("missing", point, plans[point])
        for point in best
        if point not in shown and not is_covered(point, attainable)
    ]
    return sorted(found, key=lambda refutation: refutation.point)


def export_models(instance: Instance, points: Sequence[Point], folder: Path) -> list[str]:
    """Write an MPS file for each check, and expected.csv with the value that each must have.

    Return a message for each model that was too large to write.
    """
    front, left_out = non_dominated(points), []
    checks = [*bound_checks(instance, front), *(Check(*point, reaches=True) for point in front)]
    rows: list[Sequence[object]] = [("file", "deadline", "value", "shows")]
    checks.sort(key=lambda check: (check.deadline is None, check.deadline or 0))
    for check in dict.fromkeys(checks):
        name = "any-time" if check.deadline is None else f"within-{format_number(check.deadline)}"
        try:
            text = check.model(instance).as_mps()
        except (TooLargeError, OverflowError) as error:
            left_out.append(f"{name}: {error}")
            continue
        value = "infeasible" if check.value is None else format_number(check.value)
        text = f"* Expected optimum: {value}\n{text}"
        write_marked(folder / f"{name}.mps", text, mark=r"\* Expected optimum")
        rows.append((f"{name}.mps", check.deadline, value, str(check)))
    write_marked(folder / "expected.csv", csv_text(rows), "file,deadline,value,")
    return left_out
