"""The front that a published PDDL problem lists in its comments."""

import re

from harness.formats.points.points_file import ReadPoint
from harness.problem.plan import Point
from harness.support.errors import InputError
from harness.support.numbers import parse_number


def commented_front(text: str, source: str) -> list[ReadPoint]:
    """Return the points of the front that is listed in a problem's comments.

    A point is a row of two numbers, or a `Makespan =` line followed by a `Cost =` line.
    """
    points = []
    makespan, listing, dominated = None, False, False
    for number, line in enumerate(text.lower().split("\n"), start=1):
        comment = line.strip().lstrip("; \t") if line.lstrip().startswith(";") else ""
        try:
            if "pareto" in comment or re.search(r"(?<![-\w])dominated", comment):
                listing, dominated = "pareto" in comment, "pareto" not in comment
            elif named := re.fullmatch(r"(makespan|cost|risk)\s*=\s*(\S+)", comment):
                value = parse_number(named[2])
                if named[1] != "makespan" and makespan is not None and not dominated:
                    points.append(ReadPoint(Point(makespan, value), number))
                makespan = value if named[1] == "makespan" else None
            elif listing and re.fullmatch(r"[-+\d.e]*\d\s+[-+\d.e]*\d", comment):
                points.append(ReadPoint(Point(*map(parse_number, comment.split())), number))
        except InputError as error:
            raise InputError(f"{source}: line {number}: {error}") from None
    return points
