"""Watching one call of a planner until it ends, or must end.

The steps: fork the call's process; wait until it reports that the planner has started; sample its
use and its plans until it ends, breaks a limit or has had its time; end all that it started.
"""

import os
import signal
import time
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import NamedTuple

from harness.adapters.call import Call, CallEnding
from harness.execution.call_process import Launch, folder_size, make_call
from harness.execution.meter import RunMeter
from harness.execution.plan_watcher import PlanWatcher
from harness.execution.process_tree import ProcessTree, Usage


class AbandonedError(Exception):
    """Nobody wants this run any more."""


class CallResult(NamedTuple):
    ending: CallEnding
    ended_by_itself: bool
    cut_off: set[str]  # the plan files that its end may have left unfinished


class Supervisor:
    def __init__(
        self, call: Call, watcher: PlanWatcher, log: Path, meter: RunMeter, harness: Connection
    ) -> None:
        self.call, self.watcher, self.log, self.meter = call, watcher, log, meter
        self.harness = harness
        self.launched_at: float | None = None  # on the run's clock
        self.given_bytes = 0  # of the files that we wrote for the planner
        self.pause = 0.005

    def supervise(self) -> CallResult:
        self._fork()
        try:
            ending = self._await_ending()
            by_itself = ending.kind in ("finished", "crashed")
            open_files = self._last_look(by_itself)
        finally:
            self.tree.end()
            self.pipe.close()
        if not self.meter.broken and self.meter.seconds_left > 0:
            self.watcher.look(self.meter.elapsed)  # some write their plan when told to stop
        self.meter.add_cpu_time(self.tree.cpu_time_of_ended)
        cut_off = self.watcher.being_written(open_files, self.meter.wall_time)
        return CallResult(ending, by_itself, set() if ending.kind == "finished" else cut_off)

    def _fork(self) -> None:
        self.pipe, theirs = Pipe(duplex=False)
        if not (child := os.fork()):
            self.harness.close()
            make_call(self.call, self.watcher.folder, self.log, self.meter.limits.output, theirs)
        theirs.close()
        self.tree = ProcessTree(child)

    def _await_ending(self) -> CallEnding:
        while self.meter.seconds_left > 0:
            message = self._next_message()
            if isinstance(message, Launch):
                self._note_launch(message)
                continue
            self.tree.reap()
            usage = None if self.launched_at is None else self._sample()
            if ending := self.meter.broken or message:
                return ending
            if usage and self._has_had_its_time(usage):
                break
        return CallEnding("time-limit")

    def _next_message(self) -> Launch | CallEnding | None:
        """Waits for one pause at most."""
        ready = wait([self.harness, self.pipe], max(0, min(self.pause, self.meter.seconds_left)))
        if self.harness in ready:
            raise AbandonedError
        if self.pipe not in ready and self.tree.exit_code is None:
            return None
        try:
            message = self.pipe.recv() if self.pipe.poll() else None
        except (EOFError, OSError):
            self.tree.end()
            message = None
        if isinstance(message, Exception):
            raise message
        return message or self._death()

    def _death(self) -> CallEnding:
        code = self.tree.exit_code or 0
        cause = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        return CallEnding("crashed", cause)

    def _note_launch(self, launch: Launch) -> None:
        self.tree.discount(launch.usage)
        self.given_bytes = launch.written_bytes
        self.meter.start()
        self.launched_at = self.meter.elapsed

    def _sample(self) -> Usage:
        before, usage = time.process_time(), self.tree.usage(self.meter.limits.memory)
        self.watcher.look(self.meter.elapsed_within_limit)
        written = folder_size(self.watcher.folder) + self.log.stat().st_size
        self.meter.check(usage, written + self.watcher.overwritten_bytes - self.given_bytes)
        # Looking must not take the processor from the planners.
        self.pause = min(max(0.01, 20 * (time.process_time() - before)), 0.2)
        return usage

    def _has_had_its_time(self, usage: Usage) -> bool:
        """On a busy machine, a few calls that get their share beat many that starve."""
        wall_time = self.meter.elapsed - (self.launched_at or 0)
        return min(wall_time, max(usage.cpu_time / 0.9, wall_time / 2)) >= self.call.seconds

    def _last_look(self, by_itself: bool) -> set[str]:
        """Read the plans once more before anything is killed. Returns the files held open."""
        self.meter.wall_time = round(self.meter.elapsed, 3)
        open_files = self.tree.open_files() if self.watcher.snapshots and not by_itself else set()
        self.watcher.look(self.meter.elapsed_within_limit, thoroughly=True)
        return open_files
