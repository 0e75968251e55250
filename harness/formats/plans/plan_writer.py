"""Plans as text, in the syntax that PDDL validators expect."""

from fractions import Fraction

from harness.formats.plans.plan_validation import TIME_SCALE_NOTE
from harness.problem.instance import Instance
from harness.problem.plan import Flight, Plan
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
        if person is not None:
            person_free[person] = plane_free[plane]
        action = _action(instance, flight, empty_flight)
        timing = f"{format_number(start)}: {action} [{format_number(duration)}]"
        rows.append((start, timing if timed else action))
    note = "" if scale == 1 else f"{TIME_SCALE_NOTE}{scale}\n"
    rows.sort(key=lambda row: row[0])
    lines = [heading(plan), *(text for _, text in rows)]
    return note + "\n".join(lines) + "\n"


def format_plane_by_plane(plan: Plan) -> str:
    """Return the text of a plan without times, in an order that compresses well.

    The planes take turns, in rounds. Each flies until it needs a passenger who has not arrived.
    Every plane and every passenger keeps the order of its flights, so the point stays the same.
    """
    plane_round = [0] * plan.instance.planes
    passenger_turn = [(0, 0)] * plan.instance.passengers
    turns = []
    for plane, _, _, passenger in plan.flights:
        if passenger is not None:
            last_round, last_plane = passenger_turn[passenger]
            earliest = last_round if last_plane <= plane else last_round + 1
            plane_round[plane] = max(plane_round[plane], earliest)
            passenger_turn[passenger] = plane_round[plane], plane
        turns.append((plane_round[plane], plane))
    order = sorted(range(len(turns)), key=turns.__getitem__)
    actions = [_action(plan.instance, plan.flights[position]) for position in order]
    return "\n".join([heading(plan), *actions]) + "\n"


def _action(instance: Instance, flight: Flight, empty_flight: str = "fly-empty") -> str:
    names = instance.pddl_names
    route = f"plane{flight.plane + 1} {names[flight.origin]} {names[flight.destination]}"
    if flight.passenger is None:
        return f"({empty_flight} {route})"
    return f"(fly {route} person{flight.passenger + 1})"


def heading(plan: Plan) -> str:
    """Return the comment line that states the plan's makespan and its cost or risk."""
    makespan, cost = map(format_number, plan.point)
    return f"; makespan {makespan} (without separations), {plan.instance.objective} {cost}"
