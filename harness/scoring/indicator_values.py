"""The names of the scores, and their values where there is no plan."""

from typing import NamedTuple


class IndicatorValues(NamedTuple):
    hv_ratio: float = 0.0
    igd: float | None = None
    igd_plus: float | None = None
    epsilon: float | None = None
    hit_ratio: float = 0.0


INDICATORS = IndicatorValues._fields
RATIOS = ("hv_ratio", "hit_ratio")  # more is better; the others are distances
TOLERANCE = 0.05  # of hv_ratio, in the gate
