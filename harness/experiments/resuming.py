"""The fronts and runs that are already stored, and so need not be repeated."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence

from harness.adapters.installation import is_users_own
from harness.adapters.planner import Planner
from harness.adapters.used_files import changed_files
from harness.experiments.fronts import true_fronts
from harness.experiments.preparation import PreparedExperiment
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.solver.solve import SOLVER_VERSION
from harness.store.directory import Store
from harness.store.experiment import InstanceEntry, Run
from harness.store.record import no_call_worked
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
    stored = defaultdict(list)
    for run in filter(store.has, runs):
        try:
            if (store.record(run).status == "crashed" and retry_crashed) or fresh:
                store.set_aside(run)
            else:
                stored[run.planner.name].append(run)
        except DamagedError as error:
            log.warning("%s; it is moved to set-aside/ and run again", error)
            store.set_aside(run)
    # An earlier command's runs of the same version are in the table too.
    others = set(store.history()[0].runs if store.is_ours() else ()) - set(runs)
    for entry in setup.experiment.planners:
        name, own = entry.name, stored[entry.name]
        earlier = [run for run in others if run.planner == entry and store.has(run)]
        causes = stale_runs(setup.planners[name], store, own + earlier)
        if no_call_worked([*map(store.record, own + earlier)]):
            causes = dict.fromkeys(own + earlier, "no call of it worked")
        for cause, count in Counter(causes.values()).items():
            log.info("%s: doing %s again, since %s", name, plural(count, "stored run"), cause)
        for run in causes:
            store.set_aside(run)
    return [run for run in runs if not store.has(run)]


def stale_runs(planner: Planner, store: Store, runs: Sequence[Run]) -> dict[Run, str]:
    """Return the cause for each stored run that another version of the planner may have made."""
    by_files = defaultdict(list)
    for run in runs if is_users_own(planner) else ():
        if store.packed_plans(run) is None:
            by_files[store.record(run).used_files].append(run)
    groups = [(store.used_files(alike[0]), alike) for alike in by_files.values()]
    changes = changed_files(planner, (files or {} for files, _ in groups))
    causes: dict[Run, str] = {}
    for (files, alike), changed in zip(groups, changes, strict=True):
        if files is None or changed:
            cause = f"{changed} has changed" if changed else "its files were not recorded"
            causes |= dict.fromkeys(alike, cause)
    return causes
