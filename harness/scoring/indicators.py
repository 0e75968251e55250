"""Five quality indicators of a set of points against a true front.

They are the hypervolume ratio, the inverted generational distance (IGD), IGD+, the additive epsilon
indicator, and the share of the true points that were found.
"""

from collections.abc import Iterable, Sequence

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus

from harness.problem.front import non_dominated
from harness.problem.plan import Point
from harness.scoring.indicator_values import IndicatorValues

REFERENCE = (1.1, 1.1)
_PAIRS_AT_ONCE = 2_000_000  # pymoo's IGD holds every pair of points in memory


class Scorer:
    """A normalised front, against which the indicators of any set of points are computed.

    pymoo is given only finite, normalised, non-dominated floats, and never an empty set. Otherwise
    pymoo would truncate integers, rate an empty set as perfect, and let dominated points improve
    IGD.
    """

    def __init__(self, front: Sequence[Point]) -> None:
        self._true = set(front)
        self._ideal = front[0].makespan, front[-1].cost
        nadir = front[-1].makespan, front[0].cost
        self._range = [
            (most - least) or least or 1 for least, most in zip(self._ideal, nadir, strict=True)
        ]
        self._front = self._normalised(front)
        self._volume = HV(ref_point=np.array(REFERENCE))
        self._front_volume = float(self._volume(self._front))
        self._igd_plus = IGDPlus(self._front)

    def _normalised(self, points: Sequence[Point]) -> NDArray[np.float64]:
        """Scale the points so that the front runs from 0 to 1 in each objective.

        The arithmetic is exact until the last division, so that large numbers with small ranges
        lose no precision.
        """
        (fastest, cheapest), (times, costs) = self._ideal, self._range
        return np.array(
            [((time - fastest) / times, (cost - cheapest) / costs) for time, cost in points],
            dtype=float,
        )

    @property
    def reference_point(self) -> tuple[float, float]:
        """Return the reference point in the instance's own units."""
        (fastest, cheapest), (times, costs) = self._ideal, self._range
        return float(fastest + REFERENCE[0] * times), float(cheapest + REFERENCE[1] * costs)

    def hv_ratio(self, points: Iterable[Point]) -> float:
        """Return the hypervolume of the points divided by the hypervolume of the front."""
        found = non_dominated(points)
        return float(self._volume(self._normalised(found))) / self._front_volume if found else 0.0

    def hv_ratios_of_first(self, points: Sequence[Point], counts: ArrayLike) -> NDArray[np.float64]:
        """Return the hypervolume ratio of `points[:count]` for each count in `counts`.

        The areas are computed together here, because pymoo would need a call for each count.
        """
        distinct, positions = np.unique(counts, return_inverse=True)
        values = np.minimum(self._normalised(points).reshape(-1, 2), REFERENCE)
        order = np.argsort(values[:, 0])
        times, costs = values[order].T
        heights = np.where(order < distinct[:, None], REFERENCE[1] - costs, 0)
        areas = np.maximum.accumulate(heights, axis=1) @ np.diff(times, append=REFERENCE[0])
        return np.asarray(areas[positions] / self._front_volume)

    def thirds(self, points: Sequence[Point]) -> list[float]:
        """Return the parts of the points' hypervolume ratio in each third of the makespans.

        The last third reaches to the reference point.
        """
        values = self._normalised(points)
        cuts = ((makespan, REFERENCE[1]) for makespan in (1 / 3, 2 / 3, REFERENCE[0]))
        areas = [moocore.hypervolume(values, ref=cut) / self._front_volume for cut in cuts]
        return [*map(float, np.diff(areas, prepend=0))]

    def __call__(self, points: Iterable[Point]) -> IndicatorValues:
        """Return all five indicators of the non-dominated points among `points`."""
        if not (found := non_dominated(points)):
            return IndicatorValues()
        values = self._normalised(found)
        step = max(1, _PAIRS_AT_ONCE // len(found))
        parts = (self._front[at : at + step] for at in range(0, len(self._front), step))
        return IndicatorValues(
            hv_ratio=float(self._volume(values)) / self._front_volume,
            igd=sum(float(IGD(part)(values)) * len(part) for part in parts) / len(self._front),
            igd_plus=float(self._igd_plus(values)),
            epsilon=float(moocore.epsilon_additive(values, ref=self._front)),
            hit_ratio=len(self._true.intersection(found)) / len(self._true),
        )
