"""The unified-planning problem for an instance and a request, in any model."""

from pkgutil import resolve_name
from typing import Any

from unified_planning import model
from unified_planning.environment import get_environment

from harness.pddl.request import (
    Abilities,
    Encoding,
    Request,
)
from harness.problem.instance import Instance
from harness.problem.models import MODELS

# They are loaded now, so that no forked call has to load them.
_BUILDERS = {name: resolve_name(form.builder) for name, form in MODELS.items()}


def build_problem(
    instance: Instance, encoding: Encoding, request: Request, abilities: Abilities | None = None
) -> Any:
    """Build the unified-planning problem that states one request for a planner."""
    abilities = abilities or Abilities()
    problem = _BUILDERS[encoding.model.name](instance, encoding, request, abilities)
    if not abilities.has_variable_action_costs:
        _sum_costs_in_a_fluent(problem, encoding)
    return problem


def _sum_costs_in_a_fluent(problem: Any, encoding: Encoding) -> None:
    """Replace a metric of action costs by a fluent that each action increases."""
    if not any(metric.is_minimize_action_costs() for metric in problem.quality_metrics):
        return
    (metric,) = problem.quality_metrics
    costs = [(action, metric.get_action_cost(action)) for action in problem.actions]
    types, name = get_environment().type_manager, "cost-so-far"
    while problem.has_name(name):
        name += "_"
    total = model.Fluent(name, types.IntType() if encoding.integers else types.RealType())
    problem.add_fluent(total)
    problem.set_initial_value(total, 0)
    for action, cost in costs:
        timing = [model.EndTiming()] if encoding.model.is_timed else []
        action.add_increase_effect(*timing, total, cost)
    problem.clear_quality_metrics()
    problem.add_quality_metric(model.MinimizeExpressionOnFinalState(total()))
