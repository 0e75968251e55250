"""Engines that run inside Python and answer in awkward ways, for one passenger."""

import time
from fractions import Fraction
from pathlib import Path

from unified_planning.engines import Engine, PlanGenerationResult, mixins, results
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.model import ProblemKind
from unified_planning.plans import TimeTriggeredPlan


def answer(problem, status, city):
    """The passenger flies through the city, with a separation of 0.01."""

    def flight(*cities):
        return problem.action("fly")(*map(problem.object, ["plane1", *cities, "person1"]))

    steps = [
        (0, flight("city0", f"city{city}"), 2 * city),
        (2 * city + Fraction("0.01"), flight(f"city{city}", "city4"), 2 * city),
    ]
    return PlanGenerationResult(status, TimeTriggeredPlan(steps), "scripted")


class Temporal(Engine):
    name = "scripted"
    supported_kind = staticmethod(lambda: ProblemKind({"CONTINUOUS_TIME"}))
    supports = staticmethod(lambda kind: True)
    optimality_metric_required = False


class Tight(Temporal, mixins.OneshotPlannerMixin):
    def _solve(self, problem, heuristic=None, timeout=None, output_stream=None):
        found = answer(problem, Status.SOLVED_SATISFICING, 1)
        return results.correct_plan_generation_result(found, problem, "0.01")


class Late(Temporal, mixins.OneshotPlannerMixin):
    def _solve(self, problem, heuristic=None, timeout=None, output_stream=None):
        with open(Path(__file__).with_name("told"), "a") as file:
            print(timeout, file=file)
        time.sleep(timeout)
        return answer(problem, Status.TIMEOUT, 1)


class Withholding(Temporal, mixins.AnytimePlannerMixin):
    def _get_solutions(self, problem, timeout=None, output_stream=None):
        yield answer(problem, Status.INTERMEDIATE, 1)
        time.sleep(timeout + 0.1)
        yield answer(problem, Status.TIMEOUT, 3)
