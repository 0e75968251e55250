"""Computation that is spread over several processes, under a time limit."""

import math
import multiprocessing
import os
import re
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Generic, TypeVar

from harness.support.errors import HarnessError, InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

# Work first stays in this process for this long, so that easy instances start no workers.
ALONE_SECONDS = 0.25
_parent: int | None = None  # in a worker, the parent's process ID, which every clock checks


class OutOfTimeError(Exception):
    """The signal that a clock has run out."""


class Clock:
    """A time limit. Long loops call `check`, which raises once the time is up."""

    def __init__(self, seconds: float | None = None) -> None:
        self.started = time.monotonic()
        self.end = math.inf if seconds is None else self.started + seconds
        self.interrupted = False
        self.pulse: Callable[[], None] | None = None  # called periodically during a long task
        self._next_pulse = self.started
        self._outer: Clock | None = None

    def for_at_most(self, seconds: float) -> "Clock":
        """Return a clock that runs out after `seconds`, or earlier if this clock runs out."""
        inner = Clock(min(seconds, self.left))
        inner._outer = self
        return inner

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        return self.end - time.monotonic()

    def check(self) -> None:
        """Raise `OutOfTimeError` if the time is up.

        Also call `pulse` at most twice a second, and end a worker whose parent process has died.
        """
        if (now := time.monotonic()) >= self.end:
            raise OutOfTimeError
        if self._outer:
            self._outer.check()
        if self.pulse and now >= self._next_pulse:
            self._next_pulse = now + 0.5
            self.pulse()
        if _parent is not None and os.getppid() != _parent:
            os._exit(1)  # the parent was killed, so the result is not needed

    @property
    def reason(self) -> str:
        return "interrupted" if self.interrupted else "time limit"

    @contextmanager
    def ended_by_interrupt(self) -> Iterator[None]:
        """Make Ctrl-C run the clock out while this context is active.

        Work then stops at a check, and never in the middle of an update. A second Ctrl-C raises
        `KeyboardInterrupt` as usual.
        """

        def interrupt(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted, self.end = True, -math.inf

        if threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous or signal.SIG_DFL)


def available_cores() -> int:
    """Return the number of cores that this process may use.

    A batch system or a container often grants fewer cores than the machine has.
    """
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min([cores, *cpu_quotas(Path("/"))])


def cpu_quotas(root: Path) -> Iterator[int]:
    """Yield the quota, in whole cores, of each cgroup that holds this process, at any level."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        lines = []
    lines = [line for line in lines if re.match(r"\d+:(|(\S+,)?cpu(,\S+)?):", line)]
    groups = {Path("/" + line.partition("/")[2]) for line in ("/", *lines)}
    files = {"": ["cpu.max"], "cpu": ["cpu.cfs_quota_us", "cpu.cfs_period_us"]}  # v2 and v1
    for level in {level for group in groups for level in (group, *group.parents)}:
        for mount, names in files.items():
            folder = root / "sys/fs/cgroup" / mount / level.relative_to("/")
            with suppress(OSError, ValueError):
                texts = [(folder / name).read_text() for name in names]
                quota, period = map(int, " ".join(texts).split())
                if quota > 0:
                    yield max(1, quota // period)


def run_tasks(
    work: Callable[[Task, Clock], Result],
    next_task: Callable[[], Task | None],
    finished: Callable[[Task, Result], None],
    jobs: int,
    clock: Clock,
) -> None:
    """Run tasks until no task is running and `next_task` returns None.

    Each result is passed to `finished`, and may lead to new tasks. Work starts in this process. If
    `jobs` is above 1, it moves to worker processes once the clock passes `ALONE_SECONDS`.
    """
    alone = clock if jobs == 1 else clock.for_at_most(ALONE_SECONDS - clock.elapsed)
    while (task := next_task()) is not None:
        try:
            alone.check()
            result = work(task, alone)
        except OutOfTimeError:
            clock.check()
            break
        finished(task, result)
    if task is None:
        return
    pool = _Pool(work)
    try:
        while task is not None or pool.busy:
            if task is not None:
                pool.submit(task)
            if task is None or len(pool.busy) == jobs:
                finished(*pool.collect(clock))
            task = next_task()
    finally:
        pool.close()


def map_tasks(
    work: Callable[[Task, Clock], Result],
    tasks: Iterable[Task],
    finished: Callable[[Task, Result], None],
    jobs: int,
    clock: Clock,
) -> None:
    """Run `work` on each task, and pass each result to `finished` as it arrives."""
    remaining = iter(tasks)
    run_tasks(work, lambda: next(remaining, None), finished, jobs, clock)


class _Pool(Generic[Task, Result]):
    """Worker processes that run tasks.

    Unlike the standard library's pools, this pool can both stop in the middle of a task and detect
    that a worker has died.
    """

    def __init__(self, work: Callable[[Task, Clock], Result]) -> None:
        self.work = work
        self.processes: dict[Connection, BaseProcess] = {}
        self.busy: dict[Connection, Task] = {}

    def submit(self, task: Task) -> None:
        """Send a task to an idle worker, or to a new worker if all are busy."""
        idle = next((pipe for pipe in self.processes if pipe not in self.busy), None)
        pipe = idle or self._start()
        self.busy[pipe] = task
        try:
            pipe.send(task)
        except OSError:
            raise self._dead_worker_error(pipe) from None

    def _start(self) -> Connection:
        # Forking shares the solver's tables, and needs no `__main__` guard in a user's script.
        """Start a worker process, and return the pipe that leads to it."""
        get_context = multiprocessing.get_context
        context = get_context("spawn") if os.name == "nt" else get_context("fork")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(self.work, theirs, os.getpid()))
        with warnings.catch_warnings():
            # The only other threads are those of BLAS, which handles a fork itself.
            warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
            process.start()
        theirs.close()
        self.processes[ours] = process
        return ours

    def collect(self, clock: Clock) -> tuple[Task, Result]:
        """Wait for any worker to finish, and return its task and its result."""
        while not (ready := wait(list(self.busy), max(0, min(clock.left, 0.5)))):
            clock.check()
        pipe = next(pipe for pipe in self.busy if pipe in ready)
        try:
            error, result = pipe.recv()
        except (EOFError, OSError):
            clock.check()
            raise self._dead_worker_error(pipe) from None
        if error:
            raise error
        clock.check()
        return self.busy.pop(pipe), result

    def _dead_worker_error(self, pipe: Connection) -> HarnessError:
        process = self.processes[pipe]
        process.join(1)
        return HarnessError(
            f"a worker process died (exit code {process.exitcode}), so there is no result; "
            "if memory ran out, try fewer jobs"
        )

    def close(self) -> None:
        """Kill all workers, busy or not, and close their pipes."""
        for process in self.processes.values():
            process.kill()
        for pipe, process in self.processes.items():
            process.join()
            pipe.close()


def _serve(work: Callable[[Task, Clock], Result], pipe: Connection, parent: int) -> None:
    """Run a worker's main loop: receive a task, do it, and send back the result or the error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    global _parent
    _parent, clock = parent, Clock()
    while True:
        while not pipe.poll(0.2):
            clock.check()
        try:
            task = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send((None, work(task, clock)))
        except (InputError, HarnessError, MemoryError, OSError) as error:
            pipe.send((error, None))
        except Exception as error:
            pipe.send((HarnessError(f"a worker process failed: {error!r}"), None))
