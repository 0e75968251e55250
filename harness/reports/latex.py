"""Tables as LaTeX that needs only booktabs, cut into parts that each fit a page."""

import textwrap
import unicodedata

from harness.reports.table_model import Cell, Table

# In points, for \footnotesize on the 345 pt by 550 pt of a plain article.
_PAGE_WIDTH, _EM, _GAP = 342, 8.5, 6
_LINES_IN_A_PART = 46
_LONGEST_LABEL, _LONGEST_HEADING = 26, 9

_SPECIAL = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "[": "{[}",  # after \\ it would start an argument, as would a star
    "*": "{*}",
    "\N{DAGGER}": r"$\dagger$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    "æ": r"\ae{}",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def latex_text(text: str) -> str:
    """A letter that pdflatex has no glyph for is spelt as its code point."""

    def spelt(character: str) -> str:
        if character in _SPECIAL or character.isascii():
            return _SPECIAL.get(character, character)
        letter, *marks = list(unicodedata.normalize("NFD", character))
        if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
        return f"{{[}}U+{ord(character):04X}]"

    return (
        "".join(map(spelt, unicodedata.normalize("NFC", text)))
        .replace("--", "-{}-")
        .replace("--", "-{}-")
    )


def _width(text: str) -> float:
    """A little more than Computer Modern needs."""

    def ems(character: str) -> float:
        if not character.isascii():
            return 5.0 if "U+" in latex_text(character) else 0.75
        if character in "ijl.,:;'![] ":
            return 0.33 if character == " " else 0.3
        if character in "ftrs()-_I":
            return 0.4
        if character in "mwMW%&@#<>=+":
            return 1.03 if character in "MW" else 0.84
        return 0.78 if character.isupper() else 0.56 if character in "bdhknpquvxy" else 0.5

    return _EM * sum(map(ems, text))


def _lines(text: str, longest: int) -> list[str]:
    """Broken at spaces and hyphens, and elsewhere only if a word is too wide for any column."""
    most = _LONGEST_LABEL
    while True:
        words = textwrap.wrap(text, longest, break_long_words=False) or [""]
        lines = [part for line in words for part in textwrap.wrap(line, most) or [""]]
        if most <= 2 or max(map(_width, lines)) <= _PAGE_WIDTH / 2.8:
            return lines
        most -= 2


def _stacked(lines: list[str], align: str, anchor: str) -> str:
    text = r"\\".join(map(latex_text, lines))
    return (
        text
        if len(lines) == 1
        else rf"\begin{{tabular}}[{anchor}]{{@{{}}{align}@{{}}}}{text}\end{{tabular}}"
    )


def _value(cell: Cell) -> str:
    text = latex_text(cell.text)
    text = f"$-${text[1:]}" if cell.value is not None and text.startswith("-") else text
    text = rf"\textbf{{{text}}}" if cell.best else text
    return rf"{text}\,{{\tiny {latex_text(cell.aside)}}}" if cell.aside else text


def _column_width(table: Table, at: int) -> float:
    widths = [*map(_width, _lines(table.header[at], _LONGEST_HEADING))]
    for cell in (row[at] for row in table.rows):
        if at < table.labels:
            widths += map(_width, _lines(cell.text, _LONGEST_LABEL))
        else:
            aside = 0.82 * _width(cell.aside) + 1.5 * bool(cell.aside)
            widths.append(_width(cell.text) * (1.16 if cell.best else 1) + aside)
    return max(widths) + _GAP


def _column_parts(table: Table) -> list[list[int]]:
    """Each part repeats the labels."""
    widths = [_column_width(table, at) for at in range(len(table.header))]
    labels = list(range(table.labels))
    parts = [list(labels)]
    for at in range(table.labels, len(widths)):
        if (
            parts[-1] != labels
            and sum(widths[own] for own in (*parts[-1], at)) - _GAP > _PAGE_WIDTH
        ):
            parts.append(list(labels))
        parts[-1].append(at)
    return parts


def _row_parts(table: Table) -> list[list[int]]:
    parts: list[list[int]] = [[]]
    used = 0
    for at, row in enumerate(table.rows):
        height = max(len(_lines(cell.text, _LONGEST_LABEL)) for cell in row[: table.labels])
        if parts[-1] and used + height > _LINES_IN_A_PART:
            parts.append([])
            used = 0
        parts[-1].append(at)
        used += height
    return parts


def _tabular(table: Table, rows: list[int], columns: list[int]) -> str:
    aligns = ["l" if at < table.labels else "r" for at in columns]
    headings = (
        _stacked(_lines(table.header[at], _LONGEST_HEADING), align, "b")
        for at, align in zip(columns, aligns, strict=True)
    )
    lines = [
        rf"\noindent\begin{{tabular}}{{@{{}}{''.join(aligns)}@{{}}}}",
        r"\toprule",
        " & ".join(headings) + r" \\",
        r"\midrule",
    ]
    for at in rows:
        if at in table.groups:
            lines += [r"\midrule"] * (at != rows[0])
            lines.append(
                rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\emph{{{table.groups[at]}}}}} \\"
            )
        cells = [table.rows[at][column] for column in columns]
        labels = [
            _stacked(_lines(cell.text, _LONGEST_LABEL), "l", "t") for cell in cells[: table.labels]
        ]
        lines.append(" & ".join([*labels, *map(_value, cells[table.labels :])]) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}\par"])


def to_latex(table: Table) -> str:
    parts = [
        _tabular(table, rows, columns)
        for columns in _column_parts(table)
        for rows in _row_parts(table)
    ]
    notes = latex_text(" ".join(table.notes))
    lines = [
        rf"% {table.title}. Needs \usepackage{{booktabs}}.",
        rf"\begingroup\footnotesize\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}",
        "\n\\medskip\n".join(parts),
        rf"\smallskip\noindent\parbox{{\linewidth}}{{\scriptsize\raggedright {notes}}}\par",
        r"\endgroup",
    ]
    return "\n".join(lines) + "\n"
