"""The fair clock, which stops while a planner only waits for a core.

The idea: between two samples, a planner either runs, waits for a core, or sleeps (waiting for the
disk is sleep too). The scheduler counts the first two, so the rest of the wall time was sleep. The
clock advances by the CPU time plus the sleep, and never by more than the wall time. The CPU time
is summed over all threads, so threads that only wait for each other stop no clock.

The scheduler's counts have two gaps, and either gap would make a wait look like sleep:

- A wait is counted only when it is over. So while a thread may be in the middle of a wait, the
  time that is not explained is held back until later samples show what it was.
- A thread's counts vanish when the thread ends. If the machine has lately been busy, the time that
  is not explained around such an end is taken to be waiting.
"""

import math
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

_TICK = 0.01  # seconds by which the CPU time of a running thread may lag
_LOAD_WINDOW = 0.5  # seconds over which the load of the machine is averaged
_BUSY_SHARE = 0.15  # on a busy machine, waiting takes more than this share of the runnable time
_STATE = re.compile(rb"^State:\s+(\w)", re.MULTILINE)
_SLEEPS = re.compile(rb"^voluntary_ctxt_switches:\s+(\d+)", re.MULTILINE)


class ThreadTimes(NamedTuple):
    """What the scheduler has counted for one thread since the thread began."""

    running: float = 0.0  # seconds
    waiting: float = 0.0  # seconds; a wait is added only when it is over
    is_runnable: bool = False  # it has a core or is waiting for a core
    sleeps: int = 0  # how often it has given up its core by itself


def read_thread_times(processes: Iterable[int]) -> dict[int, ThreadTimes]:
    """Return the times of all living threads of these processes, by thread id."""
    threads = {}
    for process in processes:
        try:
            numbers = os.listdir(f"/proc/{process}/task")
        except OSError:
            continue  # the process has just ended
        for number in numbers:
            with suppress(OSError, ValueError):
                threads[int(number)] = _read_thread(f"/proc/{process}/task/{number}")
    return threads


def system_reports_waits() -> bool:
    """Return whether this system tells us how long a thread waits for a core.

    Only Linux has the `schedstat` file, and some sandboxes fill that file with zeros.
    """
    return any(thread.running for thread in read_thread_times([os.getpid()]).values())


def _read_thread(folder: str) -> ThreadTimes:
    running, waiting, _ = _read(f"{folder}/schedstat").split()
    status = _read(f"{folder}/status")
    state, sleeps = _STATE.search(status), _SLEEPS.search(status)
    if not state or not sleeps:
        raise ValueError(f"{folder}/status is incomplete")
    return ThreadTimes(int(running) / 1e9, int(waiting) / 1e9, state[1] == b"R", int(sleeps[1]))


def _read(path: str) -> bytes:
    with open(path, "rb", buffering=0) as file:
        return file.read(16384)


class FairClock:
    """The time that a planner has had, computed from samples of its threads."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.cpu_weight = 1.0  # what a second of CPU time counts now; sleep always counts as it is
        self._threads: Mapping[int, ThreadTimes] = {}
        self._longest_waits: dict[int, float] = {}  # bounds on the current waits, by thread
        self._counted_cpu = 0.0  # the CPU time of the current call so far
        self._early_cpu = 0.0  # CPU time reported ahead of the wall time, and carried over
        self._unexplained = 0.0
        self._possible_sleep = 0.0
        self._recent_running = self._recent_waiting = 0.0

    def advance(
        self,
        wall_time: float,
        threads: Mapping[int, ThreadTimes],
        call_cpu_time: float,
        delay: float = 0.0,
    ) -> None:
        """Account for `wall_time` seconds, at the end of which the planner has these threads.

        `call_cpu_time` is the total of the current call, including processes that have ended.
        `delay` is time in which the planner waited for the harness, which is not its own sleep.
        """
        running, waiting = self._times_since_last_sample(threads)
        cpu_of_ended = max(0.0, call_cpu_time - self._counted_cpu - running)
        self._counted_cpu += running + cpu_of_ended
        self._note_load(wall_time, running, waiting)
        cpu_time = running + cpu_of_ended
        has_lost_counts = cpu_of_ended > 0 or not threads.keys() >= self._threads.keys()
        sleep = self._confirmed_sleep(
            wall_time, wall_time - cpu_time - waiting - delay, threads, has_lost_counts
        )
        self._threads = threads
        counted = min(wall_time, cpu_time + self._early_cpu)
        self._early_cpu = min(_TICK, cpu_time + self._early_cpu - counted)
        self.seconds += self.cpu_weight * counted + sleep

    def advance_between_calls(
        self, wall_time: float, harness_cpu_time: float, call_cpu_time: float = 0.0
    ) -> None:
        """Account for the time in which the harness ends a call, reads plans or starts a call.

        `call_cpu_time` is the final total of a call that has just ended.
        """
        cpu_time = harness_cpu_time + max(0.0, call_cpu_time - self._counted_cpu)
        counted = min(wall_time, cpu_time)
        sleep = 0.0 if self._is_busy else wall_time - counted + self._unexplained
        self.seconds += self.cpu_weight * counted + sleep
        self._threads, self._longest_waits = {}, {}
        self._counted_cpu = self._unexplained = self._possible_sleep = 0.0

    def reading_at(self, call_cpu_time: float) -> float:
        """Return the clock's reading at the moment when the call had used this much CPU time.

        That moment must be close to the last sample.
        """
        return self.seconds + self.cpu_weight * (call_cpu_time - self._counted_cpu)

    @property
    def _is_busy(self) -> bool:
        return self._recent_waiting > _BUSY_SHARE * (self._recent_running + self._recent_waiting)

    def _times_since_last_sample(self, threads: Mapping[int, ThreadTimes]) -> tuple[float, float]:
        """Return how long these threads have run and waited since the last sample."""
        running = waiting = 0.0
        for number, now in threads.items():
            before = self._threads.get(number, ThreadTimes())
            running += max(0.0, now.running - before.running)
            waiting += max(0.0, now.waiting - before.waiting)
        return running, waiting

    def _note_load(self, wall_time: float, running: float, waiting: float) -> None:
        """Update the exponentially decaying sums of the running time and the waiting time."""
        kept = math.exp(-wall_time / _LOAD_WINDOW)
        self._recent_running = kept * self._recent_running + running
        self._recent_waiting = kept * self._recent_waiting + waiting

    def _confirmed_sleep(
        self,
        wall_time: float,
        unexplained: float,
        threads: Mapping[int, ThreadTimes],
        has_lost_counts: bool,
    ) -> float:
        """Return how much of the unexplained time is now known to have been sleep."""
        has_had_work = any(
            thread.is_runnable for thread in (*threads.values(), *self._threads.values())
        )
        has_ended = bool(self._threads) and not threads
        is_lost_wait = has_lost_counts and self._is_busy and (has_had_work or has_ended)
        if not (is_lost_wait or self._has_stayed_awake(threads)):
            self._possible_sleep += wall_time
        self._unexplained = max(0.0, self._unexplained + unexplained)
        self._longest_waits = {
            number: wall_time + self._earlier_wait(number, thread)
            for number, thread in threads.items()
            if thread.is_runnable
        }
        held_back = min(self._unexplained, max(self._longest_waits.values(), default=0.0))
        sleep = min(self._unexplained - held_back, self._possible_sleep)
        self._unexplained = held_back
        self._possible_sleep = min(self._possible_sleep - sleep, held_back)
        return sleep

    def _has_stayed_awake(self, threads: Mapping[int, ThreadTimes]) -> bool:
        """Return whether some thread was runnable all the time since the last sample."""
        return any(
            now.is_runnable and before.is_runnable and now.sleeps == before.sleeps
            for number, now in threads.items()
            if (before := self._threads.get(number))
        )

    def _earlier_wait(self, number: int, thread: ThreadTimes) -> float:
        """Return how long the thread's current wait may have lasted before the last sample."""
        has_run = thread.running != self._threads.get(number, ThreadTimes()).running
        return 0.0 if has_run else self._longest_waits.get(number, 0.0)
