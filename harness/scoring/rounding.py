"""Rules that tell a rounded decimal from a number that is really different.

Rounding has two sources. The value itself may have been printed with few digits. Also, the file may
have rounded the instance's numbers, while its front was computed from the numbers before rounding.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from harness.formats.points.points_file import ReadPoint
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.support.numbers import Number, common_unit, distance, format_number
from harness.support.numbers import exact as exact_number

_STREAM_DIGITS = 6  # the significant digits that C++ streams and C's %g print by default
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


def _significant_digits(value: Number) -> int:
    return len(format_number(value).replace(".", "").strip("0"))


def _is_rounded(value: Number, true: Number, places: int, digits: int) -> bool:
    """Return whether `value` is `true` rounded or truncated to the precision of a column.

    The value may be rounded or truncated to `places` decimals, or rounded to `digits` significant
    digits.
    """
    unit = Fraction(1, 10**places)
    if 0 < places < decimals(true) and -unit < value - true <= unit / 2:
        return True
    # With few digits, 1230 is far more likely a poor plan than a rounded 1226.
    rounds_decimals = digits >= 3 and places and true < 10**digits
    if digits < _significant_digits(true) and (digits == _STREAM_DIGITS or rounds_decimals):
        return Fraction(f"{float(true):.{digits}g}") == value
    return False


def _restore(written: list[Number], places: int, exact: list[Number]) -> list[Number]:
    """Replace each value of a column with the nearest exact value, if only rounding differs.

    The precision is that of the whole column: beside 13.25, a 12 means 12.00.
    """
    distinct = set(written)
    places = max([places, *map(decimals, distinct)])
    digits = max(map(_significant_digits, distinct), default=0)
    exact_places = max(map(decimals, exact))

    def restored(value: Number) -> Number:
        at = bisect_left(exact, value)
        nearest = min(exact[max(0, at - 1) : at + 1], key=lambda true: distance(true, value))
        is_noise = (
            decimals(value) > exact_places and distance(value, nearest) <= _FLOAT_NOISE * nearest
        )
        return nearest if is_noise or _is_rounded(value, nearest, places, digits) else value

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
    caveat = "The points have fewer decimals than the instance, so they may be only rounded."
    for axis, unit in enumerate(units):
        places = max(max(read.places[axis], decimals(read.point[axis])) for read in written)
        if 0 < places < decimals(unit):
            return points, caveat
    return points, ""


class PublishedPrecision:
    """How far rounding alone can move the published values of one objective.

    `axis` is 0 for the makespan, and 1 for the cost.
    """

    def __init__(self, instance: Instance, published: Sequence[ReadPoint], axis: int) -> None:
        values = {read.point[axis] for read in published}
        self.places = max(max(read.places[axis] for read in published), *map(decimals, values))
        self.digits = max(map(_significant_digits, values))
        numbers = set(instance.costs) if axis else {time for _, _, time in instance.flights}
        self.errors = _rounding_errors(numbers - {0}, values)
        self.is_sum = not axis or instance.objective == "cost"
        self.most_terms = instance.least_trips * instance.goal * (2 - axis)

    def of_instance(self, value: Number) -> Number:
        """Return the most by which the rounding of the instance's numbers can change a value."""
        if not self.errors:
            return 0
        relative_error = max(Fraction(error) / number for number, error in self.errors.items())
        terms = self.most_terms if self.is_sum else 1
        return min(value * relative_error, max(self.errors.values()) * terms)

    def reach(self, value: Number) -> Number:
        """Return an upper bound on any distance from `value` that `explains` accepts."""
        return self.of_instance(2 * value) + Fraction(1, 10**self.places) + Fraction(value) / 100

    def explains(self, written: Number, true: Number) -> bool:
        """Return whether rounding can explain the difference between the two values."""
        if written == true or _is_rounded(written, true, self.places, self.digits):
            return True
        printing = Fraction(1, 2 * 10**self.places)
        if self.digits == _STREAM_DIGITS:
            printing = max(printing, Fraction(written) / 10 ** (_STREAM_DIGITS - 1) / 2)
        if not self.places and decimals(true) and -1 < written - true <= printing:
            return True  # a column of whole numbers, where the true values have decimals
        return bool(self.errors) and distance(written, true) < self.of_instance(true) + printing


def _rounding_errors(numbers: set[Number], published: set[Number]) -> dict[Number, Number]:
    """Return the largest rounding error of each instance number that may have been rounded.

    Whole numbers are taken as exact. So are multiples of a coarse unit, such as halves and
    quarters, if the published values are multiples of that unit too.
    """
    places = max(map(decimals, numbers), default=0)
    unit = common_unit(numbers)
    is_coarse = unit >= Fraction(1, 20) and unit * 10**places >= 5
    if not places or (is_coarse and not any(value % unit for value in published)):
        return {}
    errors: dict[Number, Number] = {}
    for number in numbers:
        if decimals(number) or places < 3:  # 2.00 may be rounded, but 2.00000 is unlikely to be
            printed = decimals(number) if _significant_digits(number) == _STREAM_DIGITS else places
            errors[number] = Fraction(1, 2 * 10**printed)
    return errors
