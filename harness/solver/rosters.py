"""The cheapest plan of crossings and handovers, by matching single planes' rosters.

The claim: `plane_prices` lists every roster that a plan within some excess can use. So it is enough
to find p of them whose drop-offs, fetches and trips add up. A roster's counts are hashed by a
linear function, the planes are split into two sides, and each side's sums meet in the middle. Sums
that are equal have equal hashes, so no plan is missed, and a match is checked before it counts.

The cheapest match ignores waiting, so it is a lower bound. It is the answer if its handovers can be
put in order. If they cannot, another method must decide.

Where a plane has many trips, this is the square root of the work of `handovers`.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from harness.solver.bracket import DeadlineQuery, Incumbent, UnsuitedError
from harness.solver.handovers import HandoverSearch
from harness.solver.master import LARGEST_PRICE, MOST_FLIGHTS_IN_A_WALK, SCALE
from harness.solver.plane_prices import MOST_ROWS, PlanePrices, Rosters
from harness.support.milp import Whole
from harness.support.parallel import Clock

_MOST_CELLS = 3_000_000
_MATCHES_TRIED = 30


class _Sums(NamedTuple):
    """The cheapest choice of rosters for each hash."""

    hashes: Whole  # sorted
    excess: Whole
    members: Whole


class RosterSearch:
    def __init__(self, setting: HandoverSearch) -> None:
        self.setting = setting
        self.prices: PlanePrices | None = None

    def cheapest(self, query: DeadlineQuery, clock: Clock) -> Incumbent | None:
        setting, (deadline, below) = self.setting, query
        shortest = min([*setting.west.tolist(), *setting.east.tolist()], default=0)
        cells = deadline * (2 * len(setting.stops) + setting.trips)
        is_long = deadline >= shortest * MOST_FLIGHTS_IN_A_WALK
        if is_long or cells > _MOST_CELLS or setting.table.infinity > LARGEST_PRICE:
            raise UnsuitedError
        self.prices = self.prices or PlanePrices(setting)
        pooled = int(setting.table.cost(setting.trips, setting.planes * deadline)[0])
        if pooled >= below or self.prices.bound(deadline, below, clock) > SCALE * (below - 1):
            return None
        self.prices.centre()
        bound = self.prices.least
        needed, excess = SCALE * (below - 1) - bound, max(-bound % SCALE, SCALE * pooled - bound)
        while excess <= needed:
            rosters = self.prices.rosters(excess, clock)
            if matches := [*islice(self._matches(rosters, excess, clock), _MATCHES_TRIED)]:
                return self._first_flown(rosters, matches, deadline, clock)
            if excess == needed:
                break
            excess = min(needed, excess + SCALE * (1 + excess // (3 * SCALE)))
        return None

    def _matches(self, rosters: Rosters, most: int, clock: Clock) -> Iterator[Whole]:
        """The cheapest choices of a roster for each plane, if any is within the excess."""
        planes, stops = self.setting.planes, len(self.setting.stops)
        factors = np.random.default_rng(0).integers(-(2**62), 2**62, stops + 1) * 2 + 1
        per_half = np.outer(factors[1:], [1, -1]).ravel() + factors[0]
        hashes = rosters.halves @ per_half + rosters.crossings * factors[0]
        # With the planes in order of excess, the k-th from the last has at most a k-th of the
        # whole.
        limits = [most // share for share in range(planes, 0, -1)]
        middle = limits[(planes - 1) // 2 : -1]
        outer = _sums(hashes, rosters.excess, [*limits[: (planes - 1) // 2], most], most, clock)
        inner = _sums(
            hashes, rosters.excess, middle, most * len(middle) // (len(middle) + 1), clock
        )
        if not len(outer.hashes):
            return
        wanted = factors[:1] * self.setting.trips - inner.hashes
        at = np.minimum(np.searchsorted(outer.hashes, wanted), len(outer.hashes) - 1)
        totals = np.where(outer.hashes[at] == wanted, outer.excess[at] + inner.excess, most + 1)
        for row in np.flatnonzero(totals == min(most, totals.min(initial=most))):
            yield np.concatenate([outer.members[at[row]], inner.members[row]])

    def _first_flown(
        self, rosters: Rosters, matches: list[Whole], deadline: int, clock: Clock
    ) -> Incumbent:
        setting = self.setting
        for members in matches:
            halves, crossings = rosters.halves[members], rosters.crossings[members]
            counts = halves.sum(axis=0)
            if (
                counts[0::2] != counts[1::2]
            ).any() or counts.sum() + crossings.sum() != setting.trips:
                continue  # two different sums with one hash
            planes = [np.repeat(np.arange(setting.planes), flown).tolist() for flown in halves.T]
            moves = [
                [stop, dropper, fetcher]
                for stop in range(len(setting.stops))
                for dropper, fetcher in zip(planes[2 * stop], planes[2 * stop + 1], strict=True)
            ]
            if sequence := setting.sequence(moves, deadline, clock):
                return setting.incumbent(moves, sequence, crossings.tolist(), deadline)
        raise UnsuitedError


def _sums(hashes: Whole, excess: Whole, limits: list[int], most: int, clock: Clock) -> _Sums:
    """Of one roster within each limit, and within `most` together."""
    sums = _Sums(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros((1, 0), np.int64))
    for limit in limits:
        clock.check()
        counts = np.searchsorted(excess, np.minimum(limit, most - sums.excess), "right")
        if counts.sum() > MOST_ROWS:
            raise UnsuitedError
        rows = np.repeat(np.arange(len(counts)), counts)
        added = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
        keys, totals = sums.hashes[rows] + hashes[added], sums.excess[rows] + excess[added]
        order = np.lexsort((totals, keys))
        is_first = np.ones(len(order), bool)
        is_first[1:] = keys[order[1:]] != keys[order[:-1]]
        best = order[is_first]
        sums = _Sums(
            keys[best], totals[best], np.column_stack([sums.members[rows[best]], added[best]])
        )
    return sums
