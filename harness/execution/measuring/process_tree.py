"""All descendants of this process, measured and ended without root or cgroups."""

import ctypes
import os
import resource
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import psutil

from harness.execution.measuring.fair_clock import ThreadTimes, read_thread_times

RUNNER_VARIABLE = "MULTIZENO_RUNNER"
_PR_SET_CHILD_SUBREAPER = 36
GRACE_SECONDS = 0.25


def adopt_orphans() -> None:
    """Make this process a child subreaper, on Linux only.

    A process that leaves its session or loses its parent then remains a descendant of this process.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def reaped_cpu_time() -> float:
    """Return the total CPU time of the child processes that have ended and been reaped."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Usage(NamedTuple):
    """A sample of a call's CPU time in seconds and its memory in bytes."""

    cpu_time: float
    memory: int
    is_stopped: bool = False  # some process was told to stop, and none is running


class ProcessTree:
    """The child that makes one call, and every process that it starts."""

    def __init__(self, child: int) -> None:
        self.child = child
        self.exit_code: int | None = None
        self._cpu_before = reaped_cpu_time()
        self.cpu_time_before_launch = 0.0
        self._child_memory = 0
        self._members: list[psutil.Process] = []

    def discount(self, harness_usage: Usage) -> None:
        """Leave out what the child used before it started the planner."""
        self.cpu_time_before_launch = harness_usage.cpu_time
        self._cpu_before += harness_usage.cpu_time
        self._child_memory = harness_usage.memory

    def members(self) -> list[psutil.Process]:
        """Return the processes that are in the tree now.

        Processes that were seen earlier and still exist are included, because some systems cannot
        adopt orphans.
        """
        found = psutil.Process().children(recursive=True)
        strays = (known for known in self._members if known not in found and known.is_running())
        self._members = [*found, *strays]
        return self._members

    def thread_times(self) -> dict[int, ThreadTimes]:
        """Return the scheduler's counts for the processes that `members` last found."""
        return read_thread_times(process.pid for process in self._members)

    def open_files(self) -> set[str]:
        """Return the paths of the files that the tree's processes have open."""
        paths: set[str] = set()
        for process in self.members():
            with suppress(psutil.Error):
                paths.update(file.path for file in process.open_files())
        return paths

    def reap(self) -> bool:
        """Reap the children that have ended, and return whether any child is left."""
        try:
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if ended[0] == self.child:
                    self.exit_code = os.waitstatus_to_exitcode(ended[1])
        except ChildProcessError:
            return False
        return True

    def usage(self, memory_limit: int | None) -> Usage:
        """Measure the CPU time and the memory of the whole tree.

        Memory is the sum of the resident set sizes. If that sum exceeds `memory_limit`, the
        proportional set sizes (PSS) are used where the system reports them.
        """
        cpu_time, sizes, spaces = self.cpu_time_of_ended, {}, {}
        states = set()
        # Parents come first, so a child that is reaped during this loop is not counted twice.
        for process in self.members():
            with suppress(psutil.Error), process.oneshot():
                cpu_time += sum(process.cpu_times()[:4])
                states.add(process.status())
                space = spaces[process.pid] = process.memory_info()
                # Until it executes its program, a spawned process shows its parent's memory.
                sizes[process] = 0 if space == spaces.get(process.ppid()) else space.rss
                if process.pid == self.child:
                    sizes[process] = max(0, space.rss - self._child_memory)
        if memory_limit and sum(sizes.values()) > memory_limit:
            # Resident sizes count a shared page once for each process. The exact sum is slow.
            for process, size in sizes.items():
                try:
                    sizes[process] = min(size, getattr(process.memory_full_info(), "pss", size))
                except psutil.NoSuchProcess:
                    sizes[process] = 0
                except psutil.AccessDenied:
                    continue
        is_stopped = psutil.STATUS_STOPPED in states and psutil.STATUS_RUNNING not in states
        return Usage(max(0, cpu_time), sum(sizes.values()), is_stopped)

    @property
    def cpu_time_of_ended(self) -> float:
        return reaped_cpu_time() - self._cpu_before

    def end(self, meanwhile: Callable[[], None] = lambda: None) -> bool:
        """End every process in the tree with SIGTERM, and return whether SIGKILL had to follow."""
        polite_until, polite = time.monotonic() + GRACE_SECONDS, True
        asked: set[psutil.Process] = set()
        while (self.reap() or sys.platform != "linux") and (left := self.members()):
            polite = time.monotonic() < polite_until
            # Parents come first, so that a wrapper never sees its child end by chance.
            for process in [one for one in left if not (polite and one in asked)]:
                with suppress(psutil.Error):
                    process.send_signal(signal.SIGTERM if polite else signal.SIGKILL)
            asked.update(left)
            if time.monotonic() > polite_until + 30:
                break  # stuck in the kernel, as on a lost network disk; it dies when it wakes
            meanwhile()
            time.sleep(0.002)
        return not polite


def kill_marked(mark: str) -> None:
    """Kill every process whose environment holds this runner's mark.

    This is needed when a runner has died and can no longer end its planner.
    """
    for _ in range(100):
        marked = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get(RUNNER_VARIABLE) == mark:
                    marked.append(process)
                    process.kill()
        if not marked:
            return
