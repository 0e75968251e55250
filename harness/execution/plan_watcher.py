"""Catching a planner's plan files as they appear, grow or are overwritten."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from harness.support import input_limits

_LATELY = 0.5  # seconds


@dataclass
class Snapshot:
    """One version of a plan file. It may grow, but a change makes a new one."""

    name: str
    content: bytes = b""
    arrivals: list[tuple[int, float]] = field(default_factory=list)
    overwritten: bool = False  # or removed, or renamed


class PlanWatcher:
    def __init__(self, folder: Path, beginnings: Sequence[str]) -> None:
        """It watches the files in `folder` whose paths have one of these beginnings."""
        self.folder, self.beginnings = folder, tuple(beginnings)
        self.snapshots: list[Snapshot] = []
        self._latest: dict[str, Snapshot] = {}
        self._stamps: dict[str, tuple[int, int, int]] = {}

    def look(self, seconds: float, thoroughly: bool = False) -> None:
        """`thoroughly` reads every file: a coarse clock can hide a change of equal size."""
        names = self._names()
        for name in self._latest.keys() - names:
            self._latest.pop(name).overwritten = True
        for name in sorted(names, key=lambda name: (len(name), name)):
            path = self.folder / name
            try:
                status = path.stat()
                stamp = status.st_ino, status.st_size, status.st_mtime_ns
                if (thoroughly or self._stamps.get(name) != stamp) and path.is_file():
                    self._stamps[name] = stamp
                    with open(path, "rb") as file:
                        self._note(
                            name,
                            file.read(min(status.st_size, input_limits.FILE_BYTES) + 1),
                            seconds,
                        )
            except OSError:
                continue

    def _names(self) -> list[str]:
        names: list[str] = []
        for inner in {os.path.dirname(beginning) for beginning in self.beginnings}:
            with suppress(OSError):  # not made yet, or removed by the planner
                names += (os.path.join(inner, name) for name in os.listdir(self.folder / inner))
        return [name for name in names if name.startswith(self.beginnings)]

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
