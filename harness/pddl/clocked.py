"""What the classical and the numeric model share: sequential plans that describe a schedule.

Each plane has a clock, and each passenger a time from which they can fly on. A flight moves both
forward, so the order of the steps matters only within a plane's and a passenger's own flights.

A largest value, such as the risk or the makespan, is no sum. It becomes one as a ladder: flights
need a rung, and each step up costs the height that it adds.

Passengers are alike, so they leave the start in the order of their numbers.
"""

from itertools import pairwise
from typing import Any

from unified_planning import model
from unified_planning.environment import get_environment

from harness.pddl.clocked_plans import LOADED_FLIGHTS, cities_by_risk
from harness.pddl.request import Abilities, Encoding, Request
from harness.pddl.timetable import Timetable
from harness.problem.instance import START, Instance
from harness.support.numbers import Number, exact


class ClockedBuilder:
    """As it stands it has no clocks, which is all that a request with no time in it needs."""

    def __init__(
        self, instance: Instance, encoding: Encoding, request: Request, abilities: Abilities
    ) -> None:
        self.abilities = abilities
        self.instance, self.encoding, self.request = instance, encoding, request
        self.timetable = Timetable(instance, request)
        self.minimises_time = bool(request.time_weight)
        self.minimises_risk = instance.objective == "risk" and not self.minimises_time
        self.cost_scale = encoding.cost_scale(instance, abilities.largest_number)
        self.time_unit = exact(instance.time_unit * encoding.scale_to_whole(instance.time_unit))
        self.problem = model.Problem("multizeno")
        self.problem.metric_text = None
        environment = get_environment()
        self.types, self.say = environment.type_manager, environment.expression_manager
        self.taken: set[str] = set()
        self.action_costs: dict[Any, Any] = {}

    def build(self) -> Any:
        instance = self.instance
        self.planes = self.objects("plane", [f"plane{k + 1}" for k in range(instance.planes)])
        self.people = self.objects("person", [f"person{k + 1}" for k in range(instance.passengers)])
        self.cities = self.objects("city", list(instance.pddl_names))
        self.taken = set(instance.pddl_names)
        self._add_queue()
        self.add_clocks()
        self._add_flight("fly-empty", None)
        for ends, name in LOADED_FLIGHTS.items():
            self._add_flight(name, ends)
        if self.minimises_risk:
            self._add_risk_ladder()
        elif not self.minimises_time or self.request.budget is not None:
            for city, cost in zip(self.cities, instance.costs, strict=True):
                self.state(self.number("landing-cost", city), cost * self.cost_scale)
        self.problem.add_quality_metric(model.MinimizeActionCosts(self.action_costs))
        return self.problem

    def objects(self, kind: str, names: list[str]) -> list[Any]:
        return [self.problem.add_object(self._free(name), self._type(kind)) for name in names]

    def _type(self, kind: str) -> Any:
        return self.types.UserType(self._free(kind))

    def _free(self, name: str) -> str:
        """A city keeps its name, so a word of the model that it has taken gives way."""
        while name in self.taken:
            name += "_"
        return name

    def fact(self, name: str, *arguments: Any) -> Any:
        return self._fluent(name, self.types.BoolType(), False, arguments)

    def number(self, name: str, *arguments: Any) -> Any:
        kind = self.types.IntType() if self.encoding.integers else self.types.RealType()
        return self._fluent(name, kind, 0, arguments)

    def _fluent(self, name: str, kind: Any, default: int, arguments: tuple[Any, ...]) -> Any:
        """It is declared on first use, with the types of its arguments."""
        if not self.problem.has_fluent(name := self._free(name)):
            signature = {f"{own.type.name}{at + 1}": own.type for at, own in enumerate(arguments)}
            self.problem.add_fluent(name, kind, default_initial_value=default, **signature)
        return self.problem.fluent(name)(*arguments)

    def state(self, fluent: Any, value: Number = True) -> None:
        self.problem.set_initial_value(fluent, value if value is True else exact(value))

    def action(self, name: str, parameters: dict[str, str]) -> Any:
        kinds = {key: self._type(kind) for key, kind in parameters.items()}
        return model.InstantaneousAction(self._free(name), **kinds)

    def add(self, action: Any, cost: Any = 0) -> None:
        self.problem.add_action(action)
        self.action_costs[action] = cost

    def move(self, action: Any, before: Any, after: Any) -> None:
        action.add_precondition(before)
        action.add_effect(before, False)
        action.add_effect(after, True)

    def route_name(self, origin: int, destination: int) -> str:
        """The static fact that allows a loaded flight between these cities."""
        return "can-" + LOADED_FLIGHTS[origin == START, destination == self.instance.goal]

    def _add_queue(self) -> None:
        (nobody,) = self.objects("person", ["nobody"])
        self.state(self.fact("first-in-line", self.people[0]))
        for person, following in pairwise([*self.people, nobody]):
            self.state(self.fact("ahead-of", person, following))
            self.problem.add_goal(self.fact("arrived", person))

    def _add_flight(self, name: str, ends: tuple[bool, bool] | None) -> None:
        parameters = {"plane": "plane", "from": "city", "to": "city"}
        parameters |= {"person": "person"} if ends else {}
        parameters |= {"next": "person"} if ends and ends[0] else {}
        action = self.action(name, parameters | self.time_parameters())
        own = {parameter.name: parameter for parameter in action.parameters}
        self.fly_plane(action, own, f"can-{name}")
        if ends:
            person, (from_start, to_goal) = own["person"], ends
            if from_start:
                action.add_precondition(self.fact("ahead-of", person, own["next"]))
                line = (self.fact("first-in-line", who) for who in (person, own["next"]))
                self.move(action, *line)
            else:
                self.pick_up(action, own, to_goal)
            if to_goal:
                action.add_effect(self.fact("arrived", person), True)
            else:
                self.set_down(action, own)
        if self.minimises_risk:
            action.add_precondition(self.fact("accepted", own["to"]))
        is_free = self.minimises_risk or self.minimises_time
        self.add(action, 0 if is_free else self.number("landing-cost", own["to"]))

    def rung_cost(self, rise: Number, height: Number) -> Number:
        """Return the cost of one step up a ladder of this total height.

        Only the order of the rungs decides which plan is best. So each step costs 1 if the true
        height would overflow the planner's numbers.
        """
        fits = self.abilities.keeps_values or height <= self.abilities.largest_number
        return rise if fits or not rise else 1

    def _add_risk_ladder(self) -> None:
        costs = self.instance.costs
        self.state(self.fact("accepted", self.cities[START]))
        for safer, riskier in pairwise(cities_by_risk(self.instance)):
            self.state(self.fact("next-riskier", self.cities[safer], self.cities[riskier]))
            rise = (costs[riskier] - costs[safer]) * self.cost_scale
            step = self.rung_cost(rise, max(costs) * self.cost_scale)
            self.state(self.number("added-risk", self.cities[riskier]), step)
        action = self.action("accept-risk", {"safer": "city", "riskier": "city"})
        safer, riskier = action.parameters
        action.add_precondition(self.fact("accepted", safer))
        action.add_precondition(self.fact("next-riskier", safer, riskier))
        action.add_effect(self.fact("accepted", riskier), True)
        self.add(action, self.number("added-risk", riskier))

    # The steps that a model with clocks extends or replaces.

    def time_parameters(self) -> dict[str, str]:
        return {}

    def add_clocks(self) -> None:
        for plane in self.planes:
            self.state(self.fact("plane-at", plane, self.cities[START]))
        for origin, destination, _ in self.timetable.flights():
            route = self.cities[origin], self.cities[destination]
            self.state(self.fact("can-fly-empty", *route))
            if self.timetable.may_carry(origin, destination):
                self.state(self.fact(self.route_name(origin, destination), *route))

    def fly_plane(self, action: Any, own: dict[str, Any], route: str) -> None:
        action.add_precondition(self.fact(route, own["from"], own["to"]))
        self.move(
            action, *(self.fact("plane-at", own["plane"], own[end]) for end in ("from", "to"))
        )

    def pick_up(self, action: Any, own: dict[str, Any], to_goal: bool) -> None:
        action.add_precondition(waiting := self.fact("person-at", own["person"], own["from"]))
        action.add_effect(waiting, False)

    def set_down(self, action: Any, own: dict[str, Any]) -> None:
        action.add_effect(self.fact("person-at", own["person"], own["to"]), True)
