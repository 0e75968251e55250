"""The machine's speed at each moment, by which the standard clock weighs CPU time.

The idea: a shared or slower processor does less work in a second of CPU time. So a fixed piece of
work is timed again and again while the planner runs. The work is to compress fixed data with bzip2.
Like a search, that takes many branches and reads memory out of order, and its speed does not depend
on the version of Python. A speed is how often the machine does this work in a second of CPU time.
"""

import bz2
import random
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from statistics import fmean

from harness.suites.limits import STANDARD_SPEED

_PAUSE_FACTOR = 40  # the pause after a reading, as a multiple of its CPU time
_WEIGHT_OF_A_READING = 0.3  # one reading is noisy, and the speed drifts over many seconds
_READINGS_UNDER_LOAD = 150
_FIRST_READINGS, _STALE_SECONDS = 3, 2.0


@cache
def _data() -> bytes:
    generator = random.Random(0)
    return bytes(int(generator.random() ** 3 * 64) for _ in range(100_000))


def _reading() -> float:
    data = _data()
    started = time.thread_time()
    bz2.compress(data)
    return 1 / max(time.thread_time() - started, 1e-6)


def mean_speed(readings: int = 12) -> float:
    return round(sum(_reading() for _ in range(readings)) / readings, 1)


def speed_under_load(jobs: int) -> float:
    """Return the speed while this many jobs run, which often share a core's caches."""
    with ThreadPoolExecutor(jobs) as threads:
        return round(fmean(threads.map(mean_speed, [_READINGS_UNDER_LOAD] * jobs)), 1)


class Speedometer:
    """A smoothed series of readings. One process keeps it from run to run."""

    def __init__(self) -> None:
        self.speed = STANDARD_SPEED
        self._due = -_STALE_SECONDS  # a value of time.monotonic()

    def refresh(self) -> None:
        """Start the series again, if its last reading is too old to describe a new run."""
        if time.monotonic() >= self._due + _STALE_SECONDS:
            self.speed = mean_speed(_FIRST_READINGS)
            self._due = time.monotonic() + _PAUSE_FACTOR / self.speed

    def read_if_due(self) -> None:
        if time.monotonic() >= self._due:
            reading = _reading()
            self.speed += _WEIGHT_OF_A_READING * (reading - self.speed)
            self._due = time.monotonic() + _PAUSE_FACTOR / reading
