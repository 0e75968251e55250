"""The cheapest plan within a deadline, found as flows in a time-expanded network.

The claim: all planes are identical, and so are all passengers. So a plan is described by how many
loaded and empty flights leave each city at each time. Such integer counts can be flown exactly when
planes are conserved and the number of people in a city is never negative. The branch and bound
searches are slow when many plans differ only by this symmetry. The flow model ignores the symmetry.

For each timed flight, `walk_prices` gives the least *excess* over the lower bound of any plan that
uses the flight. The model is solved on only the flights within some excess (reduced-cost fixing). A
plan within that excess is then the best of all plans. If there is no such plan, the allowed excess
is increased.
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
    """A search for the cheapest plan on any graph, by an integer program."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._last: dict[DeadlineQuery, tuple[int, int, Whole]] = {}  # a race repeats queries

    @cached_property
    def prices(self) -> WalkPrices:
        return WalkPrices(self.network)

    def bound(self, query: DeadlineQuery, clock: Clock) -> tuple[int, int, Whole]:
        """Return the cost to beat, the lower bound times SCALE, and the prices of that bound.

        It raises `UnsuitedError` if the model or its numbers would be too large.
        """
        if query in self._last:
            return self._last[query]
        deadline, network = query.deadline, self.network
        times = [time for near in network.durations for time in near.values()]
        width = max(len(times), len(network.costs))
        is_large = (deadline + max(times)) * width > _MOST_TIMED_FLIGHTS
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
        """Answer the query exactly, by solving the model on larger and larger sets of flights."""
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
        """Return the cheapest plan on these arcs that costs less than `below`, or None."""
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
    """Return the city of each event, and the take-off event and landing event of each arc.

    An event is a city at one time. The events are sorted by city and then by time.
    """
    span = int(arcs.landings.max(initial=0)) + 1
    ends = arcs.origins * span + arcs.takeoffs, arcs.destinations * span + arcs.landings
    events, positions = np.unique(np.concatenate([[0], *ends]), return_inverse=True)
    return events // span, positions[1 : len(ends[0]) + 1], positions[len(ends[0]) + 1 :]


def _conserve_planes(program: Program, flown: Whole, arcs: Arcs, network: Network) -> None:
    """Add the flow conservation constraints for planes.

    All planes leave the start at time 0, and fly on without waiting until they stay at the goal.
    """
    cities, takeoffs, landings = _events(arcs)
    least = np.zeros(len(cities), np.int64)
    least[0] = -network.planes
    rows = program.rows(least, np.where(cities == network.goal, network.planes, least))
    program.put(rows[takeoffs], flown, -1)
    program.put(rows[landings], flown, 1)


def _conserve_people(program: Program, flown: Whole, arcs: Arcs, network: Network) -> None:
    """Add the flow conservation constraints for passengers.

    The start counts as a single event, and so does the goal. In any other city, passengers can wait
    from one event to the next.
    """
    cities, takeoffs, landings = _events(arcs)
    supply = np.zeros(len(cities), np.int64)
    supply[0] = -network.passengers
    rows = program.rows(supply, supply)
    program.put(rows[np.where(arcs.origins == START, 0, takeoffs)], flown, -1)
    stays = arcs.destinations != network.goal
    program.put(rows[landings[stays]], flown[stays], 1)
    is_central = ~np.isin(cities[1:], (START, network.goal))
    earlier = np.flatnonzero((cities[:-1] == cities[1:]) & is_central)
    waiting = program.variables(0 * earlier, network.passengers, is_whole=False)
    program.put(rows[earlier], waiting, -1)
    program.put(rows[earlier + 1], waiting, 1)
