"""The classical model: STRIPS with action costs, in which times are objects.

The model is a time-expanded network. A static fact gives the landing time of a flight that leaves
at a given time, and exists only if the flight is within the deadline. A passenger in a central city
waits from one time to the next at no cost. A passenger at the start or the goal has no time
attached.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from harness.pddl.clocked import ClockedBuilder
from harness.pddl.request import Abilities, Encoding
from harness.pddl.timetable import Leg, refuse_large
from harness.problem.instance import START, Instance
from harness.problem.task import Request


def build(instance: Instance, encoding: Encoding, request: Request, abilities: Abilities) -> Any:
    """Build the problem, with clocks only if the request needs them."""
    builder = ClassicalBuilder if request.involves_time else ClockedBuilder
    return builder(instance, encoding, request, abilities).build()


class ClassicalBuilder(ClockedBuilder):
    """A builder that represents each time, and each amount spent, as a PDDL object."""

    def time_parameters(self) -> dict[str, str]:
        return {"takeoff": "moment", "landing": "moment"}

    def add_clocks(self) -> None:
        """Add a PDDL object for each landing time, and facts for the flights between those times.

        Also add the action for waiting and, if needed, the actions for minimising the makespan and
        for keeping to a budget.
        """
        legs = self.timetable.legs()
        times = sorted({0, *(leg.landing for leg in legs)})
        self.times = dict(
            zip(times, self.objects("moment", [f"time{t}" for t in times]), strict=True)
        )
        for plane in self.planes:
            self.state(self.fact("plane-at", plane, self.cities[START], self.times[0]))
        for origin, destination, takeoff, landing in legs:
            leg = (
                self.cities[origin],
                self.cities[destination],
                self.times[takeoff],
                self.times[landing],
            )
            self.state(self.fact("can-fly-empty", *leg))
            if self.timetable.may_carry(origin, destination):
                self.state(self.fact(self.route_name(origin, destination), *leg))
        self._add_waiting(legs)
        if self.minimises_time:
            self._add_time_ladder()
        if self.request.budget is not None:
            self._add_payments(self.request.budget // self.instance.cost_unit)

    def _add_waiting(self, legs: list[Leg]) -> None:
        """Add the action by which a passenger waits in a central city for the next landing time."""
        visits = defaultdict(set)
        for leg in legs:
            if leg.destination not in (START, self.instance.goal):
                visits[leg.destination].add(leg.landing)
        for city, times in visits.items():
            for now, later in pairwise(sorted(times)):
                self.state(
                    self.fact("next-visit", self.cities[city], self.times[now], self.times[later])
                )
        action = self.action(
            "wait", {"person": "person", "city": "city", "now": "moment", "later": "moment"}
        )
        person, city, now, later = action.parameters
        action.add_precondition(self.fact("next-visit", city, now, later))
        self.move(action, *(self.fact("person-at", person, city, time) for time in (now, later)))
        self.add(action)

    def _add_time_ladder(self) -> None:
        """Add the action that allows the next later landing time, at the cost of the added time."""
        self.state(self.fact("allowed", self.times[0]))
        height = max(self.times) * self.time_unit
        for now, later in pairwise(self.times):
            self.state(self.fact("next-time", self.times[now], self.times[later]))
            cost = self.rung_cost((later - now) * self.time_unit, height)
            self.state(self.number("added-time", self.times[later]), cost)
        action = self.action("extend", {"now": "moment", "later": "moment"})
        now, later = action.parameters
        action.add_precondition(self.fact("allowed", now))
        action.add_precondition(self.fact("next-time", now, later))
        action.add_effect(self.fact("allowed", later), True)
        self.add_time_step(action, self.number("added-time", later))

    def _add_payments(self, budget: int) -> None:
        """Add the action that pays for a landing, and the amounts that fit in the budget.

        Paying is a separate step, so that a flight needs no ground action for each amount.
        """
        prices = [cost // self.instance.cost_unit for cost in self.instance.costs]
        sums, seen, payments = [0], {0}, []
        for spent in sums:
            for city, price in enumerate(prices):
                if spent + price <= budget:
                    payments.append((city, spent, spent + price))
                    refuse_large(len(payments), 0)
                    sums += {spent + price} - seen
                    seen.add(spent + price)
        amounts = dict(zip(sums, self.objects("amount", [f"amount{s}" for s in sums]), strict=True))
        for city, before, after in payments:
            self.state(self.fact("price-leads", self.cities[city], amounts[before], amounts[after]))
        self.state(self.fact("spent", amounts[0]))
        self.state(self.fact("paid-up"))
        self.problem.add_goal(self.fact("paid-up"))
        action = self.action("pay", {"city": "city", "before": "amount", "sum": "amount"})
        city, before, after = action.parameters
        action.add_precondition(self.fact("price-leads", city, before, after))
        self.move(action, self.fact("spent", before), self.fact("spent", after))
        self.move(action, self.fact("owed-to", city), self.fact("paid-up"))
        self.add(action)

    def fly_plane(self, action: Any, variables: dict[str, Any], route: str) -> None:
        """Make the action move the plane from its takeoff city and time to those of its landing."""
        plane, origin, destination = variables["plane"], variables["from"], variables["to"]
        action.add_precondition(
            self.fact(route, origin, destination, variables["takeoff"], variables["landing"])
        )
        before = self.fact("plane-at", plane, origin, variables["takeoff"])
        self.move(action, before, self.fact("plane-at", plane, destination, variables["landing"]))
        if self.minimises_time:
            action.add_precondition(self.fact("allowed", variables["landing"]))
        if self.request.budget is not None:
            self.move(action, self.fact("paid-up"), self.fact("owed-to", destination))

    def pick_up(self, action: Any, variables: dict[str, Any], to_goal: bool) -> None:
        waiting = self.fact(
            "person-at", variables["person"], variables["from"], variables["takeoff"]
        )
        action.add_precondition(waiting)
        action.add_effect(waiting, False)

    def set_down(self, action: Any, variables: dict[str, Any]) -> None:
        action.add_effect(
            self.fact("person-at", variables["person"], variables["to"], variables["landing"]), True
        )
