"""The flights that some best plan may need, for models that count time in whole units.

Some best plan has no plane that waits, none that ends away from the goal once it has flown, and no
passenger who is flown to the start or away from the goal (docs/exact-fronts.md). So the models
leave all of those out, and their optimum is still the true one.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from harness.pddl.request import Request, UnsupportedError
from harness.problem.instance import START, Instance
from harness.problem.paths import efficient_paths, extreme_path, passable_risks
from harness.support.numbers import Number

MOST_LEGS, MOST_GROUND_ACTIONS = 50_000, 1_000_000


class Leg(NamedTuple):
    origin: int
    destination: int
    takeoff: int
    landing: int


def _within_risk(instance: Instance, most: Number | None) -> Instance:
    allowed = {city for city, cost in enumerate(instance.costs) if most is None or cost <= most}
    return replace(instance, flights=tuple(f for f in instance.flights if allowed >= {*f[:2]}))


class Timetable:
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
        """The deadline, or the time of a plan of the least cost if that is earlier."""
        instance, request = self.instance, self.request
        is_risk = instance.objective == "risk"
        safest = _within_risk(instance, passable_risks(instance)[0] if is_risk else None)
        route = extreme_path(safest.durations, instance.costs, by_cost=not is_risk)
        assert route
        shuttle = (2 * -(-instance.passengers // instance.useful_planes) - 1) * route.time
        deadline = shuttle if request.deadline is None else min(shuttle, request.deadline)
        return deadline // instance.time_unit

    def flights(self) -> list[tuple[int, int, int]]:
        """(origin, destination, duration), wherever the goal can be reached afterwards."""
        return [
            (origin, destination, duration)
            for origin, near in enumerate(self.durations)
            for destination, duration in near.items()
            if destination in self.to_goal
        ]

    def may_carry(self, origin: int, destination: int) -> bool:
        return origin != self.instance.goal and destination != START

    def legs(self) -> list[Leg]:
        """Each flight at each time at which a plane can take it and reach the goal in time."""
        legs: list[Leg] = []
        places, seen, actions = [(START, 0)], {(START, 0)}, 0
        for origin, takeoff in places:
            for destination, duration in self.durations[origin].items():
                landing = takeoff + duration
                if landing + self.to_goal.get(destination, self.horizon + 1) > self.horizon:
                    continue
                legs.append(Leg(origin, destination, takeoff, landing))
                people = self.instance.passengers * self.may_carry(origin, destination)
                refuse_large(len(legs), actions := actions + self.instance.planes * (1 + people))
                if (destination, landing) not in seen:
                    seen.add((destination, landing))
                    places.append((destination, landing))
        return legs


def refuse_large(facts: int, actions: int) -> None:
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
