"""The conditions that a front must meet, as questions to the flow model.

Points P1 ... Pk, fastest first, are the front exactly when all of these conditions hold:

- Each point is reached by a plan.
- No plan ends before P1.
- For each i < k, no plan that ends before P(i+1) is cheaper than Pi.
- No plan at all is cheaper than Pk.

Each check limits the makespan and minimises the cost, as in the epsilon-constraint method.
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
    """The claim that the least cost of a plan within `deadline` is `value`.

    A `value` of None claims that there is no such plan, and a `deadline` of None sets no limit. If
    `reaches` is true, the check asks for a plan that costs at most `value`. Otherwise, it asks that
    no plan is cheaper than `value`.
    """

    deadline: Number | None
    value: Number | None
    reaches: bool = False

    def __str__(self) -> str:
        within = "at any time"
        if self.deadline is not None:
            within = f"within {format_number(self.deadline)}"
        cost = format_number(self.value or 0)
        if self.reaches:
            return f"a plan {within} costs {cost}"
        if self.value is None:
            return f"no plan ends {within}"
        return f"no plan {within} costs less than {cost}"

    def model(self, instance: Instance) -> FlowModel:
        """Build the flow model for this check's deadline."""
        if self.deadline is None:
            return FlowModel(instance, deadline=None)
        return FlowModel(instance, self.deadline // instance.time_unit)


class Outcome(NamedTuple):
    """The plan that a check found, or the reason why the check is undecided.

    The empty `Outcome()` means that no plan meets the check's deadline and bound on the cost.
    """

    plan: Plan | None = None  # the cheapest plan that the check found
    undecided: str = ""  # the reason, if the check is undecided


def bound_checks(instance: Instance, points: Sequence[Point]) -> list[Check]:
    """Return the checks which show that no plan improves on the points.

    The points must be non-dominated and sorted by makespan, fastest first.
    """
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
    """Try to beat the check's value with a plan that shuttles along the cheapest route.

    The model without times only shows that a cheaper plan may exist. This plan is the most likely
    candidate. If it is not cheaper, the check is undecided.
    """
    limit = passable_risks(instance)[0] if instance.objective == "risk" else max(instance.costs)
    allowed = [
        {c: time for c, time in neighbours.items() if instance.costs[c] <= limit}
        for neighbours in instance.durations
    ]
    route = extreme_path(allowed, instance.costs, by_cost=True)
    assert route
    plan = replay(instance, shuttle_flights(route.cities, instance.passengers, instance.planes))
    if check.value is not None and plan.point.cost >= check.value:
        return Outcome(undecided="the bound on all plans is too weak")
    return Outcome(plan)
