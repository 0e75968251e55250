"""Problems in the vocabulary of the published instances.

Planners such as DAE-YAHSP need this dialect. Its metric names two objectives, which is not valid
PDDL, so unified-planning cannot write it.
"""

from dataclasses import replace
from itertools import combinations

from harness.formats.instances.published_pddl import RISK_NOTE
from harness.pddl.request import Encoding
from harness.problem.front import Front
from harness.problem.instance import START, Instance, sorted_flights
from harness.problem.task import Request
from harness.support.numbers import exact, format_number

_ACTION = """
  (:durative-action {name}
    :parameters (?a - aircraft ?c1 ?c2 - city{person})
    :duration (= ?duration (timeTerre ?c1 ?c2))
    :condition (and (at start (at ?a ?c1)) (at start (libre ?a)){waits})
    :effect (and (at start (not (at ?a ?c1))) (at end (at ?a ?c2)){moves}
                 (at end (increase (total-cost) (citythreat ?c2)))))"""
_LOADED = {
    "person": " ?x - person",
    "waits": " (at start (at ?x ?c1))",
    "moves": "\n                 (at start (not (at ?x ?c1))) (at end (at ?x ?c2))",
}
DOMAIN = (
    """(define (domain multi-zeno-travel)
  (:requirements :strips :typing :fluents :durative-actions :action-costs)
  (:types aircraft person city)
  (:predicates (at ?x - (either person aircraft) ?c - city) (libre ?a - aircraft))
  (:functions (citythreat ?c - city) (timeTerre ?c1 ?c2 - city) (total-cost))"""
    + _ACTION.format(name="fly", **_LOADED)
    + _ACTION.format(name="flyVide", **dict.fromkeys(_LOADED, ""))
    + ")\n"
)
DETOUR = 100


def with_slow_central_flights(instance: Instance) -> Instance:
    """Return the instance with a slow flight between any two central cities that have no flight.

    ZenoSolver joins all central cities in this way. The flights are too slow to be useful.
    """
    west = instance.durations[START]
    missing = [
        (one, other, west[one] + west[other] + DETOUR)
        for one, other in combinations(sorted(west.keys() - {instance.goal}), 2)
        if other not in instance.durations[one]
    ]
    return replace(instance, flights=sorted_flights([*instance.flights, *missing]))


def in_whole_numbers(instance: Instance, encoding: Encoding) -> Instance:
    """Return a copy of the instance, with whole times and costs if `encoding.integers` is set."""
    times, costs = encoding.time_scale(instance, Request()), encoding.cost_scale(instance)
    return replace(
        instance,
        costs=tuple(exact(cost * costs) for cost in instance.costs),
        flights=tuple((one, other, exact(time * times)) for one, other, time in instance.flights),
    )


def published_problem(instance: Instance, front: Front | None = None) -> str:
    """Return the text of the instance's problem file in the published dialect.

    If a front is given, its points are listed in comments. So give a front only for files that no
    planner under test will see.
    """
    cities = instance.pddl_names
    planes = [f"plane{k + 1}" for k in range(instance.planes)]
    people = [f"person{k + 1}" for k in range(instance.passengers)]
    facts = ["(= (total-cost) 0)"]
    for city, cost, durations in zip(cities, instance.costs, instance.durations, strict=True):
        facts.append(f"(= (citythreat {city}) {format_number(cost)})")
        for other, time in durations.items():
            facts.append(f"(= (timeTerre {city} {cities[other]}) {format_number(time)})")
    facts += [f"(at {mover} {cities[START]})" for mover in planes + people]
    facts += [f"(libre {plane})" for plane in planes]
    lines = [
        "(define (problem multizeno)",
        "  (:domain multi-zeno-travel)",
        f"  (:objects {' '.join(planes)} - aircraft",
        f"            {' '.join(people)} - person",
        f"            {' '.join(cities)} - city)",
        "  (:init " + "\n         ".join(facts) + ")",
        "  (:goal (and " + "\n              ".join(f"(at {x} {cities[-1]})" for x in people) + "))",
        "  (:metric (and (minimize (total-time)) (minimize (total-cost)))))",
    ]
    # The vocabulary has no word for risk: planners are told by a flag of their own.
    if instance.objective == "risk":
        lines.append(RISK_NOTE)
    if front:
        lines += ["", "; Pareto points : Makespan - Cost"]
        lines += [] if front.proved else ["; These are the best found. They are not proved."]
        lines += [f"; {format_number(m)} {format_number(c)}" for m, c in reversed(front.points)]
    return "\n".join(lines) + "\n"
