"""The cheapest plan of crossings and handovers, found by matching the planes' rosters.

The technique is Lagrangian relaxation, and the prices come from column generation.

A plane's *roster* is its drop-offs, an odd number of crossings, and its fetches. A *half* is a
drop-off or a fetch at some stop. Rosters make a plan if each stop has as many drop-offs as fetches,
and there are 2t - p trips in all.

The claim: pay a price for each trip. Also pay a price for each drop-off, which a fetch at the same
stop pays back. Every plan is then paid the same total. So the cost of a plan is that total plus the
*weights* of its rosters, where a weight is the cost minus the pay. The roster with the least weight
gives a lower bound. A plan's excess over the bound is the sum of its rosters' excesses (their
reduced costs). This holds for any prices, and everything is computed in integers.

`PlanePrices` lists every roster that a plan within some excess can use. So it is enough to find p
rosters whose drop-offs, fetches and trips add up, which `matching` does.

The cheapest match ignores waiting, so it gives a lower bound. That match is the answer if its
handovers can be ordered to meet the deadline. If they cannot, another method must decide.

When each plane makes many trips, the work is about the square root of the work of `handovers`.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from harness.solver.bracket import DeadlineQuery, Incumbent, UnsuitedError
from harness.solver.pricing.master import (
    LARGEST_PRICE,
    MOST_FLIGHTS_IN_A_WALK,
    MOST_ROUNDS,
    NEVER,
    SCALE,
    Column,
    Master,
)
from harness.solver.pricing.matching import (
    MOST_CELLS,
    MOST_ROWS,
    cheapest_matches,
    hash_factors,
    widening,
)
from harness.solver.search.handovers import HandoverSearch
from harness.support.milp import Whole
from harness.support.parallel import Clock

_MOST_PRICING_CELLS = 3_000_000
_MATCHES_TRIED = 30


class Rosters(NamedTuple):
    """A table of single planes' plans, one in each row."""

    halves: Whole  # for each roster, how often it flies each half
    crossings: Whole
    excess: Whole  # times SCALE, and in rising order


class PlanePrices:
    """Prices for trips and stops, and the rosters that have a small excess under them."""

    def __init__(self, setting: HandoverSearch) -> None:
        self.setting, self.table = setting, setting.table
        # Half 2s is the drop-off at stop s, and half 2s + 1 the fetch.
        self.times = 2 * np.column_stack([setting.west, setting.east]).ravel().astype(np.int64)
        self.counterpart_times = self.times.reshape(-1, 2)[:, ::-1].ravel()
        self.costs = np.repeat(setting.prices, 2).astype(np.int64)
        self.odd = np.arange(1, setting.trips - setting.planes + 2, 2)
        self.known: dict[Column, tuple[int, int]] = {}  # a roster's time and cost

    def bound(self, deadline: int, below: int, clock: Clock) -> int:
        """Return a lower bound on the cost times SCALE, and keep its prices for `rosters`."""
        setting = self.setting
        self.deadline, rooms = deadline, np.arange(deadline + 1)
        costs = self.table.cost(self.odd[:, None], rooms).astype(np.int64)
        self.crossing_costs = np.where(costs < self.table.infinity, SCALE * costs, NEVER)
        master = Master([setting.planes, setting.trips, *[0] * len(setting.stops)], below)
        for column, (time, cost) in self.known.items():
            if time <= deadline:
                master.add(column, cost)
        for _ in range(MOST_ROUNDS):
            clock.check()
            value, prices = master.solve()
            self._apply_prices(prices)
            if (best := int(self.completions[0, -1])) > NEVER // 2:
                return NEVER
            bound = setting.trips * self.trip_pay + setting.planes * best
            if bound > SCALE * (below - 1) or bound > SCALE * (value - 0.02):
                break
            column, time, cost = self._best_roster()
            if not master.add(column, cost):
                break
            self.known[column] = time, cost
        self.prices, self.least = prices, bound
        return bound

    def centre(self, clock: Clock) -> None:
        """Shift each stop's price to balance its two halves, without weakening the bound.

        The linear program leaves one half of an unused stop with no excess. Both halves should
        share the stop's cost.
        """
        prices, best = self.prices, self.completions[0, -1]
        fits = self.times <= self.deadline
        for stop in np.flatnonzero(fits[0::2] & fits[1::2]):
            halves = slice(2 * stop, 2 * stop + 2)
            drop_off, fetch = self.weights[halves] + self.completions[0, -1 - self.times[halves]]
            shift = int(drop_off - fetch) // 2 if max(drop_off, fetch) < NEVER // 2 else 0
            while abs(shift) > SCALE // 8:
                clock.check()
                prices[2 + stop] += shift
                self._apply_prices(prices)
                if self.completions[0, -1] >= best:
                    break
                prices[2 + stop] -= shift
                shift //= 3
        self._apply_prices(prices)
        lightest = int(self.completions[0, -1])
        self.least = self.setting.trips * self.trip_pay + self.setting.planes * lightest

    def _apply_prices(self, prices: Whole) -> None:
        """Compute the weights and the table `completions` for these prices.

        `completions[h, room]` is the least weight of crossings and of halves numbered h or higher,
        within the time `room`. This is an unbounded knapsack problem.
        """
        self.trip_pay = int(prices[1])
        self.weights = SCALE * self.costs - self.trip_pay - np.outer(prices[2:], [1, -1]).ravel()
        self.crossing_weights = self.crossing_costs - self.trip_pay * self.odd[:, None]
        self.completions = np.empty((len(self.times) + 1, self.deadline + 1), np.int64)
        self.completions[-1] = self.crossing_weights.min(axis=0)
        for half in reversed(range(len(self.times))):
            best = self.completions[half]
            best[:] = self.completions[half + 1]
            time, weight = int(self.times[half]), int(self.weights[half])
            while time <= self.deadline:  # once, twice, four times and so on
                np.minimum(best[time:], best[:-time] + weight, out=best[time:])
                time, weight = 2 * time, 2 * weight

    def _best_roster(self) -> tuple[Column, int, int]:
        """Return the column, the time and the cost of the roster that has the least weight."""
        room, halves = self.deadline, np.zeros(len(self.times), np.int64)
        for half, time in enumerate(self.times.tolist()):
            while self.completions[half, room] < self.completions[half + 1, room]:
                halves[half] += 1
                room -= time
        crossings = int(self.odd[np.argmin(self.crossing_weights[:, room])])
        time = self.deadline - room + int(self.table.time(crossings, room)[0])
        cost = int(halves @ self.costs + self.table.cost(crossings, room)[0])
        balance = (halves[0::2] - halves[1::2]).tolist()
        return (1, crossings + int(halves.sum()), *balance), time, cost

    def rosters(self, most_excess: int, clock: Clock) -> Rosters:
        """List all the rosters that a plan within this excess can use.

        No roster has both halves of a stop, because two crossings are as good. Also, the other
        planes must be able to fly the remaining trips if they pool their time. Those trips include
        the counterpart of each of the roster's halves.
        """
        setting, best = self.setting, int(self.completions[0, -1])
        max_cost = (self.least + most_excess) // SCALE
        halves = self._sets_of_halves(best + most_excess, max_cost, clock)
        rooms = self.deadline - halves @ self.times
        totals = self.crossing_weights[:, rooms] + halves @ self.weights
        counts, rows = np.nonzero(totals <= best + most_excess)
        self._check_size(len(rows), 1)
        halves, crossings, excess = halves[rows], self.odd[counts], totals[counts, rows] - best
        trips = setting.trips - 2 * halves.sum(axis=1) - crossings
        pooled = (setting.planes - 1) * self.deadline - halves @ self.counterpart_times
        costs = 2 * halves @ self.costs + self.table.cost(crossings, rooms[rows])
        costs = costs + self.table.cost(np.maximum(trips, 0), pooled)
        kept = np.flatnonzero((trips >= setting.planes - 1) & (costs <= max_cost))
        kept = kept[np.argsort(excess[kept], kind="stable")]
        return Rosters(halves[kept], crossings[kept], excess[kept])

    def _sets_of_halves(self, ceiling: int, max_cost: int, clock: Clock) -> Whole:
        """List the sets of halves that may be part of a roster.

        Each half in turn is added to every set so far, as often as both bounds allow.
        """
        sets = np.zeros((1, len(self.times)), np.int64)
        for half in range(len(self.times)):
            clock.check()
            parts = [sets]
            grown = sets[sets[:, half - 1] == 0] if half % 2 else sets.copy()
            while len(grown):
                grown[:, half] += 1
                grown = grown[self._may_be_completed(grown, half, ceiling, max_cost)]
                parts.append(grown.copy())
                self._check_size(sum(map(len, parts)), len(self.odd))
            sets = np.concatenate(parts)
        return sets

    def _check_size(self, sets: int, copies: int) -> None:
        """Raise `UnsuitedError` if arrays for this many sets would be too large."""
        if sets * copies > MOST_ROWS or sets * len(self.times) > MOST_CELLS:
            raise UnsuitedError

    def _may_be_completed(self, sets: Whole, half: int, ceiling: int, max_cost: int) -> Whole:
        """Return the positions of the sets that can still meet the limits on weight and cost."""
        setting, rooms = self.setting, self.deadline - sets @ self.times
        trips = setting.trips - 2 * sets.sum(axis=1)
        pooled = (setting.planes - 1) * self.deadline + rooms - sets @ self.counterpart_times
        return np.flatnonzero(
            (rooms >= 0)
            & (trips >= setting.planes)
            & (sets @ self.weights + self.completions[half, np.maximum(rooms, 0)] <= ceiling)
            & (2 * sets @ self.costs + self.table.cost(np.maximum(trips, 0), pooled) <= max_cost)
        )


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
        if is_long or cells > _MOST_PRICING_CELLS or setting.table.infinity > LARGEST_PRICE:
            raise UnsuitedError
        self.prices = self.prices or PlanePrices(setting)
        pooled = int(setting.table.cost(setting.trips, setting.planes * deadline)[0])
        if pooled >= below or self.prices.bound(deadline, below, clock) > SCALE * (below - 1):
            return None
        self.prices.centre(clock)
        bound = self.prices.least
        least = max(-bound % SCALE, SCALE * pooled - bound)
        needed = SCALE * (below - 1) - bound
        if least > needed:
            return None
        for excess in widening(least, needed):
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
            is_balanced = (counts[0::2] == counts[1::2]).all()
            if not is_balanced or counts.sum() + crossings.sum() != setting.trips:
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
