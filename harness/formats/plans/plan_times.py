"""The numbers around a plan's steps: whether they are times, and if so whether they hold."""

from bisect import bisect_right, insort
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from harness.formats.plans.plan_steps import Step
from harness.problem.instance import Instance
from harness.support.numbers import Number, distance, exact, format_number

# Planners round their times to three or four decimals, and some hold them in 32-bit floats.
TOLERANCE = Fraction(1, 1000)
RELATIVE_TOLERANCE = Fraction(1, 10**6)
# The widest separation in use is Aries's. A longer gap is a wait that the planner chose.
WIDEST_SEPARATION = Fraction(1, 10)


class WrittenTimes(NamedTuple):
    makespan: Number
    without_separations: Number
    widest_separation: Number


def _duration(instance: Instance, step: Step) -> Number | None:
    return instance.durations[step.flight.origin].get(step.flight.destination)


def are_times(instance: Instance, steps: list[Step]) -> bool:
    """Sequential planners number their steps too, and put a cost or a 1 in brackets."""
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
    if len(brackets) == 1 and not durations and max(brackets) <= TOLERANCE:
        return False  # a temporal planner's way to write actions that take no time
    if not all(isinstance(step.start, int) for step in steps):
        return True
    costs = all(step.bracket == instance.costs[step.flight.destination] for step in bracketed)
    if brackets == {1}:
        return False
    return not (_count_up(steps) and (costs or 2 * durations < len(bracketed)))


def _count_up(steps: list[Step]) -> bool:
    """Steps that are done together may share a number, but then it has no decimals."""
    numbers = sorted({step.start or 0 for step in steps})
    is_plain = not any("." in (step.written.start or "") for step in steps)
    is_unbroken = numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1
    return is_unbroken and (is_plain or len(numbers) == len(steps))


def _decimals(texts: Iterable[str | None]) -> int:
    return max(len((text or "").partition(".")[2]) for text in texts)


def _tolerance(instance: Instance, steps: list[Step], scale: int) -> Number:
    """Two decimals lose more than three, but only of durations that have more."""
    places = _decimals(text for step in steps for text in step.written[2:4])
    is_coarse = places == 2 and (instance.time_unit * scale * 100).denominator != 1
    shortest = min((time for _, _, time in instance.flights if time), default=1)
    return min(Fraction(1, 100 * scale) if is_coarse else TOLERANCE, Fraction(shortest, 4))


def check_times(instance: Instance, steps: list[Step], scale: int) -> WrittenTimes | None:
    """Hold the times as written against the instance. The steps are in order of time."""
    tolerance = _tolerance(instance, steps, scale)
    landings: dict[str, Number] = {}
    for step in steps:
        start, duration = step.start or 0, _duration(instance, step) if step.is_flight else 0
        if duration is None:
            return None  # the replay names the flight that does not exist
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
    plane, _, _, passenger = step.flight
    return [f"plane{plane + 1}", *([] if passenger is None else [f"person{passenger + 1}"])]


def _close_gaps(instance: Instance, steps: list[Step], widest: Number) -> tuple[Number, Number]:
    """The makespan with the separations closed and every wait kept, and the widest closed.

    Each event has a time as written and a time without separations. A step that starts just after
    an event is moved onto it: its own plane's or passenger's if that fits, else the latest. Any
    other step keeps its distance from the latest event.
    """
    events: list[tuple[Number, Number]] = [(0, 0)]
    own: dict[str, tuple[Number, Number]] = {}
    closed: Number = 0
    for step in steps:
        start, duration = step.start or 0, _duration(instance, step) or 0
        before = [own.get(traveller, (0, 0)) for traveller in _travellers(step)]
        earliest, gap = max(moved for _, moved in before), start - max(before)[0]
        begins = earliest
        if gap > widest:
            written, moved = events[bisect_right(events, start, key=lambda pair: pair[0]) - 1]
            gap = start - written
            if gap > widest:
                gap %= instance.time_unit  # a wait may end in a separation too
            gap *= gap <= widest
            begins = max(earliest, moved + start - written - gap)
        closed = max(closed, gap)
        insort(events, (start, begins))
        insort(events, landing := (start + duration, begins + duration))
        own |= dict.fromkeys(_travellers(step), landing)
    return exact(max(moved for _, moved in own.values())), closed
