"""Single-objective tasks, and the requests that a planner gets in one call.

A task bounds one objective and minimises the other, as in the epsilon-constraint method.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.support.files.documents import Document
from harness.support.files.records import read_record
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

    def quality(self, front: Iterable[Point], found: Iterable[Point]) -> float | None:
        """Return the optimum over the best value found, or None if the task has no solution."""
        true, best = self.best(front), self.best(found)
        if true is None or best is None:
            return None if true is None else 0.0
        return float(self.value(true) / self.value(best)) if self.value(best) else 1.0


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


@dataclass(frozen=True)
class Request:
    """A demand for the least weighted sum of makespan and cost, within optional bounds.

    The default request minimises the cost, with no bound.
    """

    time_weight: Number = 0
    cost_weight: Number = 1
    deadline: Number | None = None
    budget: Number | None = None
    risk_limit: Number | None = None  # cities that cost more are closed
    wants_front: bool = False  # both objectives are stated, and the planner trades them itself

    @staticmethod
    def of(task: Task, instance: Instance) -> "Request":
        """Return the request that states the task's bound and minimises the other objective."""
        if task.bound == "deadline":
            return Request(deadline=task.limit)
        if instance.objective == "risk":
            return Request(1, 0, risk_limit=task.limit)
        return Request(1, 0, budget=task.limit)

    @property
    def is_bounded(self) -> bool:
        return (self.deadline, self.budget, self.risk_limit) != (None, None, None)

    @property
    def involves_time(self) -> bool:
        """Return whether the request bounds or minimises the makespan."""
        return self.deadline is not None or bool(self.time_weight)

    @property
    def always_has_a_plan(self) -> bool:
        """Return whether the request is sure to have a solution.

        A risk limit does not matter here, because a strategy always leaves a route to the goal.
        """
        return self.deadline is None and self.budget is None

    def allows(self, point: Point) -> bool:
        cost_limit = self.risk_limit if self.budget is None else self.budget
        is_late = self.deadline is not None and point.makespan > self.deadline
        return not is_late and (cost_limit is None or point.cost <= cost_limit)

    def best(self, points: Iterable[Point]) -> Point | None:
        """Return the point that answers the request best, preferring points within the bounds."""

        def rank(point: Point) -> tuple[bool, Number, Point]:
            value = self.time_weight * point.makespan + self.cost_weight * point.cost
            return not self.allows(point), value, point

        return min(points, key=rank, default=None)

    def as_document(self) -> Document:
        """Return the values that differ from the default, as text, since weights may be thirds."""
        default = vars(Request())
        values = {key: value for key, value in vars(self).items() if value != default[key]}
        return {key: str(Fraction(value)) for key, value in values.items()}

    @staticmethod
    def from_document(document: object) -> "Request":
        texts = read_record(dict[str, str], document)
        if not all(re.fullmatch(r"-?\d{1,99}(/\d{1,99})?", text) for text in texts.values()):
            raise ValueError("is not made of fractions")
        values: Document = {key: exact(Fraction(text)) for key, text in texts.items()}
        return Request(**values)

    def __str__(self) -> str:
        aim = "makespan" if self.time_weight else "cost"
        if self.wants_front:
            aim = "makespan and cost"
        elif self.time_weight and self.cost_weight:
            aim = f"{float(self.time_weight):.3g} * makespan + {float(self.cost_weight):.3g} * cost"
        limits = {"makespan": self.deadline, "cost": self.budget, "risk": self.risk_limit}
        within = (
            f", {key} <= {format_number(most)}" for key, most in limits.items() if most is not None
        )
        return f"minimise {aim}{''.join(within)}"


WHOLE_FRONT = Request(1, 1, wants_front=True)
