"""The machine and the package versions that produce the results."""

import bz2
import platform
import random
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from harness.adapters.installation import package_version
from harness.store.experiment import Machine
from harness.support.parallel import available_cores

_PACKAGES = ("multizeno", "unified-planning", "pymoo", "moocore", "numpy", "scipy", "pandas")
_SPEED_REPETITIONS = 12


@cache
def processor() -> str:
    """Return the processor's model name, or its architecture if the name is not available."""
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()


@cache
def machine_speed() -> float:
    """Measure how many times per second of CPU time this machine does a fixed piece of work.

    The work is to compress fixed data with bzip2. Like a search, that takes many branches and reads
    memory out of order, and its speed does not depend on the version of Python. The fastest
    repetition counts, because other programs can only slow the work down.
    """
    generator = random.Random(0)
    data = bytes(int(generator.random() ** 3 * 64) for _ in range(100_000))
    fastest = float("inf")
    for _ in range(_SPEED_REPETITIONS):
        started = time.thread_time()
        bz2.compress(data)
        fastest = min(fastest, time.thread_time() - started)
    return round(1 / max(fastest, 1e-6), 1)


def describe_machine() -> Machine:
    """Return this machine's name, system, hardware and measured speed."""
    return {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "processor": processor(),
        "speed": machine_speed(),
        "cores": available_cores(),
        "memory": psutil.virtual_memory().total,
    }


def package_versions() -> dict[str, str | None]:
    return {"python": platform.python_version()} | {
        name: package_version(name) for name in _PACKAGES
    }
