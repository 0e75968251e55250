"""The flights that an optimal plan may need, in whole units of time.

There is always an optimal plan in which no plane waits, every plane that flies ends at the goal,
and no passenger is flown to the start or away from the goal (docs/exact-fronts.md). So the models
that count time in whole units can exclude all other plans, and still have the true optimum.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from harness.pddl.request import UnsupportedError
from harness.problem.instance import START, Instance
from harness.problem.paths import efficient_paths, extreme_path, passable_risks
from harness.problem.task import Request
from harness.support.numbers import Number

MOST_LEGS, MOST_GROUND_ACTIONS = 50_000, 1_000_000


class Leg(NamedTuple):
    """A flight with a fixed takeoff time and landing time."""

    origin: int
    destination: int
    takeoff: int
    landing: int


def _within_risk(instance: Instance, most: Number | None) -> Instance:
    """Return the instance without the flights of cities whose landing cost exceeds `most`."""
    allowed = {city for city, cost in enumerate(instance.costs) if most is None or cost <= most}
    return replace(instance, flights=tuple(f for f in instance.flights if allowed >= {*f[:2]}))


class Timetable:
    """The flights that a request allows, with times in whole units."""

    def __init__(self, instance: Instance, request: Request) -> None:
        self.instance, self.request = instance, request
        self.durations = [
            {city: time // instance.time_unit for city, time in near.items()}
            for near in _within_risk(instance, request.risk_limit).durations
        ]
        ways = efficient_paths(self.durations, [0] * len(instance.cities), instance.goal)
        self.to_goal = {city: paths[0].time for city, paths in enumerate(ways) if paths}

    @cached_property
    def horizon(self) -> int:
        """Return the latest time that the model needs, in whole units.

        This is the deadline, or the makespan of a least-cost plan if that is earlier.
        """
        instance, request = self.instance, self.request
        is_risk = instance.objective == "risk"
        safest = _within_risk(instance, passable_risks(instance)[0] if is_risk else None)
        route = extreme_path(safest.durations, instance.costs, by_cost=not is_risk)
        assert route
        shuttle = (2 * -(-instance.passengers // instance.useful_planes) - 1) * route.time
        deadline = shuttle if request.deadline is None else min(shuttle, request.deadline)
        return deadline // instance.time_unit

    def flights(self) -> list[tuple[int, int, int]]:
        """Return (origin, destination, duration) for each flight that can lead to the goal."""
        return [
            (origin, destination, duration)
            for origin, near in enumerate(self.durations)
            for destination, duration in near.items()
            if destination in self.to_goal
        ]

    def may_carry(self, origin: int, destination: int) -> bool:
        """Return whether a flight between these cities may carry a passenger."""
        return origin != self.instance.goal and destination != START

    def legs(self) -> list[Leg]:
        """Return every leg that a plane can take and still reach the goal within the horizon.

        Raises `UnsupportedError` if the legs would make the classical model too large.
        """
        legs: list[Leg] = []
        places, seen, actions = [(START, 0)], {(START, 0)}, 0
        for origin, takeoff in places:
            for destination, duration in self.durations[origin].items():
                landing = takeoff + duration
                if landing + self.to_goal.get(destination, self.horizon + 1) > self.horizon:
                    continue
                legs.append(Leg(origin, destination, takeoff, landing))
                people = self.instance.passengers if self.may_carry(origin, destination) else 0
                refuse_large(len(legs), actions := actions + self.instance.planes * (1 + people))
                if (destination, landing) not in seen:
                    seen.add((destination, landing))
                    places.append((destination, landing))
        return legs


def refuse_large(facts: int, actions: int) -> None:
    """Raise `UnsupportedError` if the classical model has too many facts or ground actions."""
    if facts > MOST_LEGS or actions > MOST_GROUND_ACTIONS:
        size = (
            f"{MOST_LEGS:,} timed flights or payments"
            if facts > MOST_LEGS
            else f"{MOST_GROUND_ACTIONS:,} ground actions"
        )
        raise UnsupportedError(
            f"the classical model is too large: it needs more than {size}; "
            "use the numeric model, or coarser numbers"
        )
