"""This module reads from Linux's /proc how long each thread has run and waited for a core."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

_STATE = re.compile(rb"^State:\s+(\w)", re.MULTILINE)
_SLEEPS = re.compile(rb"^voluntary_ctxt_switches:\s+(\d+)", re.MULTILINE)


class ThreadTimes(NamedTuple):
    """These times are what the scheduler has counted for one thread since the thread began."""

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
