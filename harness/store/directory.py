"""A results directory, with its fronts and its runs.

A run is stored atomically: it appears complete or not at all. A run is never overwritten.
"""

import logging
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from harness.formats.instances.instance_loader import load_instance
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.store.calls import CALLS, CallLog
from harness.store.experiment import Experiment, InstanceEntry, Run
from harness.store.front_file import read_front, write_front
from harness.store.plan_index import PlanFile, listed_files
from harness.store.record import (
    LOG,
    PLAN_INDEX,
    RECORD,
    USED_FILES,
    FoundPlan,
    RunRecord,
    UsedFiles,
)
from harness.support.errors import InputError
from harness.support.files.documents import Document
from harness.support.files.own_files import refuse_foreign
from harness.support.files.records import DamagedError, read_record, read_stored, write_stored
from harness.support.text import without_escapes, write_text

INDEX, BETTER_PLAN, PACKED_PLANS = "experiment.json", "better.plan", "packed-plans.json"
log = logging.getLogger(__name__)


class Store:
    """One results directory, whose layout is in docs/results.md."""

    has_logs = True
    is_reference = False  # its results are shipped with multizeno

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self._read_records: dict[str, RunRecord] = {}

    def is_ours(self) -> bool:
        """Return whether the folder already has the index of an experiment.

        Raise an error if writing the index would replace a file that belongs to someone else.
        """
        index = self.folder / INDEX
        if not (self.folder / "instances").is_dir() or not (self.folder / ".lock").exists():
            refuse_foreign(index, r'\{\s*"format": \d+,\s*"suite":')
        return index.is_file()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Lock the directory, so that only one harness uses it at a time.

        The operating system releases the lock when the process that holds it dies.
        """
        import fcntl

        with self._writing():
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = os.open(self.folder / ".lock", os.O_CREAT | os.O_RDWR, 0o666)
        try:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                log.warning("%s is in use by another multizeno; waiting for it", self.folder)
                fcntl.flock(lock, fcntl.LOCK_EX)
            except OSError:
                log.warning("%s cannot be locked; run one multizeno on it at a time", self.folder)
            yield
        finally:
            os.close(lock)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """Turn a failure to write into an `InputError` that names the directory."""
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self.folder}: cannot be written: {error.strerror or error}"
            ) from None

    def experiment(self) -> Experiment:
        """Read the directory's index, which describes the latest experiment."""
        if not (self.folder / INDEX).is_file():
            raise InputError(f"{self.folder}: is not a results directory: it has no {INDEX}")
        return read_stored(self.folder / INDEX, Experiment.from_document)

    def history(self) -> list[Experiment]:
        """Return the experiments that were begun here, the latest first, without damaged ones."""
        paths = sorted(
            self.folder.glob("earlier/experiment-*.json"), key=lambda p: (len(p.name), p)
        )
        found = []
        for path in self.folder / INDEX, *reversed(paths):
            with suppress(InputError):
                found.append(read_stored(path, Experiment.from_document))
        return found

    def begin(self, experiment: Experiment) -> bool:
        """Record the start of an experiment, and return whether it is new in this directory.

        The index of an earlier experiment is kept, as its runs are.
        """
        if (self.folder / INDEX).exists():
            try:
                if self.experiment() == experiment:
                    return False
            except DamagedError as error:
                log.warning("%s; it is set aside", error)
            earlier = self.folder / "earlier"
            with self._writing():
                earlier.mkdir(exist_ok=True)
                taken = re.findall(r"experiment-([0-9]+)\.json", " ".join(os.listdir(earlier)))
                number = max(map(int, taken), default=0) + 1
                shutil.copyfile(self.folder / INDEX, earlier / f"experiment-{number}.json")
        write_stored(self.folder / INDEX, experiment.as_document())
        return True

    def add_instance(self, entry: InstanceEntry, instance: Instance, front: Front) -> None:
        folder = self.folder / entry.folder
        write_stored(folder / "instance.json", instance.as_document())
        write_front(folder / "front.json", front, entry.fingerprint)

    def instance(self, entry: InstanceEntry) -> Instance:
        """Read a stored instance, and check that it is the instance that was run."""
        path = self.folder / entry.folder / "instance.json"
        instance = load_instance(path)
        if instance.fingerprint != entry.fingerprint:
            raise DamagedError(f"{path}: is damaged: it is not the instance that was run")
        return replace(instance, name=entry.name)

    def front(self, entry: InstanceEntry) -> Front:
        return read_front(self.folder / entry.folder / "front.json", entry.fingerprint)

    def has(self, run: Run) -> bool:
        return os.path.isdir(os.path.join(self.folder, run.folder))

    def record(self, run: Run) -> RunRecord:
        if run.folder not in self._read_records:
            path = self.folder / run.folder / RECORD
            self._read_records[run.folder] = read_stored(path, partial(read_record, RunRecord))
        return self._read_records[run.folder]

    def replace_record(self, run: Run, record: RunRecord) -> None:
        write_stored(self.folder / run.folder / RECORD, record.as_document())
        self._read_records[run.folder] = record

    def calls(self, run: Run) -> CallLog | None:
        """Read the record of a run's calls, if it has one."""
        path = self.folder / run.folder / CALLS
        return read_stored(path, partial(read_record, CallLog)) if path.exists() else None

    def last_lines(self, run: Run) -> dict[int, str]:
        """Return the last line that each call printed, by the call's number."""
        if not self.has_logs or not (path := self.folder / run.folder / LOG).exists():
            return {}
        _, *parts = re.split(r"(?m)^--- call (\d+): .*$", path.read_text(errors="replace"))
        ends = (text.strip().rpartition("\n")[2].strip() for text in parts[1::2])
        pairs = zip(parts[::2], ends, strict=True)
        return {int(number): without_escapes(line)[:200] for number, line in pairs if line}

    def plan_files(self, run: Run) -> list[PlanFile]:
        """Return a run's plan files, of which a packed run has none."""
        if not self.has_logs or not (index := self.folder / run.folder / PLAN_INDEX).exists():
            return []
        return read_stored(index, listed_files)

    def valid_plans(self, run: Run) -> list[FoundPlan]:
        """Return all of a run's valid plans, or those that improved its front if it is packed."""
        if not self.has_logs or not (index := self.folder / run.folder / PLAN_INDEX).exists():
            return self.record(run).incumbents
        return read_stored(index, lambda found: read_record(list[FoundPlan], found["plans"]))

    def used_files(self, run: Run) -> UsedFiles | None:
        """Read which files a run's planner used, if the run has that record."""
        path = self.folder / run.folder / USED_FILES
        return read_stored(path, _used_files) if path.exists() else None

    @property
    def has_plans(self) -> bool:
        return True

    def packed_plans(self, run: Run) -> list[str] | None:
        """Return the texts of a run's final plans if the run comes from a pack, or else None."""
        path = self.folder / run.folder / PACKED_PLANS
        if not path.exists():
            return None
        return read_stored(path, lambda document: read_record(list[str], document["plans"]))

    def set_aside(self, run: Run) -> None:
        """Move a run's folder into `set-aside/`, so that the run can be done again."""
        self._read_records.pop(run.folder, None)
        with self._writing():
            (self.folder / "set-aside").mkdir(exist_ok=True)
            (self.folder / run.folder).rename(self.folder / "set-aside" / os.urandom(6).hex())

    def new_staging_folder(self) -> Path:
        """Return a new path at which a run can be written before `commit` stores it."""
        return self.folder.absolute() / ".staging" / os.urandom(8).hex()

    def commit(self, staged: Path, run: Run) -> None:
        """Store a finished run by renaming its staging folder.

        If another process has stored this run in the meantime, that process's result is kept.
        """
        target = self.folder / run.folder
        with self._writing():
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                staged.rename(target)
            except OSError:
                shutil.rmtree(staged, ignore_errors=True)
                if not self.has(run):
                    raise

    def copy_run(self, source: "Store", run: Run) -> None:
        """Store a run of another directory, or of a pack that holds its plans."""
        if not source.has_logs:
            return self.add_packed(
                run, source.record(run), source.packed_plans(run), source.calls(run)
            )
        with self._writing():
            shutil.copytree(source.folder / run.folder, staged := self.new_staging_folder())
        return self.commit(staged, run)

    def add_packed(
        self, run: Run, record: RunRecord, plans: list[str] | None, calls: CallLog | None = None
    ) -> None:
        """Store a run of which only the final plans are known."""
        staged = self.new_staging_folder()
        write_stored(staged / RECORD, record.as_document())
        write_stored(staged / PACKED_PLANS, {"plans": plans})
        write_text(staged / LOG, "This run was made elsewhere, and came without its log.\n")
        if calls:
            write_stored(staged / CALLS, calls.as_document())
        self.commit(staged, run)

    def count_runs(self) -> int:
        """Count the stored runs, including the runs of earlier experiments."""
        return sum(len(os.listdir(folder)) for folder in self.folder.glob("runs/*/*/"))


def _used_files(document: Document) -> UsedFiles:
    return read_record(UsedFiles, document["files"])
