"""This module falls back to the wall clock if the fair clock cannot be used, and says why."""

import logging
from contextlib import suppress
from dataclasses import replace

from harness.execution.measuring.thread_times import system_reports_waits
from harness.store.directory import Store
from harness.suites.limits import WALL
from harness.suites.suite import Suite
from harness.support.errors import InputError

# In an experiment's provenance: false or absent if an earlier release decided its clock.
CHOSE_ITS_CLOCK = "chose_its_clock"
log = logging.getLogger(__name__)


def with_usable_clock(suite: Suite, store: Store | None, is_on_cluster: bool) -> Suite:
    """Return the suite with the clock that its runs will have.

    `store` is the directory that the runs may resume. A cluster's nodes each decide for themselves
    whether they can measure waits.
    """
    if suite.limits.clock == WALL:
        return suite
    on_the_wall_clock = replace(suite.limits, clock=WALL)
    if not is_on_cluster and not system_reports_waits():
        log.warning(
            "this system does not report how long a process waits for a core, so the wall clock "
            "is used; other work on this machine will lower the scores"
        )
        return replace(suite, limits=on_the_wall_clock)
    if store and not suite.names_its_clock and _was_begun_without_clocks(store, suite):
        log.warning(
            "%s was begun by a release that had only the wall clock, so it goes on with that "
            "clock; --clock fair does its runs again with the fair clock",
            store.folder,
        )
        return replace(suite, limits=on_the_wall_clock, inherits_its_clock=True)
    return suite


def _was_begun_without_clocks(store: Store, suite: Suite) -> bool:
    """Return whether a release up to 5d88e31 began this experiment, whose runs must stay valid."""
    with suppress(InputError):
        stored = store.experiment()
        is_same = not stored.limits.differ_beyond_clock(suite.limits)
        return is_same and not stored.provenance.get(CHOSE_ITS_CLOCK)
    return False
