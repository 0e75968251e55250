"""The settings that decide how a request is written as PDDL."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from harness.problem.instance import START, Instance
from harness.problem.models import TEMPORAL, Model
from harness.problem.task import Request
from harness.support.numbers import Number, exact

# Part of a run's key. Raise it when the PDDL for some request changes.
MODEL_VERSION = 3
DIALECTS = ("standard", "zenosolver")
# Deadlines are extended by this share of a time unit: enough for separations, not for slower plans.
SLACK = Fraction(9, 10)
LARGEST_COST = 2**29 - 1  # Fast Downward and its descendants keep a path's cost in 30 bits


class UnsupportedError(Exception):
    """The reason why an instance cannot be given to this planner."""


class Abilities(NamedTuple):
    """What the reader of a model supports, so that the model can be adapted."""

    sums_total_time: bool = False  # the metric may add the makespan to the cost
    largest_number: int = LARGEST_COST  # larger numbers are rescaled where that is possible
    has_variable_action_costs: bool = True  # an action's cost may depend on its arguments
    has_numeric_fluents: bool = True  # other than action costs
    has_conditional_effects: bool = True
    keeps_values: bool = False  # the metric's value is needed, and not only the best plan


@dataclass(frozen=True)
class Encoding:
    """The settings that choose the form of a planner's PDDL."""

    model: Model = TEMPORAL
    integers: bool = False
    separation: Number = Fraction(1, 100)  # the time that the planner puts between two actions
    dialect: str = "standard"

    def time_scale(self, instance: Instance, request: Request) -> int:
        """Return the power of ten by which durations are multiplied in the PDDL; usually 1.

        If the makespan is bounded or minimised, all the separations in a plan must together be
        shorter than one time unit.
        """
        needed: Number = 0
        if self.model.is_timed and request.involves_time:
            needed = most_flights(instance) * self.separation
        room = instance.time_unit * (SLACK if needed or request.deadline is not None else 1)
        scale = self.scale_to_whole(instance.time_unit if request.deadline is None else room)
        while room * scale <= needed:
            scale *= 10
        return scale

    def states_the_aim(self, request: Request) -> bool:
        """Return whether the PDDL's metric is exactly the request's objective.

        Only then is an optimal plan for the PDDL sure to be optimal for the request.
        """
        is_mixed = bool(request.time_weight and request.cost_weight)
        sees_the_aim = self.model.has_makespan if request.time_weight else self.model.has_costs
        return self.dialect == "standard" and sees_the_aim and not is_mixed

    def cost_scale(self, instance: Instance, largest: int = LARGEST_COST) -> Number:
        """Return the factor by which costs are multiplied in the PDDL.

        Whole costs are divided by their common unit if a plan's cost could pass `largest`.
        """
        scale = self.scale_to_whole(instance.cost_unit)
        if self.integers and highest_plan_cost(instance) * scale > largest:
            return exact(1 / Fraction(instance.cost_unit))
        return scale

    def scale_to_whole(self, unit: Number) -> int:
        """Return the least power of ten that makes `unit` whole, or 1 if `integers` is not set."""
        scale = 1
        while self.integers and (unit * scale).denominator != 1:
            scale *= 10
        return scale


def most_flights(instance: Instance) -> int:
    """Return an upper bound on the longest chain of flights in an optimal plan.

    The bound uses the fact that a trip lands in each city at most once.
    """
    is_clique = all(one == START or other == instance.goal for one, other, _ in instance.flights)
    return instance.least_trips * (2 if is_clique else instance.goal) + 2


def highest_plan_cost(instance: Instance) -> Number:
    """Return a cost that no sensible plan exceeds: four times the highest landing cost per trip."""
    return max(instance.costs) * 4 * instance.least_trips
