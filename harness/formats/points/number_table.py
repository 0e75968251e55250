"""A table of numbers as it was written, before its objectives are chosen."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from harness.support.errors import InputError, quote

_NUMBER = re.compile(r"[-+]?[0-9]{1,40}([.,][0-9]{0,40})?([eE][-+]?[0-9]{1,2})?")
_MISSING_WORDS = ("nan", "NaN", "na", "n/a", "#n/a", "<na>", "none", "null", "missing", "nothing")
_INFINITIES = [sign + word for sign in ("", "+", "-") for word in ("inf", "infinity", "nan")]
NAMES_A_RUN = re.compile(r"\b(run|seed|attempt|rep\w*|execution)\W{0,4}\d", re.IGNORECASE)
# How pandas, NumPy, R, Julia, JSON and spreadsheets write a missing value.
MISSING = {"", "-"} | {
    spelling
    for word in (*_MISSING_WORDS, *_INFINITIES)
    for spelling in (word, word.upper(), word.title())
}


def plain_number(cell: str) -> str:
    """Return a whole number as plain digits however it is written, and any other cell as it is."""
    if not _NUMBER.fullmatch(cell):
        return cell
    value = Decimal(cell.replace(",", "."))
    return str(int(value)) if value == int(value) else cell


class NoPointsError(InputError):
    """The error for a text that does not seem to be meant as a file of points."""


class LeftOut(NamedTuple):
    """A file, or some of its rows or lines, left out for one reason."""

    file: str
    kind: str  # "row", "line" or "file"
    number: int
    first: str  # the place of the first of them
    reason: str

    def __str__(self) -> str:
        if self.kind == "file":
            return f"{self.file} is left out: {self.reason}"
        if self.number == 1:
            return f"{self.file}: 1 {self.kind} is left out ({self.first}): {self.reason}"
        counted = f"{self.number} {self.kind}s are left out (the first is {self.first})"
        return f"{self.file}: {counted}: {self.reason}"


@dataclass
class NumberTable:
    """A table's cells as text, with each row's position in the source."""

    source: str
    header: list[str] | None = None
    rows: list[list[str]] = field(default_factory=list)
    places: list[int] = field(default_factory=list)  # each row's line, or its position
    sets: list[int] = field(default_factory=list)  # which separate block each row is in
    place_word: str = "line"
    delimiter: str = ""
    header_place: int = 1
    doubtful_sets: set[int] = field(default_factory=set)  # the blocks that may begin no run
    headings: dict[int, str] = field(default_factory=dict)  # the comments above each block

    @property
    def width(self) -> int:
        return len(self.header or self.rows[0])

    def column(self, at: int) -> list[str]:
        """Return a column's cells, with an empty cell for each row that is too short."""
        try:
            return [row[at] for row in self.rows]
        except IndexError:
            return [row[at] if at < len(row) else "" for row in self.rows]

    def cell(self, row: int, at: int) -> str:
        return "".join(self.rows[row][at : at + 1])

    def labels(self, at: int) -> list[str]:
        """Return a column's cells, with each whole number written in one way."""
        return [*map(cache(plain_number), self.column(at))]

    def name_of(self, at: int) -> str:
        """Return a column's name for a message, or else its position."""
        return quote(self.header[at]) if self.header and self.header[at] else str(at + 1)

    def error(self, row: int | None, cause: str) -> InputError:
        """Build an error that points to a row, or to the header if `row` is None."""
        place = self.header_place if row is None else self.places[row]
        return InputError(f"{self.source}: {self.place_word} {place}: {cause}")
