"""The numeric model: clocks are numeric fluents, in whole units of time."""

from fractions import Fraction
from typing import Any

from harness.pddl.clocked import ClockedBuilder


class NumericBuilder(ClockedBuilder):
    def add_clocks(self) -> None:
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
        self.state(self.number("horizon"), self.timetable.horizon)
        height = self.timetable.horizon * self.time_unit
        self.state(self.number("time-unit"), self.rung_cost(self.time_unit, height))
        action = self.action("extend", {})
        action.add_precondition(self.say.LT(self.number("deadline"), self.number("horizon")))
        action.add_increase_effect(self.number("deadline"), 1)
        self.add(action, self.number("time-unit"))

    def _landing(self, own: dict[str, Any]) -> Any:
        return self.number("clock", own["plane"]) + self._duration(own)

    def _duration(self, own: dict[str, Any]) -> Any:
        return self.number("flight-time", own["from"], own["to"])

    def fly_plane(self, action: Any, own: dict[str, Any], route: str) -> None:
        super().fly_plane(action, own, route)
        earliest_end = self._landing(own) + self.number("time-to-goal", own["to"])
        action.add_precondition(self.say.LE(earliest_end, self.number("deadline")))
        action.add_increase_effect(self.number("clock", own["plane"]), self._duration(own))
        if self.request.budget is not None:
            cost, left = self.number("landing-cost", own["to"]), self.number("budget-left")
            action.add_precondition(self.say.LE(cost, left))
            action.add_decrease_effect(left, cost)

    def pick_up(self, action: Any, own: dict[str, Any], to_goal: bool) -> None:
        super().pick_up(action, own, to_goal)
        ready = self.number("ready", own["person"])
        action.add_precondition(self.say.LE(ready, self.number("clock", own["plane"])))
        if to_goal:
            action.add_effect(ready, 0)  # or states would differ by what no longer matters

    def set_down(self, action: Any, own: dict[str, Any]) -> None:
        super().set_down(action, own)
        action.add_effect(self.number("ready", own["person"]), self._landing(own))
