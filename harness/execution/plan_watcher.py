"""Catching a planner's plan files as they appear, grow or are overwritten."""

import os
import re
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from harness.support import input_limits

_LATELY = 0.5  # seconds
_REST = 20  # after a search of the directory, wait so many times as long as the search took
_HEAD_BYTES = 1024
# A binary file, or Fast Downward's translated task, which lists every possible step.
_NEVER_A_PLAN = re.compile(rb"[^\0]*\0|begin_version|\(define ")
_HOLDS_A_STEP = re.compile(rb"fly[^\n]{1,60}plane[0-9]")


@dataclass
class Snapshot:
    """One version of a plan file. It may grow, but a change makes a new one."""

    name: str
    content: bytes = b""
    arrivals: list[tuple[int, float]] = field(default_factory=list)
    overwritten: bool = False  # or removed, or renamed


class PlanWatcher:
    """Reads the files of one call's directory whenever they change."""

    def __init__(self, folder: Path, beginnings: Sequence[str], searches: bool = False) -> None:
        """Watch the files whose paths have one of these beginnings.

        With `searches`, also watch every other file that holds steps, at any depth.
        """
        self.folder, self.beginnings, self.searches = folder, tuple(beginnings), searches
        self.snapshots: list[Snapshot] = []
        self._latest: dict[str, Snapshot] = {}
        self._stamps: dict[str, tuple[int, int, int]] = {}
        self._next_search = 0.0  # on our process's own monotonic clock

    def look(self, seconds: float, thoroughly: bool = False) -> None:
        """Read what has changed. `thoroughly` also reads plan files that seem to be unchanged."""
        names = self._expected_names()
        for name in names:
            self._read(name, seconds, thoroughly)
        gone = [name for name in self._latest.keys() - names if name.startswith(self.beginnings)]
        if self.searches and (thoroughly or time.monotonic() >= self._next_search):
            started, others = time.process_time(), self._other_names()
            for name in others:
                self._read(name, seconds, thoroughly and name in self._latest)
            gone = [*self._latest.keys() - {*names, *others}]
            self._next_search = time.monotonic() + _REST * (time.process_time() - started)
        for name in gone:
            self._latest.pop(name).overwritten = True

    def _read(self, name: str, seconds: float, even_if_unchanged: bool) -> None:
        """Note the file's content. A coarse file clock can hide a change of equal size."""
        path = self.folder / name
        with suppress(OSError):
            status = path.stat()
            stamp = status.st_ino, status.st_size, status.st_mtime_ns
            if (self._stamps.get(name) == stamp and not even_if_unchanged) or not path.is_file():
                return
            self._stamps[name] = stamp
            is_expected = name.startswith(self.beginnings)
            with open(path, "rb") as file:
                content = file.read(_HEAD_BYTES)
                if not is_expected and _NEVER_A_PLAN.match(content):
                    return
                content += file.read(min(status.st_size, input_limits.FILE_BYTES + 1 - _HEAD_BYTES))
            if is_expected or _HOLDS_A_STEP.search(content.lower()):
                self._note(name, content, seconds)

    def _expected_names(self) -> list[str]:
        names: list[str] = []
        for inner in {os.path.dirname(beginning) for beginning in self.beginnings}:
            with suppress(OSError):  # not made yet, or removed by the planner
                names += (os.path.join(inner, name) for name in os.listdir(self.folder / inner))
        return _in_order(name for name in names if name.startswith(self.beginnings))

    def _other_names(self) -> list[str]:
        """Return the other files at any depth. Symbolic links may lead out, and are left out."""
        names, pending = [], [""]
        while pending:
            inner = pending.pop()
            with suppress(OSError), os.scandir(self.folder / inner) as entries:
                for entry in entries:
                    if entry.is_dir(follow_symlinks=False):
                        pending.append(f"{inner}{entry.name}/")
                    elif entry.is_file(follow_symlinks=False):
                        names.append(inner + entry.name)
        is_expected = {
            name for name in names if "/" not in name and name.startswith(self.beginnings)
        }
        return _in_order(set(names) - is_expected - {"domain.pddl", "problem.pddl"})

    def _note(self, name: str, content: bytes, seconds: float) -> None:
        latest = self._latest.get(name)
        if not content or (latest and latest.content == content):
            return
        if latest and not content.startswith(latest.content):
            latest.overwritten, latest = True, None
        if not latest:
            latest = self._latest[name] = Snapshot(name)
            self.snapshots.append(latest)
        latest.content = content
        latest.arrivals.append((len(content.splitlines()), round(seconds, 3)))

    def being_written(self, open_files: set[str], seconds: float) -> set[str]:
        """The files that a planner which is stopped now may not have finished."""
        changes = {name: latest.arrivals[-1][1] for name, latest in self._latest.items()}
        lately = max([seconds - _LATELY, *changes.values()])
        return {
            name
            for name, latest in self._latest.items()
            if changes[name] >= lately
            or not latest.content.endswith(b"\n")
            or os.path.realpath(self.folder / name) in open_files
        }

    @property
    def overwritten_bytes(self) -> int:
        return sum(len(snapshot.content) for snapshot in self.snapshots if snapshot.overwritten)


def _in_order(names: Iterable[str]) -> list[str]:
    """Sort names so that `plan.9` comes before `plan.10`."""
    return sorted(names, key=lambda name: (len(name), name))
