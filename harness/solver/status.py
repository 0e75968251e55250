"""Reports on the progress of a proof, so that a slow solve does not look stuck."""

import logging
import time

from harness.solver.bracket import Bracket
from harness.support.progress import Progress

HARD_SECONDS = 3.0
log = logging.getLogger(__name__)


class Status:
    """A callback that reports the solver's progress, and should be called regularly.

    `time_option` is the name of the option with which the user limits the solver's time.
    """

    def __init__(self, name: str, progress: Progress, time_option: str) -> None:
        self.name, self.progress, self.time_option = name, progress, time_option
        self.bracket: Bracket | None = None
        self.started = time.monotonic()
        self.due = HARD_SECONDS

    def __call__(self) -> None:
        if not self.bracket:
            return
        proved, found = self.bracket.proved_points, len(self.bracket.points)
        self.progress(proved, found)
        if (elapsed := time.monotonic() - self.started) < self.due:
            return
        state = f"after {elapsed:.0f} s, {proved} of the {found} points found so far are proved"
        if self.due == HARD_SECONDS:
            advice = f"{self.time_option} bounds the wait, and the next start goes on from there"
            log.warning("%s: this front is hard: %s. %s", self.name, state, advice)
        else:
            log.info("%s: %s", self.name, state)
        self.due = elapsed + min(max(10, elapsed / 2), 600)
