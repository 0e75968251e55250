"""New checks of stored results, without any planner: a directory's plans, and all of a pack."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from pathlib import Path

from harness.experiments.fronts import true_fronts
from harness.experiments.preparation import PreparedExperiment
from harness.experiments.resuming import store_fronts
from harness.formats.plans.plan_file import judge_plans
from harness.problem.front import Front, describe
from harness.problem.instance import Instance
from harness.problem.plan import Plan, Point
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.store.pack import Pack
from harness.store.plan_index import PlanIndex, listed_files
from harness.store.record import PLAN_INDEX, RECORD, RunRecord
from harness.support.errors import InputError, quote
from harness.support.files.records import read_stored, write_stored
from harness.support.parallel import available_cores
from harness.support.progress import Display, no_display
from harness.support.text import plural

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
    with display("Plans", None) as progress:
        for done, run in enumerate(runs, start=1):
            _replay_run(store, run, instances[run.instance.name])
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
        write_stored(folder / RECORD, after.as_document())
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
    """Open results directories and packs. A pack's fronts are compared with ours first."""
    stores = [Pack(path) if path.is_file() else Store(path) for path in paths]
    for store in stores:
        if isinstance(store, Pack):
            _check_fronts(store, display)
    return stores


def _check_fronts(pack: Pack, display: Display) -> None:
    """Raise an InputError if one of the pack's fronts disagrees with the front that we find."""
    entries = pack.experiment().instances
    with display("Fronts", None) as progress:
        instances = [*map(pack.instance, entries)]
        fronts = true_fronts(instances, available_cores(), _FRONT_TIME, progress)
    for entry, instance in zip(entries, instances, strict=True):
        theirs, ours = pack.front(entry), fronts[instance]
        if point := _disagreement(theirs, ours):
            raise InputError(
                f"{pack.folder}: its front of {quote(entry.name)} disagrees with ours, at "
                f"{describe(point)}; the pack is damaged or was edited"
            )
        if theirs.proved and not ours.proved:
            log.warning(
                "%s: its front of %s is marked as proved, but we could not confirm that in %g s",
                *(pack.folder, entry.name, _FRONT_TIME),
            )


def _disagreement(theirs: Front, ours: Front) -> Point | None:
    """Return a point of one front that the other front rules out, if there is such a point."""
    impossible = [*filter(ours.rules_out, theirs.points), *filter(theirs.rules_out, ours.points)]
    return min(impossible, default=None)


def replay_plans(pack: Pack, display: Display) -> None:
    """Raise an InputError unless each run's plans are valid and reach exactly the run's points."""
    if not pack.has_plans:
        log.warning("%s holds no plans, so its points are taken on trust", pack.folder)
        return
    texts, runs = pack.plans(), [*filter(pack.has, pack.experiment().runs)]
    with display("Plans", None) as progress:
        for done, run in enumerate(runs, start=1):
            instance, reached = pack.instance(run.instance), []
            for text in texts.get(run.folder, ()):
                for outcome, _ in judge_plans(instance, text):
                    if not isinstance(outcome, Plan):
                        raise InputError(f"{pack.folder}: {run.folder}: invalid plan: {outcome}")
                    reached.append(outcome.point)
            for point in sorted({*reached} ^ {*pack.record(run).points}):
                raise InputError(
                    f"{pack.folder}: {run.folder}: its plans and its points differ, "
                    f"at {describe(point)}"
                )
            progress(done, len(runs))
    count = sum(len(texts.get(run.folder, ())) for run in runs)
    log.info("replayed %s; they reach the points of every run", plural(count, "plan"))
