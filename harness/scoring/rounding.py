"""Telling a rounded decimal from a different number."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from harness.formats.points_file import ReadPoint
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.support.numbers import Number, distance, format_number
from harness.support.numbers import exact as exact_number

_STREAM_DIGITS = 6  # significant ones: what C++ and C's %g print by default
_FLOAT_NOISE = Fraction(1, 10**6)


def undo_rounding(written: Sequence[ReadPoint], front: Sequence[Point]) -> list[Point]:
    """The points, with each value that is a true point's value rounded or cut short put back."""
    columns = (
        _restore(
            [read.point[axis] for read in written],
            max((read.places[axis] for read in written), default=0),
            sorted(point[axis] for point in front),
        )
        for axis in (0, 1)
    )
    return list(map(Point, *columns))


def _places(value: Number) -> int:
    return len(format_number(value).partition(".")[2])


def _digits(value: Number) -> int:
    return len(format_number(value).replace(".", "").strip("0"))


def _restore(written: list[Number], places: int, exact: list[Number]) -> list[Number]:
    """The precision is the column's: beside 13.25, a 12 means 12.00."""
    distinct = set(written)
    places = max([places, *map(_places, distinct)])
    digits = max(map(_digits, distinct), default=0)
    exact_places = max(map(_places, exact))

    def is_rounded(value: Number, true: Number) -> bool:
        error = distance(value, true)
        unit = Fraction(1, 10**places)
        if 0 < places < _places(true) and -unit < value - true <= unit / 2:
            return True
        if digits == _STREAM_DIGITS < _digits(true):
            return Fraction(f"{float(true):.{_STREAM_DIGITS}g}") == value
        return _places(value) > exact_places and error <= _FLOAT_NOISE * true

    def restored(value: Number) -> Number:
        at = bisect_left(exact, value)
        nearest = min(exact[max(0, at - 1) : at + 1], key=lambda true: distance(true, value))
        return nearest if is_rounded(value, nearest) else value

    table = {value: restored(value) for value in distinct}
    return [table[value] for value in written]


def onto_grid(written: Sequence[ReadPoint], instance: Instance) -> tuple[list[Point], str]:
    """Without a front: the points less the noise of floats, and a caveat if they are coarse."""

    def snapped(value: Number, unit: Number) -> Number:
        nearest = exact_number(round(Fraction(value) / unit) * unit)
        is_noise = (
            _places(value) > _places(unit) and distance(value, nearest) <= _FLOAT_NOISE * nearest
        )
        return nearest if is_noise else value

    units = instance.time_unit, instance.cost_unit
    points = sorted({Point(*map(snapped, read.point, units)) for read in written})
    is_coarse = any(
        0
        < max(max(read.places[axis], _places(read.point[axis])) for read in written)
        < _places(unit)
        for axis, unit in enumerate(units)
    )
    return (
        points,
        "The points have fewer decimals than the instance, so they may be only rounded."
        * is_coarse,
    )
