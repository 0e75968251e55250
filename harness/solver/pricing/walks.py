"""The cheapest plan within a deadline, found by matching the walks of single planes.

The method works on any graph.

The claim: a walk affects the other planes only through its *balance*: how many people it takes from
each city, and how many it brings. `walk_prices` gives each walk an excess (its reduced cost), and
the excess of a plan is the sum over its walks. So the walks within some excess are listed, one for
each balance, and `matching` finds p walks that together move everyone from the start to the goal.

A match ignores whether a passenger has arrived when a plane comes, so it gives only a lower bound.
If there is a match, `flows` looks for a plan of that cost on the few flights that the match uses.
If there is no such plan, another method must decide.

The deadline also prunes walks. A flight that brings its passenger d nearer the goal takes at least
d, and so does an empty flight that goes d back. Any further time that a flight takes is its
*detour*. The detours of a plan add up to its flying time minus the time of 2t - p fastest trips. So
a tight deadline allows few detours.

The flow model is slow on long walks, because every order of their trips is a separate solution.
This method ignores the order.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from harness.problem.instance import START
from harness.solver.bracket import Answer, DeadlineQuery, UnsuitedError
from harness.solver.pricing.flows import FlowSearch
from harness.solver.pricing.master import SCALE
from harness.solver.pricing.matching import MOST_ROWS, cheapest_matches, hash_factors, widening
from harness.solver.pricing.walk_prices import WalkPrices
from harness.support.milp import Whole
from harness.support.parallel import Clock

_MATCHES_TRIED = 4


class _Walks(NamedTuple):
    """Walks that all have the same number of flights, one walk in each row."""

    cities: Whole
    times: Whole
    weights: Whole  # the cost minus the pay
    hashes: Whole  # of the people moved
    progress: Whole  # how much nearer the goal those people are
    moves: Whole  # the last move of each walk
    parents: Whole  # the row of each walk in the previous layer

    def take(self, rows: Whole) -> "_Walks":
        return _Walks(*(field[rows] for field in self))


class WalkSearch:
    """A search that lists a single plane's promising walks, and chooses one for each plane."""

    def __init__(self, flows: FlowSearch) -> None:
        self.flows, self.network = flows, flows.network

    def cheapest(self, query: DeadlineQuery, clock: Clock) -> Answer:
        """Answer the query exactly, or raise `UnsuitedError` if this method cannot decide it."""
        network, deadline = self.network, query.deadline
        below, bound, prices = self.flows.bound(query, clock)
        if (needed := SCALE * (below - 1) - bound) < 0:
            return Answer(None, True)
        lister = _Lister(self.flows.prices, prices, deadline, clock)
        wanted = network.passengers * (lister.factors[-1:] - lister.factors[:1])
        listed, next_try = 0, 0  # where the list hardly grows, some tries are skipped
        for most in widening(-bound % SCALE, needed):
            if most < min(next_try, needed):
                continue
            hashes, excess, ends = lister.walks(most)
            next_try = 4 * most if 4 * len(hashes) <= 5 * listed else 0
            listed = len(hashes)
            found = cheapest_matches(hashes, excess, network.planes, wanted, most, clock)
            if not (matches := [*islice(found, _MATCHES_TRIED)]):
                continue
            least = int(excess[matches[0]].sum())
            arcs = self.flows.prices.arcs(prices, deadline, least, clock)
            for members in matches:
                used = lister.flights(ends[members])[arcs.origins, arcs.destinations, arcs.loads]
                if plan := self.flows.solve(arcs.take(used), (bound + least) // SCALE + 1, clock):
                    return Answer(plan, True)
            raise UnsuitedError
        return Answer(None, True)


class _Lister:
    """An enumeration of the walks of a single plane whose excess is within a limit.

    A *move* is a flight, either loaded or empty. The moves are sorted by their origin.
    """

    def __init__(self, graph: WalkPrices, prices: Whole, deadline: int, clock: Clock) -> None:
        self.deadline, self.clock, self.goal = deadline, clock, graph.network.goal
        self.to_goal = graph.lightest_to_goal(prices, deadline, clock)
        self.factors = hash_factors(len(prices))
        flights, loads = np.nonzero(np.column_stack([graph.times > 0, graph.may_carry]))
        order = np.argsort(graph.origins[flights], kind="stable")
        flights, self.loads = flights[order], loads[order]
        self.origins, self.destinations = graph.origins[flights], graph.destinations[flights]
        self.times = graph.times[flights]
        self.weights = graph.landing_costs[flights] - self.loads * graph.pay(prices)[flights]
        self.hashes = self.loads * (self.factors[self.destinations] - self.factors[self.origins])
        self.firsts = np.searchsorted(self.origins, np.arange(len(prices) + 1))
        self.layers: list[_Walks] = []
        # Places are in half units of time: 0 at the start, and twice the fastest trip at the goal.
        network, (west, east) = graph.network, graph.fastest
        self.places = np.clip(west - east, -east[START], east[START]) + east[START]
        self.progress = self.loads * (self.places[self.destinations] - self.places[self.origins])
        self.most_detour = 2 * (network.planes * deadline - network.least_trips * int(east[START]))

    def walks(self, most: int) -> tuple[Whole, Whole, Whole]:
        """List the walks to the goal whose excess is at most `most`, lowest excess first.

        The result is the hash, the excess and the (layer, row) of the best walk for each hash.
        """
        best = int(self.to_goal[self.deadline, START])
        self.layers = [_Walks(*np.zeros((7, 1), np.int64))]
        while len(self.layers[-1].cities):
            self.layers.append(_undominated(self._grow(self.layers[-1], best + most)))
            if sum(len(layer.cities) for layer in self.layers) > MOST_ROWS:
                raise UnsuitedError
        parts = [
            np.column_stack([layer.hashes[rows], layer.weights[rows] - best, 0 * rows + at, rows])
            for at, layer in enumerate(self.layers)
            for rows in np.nonzero((layer.cities == self.goal) & (layer.weights <= best + most))
        ]
        ended = np.concatenate(parts)
        ended = ended[np.argsort(ended[:, 1], kind="stable")]
        ended = ended[np.sort(np.unique(ended[:, 0], return_index=True)[1])]
        return ended[:, 0], ended[:, 1], ended[:, 2:]

    def _grow(self, layer: _Walks, ceiling: int) -> _Walks:
        """Extend each walk by every move that can still meet the deadline and `ceiling`."""
        parts, count = [], 0
        for move, origin in enumerate(self.origins.tolist()):
            if move == self.firsts[origin]:
                self.clock.check()
                here = np.flatnonzero(layer.cities == origin)
                left, weights = self.deadline - layer.times[here], layer.weights[here]
                detours = 2 * (layer.times[here] - layer.progress[here])
            rest = left - self.times[move]
            destination = self.destinations[move]
            total = weights + self.to_goal[np.maximum(rest, 0), destination]
            added = 2 * (self.times[move] - self.progress[move]) + self.places[destination]
            is_in_time = (rest >= 0) & (detours <= self.most_detour - added)
            parts.append(here[is_in_time & (total <= ceiling - self.weights[move])])
            if (count := count + len(parts[-1])) > MOST_ROWS:
                raise UnsuitedError
        parents = np.concatenate(parts)
        moves = np.repeat(np.arange(len(parts)), [*map(len, parts)])
        return _Walks(
            cities=self.destinations[moves],
            times=layer.times[parents] + self.times[moves],
            weights=layer.weights[parents] + self.weights[moves],
            hashes=layer.hashes[parents] + self.hashes[moves],
            progress=layer.progress[parents] + self.progress[moves],
            moves=moves,
            parents=parents,
        )

    def flights(self, ends: Whole) -> Whole:
        """Return whether these walks use each move, indexed by origin, destination and load."""
        used = np.zeros((len(self.factors), len(self.factors), 2), np.int64)
        for last, row in ends.tolist():
            for layer in self.layers[last:0:-1]:
                move, row = layer.moves[row], layer.parents[row]
                used[self.origins[move], self.destinations[move], self.loads[move]] = 1
        return used


def _undominated(walks: _Walks) -> _Walks:
    """Remove each walk for which an equivalent walk is no later and has no greater weight.

    Walks are equivalent if they end in the same city and have moved the same people.
    """
    if not len(walks.cities):
        return walks
    walks = walks.take(np.lexsort((walks.weights, walks.times, walks.hashes, walks.cities)))
    is_new = (np.diff([walks.hashes, walks.cities, walks.progress]) != 0).any(axis=0)
    span = int(np.ptp(walks.weights)) + 1
    if span * len(walks.cities) > 2**61:
        raise UnsuitedError
    # Each group is shifted below all earlier groups, so one running minimum serves every group.
    shifted = walks.weights - span * np.concatenate([[0], np.cumsum(is_new)])
    is_lighter = shifted[1:] < np.minimum.accumulate(shifted)[:-1]
    return walks.take(np.flatnonzero(np.concatenate([[True], is_lighter])))
