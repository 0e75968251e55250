"""The plans that a planner prints, collected as soon as it prints them.

The planner writes to a pseudo-terminal. With a pipe, C and Python would write only a full buffer at
a time, and the last plans would be lost when the planner is killed at the limit.
"""

import os
import pty
import tty
from pathlib import Path

from harness.execution.plan_watcher import Snapshot
from harness.formats.plans.plan_lines import NAMES_AN_ACTION, SOUNDS_LIKE_SEARCH, may_be_step
from harness.store.plan_index import Arrival
from harness.support import input_limits
from harness.support.text import without_escapes

OUTPUT = "/output"  # in place of a file's name, which never begins with a slash
_LINES_OF_A_STEP = 40  # indented JSON gives each object of a step its own line
_MOST_TRACE_LINES = 2000
_LINES_IN_A_SNAPSHOT = 20_000  # well within the limits on a plan file
_READS_AT_ONCE = 64  # so that a flood of output cannot delay the checks of the limits


class OutputWatcher:
    """A reader that copies a planner's output to the log, and keeps lines that may be steps.

    The harness reads from the file descriptor `ours`, and the planner writes to `theirs`.
    """

    def __init__(self, log: Path) -> None:
        try:
            self.ours, self.theirs = pty.openpty()
            tty.setraw(self.theirs)
        except OSError as error:
            with open(log, "a") as file:
                file.write(f"--- no terminal ({error.strerror}); buffered plans may be lost\n")
            self.ours, self.theirs = os.pipe()
        os.set_blocking(self.ours, False)
        self.log = os.open(log, os.O_WRONLY | os.O_APPEND)
        self._parts: list[tuple[list[bytes], list[Arrival]]] = [([], [])]
        self._partial_line = bytearray()
        self._trace_lines = self._lines_to_keep = 0

    def read(self, seconds: float | None) -> None:
        """Read the output that has arrived, and record `seconds` as its time of arrival.

        If `seconds` is None, the output came too late to count and is only logged.
        """
        for _ in range(_READS_AT_ONCE):
            try:
                data = os.read(self.ours, 65536)
            except OSError:
                return
            os.write(self.log, data)
            if seconds is not None:
                self._partial_line += data
                if b"\n" in data:
                    *lines, self._partial_line = self._partial_line.split(b"\n")
                    for line in (bytes(line).removesuffix(b"\r") for line in lines):
                        self._keep(line.rpartition(b"\r")[2] or line, seconds)
                del self._partial_line[: -input_limits.FILE_BYTES]

    def _keep(self, line: bytes, seconds: float) -> None:
        """Store a line that may belong to a plan, and turn other lines into one blank line."""
        lines, arrivals = self._parts[-1]
        text = without_escapes(line.decode(errors="replace")).replace("\0", "")
        if self._may_belong_to_a_plan(text):
            lines.append(text.strip().encode() + b"\n")
            if arrivals and arrivals[-1][1] == round(seconds, 3):
                arrivals.pop()
            arrivals.append(Arrival(len(lines), round(seconds, 3)))
        elif lines and lines[-1] != b"\n":
            lines.append(b"\n")
            if len(lines) > _LINES_IN_A_SNAPSHOT:
                self._parts.append(([], []))

    def _may_belong_to_a_plan(self, line: str) -> bool:
        """Return whether to keep the line. Of a long search trace, only the beginning is kept."""
        if "plane" in line.lower() and SOUNDS_LIKE_SEARCH.search(line[:200]):
            self._trace_lines += 1
            if self._trace_lines > _MOST_TRACE_LINES:
                return False
        if may_be_step(line):
            self._lines_to_keep = 0
            return True
        if NAMES_AN_ACTION.search(line):  # its objects may follow
            self._lines_to_keep = _LINES_OF_A_STEP
            return True
        self._lines_to_keep -= 1
        return self._lines_to_keep >= 0

    def end_last_line(self, seconds: float, was_stopped: bool) -> None:
        """Process the last line of the output if it has no newline.

        If the planner was stopped, the line is dropped unless it ends like a complete step.
        """
        if not was_stopped or self._partial_line.rstrip().endswith((b")", b"]")):
            self._keep(bytes(self._partial_line), seconds)
        self._partial_line.clear()

    @property
    def snapshots(self) -> list[Snapshot]:
        """Return the stored lines as snapshots, so that they can be read like plan files."""
        return [
            Snapshot(OUTPUT, b"".join(lines), list(times)) for lines, times in self._parts if lines
        ]

    def close(self) -> None:
        for descriptor in self.ours, self.theirs, self.log:
            os.close(descriptor)
