"""The numeric model, whose clocks are numeric fluents in whole time units."""

from fractions import Fraction
from typing import Any

from harness.pddl.clocked import ClockedBuilder
from harness.pddl.request import Abilities, Encoding
from harness.problem.instance import Instance
from harness.problem.task import Request


def build(instance: Instance, encoding: Encoding, request: Request, abilities: Abilities) -> Any:
    """Build the problem, with clocks only if the request needs them."""
    builder = NumericBuilder if request.involves_time else ClockedBuilder
    return builder(instance, encoding, request, abilities).build()


class NumericBuilder(ClockedBuilder):
    """A builder that represents the clocks, the deadline and the budget as numeric fluents."""

    def add_clocks(self) -> None:
        """Add the initial values of the clocks, the flight times, the deadline and the budget."""
        super().add_clocks()
        for plane in self.planes:
            self.state(self.number("clock", plane), 0)
        for person in self.people:
            self.state(self.number("ready", person), 0)
        for origin, destination, duration in self.timetable.flights():
            route = self.cities[origin], self.cities[destination]
            self.state(self.number("flight-time", *route), duration)
        for city, time in self.timetable.to_goal.items():
            self.state(self.number("time-to-goal", self.cities[city]), time)
        self.state(self.number("deadline"), 0 if self.minimises_time else self.timetable.horizon)
        if self.minimises_time:
            self._add_time_ladder()
        if self.request.budget is not None:
            slack = 0 if self.encoding.integers else Fraction(self.instance.cost_unit, 2)
            self.state(self.number("budget-left"), (self.request.budget + slack) * self.cost_scale)

    def _add_time_ladder(self) -> None:
        """Add the action that extends the deadline by one time unit, at the cost of that unit."""
        self.state(self.number("horizon"), self.timetable.horizon)
        height = self.timetable.horizon * self.time_unit
        self.state(self.number("time-unit"), self.rung_cost(self.time_unit, height))
        action = self.action("extend", {})
        action.add_precondition(self.say.LT(self.number("deadline"), self.number("horizon")))
        action.add_increase_effect(self.number("deadline"), 1)
        self.add_time_step(action, self.number("time-unit"))

    def _landing(self, variables: dict[str, Any]) -> Any:
        """Return the expression for the time at which the flight lands."""
        return self.number("clock", variables["plane"]) + self._duration(variables)

    def _duration(self, variables: dict[str, Any]) -> Any:
        return self.number("flight-time", variables["from"], variables["to"])

    def fly_plane(self, action: Any, variables: dict[str, Any], route: str) -> None:
        """Make the action move the plane and advance its clock, within the deadline and budget."""
        super().fly_plane(action, variables, route)
        earliest_end = self._landing(variables) + self.number("time-to-goal", variables["to"])
        action.add_precondition(self.say.LE(earliest_end, self.number("deadline")))
        action.add_increase_effect(
            self.number("clock", variables["plane"]), self._duration(variables)
        )
        if self.request.budget is not None:
            cost, left = self.number("landing-cost", variables["to"]), self.number("budget-left")
            action.add_precondition(self.say.LE(cost, left))
            action.add_decrease_effect(left, cost)

    def pick_up(self, action: Any, variables: dict[str, Any], to_goal: bool) -> None:
        """Make the action take a passenger who is ready by the time on the plane's clock."""
        super().pick_up(action, variables, to_goal)
        ready = self.number("ready", variables["person"])
        action.add_precondition(self.say.LE(ready, self.number("clock", variables["plane"])))
        if to_goal:
            action.add_effect(ready, 0)  # merges states that differ only in this unused time

    def set_down(self, action: Any, variables: dict[str, Any]) -> None:
        super().set_down(action, variables)
        action.add_effect(self.number("ready", variables["person"]), self._landing(variables))
