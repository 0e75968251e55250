"""A pack: one small ZIP file that holds the results of an experiment.

A pack may come from a stranger. So it is only read into memory, within a limit on its size, and
every value in it is checked before anything else sees it. docs/results.md describes the format.
"""

import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from harness.formats.instances.instance_loader import load_instance
from harness.problem.front import Front, describe, is_covered
from harness.problem.instance import Instance
from harness.store.calls import CALLS, CallLog, CallRecord
from harness.store.directory import INDEX, Store
from harness.store.experiment import Experiment, InstanceEntry, Run
from harness.store.record import RunRecord
from harness.suites.suite import FRONT_TIME, Case, Source, Suite, of_instances
from harness.support.errors import InputError, quote
from harness.support.files.documents import Document
from harness.support.files.records import DamagedError, parse_json, read_record, reading

PACK_FORMAT = 1
MANIFEST, INSTANCES, RUNS, PLANS = "pack.json", "instances.json", "runs.json", "plans.json"
PACK_BYTES = 256_000_000  # of all its files, unpacked
_COMPRESSIONS = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED


def is_pack(path: Path) -> bool:
    """Return whether the path is meant as a pack: a file, or the folder of an unzipped pack."""
    return path.is_file() or (path / MANIFEST).is_file()


class Pack(Store):
    """A store that answers the same questions as a results directory, but is never written to."""

    has_logs = False

    @contextmanager
    def _files(self) -> Iterator[dict[str, tuple[int, Callable[[], IO[Any]]]]]:
        """Yield the size of each of the pack's files and a function that opens it, by its name."""
        if self.folder.is_dir():
            paths = filter(Path.is_file, self.folder.iterdir())
            yield {path.name: (path.stat().st_size, partial(path.open, "rb")) for path in paths}
            return
        if not zipfile.is_zipfile(self.folder):
            raise DamagedError(f"{self.folder}: is not a pack, or is cut off: it is no ZIP file")
        with zipfile.ZipFile(self.folder) as archive:
            members = {PurePosixPath(member.filename): member for member in archive.infolist()}
            homes = [path.parent for path in members if path.name == MANIFEST]
            if homes[1:]:
                raise InputError(f"{self.folder}: holds {len(homes)} packs; unzip it, and name one")
            ours = {path.name: member for path, member in members.items() if path.parent in homes}
            if any(member.compress_type not in _COMPRESSIONS for member in ours.values()):
                raise ValueError("it is not compressed with Deflate")
            yield {name: (one.file_size, partial(archive.open, one)) for name, one in ours.items()}

    def _member(self, name: str, build: Callable[[Any], Any] = dict) -> Any:
        with reading(f"{self.folder}: {name}"), self._files() as files:
            if name == CALLS and name not in files:  # a pack need not record its calls
                return {}
            if name not in files:
                raise DamagedError(f"{self.folder}: is not a whole pack: it has no {name}")
            if sum(size for size, _ in files.values()) > PACK_BYTES:
                limit = f"the limit of {PACK_BYTES // 10**6} MB"
                raise DamagedError(f"{self.folder}: unpacks to more than {limit}")
            size, opened = files[name]
            with opened() as file:
                return build(parse_json(file.read(size + 1)))

    @cached_property
    def has_plans(self) -> bool:
        """Return whether the pack holds plans. This also checks the pack's format version."""
        version, has_plans = self._member(
            MANIFEST, lambda manifest: (int(manifest["pack_format"]), bool(manifest["has_plans"]))
        )
        if version > PACK_FORMAT:
            raise InputError(f"{self.folder}: is from a later release; upgrade multizeno")
        return bool(has_plans)

    @cached_property
    def _experiment(self) -> Experiment:
        _ = self.has_plans
        experiment: Experiment = self._member(INDEX, Experiment.from_document)
        return experiment

    @cached_property
    def _instances(self) -> dict[str, tuple[Instance, Front]]:
        documents, found = self._member(INSTANCES), {}
        with reading(f"{self.folder}: {INSTANCES}"):
            for entry in self._experiment.instances:
                document = documents[entry.name]
                # Text in place of the object would be taken for the name of a file.
                instance = load_instance(read_record(dict[str, Any], document["instance"]))
                instance = replace(instance, name=entry.name)
                if InstanceEntry.of(entry.family, instance) != entry:
                    raise ValueError(f"{quote(entry.name)} is not the instance that was run")
                found[entry.name] = instance, Front.from_document(document["front"])
        return found

    @cached_property
    def _records(self) -> dict[str, RunRecord]:
        records: dict[str, RunRecord] = self._member(
            RUNS, partial(read_record, dict[str, RunRecord])
        )
        runs = {run.folder: run for run in self._experiment.runs}
        with reading(f"{self.folder}: {RUNS}"):
            for folder, record in records.items():
                if folder not in runs:
                    raise ValueError(f"{quote(folder)} is no run of its experiment")
                points, front = record.points, self.front(runs[folder].instance)
                written = record.points_as_written or ()
                for point in filter(front.rules_out, [*points, *written]):
                    raise ValueError(f"{folder} has {describe(point)}, which beats its front")
                for point in (point for point in written if not is_covered(point, points)):
                    raise ValueError(f"{folder} has {describe(point)} as written, but no such plan")
        return records

    def experiment(self) -> Experiment:
        return self._experiment

    def instance(self, entry: InstanceEntry) -> Instance:
        return self._instances[entry.name][0]

    def front(self, entry: InstanceEntry) -> Front:
        return self._instances[entry.name][1]

    def use_front(self, entry: InstanceEntry, front: Front) -> None:
        """Put a front in place of the pack's own. Do this before any record is read."""
        self._instances[entry.name] = self.instance(entry), front

    def has(self, run: Run) -> bool:
        return run.folder in self._records

    def record(self, run: Run) -> RunRecord:
        return self._records[run.folder]

    @cached_property
    def _calls(self) -> Document:
        return dict(self._member(CALLS))

    def calls(self, run: Run) -> CallLog | None:
        if run.folder not in self._calls:
            return None
        with reading(f"{self.folder}: {CALLS}: {run.folder}"):
            return CallLog(read_record(list[CallRecord], self._calls[run.folder]))

    @cached_property
    def _plans(self) -> dict[str, list[str]]:
        return dict(self._member(PLANS, partial(read_record, dict[str, list[str]])))

    def packed_plans(self, run: Run) -> list[str]:
        return self._plans.get(run.folder, [])


def suite_in(source: Source) -> Source | Suite:
    """Return a pack's instances, limits and seeds as a suite, and any other source as it is.

    The suite has no planners, since a command from a pack must never be started.
    """
    if not isinstance(source, str | os.PathLike):
        return source
    path = Path(source)
    if not is_pack(path) or not (path.is_dir() or path.suffix.lower() == ".zip"):
        return source
    pack = Pack(path)
    stored = pack.experiment()
    cases = tuple(Case(entry.family, pack.instance(entry)) for entry in stored.instances)
    return Suite(
        *(stored.suite, path, cases, (), stored.seeds, stored.limits, FRONT_TIME),
        track=stored.track,
        display_names=stored.display_names.get("family", {}),
        checksum=stored.checksum if stored.checksum.startswith(of_instances(cases)) else "",
        all_cases=cases,
        states_seeds=True,
    )
