"""Telling the user how far a proof is, so that a hard front never looks like a hang."""

import logging
import time

from harness.solver.bracket import Bracket
from harness.support.progress import Progress

HARD_SECONDS = 3.0
log = logging.getLogger(__name__)


class Status:
    """Call it now and then. `time_option` is how the user bounds the solver."""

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
