"""The method for symmetric cliques, which partitions the trips between the planes.

The lower bound is computed for all deadlines at once.

The claim: a trip through a city takes the same time and lands there once, whether it is a crossing,
a drop-off or a fetch. So every plan shares 2t - p trips between the planes, and the cheapest
partition within the deadline is a lower bound. The bound ignores that a plane with an even number
of trips (an *even plane*) needs a handover. Pairing up the even planes usually meets the bound, and
`link_forest` solves the remaining deadlines.

Some best plan shares the trips almost evenly, so only those rows of the table are kept. Let d be
the longest flight. The difference between two planes' crossings splits into exchanges of equal
time, each of fewer than 2d trips (the Graver bound for one equation). The links of the two planes
prevent at most 2p of these exchanges. If the planes differ by more than 4d(p + 1) trips, then one
or two of the other exchanges move an even number of crossings to the plane that has fewer, and
change no load and no cost.

Times in this module are *loads*. A load is half of a plane's flying time, because a trip lasts
twice as long as the flight to its city.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from harness.problem.instance import START
from harness.problem.plan import Flight
from harness.problem.trips import Handover, Itinerary, trip_flights
from harness.solver.bracket import Answer, Bracket, DeadlineQuery, Incumbent, Search
from harness.solver.link_forest import Forest, Tree, cheapest_forest
from harness.solver.network import Network
from harness.solver.staircase import Array, TripTable, number_type, staircase
from harness.support.parallel import Clock, map_tasks

_CELLS_IN_A_CHUNK = 150_000

# The trips of each plane, and for each pair of even planes the option that they share.
Pairing = tuple[int, Array, Array]


def useful_trips(trips: int, planes: int, longest: int) -> range:
    """Return the range of the numbers of trips or crossings that a plane may need.

    The range starts lower to allow for links, which take up to p - 1 of a plane's trips.
    """
    share, spread = -(-trips // planes), 4 * max(1, longest) * (planes + 1)
    return range(max(1, share - spread - planes), share + spread + 1)


class SymmetricMethod:
    """The bounds and plans for a symmetric clique."""

    name = "partition"

    def __init__(self, network: Network, clock: Clock) -> None:
        self.planes, self.trips, self.goal = network.planes, network.least_trips, network.goal
        cities = {(time, network.costs[c]): c for c, time in network.durations[START].items()}
        self.infinity = self.trips * max(cost for _, cost in cities) + 1
        self.share = -(-self.trips // self.planes)
        largest = max(self.infinity, self.share * max(cities)[0] + 2)
        dtype = number_type(4 * largest * (self.trips + 2) * (self.planes + 1))
        options = staircase(list(cities), dtype)
        self.cities = [cities[pair] for pair in zip(*(a.tolist() for a in options), strict=True)]
        # The cheapest city alone, shared evenly, takes this long. Nothing slower is of use.
        horizon = self.share * int(options.times[-1])
        useful = useful_trips(self.trips, self.planes, int(options.times[-1]))
        most = min(self.trips - self.planes + 1, useful[-1])
        if options.times[0]:
            most = min(most, horizon // int(options.times[0]))
        self.counts = range(useful.start, most + 1)
        rows = range(self.counts.start - 1, most + 1)
        self.table = TripTable(options, rows, horizon, self.infinity, clock)

    def start(self, bracket: Bracket, jobs: int, clock: Clock) -> None:
        """Set the partition bound for all deadlines, and add the plans found by pairing planes."""
        deadlines = self._deadlines()
        width = max(16, _CELLS_IN_A_CHUNK // len(self.counts))
        chunks = [deadlines[first : first + width] for first in range(0, len(deadlines), width)]
        steps: list[tuple[int, int]] = []

        def finished(chunk: Array, result: tuple[list[tuple[int, int]], list[Incumbent]]) -> None:
            steps.extend(result[0])
            for found in result[1]:
                bracket.add(found)

        map_tasks(self._bound_chunk, chunks, finished, jobs, clock)
        bracket.set_bound(sorted(steps))

    def passes(self, bracket: Bracket) -> Sequence[Search]:
        return [self._settle]

    def _deadlines(self) -> Array:
        """Return the loads at which the lower bound can change.

        The bound can change only where some plane's staircase has a step.
        """
        table = self.table
        times = table.keys % (table.horizon + 2) - 1
        times = times[times >= self.share * table.options.times[0]]
        if times.dtype != object and table.horizon < 4 * len(times):
            return np.flatnonzero(np.bincount(times))
        return np.unique(times)

    def _bound_chunk(
        self, loads: Array, clock: Clock
    ) -> tuple[list[tuple[int, int]], list[Incumbent]]:
        """Return the steps of the lower bound at these loads, and the plans found for them."""
        costs = self.table.cost(np.array(self.counts)[:, None], loads)
        first, last = self._useful_counts(costs)
        # The remainder counts even planes, so that ties go to the partition with the fewest.
        scale = self.planes + 1
        rows = slice(first - self.counts.start, last + 1 - self.counts.start)
        is_even = (np.arange(first, last + 1)[:, None] + 1) % 2
        window = costs[rows] * scale + is_even
        totals, counts = best_split(window, self.planes, self.trips - self.planes * first, clock)
        totals = totals // scale
        drops = np.flatnonzero(np.diff(totals, prepend=self.infinity) < 0)
        drops = drops[totals[drops] < self.infinity]
        steps = list(zip((2 * loads[drops]).tolist(), totals[drops].tolist(), strict=True))
        return steps, self._pair_up(loads[drops], counts[drops] + first)

    def _useful_counts(self, costs: Array) -> tuple[int, int]:
        """Return the fewest and most trips of a plane in a partition that beats the even split.

        Subtract from the costs the line through the even split's two counts. The even split then
        sums to zero. So a better split can use a count only if the other planes' negative values
        can outweigh that count's value.
        """
        low, least, most = self.trips // self.planes, self.counts[0], self.counts[-1]
        if low >= most:
            return low, low
        at_low = costs[low - least]
        slope = costs[low - least + 1] - at_low
        excess = costs - at_low - slope * (np.array(self.counts)[:, None] - low)
        useful = np.flatnonzero((excess + (self.planes - 1) * excess.min(axis=0) < 0).any(axis=1))
        counts = [max(least, low - 1), min(most, low + 2), *(useful + least).tolist()]
        return min(counts), max(counts)

    def _pair_up(self, loads: Array, counts: Array) -> list[Incumbent]:
        """Turn partitions into real plans by pairing up the even planes.

        Each pair makes its handover in the city that gives the least cost.
        """
        table, (times, prices) = self.table, self.table.options
        counts = np.take_along_axis(counts, np.argsort(counts + counts % 2 * self.trips), axis=1)
        costs, used = table.cost(counts, loads[:, None]), table.time(counts, loads[:, None])
        shared = np.full((len(loads), self.planes // 2), -1)
        for pair in range(self.planes // 2):
            both = slice(2 * pair, 2 * pair + 2)
            one, other = counts[:, both].T
            # Two planes with equal counts fly the same trips, so they share a city for free.
            rows = np.flatnonzero((one % 2 == 0) & (one != other))
            if len(rows):
                left = loads[rows, None] - times
                totals = sum(table.cost(part[rows, None] - 1, left) for part in (one, other))
                shared[rows, pair] = option = np.argmin(totals + 2 * prices, axis=1)
                rest = counts[rows, both] - 1, (loads[rows] - times[option])[:, None]
                costs[rows, both] = table.cost(*rest) + prices[option, None]
                used[rows, both] = table.time(*rest) + times[option, None]
        columns = (2 * used.max(axis=1)).tolist(), costs.sum(axis=1).tolist(), loads.tolist()
        return [
            Incumbent(makespan, cost, (load, counts[row], shared[row]))
            for row, (makespan, cost, load) in enumerate(zip(*columns, strict=True))
            if cost < self.infinity
        ]

    def _settle(self, query: DeadlineQuery, clock: Clock) -> Answer:
        """Answer a query exactly, by finding the cheapest forest of linked planes."""
        load = query.deadline // 2
        sizes = self.planes, self.trips, self.counts
        forest = cheapest_forest(self.table, *sizes, load, query.below, clock)
        if forest is None:
            return Answer(None, True)
        itineraries, handovers = self._itineraries(forest)
        price = dict(zip(self.cities, zip(*self.table.options, strict=True), strict=True))
        totals = []
        for plane in itineraries:
            routes = plane.crossings + [handovers[h].route for h in plane.drop_offs + plane.fetches]
            totals.append([sum(int(price[route[1]][part]) for route in routes) for part in (0, 1)])
        makespan, cost = 2 * max(time for time, _ in totals), sum(cost for _, cost in totals)
        return Answer(Incumbent(makespan, cost, forest), True)

    def flights(self, recipe: object) -> list[Flight]:
        """Build the flights of a recipe, which is a `Forest` or a `Pairing`."""
        forest = recipe if isinstance(recipe, Forest) else self._forest(cast(Pairing, recipe))
        return trip_flights(*self._itineraries(forest))

    def _forest(self, pairing: Pairing) -> Forest:
        """Convert a pairing to a forest, with one tree for each odd plane and for each pair."""
        load, counts, shared = pairing
        trees = [Tree(int(count), ()) for count in counts if count % 2]
        for pair in range((self.planes - len(trees)) // 2):
            one, other = counts[2 * pair : 2 * pair + 2].tolist()
            option = int(shared[pair]) if one != other else self.table.choices(one, load)[0]
            trees.append(Tree(one - 1, ((option, Tree(other - 1, ())),)))
        return Forest(load, tuple(trees))

    def _itineraries(self, forest: Forest) -> tuple[list[Itinerary], list[Handover]]:
        """Convert a forest to the planes' itineraries and their handovers.

        Each plane fetches only from its parent, so no plane fetches twice or waits in vain.
        """
        times = self.table.options.times
        routes = [(START, city, self.goal) for city in self.cities]
        itineraries: list[Itinerary] = []
        handovers: list[Handover] = []
        pending: list[tuple[Tree, list[int], int]] = [(t, [], forest.load) for t in forest.trees]
        for tree, fetches, room in pending:
            plane = Itinerary(fetches=fetches)
            for option, child in tree.links:
                plane.drop_offs.append(len(handovers))
                pending.append((child, [len(handovers)], forest.load - times[option]))
                handovers.append(Handover(routes[option], 1))
            room -= sum(times[option] for option, _ in tree.links)
            plane.crossings = [routes[k] for k in self.table.choices(tree.crossings, room)]
            itineraries.append(plane)
        return itineraries, handovers


def best_split(costs: Array, parts: int, total: int, clock: Clock) -> tuple[Array, Array]:
    """Find, in each column, the least sum of `parts` rows whose indices add up to `total`.

    The result is the sums and the chosen rows. The method is a min-plus power, computed by repeated
    squaring. Some choice of `parts` rows must add up to `total`.
    """
    powers = {1: costs[: total + 1]}
    columns = np.arange(costs.shape[1])
    ceiling = parts * costs.max() + 1

    def power(count: int) -> Array:
        """Return the least cost of `count` rows, for each sum of their indices."""
        if count not in powers:
            one, other = power(count // 2), power(count - count // 2)
            size = min(len(one) + len(other) - 1, total + 1)
            best = np.full((size, len(columns)), ceiling, dtype=costs.dtype)
            for row in range(len(one)):
                clock.check()
                window = best[row : row + len(other)]
                np.minimum(window, other[: len(window)] + one[row], out=window)
            powers[count] = best
        return powers[count]

    def split(count: int, sums: Array) -> list[Array]:
        """Return the `count` rows of the cheapest choice whose indices add up to `sums`."""
        if count == 1:
            return [sums]
        one, other = power(count // 2), power(count - count // 2)
        rest = sums - np.arange(len(one))[:, None]
        inside = (rest >= 0) & (rest < len(other))
        first = np.argmin(np.where(inside, one + other[rest * inside, columns], ceiling), axis=0)
        return split(count // 2, first) + split(count - count // 2, sums - first)

    rows = np.stack(split(parts, np.full(len(columns), total)), axis=1)
    return costs[rows, columns[:, None]].sum(axis=1), rows
