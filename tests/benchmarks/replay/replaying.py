"""A planner that answers from its records, so that a strategy's run takes milliseconds.

A deadline gets the plans of the next tighter deadline on the grid, which meet it too. Their times
lie between those of the two neighbouring deadlines. A repeated request gets the same
record, although LPG would get a new seed, and Kairos would plan for another time.
"""

import json
import lzma
import math
from bisect import bisect
from functools import cache
from statistics import fmean

import harness
from harness.adapters.dispatch import heeds_its_time
from harness.adapters.planner import read_planner
from harness.adapters.strategies.interface import Reply
from harness.adapters.strategies.sweeps import sweep_deadlines
from harness.problem.plan import Point
from harness.scoring.indicators import Scorer
from harness.suites.shipped import locate
from tests.benchmarks.measuring import Figure
from tests.benchmarks.replay.recording import CHEAPEST, FASTEST, FOLDER, SECONDS, training_instances

LIMITS = 3, 5, 10
SPEEDS = 0.7, 0.85, 1, 1.25, 1.55, 1.9
_BETWEEN_CALLS = 0.08  # seconds in which a call ends and the next is built
_TIME_TO_END = 0.15


class RecordedPlanner:
    """Follows the rules of `harness.execution.run` for when a call ends."""

    def __init__(self, records, limit, speed, is_told):
        self.records, self.limit, self.speed, self.is_told = records, limit, speed, is_told
        self.elapsed, self.found, self.calls = 0.0, [], []

    def left(self):
        return max(0.0, self.limit - self.elapsed)

    def used(self):
        return self.elapsed

    def _record_for(self, request):
        """Return the record that answers a request, and the factor for its times."""
        if request.deadline is None:
            return self.records[FASTEST if request.time_weight else CHEAPEST], 1
        grid = sorted(int(key) for key in self.records if key.isdigit())
        at = max(1, bisect(grid, request.deadline))
        low, high = grid[at - 1], grid[min(at, len(grid) - 1)]
        record, looser = self.records[str(low)], self.records[str(high)]
        if not (low < request.deadline < high and record["plans"] and looser["plans"]):
            return record, 1
        ratio = looser["plans"][0][0] / record["plans"][0][0]
        return record, ratio ** ((request.deadline - low) / (high - low))

    def call(self, request, seconds, patience=0.0):
        record, factor = self._record_for(request)
        plans = [(at * factor / self.speed, Point(*point)) for at, *point in record["plans"]]
        first = plans[0][0] if plans else math.inf
        ended = math.inf if record["ended"] is None else record["ended"] * factor / self.speed
        needs_a_first_plan = not self.found and request.always_has_a_plan
        patience = max(seconds, patience)
        seconds = patience if self.is_told else seconds
        patience = math.inf if needs_a_first_plan else patience
        settled = first + 0.05 * (self.elapsed + first) + _TIME_TO_END
        stop = min(max(seconds, settled), patience, self.left())
        used = min(stop, ended)
        points = [point for at, point in plans if at <= used]
        self.found += points
        self.calls.append((request, used, points))
        self.elapsed += used + _BETWEEN_CALLS / self.speed
        claim = record["claim"] if ended <= stop else ""
        return Reply(points, ended <= stop, first if points else None, claim)


@cache
def _cases(name):
    records = json.loads(lzma.decompress((FOLDER / f"{name}.json.xz").read_bytes()))
    return [
        (instance, records[instance.name], Scorer(harness.solve(instance).points))
        for instance in training_instances()
    ]


@cache
def _traits(name):
    planner = read_planner(locate("planner", name))
    return planner.encoding.model, heeds_its_time(planner)


def replayed_score(sweep, name, limit, speeds=SPEEDS, planner_class=RecordedPlanner):
    """Return the Score of a strategy's function with a recorded planner, as a mean over speeds."""
    model, is_told = _traits(name)
    score = 0.0
    for instance, records, scorer in _cases(name):
        planners = [planner_class(records, limit, speed, is_told) for speed in speeds]
        for planner in planners:
            sweep(instance, planner, model)
        score += fmean(scorer.hv_ratio(planner.found) for planner in planners)
    return score


def score_of_all_plans(name):
    """Return the Score of every recorded plan together, which no strategy can pass."""
    return sum(
        scorer.hv_ratio(Point(*plan[1:]) for call in records.values() for plan in call["plans"])
        for _, records, scorer in _cases(name)
    )


def sweeps():
    """Replay the shipped sweep. To try another, pass its function to `replayed_score`."""
    for name in SECONDS:
        for limit in LIMITS:
            yield Figure(f"{name}, {limit} s", replayed_score(sweep_deadlines, name, limit), "")
        yield Figure(f"{name}, all recorded plans", score_of_all_plans(name), "")
