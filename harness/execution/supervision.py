"""The watch over one call of a planner, until the call ends or must be stopped.

The supervisor forks the call's process and waits for the report that the planner has started. It
then samples the planner's use of resources and its plans, until the call ends, breaks a limit or
has used its share of the time. Finally it ends every process that the call started.
"""

import os
import signal
import time
from collections.abc import Callable
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from multiprocessing.reduction import recv_handle
from pathlib import Path
from typing import NamedTuple

from harness.adapters.call import Call, CallEnding
from harness.execution.call_process import Launch, folder_size, make_call
from harness.execution.measuring.file_trace import FileTrace
from harness.execution.measuring.meter import RunMeter
from harness.execution.measuring.process_tree import ProcessTree, Usage
from harness.execution.output_watcher import OUTPUT, OutputWatcher
from harness.execution.plan_watcher import PlanWatcher, Snapshot

# The most seconds of suspension that are taken off the clocks when only the planner is suspended.
# Such a planner may have suspended itself, and may never be resumed.
_LONGEST_STOP = 120.0
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.01, 0.2  # seconds between two samples


class AbandonedError(Exception):
    """The sign that the harness no longer wants the run."""


class CallResult(NamedTuple):
    """How a call ended, what it wrote and how long it took."""

    ending: CallEnding
    snapshots: list[Snapshot]
    cut_off: set[str]  # the names of the snapshots that may be incomplete
    ended_unasked: bool  # we did not stop it, though its engine may have
    wall_time: float  # since the planner started
    fair_time: float
    started: float  # on the run's clock
    used: float
    pddl: str  # a digest
    was_killed: bool  # it did not end in time after SIGTERM


class StopRule(NamedTuple):
    """When to stop a call before the run's time is up.

    The call is stopped once `seconds` have passed and `has_a_plan` is true for its snapshots.
    Without a plan, it goes on until `patience` seconds have passed.
    """

    seconds: float
    patience: float
    has_a_plan: Callable[[list[Snapshot]], bool]


class Supervisor:
    """The keeper of one call, which starts it, enforces the limits and collects its plans."""

    def __init__(
        self,
        call: Call,
        share: StopRule,
        folder: Path,
        log: Path,
        meter: RunMeter,
        harness: Connection,
        trace: FileTrace | None,
    ) -> None:
        self.call, self.share, self.folder, self.log = call, share, folder, log
        self.meter, self.harness = meter, harness
        self.is_traced, self.trace = trace is not None, trace or FileTrace()
        self.files = PlanWatcher(folder, call.plan_names, call.planner.kind == "command")
        self.output = OutputWatcher(log) if call.planner.kind == "command" else None
        self.launched_at: float | None = None  # on the run's clock
        self.clocks_at_launch = 0.0, 0.0  # the wall clock and the fair clock
        self.ended_unasked = False
        self.pddl = ""
        self.given_bytes = 0  # of the files that we wrote for the planner
        self.next_sample = 0.0
        self.stopped_since: float | None = None

    def supervise(self) -> CallResult:
        """Make the call, end all its processes afterwards, and return the result."""
        self._fork()
        try:
            ending = self._await_ending()
            open_files = self._last_look(ending)
            wall_time = self.meter.wall_elapsed - self.clocks_at_launch[0]
            fair_time = self.meter.fair_elapsed - self.clocks_at_launch[1]
            ended_at = self.meter.elapsed
        finally:
            # A planner that prints its plans when it is told to stop must not wait for a reader.
            was_killed = self.tree.end(self._read_last_output)
            self.trace.close()
            self.pipe.close()
        self.meter.note_harness_work(self.tree.cpu_time_of_ended + self.tree.cpu_time_before_launch)
        self.meter.note_end_of_call(wall_time, fair_time)
        self._look_after_the_end(ending)
        self.meter.add_cpu_time(self.tree.cpu_time_of_ended)
        cut_off = self.files.being_written(open_files, ended_at) | {OUTPUT}
        started = self.meter.elapsed if self.launched_at is None else self.launched_at
        return CallResult(
            ending=ending,
            snapshots=self._snapshots(),
            cut_off=set() if ending.kind == "finished" else cut_off,
            ended_unasked=self.ended_unasked,
            wall_time=wall_time,
            fair_time=fair_time,
            started=started,
            used=self.meter.elapsed - started,
            pddl=self.pddl,
            was_killed=was_killed,
        )

    def _fork(self) -> None:
        self.pipe, child_end = Pipe()  # a socket, which can carry the trace's listener
        if not (child := os.fork()):
            self.harness.close()
            output = self.output.theirs if self.output else None
            limit = self.meter.limits.output
            make_call(self.call, self.folder, self.log, limit, child_end, output, self.is_traced)
        child_end.close()
        self.tree = ProcessTree(child)
        self.meter.note_harness_work()

    def _await_ending(self) -> CallEnding:
        """Sample the call until it ends, breaks a limit or has used its time."""
        while self.meter.seconds_left > 0:
            message = self._next_message()
            if isinstance(message, Launch):
                self._note_launch(message)
            elif isinstance(message, str):
                self.pddl = message
            elif message or time.monotonic() >= self.next_sample:
                self.tree.reap()
                has_had_its_share = self._sample()
                if ending := self.meter.broken or message:
                    self.ended_unasked = not self.meter.broken
                    return ending
                if has_had_its_share:
                    break
        return CallEnding("time-limit")

    def _next_message(self) -> Launch | str | CallEnding | None:
        """Return the next message of the call's process, or None if there is none yet.

        Wait at most until the next sample is due. If there is no message, read what the planner has
        printed.
        """
        pause = max(0, min(self.next_sample - time.monotonic(), self.meter.seconds_left))
        others = filter(None, [self.output.ours if self.output else None, self.trace.listener])
        ready = wait([self.harness, self.pipe, *others], pause)
        self.trace.answer()
        if self.harness in ready:
            raise AbandonedError
        if self.pipe not in ready and self.tree.exit_code is None:
            self._read_output()
            return None
        try:
            message = self.pipe.recv() if self.pipe.poll() else None
        except (EOFError, OSError):
            self.tree.end()
            message = None
        if isinstance(message, Exception):
            raise message
        return message or self._crash_ending()

    def _crash_ending(self) -> CallEnding:
        """Return the ending of a call whose process died without reporting an ending."""
        code = self.tree.exit_code or 0
        cause = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        return CallEnding("crashed", cause)

    def _note_launch(self, launch: Launch) -> None:
        """Start timing the call, and exclude what the harness used before the planner started."""
        if launch.is_traced:
            self.trace.listener = recv_handle(self.pipe)
        self.tree.discount(launch.usage)
        self.given_bytes = launch.written_bytes
        self.meter.start(launch.moment, launch.usage.cpu_time)
        self._measure()
        self.launched_at = self.meter.elapsed
        self.clocks_at_launch = self.meter.wall_elapsed, self.meter.fair_elapsed

    def _sample(self) -> bool:
        """Compare the call's use with the limits, and return whether it has had its share."""
        before, usage = time.process_time(), self._measure()
        if self.launched_at is None:
            self.next_sample = time.monotonic() + _SHORTEST_PAUSE
            return False
        self.files.look(self.meter.elapsed_within_limit)
        written = folder_size(self.folder) + self.log.stat().st_size
        self.meter.check(usage, written + self.files.overwritten_bytes - self.given_bytes)
        used = self._time_used(usage)
        is_done = used >= self.share.patience or (
            used >= self.share.seconds and self.share.has_a_plan(self._snapshots())
        )
        # Pause long enough that sampling takes little CPU time from the planners.
        pause = min(20 * (time.process_time() - before), _LONGEST_PAUSE, self._time_to_next_stop())
        self.next_sample = time.monotonic() + max(_SHORTEST_PAUSE, pause)
        if not is_done and pause >= _SHORTEST_PAUSE:
            self.meter.read_the_speed()
        return is_done

    def _time_to_next_stop(self) -> float:
        """Return the seconds until the call may have to end.

        A later sample would make the length of the call depend on chance.
        """
        left = self.meter.seconds_left
        if self.meter.is_fair:
            used = self.meter.elapsed - (self.launched_at or 0)
            stops = (stop - used for stop in (self.share.seconds, self.share.patience))
            left = min([left, *(seconds for seconds in stops if seconds > 0)])
        return left * min(1.0, self.meter.cpu_seconds_per_second)

    def _measure(self) -> Usage:
        """Read what the call's processes have used, and advance the clocks."""
        usage = self.tree.usage(self.meter.limits.memory)
        self._stop_the_clock(usage.is_stopped)
        cpu_time = usage.cpu_time + self.tree.cpu_time_before_launch
        self.meter.note_threads(self.tree.thread_times(), cpu_time, self.trace.delay())
        return usage

    def _stop_the_clock(self, is_stopped: bool) -> None:
        """Subtract from the clocks the time in which only the planner was suspended."""
        now = self.meter.wall_elapsed
        if is_stopped and self.stopped_since is not None and self.meter.suspended < _LONGEST_STOP:
            self.meter.suspended += now - self.stopped_since
            self.meter.stopped_alone += now - self.stopped_since
        self.stopped_since = self.meter.wall_elapsed if is_stopped else None

    def _time_used(self, usage: Usage) -> float:
        """Return the seconds that count against the call's share of the run's time.

        Under the wall clock, a call that gets little CPU time may take up to twice its share,
        because a few calls that get their share find more than many calls that starve.
        """
        seconds = self.meter.elapsed - (self.launched_at or 0)
        if not self.meter.is_fair:
            seconds = min(seconds, max(usage.cpu_time / 0.9, seconds / 2))
        return seconds

    def _read_output(self) -> None:
        if self.output:
            self.output.read(self.meter.elapsed_within_limit)

    def _snapshots(self) -> list[Snapshot]:
        return self.files.snapshots + (self.output.snapshots if self.output else [])

    def _last_look(self, ending: CallEnding) -> set[str]:
        """Read the plans once more before anything is killed, and return the open files."""
        is_running = ending.kind not in ("finished", "crashed")
        open_files = self.tree.open_files() if self.files.snapshots and is_running else set()
        self.files.look(self.meter.elapsed_within_limit, thoroughly=True)
        self._read_output()
        return open_files

    @property
    def _late_plans_count(self) -> bool:
        """Return whether a plan counts that the planner writes when it is told to stop."""
        return not self.meter.broken or self.meter.broken.kind == "cpu-limit"

    def _read_last_output(self) -> None:
        self.trace.answer()
        if self.output:
            self.output.read(self.meter.elapsed_now if self._late_plans_count else None)

    def _look_after_the_end(self, ending: CallEnding) -> None:
        """Collect the plans that were written while the call's processes were being ended.

        They get their true times, which may be a little beyond the run's limit.
        """
        if self._late_plans_count:
            self.files.look(self.meter.elapsed, thoroughly=True)
        if self.output:
            self._read_last_output()
            self.output.end_last_line(self.meter.elapsed, ending.kind != "finished")
            self.output.close()
