"""CSV in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from fractions import Fraction

from harness.support.numbers import format_number


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """A spreadsheet would run text that begins like a formula, so it gets an apostrophe."""

    def cell(value: object) -> object:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, Fraction):
            return format_number(value)
        risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if risky else value

    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows([*map(cell, row)] for row in rows)
    return output.getvalue()
