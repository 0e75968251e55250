"""The cheapest plan within a deadline, as integer flows of planes and people through time.

The claim: planes are alike and so are passengers, so a plan is only how many loaded and empty
flights leave each city at each time. Such counts can be flown exactly when planes are conserved and
no city's stock of people goes negative. The searches drown in the symmetry that this ignores.

`walk_prices` says for each timed flight how far above its bound any plan that uses it must be. The
flow is solved on the flights within some excess. A plan within that excess is then the best of all;
if there is none, the excess is widened.
"""

from functools import cached_property

import numpy as np

from harness.problem.instance import START
from harness.problem.timed_flights import TimedFlight, assign_flights
from harness.solver.bracket import Answer, DeadlineQuery, Incumbent, UnsuitedError
from harness.solver.network import Network
from harness.solver.pricing.master import MOST_FLIGHTS_IN_A_WALK, SCALE
from harness.solver.pricing.walk_prices import Arcs, WalkPrices
from harness.support.milp import LARGEST_OBJECTIVE, ImpreciseError, Program, Whole
from harness.support.parallel import Clock

_MOST_TIMED_FLIGHTS = 5_000_000
_FIRST_ARCS, _WIDENING = 300, 3


class FlowSearch:
    def __init__(self, network: Network) -> None:
        self.network = network
        self._last: dict[DeadlineQuery, tuple[int, int, Whole]] = {}  # a race asks again

    @cached_property
    def prices(self) -> WalkPrices:
        return WalkPrices(self.network)

    def bound(self, query: DeadlineQuery, clock: Clock) -> tuple[int, int, Whole]:
        """The cost to beat, the lower bound times SCALE, and its prices."""
        if query in self._last:
            return self._last[query]
        deadline, network = query.deadline, self.network
        times = [time for near in network.durations for time in near.values()]
        is_large = (deadline + max(times)) * max(
            len(times), len(network.costs)
        ) > _MOST_TIMED_FLIGHTS
        # This also rules out a flight that takes no time, which could carry people with no plane.
        is_long = deadline >= min(times) * MOST_FLIGHTS_IN_A_WALK
        if is_large or is_long or max(network.costs) > LARGEST_OBJECTIVE:
            raise UnsuitedError
        below = query.below
        if below > LARGEST_OBJECTIVE:
            below = min(below, self.prices.dearest_plan(deadline, clock) + 1)
        if below > LARGEST_OBJECTIVE:
            raise UnsuitedError
        self._last = {query: (below, *self.prices.bound(deadline, below, clock))}
        return self._last[query]

    def cheapest(self, query: DeadlineQuery, clock: Clock) -> Answer:
        below, bound, prices = self.bound(query, clock)
        if bound > SCALE * (below - 1):
            return Answer(None, True)
        arcs = self.prices.arcs(prices, query.deadline, SCALE * (below - 1) - bound, clock)
        ranked, count, best = np.sort(arcs.excess), _FIRST_ARCS, None
        while True:
            needed = SCALE * (below - 1) - bound
            excess = min(needed, int(ranked[count])) if 2 * count < len(ranked) else needed
            if found := self.solve(arcs.take(arcs.excess <= excess), below, clock):
                best, below = found, found.cost
            if SCALE * (below - 1) - bound <= excess:
                return Answer(best, True)
            count = _WIDENING * int(np.searchsorted(ranked, excess, "right"))

    def solve(self, arcs: Arcs, below: int, clock: Clock) -> Incumbent | None:
        network, program = self.network, Program()
        costs = np.array(network.costs)[arcs.destinations]
        flown = program.variables(costs, network.planes)
        _conserve_planes(program, flown, arcs, network)
        _conserve_people(program, flown[arcs.loads == 1], arcs.take(arcs.loads), network)
        try:
            solution = program.solve(clock, below)
        except ImpreciseError:
            raise UnsuitedError from None
        if solution is None:
            return None
        used = np.repeat(flown, solution[flown])
        fields = arcs.takeoffs, arcs.landings, arcs.origins, arcs.destinations, arcs.loads == 1
        flights = [*map(TimedFlight, *(field[used].tolist() for field in fields))]
        plan = assign_flights(flights, network.planes, network.passengers)
        return Incumbent(int(arcs.landings[used].max()), int(costs[used].sum()), plan)


def _events(arcs: Arcs) -> tuple[Whole, Whole, Whole]:
    """The city of each event, by city and then by time; and each arc's take-off and landing."""
    span = int(arcs.landings.max(initial=0)) + 1
    ends = arcs.origins * span + arcs.takeoffs, arcs.destinations * span + arcs.landings
    events, positions = np.unique(np.concatenate([[0], *ends]), return_inverse=True)
    return events // span, positions[1 : len(ends[0]) + 1], positions[len(ends[0]) + 1 :]


def _conserve_planes(program: Program, flown: Whole, arcs: Arcs, network: Network) -> None:
    """All leave the start at once, and go on without waiting until they stay at the goal."""
    cities, takeoffs, landings = _events(arcs)
    least = np.zeros(len(cities), np.int64)
    least[0] = -network.planes
    rows = program.rows(least, np.where(cities == network.goal, network.planes, least))
    program.put(rows[takeoffs], flown, -1)
    program.put(rows[landings], flown, 1)


def _conserve_people(program: Program, flown: Whole, arcs: Arcs, network: Network) -> None:
    """The start is one event, the goal is another, and elsewhere people wait for the next."""
    cities, takeoffs, landings = _events(arcs)
    supply = np.zeros(len(cities), np.int64)
    supply[0] = -network.passengers
    rows = program.rows(supply, supply)
    program.put(rows[np.where(arcs.origins == START, 0, takeoffs)], flown, -1)
    stays = arcs.destinations != network.goal
    program.put(rows[landings[stays]], flown[stays], 1)
    earlier = np.flatnonzero(
        (cities[:-1] == cities[1:]) & ~np.isin(cities[1:], (START, network.goal))
    )
    waiting = program.variables(0 * earlier, network.passengers, is_whole=False)
    program.put(rows[earlier], waiting, -1)
    program.put(rows[earlier + 1], waiting, 1)
