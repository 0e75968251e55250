"""What the figures and the page share: colours, markers, and which run stands for a planner."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from harness.scoring.comparison.results import Results, ScoredRun
from harness.scoring.indicator_values import median_position
from harness.store.experiment import PlannerEntry

# Okabe and Ito's palette for colour-blind readers, without its pale yellow.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
GREY = "#777777"
_MARKERS = ("o", "s", "^", "D", "v", "P")
_DASHES = ((), (4, 1.5), (5, 1.2, 1, 1.2), (1, 1.2), (8, 2))
_CLOSEST, _THINNED = 0.05, 0.2  # between markers, as a share of the plot's side


class Look(NamedTuple):
    """In grey, the marker and the dashes still tell planners apart."""

    position: int
    colour: str
    marker: str
    dashes: tuple[float, ...]

    @property
    def phase(self) -> float:
        """Planners put their markers at different places along a line that they share."""
        return self.position * 0.382 % 1


def look_of(results: Results, planner: PlannerEntry) -> Look:
    """It follows from all the stored planners, so leaving some out changes no other."""
    at = results.all_planners.index(planner.name)
    return Look(at, COLOURS[at % 7], _MARKERS[at % 6], _DASHES[at % 5])


def marked(points: Sequence[tuple[float, float]], phase: float) -> list[int]:
    """Which points get a marker. They are in shares of the plot's sides, and in order."""
    gaps = [math.dist(*pair) for pair in pairwise(points)]
    if sum(gap < _CLOSEST for gap in gaps) <= 2 and len(gaps) < 16:
        return [*range(len(points))]
    chosen, due = [], phase * min(_THINNED, sum(gaps))
    for at, length in enumerate(accumulate(gaps, initial=0.0)):
        if length >= due:
            chosen.append(at)
            due = length + _THINNED
    return chosen


def marked_moments(values: Sequence[float], phase: float) -> list[int]:
    """The same for a curve over time. While curves are at 0, they all lie on one another."""
    last, *earlier = range(len(values) - 1 - int(18 * phase), -1, -18)
    return [last, *(at for at in earlier if values[at])]


def median_run(rows: Sequence[ScoredRun]) -> ScoredRun:
    """Return the median run. Figures show one real run, as a union would flatter the planner."""
    rows = sorted(rows, key=lambda row: row.run.seed)
    return rows[median_position([(row.scores.hv_ratio, row.scores.igd_plus) for row in rows])]


def front_label(proved: bool) -> str:
    return "true front" if proved else "best known (not proved)"
