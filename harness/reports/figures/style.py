"""Each planner's colour and marker, shared by the figures and the page."""

import colorsys
import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.scoring.indicator_values import median_position
from harness.store.experiment import PlannerEntry

# Okabe and Ito's palette for colour-blind readers. Wine and olive replace its black, which is the
# front's colour, and its pale yellow.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#882255", "#999933")
GREY = "#777777"
MARKERS = ("o", "s", "^", "D", "v", "P")
_DASHES = ((), (4, 1.5), (5, 1.2, 1, 1.2), (1, 1.2), (8, 2))
_CLOSEST, _THINNED = 0.05, 0.2  # distances between markers, as a share of the plot's side


class Look(NamedTuple):
    """The colour, the marker and the dashes of one planner.

    The marker and the dashes still distinguish the planners in a greyscale print.
    """

    position: int
    colour: str
    marker: str
    dashes: tuple[float, ...]
    width: float  # of its lines; the user's planners stand out among reference results

    @property
    def phase(self) -> float:
        """Return the offset of the planner's markers along a line, between 0 and 1.

        Different offsets keep the markers apart where planners share a line.
        """
        return self.position * 0.382 % 1


def look_of(results: Results, planner: PlannerEntry) -> Look:
    """Return the look of a planner. No two planners that are shown share a colour.

    The look depends on the planner's position among all the stored planners, with the reference
    results last. So leaving some planners out does not change the look of the others, except that
    planners beyond the palette take the colours that are free.
    """
    references = {one.name for one in results.references}
    order = sorted(results.all_planners, key=references.__contains__)
    at, shown = order.index(planner.name), sorted(order.index(one.name) for one in results.planners)
    free = [colour for position, colour in enumerate(COLOURS) if position not in shown]
    late = [position for position in shown if position >= len(COLOURS)]
    colours = dict(enumerate(COLOURS)) | dict(zip(late, free, strict=False))
    shade = colorsys.hls_to_rgb(at * 0.618 % 1, 0.28 + 0.12 * (at % 3), 0.7)
    colour = colours.get(at) or "#" + bytes(int(255 * part) for part in shade).hex()
    width = 1.8 if references and planner.name not in references else 1.0
    return Look(at, colour, MARKERS[at % 6], _DASHES[at % 5], width)


def marked(points: Sequence[tuple[float, float]], phase: float) -> list[int]:
    """Return the indices of the points that get a marker, skipping some if the points are dense.

    The points must be in order, and their coordinates must be fractions of the plot's sides.
    """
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
    """Return the indices of the values that get a marker on a curve over time.

    A value of 0 gets no marker except the last marker, because all curves overlap at 0.
    """
    last, *earlier = range(len(values) - 1 - int(18 * phase), -1, -18)
    return [last, *(at for at in earlier if values[at])]


def median_run(rows: Sequence[ScoredRun]) -> ScoredRun:
    """Return the median run.

    Figures show one real run, because the union of all runs would make the planner look better.
    """
    rows = sorted(rows, key=lambda row: row.run.seed)
    return rows[median_position([(row.scores.hv_ratio, row.scores.igd_plus) for row in rows])]


def front_label(proved: bool) -> str:
    return "true front" if proved else "best known (not proved)"
