"""A new validation of the plans in a results directory, without any planner."""

import logging
from dataclasses import replace
from itertools import count

from harness.experiments.preparation import PreparedExperiment
from harness.experiments.resuming import store_fronts
from harness.problem.instance import Instance
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.store.plan_index import PlanIndex, listed_files
from harness.store.record import PLAN_INDEX, RECORD, RunRecord
from harness.support.errors import InputError
from harness.support.files.stored_json import read_stored, write_stored
from harness.support.progress import Display

log = logging.getLogger(__name__)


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
