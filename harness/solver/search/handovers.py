"""The search for the cheapest plan of crossings and handovers within a deadline.

The claim: without central flights, every point of the front has a plan in which each plane flies
its drop-offs, an odd number of crossings, and its fetches. A plane is at the start or the goal
after every second flight. Moving its round trips from the start to the beginning of its schedule,
and its round trips from the goal to the end, delays nobody. Once the handovers are chosen, the
planes' crossings are independent, and the trip table gives the cheapest crossings exactly. So the
branch and bound searches only sets of handovers. The sets grow by one handover at a time, and a
whole layer of sets grows at once.

A worked case: 3 passengers, 2 planes, one city 2 from each end with cost 30, and deadline 8. Every
plan makes 2 * 3 - 2 = 4 trips. With no handover, one plane crosses three times, which takes 12.
With one handover, plane 1 drops a passenger off (4) and plane 2 fetches the passenger (4). Each
plane then has 4 left, which is one crossing. So the plan takes 8 and costs 4 * 30.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from harness.problem.paths import FlightPath
from harness.problem.trips import Handover, Itinerary
from harness.solver.bracket import DeadlineQuery, Incumbent
from harness.solver.network import Network
from harness.solver.search.waiting import HandoverSequence, Link, order_handovers
from harness.solver.staircase import Array, TripTable
from harness.support.parallel import Clock

_CELLS = 6_000_000  # bounds the memory that growing one layer takes
_STOP, _DROPPER, _FETCHER = range(3)


class _Layer(NamedTuple):
    """Sets of handovers that all have the same size, one set in each row."""

    loads: Array  # for each plane, the time that the handovers take
    costs: Array
    moves: Array  # for each handover: its stop, its dropper, its fetcher

    def take(self, rows: Array | slice) -> "_Layer":
        return _Layer(self.loads[rows], self.costs[rows], self.moves[rows])


class HandoverSearch:
    """A branch and bound for the cheapest plan that is made of crossings and handovers.

    A *stop* is a city on a route where a handover can happen. For each stop, `west` is the time
    from the start, `east` is the time to the goal, and `prices` is the cost of the route.
    """

    def __init__(
        self, network: Network, routes: Sequence[FlightPath[int]], table: TripTable
    ) -> None:
        self.planes, self.trips, self.table = network.planes, network.least_trips, table
        by_value = {(route.time, route.cost): route.cities for route in routes}
        options = zip(*(part.tolist() for part in table.options), strict=True)
        self.crossings = [by_value[option] for option in options]
        stops: dict[tuple[int, int, int], Handover] = {}
        for route in routes:
            west = 0
            for stop, (here, there) in enumerate(pairwise(route.cities[:-1]), start=1):
                west += network.durations[here][there]
                stops[west, route.time - west, route.cost] = Handover(route.cities, stop)
        values = np.array(sorted(stops), dtype=table.keys.dtype).reshape(-1, 3)
        values = values[[(values <= row).all(axis=1).sum() == 1 for row in values]]
        self.stops = [stops[tuple(row)] for row in values.tolist()]
        self.west, self.east, self.prices = values.T

    def sequence(
        self, moves: list[list[int]], deadline: int, clock: Clock
    ) -> HandoverSequence | None:
        """Return an order of the handovers that meets the deadline, or None.

        Each move is a stop, the plane that drops off, and the plane that fetches.
        """
        links = [
            Link(int(self.west[stop]), int(self.east[stop]), *planes) for stop, *planes in moves
        ]
        return order_handovers(links, self.planes, deadline, clock)

    def incumbent(
        self,
        moves: list[list[int]],
        sequence: HandoverSequence,
        crossings: list[int],
        deadline: int,
    ) -> Incumbent:
        """Build the plan that has these handovers and the cheapest crossings.

        `crossings` gives the number of crossings of each plane.
        """
        itineraries, makespan = [], sequence.finish
        cost = sum(2 * int(self.prices[move[_STOP]]) for move in moves)
        for drop_offs, fetches, count in zip(
            sequence.drop_offs, sequence.fetches, crossings, strict=True
        ):
            load = sum(2 * int(self.west[moves[at][_STOP]]) for at in drop_offs)
            load += sum(2 * int(self.east[moves[at][_STOP]]) for at in fetches)
            routes = [self.crossings[at] for at in self.table.choices(count, deadline - load)]
            itineraries.append(Itinerary(drop_offs, routes, fetches))
            makespan = max(makespan, load + int(self.table.time(count, deadline - load)[0]))
            cost += int(self.table.cost(count, deadline - load)[0])
        return Incumbent(makespan, cost, (itineraries, [self.stops[move[_STOP]] for move in moves]))

    def cheapest(
        self, query: DeadlineQuery, clock: Clock, beam: int | None = None
    ) -> Incumbent | None:
        """Return the cheapest plan that meets the deadline and costs less than `query.below`.

        Return None if there is no such plan. With a `beam`, only the most promising sets of
        handovers are tried, so the cheapest plan may be missed.
        """
        search = _Search(self, query, clock)
        search.run(beam)
        # Merging sets with equal loads is exact unless waiting rules out the set that was kept.
        if not beam and search.cheapest_ruled_out_by_waiting < search.below:
            search.merge_loads = False
            search.run(beam=None)
        return search.best


class _Search:
    """The state of the branch and bound for one query."""

    def __init__(self, setting: HandoverSearch, query: DeadlineQuery, clock: Clock) -> None:
        self.setting, self.table, self.clock = setting, setting.table, clock
        self.planes = setting.planes
        self.deadline, self.below = query
        # The least cost of a set that only waiting ruled out.
        self.cheapest_ruled_out_by_waiting = self.below
        self.merge_loads = True
        self.best: Incumbent | None = None

    def run(self, beam: int | None) -> None:
        """Search the sets of handovers, and keep the cheapest plan in `best`."""
        dtype = self.table.keys.dtype
        moves = np.zeros((1, 0, 3), dtype=np.int32)
        pending = [_Layer(np.zeros((1, self.planes), dtype), np.zeros(1, dtype), moves)]
        while pending:
            self.clock.check()
            layer = self._promising(pending.pop())
            if len(layer.costs):
                self._complete(layer)
            if len(layer.costs) and self._crossings(layer) > self.planes:
                layer = self._promising(layer).take(slice(beam))
                touched = min(self.planes, 2 * layer.moves.shape[1] + 2)
                cells = len(self.setting.stops) * touched**2 * (self.planes + layer.moves.shape[1])
                rows = max(1, _CELLS // max(1, cells))
                if len(layer.costs) > rows and not beam:
                    pending.append(layer.take(slice(rows, None)))
                grown = self._promising(self._merged(self._grow(layer.take(slice(rows)))))
                pending.append(grown.take(slice(beam and 10 * beam)))

    def _crossings(self, layer: _Layer) -> int:
        """Return the total number of crossings that each set in the layer still needs."""
        return int(self.setting.trips - 2 * layer.moves.shape[1])

    def _promising(self, layer: _Layer) -> _Layer:
        """Return the sets whose lower bound is less than `below`, with the lowest bound first.

        The bound assumes that the planes can pool their time.
        """
        pooled = self.planes * self.deadline - layer.loads.sum(axis=1)
        bounds = layer.costs + self.table.cost(self._crossings(layer), pooled)
        rows = np.flatnonzero(bounds < self.below)
        return layer.take(rows[np.argsort(bounds[rows], kind="stable")])

    def _grow(self, layer: _Layer) -> _Layer:
        """Return the next layer, made by adding one handover to each set in every useful way."""
        setting, depth = self.setting, layer.moves.shape[1]
        pooled = self.planes * self.deadline - layer.loads.sum(axis=1)
        left = pooled[:, None] - 2 * (setting.west + setting.east)
        costs = layer.costs[:, None] + 2 * setting.prices
        crossings = self._crossings(layer) - 2
        rows, stops = np.nonzero(costs + self.table.cost(crossings, left) < self.below)
        parents, costs = layer.take(rows), costs[rows, stops]
        room = self.deadline - self.table.options.times[0]  # every plane crosses at least once
        can_drop = parents.loads + 2 * setting.west[stops, None] <= room
        can_fetch = parents.loads + 2 * setting.east[stops, None] <= room
        if self.merge_loads:
            # A drop-off and a fetch at one stop take a plane as long as two crossings do.
            row, earlier = np.nonzero(parents.moves[:, :, _STOP] == stops[:, None])
            can_drop[row, parents.moves[row, earlier, _FETCHER]] = False
            can_fetch[row, parents.moves[row, earlier, _DROPPER]] = False
        # Planes without a handover are interchangeable, so only the first is tried.
        fresh = parents.moves[:, :, _DROPPER:].max(axis=(1, 2), initial=-1) + 1
        parts = []
        for dropper, fetcher in permutations(range(min(self.planes, 2 * depth + 2)), 2):
            in_order = (dropper <= fresh) & (fetcher <= np.maximum(fresh, dropper + 1))
            chosen = np.flatnonzero(can_drop[:, dropper] & can_fetch[:, fetcher] & in_order)
            loads = parents.loads[chosen]
            loads[:, dropper] += 2 * setting.west[stops[chosen]]
            loads[:, fetcher] += 2 * setting.east[stops[chosen]]
            moves = np.empty((len(chosen), depth + 1, 3), dtype=np.int32)
            moves[:, :depth] = parents.moves[chosen]
            moves[:, depth] = 0, dropper, fetcher
            moves[:, depth, _STOP] = stops[chosen]
            parts.append(_Layer(loads, costs[chosen], moves))
        if not parts:
            return layer.take(slice(0))
        return _Layer(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    def _merged(self, layer: _Layer) -> _Layer:
        """Keep only the cheapest set of each group of equivalent sets.

        Sets are equivalent if they have the same handovers or, with `merge_loads`, the same loads.
        """
        if self.merge_loads:
            keys = np.sort(layer.loads, axis=1)
        else:
            keys = np.sort(layer.moves @ np.array([self.planes**2, self.planes, 1]), axis=1)
        order = np.lexsort((layer.costs, *keys.T))
        first = np.ones(len(order), dtype=bool)
        first[1:] = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
        return layer.take(order[first])

    def _complete(self, layer: _Layer) -> None:
        """Give each set its best crossings, and keep the cheapest set that can be flown."""
        round_trips = (self._crossings(layer) - self.planes) // 2
        crossing_costs = self._crossing_cost_tables(layer.loads, round_trips)[-1]
        totals = crossing_costs[:, round_trips] + layer.costs
        rows = np.flatnonzero(totals < self.below)
        for row in rows[np.argsort(totals[rows], kind="stable")]:
            moves = layer.moves[row].tolist()
            if sequence := self.setting.sequence(moves, self.deadline, self.clock):
                self.below = int(totals[row])
                counts = sorted(self._crossing_counts(layer.loads[row], round_trips))
                crossings = [count for _, count in counts]
                self.best = self.setting.incumbent(moves, sequence, crossings, self.deadline)
                return
            self.cheapest_ruled_out_by_waiting = min(
                self.cheapest_ruled_out_by_waiting, int(totals[row])
            )

    def _crossing_cost_tables(self, loads: Array, round_trips: int) -> list[Array]:
        """Return the least cost of the crossings of the first 1, 2, ... planes.

        Each table has a row for each set, and a column for each total number of round trips. A
        round trip is two crossings in addition to a plane's first crossing.
        """
        crossings = 2 * np.arange(round_trips + 1) + 1
        tables: list[Array] = []
        for load in loads.T:
            self.clock.check()
            distinct, inverse = np.unique(load, return_inverse=True)
            plane_costs = self.table.cost(crossings, self.deadline - distinct[:, None])[inverse]
            if not tables:
                tables.append(plane_costs)
                continue
            best = plane_costs + tables[-1][:, :1]
            for count in range(1, round_trips + 1):
                more = plane_costs[:, :-count] + tables[-1][:, count : count + 1]
                np.minimum(best[:, count:], more, out=best[:, count:])
            tables.append(best)
        return tables

    def _crossing_counts(self, loads: Array, round_trips: int) -> Iterator[tuple[int, int]]:
        """Yield each plane with its number of crossings in the cheapest completion of a set."""
        tables = self._crossing_cost_tables(loads[None, :], round_trips)
        for plane in range(self.planes - 1, 0, -1):
            counts = np.arange(round_trips + 1)
            plane_costs = self.table.cost(2 * counts + 1, self.deadline - loads[plane])
            count = int(np.argmin(plane_costs + tables[plane - 1][0, round_trips - counts]))
            round_trips -= count
            yield plane, 2 * count + 1
        yield 0, 2 * round_trips + 1
