"""Noticing that some points were meant otherwise than they were read."""

from collections.abc import Sequence

from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Point

_SAMPLE = 1000


def misreading(
    instance: Instance, points: Sequence[Point], front: Front, may_be_swapped: bool
) -> str:
    """A hint for the user, or nothing."""
    points = points[:_SAMPLE]
    turned = [Point(cost, time) for time, cost in points]
    is_impossible = any(map(front.rules_out, points))
    if (may_be_swapped or is_impossible) and _fit(turned, front) > _fit(points, front):
        return "Are the columns swapped? They look so. Without names, the makespan comes first"
    are_risks = all(point.cost in instance.costs for point in points)
    if instance.objective == "cost" and is_impossible and are_risks:
        return "Each cost is that of one city. If these are risks, give --objective risk"
    if instance.objective == "risk" and min(point.cost for point in points) > max(instance.costs):
        return "No city is that risky. If these are sums of costs, give --objective cost"
    return ""


def _fit(points: Sequence[Point], front: Front) -> tuple[bool, int, int]:
    """Whether most are possible; how many are true points; how many lie among them."""
    slowest, dearest, true = front.points[-1].makespan, front.points[0].cost, set(front.points)
    possible = [point for point in points if not front.rules_out(point)]
    inside = sum(point.makespan <= slowest and point.cost <= dearest for point in possible)
    is_possible = 10 * len(possible) >= 9 * len(points)
    return (
        is_possible,
        len(true.intersection(points)) * is_possible,
        (2 * inside > len(points)) * is_possible,
    )
