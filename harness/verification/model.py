"""The rules of MultiZenoTravel as an integer program.

The model is a flow in a time-expanded network, and uses none of the solver's theory. Each city has
a node for each time. The planes form one flow from the start. The people form a second flow, from
the start to the goal. Both may wait anywhere, planes may end anywhere, and a flight holds at most
as many people as planes. The objective is the sum of the landing costs, or the largest landing
cost.

Two kinds of flight are left out, for reasons that follow from the rules alone. First, any plan can
be flown as early as possible, so a flight leaves only at a time at which some plane could have
landed. Second, a flight is useless if the goal cannot be reached from its destination in the time
that is left.

With no deadline, each city has a single node. This model is a relaxation, because it ignores the
order of flights. Its optimum is therefore a lower bound on the cost of every plan.
"""

import heapq
import math
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

import numpy as np

from harness.problem.instance import START, Instance
from harness.problem.paths import efficient_paths
from harness.problem.timed_flights import TimedFlight
from harness.support.milp import UNBOUNDED, Program, Whole

MOST_FLIGHTS = 300_000


class TooLargeError(Exception):
    """A model with too many flights, or with costs too large for a proof."""


class FlowModel:
    """The integer program for an instance and an optional deadline.

    Times, including the deadline, and costs are whole numbers of the instance's units.
    """

    def __init__(self, instance: Instance, deadline: int | None) -> None:
        self.instance, self.program = instance, Program()
        self.durations = [
            {city: time // instance.time_unit for city, time in neighbours.items()}
            for neighbours in instance.durations
        ]
        self.costs = np.array([cost // instance.cost_unit for cost in instance.costs])
        self.arcs = self._untimed_arcs() if deadline is None else self._timed_arcs(deadline)
        landings = np.array([arc.destination for arc in self.arcs], np.int64)
        # A timed arc holds at most all the planes. An untimed arc may hold all the trips.
        most = instance.planes
        if deadline is None:
            most = 2 * instance.passengers * len(self.costs)
        is_risk = instance.objective == "risk"
        self.risks = np.unique(self.costs[self.costs > 0])
        arc_costs = 0 * landings if is_risk else self.costs[landings]
        self.planes = self.program.variables(arc_costs, most)
        self.people = self.program.variables(0 * landings, most)
        seats = self.program.rows(0 * landings, UNBOUNDED)
        self.program.put(seats, self.planes, 1)
        self.program.put(seats, self.people, -1)
        self._add_flow_conservation(self.planes, instance.planes, [*range(len(self.costs))])
        self._add_flow_conservation(self.people, instance.passengers, [instance.goal])
        if is_risk:
            self._add_risk(landings, most)

    def _untimed_arcs(self) -> list[TimedFlight]:
        """Return an arc for each direct flight between two cities, with all times set to 0."""
        return [
            TimedFlight(0, 0, city, other, False)
            for city, neighbours in enumerate(self.durations)
            for other in neighbours
        ]

    def _timed_arcs(self, deadline: int) -> list[TimedFlight]:
        """Return the flights of the time-expanded network that are useful within the deadline."""
        paths_to_goal = efficient_paths(self.durations, [0] * len(self.costs), self.instance.goal)
        arcs, queue = [], [(0, START)]
        seen = set(queue)
        # Landing times also cover handovers, because a passenger arrives when a plane lands.
        while queue:
            time, city = heapq.heappop(queue)
            for other, duration in self.durations[city].items():
                landing = time + duration
                if paths_to_goal[other] and landing + paths_to_goal[other][0].time <= deadline:
                    arcs.append(TimedFlight(time, landing, city, other, False))
                    if (landing, other) not in seen:
                        seen.add((landing, other))
                        heapq.heappush(queue, (landing, other))
            if len(arcs) > MOST_FLIGHTS:
                raise TooLargeError(f"its model has more than {MOST_FLIGHTS:,} timed flights")
        return arcs

    def _add_flow_conservation(self, flow: Whole, supply: int, ends: list[int]) -> None:
        """Add the flow conservation constraints for the planes or for the people.

        All `supply` units begin in the start city. At each node they wait or fly on, and they may
        finish only in the cities `ends`.
        """
        times = defaultdict(set, {START: {0}})
        for arc in self.arcs:
            times[arc.destination].add(arc.landing)
            times[arc.origin].add(arc.takeoff)
        nodes = [(city, time) for city in sorted(times) for time in sorted(times[city])]
        leaving = np.array([supply] + [0] * (len(nodes) - 1))
        row = dict(zip(nodes, self.program.rows(leaving, leaving).tolist(), strict=True))
        self.program.put([row[arc.origin, arc.takeoff] for arc in self.arcs], flow, 1)
        self.program.put([row[arc.destination, arc.landing] for arc in self.arcs], flow, -1)
        waits = [(row[now], row[later]) for now, later in pairwise(nodes) if now[0] == later[0]]
        waiting = self.program.variables([0] * len(waits), supply)
        self.program.put([now for now, _ in waits], waiting, 1)
        self.program.put([later for _, later in waits], waiting, -1)
        last = [row[city, max(times[city])] for city in ends if city in times]
        self.program.put(last, self.program.variables([0] * len(last), supply), 1)

    def _add_risk(self, landings: Whole, most: int) -> None:
        """Model the risk as a ladder of binary variables, with a rung for each distinct cost.

        Only the order of risks matters, so the objective counts the rungs in use. Large costs then
        cause no trouble with HiGHS's tolerances. A landing needs its city's rung, and each rung
        needs the rung below.
        """
        program = self.program
        self.rungs = program.variables(np.ones(len(self.risks), int), 1)
        is_risky = self.costs[landings] > 0
        needs = program.rows(0 * landings[is_risky], UNBOUNDED)
        levels = np.searchsorted(self.risks, self.costs[landings[is_risky]])
        program.put(needs, self.rungs[levels], most)
        program.put(needs, self.planes[is_risky], -1)
        ordered = program.rows(0 * self.rungs[1:], UNBOUNDED)
        program.put(ordered, self.rungs[:-1], 1)
        program.put(ordered, self.rungs[1:], -1)

    def first_objective_above(self, units: Fraction, or_equal: bool) -> int:
        """Return the least value of the objective that stands for a cost above `units`.

        With `or_equal`, a cost equal to `units` counts as well.
        """
        highest_allowed = math.ceil(units) - 1 if or_equal else math.floor(units)
        if self.instance.objective != "risk" or highest_allowed < 0:
            return highest_allowed + 1
        return sum(int(risk) <= highest_allowed for risk in self.risks) + 1

    def as_mps(self) -> str:
        """Return the model as MPS text, with the true cost or risk as its objective."""
        if self.instance.objective == "risk":
            self.program.set_costs(self.rungs, np.diff(self.risks, prepend=0))
        return self.program.as_mps(float(self.instance.cost_unit))

    def flights(self, solution: Whole) -> list[TimedFlight]:
        """Convert a solution to a list of flights, with an entry for each plane on each arc."""
        counts = zip(self.arcs, solution[self.planes], solution[self.people], strict=True)
        return [
            arc._replace(is_loaded=at < people)
            for arc, planes, people in counts
            for at in range(planes)
        ]
