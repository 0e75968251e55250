"""The choice and order of the searches for asymmetric cliques and arbitrary graphs.

The claim: a plan with no central flight is made of crossings and handovers, so `handovers` is exact
for such plans. A plan with a central flight makes the same 2t - p trips, and that flight is either
part of one trip or additional to all of them. A deadline is closed if no such plan could be
cheaper, even if the planes could share their flying time perfectly (*pool* their time). Only the
other deadlines need the full search. Each search is raced against `flows`, which is exact on any
graph, and against a method that matches the plans of single planes: `rosters` or `walks`.
"""

from collections.abc import Callable, Iterator
from functools import partial
from time import monotonic

from harness.problem.instance import START
from harness.problem.paths import FlightPath, efficient_paths
from harness.solver.bracket import Answer, Bracket, DeadlineQuery, Incumbent, Search
from harness.solver.network import Network
from harness.solver.pricing.flows import FlowSearch
from harness.solver.pricing.rosters import RosterSearch
from harness.solver.pricing.walks import WalkSearch
from harness.solver.race import Race
from harness.solver.search.bounds import RemainingWork, least_makespan
from harness.solver.search.handovers import HandoverSearch
from harness.solver.search.schedules import ScheduleSearch
from harness.solver.staircase import Staircase, TripTable, add, number_type, staircase, union
from harness.support.parallel import Clock

_QUICK_SECONDS = 2.0


class GeneralMethod:
    """The bounds and searches for a network that is not a symmetric clique."""

    def __init__(self, network: Network, slowest: int, clock: Clock) -> None:
        """Build the trip table and the searches.

        `slowest` is the makespan of some plan that has the least cost.
        """
        self.network, self.quick_seconds = network, 0.0
        self.name = "schedule-search" if network.central_flights else "handover-search"
        durations, costs, goal = network.durations, network.costs, network.goal
        self.from_start = efficient_paths(durations, costs, START, clock.check)
        self.horizon = network.planes * slowest
        # Each passenger lands in each city at most once, after an empty path of no more landings.
        landings = 2 * network.passengers * len(costs) if network.central_flights else 1
        self.infinity = max(network.least_trips, landings) * sum(costs) + 1
        longest = sum(max(times.values(), default=0) for times in durations)
        largest = max(self.infinity, self.horizon + longest + 2)
        self.dtype = number_type(4 * largest * (network.least_trips + 2))
        options = staircase(self.from_start[goal], self.dtype)
        rows = range(network.least_trips + 1)
        self.table = TripTable(options, rows, self.horizon, self.infinity, clock)
        one_stop = [
            FlightPath(west + durations[goal][city], costs[city], (START, city, goal))
            for city, west in durations[START].items()
            if city in durations[goal]
        ]
        self.handovers = HandoverSearch(network, [*self.from_start[goal], *one_stop], self.table)
        if network.central_flights:
            self.schedules = ScheduleSearch(RemainingWork(network, self.horizon, self.dtype, clock))
            self.with_central_flight = self._bound_central_flights(clock)

    def start(self, bracket: Bracket, jobs: int, clock: Clock) -> None:
        """Set the first lower bound, by assuming that the planes share the trips perfectly."""
        times, costs = self.table.row(self.network.least_trips)
        least = bracket.lower_bound[0][0]
        if self.network.central_flights:
            least = max(least, least_makespan(self.schedules.remaining))
        makespans = [max(least, -(-time // self.network.planes)) for time in times.tolist()]
        bracket.set_bound(dict(zip(makespans, costs.tolist(), strict=True)).items())

    def passes(self, bracket: Bracket) -> Iterator[Search]:
        """Yield the searches to run on the open deadlines, in order.

        Quick passes come first. They find good points along the whole front, which prune the later
        searches and are kept after a time-out.
        """
        yield self._quick_handovers
        flows = FlowSearch(self.network)
        searches = self.handovers.cheapest, RosterSearch(self.handovers).cheapest
        yield Race(*(partial(self._all_handovers, search) for search in searches), flows.cheapest)
        if self.network.central_flights:
            planes = self.network.planes
            # No later deadline will be searched, and shorter tables are built faster.
            self.schedules.remaining.horizon = planes * max(bracket.open_deadlines(), default=0)
            for count in sorted({min(3, planes), min(4, planes), planes}):
                schedules = partial(self.schedules.cheapest, most_planes=count)
                yield Race(schedules, WalkSearch(flows).cheapest, flows.cheapest)

    def _quick_handovers(self, query: DeadlineQuery, clock: Clock) -> Answer:
        """Look for a good plan with a beam search, which proves nothing.

        Once these searches have taken too long in total, the beam becomes narrower. The exact
        searches find the points that are missed.
        """
        started = monotonic()
        beam = 200 if self.quick_seconds < _QUICK_SECONDS else 10
        found = self.handovers.cheapest(query, clock, beam)
        self.quick_seconds += monotonic() - started
        return Answer(found, False)

    def _all_handovers(
        self,
        search: Callable[[DeadlineQuery, Clock], Incumbent | None],
        query: DeadlineQuery,
        clock: Clock,
    ) -> Answer:
        """Run an exact search over the plans that are made of crossings and handovers.

        The answer is a proof only if no plan with a central flight could be cheaper.
        """
        found = search(query, clock)
        if not self.network.central_flights:
            return Answer(found, True)
        times, costs = self.with_central_flight
        within = costs[times <= self.network.planes * query.deadline]
        to_beat = found.cost if found else query.below
        return Answer(found, proved=not (within < to_beat).any())

    def _bound_central_flights(self, clock: Clock) -> Staircase:
        """Return lower bounds on the pooled time and cost of a plan that uses a central flight.

        That flight is either part of one of the plan's trips, or additional to all of them.
        """
        network = self.network
        from_goal = self.schedules.remaining.paths_from(network.goal)
        on_a_trip, on_top = [], []
        for one, other, time in network.central_flights:
            clock.check()
            on_top.append((time, min(network.costs[one], network.costs[other])))
            on_a_trip += [
                (west.time + time + east.time, west.cost + east.cost)
                for first, second in ((one, other), (other, one))
                for west in self.from_start[first]
                for east in from_goal[second]
            ]
        cases = (network.least_trips - 1, on_a_trip), (network.least_trips, on_top)
        parts = []
        for trips, pairs in cases:
            central = staircase(pairs, self.dtype)
            parts.append(add(self.table.row(trips), central, self.horizon, clock))
        return union(parts)
