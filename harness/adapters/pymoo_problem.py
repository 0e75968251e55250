"""An instance as an optimisation problem for the pymoo library.

Each passenger has six genes. The first p passengers each take a plane across by a route. Each of
the others is either fetched by a plane that flies back to the start, or handed over on the way:

    route there, route back, plane, fetching plane, handed over or not, at which stop

A gene with k choices runs from 0 to k, and is rounded down. So operators for real numbers and for
integers both work on it, and every vector is a valid plan.
"""

import warnings
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem

from harness.problem.front import Front
from harness.problem.instance import START, Instance
from harness.problem.paths import efficient_paths
from harness.problem.plan import Plan, replay
from harness.problem.trips import Handover, Itinerary, Route, trip_flights
from harness.support.errors import InputError


def _routes(instance: Instance) -> list[Route]:
    """Return the routes from the start to the goal that a gene can choose, fastest first.

    These are all the non-dominated routes, and the fastest and the cheapest route through each
    central city. A route that visits a city twice is left out.
    """
    west, east = (
        efficient_paths(instance.durations, instance.costs, hub) for hub in (START, instance.goal)
    )
    routes = {path.cities for path in west[instance.goal]}
    for city in range(1, instance.goal):
        for end in (0, -1) if west[city] else ():
            route = west[city][end].cities + east[city][end].cities[-2::-1]
            if len(set(route)) == len(route):
                routes.add(route)
    # Sort by duration, so that close gene values choose similar routes.
    return sorted(
        routes, key=lambda route: (sum(instance.durations[a][b] for a, b in pairwise(route)), route)
    )


class PlanProblem(Problem):  # type: ignore[misc]
    """A pymoo problem that decodes genes into a plan, and minimises its makespan and cost."""

    def __init__(self, instance: Instance, true_front: Callable[[], Front] | None = None) -> None:
        self.instance, self.routes, self.true_front = instance, _routes(instance), true_front
        routes, planes = len(self.routes), instance.useful_planes
        stops = max(1, max(map(len, self.routes)) - 2)
        self.choices = np.tile([routes, routes, planes, planes, 2, stops], instance.passengers)
        super().__init__(n_var=len(self.choices), n_obj=2, xl=0, xu=self.choices)

    def plan(self, x: ArrayLike) -> Plan:
        """Decode a vector of genes into a plan."""
        try:
            vector = np.asarray(x, dtype=float)
        except (TypeError, ValueError):
            vector = np.empty(0)
        if vector.shape != self.choices.shape or not np.isfinite(vector).all():
            raise InputError(f"x: expected one vector of {len(self.choices)} finite numbers")
        genes = np.clip(vector, 0, self.choices - 1).astype(int).reshape(-1, 6).tolist()
        planes = self.instance.useful_planes
        itineraries = [Itinerary(crossings=[self.routes[row[0]]]) for row in genes[:planes]]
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

    def _evaluate(
        self, x: NDArray[np.float64], out: dict[str, object], *_: object, **__: object
    ) -> None:
        out["F"] = np.array([self.plan(vector).point for vector in x], dtype=float)

    def _calc_pareto_front(self, *_: object, **__: object) -> NDArray[np.float64] | None:
        front = self.true_front() if self.true_front else None
        if front and not front.proved:
            warnings.warn("the front is not proved; these are the best points known", stacklevel=2)
        return front.to_array() if front else None
