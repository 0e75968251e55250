"""Pareto fronts, and the comparison of points in exact arithmetic."""

from __future__ import annotations

import operator
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from harness.problem.plan import Plan, Point
from harness.support.errors import HarnessError, InputError, InvalidPlanError
from harness.support.files.documents import FORMAT_VERSION, Document
from harness.support.files.records import read_record
from harness.support.numbers import Number, format_number
from harness.support.text import html_table, plural

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import DTypeLike, NDArray
    from pandas import DataFrame


class _NoSuchPointError(InputError, IndexError):
    """A bad index into a front, which can also be caught as an `IndexError`."""


@dataclass(frozen=True)
class Front:
    """An instance's non-dominated points, as `solve` returns them.

    Attributes:
        points: The non-dominated points, fastest first.
        proved: Whether the points are the exact front. If not, they are the best found.
        lower_bound: If the front is not proved, points that bound it. For every plan, one of
            these points is at least as good in both objectives.
        stats: The solver's method, time and counts.

    >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
    >>> front = harness.solve(document)
    >>> front.proved, front.points[-1]
    (True, Point(makespan=24, cost=40))
    """

    points: tuple[Point, ...]
    proved: bool
    lower_bound: tuple[Point, ...] = ()
    stats: Mapping[str, Any] = field(default_factory=dict, compare=False)
    _build_plan: Callable[[int], Plan] | None = field(default=None, compare=False, repr=False)

    def plan(self, index: int) -> Plan:
        """Build and replay a plan for `points[index]`.

        >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
        >>> harness.solve(document).plan(-1).point
        Point(makespan=24, cost=40)
        """
        try:
            point = self.points[operator.index(index)]
        except (IndexError, TypeError):
            raise _NoSuchPointError(
                f"index: the front has the points 0 to {len(self.points) - 1}, not {index!r}"
            ) from None
        if self._build_plan is None:
            raise InputError("a stored front holds no plans; solve the instance to get them")
        try:
            plan = self._build_plan(index)
        except InvalidPlanError as error:
            raise HarnessError(f"the plan for {describe(point)} is invalid: {error}") from error
        if plan.point != point:
            raise HarnessError(f"the plan for {describe(point)} replays as {describe(plan.point)}")
        return plan

    def to_array(self) -> NDArray[np.float64]:
        """Return a NumPy array with one row of floats for each point: its makespan and its cost.

        >>> document = {"passengers": 1, "planes": 1, "costs": [30, 10], "from_start": [2, 6]}
        >>> harness.solve(document).to_array().tolist()
        [[4.0, 30.0], [12.0, 10.0]]
        """
        import numpy as np

        return np.array(self.points, dtype=float)

    def to_frame(self) -> DataFrame:
        """Return the points as a pandas DataFrame, with a column for whether they are proved.

        >>> document = {"passengers": 1, "planes": 1, "costs": [30, 10], "from_start": [2, 6]}
        >>> list(harness.solve(document).to_frame().columns)
        ['makespan', 'cost', 'proved']
        """
        from pandas import DataFrame

        return DataFrame(self.to_array(), columns=Point._fields).assign(proved=self.proved)

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> NDArray[np.float64]:
        return self.to_array().astype(dtype or float)

    def __repr__(self) -> str:
        ends = " to ".join(map(describe, dict.fromkeys(self.points[:1] + self.points[-1:])))
        kind = "proved" if self.proved else "NOT PROVED"
        return f"<Front of {plural(len(self.points), 'point')}, {kind}: {ends}>"

    def _repr_html_(self) -> str:
        rows = [[*map(format_number, point)] for point in self.points]
        return html_table(repr(self), Point._fields, rows)

    def rules_out(self, point: Point) -> bool:
        """Return whether the front proves that no plan is at least as good as this point."""
        return not is_covered(point, self.points if self.proved else self.lower_bound)

    def as_document(self) -> Document:
        """Return the front as a document that can be stored as JSON, without its plans."""
        document = {
            "format": FORMAT_VERSION,
            "proved": self.proved,
            "front": point_documents(self.points),
        }
        if not self.proved:
            document["lower_bound"] = point_documents(self.lower_bound)
        return document | {"stats": dict(self.stats)}

    @staticmethod
    def from_document(document: Document) -> Front:
        """Rebuild a stored front, or raise `ValueError` if its points do not form a front."""

        front = read_record(Front, document | {"points": document["front"], "_build_plan": None})
        if not front.points or front.points != non_dominated(front.points):
            raise ValueError("its points are not a front")
        return front


def point_documents(points: Iterable[Point]) -> list[dict[str, Number]]:
    return [point._asdict() for point in points]


def describe(point: Point) -> str:
    return f"({format_number(point.makespan)}, {format_number(point.cost)})"


def non_dominated(points: Iterable[Point]) -> tuple[Point, ...]:
    """Return the non-dominated points, fastest first and without duplicates."""
    kept: list[Point] = []
    for point in sorted(points):
        if not kept or point.cost < kept[-1].cost:
            kept.append(point)
    return tuple(kept)


def cheapest_within(front: Sequence[Point], makespan: Number) -> Point | None:
    """Return the front's cheapest point that takes no longer than `makespan`, or None."""
    position = bisect_right(front, makespan, key=lambda point: point.makespan)
    return front[position - 1] if position else None


def is_covered(point: Point, front: Sequence[Point]) -> bool:
    """Return whether the front has a point that is at least as good in both objectives.

    This relation is called weak dominance.
    """
    best = cheapest_within(front, point.makespan)
    return best is not None and best.cost <= point.cost
