"""A pack: one small ZIP file that holds the results of an experiment.

A pack may come from a stranger. So it is only read into memory, within a limit on its size, and
every value in it is checked before anything else sees it. docs/results.md describes the format.
"""

import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from harness.formats.instances.instance_loader import load_instance
from harness.problem.front import Front, describe
from harness.problem.instance import Instance
from harness.store.calls import CALLS, CallLog, CallRecord
from harness.store.directory import INDEX, Store
from harness.store.experiment import Experiment, InstanceEntry, Run
from harness.store.record import RunRecord
from harness.support.errors import InputError, quote
from harness.support.files.documents import Document
from harness.support.files.records import DamagedError, parse_json, read_record, reading

PACK_FORMAT = 1
MANIFEST, INSTANCES, RUNS, PLANS = "pack.json", "instances.json", "runs.json", "plans.json"
PACK_BYTES = 256_000_000  # of all its files, unpacked


class Pack(Store):
    """A store that answers the same questions as a results directory, but is never written to."""

    has_logs = False

    def _member(self, name: str, build: Callable[[Any], Any] = dict) -> Any:
        with reading(f"{self.folder}: {name}"):
            if not zipfile.is_zipfile(self.folder):
                raise DamagedError(
                    f"{self.folder}: is not a pack, or is cut off: it is no ZIP file"
                )
            with zipfile.ZipFile(self.folder) as archive:
                if name not in archive.namelist():
                    raise DamagedError(f"{self.folder}: is not a whole pack: it has no {name}")
                if sum(member.file_size for member in archive.infolist()) > PACK_BYTES:
                    limit = f"the limit of {PACK_BYTES // 10**6} MB"
                    raise DamagedError(f"{self.folder}: unpacks to more than {limit}")
                member = archive.getinfo(name)
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError("it is not compressed with Deflate")
                with archive.open(member) as file:
                    data = file.read(member.file_size + 1)
            return build(parse_json(data))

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
        runs, instances = {run.folder: run for run in self._experiment.runs}, self._instances
        with reading(f"{self.folder}: {RUNS}"):
            for folder, record in records.items():
                if folder not in runs:
                    raise ValueError(f"{quote(folder)} is no run of its experiment")
                _, front = instances[runs[folder].instance.name]
                for point in filter(front.rules_out, record.points):
                    raise ValueError(f"{folder} has {describe(point)}, which beats its front")
        return records

    def experiment(self) -> Experiment:
        return self._experiment

    def instance(self, entry: InstanceEntry) -> Instance:
        return self._instances[entry.name][0]

    def front(self, entry: InstanceEntry) -> Front:
        return self._instances[entry.name][1]

    def has(self, run: Run) -> bool:
        return run.folder in self._records

    def record(self, run: Run) -> RunRecord:
        return self._records[run.folder]

    @cached_property
    def _calls(self) -> Document:
        with reading(self.folder), zipfile.ZipFile(self.folder) as archive:
            has_calls = CALLS in archive.namelist()
        return dict(self._member(CALLS)) if has_calls else {}

    def calls(self, run: Run) -> CallLog | None:
        if run.folder not in self._calls:
            return None
        with reading(f"{self.folder}: {CALLS}: {run.folder}"):
            return CallLog(read_record(list[CallRecord], self._calls[run.folder]))

    def plans(self) -> dict[str, list[str]]:
        """Return the texts of each run's final plans, by the run's folder."""

        return dict(self._member(PLANS, partial(read_record, dict[str, list[str]])))
