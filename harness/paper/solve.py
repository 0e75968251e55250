"""The paper's solver, from an instance to a front.

The solver reduces the graph to a clique, enumerates the PPPs, schedules each PPP greedily, and
keeps the non-dominated plans.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from harness.paper.cities import can_be_flown, cities_to_search
from harness.paper.enumeration import ENUMERATIONS, Iteration
from harness.paper.greedy import greedy_schedule, schedule_flights
from harness.paper.patterns import PPP, City, patterns_of
from harness.problem.front import Front, non_dominated
from harness.problem.instance import Instance
from harness.problem.paths import simple_bound
from harness.problem.plan import Plan, Point, replay
from harness.support.errors import InputError
from harness.support.files.documents import Document
from harness.support.numbers import Number
from harness.support.parallel import Clock, OutOfTimeError, available_cores, map_tasks
from harness.support.progress import Progress, no_progress

_ITERATIONS_IN_A_TASK = 200

Task = tuple[list[Iteration], tuple[Point, ...]]  # iterations, and the front so far


@dataclass
class _Findings:
    """The paper's set S, and counts of the work done.

    S is reduced to the PPPs whose replayed plans are not dominated.
    """

    best: dict[Point, PPP] = field(default_factory=dict)
    costs: set[Number] = field(default_factory=set)
    iterations: int = 0
    schedules: int = 0


@dataclass(frozen=True)
class _Search:
    """The evaluation of one instance's PPPs, and the building of their plans."""

    instance: Instance
    cities: list[City]
    method: str
    pruning: bool

    def plan(self, ppp: PPP) -> Plan:
        """Schedule a PPP greedily, and replay the schedule as a plan."""
        schedule = greedy_schedule(self.cities, ppp, self.instance.useful_planes)
        return replay(self.instance, schedule_flights(self.cities, schedule))

    def plan_at(self, ppps: list[PPP], index: int) -> Plan:
        return self.plan(ppps[index])

    def work(self, task: Task, clock: Clock) -> _Findings:
        """Evaluate the PPPs of a batch of iterations, and keep those that may improve the front."""
        iterations, front = task
        passengers, planes = self.instance.passengers, self.instance.useful_planes
        total: Callable[[list[Number]], Number] = max if self.instance.objective == "risk" else sum
        findings = _Findings(iterations=len(iterations))
        for iteration in iterations:
            for ppp in ENUMERATIONS[self.method].ppps(iteration, passengers, planes):
                clock.check()
                if self.cities[-1].virtual and not can_be_flown(self.cities, ppp):
                    continue
                patterns = patterns_of(self.cities, ppp)
                cost = total([pattern.cost for pattern in patterns])
                findings.costs.add(cost)
                to_beat = _least_makespan(front, cost)
                # Ψ-domination: even with perfectly balanced planes, this PPP would be too slow.
                sequential = sum([pattern.duration for pattern in patterns])
                if self.pruning and to_beat is not None and sequential >= planes * to_beat:
                    continue
                findings.schedules += 1
                if to_beat is None or greedy_schedule(self.cities, ppp, planes).makespan < to_beat:
                    point = self.plan(ppp).point  # a replay adds any waiting
                    findings.best.setdefault(point, ppp)
                    front = non_dominated([*front, point])
        return findings


def _least_makespan(front: tuple[Point, ...], cost: Number) -> Number | None:
    """Return the least makespan among the front's points that cost at most `cost`, or None."""
    at = bisect_left(front, -cost, key=lambda point: -point.cost)
    return front[at].makespan if at < len(front) else None


def solve_by_paper(
    instance: Instance,
    method: str,
    jobs: int | None = None,
    time_limit: float | None = None,
    progress: Progress = no_progress,
    pruning: bool = True,
    longest_path: int | None = None,
    found: Callable[[list[Plan]], None] | None = None,
) -> Front:
    """Return the front that the paper's method finds, which is never marked as proved.

    `found` is called with new non-dominated plans as the search finds them.
    """
    clock = Clock(time_limit)
    stats: Document = {"method": method}
    with clock.ended_by_interrupt():
        try:
            cities = cities_to_search(instance, longest_path, clock)
        except OutOfTimeError:
            raise InputError(f"{instance.name}: time ran out while reducing the graph") from None
        search = _Search(instance, cities, method, pruning)
        findings = _Findings()
        passengers, planes = instance.passengers, instance.useful_planes
        size = len(cities), passengers, planes
        expected = ENUMERATIONS[method].size(*size)

        def finished(_: object, part: _Findings) -> None:
            known, candidates = findings.best, part.best | findings.best
            findings.best = {point: candidates[point] for point in non_dominated(candidates)}
            findings.costs |= part.costs
            findings.iterations += part.iterations
            findings.schedules += part.schedules
            progress(findings.iterations, expected)
            if found and (new := findings.best.keys() - known.keys()):
                found([search.plan(findings.best[point]) for point in sorted(new)])

        # Start with the first PPP of either enumeration, so that any time limit gives a plan.
        first = PPP(a=(0,) * passengers, a_bar=(0,) * (passengers - planes), b=())
        finished(None, _Findings({search.plan(first).point: first}))
        batches = _batches(ENUMERATIONS[method].iterations(*size), passengers)
        tasks = ((batch, tuple(findings.best)) for batch in batches)
        try:
            map_tasks(search.work, tasks, finished, jobs or available_cores(), clock)
        except OutOfTimeError:
            stats["stopped"] = clock.reason
    points = tuple(findings.best)
    stats |= {
        "points": len(points),
        "cities": len(search.cities),
        "iterations": findings.iterations,
        "distinct_costs": len(findings.costs),
        "schedules": findings.schedules,
        "seconds": round(clock.elapsed, 4),
    }
    bound = (simple_bound(instance),)
    return Front(points, False, bound, stats, partial(search.plan_at, [*findings.best.values()]))


def _batches(iterations: Iterator[Iteration], passengers: int) -> Iterator[list[Iteration]]:
    """Split the iterations into batches, which are smaller when there are more passengers.

    An iteration's work grows quickly with the number of passengers, and the results of a batch that
    is cut off are lost.
    """
    size = max(1, _ITERATIONS_IN_A_TASK >> max(0, passengers - 5))
    return iter(lambda: list(islice(iterations, size)), [])
