"""NSGA-II over plans: a domain-specific baseline for any instance.

Each passenger has six genes. The first p passengers each take a plane across by a route. Each of
the others is either fetched by a plane that flies back to the start, or handed over on the way.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.sampling.rnd import IntegerRandomSampling

from harness.problem.front import is_covered, non_dominated
from harness.problem.instance import START, Instance
from harness.problem.paths import efficient_paths
from harness.problem.plan import Plan, Point, replay
from harness.problem.trips import Handover, Itinerary, Route, trip_flights

_GENERATIONS_WITHOUT_PROGRESS = 150
_SECONDS_BETWEEN_FILES = 0.1


def _routes(instance: Instance) -> list[Route]:
    """The non-dominated ways to each city and on from it, cheapest and fastest."""
    west, east = (
        efficient_paths(instance.durations, instance.costs, hub) for hub in (START, instance.goal)
    )
    routes = {path.cities for path in west[instance.goal]}
    for city in range(1, instance.goal):
        for end in (0, -1) if west[city] else ():
            route = west[city][end].cities + east[city][end].cities[-2::-1]
            if len(set(route)) == len(route):
                routes.add(route)
    return sorted(routes)


class _Plans(Problem):  # type: ignore[misc]
    def __init__(self, instance: Instance) -> None:
        self.instance, self.routes = instance, _routes(instance)
        routes, planes = len(self.routes), instance.useful_planes
        stops = max(map(len, self.routes))
        choices = np.tile([routes, routes, planes, planes, 2, stops], instance.passengers)
        super().__init__(n_var=len(choices), n_obj=2, xl=0, xu=choices - 1, vtype=int)
        self.front: tuple[Point, ...] = ()
        self.unwritten: dict[Point, Plan] = {}

    def decode(self, genes: list[list[int]]) -> Plan:
        planes = self.instance.useful_planes
        itineraries = [Itinerary(crossings=[self.routes[own[0]]]) for own in genes[:planes]]
        handovers: list[Handover] = []
        for there, back, plane, fetcher, handed_over, stop in genes[planes:]:
            route = self.routes[there]
            if handed_over and len(route) > 2:
                itineraries[plane].drop_offs.append(len(handovers))
                itineraries[fetcher].fetches.append(len(handovers))
                handovers.append(Handover(route, 1 + stop % (len(route) - 2)))
            else:
                itineraries[plane].crossings += self.routes[back], route
        return replay(self.instance, trip_flights(itineraries, handovers))

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        genomes = x.astype(int).reshape(len(x), self.instance.passengers, -1).tolist()
        plans = [self.decode(genes) for genes in genomes]
        new = {plan.point: plan for plan in plans if not is_covered(plan.point, self.front)}
        self.front = non_dominated([*self.front, *new])
        self.unwritten |= new
        out["F"] = np.array([plan.point for plan in plans], dtype=float)


class _Redraw(Mutation):  # type: ignore[misc]
    """Genes are choices with no order, so a mutation draws one anew."""

    def _do(
        self, problem: Any, genomes: Any, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Any:
        drawn = random_state.integers(problem.xu.astype(int) + 1, size=genomes.shape)
        return np.where(random_state.random(genomes.shape) < 2 / problem.n_var, drawn, genomes)


def evolve(
    instance: Instance, seed: int, found: Callable[[list[Plan]], None], population: int = 100
) -> None:
    """Go on until the front stops improving; the harness stops it at its time limit."""
    Config.warnings["not_compiled"] = False
    plans = _Plans(instance)
    algorithm = NSGA2(
        population,
        IntegerRandomSampling(),
        crossover=UniformCrossover(),
        mutation=_Redraw(),
        eliminate_duplicates=False,
    )
    algorithm.setup(plans, termination=("n_gen", 10**9), seed=seed)
    written, idle = 0.0, 0
    while idle < _GENERATIONS_WITHOUT_PROGRESS or plans.unwritten:
        before = plans.front
        algorithm.next()
        idle = idle + 1 if plans.front == before else 0
        if plans.unwritten and time.monotonic() - written > _SECONDS_BETWEEN_FILES:
            found([plans.unwritten[point] for point in plans.front if point in plans.unwritten])
            plans.unwritten, written = {}, time.monotonic()
