"""Two bounds that follow from the empty flights of a plan.

The claim: some best plan's empty flights form t - p chains from the goal back to the start. Take
the passengers' t ways from the planes' p ways, both as flows from the start to the goal: what is
left is a flow of t - p the other way, and a cycle in it could be dropped. A plane that never flies
empty just takes one passenger across.
"""

import heapq

from harness.problem.instance import START
from harness.solver.search.remaining_work import RemainingWork


def least_makespan(remaining: RemainingWork) -> int:
    """Each flight of a chain lies on some plane's way from the start to the goal."""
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
    """How many planes can fly empty at all, if the empty flights may cost no more than this.

    A chain is flown by one plane more than it has handovers, and each handover is a landing.
    """
    network = remaining.network
    used = (city for city in range(1, network.goal) if network.durations[city])
    least = min(network.costs[city] for city in used)
    handovers = max(0, budget) // least if least else network.planes
    return max(1, min(network.planes, network.passengers - network.planes + handovers))
