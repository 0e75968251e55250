"""The solver's entry point, which computes a front by the fastest exact method for the instance.

The claim: every method only adds real plans and valid bounds to a `Bracket`. So a method may be
stopped at any time, and the front is proved exactly when the two bounds are equal. A plan's risk is
at most r when the plan avoids the cities that cost more than r. So the front for risk consists of
the least makespan for each r.
"""

import math
import sys
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

from harness.problem.front import Front, non_dominated
from harness.problem.instance import Instance
from harness.problem.paths import extreme_path
from harness.problem.plan import Flight, Plan, Point, replay
from harness.problem.trips import Handover, Itinerary, Route, shuttle_flights, trip_flights
from harness.solver.bracket import Bracket, GapCloser, Incumbent
from harness.solver.checkpoint import Checkpoint
from harness.solver.general import GeneralMethod
from harness.solver.network import Network, build_network
from harness.solver.status import HARD_SECONDS, Status
from harness.solver.symmetric import SymmetricMethod
from harness.support.errors import HarnessError, InputError
from harness.support.files.own_files import cache_folder
from harness.support.numbers import Number, exact
from harness.support.parallel import Clock, OutOfTimeError, available_cores
from harness.support.progress import Progress, no_progress

# Part of the cache's key. Raise it when a change could alter any front.
SOLVER_VERSION = 1


class _Shuttle(NamedTuple):
    """The recipe of a plan in which all planes fly back and forth along one route."""

    route: Route


@dataclass
class _PlanBuilder:
    """A function from the recipe of one of a network's points to its flights."""

    network: Network
    symmetric: SymmetricMethod | None = None  # its recipes need its trip table

    def __call__(self, recipe: object) -> list[Flight]:
        if isinstance(recipe, _Shuttle):
            return shuttle_flights(recipe.route, self.network.passengers, self.network.planes)
        if isinstance(recipe, list):
            return recipe
        if self.symmetric:
            return self.symmetric.flights(recipe)
        return trip_flights(*cast(tuple[list[Itinerary], list[Handover]], recipe))


@dataclass
class _Solve:
    """The results of one solve so far, over all the networks that it solves."""

    jobs: int
    clock: Clock
    status: Status
    checkpoints: Path | None  # their folder, if the solve resumes and can be resumed
    kept: list[Checkpoint] = field(default_factory=list)
    resumed: int = 0  # deadlines that an earlier solve had settled
    plans: dict[Point, Callable[[], list[Flight]]] = field(default_factory=dict)
    bound: list[Point] = field(default_factory=list)
    methods: set[str] = field(default_factory=set)
    queries: int = 0
    stopped: str | None = None


def solve_exactly(
    instance: Instance,
    jobs: int | None = None,
    time_limit: float | None = None,
    progress: Progress = no_progress,
    survives_interrupt: bool = True,
    resumes: bool = False,
    time_option: str = "--time",
) -> Front:
    """Compute the exact Pareto front of an instance.

    After a time-out or Ctrl-C, the result is the best front found, with a lower bound. If `resumes`
    is true, the solver continues an earlier solve that was stopped, and saves its work so that a
    later solve can do the same.
    """
    folder = cache_folder() / f"unfinished-{SOLVER_VERSION}" if resumes else None
    state = _Solve(
        jobs=jobs or available_cores(),
        clock=Clock(time_limit),
        status=Status(instance.name, progress, time_option),
        checkpoints=folder,
    )
    state.clock.pulse = state.status
    network = build_network(instance, instance.flights, instance.costs)
    with state.clock.ended_by_interrupt() if survives_interrupt else nullcontext():
        if instance.objective == "risk":
            _solve_risk(instance, network, state)
        elif bracket := _first_bracket(network):
            _solve_network(network, bracket, state)
    if not state.plans:
        raise InputError(f"{instance.name}: the goal cannot be reached from the start")
    points, bound = non_dominated(state.plans), non_dominated(state.bound)
    proved = points == bound
    if not proved and not state.stopped:
        raise HarnessError(f"{instance.name}: the solver ended with its bounds apart")
    if proved:
        for checkpoint in state.kept:
            checkpoint.remove()
    stats = {
        "method": "+".join(sorted(state.methods)) or "shortest-paths",
        "points": len(points),
        "proved_points": len(set(points) & set(bound)),
        "deadlines_searched": state.queries,
        "seconds": round(state.clock.elapsed, 4),
    }
    if state.resumed:
        stats["deadlines_resumed"] = state.resumed
    if not proved:
        stats["stopped"] = state.stopped
    build_plan = partial(_build_plan, instance, [state.plans[point] for point in points])
    lower_bound = () if proved else bound
    return Front(points, proved, lower_bound, stats, build_plan)


def _build_plan(instance: Instance, builders: list[Callable[[], list[Flight]]], index: int) -> Plan:
    """Build and replay the plan of the front's point at `index`.

    This function is not a closure, so that a front can be pickled.
    """
    return replay(instance, builders[index]())


def _solve_risk(instance: Instance, whole: Network, state: _Solve) -> None:
    """Find the least makespan for each risk threshold, using only the cities at or below it."""
    costs = instance.costs
    flights = [flight for flight in instance.flights if flight[1] in whole.durations[flight[0]]]
    for risk in sorted(set(costs)):
        # Once stopped, one bound over all the cities serves for every threshold that is left.
        most = max(costs) if state.stopped else risk
        allowed = [flight for flight in flights if max(costs[flight[0]], costs[flight[1]]) <= most]
        network = build_network(instance, allowed, (0,) * len(costs))
        bracket = _first_bracket(network)
        best = min(state.plans).makespan if state.plans else math.inf
        if bracket and bracket.lower_bound[0][0] * network.time_unit < best:
            known, state.plans = state.plans, {}
            _solve_network(network, bracket, state, cost_offset=risk)
            # A plan that is not the best for its threshold may stay below that threshold.
            replayed = {replay(instance, build()).point: build for build in state.plans.values()}
            state.plans = replayed | known
        if most == max(costs):
            break


def _first_bracket(network: Network) -> Bracket | None:
    """Build a first bracket from the fastest and the cheapest route, or None if no route exists.

    The two routes give two plans and a lower bound without any search.
    """
    fastest = extreme_path(network.durations, network.costs, by_cost=False)
    cheapest = extreme_path(network.durations, network.costs, by_cost=True)
    if not fastest or not cheapest:
        return None
    share = -(-network.least_trips * fastest.time // network.planes)
    bracket = Bracket(share, network.least_trips * cheapest.cost)
    crossings = 2 * -(-network.passengers // network.planes) - 1
    for route in (fastest, cheapest):
        cost = network.least_trips * route.cost
        bracket.add(Incumbent(crossings * route.time, cost, _Shuttle(route.cities)))
    return bracket


def _close_gaps(
    bracket: Bracket, plans: _PlanBuilder, checkpoint: Checkpoint | None, state: _Solve
) -> None:
    """Choose the method for the network, and run its searches on the bracket's open deadlines."""
    network, clock = plans.network, state.clock
    method: SymmetricMethod | GeneralMethod
    if network.is_symmetric:
        method = plans.symmetric = SymmetricMethod(network, clock)
    else:
        method = GeneralMethod(network, bracket.points[-1].makespan, clock)
    state.methods.add(method.name)
    method.start(bracket, state.jobs, clock)
    if checkpoint:
        state.resumed += checkpoint.restore(bracket)
    listener = checkpoint.note if checkpoint else lambda *_: None
    for search in method.passes(bracket):
        GapCloser(bracket, method.infinity, listener).run(search, state.jobs, clock)


def _solve_network(
    network: Network, bracket: Bracket, state: _Solve, cost_offset: Number = 0
) -> None:
    """Solve one network, and add its plans and bounds to `state` in the instance's units.

    If time or memory runs out, the results so far are still added.
    """
    plans = _PlanBuilder(network)
    checkpoint = Checkpoint(state.checkpoints, network, plans) if state.checkpoints else None
    state.status.bracket = bracket
    try:
        if not state.stopped:
            _close_gaps(bracket, plans, checkpoint, state)
    except OutOfTimeError:
        state.stopped = state.clock.reason
    except MemoryError:
        state.stopped = "out of memory"
    finally:
        if checkpoint:
            state.kept.append(checkpoint)
            # A later risk threshold may still be stopped, so a finished network is saved too.
            if state.stopped or state.clock.elapsed > HARD_SECONDS or sys.exception():
                checkpoint.save()

    def point(makespan: int, cost: int) -> Point:
        real_cost = cost * network.cost_unit + cost_offset
        return Point(exact(makespan * network.time_unit), exact(real_cost))

    for found in bracket.points:
        state.plans[point(found.makespan, found.cost)] = partial(plans, found.recipe)
    state.bound += [point(*step) for step in bracket.lower_bound]
    state.queries += bracket.queries
