"""Files of points, as optimisers, scripts and spreadsheets save them."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from harness.formats.points.array_table import NPY_MAGIC, read_npy, read_printed
from harness.formats.points.column_names import choose_columns
from harness.formats.points.containers import unpacked, without_console_layout, without_markdown
from harness.formats.points.delimited_table import is_number, read_delimited
from harness.formats.points.number_table import MISSING, LeftOut, NoPointsError, NumberTable
from harness.formats.points.result_rows import NO_OBJECTIVE, SUMMARY, rows_to_leave_out
from harness.formats.points.table_runs import rows_by_run
from harness.problem.plan import Point
from harness.support import input_limits
from harness.support.errors import InputError, quote
from harness.support.numbers import looks_like_number, parse_number
from harness.support.text import decode, plural

_OTHER_FORMATS = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): (
        "is a spreadsheet or an archive; export the sheet as CSV (File, Save As), "
        "or save the array with numpy.save"
    ),
    (b"\x80\x03", b"\x80\x04", b"\x80\x05"): "is a pickle; export the points as CSV",
    (b"PAR1",): "is a Parquet file; export the points as CSV",
    (b"MATLAB 5", b"MATLAB 7", b"\x89HDF"): "is a MAT or HDF5 file; export the points as CSV",
    (b"X\n\0", b"RDX"): "holds R's saved objects; export the points with write.csv",
    (b"\x28\xb5\x2f\xfd",): "is compressed with zstd; unpack it, or use gzip or xz",
}
# A number inside the name of its type, as in np.float64(8.0).
_WRAPPER = re.compile(r"""\b(?:(?:np|numpy)\.\w+|Decimal|tensor|mpf)\('?([^()'"\n]*)'?\)""")
_MARKED_NUMBER = re.compile(r"\d[\d.,' ]*\d([eE][-+]?\d+)?")
_NUMBER_FORMS = {
    mark: re.compile(rf"(\d+|[1-9]\d{{0,2}}([{other}' ]\d{{3}})+)([{mark}]\d+)?([eE][-+]?\d+)?")
    for mark, other in (".,", ",.")
}
_PLAIN_NUMBERS = re.compile(r"[-+0-9.eE]*")


class ReadPoint(NamedTuple):
    """A point, its line in the source, and the precision of its columns."""

    point: Point
    line: int
    places: tuple[int, ...] = (0, 0)  # the most decimals in each column, with trailing zeros


class RunPoints(NamedTuple):
    """The points of one run that may be non-dominated."""

    points: list[ReadPoint]
    rows: Sequence[int]  # the rows that they were chosen from
    algorithm: str = ""  # set if the table names it


def table_in(data: bytes, source: str) -> NumberTable | str:
    """Return the table in a NumPy file, or the decoded text of any other supported file.

    Compressed data is unpacked first. A known but unsupported binary format raises InputError.
    """
    data = unpacked(data, source)
    if data[257:262] == b"ustar":
        raise InputError(f"{source}: is a tar archive; unpack it, and name the files in it")
    for beginnings, cause in _OTHER_FORMATS.items():
        if data.startswith(beginnings):
            raise InputError(f"{source}: {cause}")
    is_npy = data.startswith(NPY_MAGIC) and len(data) <= input_limits.FILE_BYTES
    return read_npy(data, source) if is_npy else decode(data, source)


def table_in_text(text: str, source: str) -> NumberTable:
    """Find the table in a text, whichever layout the text has."""
    if population := _read_population(text, source):
        return population
    if "(" in text:
        text = _WRAPPER.sub(r"\1", text)
    if not re.match(r"\s*[{\[]\s*[\"{\[]", text):  # JSON may hold any text in its strings
        text = without_console_layout(without_markdown(text, source), source)
    return read_printed(text, source) or read_delimited(text, source)


def _read_population(text: str, source: str) -> NumberTable | None:
    """Read the population in a state file saved by DAE, or return None for any other text.

    Each individual's line begins with its two objectives.
    """
    if "\\section{eoPop}" not in text:
        return None
    table = NumberTable(source)
    for number, line in enumerate(text.split("\n"), start=1):
        if found := re.match(r"([-+\d.e]+) ([-+\d.e]+)  +(?:\d+ )?\(", line):
            table.rows.append([found[1], found[2]])
            table.places.append(number)
            table.sets.append(0)
    return table


class PointTable:
    """A table whose objective columns have been chosen, so that its rows can be read as points.

    Exact numbers are slow to parse, so they are made only on demand.
    """

    def __init__(
        self, table: NumberTable, objective: str = "cost", columns: Sequence[str] | None = None
    ) -> None:
        if not table.rows:
            raise NoPointsError(f"{table.source}: holds no point")
        if len(table.rows) > input_limits.POINTS:
            raise InputError(
                f"{table.source}: has more than the limit of {input_limits.POINTS} points"
            )
        sample = table.rows[:200]
        if not table.header and 2 * sum(map(_is_prose, sample)) > len(sample):
            raise NoPointsError(f"{table.source}: is a log, in which a line has two numbers")
        if table.width < 2:
            raise table.error(0, "a point needs a makespan and a cost")
        self.table = table
        self.columns = choose_columns(table, objective, columns)
        self._check_widths()
        self.left_out = rows_to_leave_out(table, self.columns)
        reasons = set(self.left_out.values())
        if len(self.left_out) == len(table.rows) and reasons <= {NO_OBJECTIVE, SUMMARY}:
            raise table.error(0, f"{self.left_out[0]}, here and in every other row")
        self.cells = [table.column(at) for at in self.columns.objectives]
        for row in self.left_out:
            self.cells[0][row] = self.cells[1][row] = "0"  # so that all cells are numbers
        if not all(_PLAIN_NUMBERS.fullmatch("".join(column)) for column in self.cells):
            self._refuse_lists()
            self.cells = _with_decimal_points(self.cells, table)
        self.places = tuple(map(_most_decimals, self.cells))

    def _check_widths(self) -> None:
        """Raise InputError if the table was printed in part, or a row has the wrong length."""
        table = self.table
        width = table.width
        needed = max(*self.columns.objectives, *self.columns.runs)
        for at, row in enumerate(table.rows):
            if ".." in row or "..." in row:
                raise table.error(at, "the table was printed in part; save it whole, as CSV")
        for at, row in enumerate(table.rows):
            if len(row) == width:
                continue
            # Between commas, a surplus number may be the second half of a decimal.
            is_ragged = len(row) < width or any(map(looks_like_number, row[width:]))
            may_be_short = table.delimiter in (";", "\t") or (
                table.header and table.delimiter == ","
            )
            if len(row) <= needed or (is_ragged and not (may_be_short and len(row) < width)):
                hint = ""
                if table.delimiter == ",":
                    hint = "; with decimal commas, separate the columns by semicolons"
                raise table.error(at, f"expected {plural(width, 'column')}, found {len(row)}{hint}")

    def _refuse_lists(self) -> None:
        """Raise InputError if the cell of an objective holds several values."""
        for at, column in zip(self.columns.objectives, self.cells, strict=True):
            for row in (row for row, cell in enumerate(column) if cell.startswith(("[", "("))):
                cause = f"{self.table.name_of(at)} holds a list, not one number"
                advice = "write the makespan and the cost apart, or call the list `objectives`"
                raise self.table.error(row, f"{cause}; {advice}")

    def points(self, rows: Sequence[int] | None = None) -> list[ReadPoint]:
        """Return the exact points in these rows (by default all), except the rows left out."""
        points = []
        for row in self._kept(range(len(self.table.rows)) if rows is None else rows):
            try:
                point = Point(parse_number(self.cells[0][row]), parse_number(self.cells[1][row]))
            except InputError as error:
                raise self.table.error(row, str(error)) from None
            points.append(ReadPoint(point, self.table.places[row], self.places))
        return points

    def _kept(self, rows: Sequence[int]) -> Sequence[int]:
        return [row for row in rows if row not in self.left_out] if self.left_out else rows

    def omissions(self) -> list[LeftOut]:
        """Return how many rows were left out for each reason."""
        table, places = self.table, defaultdict(list)
        for row, reason in sorted(self.left_out.items()):
            places[reason].append(table.places[row])
        return [
            LeftOut(table.source, "row", len(found), f"{table.place_word} {found[0]}", reason)
            for reason, found in places.items()
        ]

    def runs(self, wanted: str | None = None) -> dict[str, RunPoints]:
        """Return each run's points by the run's name, without the clearly dominated points."""
        values, runs = self.floats, {}
        rows = [row for row in range(len(values)) if self.left_out.get(row) != SUMMARY]
        for name, run in rows_by_run(self.table, self.columns, rows, wanted).items():
            kept = self._kept(run.rows)
            distinct = {
                (self.cells[0][row], self.cells[1][row]): row
                for row in reversed(_candidates(kept, values))
            }
            runs[name] = RunPoints(self.points(sorted(distinct.values())), kept, run.algorithm)
        return runs

    @cached_property
    def floats(self) -> list[tuple[float, float]]:
        """Return each row's objectives as floats, or raise InputError for an invalid cell."""
        try:
            if all(_PLAIN_NUMBERS.fullmatch("".join(column)) for column in self.cells):
                times, costs = ([*map(float, column)] for column in self.cells)
                if min(*times, *costs) >= 0 and max(*times, *costs) < math.inf:
                    return [*zip(times, costs, strict=True)]
        except ValueError:
            pass
        self.points()  # raises an error that names the invalid cell
        return [(float(time), float(cost)) for time, cost in zip(*self.cells, strict=True)]


def _is_prose(row: list[str]) -> bool:
    """Return whether the row begins with a word, and not with a value or a comment."""
    is_value = any(is_number(cell) or cell in MISSING for cell in row[:1])
    return not is_value and not "".join(row).lower().startswith(("#", "na"))


def _most_decimals(cells: list[str]) -> int:
    """Return a column's decimals. Whole numbers have none, so that 12.0 means the same as 12."""
    decimals = set(re.findall(r"\.(\d+) ", " ".join(cells) + " "))
    return max(map(len, decimals)) if any(digits.strip("0") for digits in decimals) else 0


def _candidates(rows: Sequence[int], values: list[tuple[float, float]]) -> list[int]:
    """Return the rows that may be non-dominated, judging by their floats.

    A row is dropped only if another row is strictly better in both objectives. A strictly smaller
    float implies a smaller exact number, but equal floats do not imply equal numbers. So ties are
    kept, to be compared exactly later.
    """
    kept = []
    cheapest = cheapest_if_faster = math.inf
    time = -1.0
    for row in sorted(rows, key=values.__getitem__):
        if values[row][0] > time:
            time, cheapest_if_faster = values[row][0], cheapest
        cost = values[row][1]
        cheapest = min(cheapest, cost)
        if cost <= cheapest_if_faster:
            kept.append(row)
    return sorted(kept)


def _with_decimal_points(columns: list[list[str]], table: NumberTable) -> list[list[str]]:
    """Write the numbers with a decimal point and nothing between thousands.

    The decimal mark is the one with which all the numbers can be read.
    """
    written = {cell for column in columns for cell in column if _MARKED_NUMBER.fullmatch(cell)}
    marks = [mark for mark, form in _NUMBER_FORMS.items() if all(map(form.fullmatch, written))]
    with_comma = sorted(cell for cell in written if "," in cell)
    if with_comma and len(marks) != 1 and not (marks and table.delimiter == ";"):
        row = next(column.index(with_comma[0]) for column in columns if with_comma[0] in column)
        raise table.error(
            row,
            f"{quote(with_comma[0])} is ambiguous: is the comma a decimal mark or between "
            "thousands? Use one decimal mark, and nothing between thousands",
        )
    mark = marks[-1] if with_comma else "."
    plain = {cell: re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", ".") for cell in written}
    return [[plain.get(cell, cell) if marks else cell for cell in column] for column in columns]
