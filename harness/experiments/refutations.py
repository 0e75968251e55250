"""For each false claim, a better plan and the PDDL to validate it with."""

from collections.abc import Mapping
from functools import cache

from harness.pddl.export import export_refutation
from harness.problem.plan import Point
from harness.solver.solve import solve_exactly
from harness.store.directory import BETTER_PLAN, Store
from harness.store.experiment import Run


def write_refutations(store: Store, refuted: Mapping[str, tuple[Run, Point]]) -> None:
    """`refuted` has a run and the point that refutes it, by folder."""
    solved = cache(lambda entry: solve_exactly(store.instance(entry), survives_interrupt=False))
    for name, (run, point) in refuted.items():
        path = store.folder / name / BETTER_PLAN
        if run.task and not path.exists():
            front = solved(run.instance)  # a stored front holds no plans
            export_refutation(run.task, front.plan(front.points.index(point)), path)
