"""The five scores of a set of points against a true front."""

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
    """pymoo is given only finite, normalised, non-dominated floats, and never an empty set.

    It truncates integers, rates an empty set perfect, and lets dominated points improve IGD.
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
        self._whole = float(self._volume(self._front))
        self._igd_plus = IGDPlus(self._front)

    def _normalised(self, points: Sequence[Point]) -> NDArray[np.float64]:
        """Exact until the last division, so that large numbers with small ranges lose nothing."""
        (fastest, cheapest), (times, costs) = self._ideal, self._range
        return np.array(
            [((time - fastest) / times, (cost - cheapest) / costs) for time, cost in points],
            dtype=float,
        )

    def hv_ratio(self, points: Iterable[Point]) -> float:
        found = non_dominated(points)
        return float(self._volume(self._normalised(found))) / self._whole if found else 0.0

    def hv_ratios_of_first(self, points: Sequence[Point], counts: ArrayLike) -> NDArray[np.float64]:
        """That of the first so many points, for each count. pymoo would need a call for each."""
        distinct, positions = np.unique(counts, return_inverse=True)
        values = np.minimum(self._normalised(points).reshape(-1, 2), REFERENCE)
        order = np.argsort(values[:, 0])
        times, costs = values[order].T
        heights = np.where(order < distinct[:, None], REFERENCE[1] - costs, 0)
        areas = np.maximum.accumulate(heights, axis=1) @ np.diff(times, append=REFERENCE[0])
        return np.asarray(areas[positions] / self._whole)

    def __call__(self, points: Iterable[Point]) -> IndicatorValues:
        if not (found := non_dominated(points)):
            return IndicatorValues()
        values = self._normalised(found)
        step = max(1, _PAIRS_AT_ONCE // len(found))
        parts = (self._front[at : at + step] for at in range(0, len(self._front), step))
        return IndicatorValues(
            hv_ratio=float(self._volume(values)) / self._whole,
            igd=sum(float(IGD(part)(values)) * len(part) for part in parts) / len(self._front),
            igd_plus=float(self._igd_plus(values)),
            epsilon=float(moocore.epsilon_additive(values, ref=self._front)),
            hit_ratio=len(self._true.intersection(found)) / len(self._true),
        )
