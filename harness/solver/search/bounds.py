"""Bounds for the schedule search, from the flying that remains and from a plan's empty flights.

The claim: each passenger still needs a path to the goal, and a plane must come to the passenger,
either from its current city or from the goal. A plane that is not assigned to a passenger in this
way still needs the time to reach the goal. The bound pools the time of all planes, and ignores
waiting. Both are relaxations: they only remove constraints, so no real schedule is cheaper.

A second claim: the empty flights of some best plan form t - p chains from the goal back to the
start. Treat the planes' p paths and the passengers' t paths as flows from the start to the goal,
and subtract the second flow from the first. What is left is a flow of t - p in the other direction,
and any cycle in that flow could be dropped. A plane that never flies empty just takes one passenger
across.
"""

import heapq

from numpy.typing import DTypeLike

from harness.problem.instance import START
from harness.problem.paths import FlightPath, efficient_paths
from harness.solver.network import Network
from harness.solver.staircase import Staircase, add, staircase, union
from harness.support.parallel import Clock

Cities = tuple[int, ...]  # sorted
Steps = tuple[list[int], list[int]]  # a staircase as lists, which are faster to search one by one

_MOST_STEPS_KEPT = 8_000_000


class RemainingWork:
    """The lower bounds for the states of one network, computed on demand and cached."""

    def __init__(self, network: Network, horizon: int, dtype: DTypeLike, clock: Clock) -> None:
        self.network, self.horizon, self.dtype, self.clock = network, horizon, dtype, clock
        self._paths: dict[int, list[list[FlightPath[int]]]] = {}
        self._jobs: dict[tuple[int, int], Staircase] = {}
        self._staircases: dict[tuple[Cities, Cities], Staircase] = {}
        self._steps: dict[tuple[Cities, Cities], Steps] = {}
        self._kept = 0
        # Unreachable cities get a time that no deadline allows.
        self.to_goal = [p[0].time if p else horizon + 1 for p in self.paths_from(network.goal)]

    def paths_from(self, city: int) -> list[list[FlightPath[int]]]:
        """Return the non-dominated paths from `city` to each city, fastest first."""
        if city not in self._paths:
            durations, costs = self.network.durations, self.network.costs
            self._paths[city] = efficient_paths(durations, costs, city, self.clock.check)
        return self._paths[city]

    def steps(self, passengers: Cities, planes: Cities) -> Steps:
        """Return lower bounds on the cost to finish, for passengers and planes in these cities.

        There is a bound for each pooled time, which is the sum of the flying times of all planes.
        """
        steps = self._steps.get((passengers, planes))
        if steps is None:
            if self._kept > _MOST_STEPS_KEPT:
                self._staircases.clear()
                self._steps.clear()
                self._kept = 0
            times, costs = self._staircase(passengers, planes)
            steps = self._steps[passengers, planes] = times.tolist(), costs.tolist()
        return steps

    def _job(self, origin: int, pickup: int) -> Staircase:
        """Return the staircase of flying empty to `pickup`, and then loaded to the goal."""
        if (origin, pickup) not in self._jobs:
            goal, costs = self.network.goal, self.network.costs
            # Flights are undirected, so reverse a path from the goal and subtract one landing.
            onward = [(p.time, p.cost - costs[pickup]) for p in self.paths_from(goal)[pickup]]
            empty = staircase(self.paths_from(origin)[pickup], self.dtype)
            job = add(empty, staircase(onward, self.dtype), self.horizon, self.clock)
            self._jobs[origin, pickup] = job
        return self._jobs[origin, pickup]

    def _staircase(self, passengers: Cities, planes: Cities) -> Staircase:
        """Compute the bound by dynamic programming, assigning one passenger at a time."""
        known = self._staircases
        pending = [(passengers, planes)]  # thousands of passengers would overflow recursion
        while pending:
            waiting, free = key = pending[-1]
            if key in known:
                pending.pop()
                continue
            if not waiting:
                known[key] = staircase([(sum(self.to_goal[city] for city in free), 0)], self.dtype)
                continue
            choices = {self.network.goal: (waiting[:-1], free)}
            for at, city in enumerate(free):
                choices[city] = waiting[:-1], free[:at] + free[at + 1 :]
            if missing := [rest for rest in choices.values() if rest not in known]:
                pending += missing
                continue
            parts = [
                add(known[rest], self._job(origin, waiting[-1]), self.horizon, self.clock)
                for origin, rest in choices.items()
            ]
            known[key] = union(parts) if len(parts) > 1 else parts[0]
            self._kept += len(known[key].times) + 10
        return known[passengers, planes]


def least_makespan(remaining: RemainingWork) -> int:
    """Return a lower bound on the makespan, from the chain of empty flights that a plan needs.

    Each flight of a chain lies on some plane's path from the start to the goal. The bound is the
    slowest such path in the best chain, which is a minimax (bottleneck) path problem.
    """
    network = remaining.network
    if network.passengers == network.planes:
        return 0
    from_start = remaining.paths_from(START)
    settled: set[int] = set()
    queue = [(0, network.goal)]
    while True:
        slowest, city = heapq.heappop(queue)
        if city == START:
            return slowest
        if city not in settled:
            settled.add(city)
            for there, time in network.durations[city].items():
                way = from_start[city][0].time + time + remaining.to_goal[there]
                heapq.heappush(queue, (max(slowest, way), there))


def most_returning_planes(remaining: RemainingWork, budget: int) -> int:
    """Return an upper bound on how many planes fly empty, if empty flights may cost `budget`.

    A chain with h handovers is flown by h + 1 planes, and each handover needs a landing.
    """
    network = remaining.network
    used = (city for city in range(1, network.goal) if network.durations[city])
    least = min(network.costs[city] for city in used)
    handovers = max(0, budget) // least if least else network.planes
    return max(1, min(network.planes, network.passengers - network.planes + handovers))
