"""The exact step for symmetric cliques: the cheapest forest of planes linked by handovers.

Each plane flies its links and an odd number of crossings. Trees are built by rising number of
planes, keeping the cheapest for each size, and dropping any that the parity-free bound shows
cannot be completed below the best known cost.
"""

from typing import NamedTuple

import numpy as np

from harness.parallel import Clock
from harness.solver.staircase import Array, TripTable


class Tree(NamedTuple):
    crossings: int  # of the plane at the root
    links: tuple[tuple[int, "Tree"], ...]  # (option shared, tree below it)


class Forest(NamedTuple):
    load: int
    trees: tuple[Tree, ...]


class _Stump(NamedTuple):
    """A plane's links and everything below them, before its own crossings are chosen."""

    trips: int
    time: int  # that the links take of this plane
    cost: int
    links: tuple[tuple[int, Tree], ...]


def cheapest_forest(
    table: TripTable, planes: int, trips: int, most_trips: int, load: int, below: int, clock: Clock
) -> Forest | None:
    builder = _Builder(table, planes, trips, most_trips, load, below, clock)
    # Indexed by the number of planes that they hold.
    stumps = [[_Stump(0, 0, 0, ())]]
    branches: list[list[_Stump]] = [[]]  # stumps of a single link
    trees: list[dict[int, tuple[int, Tree]]] = [{}]
    forests: list[dict[int, tuple[int, tuple[Tree, ...]]]] = [{0: (0, ())}]
    for size in range(1, planes + 1):
        trees.append(builder.close(stumps[size - 1], size))
        forests.append(builder.gather(trees, forests, size))
        if size < planes:
            branches.append(builder.hang(stumps[size - 1], size))
            stumps.append(builder.join(stumps, branches, size))
    return Forest(load, forests[planes][trips][1]) if trips in forests[planes] else None


class _Builder:
    def __init__(
        self,
        table: TripTable,
        planes: int,
        trips: int,
        most_trips: int,
        load: int,
        below: int,
        clock: Clock,
    ) -> None:
        self.table, self.planes, self.trips = table, planes, trips
        self.load, self.below, self.clock = load, below, clock
        counts = np.arange(1, most_trips + 1)
        costs = table.cost(counts, load)
        # rest[q, m] bounds q planes with m trips. The last column stands for any negative m.
        self.rest = np.full((planes + 1, trips + 2), table.infinity, dtype=costs.dtype)
        self.rest[0, 0] = 0
        fewer = np.maximum(np.arange(trips + 1) - counts[:, None], -1)
        for size in range(1, planes + 1):
            clock.check()
            sums = self.rest[size - 1][fewer] + costs[:, None]
            self.rest[size, :-1] = np.minimum(sums.min(axis=0), table.infinity)
        useful = counts[costs + self._rest(planes - 1, counts) < below]
        self.counts = np.arange(1, useful.max(initial=0) + 1)
        self.odd = self.counts[::2]

    def _rest(self, planes: int, trips_used: Array) -> Array:
        return self.rest[planes][np.maximum(self.trips - trips_used, -1)]  # type: ignore[no-any-return]

    def _promising(self, stumps: list[_Stump], size: int) -> list[_Stump]:
        """Those that are not dominated, and that the bound allows to be completed."""
        kept: list[_Stump] = []
        for stump in sorted(stumps, key=lambda stump: stump[:3]):
            if not kept or kept[-1].trips != stump.trips or stump.cost < kept[-1].cost:
                kept.append(stump)
        if not kept:
            return []
        trips, time, cost = self._columns(kept)
        bound = cost + self.table.cost(self.counts, self.load - time)
        bound = bound + self._rest(self.planes - size - 1, trips + self.counts)
        return [kept[row] for row in np.flatnonzero((bound < self.below).any(axis=1))]

    def _columns(self, stumps: list[_Stump]) -> tuple[Array, Array, Array]:
        table = np.array([stump[:3] for stump in stumps], dtype=self.rest.dtype)
        return table[:, :1].astype(int), table[:, 1:2], table[:, 2:]

    def close(self, stumps: list[_Stump], size: int) -> dict[int, tuple[int, Tree]]:
        """The cheapest whole tree for each number of trips."""
        best: dict[int, tuple[int, Tree]] = {}
        if stumps:
            trips, time, cost = self._columns(stumps)
            trips, cost = trips + self.odd, cost + self.table.cost(self.odd, self.load - time)
            fits = cost + self._rest(self.planes - size, trips) < self.below
            for row, column in zip(*np.nonzero(fits), strict=True):
                count, price = int(trips[row, column]), int(cost[row, column])
                if count not in best or price < best[count][0]:
                    best[count] = price, Tree(int(self.odd[column]), stumps[row].links)
        return best

    def hang(self, stumps: list[_Stump], size: int) -> list[_Stump]:
        """Trees with a link to a parent that is still to come. They pay for both of its trips."""
        times, prices = self.table.options
        best: dict[tuple[int, int], _Stump] = {}
        for stump in stumps:
            self.clock.check()
            trips = stump.trips + self.odd[:, None] + 1
            cost = self.table.cost(self.odd[:, None], self.load - stump.time - times)
            cost = cost + stump.cost + prices
            fits = cost + self._rest(self.planes - size, trips) < self.below
            for row, option in zip(*(axis.tolist() for axis in np.nonzero(fits)), strict=True):
                key, price = (int(trips[row, 0]) + 1, option), cost[row, option] + prices[option]
                if key not in best or price < best[key].cost:
                    link = option, Tree(int(self.odd[row]), stump.links)
                    best[key] = _Stump(key[0], int(times[option]), int(price), (link,))
        return self._promising(list(best.values()), size)

    def join(
        self, stumps: list[list[_Stump]], branches: list[list[_Stump]], size: int
    ) -> list[_Stump]:
        joined = list(branches[size])
        for smaller in range(1, size):
            for stump in stumps[smaller]:
                self.clock.check()
                joined += [
                    _Stump(stump.trips + trips, stump.time + time, stump.cost + cost, links)
                    for trips, time, cost, link in branches[size - smaller]
                    if stump.time + time <= self.load
                    for links in [stump.links + link]
                ]
                if len(joined) > 100_000:
                    joined = self._promising(joined, size)
        return self._promising(joined, size)

    def gather(
        self,
        trees: list[dict[int, tuple[int, Tree]]],
        forests: list[dict[int, tuple[int, tuple[Tree, ...]]]],
        size: int,
    ) -> dict[int, tuple[int, tuple[Tree, ...]]]:
        rest = self.rest[self.planes - size].tolist()
        best: dict[int, tuple[int, tuple[Tree, ...]]] = {}
        for last in range(1, size + 1):
            self.clock.check()
            for trips, (cost, tree) in trees[last].items():
                for other_trips, (other_cost, others) in forests[size - last].items():
                    count, price = trips + other_trips, cost + other_cost
                    fits = count <= self.trips and price + rest[self.trips - count] < self.below
                    if fits and (count not in best or price < best[count][0]):
                        best[count] = price, (*others, tree)
        return best
