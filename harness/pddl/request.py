"""What a planner is asked in one call, and the form in which it needs the question."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from harness.problem.instance import START, Instance
from harness.problem.plan import Point
from harness.problem.task import Task
from harness.support.numbers import Number, exact, format_number

# Part of a run's key. Raise it when the PDDL for some request changes.
MODEL_VERSION = 2
CLOCKED_MODELS = ("classical", "numeric")  # sequential, and yet they count time exactly
MODELS = ("temporal", "sequential", *CLOCKED_MODELS, "strips")
DIALECTS = ("standard", "zenosolver")
# A deadline lies this share of a time unit late: room for separations, but for no slower plan.
SLACK = Fraction(9, 10)
LARGEST_COST = 2**29 - 1  # Fast Downward and its descendants keep a path's cost in 30 bits


class UnsupportedError(Exception):
    """The instance cannot be put to this planner. The message says why."""


@dataclass(frozen=True)
class Request:
    """Minimise a weighted sum, within the bounds. The default is the instance as it stands."""

    time_weight: Number = 0
    cost_weight: Number = 1
    deadline: Number | None = None
    budget: Number | None = None
    risk_limit: Number | None = None  # cities that cost more are closed

    @staticmethod
    def of(task: Task, instance: Instance) -> "Request":
        if task.bound == "deadline":
            return Request(deadline=task.limit)
        if instance.objective == "risk":
            return Request(1, 0, risk_limit=task.limit)
        return Request(1, 0, budget=task.limit)

    @property
    def is_bounded(self) -> bool:
        return (self.deadline, self.budget, self.risk_limit) != (None, None, None)

    @property
    def always_has_a_plan(self) -> bool:
        """A strategy closes cities only as far as leaves a way to the goal."""
        return self.deadline is None and self.budget is None

    def best(self, points: Iterable[Point]) -> Point | None:
        """Return the point that answers the request best. A point within the bounds comes first."""
        cost_limit = self.risk_limit if self.budget is None else self.budget

        def rank(point: Point) -> tuple[bool, Number, Point]:
            is_late = self.deadline is not None and point.makespan > self.deadline
            is_expensive = cost_limit is not None and point.cost > cost_limit
            value = self.time_weight * point.makespan + self.cost_weight * point.cost
            return is_late or is_expensive, value, point

        return min(points, key=rank, default=None)

    def __str__(self) -> str:
        aim = "makespan" if self.time_weight else "cost"
        if self.time_weight and self.cost_weight:
            aim = f"{float(self.time_weight):.3g} * makespan + {float(self.cost_weight):.3g} * cost"
        limits = {"makespan": self.deadline, "cost": self.budget, "risk": self.risk_limit}
        within = (
            f", {key} <= {format_number(most)}" for key, most in limits.items() if most is not None
        )
        return f"minimise {aim}{''.join(within)}"


class Abilities(NamedTuple):
    """What the reader of a model can take. The model is adapted to these abilities."""

    sums_total_time: bool = False  # the metric may add the makespan to the cost
    largest_number: int = LARGEST_COST  # larger numbers are rescaled where that is possible
    has_variable_action_costs: bool = True  # an action's cost may depend on its arguments
    keeps_values: bool = False  # the metric's value is needed, and not only the best plan


@dataclass(frozen=True)
class Encoding:
    model: str = "temporal"
    integers: bool = False
    separation: Number = Fraction(1, 100)  # that the planner puts between two actions
    dialect: str = "standard"

    def time_scale(self, instance: Instance, request: Request) -> int:
        """The power of ten by which the planner's durations are multiplied; mostly 1.

        Where time counts, all the separations of a plan must fit in less than one unit of it.
        """
        needed: Number = 0
        if self.model == "temporal" and (request.deadline is not None or request.time_weight):
            needed = most_flights(instance) * self.separation
        room = instance.time_unit * (SLACK if needed or request.deadline is not None else 1)
        scale = self.scale_to_whole(instance.time_unit if request.deadline is None else room)
        while room * scale <= needed:
            scale *= 10
        return scale

    def states_the_aim(self, request: Request) -> bool:
        """Whether the PDDL's metric is the request's own, so that its optimum is too."""
        is_mixed = bool(request.time_weight and request.cost_weight)
        is_blind = self.model == "strips" or (self.model == "sequential" and request.time_weight)
        return self.dialect == "standard" and not is_mixed and not is_blind

    def cost_scale(self, instance: Instance, largest: int = LARGEST_COST) -> Number:
        """Return the factor by which costs are multiplied in the PDDL.

        Whole costs are divided by their common unit if a plan's cost could pass `largest`.
        """
        scale = self.scale_to_whole(instance.cost_unit)
        if self.integers and highest_plan_cost(instance) * scale > largest:
            return exact(1 / Fraction(instance.cost_unit))
        return scale

    def scale_to_whole(self, unit: Number) -> int:
        scale = 1
        while self.integers and (unit * scale).denominator != 1:
            scale *= 10
        return scale


def most_flights(instance: Instance) -> int:
    """Enough for a best plan's longest chain of flights: each trip lands in a city only once."""
    is_clique = all(one == START or other == instance.goal for one, other, _ in instance.flights)
    return instance.least_trips * (2 if is_clique else instance.goal) + 2


def highest_plan_cost(instance: Instance) -> Number:
    """Return a cost that no sensible plan exceeds: four of the highest landing costs a trip."""
    return max(instance.costs) * 4 * instance.least_trips
