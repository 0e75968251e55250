"""This module bounds how far rounding alone can move a published value from the true value.

Rounding has two sources. The value itself may have been printed with few digits. Also, the file may
have rounded the instance's numbers, while its front was computed from the numbers before rounding.
"""

from collections.abc import Sequence
from fractions import Fraction

from harness.formats.points.points_file import ReadPoint
from harness.problem.instance import Instance
from harness.scoring.rounding import STREAM_DIGITS, decimals, is_rounded, significant_digits
from harness.support.numbers import Number, common_unit, distance


class PublishedPrecision:
    """This class estimates the precision of one objective of a published front.

    `axis` is 0 for the makespan, and 1 for the cost.
    """

    def __init__(self, instance: Instance, published: Sequence[ReadPoint], axis: int) -> None:
        values = {read.point[axis] for read in published}
        self.places = max(max(read.places[axis] for read in published), *map(decimals, values))
        self.digits = max(map(significant_digits, values))
        numbers = set(instance.costs) if axis else {time for _, _, time in instance.flights}
        self.errors = _rounding_errors(numbers - {0}, values)
        self.is_sum = not axis or instance.objective == "cost"
        self.most_terms = instance.least_trips * instance.goal * (2 - axis)

    def of_instance(self, value: Number) -> Number:
        """Return the most by which the rounding of the instance's numbers can change a value."""
        if not self.errors:
            return 0
        in_proportion = value * max(
            Fraction(error) / number for number, error in self.errors.items()
        )
        return min(
            in_proportion, max(self.errors.values()) * (self.most_terms if self.is_sum else 1)
        )

    def reach(self, value: Number) -> Number:
        """Return an upper bound on any distance from `value` that `explains` accepts."""
        return self.of_instance(2 * value) + Fraction(1, 10**self.places) + Fraction(value) / 100

    def explains(self, written: Number, true: Number) -> bool:
        """Return whether rounding can explain the difference between the two values."""
        if written == true or is_rounded(written, true, self.places, self.digits):
            return True
        printing = Fraction(1, 2 * 10**self.places)
        if self.digits == STREAM_DIGITS:
            printing = max(printing, Fraction(written) / 10 ** (STREAM_DIGITS - 1) / 2)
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
    return {
        number: Fraction(
            1,
            2 * 10 ** (decimals(number) if significant_digits(number) == STREAM_DIGITS else places),
        )
        for number in numbers
        if decimals(number) or places < 3  # 2.00 may be rounded, but 2.00000 is unlikely to be
    }
