"""What a run has used over all its calls, held against its limits."""

import signal
import time

from harness.adapters.call import CallEnding
from harness.execution.process_tree import Usage
from harness.suites.limits import Limits
from harness.support.numbers import format_bytes

# A gap between two looks at the clock is a suspension if SIGCONT ends it, or if it is so long that
# the machine or the container must have been frozen.
_NOTICEABLE_GAP, _FROZEN_GAP = 0.25, 60.0
_continued: list[bool] = []


def notice_suspensions() -> None:
    """Call it once, in the process that keeps the meters."""
    signal.signal(signal.SIGCONT, lambda *_: _continued.append(True))


class RunMeter:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.wall_time = self.cpu_time = 0.0  # until the last call ended
        self.peak_memory = 0
        self.written_bytes = 0  # by the calls that have ended, less our own headings in the log
        self.broken: CallEnding | None = None  # a limit, other than that of time
        self.suspended = 0.0  # seconds for which the run was stopped from outside
        self._started: float | None = None
        self._ticked = 0.0

    def start(self) -> None:
        """The clock runs from the planner's first start."""
        if self._started is None:
            self._started = self._ticked = time.monotonic()
            _continued.clear()

    @property
    def elapsed(self) -> float:
        """The time that the run has had. It is asked for several times a second."""
        if self._started is None:
            return 0.0
        now = time.monotonic()
        gap, self._ticked = now - self._ticked, now
        if gap > (_NOTICEABLE_GAP if _continued else _FROZEN_GAP):
            self.suspended += gap
            _continued.clear()
        return now - self._started - self.suspended

    @property
    def elapsed_within_limit(self) -> float:
        return min(self.elapsed, self.limits.time)

    @property
    def seconds_left(self) -> float:
        return self.limits.time - self.elapsed

    def add_cpu_time(self, seconds: float) -> None:
        self.cpu_time = round(self.cpu_time + max(0, seconds), 3)

    def check(self, usage: Usage, written_bytes: int) -> None:
        """Take a sample of the current call, and set `broken` if it passes a limit."""
        limits = self.limits
        self.peak_memory = max(self.peak_memory, usage.memory)
        if limits.memory and usage.memory > limits.memory:
            cause = f"it used more than {format_bytes(limits.memory)} of memory"
            self.broken = CallEnding("memory-limit", cause)
        elif limits.cpu and self.cpu_time + usage.cpu_time > limits.cpu:
            self.broken = CallEnding("cpu-limit", f"it used more than {limits.cpu:g} s of CPU time")
        elif self.written_bytes + written_bytes > limits.output:
            cause = f"it wrote more than {format_bytes(limits.output)}"
            self.broken = CallEnding("output-limit", cause)
