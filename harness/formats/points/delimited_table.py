"""The reader for plain-text tables: CSV, columns of numbers, and what pandas and R print."""

import csv
import re
from bisect import bisect
from itertools import pairwise

from harness.formats.points.column_names import HINT, counts_rows, names_columns
from harness.formats.points.containers import RULE_LINE
from harness.formats.points.number_table import MISSING, NAMES_A_RUN, NoPointsError, NumberTable
from harness.support.errors import InputError, quote
from harness.support.numbers import looks_like_number

_COMMENT_MARKS = ("#", ";", "%", "//")
_DELIMITERS = ";\t ,"
_LONGEST_LINE = 10_000
_LINES_ABOVE_THE_DATA = 5000
_NOT_PLAIN = re.compile(r"""[#"'(\[/]|\s;""")


def read_delimited(text: str, source: str) -> NumberTable:
    """Read a plain-text table, detecting its delimiter, its header and its blocks of rows."""
    # R prints a matrix with [,1] above its columns and [1,] beside its rows.
    if "[,1]" in text:
        text = re.sub(r"(?m)^\s*\[(\d+),\]", r'"\1"', re.sub(r"\[,(\d+)\]", r"V\1", text))
    lines = text.split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        number = next(at for at, line in enumerate(lines, start=1) if len(line) > _LONGEST_LINE)
        raise InputError(f"{source}: line {number}: is too long for a point or a plan's step")
    first, delimiter = _first_row(lines, source)
    table = NumberTable(source, delimiter=delimiter)
    if _is_pandas_header(lines, first, delimiter):
        table.header, table.header_place = _cells(lines[first], delimiter), first + 1
        first += 1
    else:
        _find_header(table, lines[:first], _cells(lines[first], delimiter))
    _read_rows(table, lines, first)
    if not table.rows:
        raise InputError(f"{source}: has a header but no point")
    _name_the_index(table, lines)
    _add_empty_runs(table, lines, first)
    return table


def _is_comment(line: str, delimiter: str) -> bool:
    if not line.lstrip().startswith(_COMMENT_MARKS):
        return False
    # A spreadsheet's row may begin with an empty cell, or with an error such as #N/A.
    empty_cell = delimiter == ";" and line.startswith(";") and line.strip(";").count(";") > 0
    return not empty_cell and not re.match(r"\s*#(N/A|[A-Z/0]+[!?])\s*[,;\t]", line)


def _cells(line: str, delimiter: str) -> list[str]:
    """Split a line into cells, without quotes, a trailing comment or empty cells at the end."""
    if not _NOT_PLAIN.search(line):
        if delimiter == " ":
            return line.split()
        cells = line.split(delimiter)
    else:
        comment = r"\s(?:#|//)|(?<=\d)#"
        if delimiter != ";":
            comment += r"|\s;"
        line = re.split(comment, line)[0]
        if re.fullmatch(r"\s*[(\[][^()\[\]]*[)\]],?\s*", line):
            line = line.strip().strip("()[],")
        if delimiter == " ":
            line = " ".join(line.split())
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip(" \t\"'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _padded(cells: list[str], line: str, delimiter: str, width: int) -> list[str]:
    """Restore the empty cells at the end of a row, as far as its line has delimiters for them."""
    if len(cells) >= width or delimiter == " ":
        return cells
    return cells + [""] * (min(width, line.count(delimiter) + 1) - len(cells))


def is_number(cell: str) -> bool:
    """Return whether the cell looks like a number, allowing commas between its digits."""
    return looks_like_number(cell) or bool(re.fullmatch(r"-?\d[\d.,]*\d([eE][-+]?\d+)?", cell))


def _first_row(lines: list[str], source: str) -> tuple[int, str]:
    """Return the index of the first line of data, and its delimiter.

    That line begins with two numbers, or has a number anywhere and is under a header.
    """
    above: list[str] = []
    for at, line in enumerate(lines[:_LINES_ABOVE_THE_DATA]):
        if not line.strip(",;\t ") or line == RULE_LINE:
            continue
        mark = ";" if line.count(";") > 1 else ""
        delimiters = "" if _is_comment(line, mark) else _DELIMITERS
        for delimiter in delimiters:
            cells = _cells(line, delimiter)
            if delimiter == " " and any(cell.endswith(",") for cell in cells[:-1]):
                continue
            numbers = [is_number(cell) or (cell in MISSING and len(cell) > 1) for cell in cells]
            begins_with_numbers = numbers[:2] == [True, True] or (
                cells[:1] == [""] and numbers[1:3] == [True, True]
            )
            cells = _padded(cells, line, delimiter, 2)
            if begins_with_numbers or (
                any(numbers) and any(_is_header_of(title, cells, delimiter) for title in above[-3:])
            ):
                return at, delimiter
        above.append(line)
    if above:
        for separator in ",;\t":
            cells = _cells(above[-1], separator)
            if names_columns(cells) and len(cells) == 2:
                raise InputError(f"{source}: has a header but no point")
    raise NoPointsError(f"{source}: has no line with a makespan and a cost")


def _header_cells(line: str, delimiter: str) -> list[str]:
    """Split a possible header into cells, without comment marks or units in brackets."""
    line = line.lstrip("#%/ ") if line.count(";") > 1 else line.lstrip("#%/; ")
    return _cells(re.sub(r"\s*\([^()]*\)|\s*\[[^\[\]]*\]", "", line), delimiter)


def _is_header_of(title: str, row: list[str], delimiter: str) -> bool:
    """Return whether the line `title` can be the header of this row."""
    cells = _header_cells(title, delimiter)
    fits = len(row) - len(cells) in (0, 1) or delimiter != " "
    is_wide = len(cells) == len(row) > 2 and delimiter != " " and sum(map(is_number, row)) > 1
    return len(row) > 1 and (
        (fits and names_columns(cells)) or (is_wide and not any(map(is_number, cells)))
    )


def _is_pandas_header(lines: list[str], at: int, delimiter: str) -> bool:
    """Return whether this line is pandas' default header, which names the columns 0, 1, ...

    The line cannot be a point, because no plan has the makespan 0 and the cost 1.
    """
    cells = _cells(lines[at], delimiter)
    cells = cells[1:] if cells[0] == "" else cells
    above = [line for line in lines[:at] if line.strip()]
    if above and names_columns(_header_cells(above[-1], delimiter)):
        return False
    return cells == [str(number) for number in range(len(cells))] and any(lines[at + 1 :])


def _find_header(table: NumberTable, titles: list[str], row: list[str]) -> None:
    """Look for a header among the lines above the data, and store it in the table.

    Other lines are skipped. But a line that may be a damaged row, or that may put the cost first,
    raises InputError.
    """
    delimiter = table.delimiter
    numbered = [
        (number, line)
        for number, line in enumerate(titles, start=1)
        if line.strip(",;\t ") and line != RULE_LINE
    ]
    unknown_header = None
    for number, line in reversed(numbered):
        # The rows need not share the header's delimiter, as in `# cost, makespan`.
        for separator in dict.fromkeys(delimiter + ",;\t "):
            cells = _header_cells(line, separator)
            is_like_a_row = separator == delimiter and not _is_comment(line, delimiter)
            may_differ = is_like_a_row and (separator != " " or len(row) == len(cells) + 1)
            if (len(cells) == len(row) or may_differ) and names_columns(cells):
                table.header, table.header_place = cells, number
                return
            is_full = is_like_a_row and len(cells) == len(row) and (separator != " " or row[2:])
            if is_full and number == numbered[-1][0] and not any(map(is_number, cells)):
                unknown_header = cells
    if unknown_header:
        table.header, table.header_place = unknown_header, numbered[-1][0]
        return
    for number, line in numbered:
        cells = [] if _is_comment(line, delimiter) else _cells(line, delimiter)
        if cells and (is_number(cells[0]) or cells[0][:1] == "#") and len(cells) <= len(row):
            raise InputError(f"{table.source}: line {number}: {quote(line)} is not two numbers")
        cost_first = re.search(r"(cost|risk).{0,8}(makespan|time)|^\W*(cost|risk)\b", line.lower())
        if number == numbered[-1][0] and cost_first:
            cause = f"{quote(line)} leaves the order of the columns ambiguous; {HINT}"
            raise InputError(f"{table.source}: line {number}: {cause}")


def _has_only_numbers(body: str, delimiter: str) -> bool:
    """Return whether the text holds only numbers, with no empty cell or line."""
    cells = body.replace("\n", delimiter)
    if not cells or delimiter * 2 in cells or delimiter in (cells[0], cells[-1]):
        return False
    allowed = b"0123456789.eE+-" + delimiter.encode()
    return not cells.encode().translate(None, allowed)


def _read_rows(table: NumberTable, lines: list[str], first: int) -> None:
    """Read the rows into the table, starting at the line with index `first`.

    A repeated header begins a new block. So does a comment, and without a header an empty row, as
    in moocore and PISA.
    """
    delimiter, block = table.delimiter, 0
    header = lines[table.header_place - 1] if table.header else None
    body = "\n".join(lines[first:]).rstrip("\n")
    # Fast path: long files usually hold only numbers, and need none of the checks below.
    if _has_only_numbers(body, delimiter) and header not in lines[first:]:
        table.rows = [line.split(delimiter) for line in body.split("\n")]
        table.places = [*range(first + 1, first + 1 + len(table.rows))]
        table.sets = [0] * len(table.rows)
        return
    has_plain_header = header is not None and not _is_comment(header, delimiter)
    gap, above = lines[:first], set(lines[:first])
    width = len(table.header or _cells(lines[first], delimiter))
    for number, line in enumerate(lines[first:], start=first + 1):
        content = line.strip(',;\t "')
        if line == RULE_LINE or (has_plain_header and not content):
            continue
        has_mark = content[:1] in ("#", "%", "/") or line.lstrip()[:1] == ";"
        if not content or line in above or (has_mark and _is_comment(line, delimiter)):
            gap.append(line)
            continue
        if gap:
            block += 1
            table.headings[block] = " ".join(text for text in gap if text != header).strip()
            if header and header not in gap and not NAMES_A_RUN.search(table.headings[block]):
                table.doubtful_sets.add(block)
            gap = []
        table.rows.append(_padded(_cells(line, delimiter), line, delimiter, width))
        table.places.append(number)
        table.sets.append(block)


def _add_empty_runs(table: NumberTable, lines: list[str], first: int) -> None:
    """Give a row of missing values to each run that has a heading but no row, so that it counts.

    The headings are the lines that differ only in digits from the first run's heading.
    """
    example = next(filter(NAMES_A_RUN.search, lines[:first]), None)
    if example is None:
        return
    heading = re.compile(r"\d+".join(map(re.escape, re.split(r"\d+", example))))
    places = [number for number, line in enumerate(lines, start=1) if heading.fullmatch(line)]
    for place, next_place in pairwise([*places, len(lines) + 1]):
        row = bisect(table.places, place)
        is_repeated = lines[next_place - 1 : next_place] == [lines[place - 1]]
        if row == bisect(table.places, next_place) and not is_repeated:
            table.rows.insert(row, ["nan"] * table.width)
            table.places.insert(row, place)
            table.sets.insert(row, -place)
            table.headings[-place] = lines[place - 1]


def _name_the_index(table: NumberTable, lines: list[str]) -> None:
    """Add an empty heading for a column of row names, which pandas and R leave unnamed."""
    if not table.header or any(len(row) != len(table.header) + 1 for row in table.rows):
        return
    names = [row[0] for row in table.rows]
    is_indented = table.delimiter == " " and lines[table.header_place - 1][:1] == " "
    is_quoted = lines[table.places[0] - 1].lstrip().startswith('"')
    if is_indented or is_quoted or counts_rows(names) or not any(map(is_number, names)):
        table.header = ["", *table.header]
    elif table.delimiter != ",":
        cause = "the rows have a column more than the header, so it is ambiguous; name them all"
        raise table.error(None, cause)
