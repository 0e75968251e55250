"""What the searches of an unfinished solve have shown, so that the next one can go on from there.

The claim: an answer about one deadline is true of the network alone, whatever else was known. So
answers can be kept as they come, and given to any later bracket. A checksum guards the proofs, and
every kept plan is replayed.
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
from harness.support.files.stored_json import read_stored, write_stored
from harness.support.numbers import to_json
from harness.support.text import digest

_SECONDS_BETWEEN_SAVES = 5
log = logging.getLogger(__name__)


class Checkpoint:
    def __init__(
        self, folder: Path, network: Network, flights: Callable[[object], list[Flight]]
    ) -> None:
        """`flights` turns a recipe into a plan."""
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
        """Returns how many deadlines were settled already."""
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
        if document["checksum"] != self._checksum(document["floors"]):
            raise ValueError("it was edited")
        plans = (
            replay(self.instance, (Flight(*step) for step in own)) for own in document["plans"]
        )
        kept = {(int(plan.point[0]), int(plan.point[1])): list(plan.flights) for plan in plans}
        return dict(document["floors"]), kept

    def _checksum(self, floors: object) -> str:
        return digest(to_json([self.instance.fingerprint, floors]))

    def note(
        self, deadline: int, found: Incumbent | None, is_proved: bool, floor: int | None
    ) -> None:
        self.unsaved += [found] if found else []
        self.floors |= {deadline: floor} if is_proved else {}
        self.has_news = True
        if time.monotonic() - self.saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        if not self.has_news:
            return
        self.plans |= {found[:2]: self.flights(found.recipe) for found in self.unsaved}
        best = set(non_dominated(starmap(Point, self.plans)))
        self.plans = {key: own for key, own in self.plans.items() if key in best}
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
