"""What a planner is asked in one call, and the form in which it needs the question."""

from dataclasses import dataclass
from fractions import Fraction

from harness.problem.instance import START, Instance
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

    def __str__(self) -> str:
        aim = "makespan" if self.time_weight else "cost"
        if self.time_weight and self.cost_weight:
            aim = f"{float(self.time_weight):.3g} * makespan + {float(self.cost_weight):.3g} * cost"
        limits = {"makespan": self.deadline, "cost": self.budget, "risk": self.risk_limit}
        within = (
            f", {key} <= {format_number(most)}" for key, most in limits.items() if most is not None
        )
        return f"minimise {aim}{''.join(within)}"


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

    def cost_scale(self, instance: Instance) -> Number:
        """Whole costs are also divided by their common unit, where a sum could overflow."""
        scale = self.scale_to_whole(instance.cost_unit)
        if self.integers and not fits_small_integers(instance, scale):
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


def fits_small_integers(instance: Instance, scale: Number) -> bool:
    """Whether the cost of any sensible plan stays within what Fast Downward can count."""
    return max(instance.costs) * scale * 4 * instance.least_trips <= LARGEST_COST
