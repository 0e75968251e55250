"""Hints for points that were probably read wrongly, such as from swapped columns."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import permutations

from harness.formats.points.number_table import NumberTable
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.support.errors import InputError
from harness.support.numbers import parse_number

_SAMPLE = 1000
_ROWS_FOR_COLUMNS, _COLUMNS_AT_AN_END = 50, 5


def misreading(
    instance: Instance, points: Sequence[Point], front: Front, may_be_swapped: bool
) -> str:
    """Return a hint if the columns look swapped or the objective looks wrong, or else ""."""
    if not (points := points[:_SAMPLE]):
        return ""
    swapped = [Point(cost, time) for time, cost in points]
    is_impossible = any(map(front.rules_out, points))
    if (may_be_swapped or is_impossible) and _fit(swapped, front) > _fit(points, front):
        return "Are the columns swapped? They look so. Without names, the makespan comes first"
    are_risks = all(point.cost in instance.costs for point in points)
    if instance.objective == "cost" and is_impossible and are_risks:
        return "Each cost is that of one city. If these are risks, give --objective risk"
    if instance.objective == "risk" and min(point.cost for point in points) > max(instance.costs):
        return "No city is that risky. If these are sums of costs, give --objective cost"
    return ""


def better_columns(table: NumberTable, taken: tuple[int, int], front: Front) -> str:
    """Return a hint if two other columns of the table look more like points of this front."""
    rows = [row for row in table.rows[:_ROWS_FOR_COLUMNS] if len(row) == table.width]
    columns = {}
    positions = range(table.width)
    for at in {*taken, *positions[:_COLUMNS_AT_AN_END], *positions[-_COLUMNS_AT_AN_END:]}:
        with suppress(InputError):
            columns[at] = [parse_number(row[at]) for row in rows]
    if len(columns) < 3 or not rows or not columns.keys() >= set(taken):
        return ""
    fits = {
        (time, cost): _fit([*map(Point, columns[time], columns[cost])], front)
        for time, cost in permutations(sorted(columns), 2)
    }
    time, cost = max(fits, key=lambda pair: (fits[pair], pair[1] == pair[0] + 1, pair))
    if fits[time, cost] <= fits[taken] or {time, cost} == set(taken):
        return ""
    return f"Other columns look more like the objectives; try --columns {time + 1},{cost + 1}"


def _fit(points: Sequence[Point], front: Front) -> tuple[bool, int, int]:
    """Return a sort key that is larger when the points look more like points of this front.

    The key says whether at least 90% of the points are possible. If so, it also says how many are
    true points, and whether most are possible and within the front's largest makespan and cost.
    """
    slowest = front.points[-1].makespan
    highest_cost = front.points[0].cost
    true = set(front.points)
    possible = [point for point in points if not front.rules_out(point)]
    inside = sum(point.makespan <= slowest and point.cost <= highest_cost for point in possible)
    if 10 * len(possible) < 9 * len(points):
        return False, 0, 0
    return True, len(true.intersection(points)), int(2 * inside > len(points))
