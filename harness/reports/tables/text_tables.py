"""Tables as terminal text, Markdown or CSV."""

import textwrap
from collections.abc import Sequence

from wcwidth import wcswidth

from harness.reports.tables.table_model import Cell, Table, column_parts
from harness.support.files.csv_text import csv_text
from harness.support.text import markdown_text


def to_text(table: Table, width: int = 80) -> str:
    """Return the table as aligned text for a terminal.

    Columns that do not fit in the width continue in another block, so that no row wraps.
    """
    grid = [table.header, *([str(cell) for cell in row] for row in table.rows)]
    widths = [max(map(wcswidth, column)) for column in zip(*grid, strict=True)]
    blocks = []
    for columns in column_parts([size + 2 for size in widths], table.labels, width + 2):
        lines = []
        for at, row in enumerate(grid, start=-1):
            if at in table.groups:
                lines.append(f"{table.groups[at]}:")
            pads = {column: " " * (widths[column] - wcswidth(row[column])) for column in columns}
            cells = (
                row[column] + pad if column < table.labels else pad + row[column]
                for column, pad in pads.items()
            )
            lines.append("  ".join(cells).rstrip())
        blocks.append("\n".join(lines))
    notes = [textwrap.fill(note, min(width, 80), break_on_hyphens=False) for note in table.notes]
    return "\n\n".join([*blocks, *(["\n".join(notes)] if notes else [])]) + "\n"


def to_markdown(table: Table) -> str:
    """Return the table and its notes as Markdown, with the best values in bold."""

    def written(cell: Cell) -> str:
        text = f"**{markdown_text(cell.text)}**" if cell.best else markdown_text(cell.text)
        return f"{text} {markdown_text(cell.aside)}".rstrip()

    width = len(table.header)
    grid = [
        [*map(markdown_text, table.header)],
        ["---" if at < table.labels else "---:" for at in range(width)],
    ]
    for at, row in enumerate(table.rows):
        if at in table.groups:
            grid.append([f"*{table.groups[at]}*", *[""] * (width - 1)])
        grid.append([*map(written, row)])
    lines = [f"| {' | '.join(row)} |" for row in grid]
    return "\n\n".join(["\n".join(lines), *map(markdown_text, table.notes)]) + "\n"


def to_csv(table: Table, caveats: Sequence[str]) -> str:
    """Return the table as CSV, with a separate column for each detail of a cell.

    The caveats also get a column, because CSV has no footnotes.
    """
    columns: list[list[object]] = []
    for at, name in enumerate(table.header):
        cells = [row[at] for row in table.rows]
        columns.append([name, *map(_csv_value, cells)])
        if any(cell.spread for cell in cells):
            columns.append([f"{name} IQR", *(cell.spread for cell in cells)])
        if any(cell.coverage for cell in cells):
            columns.append(
                [f"{name} solved", *(cell.coverage.replace("/", " of ") for cell in cells)]
            )
        if any(cell.igd_plus for cell in cells):
            columns.append([f"{name} igd_plus", *(cell.igd_plus for cell in cells)])
        if any(cell.margin for cell in cells):
            columns.append([f"{name} margin", *(cell.margin for cell in cells)])
    for first, heading in table.groups.items():
        columns.append([heading, *(at >= first for at in range(len(table.rows)))])
    if caveats := [note for note in table.notes if note in caveats]:
        columns.append(["Note", *[" ".join(caveats)] * len(table.rows)])
    return csv_text(zip(*columns, strict=True))


def _csv_value(cell: Cell) -> object:
    if cell.value is None:
        return cell.text
    if "/" in cell.text:
        return cell.text.replace("/", " of ")  # a spreadsheet would read 3/4 as a date
    if cell.text[0] == "-":
        return float(cell.text)  # as text, it would be taken for a formula
    return cell.value if cell.text[0] == "<" else cell.text
