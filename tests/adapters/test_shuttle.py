"""The floor's plans are valid, make no handover, and score what the manual says."""

import pytest

from harness.adapters.shuttle import shuttle_plans
from harness.formats.instances.instance_loader import load_instance
from harness.problem.front import non_dominated
from harness.problem.instance import clique
from harness.problem.plan import replay
from harness.reports.figures.solution_figures import handovers
from harness.scoring.indicators import Scorer
from harness.store.pack import Pack
from tests.helpers import ROOT
from tests.random_instances import random_document


def plans_of(instance):
    return [replay(instance, flights) for flights in shuttle_plans(instance)]


def test_three_crossings_are_spread_over_two_routes():
    points = [plan.point for plan in plans_of(clique(2, 1, [30, 10], [2, 6]))]
    assert points == [(12, 90), (20, 70), (28, 50), (36, 30)]


@pytest.mark.parametrize("objective", ["cost", "risk"])
@pytest.mark.parametrize("seed", range(20))
def test_its_plans_on_any_graph_are_valid_and_none_is_dominated(seed, objective):
    plans = plans_of(load_instance(random_document("graph", seed, objective)))
    points = [plan.point for plan in plans]
    assert points and sorted(points) == list(non_dominated(points))
    assert not any(map(handovers, plans))


def test_its_score_on_the_frozen_suite():
    pack = Pack(ROOT / "references" / "multizeno-1" / "nsga2.zip")
    ratios = []
    for entry in pack.experiment().instances:
        points = [plan.point for plan in plans_of(pack.instance(entry))]
        ratios.append(Scorer(pack.front(entry).points).hv_ratio(points))
    assert (round(sum(ratios), 1), sum(ratio > 1 - 1e-9 for ratio in ratios)) == (87.3, 42)
