"""The table of models, which are the ways of writing an instance as PDDL.

Other code asks a model what it can do, and never what it is called.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Model:
    """One way of writing an instance as PDDL. Planner files and results store its name."""

    name: str
    builder: str  # the function that builds its problems; it is loaded only to run a planner
    is_timed: bool = False  # it has durative actions, so its plans state start times
    has_clocks: bool = False  # its actions are sequential, but each plane keeps its own time
    has_costs: bool = True
    # It needs no numbers but action costs, so planners built on Fast Downward can read it.
    is_propositional: bool = False

    @property
    def has_makespan(self) -> bool:
        return self.is_timed or self.has_clocks

    def __str__(self) -> str:
        return self.name


TEMPORAL = Model("temporal", "harness.pddl.plain:build", is_timed=True)
MODELS = {
    model.name: model
    for model in (
        TEMPORAL,
        Model("sequential", "harness.pddl.plain:build", is_propositional=True),
        Model("classical", "harness.pddl.classical:build", has_clocks=True, is_propositional=True),
        Model("numeric", "harness.pddl.numeric:build", has_clocks=True),
        Model("strips", "harness.pddl.plain:build", has_costs=False, is_propositional=True),
    )
}
