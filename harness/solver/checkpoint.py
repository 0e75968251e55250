"""The saved results of an unfinished solve, from which the next solve can resume.

The claim: an answer about one deadline depends only on the network, and not on what else was known.
So answers can be saved as they arrive, and added to any later bracket. A checksum protects the
proved lower bounds, and every saved plan is replayed when it is read.
"""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import starmap
from pathlib import Path

from harness.problem.front import non_dominated
from harness.problem.instance import Instance
from harness.problem.plan import Flight, Point, replay
from harness.solver.bracket import Bracket, Incumbent
from harness.solver.network import Network
from harness.support.errors import InputError
from harness.support.files.documents import Document
from harness.support.files.records import read_stored, write_stored
from harness.support.numbers import to_json
from harness.support.text import digest

_SECONDS_BETWEEN_SAVES = 5
log = logging.getLogger(__name__)


class Checkpoint:
    """The plans and the proved lower bounds of one network, kept in a file."""

    def __init__(
        self, folder: Path, network: Network, flights: Callable[[object], list[Flight]]
    ) -> None:
        """Prepare the network's checkpoint in `folder`.

        `flights` turns a recipe into the flights of a plan.
        """
        edges = tuple(
            (a, b, time)
            for a, near in enumerate(network.durations)
            for b, time in near.items()
            if a < b
        )
        names = tuple(f"city{number}" for number in range(len(network.costs)))
        self.instance = Instance(
            network.passengers, network.planes, names, network.costs, tuple(sorted(edges))
        )
        self.path = folder / f"{self.instance.fingerprint}.json"
        self.flights = flights
        self.floors: dict[int, int | None] = {}  # by deadline; None: there is no plan
        self.plans: dict[tuple[int, int], list[Flight]] = {}
        self.unsaved: list[Incumbent] = []
        self.saved_at, self.has_news = time.monotonic(), False

    def restore(self, bracket: Bracket) -> int:
        """Add the saved results to the bracket, and return the number of settled deadlines."""
        if self.path.exists():
            try:
                self.floors, self.plans = read_stored(self.path, self._read)
            except InputError as error:
                log.warning("%s; the solver starts afresh", error)
        for (makespan, cost), flights in self.plans.items():
            bracket.add(Incumbent(makespan, cost, flights))
        for deadline, floor in self.floors.items():
            bracket.prove(deadline, floor)
        return len(self.floors)

    def _read(
        self, document: Document
    ) -> tuple[dict[int, int | None], dict[tuple[int, int], list[Flight]]]:
        """Return the saved lower bounds and plans, after checking them."""
        if document["checksum"] != self._checksum(document["floors"]):
            raise ValueError("it was edited")
        plans = (
            replay(self.instance, (Flight(*step) for step in steps)) for steps in document["plans"]
        )
        kept = {(int(plan.point[0]), int(plan.point[1])): list(plan.flights) for plan in plans}
        return dict(document["floors"]), kept

    def _checksum(self, floors: object) -> str:
        return digest(to_json([self.instance.fingerprint, floors]))

    def note(
        self, deadline: int, found: Incumbent | None, is_proved: bool, floor: int | None
    ) -> None:
        """Record the answer for a deadline, and save if the last save is old enough."""
        if found:
            self.unsaved.append(found)
        if is_proved:
            self.floors[deadline] = floor
        self.has_news = True
        if time.monotonic() - self.saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        """Write the lower bounds and the non-dominated plans, if there is a new answer.

        A failure to write gives only a warning.
        """
        if not self.has_news:
            return
        self.plans |= {found[:2]: self.flights(found.recipe) for found in self.unsaved}
        best = set(non_dominated(starmap(Point, self.plans)))
        self.plans = {point: flights for point, flights in self.plans.items() if point in best}
        floors = sorted(self.floors.items())
        document = {
            "floors": floors,
            "checksum": self._checksum(floors),
            "plans": [*self.plans.values()],
        }
        try:
            write_stored(self.path, document)
        except InputError as error:
            log.warning("%s; so a later solve cannot go on from here", error)
        self.unsaved, self.saved_at, self.has_news = [], time.monotonic(), False

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()
