"""The machine and the package versions that produce the results."""

import platform
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from harness.adapters.installation import package_version
from harness.store.experiment import Machine
from harness.support.parallel import available_cores

_PACKAGES = ("multizeno", "unified-planning", "pymoo", "moocore", "numpy", "scipy", "pandas")


@cache
def processor() -> str:
    """Return the processor's model name, or its architecture if the name is not available."""
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()


def describe_machine() -> Machine:
    """Return this machine's name, system and hardware."""
    return {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "processor": processor(),
        "cores": available_cores(),
        "memory": psutil.virtual_memory().total,
    }


def package_versions() -> dict[str, str | None]:
    return {"python": platform.python_version()} | {
        name: package_version(name) for name in _PACKAGES
    }
