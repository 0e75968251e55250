"""The parts that the classical and the numeric model share.

In both models, a sequential plan describes a schedule. Each plane has a clock, and each passenger
has a time from which they can fly on. A flight advances both times, so the order of the steps
matters only among the flights of one plane or of one passenger.

Action costs can only be summed, but the risk and the makespan are maxima. A "ladder" turns a
maximum into a sum. Each possible value is a rung, and a flight is allowed only when its rung has
been reached. Each step up costs the difference between the two rungs. In a request for the whole
front, the ladder of time increases `(makespan)`, so that the two objectives stay apart.

Passengers are interchangeable, so they leave the start in the order of their numbers. This is a
form of symmetry breaking.
"""

from itertools import pairwise
from typing import Any

from unified_planning import model
from unified_planning.environment import get_environment

from harness.pddl.clocked_plans import LOADED_FLIGHTS, cities_by_risk
from harness.pddl.request import Abilities, Encoding
from harness.pddl.timetable import Timetable
from harness.problem.instance import START, Instance
from harness.problem.task import Request
from harness.support.numbers import Number, exact


class ClockedBuilder:
    """The builder of the model without clocks. Its subclasses add the clocks.

    The base class alone is enough for a request that neither bounds nor minimises the makespan.
    """

    def __init__(
        self, instance: Instance, encoding: Encoding, request: Request, abilities: Abilities
    ) -> None:
        self.abilities = abilities
        self.instance, self.encoding, self.request = instance, encoding, request
        self.timetable = Timetable(instance, request)
        self.minimises_time = bool(request.time_weight)
        self.minimises_risk = instance.objective == "risk" and bool(request.cost_weight)
        self.cost_scale = encoding.cost_scale(instance, abilities.largest_number)
        self.time_unit = exact(instance.time_unit * encoding.scale_to_whole(instance.time_unit))
        self.problem = model.Problem("multizeno")
        self.problem.metric_text = None
        environment = get_environment()
        self.types, self.say = environment.type_manager, environment.expression_manager
        self.taken: set[str] = set()
        self.action_costs: dict[Any, Any] = {}

    def build(self) -> Any:
        """Build and return the unified-planning problem."""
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
        elif self.request.cost_weight or self.request.budget is not None:
            for city, cost in zip(self.cities, instance.costs, strict=True):
                self.state(self.number("landing-cost", city), cost * self.cost_scale)
        self.problem.add_quality_metric(model.MinimizeActionCosts(self.action_costs))
        if self.request.wants_front:
            self.problem.metric_text = f"(:metric minimize (+ (total-cost) ({self._makespan})))"
        return self.problem

    def objects(self, kind: str, names: list[str]) -> list[Any]:
        return [
            self.problem.add_object(self._unused_name(name), self._type(kind)) for name in names
        ]

    def _type(self, kind: str) -> Any:
        return self.types.UserType(self._unused_name(kind))

    def _unused_name(self, name: str) -> str:
        """Return the name, with underscores appended if a city already has that name."""
        while name in self.taken:
            name += "_"
        return name

    def fact(self, name: str, *arguments: Any) -> Any:
        """Return the Boolean fluent with this name, applied to the arguments."""
        return self._fluent(name, self.types.BoolType(), False, arguments)

    def number(self, name: str, *arguments: Any) -> Any:
        """Return the numeric fluent with this name, applied to the arguments."""
        kind = self.types.IntType() if self.encoding.integers else self.types.RealType()
        return self._fluent(name, kind, 0, arguments)

    def _fluent(self, name: str, kind: Any, default: int, arguments: tuple[Any, ...]) -> Any:
        """Apply a fluent to the arguments, and declare it with their types on its first use."""
        if not self.problem.has_fluent(name := self._unused_name(name)):
            signature = {
                f"{argument.type.name}{at + 1}": argument.type
                for at, argument in enumerate(arguments)
            }
            self.problem.add_fluent(name, kind, default_initial_value=default, **signature)
        return self.problem.fluent(name)(*arguments)

    def state(self, fluent: Any, value: Number = True) -> None:
        """Set the fluent's value in the initial state."""
        self.problem.set_initial_value(fluent, value if value is True else exact(value))

    def action(self, name: str, parameters: dict[str, str]) -> Any:
        kinds = {key: self._type(kind) for key, kind in parameters.items()}
        return model.InstantaneousAction(self._unused_name(name), **kinds)

    def add(self, action: Any, cost: Any = 0) -> None:
        self.problem.add_action(action)
        self.action_costs[action] = cost

    def add_time_step(self, action: Any, added_time: Any) -> None:
        """Add the action that climbs the ladder of time, and count its time in the objective."""
        if self.request.wants_front:
            self.state(self.number("makespan"), 0)
            action.add_increase_effect(self.number("makespan"), added_time)
            self.add(action)
        else:
            self.add(action, added_time)

    @property
    def _makespan(self) -> str:
        return self._unused_name("makespan")

    def move(self, action: Any, before: Any, after: Any) -> None:
        """Make the action require the fact `before`, and replace it by the fact `after`."""
        action.add_precondition(before)
        action.add_effect(before, False)
        action.add_effect(after, True)

    def route_name(self, origin: int, destination: int) -> str:
        """Return the name of the static fact that allows a loaded flight between these cities."""
        return "can-" + LOADED_FLIGHTS[origin == START, destination == self.instance.goal]

    def _add_queue(self) -> None:
        """Add the order in which the passengers leave the start, and the goal that all arrive."""
        (nobody,) = self.objects("person", ["nobody"])
        self.state(self.fact("first-in-line", self.people[0]))
        for person, following in pairwise([*self.people, nobody]):
            self.state(self.fact("ahead-of", person, following))
            self.problem.add_goal(self.fact("arrived", person))

    def _add_flight(self, name: str, ends: tuple[bool, bool] | None) -> None:
        """Add one flight action.

        `ends` says whether a loaded flight leaves the start, and whether it reaches the goal. It is
        None for an empty flight.
        """
        parameters = {"plane": "plane", "from": "city", "to": "city"}
        parameters |= {"person": "person"} if ends else {}
        parameters |= {"next": "person"} if ends and ends[0] else {}
        action = self.action(name, parameters | self.time_parameters())
        variables = {parameter.name: parameter for parameter in action.parameters}
        self.fly_plane(action, variables, f"can-{name}")
        if ends:
            person, (from_start, to_goal) = variables["person"], ends
            if from_start:
                action.add_precondition(self.fact("ahead-of", person, variables["next"]))
                line = (self.fact("first-in-line", who) for who in (person, variables["next"]))
                self.move(action, *line)
            else:
                self.pick_up(action, variables, to_goal)
            if to_goal:
                action.add_effect(self.fact("arrived", person), True)
            else:
                self.set_down(action, variables)
        if self.minimises_risk:
            action.add_precondition(self.fact("accepted", variables["to"]))
        is_free = self.minimises_risk or not self.request.cost_weight
        self.add(action, 0 if is_free else self.number("landing-cost", variables["to"]))

    def rung_cost(self, rise: Number, height: Number) -> Number:
        """Return the cost of one step up a ladder of this total height.

        Only the order of the rungs decides which plan is best. So each step costs 1 if the true
        height would overflow the planner's numbers.
        """
        keeps_values = self.abilities.keeps_values or self.request.wants_front
        fits = keeps_values or height <= self.abilities.largest_number
        return rise if fits or not rise else 1

    def _add_risk_ladder(self) -> None:
        """Add the action that opens the next riskier city, at the cost of the added risk."""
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

    # A model with clocks extends or overrides the methods below.

    def time_parameters(self) -> dict[str, str]:
        """Return the names and types of the extra parameters that give a flight's times."""
        return {}

    def add_clocks(self) -> None:
        """Add the planes' initial positions and the allowed flights; subclasses add times too."""
        for plane in self.planes:
            self.state(self.fact("plane-at", plane, self.cities[START]))
        for origin, destination, _ in self.timetable.flights():
            route = self.cities[origin], self.cities[destination]
            self.state(self.fact("can-fly-empty", *route))
            if self.timetable.may_carry(origin, destination):
                self.state(self.fact(self.route_name(origin, destination), *route))

    def fly_plane(self, action: Any, variables: dict[str, Any], route: str) -> None:
        """Make the action move the plane, provided that the static fact `route` holds."""
        action.add_precondition(self.fact(route, variables["from"], variables["to"]))
        self.move(
            action,
            *(self.fact("plane-at", variables["plane"], variables[end]) for end in ("from", "to")),
        )

    def pick_up(self, action: Any, variables: dict[str, Any], to_goal: bool) -> None:
        """Make the action take a waiting passenger from a central city."""
        action.add_precondition(
            waiting := self.fact("person-at", variables["person"], variables["from"])
        )
        action.add_effect(waiting, False)

    def set_down(self, action: Any, variables: dict[str, Any]) -> None:
        """Make the action leave its passenger in a central city."""
        action.add_effect(self.fact("person-at", variables["person"], variables["to"]), True)
