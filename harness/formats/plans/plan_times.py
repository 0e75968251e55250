"""The numbers beside a plan's steps: whether they are times, and whether those are valid."""

from bisect import bisect_right, insort
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from harness.formats.plans.plan_steps import Step
from harness.problem.instance import Instance
from harness.support.numbers import Number, distance, exact, format_number

# Planners round their times to three or four decimals, and some store them in 32-bit floats.
TOLERANCE = Fraction(1, 1000)
RELATIVE_TOLERANCE = Fraction(1, 10**6)
# The widest separation in use is Aries's. A longer gap is a wait that the planner chose.
WIDEST_SEPARATION = Fraction(1, 10)


class WrittenTimes(NamedTuple):
    """The makespan of a timed plan, with and without its separations.

    A separation is the small gap that a temporal planner leaves between two dependent steps.
    """

    makespan: Number
    without_separations: Number
    widest_separation: Number


def _duration(instance: Instance, step: Step) -> Number | None:
    """Return the duration of the step's flight, or None if the instance has no such flight."""
    return instance.durations[step.flight.origin].get(step.flight.destination)


def are_times(instance: Instance, steps: list[Step]) -> bool:
    """Return whether the numbers beside the steps are start times and durations.

    They may not be: sequential planners number their steps, and put a cost or a 1 in brackets.
    """
    if any(step.start is None or step.written.is_numbered for step in steps[:1]):
        return False
    flights = [step for step in steps if step.is_flight]
    bracketed = [step for step in flights if step.bracket is not None]
    tolerance = _tolerance(instance, steps, 1)
    durations = sum(
        distance(step.bracket or 0, _duration(instance, step) or 0) <= tolerance
        for step in bracketed
    )
    if bracketed and durations == len(bracketed):
        return True
    brackets = {step.bracket or 0 for step in bracketed}
    if brackets == {1}:
        return False  # every step takes one unit, so the times are only an order
    if len(brackets) == 1 and not durations and max(brackets) <= TOLERANCE:
        return False  # temporal planners write actions that take no time like this
    if not all(isinstance(step.start, int) for step in steps):
        return True
    costs = all(step.bracket == instance.costs[step.flight.destination] for step in bracketed)
    return not (_are_step_numbers(steps) and (costs or 2 * durations < len(bracketed)))


def _are_step_numbers(steps: list[Step]) -> bool:
    """Return whether the numbers before the steps count up from 0 or 1 without a gap.

    Parallel steps may share a number, but only if the numbers are written without decimals.
    """
    numbers = sorted({step.start or 0 for step in steps})
    is_plain = not any("." in (step.written.start or "") for step in steps)
    is_unbroken = numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1
    return is_unbroken and (is_plain or len(numbers) == len(steps))


def _most_decimals(texts: Iterable[str | None]) -> int:
    """Return the largest number of decimal places among the written numbers."""
    return max(len((text or "").partition(".")[2]) for text in texts)


def _tolerance(instance: Instance, steps: list[Step], scale: int) -> Number:
    """Return the rounding error that is allowed in the written times.

    Times with two decimals get a larger tolerance, but only if the durations need more decimals.
    The tolerance is never more than a quarter of the shortest flight.
    """
    places = _most_decimals(text for step in steps for text in step.written[2:4])
    is_coarse = places == 2 and (instance.time_unit * scale * 100).denominator != 1
    shortest = min((time for _, _, time in instance.flights if time), default=1)
    return min(Fraction(1, 100 * scale) if is_coarse else TOLERANCE, Fraction(shortest, 4))


def check_times(instance: Instance, steps: list[Step], scale: int) -> WrittenTimes | None:
    """Validate the written start times and durations, and return the plan's makespans.

    The steps must be sorted by start time. Return None if a step uses a flight that does not exist.
    """
    tolerance = _tolerance(instance, steps, scale)
    landings: dict[str, Number] = {}
    for step in steps:
        start = step.start or 0
        duration = _duration(instance, step) if step.is_flight else 0
        if duration is None:
            return None  # the replay reports the flight that does not exist
        written = duration if step.bracket is None or not step.is_flight else step.bracket
        if distance(written, duration) > tolerance + RELATIVE_TOLERANCE * duration:
            cause = f"the flight takes {format_number(duration)}, not {format_number(written)}"
            raise step.error(cause)
        for traveller in _travellers(step):
            landing = landings.get(traveller, 0)
            if landing - start > tolerance + RELATIVE_TOLERANCE * landing:
                times = f"at {format_number(start)}, but is in the air until "
                raise step.error(f"{traveller} leaves {times}{format_number(landing)}")
            landings[traveller] = start + duration
    widest = Fraction(WIDEST_SEPARATION, scale) + TOLERANCE
    return WrittenTimes(exact(max(landings.values())), *_close_gaps(instance, steps, widest))


def _travellers(step: Step) -> list[str]:
    """Return the names of the step's plane and of its passenger, if it has one."""
    plane, _, _, passenger = step.flight
    if passenger is None:
        return [f"plane{plane + 1}"]
    return [f"plane{plane + 1}", f"person{passenger + 1}"]


def _close_gaps(instance: Instance, steps: list[Step], widest: Number) -> tuple[Number, Number]:
    """Return the makespan without separations, and the widest separation that was removed.

    Waits are kept. Each event has a time as written and a time without separations. A step that
    starts just after an event is moved back to that event. The last landing of the step's plane or
    passenger is tried first, and then the latest event. Any other step keeps its distance from the
    latest event.
    """
    events: list[tuple[Number, Number]] = [(0, 0)]
    last_landings: dict[str, tuple[Number, Number]] = {}
    closed: Number = 0
    for step in steps:
        start, duration = step.start or 0, _duration(instance, step) or 0
        before = [last_landings.get(traveller, (0, 0)) for traveller in _travellers(step)]
        earliest = max(moved for _, moved in before)
        gap = start - max(before)[0]
        begins = earliest
        if gap > widest:
            written, moved = events[bisect_right(events, start, key=lambda pair: pair[0]) - 1]
            gap = start - written
            if gap > widest:
                gap %= instance.time_unit  # a wait may end in a separation too
            if gap > widest:
                gap = 0
            begins = max(earliest, moved + start - written - gap)
        closed = max(closed, gap)
        insort(events, (start, begins))
        landing = start + duration, begins + duration
        insort(events, landing)
        last_landings |= dict.fromkeys(_travellers(step), landing)
    return exact(max(moved for _, moved in last_landings.values())), closed
