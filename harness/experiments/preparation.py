"""The step from a suite to an experiment: its planners, its clock and its tasks."""

import logging
import os
from collections.abc import Mapping, Sequence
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
from harness.suites.limits import WALL, Limits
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
    suite_instances: frozenset[InstanceEntry] = frozenset()  # also those that are not asked for


def planners_of(suite: Suite) -> tuple[list[Planner], dict[str, str]]:
    """Return the suite's planners that can run here, and why each shipped one that cannot."""
    planners: dict[str, Planner] = {}
    skipped = {}
    for planner in map(read_planner, dict.fromkeys(suite.planners)):
        if planner.name in planners:
            other = planners[planner.name].path
            raise InputError(f"{planner.path}: has the same name as {other}; rename one of them")
        try:
            inspect_planner(planner)
        except NotInstalledError as error:
            if suite.planners_were_chosen or planner.path not in shipped("planner").values():
                raise
            log.warning("skipping %s: %s", planner.name, error.cause)
            skipped[planner.name] = error.cause
            continue
        _refuse_untold_risk(planner, suite)
        planners[planner.name] = planner
    if not planners:
        raise InputError(f"{suite.path}: there is no planner to run; name one with --planner")
    calls = suite.track.per_instance + 1 if suite.track else 1
    if len(planners) * len(suite.cases) * len(suite.seeds) * calls > input_limits.RUNS:
        raise InputError(f"{suite.path}: makes more than the limit of {input_limits.RUNS} runs")
    return [*planners.values()], skipped


def prepare(
    suite: Suite,
    given: Sequence[Planner],
    skipped: Mapping[str, str] | None = None,
    is_on_cluster: bool = False,
    afresh: bool = False,
) -> PreparedExperiment:
    """Build the experiment for these planners on a suite.

    With `afresh`, the runs get new identities, so that no stored run is reused.
    """
    planners = {planner.name: planner for planner in given}
    installations = {name: inspect_planner(planner) for name, planner in planners.items()}
    entries = [
        PlannerEntry(name, found.key, found.version, planners[name].is_domain_specific)
        for name, found in installations.items()
    ]
    for planner in given:
        _warn_of_large_numbers(planner, suite)
    provenance: Provenance = {
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "machine": describe_machine(),
        "packages": package_versions(),
        "planners": {name: planner.definition() for name, planner in planners.items()},
        "methods": {name: found.method for name, found in installations.items()},
        "tuned": {name: planner.tuned for name, planner in planners.items() if planner.tuned},
        "skipped": dict(skipped or {}),
        "suite_size": len(suite.all_cases or suite.cases),
    }
    instances = tuple(InstanceEntry.of(*case) for case in suite.cases)
    attempt = os.urandom(8).hex() if afresh else ""
    shown = {
        name: planner.display_name for name, planner in planners.items() if planner.display_name
    }
    names = {"planner": shown, "family": suite.display_names}
    experiment = Experiment(
        suite.name,
        _usable_limits(suite.limits, is_on_cluster),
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
        frozenset(InstanceEntry.of(*case) for case in suite.all_cases),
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


def _refuse_untold_risk(planner: Planner, suite: Suite) -> None:
    """Raise an InputError if the planner would minimise the cost where the risk is scored."""
    is_told = planner.encoding.dialect == "standard" or planner.uses("objective", "is_risk")
    for _, instance in () if is_told else suite.cases:
        if instance.objective == "risk":
            raise InputError(
                f"{planner.path}: dialect: it has no word for the risk of {instance.name}; tell "
                "the planner by {objective} or {is_risk} in its command"
            )


def _warn_of_large_numbers(planner: Planner, suite: Suite) -> None:
    """Warn if a number can overflow a command that counts in 32 bits."""
    encoding = planner.encoding
    instances = [instance for _, instance in suite.cases]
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


def _usable_limits(limits: Limits, is_on_cluster: bool) -> Limits:
    """Return the limits with the clock that the runs will have.

    A cluster's nodes each decide for themselves whether they can measure waits.
    """
    if limits.clock == WALL or is_on_cluster or system_reports_waits():
        return limits
    log.warning(
        "this system does not report how long a process waits for a core, so the wall clock "
        "is used; other work on this machine will lower the scores"
    )
    return replace(limits, clock=WALL)
