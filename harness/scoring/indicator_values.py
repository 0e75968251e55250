"""The names of the quality indicators, and the rule that picks the median run."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class IndicatorValues(NamedTuple):
    """The five scores, with defaults for a run that has no plan."""

    hv_ratio: float = 0.0
    igd: float | None = None
    igd_plus: float | None = None
    epsilon: float | None = None
    hit_ratio: float = 0.0


INDICATORS = IndicatorValues._fields
RATIOS = ("hv_ratio", "hit_ratio")  # more is better; the others are distances
TOLERANCE = 0.05  # of hv_ratio, in the gate


def median_position(runs: Sequence[tuple[float, float | None]]) -> int:
    """Return the position of the median run, given each run's `hv_ratio` and `igd_plus`.

    Of two middle runs, the worse run is chosen. Ties are broken by `igd_plus`, and then by
    position.
    """

    def merit(position: int) -> tuple[float, float]:
        hv_ratio, igd_plus = runs[position]
        if igd_plus is None:
            return hv_ratio, -math.inf
        return hv_ratio, -igd_plus

    return sorted(range(len(runs)), key=merit)[(len(runs) - 1) // 2]
