"""Signs that a table was read otherwise than it was meant, such as with swapped columns."""

from collections.abc import Sequence
from statistics import fmean

from harness.formats.points.points_file import PointTable
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Point

_SAMPLE = 1000


def misreading(
    instance: Instance, points: Sequence[Point], front: Front, may_be_swapped: bool
) -> str:
    """Return a question if the columns look swapped or the objective looks wrong, or else ""."""
    if not (points := points[:_SAMPLE]):
        return ""
    swapped = [Point(cost, time) for time, cost in points]
    is_impossible = any(map(front.rules_out, points))
    if (may_be_swapped or is_impossible) and _fit(swapped, front) > _fit(points, front):
        return "Are the columns swapped? They look so. --columns A,B names the makespan first"
    are_risks = all(point.cost in instance.costs for point in points)
    if instance.objective == "cost" and is_impossible and are_risks:
        return "Each cost is that of one city. If these are risks, give --objective risk"
    if instance.objective == "risk" and min(point.cost for point in points) > max(instance.costs):
        return "No city is that risky. If these are sums of costs, give --objective cost"
    return ""


def ends_with_its_mean(table: PointTable, rows: Sequence[int], front: Front) -> bool:
    """Return whether a run's last row is the mean of three or more others, and no true point."""
    values = table.floats
    if len(rows) < 4 or any(values[row] == values[rows[-1]] for row in rows[:-1]):
        return False
    for column, places in enumerate(table.places):
        mean = fmean([values[row][column] for row in rows[:-1]])
        if abs(mean - values[rows[-1]][column]) > 0.5 * 10**-places:
            return False
    return table.points(rows[-1:])[0].point not in front.points


def _fit(points: Sequence[Point], front: Front) -> tuple[bool, bool, bool]:
    """Return whether most points are possible, true points, and within the front's range."""
    slowest, highest_cost = front.points[-1].makespan, front.points[0].cost
    possible = [point for point in points if not front.rules_out(point)]
    if 10 * len(possible) < 9 * len(points):
        return False, False, False
    true = set(front.points).intersection(points)
    inside = [time <= slowest and cost <= highest_cost for time, cost in possible]
    return True, 2 * len(true) > len(points), 2 * sum(inside) > len(points)
