"""Work on stored results that runs no planner: judging plans again, and merging directories."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from harness.problem.errors import InputError
from harness.problem.instance import Instance
from harness.problem.stored import read_stored, write_stored
from harness.running.conduct import Display, Setup, store_fronts
from harness.running.experiment import Run
from harness.running.plan_files import PlanIndex, listed_files
from harness.running.record import PLAN_INDEX, RECORD
from harness.running.store import Store

log = logging.getLogger(__name__)


def rejudge(store: Store, display: Display) -> None:
    """Replay every stored plan. A record that comes out otherwise is kept beside the new one."""
    experiment = store.experiment()
    instances = {entry.name: store.instance(entry) for entry in experiment.instances}
    store_fronts(Setup(experiment, {}, instances), store, None, None, display)
    runs = [run for run in experiment.runs if store.has(run)]
    with display("Plans", None) as progress:
        for done, run in enumerate(runs, start=1):
            _rejudge_run(store, run, instances[run.instance.name])
            progress(done, len(runs))


def _rejudge_run(store: Store, run: Run, instance: Instance) -> None:
    folder, index = store.folder / run.folder, PlanIndex()
    for file in read_stored(folder / PLAN_INDEX, listed_files):
        try:
            index.add(instance, file, (folder / file.name).read_bytes())
        except OSError as error:
            raise InputError(f"{folder / file.name}: cannot be read: {error.strerror}") from None
    before = store.record(run)
    after = replace(before)
    after.set_plans(index.valid, index.invalid)
    if after != before:
        backups = (folder / f"run-before-{number}.json" for number in count(1))
        backup = next(path for path in backups if not path.exists())
        write_stored(backup, before.as_document())
        write_stored(folder / PLAN_INDEX, index.as_document())
        write_stored(folder / RECORD, after.as_document())
        log.warning(
            "%s: its plans are judged otherwise now; the old record is %s", folder, backup.name
        )


def merge(parts: Sequence[Store], target: Store) -> None:
    """Gather the shards of one experiment."""
    experiment = parts[0].experiment()
    for part in parts[1:]:
        other = part.experiment()
        for key in ("limits", "instances", "planners", "seeds", "attempt"):
            if getattr(other, key) != getattr(experiment, key):
                raise InputError(
                    f"{part.folder} and {parts[0].folder} differ in their {key}, so they are not "
                    "shards of one experiment; `multizeno report` takes several directories"
                )
    for entry in experiment.instances:
        fronts = (part.front(entry) for part in parts)
        best = max(fronts, key=lambda front: (front.proved, len(front.points)))
        target.add_instance(entry, parts[0].instance(entry), best)
    target.begin(experiment)
    for run in experiment.runs:
        source = next((part for part in parts if part.has(run)), None)
        if source and not target.has(run):
            target.copy_run(source, run)
