"""A planner's plan files, collected as they appear, grow or are overwritten."""

import os
import re
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from harness.store.plan_index import Arrival
from harness.support import input_limits

_RECENT_SECONDS = 0.5  # seconds
_SEARCH_PAUSE_FACTOR = 20  # the pause after a directory search, as a multiple of its CPU time
_HEAD_BYTES = 1024
# A binary file, or Fast Downward's translated task, which lists every possible step.
_NEVER_A_PLAN = re.compile(rb"[^\0]*\0|begin_version|\(define ")
_HOLDS_A_STEP = re.compile(rb"fly[^\n]{1,60}plane[0-9]")


@dataclass
class Snapshot:
    """One version of a plan file.

    Text that is appended to the file extends the snapshot. Any other change starts a new snapshot.
    """

    name: str
    content: bytes = b""
    arrivals: list[Arrival] = field(default_factory=list)
    overwritten: bool = False  # or removed, or renamed


class PlanWatcher:
    """A reader of the files in one call's directory, whenever they change."""

    def __init__(self, folder: Path, beginnings: Sequence[str], searches: bool = False) -> None:
        """Watch the files whose paths have one of these beginnings.

        With `searches`, also watch every other file that holds steps, at any depth.
        """
        self.folder, self.beginnings, self.searches = folder, tuple(beginnings), searches
        self.snapshots: list[Snapshot] = []
        self._latest: dict[str, Snapshot] = {}
        self._stamps: dict[str, tuple[int, int, int]] = {}
        self._next_search = 0.0  # a value of time.monotonic()

    def look(self, seconds: float, thoroughly: bool = False) -> None:
        """Read the files that have changed, and record `seconds` as the time of each change.

        With `thoroughly`, also read plan files that seem to be unchanged.
        """
        names = self._expected_names()
        for name in names:
            self._read(name, seconds, thoroughly)
        gone = [
            name for name in self._latest.keys() - names if has_beginning(name, self.beginnings)
        ]
        if self.searches and (thoroughly or time.monotonic() >= self._next_search):
            started, others = time.process_time(), self._other_names()
            for name in others:
                self._read(name, seconds, thoroughly and name in self._latest)
            gone = [*self._latest.keys() - {*names, *others}]
            self._next_search = time.monotonic() + _SEARCH_PAUSE_FACTOR * (
                time.process_time() - started
            )
        for name in gone:
            self._latest.pop(name).overwritten = True

    def _read(self, name: str, seconds: float, even_if_unchanged: bool) -> None:
        """Record a file's content if the file has changed and may hold a plan.

        `even_if_unchanged` is needed because coarse timestamps can hide a change of equal size.
        """
        path = self.folder / name
        with suppress(OSError):
            status = path.stat()
            stamp = status.st_ino, status.st_size, status.st_mtime_ns
            if (self._stamps.get(name) == stamp and not even_if_unchanged) or not path.is_file():
                return
            self._stamps[name] = stamp
            is_expected = has_beginning(name, self.beginnings)
            with open(path, "rb", buffering=0) as file:
                if not is_expected and _NEVER_A_PLAN.match(file.read(_HEAD_BYTES)):
                    return
                # One read from the start: the planner may rewrite the file between two reads.
                content = os.pread(file.fileno(), input_limits.FILE_BYTES + 1, 0)
            if is_expected or _HOLDS_A_STEP.search(content.lower()):
                self._record_content(name, content, seconds)

    def _expected_names(self) -> list[str]:
        names: list[str] = []
        for subfolder in {os.path.dirname(beginning) for beginning in self.beginnings}:
            with suppress(OSError):  # not made yet, or removed by the planner
                names += (
                    os.path.join(subfolder, name) for name in os.listdir(self.folder / subfolder)
                )
        return _sorted_names(name for name in names if has_beginning(name, self.beginnings))

    def _other_names(self) -> list[str]:
        """Return the names of the other files, at any depth.

        Symbolic links are skipped, because they may lead out of the directory.
        """
        names, pending = [], [""]
        while pending:
            subfolder = pending.pop()
            with suppress(OSError), os.scandir(self.folder / subfolder) as entries:
                for entry in entries:
                    if entry.is_dir(follow_symlinks=False):
                        pending.append(f"{subfolder}{entry.name}/")
                    elif entry.is_file(follow_symlinks=False):
                        names.append(subfolder + entry.name)
        is_expected = {name for name in names if has_beginning(name, self.beginnings)}
        return _sorted_names(set(names) - is_expected - {"domain.pddl", "problem.pddl"})

    def _record_content(self, name: str, content: bytes, seconds: float) -> None:
        """Extend the file's latest snapshot, or start a new one if the file was overwritten."""
        latest = self._latest.get(name)
        if not content or (latest and latest.content == content):
            return
        if latest and not content.startswith(latest.content):
            latest.overwritten, latest = True, None
        if not latest:
            latest = self._latest[name] = Snapshot(name)
            self.snapshots.append(latest)
        latest.content = content
        latest.arrivals.append(Arrival(len(content.splitlines()), round(seconds, 3)))

    def being_written(self, open_files: set[str], seconds: float) -> set[str]:
        """Return the names of the files that may be incomplete if the planner is stopped now."""
        changes = {name: latest.arrivals[-1][1] for name, latest in self._latest.items()}
        recent_since = max([seconds - _RECENT_SECONDS, *changes.values()])
        return {
            name
            for name, latest in self._latest.items()
            if changes[name] >= recent_since
            or not latest.content.endswith(b"\n")
            or os.path.realpath(self.folder / name) in open_files
        }

    @property
    def overwritten_bytes(self) -> int:
        return sum(len(snapshot.content) for snapshot in self.snapshots if snapshot.overwritten)


def _sorted_names(names: Iterable[str]) -> list[str]:
    """Sort names so that `plan.9` comes before `plan.10`."""
    return sorted(names, key=lambda name: (len(name), name))


def has_beginning(name: str, beginnings: Sequence[str]) -> bool:
    """Return whether the file's name has one of these beginnings. A folder's does not count."""
    return any(name.startswith(start) and "/" not in name[len(start) :] for start in beginnings)
