"""Scoring plan files and files of points."""

import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from harness.formats.plan_file import judge_plans
from harness.formats.plan_lines import has_steps
from harness.formats.points_file import NoPointsError, ReadPoint, parse_points
from harness.problem.front import Front, describe, is_covered, non_dominated, point_documents
from harness.problem.instance import Instance
from harness.problem.plan import Plan, Point
from harness.scoring.indicator_values import INDICATORS
from harness.scoring.rounding import undo_rounding
from harness.store.record import RefusedPlan, impossible_plan
from harness.support.documents import Document
from harness.support.errors import HarnessError, InputError
from harness.support.numbers import format_number, parse_number
from harness.support.text import read_text

log = logging.getLogger(__name__)
Item = str | os.PathLike[str] | Plan | Sequence[object]  # a file, a plan or a point


@dataclass(frozen=True)
class Score:
    """How close some plans come to a front, as `score` returns it.

    Attributes:
        hv_ratio, hit_ratio: 1 is best; docs/scores.md defines them.
        igd, igd_plus, epsilon: 0 is best. They are None if no plan is valid.
        points: The non-dominated points that were scored, fastest first.
        invalid: The `file` and the `reason` of each plan that was refused.
        proved: False if the scores are against the best front known.
        improvements: The points that beat such a front.
        hv_ratio_as_written: With the waits of timed plans left in. None if no plan is timed.

    >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
    >>> harness.score(document, [(8, 120), (9, 130)]).points
    (Point(makespan=8, cost=120),)
    """

    hv_ratio: float
    igd: float | None
    igd_plus: float | None
    epsilon: float | None
    hit_ratio: float
    points: tuple[Point, ...]  # non-dominated, fastest first
    invalid: tuple[RefusedPlan, ...]
    proved: bool  # False: the scores are against the best front known
    improvements: tuple[Point, ...]  # on a front that is not proved
    hv_ratio_as_written: float | None = None

    def as_document(self) -> Document:
        return {key: getattr(self, key) for key in INDICATORS} | {
            "proved": self.proved,
            "points": point_documents(self.points),
            "invalid": [plan._asdict() for plan in self.invalid],
            "improvements": point_documents(self.improvements),
            "hv_ratio_as_written": self.hv_ratio_as_written,
        }


class Submission:
    """What some files hold. It is read before the front is sought, so bad input fails at once."""

    def __init__(self, instance: Instance, items: Iterable[Item]) -> None:
        self.plans: list[tuple[str, Plan]] = []
        self.claims: dict[str, list[ReadPoint]] = {}
        self.invalid: list[RefusedPlan] = []
        for number, item in enumerate(items, start=1):
            if isinstance(item, Plan):
                if item.instance != instance:
                    raise InputError(f"item {number}: this plan is for another instance")
                self.plans.append((f"item {number}", item))
                continue
            if not isinstance(item, str | os.PathLike):
                self.claims.setdefault("the points", []).append(
                    ReadPoint(_point(item, number), number)
                )
                continue
            if os.path.isdir(item):
                self._read_folder(instance, Path(item))
            else:
                self._read(instance, str(item), read_text(Path(item)))

    def _read_folder(self, instance: Instance, folder: Path) -> None:
        """Only plans: a table beside them may hold the planner's own figures."""
        texts = {str(path): read_text(path) for path in sorted(folder.iterdir()) if path.is_file()}
        plans = {name: text for name, text in texts.items() if has_steps(text)}
        if not plans:
            self.invalid.append(RefusedPlan(str(folder), "this directory holds no plan"))
        for name, text in texts.items():
            if name in plans:
                self._read(instance, name, text)
            else:
                log.warning("%s holds no plan, and is left out", name)

    def _read(self, instance: Instance, name: str, text: str) -> None:
        if not has_steps(text):
            try:
                self.claims[name] = parse_points(text, name)
            except NoPointsError:
                self.invalid.append(RefusedPlan(name, "it holds no plan, and no point"))
            return
        for outcome, _ in judge_plans(instance, text):
            if isinstance(outcome, Plan):
                self.plans.append((name, outcome))
            else:
                self.invalid.append(RefusedPlan(name, str(outcome)))

    def score(self, front: Front) -> Score:
        from harness.scoring.indicators import Scorer

        for name, plan in self.plans:
            if front.rules_out(plan.point):
                raise HarnessError(impossible_plan(name, plan.point))
        plans = [plan for _, plan in self.plans]
        claimed = [
            point
            for name, own in self.claims.items()
            for point in _possible_points(name, own, front)
        ]
        found = non_dominated([*claimed, *(plan.point for plan in plans)])
        scorer = Scorer(non_dominated([*front.points, *found]))
        better = tuple(point for point in found if not is_covered(point, front.points))
        as_written = None
        if any(plan.makespan_with_waits for plan in plans):
            written = (
                Point(plan.makespan_with_waits or plan.point[0], plan.point.cost) for plan in plans
            )
            as_written = scorer.hv_ratio([*claimed, *written])
        return Score(*scorer(found), found, tuple(self.invalid), front.proved, better, as_written)


def _point(pair: Sequence[object], number: int) -> Point:
    try:
        texts = [
            format_number(value) if isinstance(value, Fraction) else str(value) for value in pair
        ]
        return Point(*map(parse_number, texts))
    except (TypeError, InputError) as error:
        cause = (
            error
            if isinstance(error, InputError)
            else "expected a file, a plan or (makespan, cost)"
        )
        raise InputError(f"item {number}: {cause}") from None


def _possible_points(name: str, claims: list[ReadPoint], front: Front) -> list[Point]:
    points = undo_rounding(claims, front.points)
    for point, claim in zip(points, claims, strict=True):
        if front.rules_out(point):
            turned = not any(front.rules_out(Point(cost, time)) for time, cost in points)
            hint = (
                "Are the columns swapped? Without a header the order is makespan, cost"
                if turned
                else "Is the file for another instance?"
            )
            raise InputError(
                f"{name}: line {claim.line}: {describe(claim.point)} beats the true front, "
                f"so no plan reaches it. {hint}"
            )
    return points
