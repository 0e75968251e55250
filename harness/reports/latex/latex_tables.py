"""Tables as LaTeX floats that need only the booktabs package.

A large table is split into parts that each fit on a page.
"""

import textwrap
from dataclasses import replace
from functools import partial

from harness.reports.latex.latex_text import latex_paragraph, latex_text, text_width
from harness.reports.tables.table_model import Cell, Table, column_parts

# The widths in points of AAAI's column, a plain article's page and AAAI's page.
_COLUMN, _PAGE_WIDTH, _TWO_COLUMNS = 239, 344, 505
_GAP = 6
_LINES_ON_A_PAGE, _LETTERS_IN_A_LINE = 44, 55
_LONGEST_LABEL, _NARROW_LABEL, _LONGEST_HEADING = 26, 14, 9
_MOST_FLOATS_WAITING = 12
_INSIDE_A_FLOAT = r"""\par\begingroup
\ifinner % already in a float or a box, so the caption becomes a note
  \renewenvironment{table}[1][]{}{\par\medskip}\renewenvironment{table*}[1][]{}{\par\medskip}
  \def\caption#1{\smallskip\parbox{\linewidth}{\footnotesize\raggedright #1}}
  \def\label#1{}\def\clearpage{}
\fi"""


def _wrap_cell(text: str, longest: int) -> list[str]:
    """Wrap a cell's text at spaces and hyphens, into lines of about `longest` characters.

    A word is split only if it is too wide for any column.
    """
    most = _LONGEST_LABEL
    while True:
        wrap = partial(textwrap.wrap, width=longest, break_long_words=False)
        words = [line for part in text.split("\n") for line in wrap(part)] or [""]
        lines = [part for line in words for part in textwrap.wrap(line, most) or [""]]
        if most <= 2 or max(map(text_width, lines)) <= _PAGE_WIDTH / 2.8:
            return lines
        most -= 2


def _stack_lines(lines: list[str], align: str, anchor: str) -> str:
    """Return the LaTeX for a cell's lines, as a nested tabular if there are several lines."""
    text = r"\\".join(map(latex_text, lines))
    return (
        text
        if len(lines) == 1
        else rf"\begin{{tabular}}[{anchor}]{{@{{}}{align}@{{}}}}{text}\end{{tabular}}"
    )


def _format_value(cell: Cell) -> str:
    """Return the LaTeX for a value cell, with a best value in bold and details in small type."""
    text = latex_text(cell.text)
    text = f"$-${text[1:]}" if cell.value is not None and text.startswith("-") else text
    text = rf"\textbf{{{text}}}" if cell.best else text
    return rf"{text}\,{{\scriptsize {latex_text(cell.aside)}}}" if cell.aside else text


def _column_width(table: Table, at: int) -> float:
    """Estimate the width of a column in points, including the gap between columns."""
    widths = [*map(text_width, _wrap_cell(table.header[at], _LONGEST_HEADING))]
    for cell in (row[at] for row in table.rows):
        if at < table.labels:
            widths += map(text_width, _wrap_cell(cell.text, _LONGEST_LABEL))
        else:
            aside = 0.88 * text_width(cell.aside) + (1.5 if cell.aside else 0)
            widths.append(text_width(cell.text) * (1.16 if cell.best else 1) + aside)
    return max(widths) + _GAP


def _row_parts(table: Table, lines: int) -> list[list[int]]:
    """Split the row indices into parts that are each at most `lines` lines high."""
    parts: list[list[int]] = [[]]
    used = 0
    for at, row in enumerate(table.rows):
        height = max(len(_wrap_cell(cell.text, _LONGEST_LABEL)) for cell in row[: table.labels])
        if parts[-1] and used + height > lines:
            parts.append([])
            used = 0
        parts[-1].append(at)
        used += height
    return parts


def _tabular(table: Table, rows: list[int], columns: list[int]) -> str:
    """Return a tabular environment with the given rows and columns of the table."""
    aligns = ["l" if at < table.labels else "r" for at in columns]
    headings = (
        _stack_lines(_wrap_cell(table.header[at], _LONGEST_HEADING), align, "b")
        for at, align in zip(columns, aligns, strict=True)
    )
    lines = [
        rf"\begin{{tabular}}{{@{{}}{''.join(aligns)}@{{}}}}",
        r"\toprule",
        " & ".join(headings) + r" \\",
        r"\midrule",
    ]
    for at in rows:
        if at in table.groups:
            if at != rows[0]:
                lines.append(r"\midrule")
            lines.append(
                rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\emph{{{table.groups[at]}}}}} \\"
            )
        cells = [table.rows[at][column] for column in columns]
        labels = [
            _stack_lines(_wrap_cell(cell.text, _LONGEST_LABEL), "l", "t")
            for cell in cells[: table.labels]
        ]
        lines.append(" & ".join([*labels, *map(_format_value, cells[table.labels :])]) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}\par"])


def _floats(table: Table, column_groups: list[list[int]], is_wide: bool) -> list[str]:
    """Return the LaTeX lines of one float for each part of the table."""
    notes = " ".join(table.notes)
    header = max(len(_wrap_cell(name, _LONGEST_HEADING)) for name in table.header)
    lines = max(8, _LINES_ON_A_PAGE - header - len(notes) // _LETTERS_IN_A_LINE)
    parts = [(rows, columns) for columns in column_groups for rows in _row_parts(table, lines)]
    kind, written = "table*" if is_wide else "table", []
    for number, part in enumerate(parts, start=1):
        which = f" (part {number} of {len(parts)})" if parts[1:] else ""
        label_suffix = f"-{number}" if number > 1 else ""
        if number % _MOST_FLOATS_WAITING == 0:
            written.append(r"\clearpage")
        written += [
            rf"\begin{{{kind}}}[tp]",
            rf"\centering{{\small\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}",
            _tabular(table, *part) + "}",
            rf"\caption{{{latex_paragraph(f'{table.title}{which}. {notes}')}}}",
            rf"\label{{tab:{table.name}{label_suffix}}}",
            rf"\end{{{kind}}}",
        ]
    return written


def _widths(table: Table) -> list[float]:
    return [_column_width(table, at) for at in range(len(table.header))]


def fits_a_page(table: Table) -> bool:
    """Return whether no page is so narrow that the table's columns must be split."""
    return sum(_widths(table)) - _GAP <= _PAGE_WIDTH


def _with_narrow_labels(table: Table) -> Table:
    """Return the table with its row labels wrapped into shorter lines."""

    def wrapped(cell: Cell) -> Cell:
        return cell._replace(text="\n".join(_wrap_cell(cell.text, _NARROW_LABEL)))

    rows = [[*map(wrapped, row[: table.labels]), *row[table.labels :]] for row in table.rows]
    return replace(table, rows=rows)


def to_latex(table: Table) -> str:
    """Return the table as one or more LaTeX floats.

    If a narrow page needs a different split of the columns, the result holds both layouts, and
    LaTeX chooses between them by the available width.
    """
    narrower = _with_narrow_labels(table)
    if sum(_widths(narrower)) <= _TWO_COLUMNS + _GAP < sum(_widths(table)):
        table = narrower  # wrapping the labels avoids splitting the table
    widths = _widths(table)
    is_wide = sum(widths) - _GAP > _COLUMN
    wide, narrow = (
        column_parts(widths, table.labels, room + _GAP) for room in (_TWO_COLUMNS, _PAGE_WIDTH)
    )
    body = _floats(table, wide, is_wide)
    if wide != narrow:
        needed = max(sum(widths[at] for at in part) for part in wide) - _GAP
        body = [
            rf"\ifdim\ifinner\linewidth\else\textwidth\fi>{needed - 1:.0f}pt",
            *body,
            r"\else % the same in more parts, for a narrower page",
            *_floats(table, narrow, is_wide),
            r"\fi",
        ]
    fit = "It needs the full width" if is_wide else "It fits one column"
    heading = rf"% Needs \usepackage{{booktabs}}. {fit} of a two-column page."
    return "\n".join([heading, _INSIDE_A_FLOAT, *body, r"\endgroup"]) + "\n"
