"""A check that the Pareto fronts in a bundle of MultiZenoTravel instances are exact.

    python check_fronts.py DIR

This file needs only Python and NumPy, and is all that you must trust. It counts in whole numbers.
The exit code is 0 only if the front of every instance in DIR is confirmed.

The rules. There are p planes and t people in the first city, the start. A flight takes one plane,
with at most one person, between two linked cities. It takes the same time in both directions. A
plan brings everyone to the last city, the goal. Its makespan is the time of its last landing. Its
cost is the sum of its landing costs, and its risk is the largest of them. Landing at the start or
the goal is free. Planes and people may wait anywhere, and planes may end anywhere.

The idea. Points P1 ... Pk, fastest first, are the front if each has a plan, and if no plan lies in
a gap. There is a gap before each point: the plans that end sooner than that point, and cost less
than the point before it. The last gap has the plans that cost less than Pk. We replay the plans.
Then we show that each gap is empty, by the first of five arguments that is strong enough. Three
of them use prices from certificate.json. They hold for any prices, so a wrong certificate can make
the check fail, but never pass.

Two facts are used throughout. Neither change makes a plan slower or more expensive.

1. Every flight may leave as soon as its plane and its person are there. So all times are multiples
   of the greatest common divisor of the durations, which becomes our unit of time.
2. A person who would come back to a city may stay there, while the planes fly on without them. So
   nobody enters a city twice, nobody is flown to the start, and nobody is flown from the goal.
"""

from __future__ import annotations

import heapq
import json
import math
import multiprocessing
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Whole = NDArray[np.int64]
Point = tuple[Fraction, Fraction]  # a makespan, and a cost or a risk
Prices = list[list[int]]  # several lists, each with a price for every city
SCALE = 2**16  # prices are in units of cost divided by this
NEVER = 2**60  # more than any sum here, and two of it do not overflow
MOST_CELLS = 30_000_000  # in one table
MOST_STEPS = 60_000_000  # in one search
CONFIRMED, REFUTED, UNDECIDED = "confirmed", "refuted", "undecided"


class TooHardError(Exception):
    """An argument would need too much time or memory, or numbers that could overflow."""


class Instance:
    """The content of instance.json. City 0 is the start, and the last city is the goal."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.names = [document["start"], *document["costs"], document["goal"]]
        self.costs = [Fraction(cost) for cost in (0, *document["costs"].values(), 0)]
        self.people, self.planes = document["passengers"], document["planes"]
        self.is_risk = {"cost": False, "risk": True}[document["objective"]]
        self.durations: dict[tuple[int, int], Fraction] = {}
        for one, other, duration in document["flights"]:
            pair = self.names.index(one), self.names.index(other)
            self.durations[pair] = self.durations[pair[::-1]] = Fraction(duration)
        counts_fit = all(type(count) is int and count > 0 for count in (self.people, self.planes))
        is_distinct = len(set(self.names)) == len(self.names)
        has_each_pair_once = len(self.durations) == 2 * len(document["flights"])
        is_positive = min(*self.costs, *self.durations.values()) >= 0
        if not (counts_fit and is_distinct and has_each_pair_once and is_positive):
            raise ValueError("it is no instance of MultiZenoTravel")
        self.time_unit = common_unit([*self.durations.values()])
        self.cost_unit = common_unit(self.costs)


def common_unit(values: Sequence[Fraction]) -> Fraction:
    denominator = math.lcm(*(value.denominator for value in values))
    return Fraction(math.gcd(*(int(value * denominator) for value in values)) or 1, denominator)


def replay(instance: Instance, plan: str) -> Point | None:
    """Fly a plan's steps in order, and return its point, or None if the plan is invalid.

    A step is (fly PLANE FROM TO PERSON), or the same with no person. Its verb may be longer.
    """
    cities = {f"city{number}": number for number in range(len(instance.names))}
    cities |= {name.lower(): number for number, name in enumerate(instance.names)}
    planes = {f"plane{number + 1}": (0, Fraction(0)) for number in range(instance.planes)}
    people = {f"person{number + 1}": (0, Fraction(0)) for number in range(instance.people)}
    makespan, landings = Fraction(0), [Fraction(0)]
    for step in re.findall(r"\(fly\S* (\S+) (\S+) ([^\s)]+) ?([^\s)]*)", plan.lower()):
        plane, origin, destination, person = step
        pair = cities.get(origin, -1), cities.get(destination, -1)
        aboard = [planes.get(plane), people.get(person)] if person else [planes.get(plane)]
        ready = [place[1] for place in aboard if place and place[0] == pair[0]]
        if pair not in instance.durations or len(ready) < len(aboard):
            return None
        arrival = max(ready) + instance.durations[pair]
        planes[plane] = pair[1], arrival
        if person:
            people[person] = pair[1], arrival
        makespan = max(makespan, arrival)
        landings.append(instance.costs[pair[1]])
    if any(city != len(instance.names) - 1 for city, _ in people.values()):
        return None
    return makespan, max(landings) if instance.is_risk else sum(landings, Fraction(0))


class Network:
    """The flights between the open cities, in whole units. No deadline is above `horizon`.

    If `is_timed`, the cost of a flight is its duration.
    """

    def __init__(self, instance: Instance, is_open: list[bool], is_timed: bool, horizon: int):
        self.people, self.planes, self.horizon = instance.people, instance.planes, horizon
        self.cities, self.goal = len(is_open), len(is_open) - 1
        self.flights = []
        for (origin, destination), duration in sorted(instance.durations.items()):
            if is_open[origin] and is_open[destination]:
                time = int(duration / instance.time_unit)
                cost = time if is_timed else int(instance.costs[destination] / instance.cost_unit)
                self.flights.append((origin, destination, time, cost))
        # Argument 1 shows that every plan has this many routes.
        self.crossings = self.people + max(0, self.people - self.planes)

    @cached_property
    def columns(self) -> Whole:
        """Return the origins, the destinations, the durations and the costs of the flights."""
        if not all(0 < time < 2**31 and cost < 2**31 for _, _, time, cost in self.flights):
            raise TooHardError
        return np.array(self.flights, np.int64).T

    @cached_property
    def may_carry(self) -> NDArray[np.bool_]:
        origins, destinations, _, _ = self.columns
        return np.asarray((origins != self.goal) & (destinations != 0))  # fact 2

    @cached_property
    def routes(self) -> list[tuple[int, int]]:
        """Return the times and costs of the routes to the goal that no other beats in both."""
        queue, cheapest, found = [(0, 0, 0)], dict[int, int](), []
        while queue:
            time, cost, city = heapq.heappop(queue)
            if cost < cheapest.get(city, cost + 1):
                cheapest[city] = cost
                if city == self.goal:
                    found.append((time, cost))
                for origin, destination, duration, fare in self.flights:
                    if origin == city:
                        heapq.heappush(queue, (time + duration, cost + fare, destination))
        return found

    @cached_property
    def pooled(self) -> Whole:
        """Return the least cost of `crossings` routes, for each limit on their total time."""
        size = self.planes * self.horizon + 1
        if size > MOST_CELLS or self.crossings * self.routes[0][1] >= NEVER:
            raise TooHardError
        costs = np.zeros(size, np.int64)
        for _ in range(self.crossings):
            before, costs = costs, np.full(size, NEVER, np.int64)
            for time, cost in (route for route in self.routes if route[0] < size):
                costs[time:] = np.minimum(costs[time:], before[: size - time] + cost)
        return costs

    def lightest(self, deadline: int, weights: Whole, stop: Whole, onward: Whole) -> Whole:
        """Return the least weight of one plane's walk, by [time left, its first city, column].

        In a column, a walk that stops weighs stop[column]. A walk that takes a flight weighs
        weights[flight, column], plus the weight of its rest in the column onward[flight, column].
        """
        origins, destinations, durations, _ = self.columns
        heaviest = int(np.abs(weights).max()) * (deadline + 1) * (self.planes + 1)
        if (deadline + 1) * self.cities * len(stop) > MOST_CELLS or heaviest >= NEVER // 4:
            raise TooHardError
        table = np.tile(stop, (deadline + 1, self.cities, 1))
        cities, firsts = np.unique(origins, return_index=True)  # the flights are sorted by origin
        # Times that differ by less than any duration do not depend on each other.
        step = min(int(durations.min()), 16)
        for start in range(step, deadline + 1, step):
            times = np.arange(start, min(start + step, deadline + 1))
            left = (times[:, None] - durations)[:, :, None]
            rest = table[np.maximum(left, 0), destinations[:, None], onward]
            flown = np.where(left >= 0, weights + rest, NEVER)
            table[times[:, None], cities] = np.minimum(stop, np.minimum.reduceat(flown, firsts, 1))
        return table

    @cached_property
    def counted(self) -> Whole:
        """Return the least cost of one plane's walk, by [time, least landings at the two ends]."""
        _, destinations, _, costs = self.columns
        counts = np.arange(self.crossings + 1)
        is_end = np.isin(destinations, [0, self.goal])
        onward = np.maximum(0, counts - is_end[:, None])
        stop = np.where(counts > 0, NEVER, 0).astype(np.int64)
        return self.lightest(self.horizon, costs[:, None], stop, onward)[:, 0]


class Gap(NamedTuple):
    """The plans in a network that end by `deadline`, if there is one, and cost at most `budget`."""

    network: Network
    deadline: int | None
    budget: int


def gaps_of(instance: Instance, corners: Sequence[tuple[Any, Any]]) -> Iterator[Gap]:
    """Yield the gap of the plans that are below each corner in both objectives. None is no limit.

    A limit on the risk closes cities. Where no cost is limited, flying time takes the place of
    the cost: p planes that end by a deadline D fly for at most p * D in total.
    """
    deadlines = [None if time is None else below(time, instance.time_unit) for time, _ in corners]
    horizon = max((deadline or 0 for deadline in deadlines), default=0)
    everywhere = [True] * len(instance.names)
    with_costs = Network(instance, everywhere, False, horizon)
    for deadline, (_, cost) in zip(deadlines, corners, strict=True):
        if cost is not None and not instance.is_risk:
            yield Gap(with_costs, deadline, below(cost, instance.cost_unit))
        else:
            is_open = everywhere if cost is None else [own < cost for own in instance.costs]
            network = Network(instance, is_open, True, max(0, deadline or 0))
            # With no deadline, any route makes a plan, and no route is longer than all flights.
            longest = network.crossings * sum(time for _, _, time, _ in network.flights)
            yield Gap(
                network, deadline, longest if deadline is None else instance.planes * deadline
            )


def below(limit: Fraction, unit: Fraction) -> int:
    """Return the greatest number of units that is less than the limit."""
    return math.ceil(limit / unit) - 1


def is_empty_by_pooling(gap: Gap) -> bool:
    """Argument 1: a plan is made of routes, which must fit in the planes' total time.

    The loaded flights form t routes from the start to the goal. Now count the empty flights.
    At most p planes leave the start for good, but t loaded flights leave it and none arrives. So
    at least t - p more empty flights arrive at the start than leave it. At a central city, as
    many people leave as arrive, and no more planes leave than arrive, so no more empty flights
    leave than arrive. So we can follow t - p chains of empty flights backwards from the start,
    with no flight used twice, and each can only end at the goal. Such a route back has the same
    time and cost as its reverse. That makes `crossings` routes, which share no flight.
    """
    network, deadline, budget = gap
    if not network.routes or network.crossings * network.routes[-1][1] > budget:
        return True
    if deadline is None:
        return False
    in_time = [cost for time, cost in network.routes if time <= deadline]
    if not in_time or network.people * min(in_time) > budget:  # each person's route is in time
        return True
    return int(network.pooled[network.planes * deadline]) > min(budget, NEVER - 1)


def is_empty_by_counting(network: Network, deadline: int, budget: int) -> bool:
    """Argument 2: each of those routes ends with its own landing at the start or the goal.

    So the planes land there at least `crossings` times. We try every way to share these landings
    among the planes, and give each plane the cheapest walk that makes its share in time.
    """
    one = network.counted[deadline]
    together = one
    for _ in range(network.planes - 1):
        sums = [np.min(together[: count + 1] + one[count::-1]) for count in range(len(one))]
        together = np.minimum(sums, NEVER)
    return int(together[-1]) > min(budget, NEVER - 1)


class Bounds:
    """Argument 3: lower bounds on the cost, one for each list of prices.

    Give each city any price. Let the weight of a flight be its cost, minus the rise in price of the
    person whom it carries. Each person's rises add up to the goal's price minus the start's. So

        the cost of a plan = t * (goal's price - start's price) + the weights of the p walks.

    No walk weighs less than the lightest one that ends in time. `slack` is the budget minus the
    bound that this gives. If any slack is negative, the gap is empty.
    """

    def __init__(self, network: Network, deadline: int, budget: int, prices: Prices) -> None:
        largest = max(abs(price) for row in prices for price in row)
        if max(SCALE * budget, 2 * largest * network.people * network.cities) >= NEVER // 4:
            raise TooHardError
        self.network, self.deadline, self.budget = network, deadline, budget
        self.prices = np.array(prices, np.int64).T  # [city, list]
        origins, destinations, _, costs = network.columns
        self.rises = self.prices[destinations] - self.prices[origins]  # [flight, list]
        gains = np.maximum(self.rises, 0) * network.may_carry[:, None]
        lists = np.arange(len(prices), dtype=np.int64)
        self.rest = network.lightest(deadline, SCALE * costs[:, None] - gains, 0 * lists, lists)
        self.least = self.rest[deadline, 0]
        paid = network.people * (self.prices[-1] - self.prices[0])
        self.slack = SCALE * budget - paid - network.planes * self.least
        self.steps_left = MOST_STEPS
        self.pulse: Callable[[], object] = tuple  # lets a caller stop a long search

    def spend(self, steps: int) -> None:
        self.pulse()
        self.steps_left -= steps
        if self.steps_left < 0:
            raise TooHardError


def allowed_walks(bounds: Bounds) -> dict[tuple[int, ...], int]:
    """Return the least cost of each effect that one plane's walk can have in a plan of the gap.

    An effect is the number of people that the walk brings to each city, minus those that it takes.
    The excess of a walk is its weight minus the lightest walk's. By the equation of argument 3, the
    excesses of a plan's walks add up to at most the slack. None is negative, so each is within it.
    We extend walks in order of time, and drop one if even its lightest end breaks that limit, or
    if a walk that is no later and no more expensive has the same effect and city.
    """
    network, most = bounds.network, bounds.slack + bounds.least
    origins, destinations, durations, costs = network.columns
    waiting: dict[int, dict[tuple[int, ...], int]] = defaultdict(dict)
    waiting[0][(0,) * (network.cities + 1)] = 0  # the effect and then the city, with the cost
    seen: dict[tuple[int, ...], int] = {}
    walks: dict[tuple[int, ...], int] = {}
    for time in range(bounds.deadline + 1):
        new = {
            key: cost for key, cost in waiting.pop(time, {}).items() if cost < seen.get(key, NEVER)
        }
        if not new:
            continue
        seen |= new
        keys, paid = np.array([*new], np.int64), np.array([*new.values()], np.int64)
        weights = SCALE * paid[:, None] - keys[:, :-1] @ bounds.prices
        for key, may_end in zip(new, (weights <= most).all(axis=1), strict=True):
            if may_end:
                walks[key[:-1]] = min(new[key], walks.get(key[:-1], NEVER))
        left = bounds.deadline - time - durations
        walk, flight = np.nonzero((keys[:, -1:] == origins) & (left >= 0))
        bounds.spend(len(walk) + 200)
        ending = SCALE * costs[flight, None] + bounds.rest[left[flight], destinations[flight]]
        for load in 0, 1:
            fits = (weights[walk] + ending - load * bounds.rises[flight] <= most).all(axis=1)
            fits &= network.may_carry[flight] | (load == 0)
            taken, longer = flight[fits], keys[walk[fits]]
            longer[np.arange(len(taken)), origins[taken]] -= load
            longer[np.arange(len(taken)), destinations[taken]] += load
            longer[:, -1] = destinations[taken]
            bounds.spend(10 * len(taken))
            totals = (paid[walk[fits]] + costs[taken]).tolist()
            arrivals = (time + durations[taken]).tolist()
            for key, cost, arrival in zip(
                map(tuple, longer.tolist()), totals, arrivals, strict=True
            ):
                is_possible = max(map(abs, key[:-1])) <= network.people  # fact 2
                if is_possible and cost < waiting[arrival].get(key, seen.get(key, NEVER)):
                    waiting[arrival][key] = cost
    return walks


def is_empty_by_matching(bounds: Bounds) -> bool:
    """Argument 4: no p allowed walks together move t people to the goal within the budget.

    This ignores the order of the flights, so walks that do match may still be no plan.
    """
    network, walks = bounds.network, allowed_walks(bounds)
    effects = np.array([*walks], np.int64).reshape(-1, network.cities)
    costs = np.array([*walks.values()], np.int64)
    excesses = SCALE * costs[:, None] - effects @ bounds.prices - bounds.least
    tried: dict[tuple[int, ...], int] = {}

    def can_finish(planes: int, need: Whole, budget: int, slack: Whole, usable: Any) -> bool:
        """Return whether some `planes` walks, of those that are usable, have the effect `need`."""
        if not need.any() or planes == 1:
            return (walks.get(tuple(need.tolist()), NEVER) if need.any() else 0) <= budget
        if tried.get(key := (planes, *need.tolist()), -1) >= budget:
            return False
        tried[key] = budget
        bounds.spend(len(usable) // 4 + 100)
        usable = usable[(excesses[usable] <= slack).all(axis=1)]
        usable = usable[effects[usable, -1] <= need[-1]]  # nobody leaves the goal
        # In each city, some walk must make its share of the need. We take the rarest such walks.
        cities = np.flatnonzero(need)
        shares = effects[usable][:, cities] * np.sign(need[cities]) * planes >= abs(need[cities])
        chosen = usable[shares[:, shares.sum(axis=0).argmin()]]
        bounds.spend(5 * len(chosen))
        return any(
            can_finish(
                planes - 1,
                need - effects[at],
                budget - int(costs[at]),
                slack - excesses[at],
                usable,
            )
            for at in chosen
        )

    need = np.zeros(network.cities, np.int64)
    need[0], need[-1] = -network.people, network.people
    if network.planes > 200:  # the recursion would be too deep
        raise TooHardError
    return not can_finish(network.planes, need, bounds.budget, bounds.slack, np.arange(len(walks)))


Places = tuple[tuple[int, int], ...]  # a city and a time for each plane, or for each person
State = tuple[int, Places, Places]  # the time of the latest departure, the planes and the people


def has_a_schedule(bounds: Bounds) -> bool:
    """Argument 5: try every plan, flight by flight in order of departure, with waiting.

    A state says where and from when each plane and each person is free. The equation of argument 3
    also holds for the rest of a plan, from any state. We drop a state if that bound breaks the
    budget, or if we have reached it before at no more cost.
    """
    network, deadline = bounds.network, bounds.deadline
    to_goal = bounds.prices[-1] - bounds.prices
    first: State = 0, ((0, 0),) * network.planes, ((0, 0),) * network.people
    cheapest, stack = {first: 0}, [(first, 0)]
    while stack:
        state, cost = stack.pop()
        if all(city == network.goal for city, _ in state[2]):
            return True
        for after, fare in next_states(network, deadline, state):
            bounds.spend(20 + network.planes + network.people)
            if cost + fare < cheapest.get(after, bounds.budget + 1):
                cheapest[after] = cost + fare
                now, planes, people = after
                flying = sum(bounds.rest[deadline - max(now, time), city] for city, time in planes)
                rising = to_goal[[city for city, _ in people]].sum(axis=0)
                if (flying + rising <= SCALE * (bounds.budget - cost - fare)).all():
                    stack.append((after, cost + fare))
    return False


def next_states(network: Network, deadline: int, state: State) -> Iterator[tuple[State, int]]:
    """Yield the state after each flight that can leave next, and the flight's cost.

    By fact 1, a flight leaves when its plane and its person are both free. That must not be before
    the latest departure. So all earlier times are alike, and we write -1 for them.
    """

    def moved(places: Places, old: Any, new: tuple[int, int], now: int) -> Places:
        at = places.index(old) if old else -1
        changed = (new if number == at else place for number, place in enumerate(places))
        return tuple(sorted((city, time if time >= now else -1) for city, time in changed))

    latest, planes, people = state
    for plane in set(planes):
        waiting = {person for person in people if person[0] == plane[0] != network.goal}
        for origin, destination, duration, cost in network.flights:
            for person in (None, *waiting) if origin == plane[0] else ():
                now = max(plane[1], person[1] if person else -1)
                if latest <= now <= deadline - duration and not (person and destination == 0):
                    landed = destination, now + duration
                    # When a person reached the goal no longer matters.
                    left = (destination, -1) if destination == network.goal else landed
                    yield (
                        (now, moved(planes, plane, landed, now), moved(people, person, left, now)),
                        cost,
                    )


def is_empty_without_prices(gap: Gap) -> bool:
    network, deadline, budget = gap
    if is_empty_by_pooling(gap):
        return True
    return deadline is not None and is_empty_by_counting(network, deadline, budget)


def judge_gap(
    gap: Gap, prices: Prices, steps: int = MOST_STEPS, pulse: Callable[[], object] = tuple
) -> str:
    """Return CONFIRMED if the gap is empty, REFUTED if it holds a plan, and else UNDECIDED."""
    network, deadline, budget = gap
    try:
        if is_empty_without_prices(gap):
            return CONFIRMED
        if deadline is None:
            return UNDECIDED
        bounds = Bounds(network, deadline, budget, prices or [[0] * network.cities])
        bounds.steps_left, bounds.pulse = steps if prices else min(steps, MOST_STEPS // 30), pulse
        if (bounds.slack < 0).any() or is_empty_by_matching(bounds):
            return CONFIRMED
        return REFUTED if has_a_schedule(bounds) else CONFIRMED
    except TooHardError:
        return UNDECIDED


def prices_for(gap: Gap, certificate: dict[str, Any]) -> Prices:
    """Return the certificate's prices for a gap, which are listed under its deadline."""
    prices: Prices = certificate.get("prices", {}).get(str(gap.deadline), [])
    for row in prices:
        if len(row) != gap.network.cities or any(type(price) is not int for price in row):
            raise ValueError("the certificate needs a whole number for each city")
    return prices


def corners_of(front: Sequence[Point]) -> list[tuple[Any, Any]]:
    makespans, costs = zip(*front, strict=True)
    return [*zip([*makespans, None], [None, *costs], strict=True)]


def show(makespan: Fraction | None, cost: Fraction | None) -> str:
    words = ("any" if value is None else f"{float(value):.15g}" for value in (makespan, cost))
    return "({}, {})".format(*words)


def judge_front(
    instance: Instance, front: list[Point], plans: Sequence[str], certificate: dict[str, Any]
) -> tuple[str, str]:
    """Return the verdict on a front, and its reason."""
    front = sorted(front)
    if not front:
        return UNDECIDED, "it has no point"
    for at, point in enumerate(front[1:]):
        if point[0] == front[at][0] or point[1] >= front[at][1]:
            return REFUTED, f"{show(*point)} is no better than {show(*front[at])}"
    reached = {found for plan in plans if (found := replay(instance, plan))}
    for makespan, cost in sorted(reached - set(front)):
        if not any(point[0] <= makespan and point[1] <= cost for point in front):
            return REFUTED, f"a plan reaches {show(makespan, cost)}, which no point covers"
    doubts = []
    for makespan, cost in sorted(set(front) - reached):
        just_above = makespan + instance.time_unit, cost + instance.cost_unit
        gap = next(gaps_of(instance, [just_above]))
        if judge_gap(gap, []) == CONFIRMED:
            return REFUTED, f"no plan reaches {show(makespan, cost)}"
        doubts.append(f"{show(makespan, cost)} comes with no valid plan")
    corners = corners_of(front)
    for corner, gap in zip(corners, gaps_of(instance, corners), strict=True):
        verdict = judge_gap(gap, prices_for(gap, certificate))
        if verdict == REFUTED:
            return REFUTED, f"a plan is below {show(*corner)} in both objectives"
        if verdict == UNDECIDED:
            doubts.append(f"a plan may be below {show(*corner)} in both objectives")
    if doubts:
        return UNDECIDED, doubts[0] + (f", and {len(doubts) - 1} more" if doubts[1:] else "")
    return CONFIRMED, f"{len(front)} point{'s' if front[1:] else ''}"


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes(), parse_float=Fraction)


def judge_folder(folder: Path) -> tuple[str, str]:
    """Read an instance's folder, and judge its front. What cannot be read is undecided."""
    try:
        instance = Instance(read_json(folder / "instance.json"))
        points = read_json(folder / "front.json")["front"]
        front = [(Fraction(point["makespan"]), Fraction(point["cost"])) for point in points]
        path = folder / "certificate.json"
        certificate = read_json(path) if path.exists() else {}
        files = sorted(folder.glob("plans/point-*.plan"))
        plans = [*(file.read_text("utf-8") for file in files), *certificate.get("plans", [])]
        return judge_front(instance, front, plans, certificate)
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        return UNDECIDED, f"its files cannot be read: {error!r}"


def main(arguments: Sequence[str]) -> int:
    top = Path(arguments[0]) if arguments else Path(__file__).parent
    files = [*top.rglob("instance.json"), *top.rglob("front.json")]
    if arguments[1:] or not (folders := sorted({file.parent for file in files})):
        print(f"usage: python check_fronts.py DIR; {top} must hold instances", file=sys.stderr)
        return 1
    confirmed = 0
    with multiprocessing.Pool(min(len(folders), multiprocessing.cpu_count())) as pool:
        for folder, (verdict, reason) in zip(
            folders, pool.imap(judge_folder, folders), strict=True
        ):
            print(f"{verdict:10} {folder.resolve().name}: {reason}", flush=True)
            confirmed += verdict == CONFIRMED
    print(f"{confirmed} of {len(folders)} fronts are confirmed")
    return int(confirmed < len(folders))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
