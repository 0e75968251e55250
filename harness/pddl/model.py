"""The unified-planning problem for a request, and its PDDL writer, patched to lose nothing."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

from unified_planning import model
from unified_planning.environment import get_environment
from unified_planning.io.pddl_writer import ConverterToPDDLString, PDDLWriter
from unified_planning.model import Problem, ProblemKind

from harness.pddl.request import Abilities, Encoding
from harness.problem.instance import Instance
from harness.problem.models import MODELS
from harness.problem.task import Request
from harness.support.numbers import format_number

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
    if encoding.model.is_timed:  # without it, unified-planning withholds an engine's proofs
        problem.epsilon = encoding.separation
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


@contextmanager
def exact_decimals() -> Iterator[None]:
    """Patch the PDDL writer so that it writes numbers as exact decimals.

    The unpatched writer uses floats: it keeps ten digits, and writes 0.00001 as 1e-05.
    """
    with patch.object(ConverterToPDDLString, "convert_fraction", staticmethod(format_number)):
        yield


class _OrderedSet(set[Any]):
    def __iter__(self) -> Iterator[Any]:
        return iter(sorted(super().__iter__(), key=str))


@contextmanager
def kinds_found_once(is_final: Callable[[Problem], bool]) -> Iterator[None]:
    """Patch `Problem` so that it remembers the kind of each problem that no longer changes.

    Engines and the writer ask for the kind many times, and each answer scans the whole problem.
    """
    stock_kind = Problem.kind.fget
    kinds: dict[int, tuple[Problem, ProblemKind]] = {}

    def kind(problem: Problem) -> ProblemKind:
        if id(problem) not in kinds or not is_final(problem):
            kinds[id(problem)] = problem, stock_kind(problem)
        return kinds[id(problem)][1]

    with patch.object(Problem, "kind", property(kind)):
        yield


@contextmanager
def stated_values_only() -> Iterator[None]:
    """Patch `Problem` so that the writer lists only the initial values that were set explicitly.

    Otherwise the writer lists a value for every pair of cities, even if no flight joins them.
    """
    stock_constants = PDDLWriter._populate_domain_objects

    def sorted_constants(writer: PDDLWriter, extractor: object) -> None:
        """Order the domain's constants, which a set would order differently in each process."""
        stock_constants(writer, extractor)
        groups = sorted(writer.domain_objects.items(), key=lambda group: group[0].name)
        writer.domain_objects = {kind: _OrderedSet(objects) for kind, objects in groups}

    with (
        kinds_found_once(lambda _: True),
        patch.object(Problem, "initial_values", Problem.explicit_initial_values),
        patch.object(PDDLWriter, "_populate_domain_objects", sorted_constants),
    ):
        yield


def write_pddl(problem: Problem) -> tuple[str, str]:
    """Return the PDDL texts of the domain and the problem."""
    with exact_decimals(), stated_values_only():
        writer = PDDLWriter(problem)
        domain, text = writer.get_domain(), writer.get_problem()
    if problem.metric_text:
        text = re.sub(r"\(:metric .*", problem.metric_text, text)
    return _with_common_requirements(domain), text


def _with_common_requirements(domain: str) -> str:
    """Rewrite the domain's requirements in the form that most planners accept.

    Metric-FF knows only PDDL 2.1's `:fluents`, and POPF rejects `:action-costs`. Fast Downward
    needs `:action-costs`, so that requirement stays only if action costs are the only numbers.
    """
    if ":durative-actions" not in domain and ":numeric-fluents" not in domain:
        return domain
    domain = re.sub(" :action-costs| :numeric-fluents", "", domain)
    return domain.replace(" :typing", " :typing :fluents", 1)
