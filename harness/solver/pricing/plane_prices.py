"""Prices on handovers, and the single planes' plans that they leave possible.

A plane's *roster* is its drop-offs, an odd number of crossings, and its fetches. A *half* is a
drop-off or a fetch at some stop. Rosters make a plan if each stop has as many drop-offs as fetches,
and there are 2t - p trips in all.

The claim: pay a price for each trip, and for each drop-off a price that a fetch at that stop pays
back. Every plan is then paid the same, so its cost is that pay plus its rosters' costs less their
pay. The best roster gives a bound, and a plan's excess over it is the sum of its rosters' excesses.
That holds for any prices, and all of it is computed in whole numbers.
"""

from typing import NamedTuple

import numpy as np

from harness.solver.bracket import UnsuitedError
from harness.solver.pricing.master import MOST_ROUNDS, NEVER, SCALE, Column, Master
from harness.solver.pricing.matching import MOST_CELLS, MOST_ROWS
from harness.solver.search.handovers import HandoverSearch
from harness.support.milp import Whole
from harness.support.parallel import Clock


class Rosters(NamedTuple):
    halves: Whole  # for each roster, how often it flies each half
    crossings: Whole
    excess: Whole  # times SCALE, and in rising order


class PlanePrices:
    def __init__(self, setting: HandoverSearch) -> None:
        self.setting, self.table = setting, setting.table
        # Half 2s is the drop-off at stop s, and half 2s + 1 the fetch.
        self.times = 2 * np.column_stack([setting.west, setting.east]).ravel().astype(np.int64)
        self.counterpart_times = self.times.reshape(-1, 2)[:, ::-1].ravel()
        self.costs = np.repeat(setting.prices, 2).astype(np.int64)
        self.odd = np.arange(1, setting.trips - setting.planes + 2, 2)
        self.known: dict[Column, tuple[int, int]] = {}  # a roster's time and cost

    def bound(self, deadline: int, below: int, clock: Clock) -> int:
        """The bound times SCALE. Its prices are kept for `rosters`."""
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
            self._apply(prices)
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
        """The program leaves one half of an unused stop free. Both should bear its cost."""
        prices, best = self.prices, self.completions[0, -1]
        fits = self.times <= self.deadline
        for stop in np.flatnonzero(fits[0::2] & fits[1::2]):
            halves = slice(2 * stop, 2 * stop + 2)
            drop_off, fetch = self.weights[halves] + self.completions[0, -1 - self.times[halves]]
            shift = int(drop_off - fetch) // 2 if max(drop_off, fetch) < NEVER // 2 else 0
            while abs(shift) > SCALE // 8:
                clock.check()
                prices[2 + stop] += shift
                self._apply(prices)
                if self.completions[0, -1] >= best:
                    break
                prices[2 + stop] -= shift
                shift //= 3
        self._apply(prices)
        self.least = self.setting.trips * self.trip_pay + self.setting.planes * int(
            self.completions[0, -1]
        )

    def _apply(self, prices: Whole) -> None:
        """`completions[h, room]`: the best of halves from h on and crossings, within the room."""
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
        """All that a plan within this excess can use.

        None has both halves of a stop, since two crossings do as well. And the other planes must be
        able to fly the rest, its halves' counterparts included, if they pool their time.
        """
        setting, best = self.setting, int(self.completions[0, -1])
        dearest = (self.least + most_excess) // SCALE
        halves = self._sets_of_halves(best + most_excess, dearest, clock)
        rooms = self.deadline - halves @ self.times
        totals = self.crossing_weights[:, rooms] + halves @ self.weights
        counts, rows = np.nonzero(totals <= best + most_excess)
        self._refuse_many(len(rows), 1)
        halves, crossings, excess = halves[rows], self.odd[counts], totals[counts, rows] - best
        trips = setting.trips - 2 * halves.sum(axis=1) - crossings
        pooled = (setting.planes - 1) * self.deadline - halves @ self.counterpart_times
        costs = 2 * halves @ self.costs + self.table.cost(crossings, rooms[rows])
        costs = costs + self.table.cost(np.maximum(trips, 0), pooled)
        kept = np.flatnonzero((trips >= setting.planes - 1) & (costs <= dearest))
        kept = kept[np.argsort(excess[kept], kind="stable")]
        return Rosters(halves[kept], crossings[kept], excess[kept])

    def _sets_of_halves(self, ceiling: int, dearest: int, clock: Clock) -> Whole:
        """Each half in turn is added to every set so far, as often as both bounds allow."""
        sets = np.zeros((1, len(self.times)), np.int64)
        for half in range(len(self.times)):
            clock.check()
            parts = [sets]
            grown = sets[sets[:, half - 1] == 0] if half % 2 else sets.copy()
            while len(grown):
                grown[:, half] += 1
                grown = grown[self._may_be_completed(grown, half, ceiling, dearest)]
                parts.append(grown.copy())
                self._refuse_many(sum(map(len, parts)), len(self.odd))
            sets = np.concatenate(parts)
        return sets

    def _refuse_many(self, sets: int, copies: int) -> None:
        if sets * copies > MOST_ROWS or sets * len(self.times) > MOST_CELLS:
            raise UnsuitedError

    def _may_be_completed(self, sets: Whole, half: int, ceiling: int, dearest: int) -> Whole:
        setting, rooms = self.setting, self.deadline - sets @ self.times
        trips = setting.trips - 2 * sets.sum(axis=1)
        pooled = (setting.planes - 1) * self.deadline + rooms - sets @ self.counterpart_times
        return np.flatnonzero(
            (rooms >= 0)
            & (trips >= setting.planes)
            & (sets @ self.weights + self.completions[half, np.maximum(rooms, 0)] <= ceiling)
            & (2 * sets @ self.costs + self.table.cost(np.maximum(trips, 0), pooled) <= dearest)
        )
