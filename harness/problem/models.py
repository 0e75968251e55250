"""The table of models, which are the ways of writing an instance as PDDL.

Other code asks a model what it can do, and never what it is called.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Model:
    """One way of writing an instance as PDDL. Planner files and results store its name."""

    name: str
    wording: str  # what it does for a planner; in a paper, this follows "The NAME model"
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


_HELP = (
    "and helps a planner: it breaks the symmetry between passengers, and leaves out flights that "
    "no optimal plan needs"
)
TEMPORAL = Model(
    "temporal",
    "has durative actions, and gives a planner no help",
    "harness.pddl.plain:build",
    is_timed=True,
)
MODELS = {
    model.name: model
    for model in (
        TEMPORAL,
        Model(
            "sequential",
            "has action costs but no makespan, so even optimal answers may score far below 1",
            "harness.pddl.plain:build",
            is_propositional=True,
        ),
        Model(
            "classical",
            f"has an object for each time, {_HELP}",
            "harness.pddl.classical:build",
            has_clocks=True,
            is_propositional=True,
        ),
        Model(
            "numeric",
            f"has a numeric clock for each plane, {_HELP}",
            "harness.pddl.numeric:build",
            has_clocks=True,
        ),
        Model(
            "strips",
            "has neither costs nor a makespan, so a planner is asked only for some plan",
            "harness.pddl.plain:build",
            has_costs=False,
            is_propositional=True,
        ),
    )
}
