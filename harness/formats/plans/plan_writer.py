"""Plans as text, in the syntax that PDDL validators expect."""

from fractions import Fraction

from harness.formats.plans.plan_validation import TIME_SCALE_NOTE
from harness.problem.plan import Plan
from harness.support.numbers import Number, format_number

# VAL's default tolerance takes events closer than 0.01 as simultaneous.
SEPARATION = Fraction(2, 100)


def format_plan(
    plan: Plan, timed: bool = True, empty_flight: str = "fly-empty", scale: int = 1
) -> str:
    """Return the text of a plan in PDDL syntax.

    In a timed plan, dependent steps are separated by a small gap, because validators require it.
    """
    instance = plan.instance
    names = instance.pddl_names
    plane_free: dict[int, Number] = {}
    person_free: dict[int | None, Number] = {}
    rows: list[tuple[Number, str]] = []
    for position in sorted(range(len(plan.flights)), key=plan.departures.__getitem__):
        flight = plan.flights[position]
        plane, origin, destination, person = flight
        duration = instance.durations[origin][destination] * scale
        start = max(plane_free.get(plane, 0), person_free.get(person, 0))
        if instance.objective == "risk" and rows:
            # Take-offs read and write the risk, so PDDL lets no two of them coincide.
            start = max(start, rows[-1][0] + SEPARATION)
        plane_free[plane] = start + duration + SEPARATION
        route = f"plane{plane + 1} {names[origin]} {names[destination]}"
        action = f"({empty_flight} {route})"
        if person is not None:
            person_free[person] = plane_free[plane]
            action = f"(fly {route} person{person + 1})"
        timing = f"{format_number(start)}: {action} [{format_number(duration)}]"
        rows.append((start, timing if timed else action))
    note = "" if scale == 1 else f"{TIME_SCALE_NOTE}{scale}\n"
    rows.sort(key=lambda row: row[0])
    lines = [heading(plan), *(text for _, text in rows)]
    return note + "\n".join(lines) + "\n"


def heading(plan: Plan) -> str:
    """Return the comment line that states the plan's makespan and its cost or risk."""
    makespan, cost = map(format_number, plan.point)
    return f"; makespan {makespan} (without separations), {plan.instance.objective} {cost}"
