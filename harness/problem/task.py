"""Single-objective tasks, which bound one objective and minimise the other.

This is the epsilon-constraint method.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.support.numbers import Number, exact, format_number

BOUNDS = ("deadline", "budget")


class Task(NamedTuple):
    """A limit on either the makespan (a deadline) or the cost (a budget)."""

    bound: str
    limit: Number

    def __str__(self) -> str:
        return f"{self.bound} {format_number(self.limit)}"

    @property
    def label(self) -> str:
        """Return a form of the task's name that suits file names, such as `deadline-12`."""
        return str(self).replace(" ", "-")

    def bounded(self, point: Point) -> Number:
        """Return the point's value in the objective that the task limits."""
        return point.makespan if self.bound == "deadline" else point.cost

    def value(self, point: Point) -> Number:
        """Return the point's value in the objective that the task minimises."""
        return point.cost if self.bound == "deadline" else point.makespan

    def allows(self, point: Point) -> bool:
        return self.bounded(point) <= self.limit

    def best(self, points: Iterable[Point]) -> Point | None:
        """Return the best point within the limit, or None if no point is within the limit."""
        return min(filter(self.allows, points), key=self.value, default=None)


class TaskTrack(NamedTuple):
    """A suite's `tasks` key: the kind of bound and the tasks per instance."""

    bound: str
    per_instance: int

    def __str__(self) -> str:
        return f"{{bound: {self.bound}, count: {self.per_instance}}}"

    def tasks(self, instance: Instance, front: Front) -> list[Task]:
        """Return one unsolvable task, then the solvable tasks from the tightest to the loosest."""
        axis = BOUNDS.index(self.bound)
        unit = (instance.time_unit, instance.cost_unit)[axis]
        # Where the front is not proved, only its lower bound shows that a task has no solution.
        least = min(point[axis] for point in (*front.points, *front.lower_bound))
        values = sorted(point[axis] for point in front.points)
        limits = _spread_limits(values, self.per_instance, unit)
        return [Task(self.bound, exact(limit)) for limit in (least - unit, *limits)]


def _spread_limits(values: list[Number], count: int, unit: Number) -> list[Number]:
    """Choose up to `count` limits from the sorted values, evenly spaced by rank.

    If there are too few values, add the midpoints of the widest gaps, rounded down to whole units,
    until no gap can be split.
    """
    last = len(values) - 1
    if count <= len(values):
        return [values[(2 * at * last + count - 1) // (2 * count - 2)] for at in range(count)]
    values = list(values)
    while len(values) < count:
        low, high = max(pairwise(values), key=lambda pair: pair[1] - pair[0], default=(0, 0))
        if high - low < 2 * unit:
            break
        values = sorted([*values, low + (high - low) // (2 * unit) * unit])
    return values
