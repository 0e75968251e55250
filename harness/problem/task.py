"""Single-objective tasks: one objective is bounded, and the other is to be minimised."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.support.numbers import Number, exact, format_number

BOUNDS = ("deadline", "budget")


class Task(NamedTuple):
    bound: str
    limit: Number

    def __str__(self) -> str:
        return f"{self.bound} {format_number(self.limit)}"

    @property
    def label(self) -> str:
        """For the names of files."""
        return str(self).replace(" ", "-")

    def bounded(self, point: Point) -> Number:
        return point.makespan if self.bound == "deadline" else point.cost

    def value(self, point: Point) -> Number:
        return point.cost if self.bound == "deadline" else point.makespan

    def allows(self, point: Point) -> bool:
        return self.bounded(point) <= self.limit

    def best(self, points: Iterable[Point]) -> Point | None:
        return min(filter(self.allows, points), key=self.value, default=None)


class TaskTrack(NamedTuple):
    """What a suite's key `tasks` says."""

    bound: str
    per_instance: int

    def __str__(self) -> str:
        return f"{{bound: {self.bound}, count: {self.per_instance}}}"

    def tasks(self, instance: Instance, front: Front) -> list[Task]:
        """The task with no solution, then the others from the tightest to the loosest."""
        axis = BOUNDS.index(self.bound)
        unit = (instance.time_unit, instance.cost_unit)[axis]
        # Where the front is not proved, only its lower bound shows that a task has no solution.
        least = min(point[axis] for point in (*front.points, *front.lower_bound))
        limits = _spread(sorted(point[axis] for point in front.points), self.per_instance, unit)
        return [Task(self.bound, exact(limit)) for limit in (least - unit, *limits)]


def _spread(values: list[Number], count: int, unit: Number) -> list[Number]:
    """Evenly by rank. Too few values are filled up from the middles of their widest gaps."""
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
