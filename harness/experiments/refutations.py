"""The refutation of a false claim: a better plan, and the PDDL to validate it."""

import logging
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from harness.formats.instances.instance_loader import load_instance
from harness.formats.plans.plan_file import judge_plans
from harness.pddl.export import export_refutation, write_export
from harness.problem.plan import Plan, Point
from harness.solver.solve import solve_exactly
from harness.store.directory import BETTER_PLAN, Store
from harness.store.experiment import Run
from harness.support.errors import InputError
from harness.support.files.own_files import OwnFolder
from harness.support.text import read_text

log = logging.getLogger(__name__)


def write_refutations(store: Store, refuted: Mapping[str, tuple[Run, Point]]) -> None:
    """Write the refutations of the current false claims, and remove all other refutations.

    `refuted` maps the name of a folder to a run and the point that refutes its claim.
    """
    solved = cache(lambda entry: solve_exactly(store.instance(entry), survives_interrupt=False))
    for name, (run, point) in refuted.items():
        folder = store.folder / name
        try:
            if run.task and not _is_current(folder, run, point):
                front = solved(run.instance)  # a stored front holds no plans
                plan = front.plan(front.points.index(point))
                export_refutation(run.task, plan, folder / BETTER_PLAN)
        except InputError as error:
            log.warning("%s is not up to date: %s", folder, error)
    current = {store.folder / name for name in refuted}
    for path in list(store.folder.glob(f"refutations/*/{BETTER_PLAN}")):
        if path.parent not in current:
            write_export(path.parent, {})
            OwnFolder(path.parent).remove()


def _is_current(folder: Path, run: Run, point: Point) -> bool:
    """Return whether the folder already holds a plan for this point of the run's instance."""
    if not OwnFolder(folder).is_intact():
        return False
    instance = load_instance(folder / "instance.json")
    plan = judge_plans(instance, read_text(folder / BETTER_PLAN))[0].outcome
    is_same = instance.fingerprint == run.instance.fingerprint
    return is_same and isinstance(plan, Plan) and plan.point == point
