"""The step from a suite to an experiment: its planners, its clock and its tasks."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from harness.adapters.engines.engine_traits import assumed_traits, exceeds
from harness.adapters.installation import Installation, inspect_planner
from harness.adapters.planner import NotInstalledError, Planner, read_planner
from harness.execution.measuring.fair_clock import system_reports_waits
from harness.execution.measuring.provenance import describe_machine, package_versions
from harness.pddl.magnitudes import magnitudes
from harness.pddl.request import LARGEST_COST
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.task import Request, Task, TaskTrack
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry, Provenance
from harness.suites.limits import FAIR, STANDARD, WALL
from harness.suites.shipped import shipped
from harness.suites.suite import Suite
from harness.support import input_limits
from harness.support.errors import InputError
from harness.support.text import plural

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PreparedExperiment:
    """An experiment together with the planners and instances that it names."""

    experiment: Experiment
    planners: dict[str, Planner]
    instances: dict[str, Instance]
    installations: dict[str, Installation] = field(default_factory=dict)


def prepare(
    suite: Suite, afresh: bool = False, given: Sequence[Planner] = ()
) -> PreparedExperiment:
    """Build the experiment for a suite, and check it before anything is solved, run or written.

    Planners that are `given` replace the suite's planner files. With `afresh`, the runs get new
    identities, so that no stored run is reused.
    """
    planners: dict[str, Planner] = {}
    entries, skipped, installations = [], {}, {}
    for planner in given or map(read_planner, dict.fromkeys(suite.planners)):
        path = planner.path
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
        _warn_of_misfits(planner, suite)
        planners[planner.name], installations[planner.name] = planner, installation
        entries.append(
            PlannerEntry(
                planner.name, installation.key, installation.version, planner.is_domain_specific
            )
        )
    if not planners:
        raise InputError(f"{suite.path}: there is no planner to run; name one with --planner")
    calls = suite.track.per_instance + 1 if suite.track else 1
    if len(planners) * len(suite.cases) * len(suite.seeds) * calls > input_limits.RUNS:
        raise InputError(f"{suite.path}: makes more than the limit of {input_limits.RUNS} runs")
    provenance: Provenance = {
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "machine": describe_machine(),
        "packages": package_versions(),
        "planners": {name: planner.definition() for name, planner in planners.items()},
        "methods": {name: found.method for name, found in installations.items()},
        "tuned": {name: planner.tuned for name, planner in planners.items() if planner.tuned},
        "skipped": skipped,
        "suite_size": suite.size or len(suite.cases),
        "chose_its_clock": not suite.inherits_its_clock,
    }
    instances = tuple(InstanceEntry.of(*case) for case in suite.cases)
    attempt = os.urandom(8).hex() if afresh else ""
    shown = {
        name: planner.display_name for name, planner in planners.items() if planner.display_name
    }
    names = {"planner": shown, "family": suite.display_names}
    experiment = Experiment(
        suite.name,
        suite.limits,
        suite.seeds,
        tuple(entries),
        instances,
        attempt,
        provenance,
        suite.track,
        display_names={kind: labels for kind, labels in names.items() if labels},
        checksum=suite.checksum,
    )
    return PreparedExperiment(
        experiment,
        planners,
        {instance.name: instance for _, instance in suite.cases},
        installations,
    )


def with_tasks(setup: PreparedExperiment, store: Store) -> PreparedExperiment:
    """Return the prepared experiment with its tasks added, if it has a task track.

    The bounds of the tasks come from the fronts, so the fronts must already be stored.
    """
    experiment = setup.experiment
    if not (track := experiment.track):
        return setup
    tasks = {
        entry.name: tasks_of(track, setup.instances[entry.name], store.front(entry))
        for entry in experiment.instances
    }
    return replace(setup, experiment=replace(experiment, tasks=tasks))


def tasks_of(track: TaskTrack, instance: Instance, front: Front) -> list[Task]:
    """Return an instance's tasks, and warn if its front allows fewer bounds than requested."""
    tasks = track.tasks(instance, front)
    if len(tasks) <= track.per_instance:
        log.warning(
            "%s: its front has room for only %s", instance.name, plural(len(tasks) - 1, "bound")
        )
    return tasks


def _warn_of_misfits(planner: Planner, suite: Suite) -> None:
    """Warn if the planner would be given a different problem from the one intended.

    That happens if its dialect cannot express risk, or if a number can overflow 32 bits.
    """
    encoding = planner.encoding
    instances = [instance for _, instance in suite.cases]
    is_told = encoding.dialect == "standard" or planner.uses("objective", "is_risk")
    if not is_told and any(instance.objective == "risk" for instance in instances):
        log.warning(
            "%s: the dialect has no word for risk; tell the planner by {objective} or {is_risk}",
            planner.path,
        )
    if planner.kind != "command" or not (encoding.integers or planner.optimal):
        return
    traits = assumed_traits(encoding.model)
    for instance in instances:
        request = Request(deadline=instance.time_unit if encoding.model.is_timed else 10**30)
        for magnitude in magnitudes(instance, encoding, request, LARGEST_COST):
            if exceeds(magnitude, traits, encoding.integers):
                log.warning(
                    "%s: the %s of %s can overflow a planner that counts in 32 bits, "
                    "so no claim of the planner is counted there",
                    planner.path,
                    magnitude.kind,
                    instance.name,
                )


def with_usable_clock(suite: Suite, store: Store | None, is_on_cluster: bool) -> Suite:
    """Return the suite with the clock that its runs will have.

    `store` is the directory that the runs may resume. A cluster's nodes each decide for themselves
    whether they can measure waits.
    """
    if suite.limits.clock == WALL:
        return suite
    on_the_wall_clock = replace(suite.limits, clock=WALL)
    if not is_on_cluster and not system_reports_waits():
        log.warning(
            "this system does not report how long a process waits for a core, so the wall clock "
            "is used; other work on this machine will lower the scores"
        )
        return replace(suite, limits=on_the_wall_clock)
    if store and (clock := _clock_from_1_0(store, suite)):
        log.warning(
            "%s was begun by multizeno 1.0 with the %s clock, so it goes on with that clock; "
            "--clock %s does its runs again",
            *(store.folder, clock, suite.limits.clock),
        )
        return replace(suite, limits=replace(suite.limits, clock=clock), inherits_its_clock=True)
    return suite


def _clock_from_1_0(store: Store, suite: Suite) -> str | None:
    """Return the clock of this experiment if 1.0 began it, and its user has chosen no other."""
    try:
        stored = store.experiment()
    except InputError:
        return None
    if stored.limits == suite.limits or stored.limits.differ_beyond_clock(suite.limits):
        return None
    was_inherited = not stored.provenance.get("chose_its_clock")
    if suite.path in shipped("suite").values() and not suite.caller_chose_its_clock:
        release = stored.provenance["packages"].get("multizeno") or ""
        return stored.limits.clock if was_inherited or release.startswith("1.0") else None
    return stored.limits.clock if was_inherited and not suite.names_its_clock else None


def with_clock_of_baseline(suite: Suite, clock: str) -> Suite:
    """Return the suite with its baseline's clock, if only one of the two is the standard clock.

    The fair clock stands in for a baseline's wall clock, since they agree on an idle machine.
    """
    if suite.caller_chose_its_clock or (clock == STANDARD) == (suite.limits.clock == STANDARD):
        return suite
    clock = STANDARD if clock == STANDARD else FAIR
    log.info("the check has the %s clock, to match its baseline", clock)
    return replace(suite, limits=replace(suite.limits, clock=clock))
