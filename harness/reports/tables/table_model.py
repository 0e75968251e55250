"""Tables and their cells, independent of any output format."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from harness.reports.columns import column

MISSING = "n/a"


class Cell(NamedTuple):
    """One value of a table, and the details that are shown beside it."""

    text: str
    value: float | None = None  # for sorting
    spread: str = ""
    coverage: str = ""  # the runs solved, if not every run has a plan
    best: bool = False
    igd_plus: str = ""  # set if the hypervolume ratio is 0
    shown: str = ""  # replaces the text in a paper
    margin: str = ""  # half the width of a confidence interval
    subject: tuple[str, str] | None = None  # the kind and the name of what a label stands for
    why: str = ""  # the cause of a zero, for the page

    @property
    def aside(self) -> str:
        """Return the details that follow the value in smaller type."""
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
    name: str  # the name of the table's files, without an extension
    title: str
    header: list[str]
    rows: list[list[Cell]]
    labels: int = 1  # the number of columns on the left that name the row
    notes: list[str] = field(default_factory=list)
    groups: dict[int, str] = field(default_factory=dict)  # headings, by the row that each precedes
    headings: list[str] = field(default_factory=list)  # replace the header in a paper
    planner_columns: dict[int, str] = field(default_factory=dict)  # the planners' names

    def with_columns(self, names: Sequence[str]) -> "Table":
        """Return the table with only the columns of these names."""
        kept = [self.header.index(name) for name in names]
        rows = [[row[at] for at in kept] for row in self.rows]
        return replace(self, header=[*names], rows=rows)

    def insert_column(self, after: str, name: str, cells: Sequence[Cell]) -> None:
        at = self.header.index(after) + 1
        self.header.insert(at, name)
        for row, cell in zip(self.rows, cells, strict=True):
            row.insert(at, cell)

    def for_a_paper(self, setting: str) -> "Table":
        """Return the table with headings in words and with display names.

        `setting`, the sentence about limits and seeds, becomes the first note.
        """
        rows = [[cell._replace(text=cell.shown or cell.text) for cell in row] for row in self.rows]
        header = self.headings or [column(name).heading for name in self.header]
        return replace(self, header=header, rows=rows, notes=[setting, *self.notes])


def number(value: float | None, decimals: int = 3) -> Cell:
    return (
        Cell(MISSING)
        if value is None
        else Cell(f"{round(value, decimals) + 0:.{decimals}f}", value)
    )


def cells_of(name: str, values: Iterable[float | None]) -> list[Cell]:
    """Return the cells of the column of this name, with its number of decimals."""
    return [number(value, column(name).decimals) for value in values]


def mark_best(cells: list[Cell], coverages: list[float], more_is_better: bool) -> list[Cell]:
    """Return the cells with the best ones marked.

    Values are compared as printed, and all cells that tie are marked. If less is better, as for a
    distance, only the cells with the greatest coverage compete.
    """

    def merit(cell: Cell, coverage: float) -> tuple[float, ...] | None:
        if cell.value is None or not coverage:
            return None
        if cell.igd_plus:
            return 0, 0, coverage, -float(cell.igd_plus)
        return (0, float(cell.text), 2) if more_is_better else (coverage, -float(cell.text))

    merits = list(map(merit, cells, coverages))
    best = max(filter(None, merits), default=None)
    return [
        cell._replace(best=best is not None and cell_merit == best)
        for cell, cell_merit in zip(cells, merits, strict=True)
    ]


def column_parts(widths: Sequence[float], labels: int, room: float) -> list[list[int]]:
    """Split the column indices into the fewest parts that fit in the width `room`.

    The parts have about equal widths. Each part repeats the first `labels` columns.
    """

    def cut(most: float) -> list[list[int]]:
        parts = [list(range(labels))]
        for at in range(labels, len(widths)):
            width = sum(widths[other] for other in (*parts[-1], at))
            if len(parts[-1]) > labels and width > most:
                parts.append(list(range(labels)))
            parts[-1].append(at)
        return parts

    best = cut(room)
    while room > 1 and len(narrower := cut(room := room * 0.98)) == len(best):
        best = narrower
    return best
