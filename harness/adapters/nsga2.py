"""The genetic algorithm NSGA-II, as a domain-specific baseline.

It works on any instance, and uses the genes that `pymoo_problem` defines.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.mutation import Mutation
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.sampling.rnd import FloatRandomSampling

from harness.adapters.pymoo_problem import PlanProblem
from harness.problem.front import is_covered, non_dominated
from harness.problem.instance import Instance
from harness.problem.plan import Plan, Point

_GENERATIONS_WITHOUT_PROGRESS = 150
_SECONDS_BETWEEN_FILES = 0.1


class _RecordingProblem(PlanProblem):
    """A problem that keeps each evaluated plan that improves the front so far."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.front: tuple[Point, ...] = ()
        self.unwritten: dict[Point, Plan] = {}

    def plan(self, x: ArrayLike) -> Plan:
        plan = super().plan(x)
        if not is_covered(plan.point, self.front):
            self.front = non_dominated([*self.front, plan.point])
            self.unwritten[plan.point] = plan
        return plan


class _RandomResetting(Mutation):  # type: ignore[misc]
    """The mutation that replaces a gene by a random value.

    Genes are unordered choices, so a small step has no meaning.
    """

    def _do(
        self, problem: Any, genomes: Any, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Any:
        drawn = random_state.integers(problem.choices, size=genomes.shape)
        return np.where(random_state.random(genomes.shape) < 2 / problem.n_var, drawn, genomes)


def evolve(
    instance: Instance, seed: int, found: Callable[[list[Plan]], None], population: int = 100
) -> None:
    """Run NSGA-II until its front stops improving, and pass the new plans to `found`.

    The function has no time limit: the harness stops it when the time is up.
    """
    Config.warnings["not_compiled"] = False
    plans = _RecordingProblem(instance)
    algorithm = NSGA2(
        population,
        FloatRandomSampling(),
        crossover=UniformCrossover(),
        mutation=_RandomResetting(),
        eliminate_duplicates=False,
    )
    algorithm.setup(plans, termination=("n_gen", 10**9), seed=seed)
    written, idle = 0.0, 0
    while idle < _GENERATIONS_WITHOUT_PROGRESS or plans.unwritten:
        before = plans.front
        algorithm.next()
        idle = idle + 1 if plans.front == before else 0
        if plans.unwritten and time.monotonic() - written > _SECONDS_BETWEEN_FILES:
            found([plans.unwritten[point] for point in plans.front if point in plans.unwritten])
            plans.unwritten, written = {}, time.monotonic()
