"""The cheapest forest of planes linked by handovers, found by dynamic programming.

This is the exact step for symmetric cliques. A *load* is half of a plane's flying time.

The claim: a handover (a *link*) takes one trip of each of two planes, through the same city, and a
plane's other trips are an odd number of crossings. A cycle of links can be flown as crossings in
the same time, so some best plan's links form a forest.

The recurrence. Let C(m, L) be the trip table's least cost of m trips within the load L, and let
city k have the flight time d_k and the cost c_k. An *open tree* is a plane (the root) with its
links and all the planes below them, before the root's crossings are chosen. An open tree has s
planes below the root and m trips, uses u of the root's load, and costs c. The empty open tree is
(0, 0, 0, 0). For any odd x:

    close   (s, m, u, c)  ->  a tree of s + 1 planes and m + x trips, for c + C(x, L - u)
    hang    (s, m, u, c)  ->  (s + 1, m + x + 2, d_k, c + 2 c_k + C(x, L - u - d_k))
    join    an open tree and a hung one  ->  their sum
    gather  forest(s, m) = min over trees (s', m') of tree(s', m') + forest(s - s', m - m')

The answer is forest(p, 2t - p). At each size, a tree is dropped if a lower bound that ignores
parity shows that the tree cannot be completed below the best known cost. An open tree is also
dropped if a smaller open tree plus a separate forest has the same planes and trips, and needs no
more load or cost. Few large trees remain, because most planes need at most one link.
"""

from collections import defaultdict
from itertools import starmap
from typing import NamedTuple

import numpy as np

from harness.problem.front import is_covered, non_dominated
from harness.problem.plan import Point
from harness.solver.staircase import Array, TripTable
from harness.support.parallel import Clock


class Tree(NamedTuple):
    """One plane and all the planes that are linked below it."""

    crossings: int  # of the plane at the root
    links: tuple[tuple[int, "Tree"], ...]  # (option shared, tree below it)


class Forest(NamedTuple):
    """A whole plan, in which no plane's load exceeds `load`."""

    load: int
    trees: tuple[Tree, ...]


class _OpenTree(NamedTuple):
    """A plane's links and the trees below them, but not its crossings."""

    trips: int
    time: int  # the load that the links put on this plane
    cost: int
    links: tuple[tuple[int, Tree], ...]


_Forests = dict[int, tuple[int, tuple[Tree, ...]]]  # the least cost and the trees, by trips


def cheapest_forest(
    table: TripTable, planes: int, trips: int, counts: range, load: int, below: int, clock: Clock
) -> Forest | None:
    """Return the cheapest forest within the load that costs less than `below`, or None."""
    builder = _Builder(table, planes, trips, counts, load, below, clock)
    # These lists are indexed by the number of planes.
    subtrees = [[_OpenTree(0, 0, 0, ())]]
    branches: list[list[_OpenTree]] = [[]]  # open trees of a single link
    trees: list[dict[int, tuple[int, Tree]]] = [{}]
    forests: list[_Forests] = [{0: (0, ())}]
    for size in range(1, planes + 1):
        trees.append(builder.close(subtrees[size - 1], size))
        forests.append(builder.gather(trees, forests, size))
        if size < planes:
            hung = builder.hang(subtrees[size - 1], size)
            branches.append(_unmatched(hung, subtrees, forests))
            subtrees.append(_unmatched(builder.join(subtrees, branches, size), subtrees, forests))
    return Forest(load, forests[planes][trips][1]) if trips in forests[planes] else None


def _unmatched(
    candidates: list[_OpenTree], smaller: list[list[_OpenTree]], forests: list[_Forests]
) -> list[_OpenTree]:
    """Return the candidates that are not dominated by a smaller open tree.

    The smaller tree is counted together with a separate forest for the remaining planes.
    """
    wanted = {candidate.trips for candidate in candidates}
    rivals: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for size, subtrees in enumerate(smaller):
        for trips, (cost, _) in forests[len(smaller) - size].items():
            for subtree in subtrees:
                if subtree.trips + trips in wanted:
                    rivals[subtree.trips + trips].append((subtree.time, subtree.cost + cost))
    fronts = {trips: non_dominated(starmap(Point, pairs)) for trips, pairs in rivals.items()}
    return [
        candidate
        for candidate in candidates
        if not is_covered(Point(candidate.time, candidate.cost), fronts.get(candidate.trips, ()))
    ]


class _Builder:
    """The four steps of the recurrence, pruned with a lower bound."""

    def __init__(
        self,
        table: TripTable,
        planes: int,
        trips: int,
        allowed: range,
        load: int,
        below: int,
        clock: Clock,
    ) -> None:
        self.table, self.planes, self.trips = table, planes, trips
        self.load, self.below, self.clock = load, below, clock
        counts = np.array(allowed)
        costs = table.cost(counts, load)
        # rest[q, m] is a lower bound on the cost of m trips by q planes.
        # The last column stands for any negative m.
        self.rest = np.full((planes + 1, trips + 2), table.infinity, dtype=costs.dtype)
        self.rest[0, 0] = 0
        fewer = np.maximum(np.arange(trips + 1) - counts[:, None], -1)
        for size in range(1, planes + 1):
            clock.check()
            sums = self.rest[size - 1][fewer] + costs[:, None]
            self.rest[size, :-1] = np.minimum(sums.min(axis=0), table.infinity)
        useful = counts[costs + self._rest(planes - 1, counts) < below]
        self.counts = np.arange(allowed.start, useful.max(initial=0) + 1)
        self.odd = self.counts[self.counts % 2 == 1]

    def _rest(self, planes: int, trips_used: Array) -> Array:
        """Return a lower bound on the cost for `planes` planes to fly the remaining trips."""
        return self.rest[planes][np.maximum(self.trips - trips_used, -1)]  # type: ignore[no-any-return]

    def _promising(self, subtrees: list[_OpenTree], size: int) -> list[_OpenTree]:
        """Return the open trees that are not dominated and may still cost less than `below`."""
        kept: list[_OpenTree] = []
        for subtree in sorted(subtrees, key=lambda subtree: subtree[:3]):
            if not kept or kept[-1].trips != subtree.trips or subtree.cost < kept[-1].cost:
                kept.append(subtree)
        if not kept:
            return []
        trips, time, cost = self._columns(kept)
        bound = cost + self.table.cost(self.counts, self.load - time)
        bound = bound + self._rest(self.planes - size - 1, trips + self.counts)
        return [kept[row] for row in np.flatnonzero((bound < self.below).any(axis=1))]

    def _columns(self, subtrees: list[_OpenTree]) -> tuple[Array, Array, Array]:
        """Return the trips, times and costs of the open trees as three column vectors."""
        table = np.array([subtree[:3] for subtree in subtrees], dtype=self.rest.dtype)
        return table[:, :1].astype(int), table[:, 1:2], table[:, 2:]

    def close(self, subtrees: list[_OpenTree], size: int) -> dict[int, tuple[int, Tree]]:
        """Add each root's crossings, and return the cheapest tree for each number of trips."""
        best: dict[int, tuple[int, Tree]] = {}
        if subtrees:
            trips, time, cost = self._columns(subtrees)
            trips, cost = trips + self.odd, cost + self.table.cost(self.odd, self.load - time)
            fits = cost + self._rest(self.planes - size, trips) < self.below
            for row, column in zip(*np.nonzero(fits), strict=True):
                count, price = int(trips[row, column]), int(cost[row, column])
                if count not in best or price < best[count][0]:
                    best[count] = price, Tree(int(self.odd[column]), subtrees[row].links)
        return best

    def hang(self, subtrees: list[_OpenTree], size: int) -> list[_OpenTree]:
        """Complete each open tree and link it to a new parent, which gives new open trees.

        The cost of each result includes both trips of the new link.
        """
        times, prices = self.table.options
        best: dict[tuple[int, int], _OpenTree] = {}
        for subtree in subtrees:
            self.clock.check()
            trips = subtree.trips + self.odd[:, None] + 1
            cost = self.table.cost(self.odd[:, None], self.load - subtree.time - times)
            cost = cost + subtree.cost + prices
            fits = cost + self._rest(self.planes - size, trips) < self.below
            for row, option in zip(*(axis.tolist() for axis in np.nonzero(fits)), strict=True):
                key, price = (int(trips[row, 0]) + 1, option), cost[row, option] + prices[option]
                if key not in best or price < best[key].cost:
                    link = option, Tree(int(self.odd[row]), subtree.links)
                    best[key] = _OpenTree(key[0], int(times[option]), int(price), (link,))
        return self._promising(list(best.values()), size)

    def join(
        self, subtrees: list[list[_OpenTree]], branches: list[list[_OpenTree]], size: int
    ) -> list[_OpenTree]:
        """Return the promising open trees that have `size` planes below the root.

        Each result is a single branch, or a smaller open tree with one more branch.
        """
        joined = list(branches[size])
        for smaller in range(1, size):
            for subtree in subtrees[smaller]:
                self.clock.check()
                joined += [
                    _OpenTree(
                        subtree.trips + trips,
                        subtree.time + time,
                        subtree.cost + cost,
                        subtree.links + link,
                    )
                    for trips, time, cost, link in branches[size - smaller]
                    if subtree.time + time <= self.load
                ]
                if len(joined) > 100_000:
                    joined = self._promising(joined, size)
        return self._promising(joined, size)

    def gather(
        self,
        trees: list[dict[int, tuple[int, Tree]]],
        forests: list[_Forests],
        size: int,
    ) -> _Forests:
        """Return the cheapest forest of `size` planes for each number of trips."""
        rest = self.rest[self.planes - size].tolist()
        best: _Forests = {}
        for last in range(1, size + 1):
            self.clock.check()
            for trips, (cost, tree) in trees[last].items():
                for other_trips, (other_cost, others) in forests[size - last].items():
                    count, price = trips + other_trips, cost + other_cost
                    fits = count <= self.trips and price + rest[self.trips - count] < self.below
                    if fits and (count not in best or price < best[count][0]):
                        best[count] = price, (*others, tree)
        return best
