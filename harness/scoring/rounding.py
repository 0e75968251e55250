"""This module distinguishes a rounded decimal from a number that is really different."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from harness.formats.points.points_file import ReadPoint
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.support.numbers import Number, distance, format_number
from harness.support.numbers import exact as exact_number

STREAM_DIGITS = 6  # the significant digits that C++ streams and C's %g print by default
_FLOAT_NOISE = Fraction(1, 10**6)


def undo_rounding(written: Sequence[ReadPoint], front: Sequence[Point]) -> list[Point]:
    """Return the points, with each rounded or truncated value of the front made exact again."""
    columns = (
        _restore(
            [read.point[axis] for read in written],
            max((read.places[axis] for read in written), default=0),
            sorted(point[axis] for point in front),
        )
        for axis in (0, 1)
    )
    return list(map(Point, *columns))


def decimals(value: Number) -> int:
    return len(format_number(value).partition(".")[2])


def significant_digits(value: Number) -> int:
    return len(format_number(value).replace(".", "").strip("0"))


def is_rounded(value: Number, true: Number, places: int, digits: int) -> bool:
    """Return whether `value` is `true` rounded or truncated to the precision of a column.

    The value may be rounded or truncated to `places` decimals, or rounded to `digits` significant
    digits.
    """
    unit = Fraction(1, 10**places)
    if 0 < places < decimals(true) and -unit < value - true <= unit / 2:
        return True
    if digits < significant_digits(true) and (digits == STREAM_DIGITS or (digits >= 3 and places)):
        return Fraction(f"{float(true):.{digits}g}") == value
    return False


def _restore(written: list[Number], places: int, exact: list[Number]) -> list[Number]:
    """Replace each value of a column with the nearest exact value, if only rounding differs.

    The precision is that of the whole column: beside 13.25, a 12 means 12.00.
    """
    distinct = set(written)
    places = max([places, *map(decimals, distinct)])
    digits = max(map(significant_digits, distinct), default=0)
    exact_places = max(map(decimals, exact))

    def restored(value: Number) -> Number:
        at = bisect_left(exact, value)
        nearest = min(exact[max(0, at - 1) : at + 1], key=lambda true: distance(true, value))
        is_noise = (
            decimals(value) > exact_places and distance(value, nearest) <= _FLOAT_NOISE * nearest
        )
        return nearest if is_noise or is_rounded(value, nearest, places, digits) else value

    table = {value: restored(value) for value in distinct}
    return [table[value] for value in written]


def onto_grid(written: Sequence[ReadPoint], instance: Instance) -> tuple[list[Point], str]:
    """Remove floating-point noise from the points, using the instance's units and no front.

    Also return a caveat if the points have fewer decimals than the instance, or else "".
    """

    def snapped(value: Number, unit: Number) -> Number:
        nearest = exact_number(round(Fraction(value) / unit) * unit)
        is_noise = (
            decimals(value) > decimals(unit) and distance(value, nearest) <= _FLOAT_NOISE * nearest
        )
        return nearest if is_noise else value

    units = instance.time_unit, instance.cost_unit
    points = sorted({Point(*map(snapped, read.point, units)) for read in written})
    is_coarse = any(
        0
        < max(max(read.places[axis], decimals(read.point[axis])) for read in written)
        < decimals(unit)
        for axis, unit in enumerate(units)
    )
    caveat = "The points have fewer decimals than the instance, so they may be only rounded."
    return points, caveat if is_coarse else ""
