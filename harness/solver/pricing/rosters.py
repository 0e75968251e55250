"""The cheapest plan of crossings and handovers, found by matching the planes' rosters.

A *roster* is one plane's drop-offs, crossings and fetches.

The claim: `plane_prices` lists every roster that a plan within some excess can use. So it is enough
to find p rosters whose drop-offs, fetches and trips add up, which `matching` does.

The cheapest match ignores waiting, so it gives a lower bound. That match is the answer if its
handovers can be ordered to meet the deadline. If they cannot, another method must decide.

When each plane makes many trips, the work is about the square root of the work of `handovers`.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from harness.solver.bracket import DeadlineQuery, Incumbent, UnsuitedError
from harness.solver.pricing.master import LARGEST_PRICE, MOST_FLIGHTS_IN_A_WALK, SCALE
from harness.solver.pricing.matching import cheapest_matches, hash_factors, widening
from harness.solver.pricing.plane_prices import PlanePrices, Rosters
from harness.solver.search.handovers import HandoverSearch
from harness.support.milp import Whole
from harness.support.parallel import Clock

_MOST_CELLS = 3_000_000
_MATCHES_TRIED = 30


class RosterSearch:
    """A search that lists a single plane's promising rosters, and chooses one for each plane."""

    def __init__(self, setting: HandoverSearch) -> None:
        self.setting = setting
        self.prices: PlanePrices | None = None

    def cheapest(self, query: DeadlineQuery, clock: Clock) -> Incumbent | None:
        """Return the cheapest plan within the deadline that costs less than `below`, or None.

        It raises `UnsuitedError` if the problem is too large, or if no match that it tries can be
        flown.
        """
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
        self.prices.centre(clock)
        bound = self.prices.least
        least = max(-bound % SCALE, SCALE * pooled - bound)
        needed = SCALE * (below - 1) - bound
        for excess in widening(least, needed) if least <= needed else ():
            rosters = self.prices.rosters(excess, clock)
            if matches := [*islice(self._matches(rosters, excess, clock), _MATCHES_TRIED)]:
                return self._first_feasible_plan(rosters, matches, deadline, clock)
        return None

    def _matches(self, rosters: Rosters, most: int, clock: Clock) -> Iterator[Whole]:
        """Return the cheapest choices of one roster for each plane, within the excess `most`."""
        planes, stops = self.setting.planes, len(self.setting.stops)
        factors = hash_factors(stops + 1)
        per_half = np.outer(factors[1:], [1, -1]).ravel() + factors[0]
        hashes = rosters.halves @ per_half + rosters.crossings * factors[0]
        wanted = factors[:1] * self.setting.trips
        return cheapest_matches(hashes, rosters.excess, planes, wanted, most, clock)

    def _first_feasible_plan(
        self, rosters: Rosters, matches: list[Whole], deadline: int, clock: Clock
    ) -> Incumbent:
        """Return the plan of the first match that can be flown, or raise `UnsuitedError`."""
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
