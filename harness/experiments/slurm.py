"""Runs as Slurm job arrays.

Only sbatch, squeue and scontrol are used, because many clusters keep no accounting database. A run
is done when it is stored, and in progress while its array is in the queue. So nothing needs to be
remembered between two commands, and the runs that a failed node left undone are simply missing.
"""

import logging
import math
import os
import re
import shlex
import subprocess
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from harness.experiments.preparation import PreparedExperiment
from harness.experiments.site import Site
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.support.errors import InputError
from harness.support.files.records import read_stored, write_stored
from harness.support.progress import Display
from harness.support.text import plural, printable, write_text

BATCH = "batch.json"
_PREFIX = "multizeno-"
_START_UP_SECONDS, _SECONDS_BESIDE_A_RUN, _OUR_MEGABYTES = 300, 20, 1024
_RETRY_SECONDS = 600  # how long the Slurm controller may be unreachable
_PAUSE_SECONDS, _SUBMISSIONS = 5, 5
_TIMED_OUT = re.compile("timed? ?out|unable to contact|temporarily|zero bytes", re.IGNORECASE)
_NOTABLE = re.compile("error|warning|not found|no such|denied|killed|cannot", re.IGNORECASE)
log = logging.getLogger(__name__)


def _run_slurm_command(*command: str) -> str:
    """Run a Slurm command and return its output, or raise an `InputError` if it fails."""
    try:
        # SQUEUE_* settings filter the queue, and a job that is not seen would be sent again.
        environment = {
            key: value for key, value in os.environ.items() if not key.startswith("SQUEUE_")
        }
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", env=environment, check=False
        )
    except OSError as error:
        raise InputError(f"--backend slurm needs {command[0]}: {error.strerror}") from None
    if done.returncode:
        raise InputError(f"{command[0]} failed: {printable(' '.join(done.stderr.split()))}")
    return done.stdout


def _ask_slurm(retry_seconds: float, *command: str) -> str:
    """Run a command that changes nothing, and try again for a while if it fails."""
    give_up = time.monotonic() + retry_seconds
    while True:
        try:
            return _run_slurm_command(*command)
        except InputError as error:
            is_passing = command[0] == "squeue" or _TIMED_OUT.search(str(error))
            if time.monotonic() >= give_up or not is_passing:
                raise
            time.sleep(_PAUSE_SECONDS)


def _queued_jobs(site: Site, retry_seconds: float = 0) -> dict[str, set[str]]:
    """Return the names of the user's pending and running jobs, with Slurm's reasons to wait."""
    query = "--noheader", "--all", f"--user={os.getuid()}", "--format=%j|%r"
    listing = _ask_slurm(retry_seconds, "squeue", *site.cluster_options, *query)
    jobs: dict[str, set[str]] = {}
    for line in listing.splitlines():
        name, _, reason = line.strip().partition("|")
        jobs.setdefault(name, set()).update({reason} - {"", "None"})
    return jobs


class _Notifier:
    """A logger of messages from the queue and from the tasks' logs, each only once."""

    def __init__(self) -> None:
        self.told: set[str] = set()
        self.read: set[Path] = set()

    def report_pending(self, batch: Path, reasons: set[str]) -> None:
        for reason in sorted(reasons):
            self._tell(logging.INFO, f"{batch.name} is pending: {reason}")

    def report_logged_errors(self, batch: Path) -> None:
        """Warn about the last line that looks like an error in each task log of an ended batch."""
        if batch in self.read:
            return
        self.read.add(batch)
        for path in sorted(batch.glob("task-*.log")):
            lines = path.read_text(errors="replace").splitlines()
            notable = [line for line in lines if _NOTABLE.search(line) and line[:7] != "stored "]
            if notable and notable[-1] not in self.told:
                self.told.add(notable[-1])  # a thousand tasks may fail alike
                self._tell(logging.WARNING, f"{path}: {notable[-1][:300]}")

    def _tell(self, level: int, message: str) -> None:
        if message not in self.told:
            self.told.add(message)
            log.log(level, "%s", printable(message))


def check_cluster(site: Site) -> None:
    """Raise an `InputError` if the cluster's queue cannot be read."""
    _queued_jobs(site)


def run_on_slurm(
    setup: PreparedExperiment,
    store: Store,
    runs: Sequence[Run],
    site: Site,
    detach: bool,
    display: Display,
) -> None:
    """Submit the runs that are neither stored nor queued, and wait until all runs are stored.

    A run that its job left undone is submitted again, at most `site.retries` times. With `detach`,
    return without waiting.
    """
    batches = {
        path.parent: read_stored(
            path, lambda batch: {folder for task in batch["tasks"] for folder in task}
        )
        for path in sorted((store.folder.absolute() / "slurm").glob(f"*/{BATCH}"))
    }
    submissions: Counter[Run] = Counter()
    missing, started, notifier = list(runs), time.monotonic(), _Notifier()
    wanted = {run.folder for run in runs}
    with display("Runs on Slurm") as progress:
        while True:
            # Read the queue before the store: a task that has left the queue has stored its runs.
            queued = _queued_jobs(site, _RETRY_SECONDS)
            missing = [run for run in missing if not store.has(run)]
            progress(len(runs) - len(missing), len(runs))
            active = [folder for folder in batches if folder.name in queued]
            for folder, run_folders in batches.items():
                if folder in active and not run_folders.isdisjoint(wanted):
                    notifier.report_pending(folder, queued[folder.name])
                elif not run_folders.isdisjoint(wanted):
                    notifier.report_logged_errors(folder)
            under_way = set().union(*(batches[folder] for folder in active))
            if undone := [run for run in missing if run.folder not in under_way]:
                if max(submissions[run] for run in undone) > site.retries:
                    raise _retries_exhausted_error(undone, list(batches)[-1], site)
                if any(submissions[run] for run in undone):
                    log.warning(
                        "%s left undone; submitting again",
                        plural(len(undone), "run was", "runs were"),
                    )
                submissions.update(undone)
                batches |= _submit(setup, store, undone, site)
            if detach or not missing:
                return
            # Poll less and less often, to limit the load on the controller.
            time.sleep(min(1 + (time.monotonic() - started) / 30, 30))


def _retries_exhausted_error(undone: list[Run], batch: Path, site: Site) -> InputError:
    """Build the error for runs that are still undone, quoting the end of a task's log."""
    texts = (path.read_text(errors="replace").strip() for path in sorted(batch.glob("task-*.log")))
    last = next((text.splitlines()[-1] for text in texts if text), "")
    detail = f"a task's log ends: {printable(last[:300])}" if last else "the tasks logged nothing"
    return InputError(
        f"{batch}: {plural(len(undone), 'run is', 'runs are')} undone "
        f"after {plural(site.retries + 1, 'try', 'tries')}; {detail}"
    )


def _submit(
    setup: PreparedExperiment, store: Store, runs: list[Run], site: Site
) -> dict[Path, set[str]]:
    """Submit the runs in job arrays that fit the cluster's limit on the size of an array.

    Return a map from each new batch's folder to the folders of its runs.
    """
    configuration = _ask_slurm(_RETRY_SECONDS, "scontrol", *site.cluster_options, "show", "config")
    settings = dict(re.findall(r"^(\w+)\s*=\s*(.*)$", configuration, re.MULTILINE))
    of_cluster = re.findall(r"max_array_tasks=(\d+)", settings.get("SchedulerParameters", ""))
    size = min(
        map(int, [settings.get("MaxArraySize", 1001), *of_cluster, site.max_array_size or 10**9])
    )
    if size < 1:
        raise InputError("this cluster allows no job arrays (MaxArraySize is 0)")
    per_task = site.runs_per_task or math.ceil(len(runs) / size)
    tasks = [
        [run.folder for run in runs[at : at + per_task]] for at in range(0, len(runs), per_task)
    ]
    limits = setup.experiment.limits
    seconds = _START_UP_SECONDS + per_task * (limits.longest_wall_time + _SECONDS_BESIDE_A_RUN)
    options = [f"--time={math.ceil(seconds / 60)}", "--ntasks=1", "--cpus-per-task=1"]
    # Where memory is not scheduled, nodes often claim to have none, and would refuse the request.
    is_scheduled = "MEMORY" in settings.get("SelectTypeParameters", "").upper()
    if limits.memory and is_scheduled and not any(o.startswith("--mem") for o in site.options):
        options.append(f"--mem={limits.memory // 1024**2 + _OUR_MEGABYTES}M")
    return dict(
        _submit_array(setup, store, tasks[at : at + size], site, options)
        for at in range(0, len(tasks), size)
    )


def _submit_array(
    setup: PreparedExperiment,
    store: Store,
    tasks: list[list[str]],
    site: Site,
    options: list[str],
    tries: int = _SUBMISSIONS,
) -> tuple[Path, set[str]]:
    """Write and submit one job array, and return its folder and the folders of its runs.

    A submission that timed out may have arrived. It is repeated only if the queue lacks it.
    """
    folder = store.folder.absolute() / "slurm" / f"{_PREFIX}{os.urandom(6).hex()}"
    planners = {name: str(planner.path.absolute()) for name, planner in setup.planners.items()}
    write_stored(
        folder / BATCH,
        {"experiment": setup.experiment.as_document(), "planners": planners, "tasks": tasks},
    )
    task = shlex.join(
        [site.python, "-P", "-m", "harness.experiments.slurm_task", str(folder / BATCH)]
    )
    script = [
        "#!/bin/bash",
        "set -e",
        f"cd {shlex.quote(os.getcwd())}",
        *site.setup,
        f'exec {task} "$SLURM_ARRAY_TASK_ID"',
    ]
    write_text(folder / "job.sh", "\n".join(script) + "\n")
    array = f"--array=0-{len(tasks) - 1}" + (f"%{site.max_parallel}" if site.max_parallel else "")
    # These come last: the site may override the resources, but not what identifies the job.
    fixed_options = [
        array,
        f"--job-name={folder.name}",
        f"--chdir={folder}",
        f"--output={str(folder).replace('%', '%%')}/task-%a.log",
        "--parsable",
    ]
    folders = {run for task in tasks for run in task}
    try:
        arguments = *options, *site.options, *fixed_options, str(folder / "job.sh")
        job = _run_slurm_command("sbatch", *arguments).strip().partition(";")[0]
    except InputError as error:
        if not _TIMED_OUT.search(str(error)) or tries == 1:
            raise
        log.warning("%s; looking whether the job arrived", error)
        time.sleep(_PAUSE_SECONDS)
        job = f"--name={folder.name}"
        if folder.name not in _queued_jobs(site, _RETRY_SECONDS):
            (folder / BATCH).unlink()  # if it still arrives, it finds nothing to do
            left = ([run for run in task if not (store.folder / run).is_dir()] for task in tasks)
            if not (tasks := [*filter(None, left)]):
                return folder, folders
            return _submit_array(setup, store, tasks, site, options, tries - 1)
    log.info(
        "submitted %s as job %s; it goes on without this command, until `scancel %s`",
        plural(len(folders), "run"),
        job,
        " ".join([*site.cluster_options, job]),
    )
    return folder, folders
