"""What a planner is asked in one call, and the form in which it needs the question."""

from dataclasses import dataclass
from fractions import Fraction

from harness.problem.instance import Instance
from harness.support.numbers import Number, format_number

MODELS = ("temporal", "sequential")
DIALECTS = ("standard", "zenosolver")
# A deadline lies this share of a time unit late: room for separations, but for no slower plan.
SLACK = Fraction(9, 10)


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
        """The power of ten by which the planner's durations are multiplied; mostly 1."""
        needed: Number = 0
        if request.deadline is not None:
            flights_in_a_row = 4 * -(-instance.passengers // instance.useful_planes) + 2
            needed = flights_in_a_row * self.separation
        room = instance.time_unit * (1 if request.deadline is None else SLACK)
        scale = self.scale_to_whole(room)
        while room * scale <= needed:
            scale *= 10
        return scale

    def scale_to_whole(self, unit: Number) -> int:
        scale = 1
        while self.integers and (unit * scale).denominator != 1:
            scale *= 10
        return scale
