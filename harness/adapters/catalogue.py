"""This module lists the shipped planners, and says which of them can run on this machine."""

from collections.abc import Iterator
from typing import NamedTuple

from harness.adapters.installation import inspect_planner
from harness.adapters.planner import NotInstalledError, Planner, read_planner
from harness.suites.shipped import shipped


class Availability(NamedTuple):
    """This tuple says whether a planner can run on this machine."""

    planner: Planner
    is_ready: bool
    detail: str  # its version, or what is missing


def shipped_planners() -> Iterator[Availability]:
    """Yield each shipped planner with its version, or with the reason why it cannot run."""
    for path in shipped("planner").values():
        planner = read_planner(path)
        try:
            yield Availability(planner, True, inspect_planner(planner).version)
        except NotInstalledError as error:
            yield Availability(planner, False, error.cause)
