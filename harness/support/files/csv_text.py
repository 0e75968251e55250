"""CSV whose text cells a spreadsheet will not run as formulas."""

import csv
import io
from collections.abc import Iterable, Sequence
from fractions import Fraction

from harness.support.numbers import format_number


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Return the rows as CSV text.

    Text that begins like a formula gets a leading apostrophe, because a spreadsheet would otherwise
    run it (CSV injection).
    """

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
