"""The temporal, sequential and STRIPS models, which have one action for each kind of flight."""

from fractions import Fraction
from typing import Any

from unified_planning import model
from unified_planning.environment import get_environment

from harness.pddl.request import SLACK, Abilities, Encoding, UnsupportedError
from harness.problem.instance import START, Instance
from harness.problem.task import Request
from harness.support.numbers import Number, exact

_LEAST_UNIT = Fraction(1, 10)
_HIGHEST_PRICE = 1000  # weighted prices are whole numbers up to this


def build(instance: Instance, encoding: Encoding, request: Request, abilities: Abilities) -> Any:
    """Build the problem, or raise `UnsupportedError` if the model cannot state it."""
    form = encoding.model
    if form.is_timed and any(time == 0 for _, _, time in instance.flights):
        raise UnsupportedError("a flight has duration 0, which no durative action in PDDL may have")
    lacks_time = request.deadline is not None and not form.has_makespan
    if lacks_time or (request.is_bounded and not form.has_costs):
        raise UnsupportedError(
            f"the {form} model cannot state this bound; only the temporal, classical "
            "and numeric models can"
        )
    builder = _Builder(instance, encoding, request, abilities)
    if builder.tracks_risk and not abilities.has_conditional_effects:
        raise UnsupportedError(
            f"the {form} model needs conditional effects to minimise risk, and the planner has none"
        )
    if (builder.tracks_risk or request.budget is not None) and not abilities.has_numeric_fluents:
        raise UnsupportedError(
            f"the {form} model needs numeric fluents here, and the planner has none; "
            "use the classical model"
        )
    return builder.build()


class _Builder:
    def __init__(
        self, instance: Instance, encoding: Encoding, request: Request, abilities: Abilities
    ) -> None:
        self.instance, self.encoding, self.request = instance, encoding, request
        self.temporal = encoding.model.is_timed
        mixed = bool(request.time_weight and request.cost_weight) and not request.wants_front
        # Without a makespan in its metric, a planner is given each flight's duration as a price.
        self.priced = bool(request.time_weight) and (
            not self.temporal or (mixed and not abilities.sums_total_time)
        )
        self.has_metric = encoding.model.has_costs
        self.tracks_risk = (
            self.has_metric and instance.objective == "risk" and request.risk_limit is None
        )
        self.cost_scale = encoding.cost_scale(instance, abilities.largest_number)
        # Planners and VAL compare with a tolerance, which must not admit a plan over budget.
        while request.budget is not None and instance.cost_unit * self.cost_scale < _LEAST_UNIT:
            self.cost_scale *= 10
        self.problem = model.Problem("multizeno")
        self.problem.metric_text = None  # for a sum with total-time, which `Problem` cannot state
        self.time_scale = encoding.time_scale(instance, request) if self.temporal else 1
        environment = get_environment()
        self.types, self.say = environment.type_manager, environment.expression_manager
        self.kinds = {kind: self.types.UserType(kind) for kind in ("plane", "person", "city")}
        self.fluents: dict[str, Any] = {}

    def build(self) -> Any:
        """Build and return the unified-planning problem."""
        instance, problem = self.instance, self.problem
        self._declare_fluents()
        planes = self._objects("plane", [f"plane{k + 1}" for k in range(instance.planes)])
        people = self._objects("person", [f"person{k + 1}" for k in range(instance.passengers)])
        cities = self._objects("city", list(instance.pddl_names))
        for plane in planes:
            self._set("plane-at", True, plane, cities[START])
        for person in people:
            self._set("person-at", True, person, cities[START])
            problem.add_goal(self.fluents["person-at"](person, cities[-1]))
        for city, cost in zip(cities, instance.costs, strict=True):
            self._set("landing-cost", cost * self.cost_scale, city)
        self._add_flights(cities)
        actions = [self._action("fly"), self._action("fly-empty")]
        problem.add_actions(actions)
        self._add_bounds()
        if self.has_metric:
            problem.add_quality_metric(self._metric(actions))
        return problem

    def _declare_fluents(self) -> None:
        """Declare only the fluents that the model and the request need."""
        request = self.request
        truth = self.types.BoolType()
        number = self.types.IntType() if self.encoding.integers else self.types.RealType()
        route = {"from": "city", "to": "city"}
        counts_cost = request.budget is not None or (request.cost_weight and not self.priced)
        wanted: list[tuple[object, str, Any, dict[str, str]]] = [
            (True, "plane-at", truth, {"plane": "plane", "city": "city"}),
            (True, "person-at", truth, {"person": "person", "city": "city"}),
            (True, "connected", truth, route),
            (request.deadline is not None, "in-time", truth, {}),
            (self.temporal, "flight-time", number, route),
            (counts_cost and self.has_metric, "landing-cost", number, {"city": "city"}),
            (self.priced, "flight-price", number, route),
            (request.budget is not None, "spent", number, {}),
            (self.tracks_risk, "risk", number, {}),
        ]
        for needed, name, kind, parameters in wanted:
            if needed:
                signature = {key: self.kinds[value] for key, value in parameters.items()}
                self.fluents[name] = model.Fluent(name, kind, **signature)
                default = False if kind is truth else 0
                self.problem.add_fluent(self.fluents[name], default_initial_value=default)

    def _objects(self, kind: str, names: list[str]) -> list[Any]:
        return [self.problem.add_object(name, self.kinds[kind]) for name in names]

    def _set(self, fluent: str, value: Number, *arguments: Any) -> None:
        """Set a fluent's initial value, or do nothing if the fluent was not declared."""
        if fluent in self.fluents:
            value = value if isinstance(value, bool) else exact(value)
            self.problem.set_initial_value(self.fluents[fluent](*arguments), value)

    def _add_flights(self, cities: list[Any]) -> None:
        """Add both directions of each flight whose cities are within the risk limit."""
        instance, request = self.instance, self.request
        limit = request.risk_limit
        flights = [
            (origin, destination, time)
            for one, other, time in instance.flights
            if limit is None or max(instance.costs[one], instance.costs[other]) <= limit
            for origin, destination in ((one, other), (other, one))
        ]
        for (origin, destination, time), price in zip(flights, self._prices(flights), strict=True):
            route = cities[origin], cities[destination]
            self._set("connected", True, *route)
            self._set("flight-time", time * self.time_scale, *route)
            self._set("flight-price", price, *route)

    def _prices(self, flights: list[tuple[int, int, Number]]) -> list[int]:
        """Return each flight's weighted sum of duration and cost, scaled to a whole number.

        The p planes share the flights, so a flight adds about 1/p of its duration to the makespan.
        """
        if not self.priced:
            return [0] * len(flights)
        instance, request = self.instance, self.request
        prices = [
            request.time_weight * Fraction(time, instance.useful_planes)
            + request.cost_weight * instance.costs[destination]
            for _, destination, time in flights
        ]
        highest = max(prices, default=0) or 1  # a limit on risk can leave no flight
        return [round(price * _HIGHEST_PRICE / highest) for price in prices]

    def _action(self, name: str) -> Any:
        """Build the action `fly` or `fly-empty`."""
        parameters = {"plane": "plane", "from": "city", "to": "city"}
        parameters |= {"person": "person"} if name == "fly" else {}
        kind = model.DurativeAction if self.temporal else model.InstantaneousAction
        action = kind(name, **{key: self.kinds[value] for key, value in parameters.items()})
        origin, destination = action.parameter("from"), action.parameter("to")
        fluents = self.fluents
        start, end = ([model.StartTiming()], [model.EndTiming()]) if self.temporal else ([], [])
        require = action.add_condition if self.temporal else action.add_precondition
        if self.temporal:
            action.set_fixed_duration(fluents["flight-time"](origin, destination))
        require(*start, fluents["connected"](origin, destination))
        for mover in [key for key in ("plane", "person") if key in parameters]:
            at = fluents[f"{mover}-at"]
            require(*start, at(action.parameter(mover), origin))
            action.add_effect(*start, at(action.parameter(mover), origin), False)
            action.add_effect(*end, at(action.parameter(mover), destination), True)
        if "in-time" in fluents:
            require(*end, fluents["in-time"])
        if "spent" in fluents:
            action.add_increase_effect(*end, fluents["spent"], fluents["landing-cost"](destination))
        if self.tracks_risk:
            cost = fluents["landing-cost"](destination)
            action.add_effect(*start, fluents["risk"], cost, self.say.LT(fluents["risk"], cost))
        return action

    def _add_bounds(self) -> None:
        """Add the request's deadline and budget, and the initial values that track them."""
        request, problem = self.request, self.problem
        self._set("risk", 0)
        self._set("spent", 0)
        self._set("in-time", True)
        if request.deadline is not None:
            # PDDL has no timed goal, so every landing needs a fact that ends at the deadline.
            closing = exact((request.deadline + SLACK * self.instance.time_unit) * self.time_scale)
            problem.add_timed_effect(
                model.GlobalStartTiming(closing), self.fluents["in-time"], False
            )
        if request.budget is not None:
            # As a precondition, the budget would stop two planes from flying at once.
            # An extra half unit admits a sum that was rounded up, but no more expensive plan.
            slack = 0 if self.encoding.integers else Fraction(self.instance.cost_unit, 2)
            most = exact((request.budget + slack) * self.cost_scale)
            problem.add_goal(self.say.LE(self.fluents["spent"], most))

    def _metric(self, actions: list[Any]) -> Any:
        """Return the metric that the planner should minimise.

        unified-planning cannot express a weighted sum with the makespan, so that metric is stored
        as text in `problem.metric_text`.
        """
        request = self.request
        if request.wants_front:
            objective = "risk" if self.tracks_risk else "total-cost"
            self.problem.metric_text = f"(:metric minimize (+ ({objective}) (total-time)))"
        if self.tracks_risk:
            return model.MinimizeExpressionOnFinalState(self.fluents["risk"]())
        if not self.priced and not request.cost_weight:
            return model.MinimizeMakespan()
        if not self.priced and request.time_weight and not request.wants_front:
            time = Fraction(request.time_weight, self.time_scale)
            cost = Fraction(request.cost_weight) / self.cost_scale
            time_factor, cost_factor = (float(weight / min(time, cost)) for weight in (time, cost))
            terms = f"(* {time_factor:.3f} (total-time)) (* {cost_factor:.3f} (total-cost))"
            self.problem.metric_text = f"(:metric minimize (+ {terms}))"
        name, keys = ("flight-price", ("from", "to")) if self.priced else ("landing-cost", ("to",))
        costs = {action: self.fluents[name](*map(action.parameter, keys)) for action in actions}
        return model.MinimizeActionCosts(costs)
