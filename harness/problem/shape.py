"""Measures of a front's shape: how it bends, and which points weighted sums reach."""

from collections.abc import Sequence
from fractions import Fraction

from harness.problem.plan import Point
from harness.support.numbers import Number


def _cross_product(first: Point, middle: Point, last: Point) -> Number:
    """Return a cross product that is positive if `middle` is below the line from first to last."""
    width = last[0] - first[0]
    height = last[1] - first[1]
    return (middle[0] - first[0]) * height - (middle[1] - first[1]) * width


def convex_hull(front: Sequence[Point], with_edges: bool = False) -> list[Point]:
    """Return the front's lower convex hull, by Andrew's monotone chain algorithm.

    Each of these points is the only minimum of some weighted sum. With `with_edges`, the result
    also has the points on the hull's edges, which tie for a minimum.
    """
    hull: list[Point] = []
    for point in front:
        while len(hull) > 1:
            turn = _cross_product(hull[-2], hull[-1], point)
            if turn > 0 or (turn == 0 and with_edges):
                break
            hull.pop()
        hull.append(point)
    return hull


def unsupported_share(front: Sequence[Point]) -> float:
    """Return the proportion of unsupported points, which minimise no weighted sum."""
    return 1 - len(convex_hull(front, with_edges=True)) / len(front)


def bends(front: Sequence[Point]) -> tuple[float, float]:
    """Return the front's greatest distances below its chord and above its chord.

    The chord is the line between the front's two ends. The front is first scaled to the unit
    square, and distances are measured at right angles to the chord.
    """
    first, last = front[0], front[-1]
    area = (last.makespan - first.makespan) * (first.cost - last.cost) or 1
    offsets = [
        float(Fraction(_cross_product(first, point, last)) / area) / 2**0.5 for point in front
    ]
    return max(offsets), abs(min(offsets))


def curvature(front: Sequence[Point]) -> float:
    """Return the greatest distance from the chord: positive if concave, and negative if convex."""
    below, above = bends(front)
    return above if above >= below else -below
