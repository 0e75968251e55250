"""The shipped planners, and which of them can run on this machine."""

from collections.abc import Iterator
from typing import NamedTuple

from harness.adapters.installation import inspect_planner
from harness.adapters.planner import NotInstalledError, Planner, read_planner
from harness.suites.shipped import shipped


class Availability(NamedTuple):
    planner: Planner
    is_ready: bool
    detail: str  # its version, or what is missing


def shipped_planners() -> Iterator[Availability]:
    for path in shipped("planner").values():
        planner = read_planner(path)
        try:
            yield Availability(planner, True, inspect_planner(planner).version)
        except NotInstalledError as error:
            yield Availability(planner, False, error.cause)
