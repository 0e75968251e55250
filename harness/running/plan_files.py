"""Catching a planner's plan files as they appear, grow or are overwritten, and judging them."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from harness.adapters.call import PLAN_FILE
from harness.problem import bounds
from harness.problem.errors import InputError
from harness.problem.instance import Instance
from harness.problem.plan import Plan
from harness.problem.plan_file import has_steps, judge_plans
from harness.problem.text import decode
from harness.running.record import FoundPlan, RefusedPlan

_LATELY = 0.5  # seconds
_SAYS_NO_PLAN = re.compile(r"no (solution|plan)|unsolvable", re.IGNORECASE)


@dataclass
class Snapshot:
    name: str
    content: bytes = b""
    arrivals: list[tuple[int, float]] = field(default_factory=list)
    overwritten: bool = False  # or removed, or renamed


class PlanWatcher:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.snapshots: list[Snapshot] = []
        self._latest: dict[str, Snapshot] = {}
        self._stamps: dict[str, tuple[int, int, int]] = {}

    def look(self, seconds: float, thoroughly: bool = False) -> None:
        """`thoroughly` reads every file: a coarse clock can hide a change of equal size."""
        try:
            names = [name for name in os.listdir(self.folder) if name.startswith(PLAN_FILE)]
        except OSError:
            return  # the planner has removed its own directory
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
                            name, file.read(min(status.st_size, bounds.FILE_BYTES) + 1), seconds
                        )
            except OSError:
                continue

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


class PlanFile(NamedTuple):
    """What is needed to judge a stored file again."""

    name: str
    arrivals: list[tuple[int, float]]  # it had so many lines at this time
    interrupted: bool  # the planner may not have finished writing it


@dataclass
class PlanIndex:
    """Every plan file of a run, and the verdict on each plan in them."""

    files: list[PlanFile] = field(default_factory=list)
    valid: list[FoundPlan] = field(default_factory=list)
    invalid: list[RefusedPlan] = field(default_factory=list)

    def add(self, instance: Instance, file: PlanFile, content: bytes) -> None:
        """A plan that we cut off is not the planner's fault."""
        self.files.append(file)
        try:
            text = decode(content, file.name)
        except InputError as error:
            self.invalid.append(RefusedPlan(file.name, str(error).removeprefix(f"{file.name}: ")))
            return
        if not has_steps(text):
            said = [line for line in text.split("\n") if line.strip()[:1] not in ("", ";", "#")]
            if not said or _SAYS_NO_PLAN.search(text):
                return
        verdicts = judge_plans(instance, text)
        for outcome, last_line in verdicts:
            if isinstance(outcome, Plan):
                times = (seconds for lines, seconds in file.arrivals if lines >= last_line)
                arrival = next(times, file.arrivals[-1][1])
                self.valid.append(
                    FoundPlan(file.name, arrival, outcome.point, outcome.written_makespan)
                )
            elif not (outcome.unfinished and file.interrupted and outcome is verdicts[-1].outcome):
                self.invalid.append(RefusedPlan(file.name, str(outcome)))

    def as_document(self) -> dict[str, Any]:
        plans = [plan.as_document() for plan in self.valid]
        return {"plans": plans, "files": [file._asdict() for file in self.files]}


def listed_files(document: dict[str, Any]) -> list[PlanFile]:
    return [
        PlanFile(
            row["name"], [(lines, float(at)) for lines, at in row["arrivals"]], row["interrupted"]
        )
        for row in document["files"]
    ]
