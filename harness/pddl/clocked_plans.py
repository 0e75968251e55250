"""Plans in the actions of the classical and numeric models, for requests with no bound."""

from itertools import pairwise

from harness.formats.plans.plan_writer import heading
from harness.problem.instance import START, Instance
from harness.problem.plan import Plan

# The action for a loaded flight, by whether it leaves the start and whether it reaches the goal.
LOADED_FLIGHTS = {
    (False, False): "fly",
    (True, False): "fly-from-start",
    (False, True): "fly-to-goal",
    (True, True): "fly-direct",
}


def cities_by_risk(instance: Instance) -> list[int]:
    """Return the cities by increasing landing cost, beginning with the start.

    These are the rungs of the risk ladder that `clocked` describes.
    """
    return sorted(range(len(instance.cities)), key=instance.costs.__getitem__)


def format_unbounded_plan(plan: Plan) -> str:
    """Format a plan with the actions of the classical and numeric models without clocks."""
    instance, names = plan.instance, plan.instance.pddl_names
    lines = [heading(plan)]
    if instance.objective == "risk":
        rungs = [
            city for city in cities_by_risk(instance) if instance.costs[city] <= plan.point.cost
        ]
        lines += (f"(accept-risk {names[one]} {names[other]})" for one, other in pairwise(rungs))
    line = [*(f"person{k + 1}" for k in range(instance.passengers)), "nobody"]
    places: dict[int, int] = {}  # each passenger's position in the queue at the start
    for plane, origin, destination, person in plan.flights:
        words = ["fly-empty", f"plane{plane + 1}", names[origin], names[destination]]
        if person is not None:
            place = places.setdefault(person, len(places))
            words[0] = LOADED_FLIGHTS[origin == START, destination == instance.goal]
            words += line[place : place + (2 if origin == START else 1)]
        lines.append(f"({' '.join(words)})")
    return "\n".join(lines) + "\n"
