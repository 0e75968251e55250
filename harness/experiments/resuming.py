"""The fronts and runs that are already stored, and so need not be repeated."""

import logging
from collections.abc import Sequence

from harness.experiments.fronts import true_fronts
from harness.experiments.preparation import PreparedExperiment
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.solver.solve import SOLVER_VERSION
from harness.store.directory import Store
from harness.store.experiment import InstanceEntry, Run
from harness.suites.suite import FRONT_TIME
from harness.support.files.records import DamagedError
from harness.support.parallel import available_cores
from harness.support.progress import Display
from harness.support.text import plural

log = logging.getLogger(__name__)


def store_fronts(
    setup: PreparedExperiment,
    store: Store,
    seconds: float | None,
    jobs: int | None,
    display: Display,
) -> None:
    """Compute and store the fronts that are missing, damaged or from another solver version.

    A stored front that is not proved is solved again only if `seconds` is given and is more than
    the time limit of the earlier attempt.
    """
    wanted: dict[Instance, list[InstanceEntry]] = {}
    for entry in setup.experiment.instances:
        try:
            front = store.front(entry)
            # A front that is not resumable is from a solver without the methods for hard fronts.
            spent = float(front.stats["time_limit"]) if "resumable" in front.stats else 0
            is_current = front.stats.get("solver") == SOLVER_VERSION  # a pack does not say
            if is_current and (front.proved or spent >= (seconds or 0)):
                continue
        except DamagedError:
            pass
        wanted.setdefault(setup.instances[entry.name], []).append(entry)

    def solved(instance: Instance, front: Front) -> None:
        for entry in wanted[instance]:
            store.add_instance(entry, setup.instances[entry.name], front)

    if wanted:
        with display("Fronts") as progress:
            true_fronts(
                list(wanted),
                jobs or available_cores(),
                seconds or FRONT_TIME,
                progress,
                solved,
                "--front-time",
            )


def runs_to_do(
    setup: PreparedExperiment, store: Store, runs: Sequence[Run], fresh: bool, retry_crashed: bool
) -> list[Run]:
    """Return the runs that are not stored, after moving those that must be repeated aside."""
    for run in filter(store.has, runs):
        try:
            if (store.record(run).status == "crashed" and retry_crashed) or fresh:
                store.set_aside(run)
        except DamagedError as error:
            log.warning("%s; it is moved to set-aside/ and run again", error)
            store.set_aside(run)
    missing = [run for run in runs if not store.has(run)]
    counts = plural(len(runs), "run"), len(missing), len(runs) - len(missing)
    log.info("%s: %d to do, %d stored already (%s)", *counts, setup.experiment.limits)
    return missing
