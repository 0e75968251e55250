import subprocess
import threading
import time
from contextlib import suppress
from statistics import median
from typing import NamedTuple

import psutil

from tests.helpers import COMMAND


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def is_missed(self):
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)

    def __str__(self):
        target = (
            f"at most {self.at_most:g}"
            if self.at_most
            else f"at least {self.at_least:g}"
            if self.at_least
            else ""
        )
        value = f"{self.value:.0f}" if self.value >= 100 else f"{self.value:.3g}"
        verdict = "  MISSED" if self.is_missed else ""
        return f"{self.name:<66}{value:>8} {self.unit:<7}{target}{verdict}"


def seconds(work, repeats=1):
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return median(times)


class Use(NamedTuple):
    seconds: float
    megabytes: float  # the sampled peak of the proportional set sizes of all its processes
    code: int


def measured(*words, codes=(0,)):
    """One `multizeno` command, as a whole process."""
    peak, done, started = 0, threading.Event(), time.perf_counter()
    process = psutil.Popen(
        [*COMMAND, *map(str, words)], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )

    def watch():
        nonlocal peak
        while not done.wait(0.05):
            with suppress(psutil.Error):
                family = process, *process.children(recursive=True)
                peak = max(peak, sum(member.memory_full_info().pss for member in family))

    threading.Thread(target=watch, daemon=True).start()
    said = process.communicate()[0]
    done.set()
    assert process.returncode in codes, said
    return Use(time.perf_counter() - started, peak / 2**20, process.returncode)
