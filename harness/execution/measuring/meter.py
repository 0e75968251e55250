"""What a run has used over all its calls, compared with the limits."""

import os
import signal
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from harness.adapters.call import CallEnding
from harness.execution.measuring.fair_clock import FairClock, ThreadTimes, system_reports_waits
from harness.execution.measuring.process_tree import Usage
from harness.execution.measuring.speed import Speedometer
from harness.suites.limits import STANDARD, STANDARD_SPEED, WALL, WALL_CAP, Limits
from harness.support.numbers import format_bytes

# A gap between two readings of the clock is a suspension if SIGCONT ends it, or if it is so long
# that the machine or the container must have been frozen.
_NOTICEABLE_GAP, _FROZEN_GAP = 0.25, 60.0
_SEVERAL_THREADS = 1.5  # the mean number of threads with work, above which a planner is parallel
_continued: list[bool] = []
_speedometer = Speedometer()
# The wall time and the fair time of this process's latest calls, as a measure of the load.
_latest_calls: deque[tuple[float, float]] = deque(maxlen=3)


def notice_suspensions() -> None:
    """Listen for the end of a suspension. Call this once, in the process that keeps the meters."""
    signal.signal(signal.SIGCONT, lambda *_: _continued.append(True))


class RunMeter:
    """A run's clocks and its use of resources.

    All the clocks always run, so that the waiting and the speed are known under any of them.
    """

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.clock = limits.clock if system_reports_waits() else WALL
        self.is_fair = self.clock != WALL  # waiting for a core does not count
        self.wall_time = self.waited_time = self.cpu_time = 0.0  # until the last call ended
        self.peak_memory = 0
        self.written_bytes = 0  # by the calls that have ended, less our own headings in the log
        self.broken: CallEnding | None = None  # set when a limit other than time is broken
        self.suspended = 0.0  # seconds for which the run was stopped from outside
        self.stopped_alone = 0.0  # the part of that in which only the planner was stopped
        self._started: float | None = None
        self._ticked = 0.0
        self._fair_clock, self._standard_clock = FairClock(), FairClock()
        self._fair_start = self._standard_start = 0.0
        self._work = self._thread_seconds = self._sampled_seconds = 0.0  # sums over the samples
        _speedometer.refresh()
        self._standard_clock.cpu_weight = _speedometer.speed / STANDARD_SPEED
        self._sampled = time.monotonic()  # less the suspensions
        self._cpu_at_sample = 0.0

    def start(self, moment: float, call_cpu_time: float) -> None:
        """Start the clocks, unless an earlier call has started them.

        `moment` is when the planner started. On a busy machine, that can be well before this call.
        `call_cpu_time` is what the call's process had used at that moment.
        """
        if self._started is None:
            self._started = self._ticked = moment
            self._fair_start = self._fair_clock.reading_at(call_cpu_time)
            self._standard_start = self._standard_clock.reading_at(call_cpu_time)
            _continued.clear()

    @property
    def wall_elapsed(self) -> float:
        """Return the wall time since the start, without suspensions.

        This property is read several times a second, so a long gap between readings reveals a
        suspension.
        """
        if self._started is None:
            return 0.0
        now = time.monotonic()
        gap, self._ticked = now - self._ticked, now
        if gap > (_NOTICEABLE_GAP if _continued else _FROZEN_GAP):
            self.suspended += gap
            _continued.clear()
        return now - self._started - self.suspended

    @property
    def fair_elapsed(self) -> float:
        """Return the time on the fair clock at the last sample."""
        return min(max(0.0, self._fair_clock.seconds - self._fair_start), self.wall_elapsed)

    @property
    def elapsed(self) -> float:
        """Return the time that the run has had, on the clock that its limits name."""
        if self.clock == STANDARD:
            return max(0.0, self._standard_clock.seconds - self._standard_start)
        return self.fair_elapsed if self.is_fair else self.wall_elapsed

    @property
    def cpu_seconds_per_second(self) -> float:
        """Return how much CPU time a second on the run's clock is worth now."""
        return 1 / self._standard_clock.cpu_weight if self.clock == STANDARD else 1.0

    @property
    def expected_slowdown(self) -> float:
        """Return how much wall time a second of CPU time is expected to take."""
        if not self.is_fair:
            return 1.0
        wall_time = sum(wall for wall, _ in _latest_calls)
        if wall_time > _NOTICEABLE_GAP:
            slowdown = wall_time / max(sum(fair for _, fair in _latest_calls), 1e-3)
        else:
            slowdown = _runnable_threads() / (os.cpu_count() or 1)
        return min(max(1.0, slowdown), WALL_CAP)

    @property
    def mean_speed(self) -> float:
        seconds = self._sampled_seconds
        return round(self._work / seconds if seconds else _speedometer.speed, 1)

    @property
    def is_parallel(self) -> bool:
        return self._thread_seconds > max(_SEVERAL_THREADS * self._sampled_seconds, 1.0)

    @property
    def elapsed_now(self) -> float:
        """Return the time that the run has had, with all the time since the last sample."""
        if not self.is_fair or self._started is None:
            return self.elapsed
        return self.elapsed + max(0.0, self._started + self.wall_elapsed - self._sampled)

    @property
    def elapsed_within_limit(self) -> float:
        return min(self.elapsed, self.limits.time)

    @property
    def has_reached_wall_cap(self) -> bool:
        """Return whether the run has taken all the wall time that the fair clock allows."""
        wall_time = self.wall_elapsed + self.stopped_alone
        return self.is_fair and wall_time >= self.limits.longest_wall_time

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.has_reached_wall_cap else self.limits.time - self.elapsed

    def note_threads(
        self, threads: Mapping[int, ThreadTimes], call_cpu_time: float, delay: float
    ) -> None:
        """Advance the clocks with a sample of the current call, which we held up by `delay`."""
        wall_time = self._wall_time_since_sample()
        for clock in self._fair_clock, self._standard_clock:
            clock.advance(wall_time, threads, call_cpu_time, delay)
        self._sampled_seconds += wall_time
        self._work += wall_time * _speedometer.speed
        self._thread_seconds += wall_time * sum(thread.is_runnable for thread in threads.values())
        self._cpu_at_sample = time.process_time()

    def read_the_speed(self) -> None:
        """Measure the machine's speed, if that is due. Call this only while a planner runs.

        The planner may have to wait for a core meanwhile, which only the wall clock would count.
        """
        if self.is_fair:
            before = time.process_time()
            _speedometer.read_if_due()
            self._standard_clock.cpu_weight = _speedometer.speed / STANDARD_SPEED
            self._cpu_at_sample += time.process_time() - before

    def note_harness_work(self, call_cpu_time: float = 0.0) -> None:
        """Advance the clocks over the harness's work since the last sample."""
        cpu_time = time.process_time() - self._cpu_at_sample
        wall_time = self._wall_time_since_sample()
        for clock in self._fair_clock, self._standard_clock:
            clock.advance_between_calls(wall_time, cpu_time, call_cpu_time)
        self._cpu_at_sample = time.process_time()

    def _wall_time_since_sample(self) -> float:
        now = time.monotonic() if self._started is None else self._started + self.wall_elapsed
        seconds, self._sampled = max(0.0, now - self._sampled), max(now, self._sampled)
        return seconds

    def note_end_of_call(self, wall_time: float, fair_time: float) -> None:
        _latest_calls.append((wall_time, fair_time))
        self.wall_time = round(self.wall_elapsed, 3)
        self.waited_time = round(max(0.0, self.wall_time - self.fair_elapsed), 3)

    def forget_the_earlier_load(self) -> None:
        """Base the expected slowdown on the last call alone."""
        while len(_latest_calls) > 1:
            _latest_calls.popleft()

    def add_cpu_time(self, seconds: float) -> None:
        self.cpu_time = round(self.cpu_time + max(0, seconds), 3)

    def check(self, usage: Usage, written_bytes: int) -> None:
        """Record a sample of the current call, and set `broken` if the sample exceeds a limit."""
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


def _runnable_threads() -> int:
    """Count the threads on this machine that want a core. The least of a few looks counts."""
    counts = []
    with suppress(OSError, ValueError, IndexError):
        for _ in range(3):
            counts.append(int(Path("/proc/loadavg").read_text().split()[3].partition("/")[0]))
    return min(counts, default=1)
