"""Pareto fronts, and exact comparisons between points."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from harness.problem.documents import FORMAT_VERSION
from harness.problem.errors import HarnessError, InputError, InvalidPlanError
from harness.problem.numbers import Number, exact, format_number
from harness.problem.plan import Plan, Point


@dataclass(frozen=True)
class Front:
    """Non-dominated points, fastest first.

    Unless `proved`, these are the best points found, and every plan is at best as good as some
    point of `lower_bound`.
    """

    points: tuple[Point, ...]
    proved: bool
    lower_bound: tuple[Point, ...] = ()
    stats: Mapping[str, Any] = field(default_factory=dict, compare=False)
    _build_plan: Callable[[int], Plan] | None = field(default=None, compare=False, repr=False)

    def plan(self, index: int) -> Plan:
        """Build and replay a plan for `points[index]`."""
        point = self.points[index]
        if self._build_plan is None:
            raise InputError("a stored front holds no plans; solve the instance to get them")
        try:
            plan = self._build_plan(index)
        except InvalidPlanError as error:
            raise HarnessError(f"the plan for {describe(point)} is invalid: {error}") from error
        if plan.point != point:
            raise HarnessError(f"the plan for {describe(point)} replays as {describe(plan.point)}")
        return plan

    def rules_out(self, point: Point) -> bool:
        """Whether it is proved that no plan is this good."""
        return not is_covered(point, self.points if self.proved else self.lower_bound)

    def as_document(self) -> dict[str, Any]:
        document = {
            "format": FORMAT_VERSION,
            "proved": self.proved,
            "front": point_documents(self.points),
        }
        if not self.proved:
            document["lower_bound"] = point_documents(self.lower_bound)
        return document | {"stats": dict(self.stats)}

    @staticmethod
    def from_document(document: Mapping[str, Any]) -> Front:
        def points(key: str) -> tuple[Point, ...]:
            rows = document.get(key, [])
            return tuple(Point(exact(row["makespan"]), exact(row["cost"])) for row in rows)

        front = points("front")
        if not front or front != non_dominated(front):
            raise ValueError("its points are not a front")
        return Front(front, document["proved"] is True, points("lower_bound"), document["stats"])


def point_documents(points: Iterable[Point]) -> list[dict[str, Number]]:
    return [point._asdict() for point in points]


def describe(point: Point) -> str:
    return f"({format_number(point.makespan)}, {format_number(point.cost)})"


def non_dominated(points: Iterable[Point]) -> tuple[Point, ...]:
    kept: list[Point] = []
    for point in sorted(points):
        if not kept or point.cost < kept[-1].cost:
            kept.append(point)
    return tuple(kept)


def cheapest_within(front: Sequence[Point], makespan: Number) -> Point | None:
    """The front's cheapest point among those that take no longer than this."""
    position = bisect_right(front, makespan, key=lambda point: point.makespan)
    return front[position - 1] if position else None


def is_covered(point: Point, front: Sequence[Point]) -> bool:
    """Whether the front has a point that is at least as good in both objectives."""
    best = cheapest_within(front, point.makespan)
    return best is not None and best.cost <= point.cost
