"""This module computes two bounds that follow from the empty flights of a plan.

The claim: the empty flights of some best plan form t - p chains from the goal back to the start.
Treat the planes' p paths and the passengers' t paths as flows from the start to the goal, and
subtract the second flow from the first. What is left is a flow of t - p in the other direction, and
any cycle in that flow could be dropped. A plane that never flies empty just takes one passenger
across.
"""

import heapq

from harness.problem.instance import START
from harness.solver.search.remaining_work import RemainingWork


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
