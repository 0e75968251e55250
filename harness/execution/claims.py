"""What a planner claims, in a form that a front can confirm or refute."""

from collections.abc import Sequence
from fractions import Fraction

from harness.adapters.call import Call
from harness.pddl.request import SLACK, most_flights
from harness.store.record import Claim, FoundPlan


def claim_of(call: Call, kind: str, plans: Sequence[FoundPlan]) -> Claim | None:
    """Return the claim of a call that ended with these valid plans, or None if there is none.

    `kind` is "optimal", "unsolvable" or "". A claim of optimality is about the best plan within
    the bound. It does not count if the PDDL's metric only stood in for the request.
    """
    encoding = call.planner.encoding
    if kind == "optimal":
        counts = bool(plans) and encoding.states_the_aim(call.request)
    else:
        counts = kind == "unsolvable" and not plans
    if not counts:
        return None
    separations = Fraction(0)
    if encoding.model.is_timed:
        # The plans may show wider separations than the planner's file declares.
        declared = Fraction(encoding.separation, call.time_scale)
        widest = max([declared, *(Fraction(plan.separation) for plan in plans)])
        separations = most_flights(call.instance) * widest
    overrun = max(Fraction(0), separations - SLACK * call.instance.time_unit)
    return Claim(kind, call.request.best(plan.point for plan in plans), separations, overrun)
