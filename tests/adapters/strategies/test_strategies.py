import math
from itertools import product, takewhile

import pytest

import harness
from harness.adapters.strategies.interface import Reply
from harness.adapters.strategies.sweeps import STRATEGY_VERSION, follow
from harness.pddl.model import build_problem, write_pddl
from harness.pddl.request import MODEL_VERSION, Encoding
from harness.problem.models import MODELS
from harness.problem.strategies import STRATEGIES
from harness.problem.task import Request
from harness.support.text import digest
from tests.helpers import MULTIZENO3, REFERENCE
from tests.random_instances import KINDS, random_document


class OptimalPlanner:
    """Answers each request with the best true point, and ends at once."""

    def __init__(self, front, claims=False, needs=0.1, seconds=100.0):
        self.front, self.found, self.seconds = front, set(), seconds
        self.claims, self.needs, self.asked = claims, needs, []
        self.limit = seconds

    def left(self):
        return max(0, self.seconds)

    def used(self):
        return self.limit - self.seconds

    def call(self, request, seconds, patience=0):
        seconds = max(seconds, patience)
        self.asked.append(str(request))
        self.seconds -= min(seconds, self.needs)
        if seconds < self.needs and self.found:  # a run waits for its first plan
            return Reply([], False, None)
        most_cost = request.risk_limit if request.budget is None else request.budget
        allowed = [
            point
            for point in self.front
            if (request.deadline is None or point.makespan <= request.deadline)
            and (most_cost is None or point.cost <= most_cost)
        ]
        allowed.sort(
            key=lambda point: (
                request.time_weight * point.makespan + request.cost_weight * point.cost
            )
        )
        self.found.update(allowed[:1])
        claim = ("optimal" if allowed else "unsolvable") if self.claims else ""
        return Reply(allowed[:1], True, 0.1 if allowed else None, claim)


def sweep(strategy, instance, planner, model="temporal"):
    follow(STRATEGIES[strategy], instance, planner, MODELS[model])


def swept(strategy, name):
    instance = harness.load_instance(REFERENCE[name]["instance"])
    planner = OptimalPlanner(harness.solve(instance).points)
    sweep(strategy, instance, planner)
    assert planner.left() > 0
    return sorted(planner.found), list(planner.front)


@pytest.mark.parametrize("strategy", ["deadline", "budget"])
@pytest.mark.parametrize(
    "name", ["parity-2", "waiting-1", "direct-flight", "one-city", "multizeno3-risk"]
)
def test_a_bound_sweep_of_an_optimal_planner_finds_the_whole_front(strategy, name):
    found, front = swept(strategy, name)
    assert found == front


def test_weights_reach_both_ends_and_single_asks_for_the_cheapest():
    found, front = swept("weighted", "parity-2")
    assert (found[0], found[-1]) == (front[0], front[-1])
    assert len(found) > 2
    assert swept("single", "parity-2")[0] == front[-1:]


@pytest.mark.parametrize("model", ["temporal", "classical", "numeric"])
@pytest.mark.parametrize("strategy", ["deadline", "budget"])
@pytest.mark.parametrize(("claims", "needs"), [(False, 0.1), (True, 0.1), (True, 10**4)])
def test_with_time_enough_every_sweep_finds_the_whole_front_and_stops(
    model, strategy, claims, needs
):
    for kind, seed in product(KINDS, range(4)):
        instance = harness.load_instance(random_document(kind, seed, "cost" if seed else "risk"))
        planner = OptimalPlanner(harness.solve(instance).points, claims, needs, 10**6)
        sweep(strategy, instance, planner, model)
        assert sorted(planner.found) == list(planner.front)
        assert planner.left() > 0
        if claims and needs < 1:
            assert len(set(planner.asked)) == len(planner.asked)


def test_a_change_in_what_planners_are_asked_raises_its_version():
    """Stored runs go stale by these versions. Raise one, and only then change its digest here."""
    instance, asked = harness.load_instance(MULTIZENO3), []
    for strategy in STRATEGIES:
        sweep(strategy, instance, planner := OptimalPlanner(harness.solve(instance).points))
        asked += planner.asked
    for model in "temporal", "classical":
        planner = TimeByDeadline(harness.solve(instance).points, lambda at: at / 10)
        sweep("deadline", instance, planner, model)
        asked += planner.asked
    assert (STRATEGY_VERSION, digest(str(asked))) == (4, "9e1a081d52116801")
    requests = Request(), Request(deadline=12), Request(1, 0, budget=80)
    texts = [
        write_pddl(build_problem(instance, Encoding(MODELS[model]), request))
        for model, request in product(["temporal", "classical", "numeric"], requests)
    ]
    assert (MODEL_VERSION, digest(str(texts))) == (3, "167ae717737d351b")
    requests = Request(), Request(1, 1), Request(1, 0, budget=80)
    texts = [
        write_pddl(build_problem(instance, Encoding(MODELS[model]), request))
        for model, request in [*product(["sequential"], requests), ("strips", Request())]
    ]
    assert (MODEL_VERSION, digest(str(texts))) == (3, "6beec12aa8637a0e")
    assert len(MODELS) == 5  # a new model needs a digest here


@pytest.mark.parametrize("model", MODELS.values())
@pytest.mark.parametrize("strategy", STRATEGIES.values())
def test_a_strategy_asks_only_what_its_models_can_state(model, strategy):
    instance = harness.load_instance(MULTIZENO3)
    planner = OptimalPlanner(harness.solve(instance).points)
    requests, answer = [], planner.call
    planner.call = lambda request, *times: requests.append(request) or answer(request, *times)
    if not strategy.conflict(model):
        follow(strategy, instance, planner, model)
    assert bool(requests) != bool(strategy.conflict(model))
    for request in requests[:3]:
        assert build_problem(instance, Encoding(model), request).actions


class MissesDeadlines(OptimalPlanner):
    """Answers a request with no bound, and is cut off on any deadline below 20."""

    def call(self, request, seconds, patience=0):
        if request.deadline is not None and request.deadline < 20:
            self.asked.append(str(request))
            self.seconds -= seconds
            return Reply([], False, None)
        return super().call(request, seconds, patience)


def test_when_deadlines_bring_nothing_a_fast_plan_is_asked_for():
    instance = harness.load_instance(MULTIZENO3)
    planner = MissesDeadlines(harness.solve(instance).points, seconds=20)
    sweep("deadline", instance, planner)
    assert sorted(planner.found) == [(8, 120), (20, 60), (24, 40)]
    assert planner.asked.count("minimise makespan") == 2  # the second call brings nothing new


class AnytimePlanner(OptimalPlanner):
    """Needs `needs` seconds for a plan, and then searches until it is stopped."""

    def call(self, request, seconds, patience=0):
        is_first = not self.found and request.always_has_a_plan
        limit = math.inf if is_first else max(seconds, patience)
        before = self.seconds
        reply = super().call(request, limit)
        used = max(seconds, self.needs) if reply.points else min(limit, max(seconds, self.needs))
        self.seconds = before - used
        self.asked[-1] = self.asked[-1], round(used, 6), bool(reply.points)
        return Reply(reply.points, False, self.needs if reply.points else None)


@pytest.mark.parametrize("name", ["parity-2", "multizeno3-risk"])
@pytest.mark.parametrize("strategy", ["deadline", "budget", "weighted"])
def test_a_short_run_makes_the_first_calls_of_a_long_run(strategy, name):
    instance = harness.load_instance(REFERENCE[name]["instance"])
    short, long = (AnytimePlanner(harness.solve(instance).points, seconds=s) for s in (3, 600))
    for planner in short, long:
        sweep(strategy, instance, planner)
    assert short.asked == long.asked[: len(short.asked)]
    assert long.asked[0][1] == 0.3 and long.asked[-1][1] > 30


@pytest.mark.parametrize("needs", [1, 3, 7, 20])
def test_a_planner_that_grounds_slowly_loses_little_to_short_calls(needs):
    class SlowWithBounds(AnytimePlanner):
        def call(self, request, seconds, patience=0):
            self.needs = needs if request.is_bounded else 0.1
            return super().call(request, seconds, patience)

    instance = harness.load_instance(MULTIZENO3)
    planner = SlowWithBounds(harness.solve(instance).points, seconds=8 * needs)
    sweep("deadline", instance, planner, "classical")
    until_an_answer = takewhile(lambda call: not call[2], planner.asked[1:])
    assert sum(used for _, used, _ in until_an_answer) < 1.6 * needs
    assert len(planner.found) >= 4


class HurriedPlanner(OptimalPlanner):
    """Gives up early in a short call, with only the fastest point."""

    def call(self, request, seconds, patience=0):
        if seconds >= 2:
            return super().call(request, seconds, patience)
        self.seconds -= seconds / 4
        return Reply([self.front[0]], True, 0.01, may_have_hurried=True)


@pytest.mark.parametrize("strategy", ["deadline", "budget", "weighted"])
def test_a_planner_that_hurries_gets_longer_calls(strategy):
    instance = harness.load_instance(MULTIZENO3)
    planner = HurriedPlanner(harness.solve(instance).points)
    sweep(strategy, instance, planner)
    assert planner.front[-1] in planner.found
    assert planner.left() > 0


class TimeByDeadline(AnytimePlanner):
    """Needs a time for its plan that depends on the deadline."""

    def __init__(self, front, time_for, seconds=10):
        super().__init__(front, seconds=seconds)
        self.time_for = time_for

    def call(self, request, seconds, patience=0):
        self.needs = 0.1 if request.deadline is None else self.time_for(request.deadline)
        return super().call(request, min(seconds, self.left()), min(patience, self.left()))


WIDE = {
    "passengers": 6,
    "planes": 2,
    "costs": [*range(80, 0, -10)],
    "from_start": [*range(2, 18, 2)],
}


@pytest.mark.parametrize("answers", [range(70), range(100, 200)], ids=["tight", "loose"])
def test_a_sweep_finds_the_deadlines_that_the_planner_can_answer(answers):
    instance = harness.load_instance(WIDE)
    planner = TimeByDeadline(
        harness.solve(instance).points, lambda at: 0.2 if at in answers else 99
    )
    sweep("deadline", instance, planner, "numeric")
    assert len(planner.found) >= 5


def test_no_call_is_stopped_while_the_planner_grounds_the_classical_model():
    instance = harness.load_instance(WIDE)
    planner = TimeByDeadline(harness.solve(instance).points, lambda at: (at / 35) ** 2, seconds=60)
    sweep("deadline", instance, planner, "classical")
    assert all(has_plan for _, _, has_plan in planner.asked[:-1])
    assert len(planner.found) >= 5


@pytest.mark.parametrize("strategy", ["deadline", "budget"])
def test_a_bound_is_repeated_only_with_more_time(strategy):
    instance = harness.load_instance(MULTIZENO3)
    planner = AnytimePlanner(harness.solve(instance).points, seconds=60)
    sweep(strategy, instance, planner)
    latest = {}
    for request, used, _ in planner.asked:
        assert used >= 2 * latest.get(request, 0) - 1e-5
        latest[request] = used
    assert len(planner.asked) > len(latest)
