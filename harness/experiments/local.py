"""Runs on the local machine, each stored when it ends."""

import logging
import math
from collections.abc import Callable, Sequence
from pathlib import Path

from harness.adapters.installation import package_version
from harness.execution.run import RunInputs
from harness.execution.runner import RunAssignment, run_locally
from harness.experiments.preparation import PreparedExperiment
from harness.experiments.resuming import stale_runs
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.suites.limits import WALL
from harness.support.errors import InputError
from harness.support.parallel import available_cores
from harness.support.progress import Display

log = logging.getLogger(__name__)


def execute(
    setup: PreparedExperiment,
    store: Store,
    runs: Sequence[Run],
    jobs: int,
    stored: Callable[[Run], None],
    settle: Callable[[], None] = lambda: None,
) -> None:
    """Perform the runs on this machine, and call `stored` after storing each run.

    `settle` is called after a run has ended and before the run is stored.
    """
    limits, version = setup.experiment.limits, package_version("multizeno")
    staged_runs = {store.new_staging_folder(): run for run in runs}

    def assignment(staged: Path, run: Run) -> RunAssignment:
        inputs = RunInputs(
            setup.planners[run.planner.name],
            setup.instances[run.instance.name],
            run.seed,
            limits,
            run.task,
        )
        origin = {
            "planner": run.planner.name,
            "planner_version": run.planner.version,
            "instance": run.instance.name,
            "seed": run.seed,
            "limits": limits.as_text(),
            "multizeno": version,
            "method": setup.installations[run.planner.name].method,
        }
        return RunAssignment(inputs, staged, origin)

    def finished(done: RunAssignment) -> None:
        settle()
        run = staged_runs[done.staged]
        if path := setup.installations[run.planner.name].changed_program():
            raise InputError(f"{path}: changed while it was being run; give the command again")
        store.commit(done.staged, run)
        store.record(run).refuse_impossible(store.front(run.instance), store.folder / run.folder)
        stored(run)

    run_locally((assignment(*item) for item in staged_runs.items()), jobs, finished)


def run_here(
    setup: PreparedExperiment, store: Store, runs: Sequence[Run], jobs: int | None, display: Display
) -> None:
    """Perform the runs on this machine with a progress display, by default one job per core."""
    cores = available_cores()
    if jobs and jobs > cores:
        is_fair = setup.experiment.limits.clock != WALL
        effect = "each run takes longer" if is_fair else "planners get less time than their limit"
        log.warning("%d jobs share %d cores, so %s", jobs, cores, effect)
    jobs, done = jobs or cores, []
    seconds = math.ceil(len(runs) / jobs) * setup.experiment.limits.time
    if (hours := seconds * max(1, jobs / cores) / 3600) > 1:
        log.warning("this may take %.1f hours; after Ctrl-C, the same command goes on", hours)
    with display("Runs") as progress:

        def stored(run: Run) -> None:
            done.append(run)
            progress(len(done), len(runs))

        progress(0, len(runs))
        execute(setup, store, runs, jobs, stored)
    for name, planner in setup.planners.items():
        own = [run for run in runs if run.planner.name == name]
        for cause in stale_runs(planner, store, own).values():
            raise InputError(f"{planner.path}: {cause} while it was run; give the command again")
