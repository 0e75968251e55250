"""The table of strategies, which are the ways of getting a front from a planner's calls."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from harness.problem.models import MODELS, Model
from harness.problem.plan import Point
from harness.problem.shape import convex_hull

_SWEEPS = "harness.adapters.strategies.sweeps"


@dataclass(frozen=True)
class Strategy:
    """One way of asking a planner for a front. Planner files and results store its name."""

    name: str
    wording: str  # for a paper
    function: str  # the function that makes its calls; it is loaded only to run a planner
    # The part of a cost front that optimal answers reach, or None if it asks for only one plan.
    reach: Callable[[Sequence[Point]], Sequence[Point]] | None
    is_sweep: bool = True  # it shares the run's time among many calls
    needs_makespan: bool = False
    weighs_objectives: bool = False

    def conflict(self, model: Model) -> str:
        """Return why this strategy cannot be used with the model, or "" if it can."""
        if self.reach and not model.has_costs:
            return f"the {model} model has nothing to weigh or to bound; use single"
        if self.needs_makespan and not model.has_makespan:
            return f"the {model} model has no makespan to bound or to minimise"
        if self.weighs_objectives and model.has_clocks:
            return f"the {model} model takes deadline or budget, which reach more"
        return ""

    def states_time(self, model: Model) -> bool:
        """Return whether the PDDL of this strategy's requests has any time in it."""
        return model.is_timed or self.reach is not None

    def __str__(self) -> str:
        return self.name


SINGLE = Strategy("single", "one call", f"{_SWEEPS}:ask_once", reach=None, is_sweep=False)
FRONT = Strategy(
    "front",
    "one call with both objectives",
    f"{_SWEEPS}:ask_for_front",
    reach=tuple,
    is_sweep=False,
    needs_makespan=True,
)
STRATEGIES = {
    strategy.name: strategy
    for strategy in (
        SINGLE,
        Strategy(
            "deadline",
            "a sweep of deadlines",
            f"{_SWEEPS}:sweep_deadlines",
            reach=tuple,
            needs_makespan=True,
        ),
        Strategy(
            "weighted",
            "a sweep of weighted sums",
            f"{_SWEEPS}:sweep_weights",
            reach=convex_hull,
            weighs_objectives=True,
        ),
        Strategy("budget", "a sweep of cost budgets", f"{_SWEEPS}:sweep_budgets", reach=tuple),
        FRONT,
    )
}

LEAVE_IT_TO_US = " If its file states no model and no strategy, trials choose them."


def no_time_note(model: Model) -> str:
    """Tell the user that one call on this model asks for the cost alone."""
    if not model.has_costs:
        return f"The {model} model's PDDL has no time in it, and no cost."
    return f"With one call on the {model} model, the PDDL has no time in it, only the cost."


class Setting(NamedTuple):
    """A model, a strategy, and whether the planner is given whole numbers."""

    model: Model
    strategy: Strategy
    integers: bool

    @staticmethod
    def stored_in(definition: Mapping[str, Any]) -> "Setting":
        model, strategy = MODELS[definition["model"]], STRATEGIES[definition["strategy"]]
        return Setting(model, strategy, bool(definition.get("integers")))

    def as_document(self) -> dict[str, Any]:
        return {"model": self.model.name, "strategy": self.strategy.name, "integers": self.integers}

    def __str__(self) -> str:
        return f"{self.model}-{self.strategy}" + ("-integers" if self.integers else "")
