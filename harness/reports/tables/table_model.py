"""A table, before it has a format."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from harness.reports.words import heading

MISSING = "n/a"


class Cell(NamedTuple):
    text: str
    value: float | None = None  # for sorting
    spread: str = ""
    coverage: str = ""  # where not every run has a plan
    best: bool = False
    igd_plus: str = ""  # where the hypervolume ratio is 0
    shown: str = ""  # in a paper, in place of the text
    margin: str = ""  # half the width of a confidence interval

    @property
    def aside(self) -> str:
        """What follows the value, in smaller type."""
        parts = (
            self.margin and f"\N{PLUS-MINUS SIGN}{self.margin}",
            self.spread and f"({self.spread})",
            self.coverage and f"[{self.coverage}]",
            self.igd_plus and f"{{{self.igd_plus}}}",
        )
        return " ".join(filter(None, parts))

    def __str__(self) -> str:
        return f"{self.text} {self.aside}".rstrip()


@dataclass
class Table:
    name: str  # of its files
    title: str
    header: list[str]
    rows: list[list[Cell]]
    labels: int = 1  # the columns on the left, which name the row
    notes: list[str] = field(default_factory=list)
    groups: dict[int, str] = field(default_factory=dict)  # headings, by the row that each precedes
    headings: list[str] = field(default_factory=list)  # in a paper, in place of the header

    def with_columns(self, names: Sequence[str]) -> "Table":
        """Return the table with only the columns of these names."""
        kept = [self.header.index(name) for name in names]
        return replace(self, header=[*names], rows=[[row[at] for at in kept] for row in self.rows])

    def for_a_paper(self, setting: str) -> "Table":
        """With words and display names, and the limits and seeds among its notes."""
        rows = [[cell._replace(text=cell.shown or cell.text) for cell in row] for row in self.rows]
        header = self.headings or [*map(heading, self.header)]
        return replace(self, header=header, rows=rows, notes=[setting, *self.notes])


def number(value: float | None, decimals: int = 3) -> Cell:
    return Cell(MISSING) if value is None else Cell(f"{value + 0:.{decimals}f}", value)


def mark_best(cells: list[Cell], coverages: list[float], more_is_better: bool) -> list[Cell]:
    """All that tie as printed are best. A distance competes only at the greatest coverage."""

    def merit(cell: Cell, coverage: float) -> tuple[float, ...] | None:
        if cell.value is None or not coverage:
            return None
        if cell.igd_plus:
            return 0, 0, coverage, -float(cell.igd_plus)
        return (0, float(cell.text), 2) if more_is_better else (coverage, -float(cell.text))

    merits = list(map(merit, cells, coverages))
    best = max(filter(None, merits), default=None)
    return [
        cell._replace(best=best is not None and own == best)
        for cell, own in zip(cells, merits, strict=True)
    ]


def column_parts(widths: Sequence[float], labels: int, room: float) -> list[list[int]]:
    """As few parts as fit, of about equal width. Each repeats the labels."""

    def cut(most: float) -> list[list[int]]:
        parts = [list(range(labels))]
        for at in range(labels, len(widths)):
            if len(parts[-1]) > labels and sum(widths[own] for own in (*parts[-1], at)) > most:
                parts.append(list(range(labels)))
            parts[-1].append(at)
        return parts

    best = cut(room)
    while room > 1 and len(narrower := cut(room := room * 0.98)) == len(best):
        best = narrower
    return best
