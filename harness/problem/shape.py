"""The shape of a front: how it bends, and how much of it a weighted sum can reach."""

from collections.abc import Sequence
from fractions import Fraction

from harness.problem.plan import Point
from harness.support.numbers import Number


def _turn(first: Point, middle: Point, last: Point) -> Number:
    """Positive where the middle point lies below the line through the other two."""
    return (middle[0] - first[0]) * (last[1] - first[1]) - (middle[1] - first[1]) * (
        last[0] - first[0]
    )


def convex_hull(front: Sequence[Point], with_edges: bool = False) -> list[Point]:
    """The points that alone minimise some weighted sum; `with_edges`, also those that tie."""
    hull: list[Point] = []
    for point in front:
        while hull[1:] and (
            (turn := _turn(hull[-2], hull[-1], point)) < 0 or (turn == 0 and not with_edges)
        ):
            hull.pop()
        hull.append(point)
    return hull


def unsupported_share(front: Sequence[Point]) -> float:
    """The share of the points that minimise no weighted sum."""
    return 1 - len(convex_hull(front, with_edges=True)) / len(front)


def bends(front: Sequence[Point]) -> tuple[float, float]:
    """How far the front reaches below its chord, and above it, in its own unit square.

    The chord joins its two ends. Distances are taken at right angles to it.
    """
    first, last = front[0], front[-1]
    area = (last.makespan - first.makespan) * (first.cost - last.cost) or 1
    offsets = [float(Fraction(_turn(first, point, last)) / area) / 2**0.5 for point in front]
    return max(offsets), abs(min(offsets))


def curvature(front: Sequence[Point]) -> float:
    """The greatest distance from the chord: positive if concave, and negative if convex."""
    below, above = bends(front)
    return above if above >= below else -below
