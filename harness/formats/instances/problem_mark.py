"""The comment that opens each problem of a bundle, so that a copy still says which one it is."""

import re
from pathlib import Path
from typing import NamedTuple

from harness.formats.plans.plan_validation import NO_TIME_NOTE, TIME_SCALE_NOTE
from harness.problem.task import Task
from harness.support.errors import InputError
from harness.support.numbers import parse_number
from harness.support.text import digest, read_text

_START = "; multizeno problem: "
_MARK = re.compile(
    rf"{_START}(\S+) (\w+) time-scale (\d+)(?: (deadline|budget) (-?)([\d./]+))? checksum (\w+)"
)


class ProblemMark(NamedTuple):
    """Which problem a file states."""

    folder: str  # of its instance, in the bundle
    fingerprint: str
    time_scale: int  # 0 if its plans have no times
    task: Task | None = None

    @property
    def plan_note(self) -> str:
        """Return the note that says how to read the times in the problem's plans."""
        if not self.time_scale:
            return f"{NO_TIME_NOTE}\n"
        return f"{TIME_SCALE_NOTE}{self.time_scale}\n" if self.time_scale > 1 else ""

    def put_on(self, problem: str) -> str:
        task = f" {self.task}" if self.task else ""
        words = f"{_START}{self.folder} {self.fingerprint} time-scale {self.time_scale}{task}"
        return f"{words} checksum {_checksum(words + problem)}\n{problem}"


def _checksum(text: str) -> str:
    return digest("".join(text.split()))[:8]


def read_mark(path: Path) -> ProblemMark | None:
    """Return the mark of a bundle's problem, or None for any other file."""
    if path.suffix.lower() != ".pddl":
        return None
    line, _, problem = read_text(path).partition("\n")
    if not (found := _MARK.fullmatch(line.strip())):
        return None
    folder, fingerprint, scale, bound, sign, limit, checksum = found.groups()
    if checksum != _checksum(line.rpartition(" checksum")[0] + problem):
        raise InputError(f"{path}: was changed after `multizeno generate` wrote it")
    task = Task(bound, parse_number(limit, 10**40) * (-1 if sign else 1)) if bound else None
    return ProblemMark(folder, fingerprint, int(scale), task)
