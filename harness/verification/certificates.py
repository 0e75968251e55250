"""The search for the prices with which `check_fronts` shows that a front's gaps are empty.

Nothing here needs to be trusted. Column generation finds the prices that give the best bound: a
linear program mixes the walks of single planes, its dual values are prices, and the lightest walk
under those prices joins the program. Where that bound is too weak, the checker must search. More
lists of prices then shorten its search: they come from programs whose needs are slightly changed.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import numpy as np

from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.suites.shipped import certificates
from harness.support.milp import quiet_highs, run_highs
from harness.support.parallel import Clock, OutOfTimeError
from harness.verification import check_fronts
from harness.verification.check_fronts import (
    CONFIRMED,
    MOST_STEPS,
    SCALE,
    UNDECIDED,
    Bounds,
    Gap,
    Prices,
    TooHardError,
    judge_gap,
)

CHECKER = Path(check_fronts.__file__)
_FEW_STEPS = 200_000  # a longer search is worth more lists of prices
_MOST_ROUNDS = 500
Walk = tuple[tuple[int, ...], int, int]  # its effect, its cost and its duration


def shipped_prices(instance: Instance) -> dict[str, Prices] | None:
    """Return the prices that come with multizeno for an instance, by the deadlines of its gaps."""
    prices: dict[str, Prices] | None = certificates().get(instance.fingerprint, {}).get("prices")
    return prices


def find_prices(
    instance: Instance, points: Sequence[Point], clock: Clock
) -> tuple[dict[str, Prices], list[bool]]:
    """Return prices for the gaps of a front, and whether each gap is shown to be empty.

    The search starts from the shipped prices. It ends early if the clock runs out.
    """
    stated = check_fronts.Instance(instance.as_document())
    corners = check_fronts.corners_of([(Fraction(time), Fraction(cost)) for time, cost in points])
    known, closed = shipped_prices(instance) or {}, [False] * len(corners)
    found: dict[str, Prices] = {}
    walks: dict[object, set[Walk]] = {}
    latest: Prices = []
    with suppress(OutOfTimeError):
        for at, gap in enumerate(check_fronts.gaps_of(stated, corners)):
            tries = _tries(gap, known.get(str(gap.deadline)), latest, walks, clock)
            with suppress(TooHardError):
                for prices, is_worth_it in tries:
                    clock.check()
                    steps = MOST_STEPS if is_worth_it else _FEW_STEPS
                    verdict = judge_gap(gap, prices, steps, clock.check)
                    if verdict != UNDECIDED:
                        closed[at], latest = verdict == CONFIRMED, prices[:1] or latest
                        found |= {str(gap.deadline): prices} if prices else {}
                        break
    return found, closed


def _tries(
    gap: Gap, known: Prices | None, latest: Prices, walks: dict[object, set[Walk]], clock: Clock
) -> Iterator[tuple[Prices, bool]]:
    """Yield ever better prices for a gap, each with whether it is worth a long search."""
    network, deadline, budget = gap
    if check_fronts.is_empty_without_prices(gap) or deadline is None:
        yield [], False
        return
    if known:
        yield known, True
    if latest and Bounds(network, deadline, budget, latest).slack[0] < 0:
        yield latest, False
    program = _Program(gap, walks.setdefault(network, set()), clock)
    yield [best := program.prices()], False
    cities = range(1, network.cities)
    near = [best, *(program.prices(city, change) for city in cities for change in (-0.01, 0.01))]
    # The mean of several best prices leaves fewer walks tied with the lightest.
    mean = np.rint(np.mean(near, axis=0)).astype(np.int64).tolist()
    yield [mean], False
    far = [program.prices(city, change) for city in cities for change in (-1, 1)]
    yield [*map(list, dict.fromkeys(map(tuple, [mean, *near, *far])))], True


class _Program:
    """The cheapest fractional mix of walks that moves everyone. Row 0 counts the planes."""

    def __init__(self, gap: Gap, walks: set[Walk], clock: Clock) -> None:
        self.network, self.deadline, self.budget = gap.network, gap.deadline or 0, gap.budget
        self.walks, self.clock, self.highs = walks, clock, quiet_highs()
        self.needs = np.zeros(self.network.cities)
        self.needs[0], self.needs[-1] = self.network.planes, self.network.people
        none = np.zeros(0, np.int32)
        self.highs.addRows(len(self.needs), self.needs, self.needs, 0, none, none, np.zeros(0))
        # Expensive stand-ins for walks can meet any row, so there is always a solution.
        for row in range(len(self.needs)):
            for sign in 1.0, -1.0:
                cost = 20.0 * (self.budget + 1)
                self.highs.addCol(cost, 0, np.inf, 1, np.array([row], np.int32), np.array([sign]))
        self.used: set[Walk] = set()
        for walk in sorted({((0,) * len(self.needs), 0, 0), *walks}):
            self._add(walk)

    def _add(self, walk: Walk) -> None:
        effect, cost, duration = walk
        if duration <= self.deadline and walk not in self.used:
            self.used.add(walk)
            self.walks.add(walk)
            column = np.array([1, *effect[1:]], float)
            rows = np.flatnonzero(column).astype(np.int32)
            self.highs.addCol(cost, 0, np.inf, len(rows), rows, column[rows])

    def prices(self, city: int = 1, change: float = 0) -> list[int]:
        """Return the best prices if a city needed `change` more people, or any that suffice."""
        need = self.needs[city]
        self.highs.changeRowBounds(city, need + change, need + change)
        for _ in range(_MOST_ROUNDS):
            self.clock.check()
            run_highs(self.highs)
            duals = np.nan_to_num(self.highs.getSolution().row_dual)
            prices = [0, *(round(SCALE * dual) for dual in duals[1:].tolist())]
            bounds, known = (
                Bounds(self.network, self.deadline, self.budget, [prices]),
                len(self.used),
            )
            if bounds.slack[0] < 0:
                break
            for walk in _light_walks(bounds, SCALE * (duals[0] - 0.002)):
                self._add(walk)
            if len(self.used) == known:
                break
        self.highs.changeRowBounds(city, need, need)
        return prices


def _light_walks(bounds: Bounds, most: float) -> Iterator[Walk]:
    """Yield the lightest walk after each first flight, if it weighs less than `most`."""
    network, rest = bounds.network, bounds.rest[:, :, 0]
    origins, destinations, durations, costs = network.columns
    gains = np.maximum(bounds.rises[:, 0], 0) * network.may_carry
    weights = SCALE * costs - gains

    def totals(city: int, left: int) -> dict[int, int]:
        flights = np.flatnonzero((origins == city) & (durations <= left))
        ends = weights[flights] + rest[left - durations[flights], destinations[flights]]
        return dict(zip(flights.tolist(), ends.tolist(), strict=True))

    for flight in (one for one, total in totals(0, bounds.deadline).items() if total < most):
        effect, cost, left = [0] * network.cities, 0, bounds.deadline
        while True:
            origin, city, duration, fare = network.flights[flight]
            effect[origin] -= bool(gains[flight])
            effect[city] += bool(gains[flight])
            cost, left = cost + fare, left - duration
            if rest[left, city] == 0:
                break
            onward = totals(city, left)
            flight = min(onward, key=onward.__getitem__)
        yield tuple(effect), cost, bounds.deadline - left
