"""What must hold of a front, as questions to the flow model.

Points P1 ... Pk, fastest first, are the front exactly when each is reached by a plan, no plan ends
before P1, none that ends before the next point is cheaper than a point, and none at all is cheaper
than Pk.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from harness.problem.instance import Instance
from harness.problem.paths import extreme_path, passable_risks
from harness.problem.plan import Plan, Point, replay
from harness.problem.timed_flights import assign_flights
from harness.problem.trips import shuttle_flights
from harness.support.errors import InvalidPlanError
from harness.support.milp import LARGEST_OBJECTIVE, ImpreciseError
from harness.support.numbers import Number, format_number
from harness.support.parallel import Clock
from harness.verification.model import FlowModel, TooLargeError


class Check(NamedTuple):
    """The least cost within the deadline must be `value`; None says that there is no plan.

    A check that `reaches` a point asks for a plan of that cost. Any other asks that none is
    cheaper.
    """

    deadline: Number | None
    value: Number | None
    reaches: bool = False

    def __str__(self) -> str:
        within = (
            "at any time" if self.deadline is None else f"within {format_number(self.deadline)}"
        )
        cost = format_number(self.value or 0)
        if self.reaches:
            return f"a plan {within} costs {cost}"
        return (
            f"no plan ends {within}"
            if self.value is None
            else f"no plan {within} costs less than {cost}"
        )

    def model(self, instance: Instance) -> FlowModel:
        return FlowModel(
            instance, None if self.deadline is None else self.deadline // instance.time_unit
        )


class Outcome(NamedTuple):
    plan: Plan | None = None  # the cheapest that the check found
    undecided: str = ""  # why, if it is


def bound_checks(instance: Instance, points: Sequence[Point]) -> list[Check]:
    unit = instance.time_unit
    just_before = [(math.ceil(Fraction(point.makespan) / unit) - 1) * unit for point in points]
    costs = [None, *(point.cost for point in points)]
    return [*map(Check, [*just_before, None], costs)]


def run_check(instance: Instance, check: Check, clock: Clock, presolve: bool = True) -> Outcome:
    """Solve the check's integer program, and replay the plan that its solution describes."""
    try:
        model, below = check.model(instance), LARGEST_OBJECTIVE
        if check.value is not None:
            units = Fraction(check.value) / instance.cost_unit
            below = model.first_objective_above(units, or_equal=not check.reaches)
        else:
            model.program.forget_costs()  # any plan will do
        highest_cost = 0 if instance.objective == "risk" else model.costs.max()
        if max(below, highest_cost) > LARGEST_OBJECTIVE:
            raise TooLargeError("its costs are too large for a safe proof in floating point")
        if (solution := model.program.solve(clock, below, presolve)) is None:
            return Outcome()
        if check.deadline is None:
            return _cheapest_shuttle(instance, check)
        flights = assign_flights(model.flights(solution), instance.planes, instance.passengers)
        plan = replay(instance, flights)
        if plan.point.makespan > check.deadline:
            raise InvalidPlanError("it ends too late")
        return Outcome(plan)
    except (TooLargeError, ImpreciseError, OverflowError) as error:
        return Outcome(undecided=str(error))
    except InvalidPlanError:
        return Outcome(
            undecided="the model's solution is no plan, as can be where flights take no time"
        )


def _cheapest_shuttle(instance: Instance, check: Check) -> Outcome:
    """The model with no times shows that a cheaper plan may exist. This one is the likeliest."""
    most = passable_risks(instance)[0] if instance.objective == "risk" else max(instance.costs)
    allowed = [
        {c: time for c, time in near.items() if instance.costs[c] <= most}
        for near in instance.durations
    ]
    route = extreme_path(allowed, instance.costs, by_cost=True)
    assert route
    plan = replay(instance, shuttle_flights(route.cities, instance.passengers, instance.planes))
    if check.value is not None and plan.point.cost >= check.value:
        return Outcome(undecided="the bound on all plans is too weak")
    return Outcome(plan)
