"""A table of numbers as it was written, before anyone decides which columns are the objectives."""

from dataclasses import dataclass, field

from harness.support.errors import InputError


class NoPointsError(InputError):
    """The text is no attempt at a file of points."""


@dataclass
class NumberTable:
    source: str
    header: list[str] | None
    rows: list[list[str]]
    places: list[int]  # each row's line, or its position
    sets: list[int]  # which of the file's separate blocks each row is in
    place_word: str = "line"
    delimiter: str = ""
    header_place: int = 1
    notes: list[str] = field(default_factory=list)  # what was assumed on the way

    def error(self, row: int | None, cause: str) -> InputError:
        """About a row, or about the header."""
        place = self.header_place if row is None else self.places[row]
        return InputError(f"{self.source}: {self.place_word} {place}: {cause}")
