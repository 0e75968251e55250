"""This module holds the printing code that several commands share."""

from collections.abc import Sequence

from harness.problem.plan import Point
from harness.support.numbers import format_number


def print_points(points: Sequence[Point], objective: str, comment: str = "") -> None:
    """Print points in two aligned columns, with `comment` at the start of each line.

    The output has the format of a file of points, so that `score` and `audit` can read it back.
    """
    rows = [
        ("makespan", objective),
        *((format_number(time), format_number(cost)) for time, cost in points),
    ]
    left, right = (max(len(row[at]) for row in rows) for at in (0, 1))
    print("\n".join(f"{comment}{time:>{left}}  {cost:>{right}}" for time, cost in rows))
