"""Instances as ZenoSolver builds them, from its flags or from its data files."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from harness.problem.instance import Edge
from harness.support import input_limits
from harness.support.errors import InputError
from harness.support.numbers import Number, check_number, looks_like_number, parse_number

# These functions use floats, as ZenoSolver does, so that truncation gives the same integers.
FUNCTIONS: dict[int, Callable[[int], float]] = {
    1: math.log,
    2: math.sqrt,
    3: float,
    4: lambda i: 2.0**i,
    5: lambda i: 5 * (i // 2) + 0.1 * (i % 2),
}


class Columns(NamedTuple):
    """Each central city's landing cost and its two flight durations."""

    costs: list[Number]
    from_start: list[Number]
    to_goal: list[Number] | None


@dataclass(frozen=True)
class Generator:
    """ZenoSolver's rule for making costs and durations from its flags.

    The fields are the flags -C -D -E -W -r -j -k -l -m -x -y, in that order.
    """

    function_c: int = 3
    function_d: int = 3
    function_e: int | None = None
    function_w: int | None = None
    factor: int = 1
    scale_c: float = 1
    shift_c: float = 0
    scale_d: float = 1
    shift_d: float = 0
    scale: float = 1
    shift: float = 0

    def columns(self, cities: int) -> Columns:
        """Return the costs and durations for this number of central cities."""
        rising = [self.scale_c * i + self.shift_c for i in range(1, cities + 1)]
        falling = [self.scale_d * i + self.shift_d for i in range(cities, 0, -1)]
        first = self._values("-C", self.function_c, rising)
        if self.function_e and self.function_w:
            second = self._values("-E", self.function_e, falling)
            third = self._values("-W", self.function_w, falling)
        else:
            second, third = self._values("-D", self.function_d, falling), None
        # ZenoSolver swaps the two lists if the second starts by falling, as it nearly always does.
        if cities == 1 or second[0] > second[1]:
            return Columns(second, first, third and third[::-1])
        return Columns(first, second, third)

    def _values(self, flag: str, function: int, arguments: list[float]) -> list[Number]:
        """Apply one of `FUNCTIONS` to each argument, then scale and truncate the results."""
        values = []
        for argument in arguments:
            place = f"{flag} {function} at {argument:g}"
            try:
                if argument <= -1:
                    raise ValueError
                value = self.scale * FUNCTIONS[function](int(argument)) + self.shift
                whole = int(self.factor * value)
            except (ValueError, OverflowError):
                raise InputError(f"{place} has no finite value") from None
            values.append(check_number(whole, place))
        return values


def is_data_file(text: str) -> bool:
    """Return whether the first word outside the comments is a number, as in a data file."""
    first = re.search(r"^[ \t]*([^#\s]\S*)", text, re.MULTILINE)
    return first is not None and looks_like_number(first[1].split(",")[0])


def parse_data(text: str, source: str) -> tuple[Columns, list[Edge]]:
    """Parse a ZenoSolver data file, and return its columns and its central flights.

    The file has a line of durations and a line of costs. Or it has three lines: the durations from
    the start, the durations to the goal, and the costs. The word `central` may follow, and then a
    table of the flights between the central cities.
    """
    rows: list[list[Number]] = []
    central: list[tuple[int, list[Number]]] | None = None  # each row with its line
    for number, line in enumerate(text.split("\n"), start=1):
        if not (words := line.partition("#")[0].split()):
            continue
        if central is None and [word.lower() for word in words] == ["central"]:
            central = []
            continue
        try:
            if len(words) > input_limits.CITIES:
                raise InputError(
                    f"{len(words)} cities are more than the limit of {input_limits.CITIES}"
                )
            if len(rows) == 3 and central is None:
                raise InputError("a data file has at most three lines of numbers")
            if rows and len(words) != len(rows[0]):
                raise InputError(f"has {len(words)} values, but the first line has {len(rows[0])}")
            values = [parse_number(word) for word in words]
            if central is None:
                rows.append(values)
            else:
                central.append((number, values))
        except InputError as error:
            raise InputError(f"{source}: line {number}: {error}") from None
    if len(rows) < 2:
        raise InputError(f"{source}: a data file needs a line of durations and a line of costs")
    to_goal = rows[1] if len(rows) == 3 else None
    columns = Columns(costs=rows[-1], from_start=rows[0], to_goal=to_goal)
    if central is None:
        return columns, []
    return columns, _central_flights(central, len(rows[0]), source)


def _central_flights(rows: list[tuple[int, list[Number]]], cities: int, source: str) -> list[Edge]:
    """Convert the symmetric matrix of durations in the block `central` to a list of flights."""
    if len(rows) != cities or cities * (cities - 1) > 2 * input_limits.FLIGHTS:
        cause = f"has {len(rows)} rows for {cities} cities, or more flights than the limit"
        raise InputError(f"{source}: the block `central` {cause}")
    for one, (line, times) in enumerate(rows):
        if times[one] or any(times[other] != rows[other][1][one] for other in range(one)):
            cause = "central flights need the same duration both ways, and 0 from a city to itself"
            raise InputError(f"{source}: line {line}: {cause}")
    return [
        (one + 1, other + 1, rows[one][1][other]) for one, other in combinations(range(cities), 2)
    ]
