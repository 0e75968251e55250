"""One task of a Slurm job array.

A job's script starts it as `python -m harness.experiments.slurm_task BATCH NUMBER`.
"""

import sys
import time
from pathlib import Path

from harness.adapters.installation import inspect_planner
from harness.adapters.planner import read_planner
from harness.experiments.local import execute
from harness.experiments.preparation import PreparedExperiment
from harness.problem.strategies import Setting
from harness.store.directory import Store
from harness.store.experiment import Experiment
from harness.support.errors import HarnessError, InputError
from harness.support.files.records import read_stored

# Slurm ends a job by signalling each of its processes. If the planner is signalled first, this
# process is signalled within this time, so the run is not stored as a crash of the planner.
_SIGNAL_WAIT_SECONDS = 0.3


def perform_task(path: Path, number: int) -> None:
    """Perform the runs of task `number` in the batch file that are not stored yet.

    Raise an `InputError` if a planner on this node differs from the planner that was submitted.
    """
    batch, store = read_stored(path, dict), Store(path.parents[2])
    experiment, wanted = Experiment.from_document(batch["experiment"]), set(batch["tasks"][number])
    runs = [run for run in experiment.runs if run.folder in wanted and not store.has(run)]
    planners, installations = {}, {}
    for entry in {run.planner for run in runs}:
        setting = Setting.stored_in(experiment.provenance["planners"][entry.name])
        planner = read_planner(Path(batch["planners"][entry.name])).with_setting(setting)
        planners[entry.name] = planner
        found = installations[entry.name] = inspect_planner(planner)
        if entry.key != found.key:
            raise InputError(
                f"{planner.path}: on this node it is not the planner that was submitted"
            )
    instances = {entry.name: store.instance(entry) for entry in {run.instance for run in runs}}
    setup = PreparedExperiment(experiment, planners, instances, installations)
    execute(
        setup,
        store,
        runs,
        1,
        lambda run: print("stored", run.folder, flush=True),
        lambda: time.sleep(_SIGNAL_WAIT_SECONDS),
    )


def main() -> None:
    """Perform the task that the command line names, and exit with a message on an error."""
    try:
        perform_task(Path(sys.argv[1]), int(sys.argv[2]))
    except (InputError, HarnessError) as error:
        sys.exit(f"multizeno: error: {error}")


if __name__ == "__main__":
    main()
