"""Staircases of (time, cost), and a table of them by number of trips.

A *staircase* is a sorted set of non-dominated pairs, called *steps*. An *option* is the time and
the cost of one way to make a trip.

The claim: times and costs add up. So if one trip is removed from a best choice of m trips, the rest
is a best choice of m - 1 trips within the time that is left. Row m of the table therefore holds the
non-dominated sums of row m - 1 and one option. This is a min-plus convolution.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from harness.support.parallel import Clock

Array = NDArray[Any]  # of int64 or of Python integers, as `number_type` chooses

_BLOCK = 2_000_000  # sums formed at once
_MOST_STEPS = 60_000_000  # in one table, which then takes 2 GB


class Staircase(NamedTuple):
    """Strictly increasing times and their strictly decreasing costs."""

    times: Array
    costs: Array


def number_type(largest: int) -> DTypeLike:
    """Return an array type that holds integers up to `largest` without overflow.

    The type is int64 where possible. Otherwise it is Python's integers, which are slow but exact.
    """
    return np.int64 if largest < 2**62 else object


def prune(times: Array, costs: Array) -> Staircase:
    """Return the staircase of the (time, cost) pairs that no other pair dominates."""
    order = np.argsort(times, kind="stable")
    times, costs = _drops(times[order], costs[order])
    last = np.ones(len(times), dtype=bool)
    last[:-1] = times[:-1] != times[1:]
    return Staircase(times[last], costs[last])


def _drops(times: Array, costs: Array) -> Staircase:
    """Keep the pairs that are cheaper than all earlier pairs. The times must be sorted."""
    keep = np.ones(len(costs), dtype=bool)
    keep[1:] = costs[1:] < np.minimum.accumulate(costs)[:-1]
    return Staircase(times[keep], costs[keep])


def staircase(pairs: Sequence[Sequence[object]], dtype: DTypeLike) -> Staircase:
    """Build a staircase from items that each begin with a time and a cost."""
    return prune(*(np.array([pair[part] for pair in pairs], dtype=dtype) for part in (0, 1)))


def union(parts: Sequence[Staircase]) -> Staircase:
    """Return the non-dominated steps of all the staircases together."""
    return prune(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def add(large: Staircase, small: Staircase, horizon: int, clock: Clock) -> Staircase:
    """Return the non-dominated sums of one step from each staircase, up to the time `horizon`."""
    size = len(large.times)
    if not size or not len(small.times):
        return Staircase(large.times[:0], large.costs[:0])
    if large.times[-1] - large.times[0] < 16 * size and large.times.dtype != object:
        span = large.times[-1] + small.times[-1] - large.times[0] - small.times[0]
        if span < 32 * size * len(small.times) and size > 16:
            return _add_dense(large, small, horizon)
    parts: list[Staircase] = []
    rows = max(1, _BLOCK // size)
    for first in range(0, len(small.times), rows):
        clock.check()
        times = (small.times[first : first + rows, None] + large.times).ravel()
        costs = (small.costs[first : first + rows, None] + large.costs).ravel()
        inside = times <= horizon
        parts = [union([*parts, Staircase(times[inside], costs[inside])])]
    return parts[0]


def _add_dense(large: Staircase, small: Staircase, horizon: int) -> Staircase:
    """Add two staircases using an array that has one cell for each time.

    This needs no sorting, so it is faster when most cells are steps.
    """
    first = large.times[0] + small.times[0]
    widths = np.ones(len(large.times), dtype=np.int64)
    np.subtract(large.times[1:], large.times[:-1], out=widths[:-1])
    cells = large.costs.repeat(widths)
    length = max(0, min(horizon, large.times[-1] + small.times[-1]) - first + 1)
    best = np.full(length, large.costs[0] + small.costs[0])
    shifts = (small.times - small.times[0]).tolist()
    for shift, cost in zip(shifts, small.costs.tolist(), strict=True):
        window = best[shift : shift + len(cells)]
        np.minimum(window, cells[: len(window)] + cost, out=window)
    return _drops(np.arange(first, first + length), best)


class TripTable:
    """The least cost of exactly m trips within a time, for all m and times."""

    def __init__(
        self, options: Staircase, rows: range, horizon: int, infinity: int, clock: Clock
    ) -> None:
        """Build the table for the numbers of trips in `rows`.

        Of the earlier rows, only the few that `choices` needs are kept. The others read as
        infinite.
        """
        self.options, self.rows = options, rows
        self.horizon = horizon
        self.infinity = infinity
        dtype = options.times.dtype
        row = staircase([(0, 0)], dtype)
        halves = {(rows.start >> shift) + more for shift in range(64) for more in (0, 1)}
        keys, costs, size = [], [], 0
        # All rows share one sorted array. Each starts with a step at time -1 that means "none".
        for trips in range(rows.stop):
            clock.check()
            if trips:
                row = add(row, options, horizon, clock)
            offset = trips * (horizon + 2)
            keys.append(np.array([offset], dtype))
            costs.append(np.array([infinity], dtype))
            if trips in rows or trips in halves:
                if (size := size + len(row.times)) > _MOST_STEPS:
                    raise MemoryError
                keys.append(row.times + (offset + 1))
                costs.append(row.costs)
        self.keys, self.costs = np.concatenate(keys), np.concatenate(costs)

    def _find(self, trips: ArrayLike, time: ArrayLike) -> Array:
        """Return the position of the last step within the time, in the row for `trips`."""
        dtype = self.keys.dtype
        time = np.minimum(np.maximum(np.array(time, dtype, ndmin=1), -1), self.horizon)
        key = np.asarray(trips).astype(dtype) * (self.horizon + 2) + time + 1
        return cast(Array, np.searchsorted(self.keys, key, side="right") - 1)

    def cost(self, trips: ArrayLike, time: ArrayLike) -> Array:
        """Return the least cost of the trips within the time, or `infinity` if they do not fit.

        The arguments are broadcast against each other.
        """
        return self.costs[self._find(trips, time)]

    def time(self, trips: ArrayLike, time: ArrayLike) -> Array:
        """Return the time that the cheapest choice of trips within `time` really takes."""
        return cast(Array, self.keys[self._find(trips, time)] % (self.horizon + 2) - 1)

    def row(self, trips: int) -> Staircase:
        first, last = self._find(trips, [-1, self.horizon]) + 1
        return Staircase(self.keys[first:last] % (self.horizon + 2) - 1, self.costs[first:last])

    def choices(self, trips: int, time: int) -> list[int]:
        """Return the option of each trip in the cheapest choice, by backtracking in the table."""
        chosen = []
        time = self.time(trips, time)[0]
        first = self.rows.start if self.rows.start > 1 else 0
        for left in range(trips - 1, first - 1, -1):
            totals = self.cost(left, time - self.options.times) + self.options.costs
            chosen.append(int(np.argmin(totals)))
            time -= self.options.times[chosen[-1]]
        return chosen + self._by_halves(first, int(time), {})

    def _by_halves(
        self, trips: int, time: int, known: dict[tuple[int, int], list[int]]
    ) -> list[int]:
        """Return the options of the cheapest choice, by splitting the trips into two halves.

        This needs only the few rows that are kept below `rows`.
        """
        if trips <= 1:
            return [int(np.searchsorted(self.options.times, time, "right")) - 1] * trips
        if (trips, time) not in known:
            half = trips // 2
            times, costs = self.row(half)
            totals = costs + self.cost(trips - half, time - times)
            used = int(times[np.argmin(totals)])
            rest = int(self.time(trips - half, time - used)[0])
            first = self._by_halves(half, used, known)
            second = self._by_halves(trips - half, rest, known)
            known[trips, time] = first + second
        return known[trips, time]
