"""New checks of stored results, without any planner: a directory's plans, and all of a pack."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path

from harness.experiments.fronts import true_fronts
from harness.experiments.preparation import PreparedExperiment
from harness.experiments.resuming import store_fronts
from harness.formats.plans.plan_file import written_plan_reader
from harness.problem.front import Front, describe, non_dominated
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.store.pack import Pack, is_pack
from harness.store.plan_index import PlanIndex, listed_files
from harness.store.record import PLAN_INDEX, POINTS, RunRecord
from harness.suites.suite import of_fronts, of_instances, shipped_checksums
from harness.support.errors import InputError, InvalidPlanError, quote
from harness.support.files.records import read_stored, write_stored
from harness.support.parallel import available_cores
from harness.support.progress import Display, no_display

log = logging.getLogger(__name__)
_FRONT_TIME = 120.0  # seconds for each front; the shipped suites need far less


def replay_stored_plans(store: Store, display: Display) -> None:
    """Replay every stored plan, and update the records of the runs.

    If a record changes, the old record is kept beside the new record.
    """
    experiment = store.experiment()
    instances = {entry.name: store.instance(entry) for entry in experiment.instances}
    store_fronts(PreparedExperiment(experiment, {}, instances), store, None, None, display)
    runs = [run for run in experiment.runs if store.has(run)]
    with display("Plans") as progress:
        for done, run in enumerate(runs, start=1):
            if store.packed_plans(run) is None:
                _replay_run(store, run, instances[run.instance.name])
            else:
                _replay_packed_plans(store, [run])
            progress(done, len(runs))


def _replay_run(store: Store, run: Run, instance: Instance) -> None:
    """Validate a run's stored plans again, and update its record if the record changes.

    The old record is kept as `run-before-N.json`. A warning is logged if a verdict changes.
    """
    folder, index = store.folder / run.folder, PlanIndex()
    for file in read_stored(folder / PLAN_INDEX, listed_files):
        try:
            index.add(instance, file, (folder / file.name).read_bytes())
        except OSError as error:
            raise InputError(f"{folder / file.name}: cannot be read: {error.strerror}") from None
    before = store.record(run)
    after = replace(before, unused_steps="".join(index.unused[:1]))
    after.set_plans(index.valid, index.invalid)
    if after != before:
        backups = (folder / f"run-before-{number}.json" for number in count(1))
        backup = next(path for path in backups if not path.exists())
        write_stored(backup, before.as_document())
        write_stored(folder / PLAN_INDEX, index.as_document())
        store.replace_record(run, after)
    if _verdicts(after) != _verdicts(before):
        log.warning(
            "%s: its plans are judged otherwise now; the old record is %s", folder, backup.name
        )


def _verdicts(record: RunRecord) -> object:
    """Return the parts of a record that say how its plans were judged.

    Figures that an earlier release did not compute are left out.
    """
    return record.valid_plans, record.invalid, [plan[:4] for plan in record.incumbents]


def open_checked(paths: Iterable[Path], display: Display = no_display) -> list[Store]:
    """Open results directories and packs. A pack's fronts are checked, and its plans replayed."""
    stores = [Pack(path) if is_pack(path) else Store(path) for path in paths]
    for pack in (store for store in stores if isinstance(store, Pack)):
        if not _is_a_frozen_suite(pack):
            _check_fronts(pack, display)
        if pack.has_plans:
            _replay_packed_plans(pack, [*filter(pack.has, pack.experiment().runs)])
    return stores


def _is_a_frozen_suite(pack: Pack) -> bool:
    """Return whether the pack's instances and proved fronts have a shipped suite's checksum."""
    entries = pack.experiment().instances
    fronts = [*map(pack.front, entries)]
    cases = ((entry.family, pack.instance(entry)) for entry in entries)
    checksum = f"{of_instances(cases)}-{of_fronts(fronts)}"
    return all(front.proved for front in fronts) and checksum in shipped_checksums()


def _check_fronts(pack: Pack, display: Display) -> None:
    """Give the pack our fronts, or raise an InputError if one of its own disagrees with ours."""
    entries = pack.experiment().instances
    with display("Fronts") as progress:
        instances = [*map(pack.instance, entries)]
        fronts = true_fronts(instances, available_cores(), _FRONT_TIME, progress)
    for entry, instance in zip(entries, instances, strict=True):
        theirs, ours = pack.front(entry), fronts[instance]
        if point := _disagreement(theirs, ours):
            raise InputError(
                f"{pack.folder}: its front of {quote(entry.name)} disagrees with ours, at "
                f"{describe(point)}; the pack is damaged or was edited"
            )
        if not theirs.proved:
            points = non_dominated([*ours.points, *theirs.points])
            pack.use_front(entry, replace(ours, points=points))
        if ours.proved and not theirs.proved:
            log.warning("%s: our proved front of %s replaces its own", pack.folder, entry.name)
        if theirs.proved and not ours.proved:
            log.warning(
                "%s: its front of %s is marked as proved, but we could not confirm that in %g s",
                *(pack.folder, entry.name, _FRONT_TIME),
            )


def _disagreement(theirs: Front, ours: Front) -> Point | None:
    """Return a point of one front that the other front rules out, if there is such a point."""
    impossible = [*filter(ours.rules_out, theirs.points), *filter(theirs.rules_out, ours.points)]
    return min(impossible, default=None)


def _replay_packed_plans(store: Store, runs: Iterable[Run]) -> None:
    """Raise an InputError unless each run's plans are valid and reach exactly the run's points."""
    readers = cache(lambda entry: written_plan_reader(store.instance(entry)))
    for run in runs:
        place, read = f"{store.folder}: {run.folder}", readers(run.instance)
        try:
            reached = {read(text).point for text in store.packed_plans(run) or ()}
        except InvalidPlanError as error:
            raise InputError(f"{place}: invalid plan: {error}") from None
        record = store.record(run)
        unmatched = (
            reached - {*record.points} if record.imported == POINTS else reached ^ {*record.points}
        )
        for point in sorted(unmatched):
            raise InputError(f"{place}: its plans and its points differ, at {describe(point)}")
