"""Each exact method on its own, against fronts that it had no part in."""

import json
import os
import random
import subprocess
import sys
import time
from itertools import product

import numpy as np
import pytest

import harness
from harness.problem.instance import clique
from harness.problem.plan import replay
from harness.problem.timed_flights import TimedFlight, assign_flights
from harness.solver import general, link_forest, symmetric
from harness.solver.bracket import UnsuitedError
from harness.support.milp import LARGEST_OBJECTIVE, UNBOUNDED, Program
from harness.support.parallel import Clock
from tests.helpers import DATA, REFERENCE, ROOT
from tests.random_instances import random_graph
from tests.solver.test_fronts import proved_points

HARD = {case["name"]: case for case in json.loads((DATA / "hard-fronts.json").read_text())}


@pytest.mark.parametrize("name", HARD)
def test_fronts_that_the_searches_alone_leave_open(name):
    case = HARD[name]
    source = case.get("instance") or harness.load_instance(
        ROOT / "suites/instances" / case["file"], planes=case["planes"]
    )
    assert proved_points(source) == case["front"]


def only(patch, method):
    """Every race is won by this method where it suits, and nothing is found beforehand."""
    answered = []

    def race(*methods):
        def search(query, clock):
            try:
                answer = methods[method](query, clock)
            except UnsuitedError:
                return methods[0](query, clock)
            answered.append(query)
            return answer

        return search

    patch.setattr(general, "Race", race)
    patch.setattr(general.GeneralMethod, "_quick_handovers", lambda *_: general.Answer(None, False))
    return answered


SEARCH, MATCHING, FLOWS = range(3)


@pytest.mark.parametrize("method", [MATCHING, FLOWS])
def test_the_reference_fronts_by_each_method(monkeypatch, method):
    answered = only(monkeypatch, method)
    for name, case in REFERENCE.items():
        if len(case["front"]) < 25:
            assert proved_points(case["instance"]) == case["front"], name
    assert len(answered) > 100


@pytest.mark.parametrize("seed", range(int(os.environ.get("METHOD_SEEDS", 16))))
def test_the_methods_agree_on_random_instances(seed, monkeypatch):
    draw = random.Random(seed)
    planes = draw.randint(1, 5)
    columns = [[draw.randint(1, 12) for _ in range(3)] for _ in range(3)]
    instance = clique(planes + draw.randint(0, 3), planes, *columns)
    if seed % 2 == 0:
        planes = draw.randint(1, 3)
        instance = random_graph(draw, 4, 6) | {"passengers": planes + 2, "planes": planes}
    fronts = []
    for method in SEARCH, MATCHING, FLOWS:
        with monkeypatch.context() as patch:
            only(patch, method)
            fronts.append(proved_points(instance))
    assert fronts[0] == fronts[1] == fronts[2]


@pytest.mark.parametrize("seed", range(10))
def test_only_rows_near_an_even_share_are_needed(seed, monkeypatch):
    draw = random.Random(seed)
    costs = sorted(draw.sample(range(1, 40), 3), reverse=True)
    instance = clique(
        draw.randint(120, 200), draw.randint(2, 3), costs, sorted(draw.sample(range(1, 5), 3))
    )
    front = harness.solve(instance, jobs=1)
    assert [front.plan(at).point for at in (0, 7, -1)] == [front.points[at] for at in (0, 7, -1)]
    assert symmetric.useful_trips(300, 2, 4).start > 1
    monkeypatch.setattr(symmetric, "useful_trips", lambda trips, *_: range(1, trips + 1))
    assert harness.solve(instance, jobs=1).points == front.points


@pytest.mark.parametrize("seed", range(10))
def test_dropping_matched_trees_loses_nothing(seed, monkeypatch):
    draw = random.Random(seed)
    costs, times = (sorted(draw.sample(range(10, 99), 5), reverse=down) for down in (True, False))
    instance = clique(draw.randint(8, 14), draw.randint(4, 7), costs, times)
    points = proved_points(instance)
    monkeypatch.setattr(link_forest, "_unmatched", lambda candidates, *_: candidates)
    assert proved_points(instance) == points


@pytest.mark.parametrize("seed", range(10))
def test_highs_tells_neighbouring_values_apart_up_to_the_largest_objective(seed):
    """The stated margin, on covering problems whose best two values differ by little."""
    draw = random.Random(seed)
    sizes = [draw.randint(20, 40) for _ in range(6)]
    costs = [size * (LARGEST_OBJECTIVE // 160) + draw.randint(0, 3) for size in sizes]
    choices = (counts for counts in product(range(3), repeat=6) if np.dot(counts, sizes) >= 120)
    best = min(int(np.dot(counts, costs)) for counts in choices)
    program = Program()
    program.put(program.rows([120], UNBOUNDED), program.variables(costs, 2), sizes)
    assert program.solve(Clock()) @ costs == program.solve(Clock(), best + 1) @ costs == best
    assert program.solve(Clock(), best) is None
    with pytest.raises(ValueError, match="too large for a safe proof"):
        program.solve(Clock(), LARGEST_OBJECTIVE + 1)


def test_a_process_that_has_used_highs_with_threads():
    script = f"""
import harness, highspy
own = highspy.Highs(); own.setOptionValue("threads", 4); own.silent()
own.minimize(own.addVariable(lb=1))
assert harness.solve({HARD[next(iter(HARD))]["instance"]}, jobs=1).proved
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_rival_answers_from_within_the_leaders_integer_program():
    draw = random.Random(1)

    def endless(query, clock):  # a market split, which branching cannot settle
        program, rows = Program(), [[draw.randrange(100) for _ in range(50)] for _ in range(6)]
        chosen = program.variables([0] * 50, 1)
        for row in rows:
            program.put(program.rows([sum(row) // 2], sum(row) // 2), chosen, row)
        return program.solve(clock)

    def quick(query, clock):
        program = Program()
        program.put(program.rows([7], UNBOUNDED), program.variables([3, 5], 9), [2, 4])
        return program.solve(Clock()).tolist()

    race = general.Race(endless, quick)
    assert race(None, Clock(60)) == [0, 2]
    assert race.methods == [quick, endless]


def test_a_race_with_no_method_left_says_that_memory_ran_out():
    def special(query, clock):
        time.sleep(0.35)  # longer than the leader's first turn
        clock.check()
        raise UnsuitedError

    def universal(query, clock):
        raise MemoryError

    with pytest.raises(MemoryError):
        general.Race(special, universal)(None, Clock(60))


def test_a_plane_that_has_retired_takes_no_later_flight():
    instance = clique(3, 2, [1], [1])
    out = [(0, 1, 0, 1, True), (1, 2, 1, 2, True)]
    again = [(2, 3, 2, 1, False), (3, 4, 1, 0, False), (4, 5, 0, 1, True), (5, 6, 1, 2, True)]
    late = [(6, 7, 2, 1, False), (7, 8, 1, 2, False)]
    flights = assign_flights([TimedFlight(*own) for own in (*out, *out, *again, *late)], 2, 3)
    assert replay(instance, flights).point.makespan == 8
