"""Estimates of how large a model's numbers become, to compare with a planner's range.

A planner whose numbers overflow or are rounded solves a different problem from the one we wrote.
"""

from typing import NamedTuple

from harness.pddl.request import Encoding, highest_plan_cost, most_flights
from harness.pddl.timetable import Timetable
from harness.problem.instance import Instance
from harness.problem.task import Request
from harness.support.numbers import Number


class Magnitude(NamedTuple):
    """The range of one kind of number, as it is written in the PDDL."""

    kind: str  # "costs" or "times"
    largest: Number  # the largest value that is written, or that a sensible plan adds up to
    unit: Number  # all values are multiples of this unit


def magnitudes(
    instance: Instance, encoding: Encoding, request: Request, largest_number: int
) -> list[Magnitude]:
    """Return the ranges of the costs and times that a planner must count for this request.

    The rescaling that a model does to stay below `largest_number` is taken into account.
    Numbers that a model can always keep small, such as the rungs of a ladder, are left out.
    """
    found = []
    if _counts_costs(instance, encoding, request):
        scale = encoding.cost_scale(instance, largest_number)
        is_risk = instance.objective == "risk"
        highest = max(instance.costs) if is_risk else highest_plan_cost(instance)
        found.append(Magnitude("costs", highest * scale, instance.cost_unit * scale))
    longest_flight = max(time for _, _, time in instance.flights)
    if encoding.model.is_timed:
        scale = encoding.time_scale(instance, request)
        horizon = Timetable(instance, Request()).horizon * instance.time_unit
        latest = max(horizon, request.deadline or 0) + longest_flight
        found.append(Magnitude("times", latest * scale, instance.time_unit * scale))
    elif request.involves_time and not encoding.model.is_propositional:
        timetable = Timetable(instance, request)
        look_ahead = longest_flight // instance.time_unit + max(timetable.to_goal.values())
        found.append(Magnitude("times", timetable.horizon + look_ahead, 1))
    return found


def _counts_costs(instance: Instance, encoding: Encoding, request: Request) -> bool:
    """Return whether the planner must compute with landing costs for this request."""
    if not encoding.model.has_costs:
        return False
    if not encoding.model.has_clocks:
        tracks_risk = instance.objective == "risk" and request.risk_limit is None
        is_priced = request.time_weight and not encoding.model.has_makespan
        minimises_cost = bool(request.cost_weight) and not is_priced
        return tracks_risk or minimises_cost or request.budget is not None
    if not request.cost_weight:
        return request.budget is not None
    return instance.objective != "risk"


def rounding_can_add_up(magnitude: Magnitude, instance: Instance, largest_whole: int) -> bool:
    """Return whether floating-point errors, summed over a plan, could reach one unit.

    `largest_whole` is the number up to which the floats hold every whole number exactly.
    """
    if magnitude.unit.denominator == 1 and magnitude.largest <= largest_whole:
        return False
    return magnitude.largest * most_flights(instance) > largest_whole * magnitude.unit
