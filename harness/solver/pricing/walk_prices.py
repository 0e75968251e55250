"""A lower bound from prices on passengers, and the flights that it allows.

The technique is Lagrangian relaxation.

The claim: give a passenger a price in each city, and pay a plane the rise in price when it carries
a passenger. Every plan pays out t * (the goal's price - the start's price). So the cost of a plan
is that amount plus the *weights* of its planes' walks, where a weight is the cost minus the pay.
Each of the p planes flies a walk from the start to the goal within the deadline, without waiting.
So no plane does better than the *lightest* such walk, which has the least weight. This holds for
any prices.

Good prices come from column generation with `master`. The bound and the walks are computed from the
prices in integers.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from harness.problem.instance import START
from harness.solver.network import Network
from harness.solver.pricing.master import MOST_ROUNDS, NEVER, SCALE, Master
from harness.support.milp import Whole
from harness.support.parallel import Clock


class Arcs(NamedTuple):
    """Flights at fixed times, each either loaded or empty."""

    origins: Whole
    destinations: Whole
    takeoffs: Whole
    landings: Whole
    loads: Whole
    excess: Whole  # the least that a plan with this flight costs above the bound, times SCALE

    def take(self, kept: ArrayLike) -> "Arcs":
        return Arcs(*(field[np.flatnonzero(kept)] for field in self))


class WalkPrices:
    """Prices for a network's cities, and the lightest walks under the prices."""

    def __init__(self, network: Network) -> None:
        self.network = network
        flights = [
            (origin, destination, time)
            for destination, near in enumerate(network.durations)
            for origin, time in near.items()
        ]
        self.origins, self.destinations, self.times = np.array(flights, np.int64).T
        self.landing_costs = SCALE * np.array(network.costs, np.int64)[self.destinations]
        self.may_carry = (self.origins != network.goal) & (self.destinations != START)
        self.reached, self.firsts = np.unique(self.destinations, return_index=True)
        position = {flight[:2]: at for at, flight in enumerate(flights)}
        self.reverse = np.array([position[to, origin] for origin, to, _ in flights])
        # The time and cost of each known walk, by the passengers that it moves.
        self.walks: dict[tuple[int, ...], tuple[int, int]] = {}

    def bound(self, deadline: int, below: int, clock: Clock) -> tuple[int, Whole]:
        """Return a lower bound on the cost times SCALE, and the prices that give the bound.

        The computation stops early once the bound shows that no plan costs less than `below`.
        """
        network = self.network
        # Each city has a row that balances its people. The start's balance follows from the
        # others, so its row counts planes instead.
        master = Master([network.planes, *[0] * (network.goal - 1), network.passengers], below)
        for moved, (time, cost) in self.walks.items():
            if time <= deadline:
                master.add(moved, cost)
        best = self._improve(master, deadline, below, clock)
        if best[0] > SCALE * (below - 1):
            return best
        master.prefer_central_prices()
        central = self._improve(master, deadline, below, clock)
        return central if central[0] > best[0] - SCALE // 16 else best

    def _improve(
        self, master: Master, deadline: int, below: int, clock: Clock
    ) -> tuple[int, Whole]:
        """Run column generation, and return the best bound with its prices.

        Each round adds the lightest walk under the current prices, until that no longer helps.
        """
        network = self.network
        best = -NEVER, np.zeros(len(network.costs), np.int64)
        for _ in range(MOST_ROUNDS):
            value, prices = master.solve()
            prices[START] = 0
            table = self._lightest_walks(self._weights(prices), START, deadline, clock)
            end = int(np.argmin(table[:, network.goal]))
            if (walk := int(table[end, network.goal])) > NEVER // 2:
                return NEVER, prices
            bound = network.passengers * int(prices[-1] - prices[START]) + network.planes * walk
            best = max(best, (bound, prices), key=lambda pair: pair[0])
            if best[0] > SCALE * (below - 1) or best[0] > SCALE * (value - 0.02):
                break
            moved, cost = self._trace(table, prices, end)
            if not master.add(moved, cost):
                break
            self.walks[moved] = end, cost
        return best

    @cached_property
    def fastest(self) -> Whole:
        """Return two rows: the least time to each city from the start, and from the goal."""
        times = np.full((2, len(self.network.costs)), NEVER)
        times[0, START] = times[1, -1] = 0
        for _ in self.network.costs:
            for row in times:
                np.minimum.at(row, self.destinations, row[self.origins] + self.times)
        return times

    def dearest_plan(self, deadline: int, clock: Clock) -> int:
        """Return an upper bound on the cost of a plan in which no plane waits."""
        table = self._lightest_walks(-self.landing_costs, START, deadline, clock)
        return self.network.planes * max(0, -int(table[:, self.network.goal].min())) // SCALE

    def pay(self, prices: Whole) -> Whole:
        """Return what a plane is paid for carrying a passenger on each flight."""
        return np.asarray(prices[self.destinations] - prices[self.origins])

    def _weights(self, prices: Whole) -> Whole:
        """Return each flight's cost minus its pay, if the plane is loaded whenever that pays."""
        return np.asarray(self.landing_costs - np.maximum(self.pay(prices), 0) * self.may_carry)

    def _lightest_walks(self, weights: Whole, source: int, deadline: int, clock: Clock) -> Whole:
        """Return the least weight of a walk from `source`, by exact duration and last city."""
        cities = len(self.network.costs)
        longest = int(self.times.max())
        step = int(self.times.min())
        table = np.full((longest + deadline + step + 1, cities), NEVER)
        table[longest, source] = 0
        cells = table.reshape(-1)
        # No flight is shorter than `step`, so `step` consecutive times can be computed at once.
        sources = (np.arange(step)[:, None] - self.times) * cities + self.origins
        for time in range(longest + step, longest + deadline + 1, step):
            if not time // step % 64:
                clock.check()
            arrivals = cells[sources + time * cities] + weights
            lightest = np.minimum.reduceat(arrivals, self.firsts, axis=1)
            table[time : time + step, self.reached] = lightest
        clock.check()
        return table[longest : longest + deadline + 1]

    def _trace(self, table: Whole, prices: Whole, time: int) -> tuple[tuple[int, ...], int]:
        """Trace back the lightest walk that ends at `time`, and return its column and its cost.

        The column holds each city's gain in people, except that the start's entry counts the plane.
        """
        weights, city = self._weights(prices), self.network.goal
        moved, cost = [0] * len(prices), 0
        while time:
            into = np.flatnonzero((self.destinations == city) & (self.times <= time))
            before = table[time - self.times[into], self.origins[into]]
            flight = into[np.argmin(before + weights[into])]
            origin = int(self.origins[flight])
            cost += self.network.costs[city]
            if weights[flight] < self.landing_costs[flight]:
                moved[city] += 1
                moved[origin] -= 1
            city, time = origin, time - int(self.times[flight])
        return (1, *moved[1:]), cost

    def lightest_to_goal(self, prices: Whole, deadline: int, clock: Clock) -> Whole:
        """Return the least weight of a walk to the goal, by the time allowed and the first city.

        The walks are computed backwards from the goal, with the weights of the reverse flights.
        """
        weights = self._weights(prices)[self.reverse]
        table = self._lightest_walks(weights, self.network.goal, deadline, clock)
        return np.minimum.accumulate(table)

    def arcs(self, prices: Whole, deadline: int, most_excess: int, clock: Clock) -> Arcs:
        """Return every timed flight that a plan within this excess over the bound may use."""
        goal, weights = self.network.goal, self._weights(prices)
        before = self._lightest_walks(weights, START, deadline, clock)
        after = self.lightest_to_goal(prices, deadline, clock)
        left = deadline - np.arange(deadline + 1)[:, None] - self.times
        through = before[:, self.origins] + after[np.maximum(left, 0), self.destinations]
        through = np.where(left < 0, NEVER, through + self.landing_costs - before[:, goal].min())
        excess = np.stack([through, np.where(self.may_carry, through - self.pay(prices), NEVER)])
        loads, takeoffs, flights = np.nonzero(excess <= most_excess)
        return Arcs(
            origins=self.origins[flights],
            destinations=self.destinations[flights],
            takeoffs=takeoffs,
            landings=takeoffs + self.times[flights],
            loads=loads,
            excess=excess[loads, takeoffs, flights],
        )
