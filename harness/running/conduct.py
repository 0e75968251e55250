"""From a suite to stored runs: what is missing is done, and nothing else."""

import logging
import os
import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from harness.adapters.installation import (
    Installation,
    NotInstalledError,
    inspect_planner,
    package_version,
)
from harness.adapters.planner import Planner, read_planner
from harness.parallel import Progress, available_cores, no_progress
from harness.problem import bounds
from harness.problem.errors import InputError, quote
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.stored import DamagedError
from harness.running.experiment import Experiment, InstanceEntry, PlannerEntry, Run
from harness.running.fronts import true_fronts
from harness.running.local import run_locally
from harness.running.provenance import describe_machine, package_versions
from harness.running.record import Record
from harness.running.run import Job
from harness.running.runner import Order
from harness.running.shipped import shipped
from harness.running.store import Store
from harness.running.suite import FRONT_TIME, Suite
from harness.solver.solve import SOLVER_VERSION

# Opens a progress display, given its title and a guess at the seconds that it will last.
Display = Callable[[str, float | None], AbstractContextManager[Progress]]
log = logging.getLogger(__name__)


def no_display(title: str, seconds: float | None) -> AbstractContextManager[Progress]:
    return nullcontext(no_progress)


class Shard(NamedTuple):
    number: int = 1
    of: int = 1

    @staticmethod
    def parse(text: str) -> "Shard":
        match = re.fullmatch(r"\s*(\d{1,6})\s*/\s*(\d{1,6})\s*", text, re.ASCII)
        if not match or not 1 <= int(match[1]) <= int(match[2]):
            raise InputError(f"{quote(text)} is not K/N with K from 1 to N, such as 2/4")
        return Shard(int(match[1]), int(match[2]))


@dataclass(frozen=True)
class Setup:
    """An experiment, with the planners and the instances that it names."""

    experiment: Experiment
    planners: dict[str, Planner]
    instances: dict[str, Instance]
    installations: dict[str, Installation] = field(default_factory=dict)


def prepare(suite: Suite, afresh: bool = False) -> Setup:
    """Check all that can be checked before anything is solved, run or written."""
    planners: dict[str, Planner] = {}
    entries, skipped, installations = [], {}, {}
    for path in dict.fromkeys(suite.planners):
        planner = read_planner(path)
        if planner.name in planners:
            other = planners[planner.name].path
            raise InputError(f"{path}: has the same name as {other}; rename one of the files")
        try:
            installation = inspect_planner(planner)
        except NotInstalledError as error:
            if suite.planners_were_chosen or path not in shipped("planner").values():
                raise
            log.warning("skipping %s: %s", planner.name, error.cause)
            skipped[planner.name] = error.cause
            continue
        planners[planner.name], installations[planner.name] = planner, installation
        entries.append(
            PlannerEntry(
                planner.name, installation.key, installation.version, planner.is_domain_specific
            )
        )
    if not planners:
        raise InputError(f"{suite.path}: there is no planner to run; name one with --planner")
    if len(planners) * len(suite.cases) * len(suite.seeds) > bounds.RUNS:
        raise InputError(f"{suite.path}: makes more than the limit of {bounds.RUNS} runs")
    provenance = {
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "machine": describe_machine(),
        "packages": package_versions(),
        "planners": {name: planner.definition() for name, planner in planners.items()},
        "skipped": skipped,
    }
    instances = tuple(InstanceEntry.of(*case) for case in suite.cases)
    attempt = os.urandom(8).hex() if afresh else ""
    experiment = Experiment(
        suite.name, suite.limits, suite.seeds, tuple(entries), instances, attempt, provenance
    )
    return Setup(
        experiment,
        planners,
        {instance.name: instance for _, instance in suite.cases},
        installations,
    )


def store_fronts(
    setup: Setup, store: Store, seconds: float | None, jobs: int | None, display: Display
) -> None:
    """Without `seconds`, a stored front that is not proved gets no second try."""
    wanted: dict[Instance, list[InstanceEntry]] = {}
    for entry in setup.experiment.instances:
        try:
            front = store.front(entry)
            has_had_its_time = front.proved or float(front.stats["time_limit"]) >= (seconds or 0)
            if has_had_its_time and front.stats["solver"] == SOLVER_VERSION:
                continue
        except DamagedError:
            pass
        wanted.setdefault(setup.instances[entry.name], []).append(entry)

    def solved(instance: Instance, front: Front) -> None:
        for entry in wanted[instance]:
            store.add_instance(entry, setup.instances[entry.name], front)

    if wanted:
        with display("Fronts", None) as progress:
            true_fronts(
                list(wanted), jobs or available_cores(), seconds or FRONT_TIME, progress, solved
            )


def stored_records(store: Store, runs: Sequence[Run], retry_crashed: bool) -> dict[Run, Record]:
    """A run that is to be done again is set aside."""
    records = {}
    for run in filter(store.has, runs):
        try:
            record = store.record(run)
        except DamagedError as error:
            log.warning("%s; it is moved to set-aside/ and run again", error)
            store.set_aside(run)
            continue
        if retry_crashed and record.status == "crashed":
            store.set_aside(run)
        else:
            records[run] = record
    return records


def shard_of(runs: Sequence[Run], shard: Shard) -> list[Run]:
    """Dealt out by planner, so that each part gets its share of the slow ones."""
    ordered = sorted(runs, key=lambda run: run.planner.name)
    chosen = set(ordered[shard.number - 1 :: shard.of])
    return [run for run in runs if run in chosen]


def execute(
    setup: Setup,
    store: Store,
    runs: Sequence[Run],
    jobs: int,
    stored: Callable[[Run], None],
    settle: Callable[[], None] = lambda: None,
) -> None:
    """Do the runs here. `settle` comes between a run's end and its being stored."""
    limits, version = setup.experiment.limits, package_version("multizeno")
    drafts = {store.new_draft(): run for run in runs}

    def order(draft: Path, run: Run) -> Order:
        job = Job(
            setup.planners[run.planner.name], setup.instances[run.instance.name], run.seed, limits
        )
        origin = {
            "planner": run.planner.name,
            "planner_version": run.planner.version,
            "instance": run.instance.name,
            "seed": run.seed,
            "limits": limits.as_text(),
            "multizeno": version,
        }
        return Order(job, draft, origin)

    def finished(done: Order) -> None:
        settle()
        run = drafts[done.draft]
        if path := setup.installations[run.planner.name].changed_program():
            raise InputError(f"{path}: changed while it was being run; give the command again")
        store.commit(done.draft, run)
        store.record(run).refuse_impossible(store.front(run.instance), store.folder / run.folder)
        stored(run)

    run_locally((order(*item) for item in drafts.items()), jobs, finished)


def run_here(
    setup: Setup, store: Store, runs: Sequence[Run], jobs: int | None, display: Display
) -> None:
    cores = available_cores()
    if jobs and jobs > cores:
        log.warning(
            "%d jobs share %d cores, so planners get less time than their limit", jobs, cores
        )
    jobs, done = jobs or cores, []
    with display("Runs", -(-len(runs) // jobs) * setup.experiment.limits.time) as progress:

        def stored(run: Run) -> None:
            done.append(run)
            progress(len(done), len(runs))

        progress(0, len(runs))
        execute(setup, store, runs, jobs, stored)
