"""Files of points, as planners, scripts and spreadsheets save them."""

import csv
import re
from typing import NamedTuple

from harness.problem.plan import Point
from harness.support import input_limits
from harness.support.documents import Node, parse_document
from harness.support.errors import InputError, quote
from harness.support.numbers import Number, looks_like_number, parse_number

_COMMENT_MARKS = ("#", ";", "%", "//")
# In order of preference: beside `makespan`, a column `time` is the planner's running time.
_MAKESPAN_NAMES = ("makespan", "mk", "totaltime", "duration", "time")
_COST_NAMES = ("cost", "totalcost", "landingcost", "risk", "totalrisk")
_LONGEST_LINE = 10_000


class ReadPoint(NamedTuple):
    point: Point
    line: int
    places: tuple[int, ...] = (0, 0)  # decimals as written, trailing zeros too


class NoPointsError(InputError):
    """The text is no attempt at a file of points."""


class _Layout(NamedTuple):
    delimiter: str
    columns: tuple[int, int]  # of the makespan and of the cost
    width: int
    first: int  # the position of the first line after the title and the header


def parse_points(text: str, source: str) -> list[ReadPoint]:
    if re.match(r"\s*(\{|\[\s*[\[{])", text):
        return _from_json(parse_document(text, source))
    lines = [line.strip(" \t") and line.strip(" ") for line in text.split("\n")]
    for number, line in enumerate(lines, start=1):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"{source}: line {number}: is too long for a point or a plan's step")
    layout = _find_layout(lines, source)
    data = [
        (number, line)
        for number, line in enumerate(lines[layout.first :], start=layout.first + 1)
        if line.strip(",;\t ") and not _is_comment(line, layout.delimiter)
    ]
    if not data:
        raise InputError(f"{source}: has a header but no point")
    if len(data) > input_limits.POINTS:
        raise InputError(f"{source}: has more than the limit of {input_limits.POINTS} points")
    rows = [(number, _cells(line, layout.delimiter)) for number, line in data]
    written = [cell for _, cells in rows for at, cell in enumerate(cells) if at in layout.columns]
    mark = _decimal_mark(written, layout.delimiter, source)
    points = []
    for number, cells in rows:
        try:
            if len(cells) <= max(layout.columns) or _is_ragged(cells, layout):
                hint = "; with decimal commas, separate the columns by semicolons"
                raise InputError(f"expected {layout.width} columns, found {len(cells)}{hint}")
            makespan, cost = (_number(cells[at], mark) for at in layout.columns)
        except InputError as error:
            raise InputError(f"{source}: line {number}: {error}") from None
        decimals = (cells[at].partition(mark)[2] for at in layout.columns)
        places = tuple(len(digits) * digits.isdigit() for digits in decimals)
        points.append(ReadPoint(Point(makespan, cost), number, places))
    return points


def _is_ragged(cells: list[str], layout: _Layout) -> bool:
    """Between commas, a surplus number may be the second half of a decimal."""
    surplus = len(cells) > layout.width and any(map(looks_like_number, cells[layout.width :]))
    return layout.delimiter in ", " and (surplus or len(cells) < layout.width)


def _is_comment(line: str, delimiter: str) -> bool:
    # A spreadsheet's row may begin with an empty cell, or with an error such as #N/A.
    empty_cell = delimiter == ";" and line.startswith(";") and line.strip(";").count(";") > 0
    failed_cell = re.match(r"\s*#(N/A|[A-Z/0]+[!?])\s*[,;\t]", line)
    return line.lstrip().startswith(_COMMENT_MARKS) and not empty_cell and not failed_cell


def _cells(line: str, delimiter: str) -> list[str]:
    line = re.split(r"\s(?:#|//)|(?<=\d)#" + ("" if delimiter == ";" else r"|\s;"), line)[0]
    if re.fullmatch(r"\s*[(\[][^()\[\]]*[)\]],?\s*", line):
        line = line.strip().strip("()[],")
    cells = line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter), [])
    cells = [cell.strip().strip('"') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_number(cell: str) -> bool:
    return looks_like_number(cell) or bool(re.fullmatch(r"-?\d[\d.,]*\d([eE][-+]?\d+)?", cell))


def _data_delimiter(line: str) -> str | None:
    """The delimiter with which the line begins with two numbers."""
    for delimiter in ";\t ,":
        cells = _cells(line, delimiter)
        if len(cells) > 1 and _is_number(cells[0]) and _is_number(cells[1]):
            return delimiter
    return None


def _column(cells: list[str], names: tuple[str, ...], place: str) -> int | None:
    words = [re.sub(r"[(\[].*|[^a-z0-9]", "", cell.lower()).removesuffix("s") for cell in cells]
    for name in names:
        if words.count(name) > 1:
            raise InputError(f"{place}: two columns are called {name}, so the header is ambiguous")
        if name in words:
            return words.index(name)
    return None


def _header(lines: list[str], at: int, source: str) -> _Layout | None:
    """The line as a header, if it names both columns and the next row has numbers there."""
    if not re.search("cost|risk", lines[at], re.IGNORECASE):
        return None
    line = lines[at].lstrip("#%/ ") if lines[at].count(";") > 1 else lines[at].lstrip("#%/; ")
    for delimiter in ";\t, ":
        cells = _cells(re.sub(r"\s*\([^()]*\)|\s*\[[^\[\]]*\]", "", line), delimiter)
        rows = (row for row in lines[at + 1 : at + 1000] if row and not _is_comment(row, delimiter))
        following = next(rows, None)
        if following is None and not lines[at].startswith(_COMMENT_MARKS) and len(cells) == 2:
            following = delimiter.join("00")
        # The rows need not share the header's delimiter, as in `# cost, makespan`.
        for used in (delimiter, _data_delimiter(following or "") or delimiter):
            row = _cells(following or "", used)
            if len(cells) < 2 or not any(map(_is_number, row)):
                continue
            if len(row) != len(cells) and (delimiter == " " or used != delimiter or len(row) < 2):
                continue
            place = f"{source}: line {at + 1}"
            makespan, cost = (
                _column(cells, names, place) for names in (_MAKESPAN_NAMES, _COST_NAMES)
            )
            if makespan is not None and cost is not None:
                return _Layout(used, (makespan, cost), len(cells), at + 1)
    return None


def _find_layout(lines: list[str], source: str) -> _Layout:
    header = None
    for at, line in enumerate(lines[:5000]):
        if not line:
            continue
        if found := _header(lines, at, source):
            header = found
        elif line.lstrip().startswith(_COMMENT_MARKS):
            continue
        elif header:
            break
        elif delimiter := _data_delimiter(line):
            width = len(_cells(line, delimiter))
            _check_titles(lines[:at], delimiter, width, source)
            return _Layout(delimiter, (0, 1), width, at)
    if header:
        return header
    raise NoPointsError(f"{source}: has no line with a makespan and a cost")


def _check_titles(titles: list[str], delimiter: str, width: int, source: str) -> None:
    """What stands above the points is skipped, unless it may have been meant to order them."""
    numbered = [(number, line) for number, line in enumerate(titles, start=1) if line]
    for number, line in numbered:
        cells = [] if _is_comment(line, delimiter) else _cells(line, delimiter)
        if cells and (_is_number(cells[0]) or cells[0][:1] == "#") and len(cells) <= width:
            raise InputError(f"{source}: line {number}: {quote(line)} is not two numbers")
        last = number == numbered[-1][0]
        cost_first = re.search(r"(cost|risk).{0,8}(makespan|time)|^\W*(cost|risk)\b", line.lower())
        if last and (cost_first or (delimiter != " " and len(cells) == width)):
            raise InputError(
                f"{source}: line {number}: {quote(line)} leaves the order of the columns "
                "ambiguous; name them makespan and cost in a header"
            )


def _decimal_mark(written: list[str], delimiter: str, source: str) -> str:
    with_comma = [cell for cell in written if "," in cell and _is_number(cell)]
    if not with_comma:
        return "."
    grouped = all(re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", cell) for cell in with_comma)
    if any("." in cell for cell in written) or (grouped and delimiter != ";"):
        raise InputError(
            f"{source}: {quote(with_comma[0])} is ambiguous: is the comma a decimal mark or "
            "between thousands? Use one decimal mark, and nothing between thousands"
        )
    return ","


def _number(cell: str, mark: str) -> Number:
    return parse_number(cell.replace(mark, "."))


def _from_json(document: Node) -> list[ReadPoint]:
    """What `solve --json` and `score --json` print, or a list of pairs."""
    if isinstance(document.value, dict):
        lists = [node for key, node in document.value.items() if key.lower() in ("front", "points")]
        if not lists:
            raise document.error("expected the key 'front' or 'points'")
        document = lists[0]
    points = []
    for item in document.items():
        if isinstance(item.value, dict):
            fields = item.fields(Point._fields, Point._fields)
            pair = [fields[key] for key in Point._fields]
        elif len(pair := item.items()) != 2:
            raise item.error("a point is written [makespan, cost]")
        points.append(ReadPoint(Point(pair[0].number(), pair[1].number()), item.line))
    return points
