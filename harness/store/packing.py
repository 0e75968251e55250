"""The writing of a pack, without anything that names a user or a machine."""

import getpass
import io
import re
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from harness.formats.plans.plan_file import judge_plans
from harness.formats.plans.plan_writer import format_plane_by_plane
from harness.problem.instance import Instance
from harness.problem.plan import Plan, Point
from harness.store.calls import CALLS, CallRecord
from harness.store.directory import INDEX, Store
from harness.store.experiment import Run
from harness.store.pack import INSTANCES, MANIFEST, PACK_BYTES, PACK_FORMAT, PLANS, RUNS
from harness.store.plan_index import listed_files
from harness.store.record import PLAN_INDEX, RunRecord
from harness.support.errors import InputError
from harness.support.files.documents import Document
from harness.support.files.own_files import in_the_way
from harness.support.files.records import read_stored, reading
from harness.support.numbers import to_json
from harness.support.text import read_text, write_bytes

_COLOUR = re.compile(r"(?:\x1b|\\x1b|\\033|\\u001b|\\e)\[[0-9;?]*[a-zA-Z]")
_HOME = re.compile(r"(?:(?<=/home/)|(?<=/Users/))[\w.-]+(?![^\s\"]*/)")  # a last name is kept
# The folders of a path. A name may hold nearly anything, so a doubtful text is removed too.
# A path that is relative, unlike "3/4" or "nodes/s", has a dot or a second slash.
_FOLDERS = re.compile(
    r"""(?:(?<![\w.)}\]/-])|(?<=\s-\w)|(?<=^-\w))
    (?:~[\w.-]*|\.\.?|(?!-\w/)[$\w.-]+(?=/[^\s/"]*(?:/|\.[^\W\d])))?
    /+(?:[^\s/"][^/"\n]*(?<![ ])(?<!\.\w\w:)(?<!\.\w\w\w:)/+)*""",
    re.VERBOSE,
)
_WINDOWS_FOLDERS = re.compile(r'\b[A-Za-z]:\\+(?:[^\\/:"\n]+\\+)*')
_MESSAGES = ("detail", "first_failure", "unused_steps")


def write_pack(store: Store, path: Path, with_plans: bool) -> int:
    """Write the directory's current experiment as a pack, and return how many runs it holds."""
    _refuse_other_file(path)
    experiment = store.experiment()
    records = {run: store.record(run) for run in experiment.runs if store.has(run)}
    instances = {entry.name: store.instance(entry) for entry in experiment.instances}
    index = experiment.as_document()
    machines = [experiment.provenance["machine"], *(record.origin for record in records.values())]
    privacy = _Privacy(machine.get("host") for machine in machines)
    files: dict[str, object] = {
        MANIFEST: {"pack_format": PACK_FORMAT, "has_plans": with_plans},
        INDEX: index | {"provenance": privacy.of_provenance(experiment.provenance)},
        INSTANCES: {
            entry.name: {
                "instance": instances[entry.name].as_document(),
                # The solver's timings would make equal results differ.
                "front": store.front(entry).as_document() | {"stats": {}},
            }
            for entry in experiment.instances
        },
        RUNS: {run.folder: privacy.of_record(record) for run, record in records.items()},
    }
    logs = {run.folder: call_log for run in records if (call_log := store.calls(run))}
    if logs:
        files[CALLS] = {folder: [*map(privacy.of_call, logs[folder].calls)] for folder in logs}
    if with_plans:
        files[PLANS] = {
            run.folder: _final_plans(store, run, record, instances[run.instance.name])
            for run, record in records.items()
        }
    write_bytes(path, _zipped(files, path))
    return len(records)


def _refuse_other_file(path: Path) -> None:
    """Raise an InputError if a file that is not a pack would be overwritten."""
    if not path.is_file() or not path.stat().st_size:
        return
    with suppress(InputError), reading(path), zipfile.ZipFile(path) as archive:
        ours = {MANIFEST, INDEX, INSTANCES, RUNS, CALLS, PLANS}
        if {MANIFEST, RUNS} <= set(archive.namelist()) <= ours:
            return
    raise in_the_way(path)


def _zipped(files: dict[str, object], path: Path) -> bytes:
    """Return the ZIP file's bytes. It has no dates, so equal results give equal bytes."""
    texts = {
        name: (to_json(value) + "\n").encode(errors="replace") for name, value in files.items()
    }
    if sum(map(len, texts.values())) > PACK_BYTES:
        raise InputError(
            f"{path}: would unpack to more than the limit of {PACK_BYTES // 10**6} MB; "
            "give --no-plans, or pack fewer runs"
        )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in texts.items():
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o644 << 16
            archive.writestr(member, text, zipfile.ZIP_DEFLATED, compresslevel=9)
    return buffer.getvalue()


def _final_plans(store: Store, run: Run, record: RunRecord, instance: Instance) -> list[str]:
    """Return a plan for each of the run's non-dominated points, fastest first.

    The plans are written anew from their flights, so that no text of a log gets into the pack.
    """
    if (packed := store.packed_plans(run)) is not None:
        return packed
    folder, points = store.folder / run.folder, record.points
    needed = {plan.file for plan in record.incumbents if plan.point in points}
    plans: dict[Point, Plan] = {}
    for file in read_stored(folder / PLAN_INDEX, listed_files) if needed else ():
        if file.name in needed:
            judged = judge_plans(instance, read_text(folder / file.name), file.interrupted)
            plans |= {plan.point: plan for plan, _ in judged if isinstance(plan, Plan)}
    if not plans.keys() >= set(points):
        raise InputError(f"{folder}: its plans do not reach its points; run `multizeno rescore`")
    return [format_plane_by_plane(plans[point]) for point in points]


class _Privacy:
    """A filter that keeps folders, and the names of the user and the hosts, out of a pack."""

    def __init__(self, hosts: Iterable[str | None]) -> None:
        distinct = dict.fromkeys(filter(None, hosts))
        self.hosts = {host: f"machine-{number}" for number, host in enumerate(distinct, start=1)}
        self.words = dict(self.hosts)
        with suppress(OSError, KeyError):  # a container's user may have no name
            self.words[getpass.getuser()] = "user"

    def cleaned(self, value: Any) -> Any:
        """Return the value with each text in it cleaned. Of a path, the last name is kept."""
        if isinstance(value, dict):
            return {key: self.cleaned(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [*map(self.cleaned, value)]
        if not isinstance(value, str):
            return value
        value = _HOME.sub("user", _COLOUR.sub("", value))
        value = _WINDOWS_FOLDERS.sub("", value)
        value = _FOLDERS.sub(lambda found: found[0] if found[0] == "/" else "", value)
        for word, replacement in self.words.items():
            value = re.sub(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", replacement, value)
        return value

    def of_machine(self, machine: Mapping[str, Any]) -> Document:
        """Keep the hosts apart by numbers, because speeds are compared host by host."""
        host = machine.get("host")
        return {**machine, "host": self.hosts[host]} if host else {**machine}

    def of_provenance(self, provenance: Mapping[str, Any]) -> Document:
        private = "command", "engine", "parameters"
        planners = {
            name: definition
            | {key: self.cleaned(definition[key]) for key in private if key in definition}
            for name, definition in provenance.get("planners", {}).items()
        }
        return {
            **provenance,
            "machine": self.of_machine(provenance["machine"]),
            "planners": planners,
            "skipped": self.cleaned(provenance["skipped"]),
        }

    def of_call(self, call: CallRecord) -> Document:
        return call.as_document() | {"detail": self.cleaned(call.detail)}

    def of_record(self, record: RunRecord) -> Document:
        document = record.as_document()
        cleaned = {key: self.cleaned(document[key]) for key in (*_MESSAGES, "invalid")}
        return document | cleaned | {"origin": self.of_machine(record.origin)}
