"""Readers for tables in JSON, printed lists and arrays, NumPy files and DataFrames."""

import io
import json
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from harness.formats.points.column_names import names_columns
from harness.formats.points.number_table import NumberTable
from harness.support.errors import InputError
from harness.support.numbers import format_number

NPY_MAGIC = b"\x93NUMPY"
_NESTED = re.compile(r"(?m)^[^#;%\n]{0,100}?[\[(]\s*(?:array\()?[\[(]\s*(?:[-+.\d]|nan|inf)")
_INNERMOST = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_KEYS = ("runs", "front", "points", "f", "objectives", "data", "result", "solutions", "trials")
_CONTAINERS = (list, tuple, Mapping)
_MOST_COLUMNS = 500


def read_printed(text: str, source: str) -> NumberTable | None:
    """Read a table from JSON, or from lists, tuples and arrays as Python prints them.

    Return None for any other text.
    """
    if re.match(r"\s*(\{|\[\s*[\[{])", text):
        try:
            return table_of(json.loads(text, parse_float=str, parse_int=str), source)
        except RecursionError:
            raise InputError(f"{source}: is nested too deep") from None
        except json.JSONDecodeError as error:
            if error.msg == "Extra data" and ("{" in text or '"' in text):
                return _read_json_lines(text, source)
            if "{" in text:
                cause = f"not valid JSON: {error.msg}"
                raise InputError(f"{source}: line {error.lineno}: {cause}") from None
    return _read_brackets(text, source) if _NESTED.search(text[:10_000]) else None


def _read_json_lines(text: str, source: str) -> NumberTable:
    """Read a sequence of JSON values, where each value is a row or the rows of a run."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str)
    gap = re.compile(r"[\s,]*")
    values, places = [], []
    line, end = 1, 0
    try:
        while (start := gap.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            line += text.count("\n", end, start)
            value, end = decoder.raw_decode(text, start)
            values.append(value)
            places.append(line)
            line += text.count("\n", start, end)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}: line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{source}: is nested too deep") from None
    table = table_of(values, source)
    if len(table.rows) == len(places):
        table.places, table.place_word = places, "line"
    return table


def _read_brackets(text: str, source: str) -> NumberTable:
    """Read a table from nested brackets.

    Each innermost pair of brackets is a row. A closing bracket outside the rows ends a block.
    """
    text = re.sub(r"(?m)#.*|, *(dtype=\w+|shape=\([\d, ]*\))", "", text)
    text = re.sub(r"array\((\[[^\[\]]*\])\)", r"\1", text)
    table = NumberTable(source)
    line, block, end = 1, 0, 0
    for row in _INNERMOST.finditer(text):
        between = text[end : row.start()]
        line += between.count("\n")
        if "..." in between:
            cause = "the array was printed in part; save it whole, as numpy.savetxt does"
            raise InputError(f"{source}: line {line}: {cause}")
        if table.rows and re.search(r"(?<!\w)\d", between) and "\n" not in between:
            raise InputError(f"{source}: line {line}: a number stands outside the rows")
        block += "]" in between or ")" in between
        table.headings.setdefault(block, between)
        table.rows.append(row[1].replace(",", " ").split())
        table.places.append(line)
        table.sets.append(block)
        line, end = line + row[0].count("\n"), row.end()
    if re.search(r"\d", text[end:].partition("\n")[0]) or not re.search(r"[\])]", text[end:]):
        raise InputError(f"{source}: line {line}: the list is cut off")
    return table


def read_npy(data: bytes, source: str) -> NumberTable:
    """Read a table from the content of a NumPy `.npy` file, without loading pickled objects."""
    import numpy as np

    try:
        return table_of(np.load(io.BytesIO(data), allow_pickle=False), source)
    except InputError:
        raise
    except Exception as error:  # NumPy's reader raises many kinds of exception
        raise InputError(f"{source}: is no NumPy array of numbers: {error}") from None


def table_of(values: object, source: str) -> NumberTable:
    """Build a table from a DataFrame, an array, or nested lists and dictionaries.

    If there are three levels of nesting, the outer level lists separate blocks of rows.
    """
    table = NumberTable(source, place_word="item")
    blocks = _sets(_to_builtin(values, table), table)
    named: dict[str, int] = {name: at for at, name in enumerate(table.header or ())}
    for block, rows in enumerate(blocks):
        for row in rows:
            if isinstance(row, Mapping):
                cells = _flattened(row)
                for name in cells:
                    named.setdefault(name, len(named))
                if len(named) > _MOST_COLUMNS:
                    raise InputError(f"{source}: has more than {_MOST_COLUMNS} different keys")
                row = [cells.get(name, "") for name in named]
            row = _to_builtin(row, table)
            table.places.append(len(table.places) + 1)
            if not isinstance(row, list | tuple):
                raise table.error(-1, "a point is written [makespan, cost]")
            table.rows.append([*map(_text, row)])
            table.sets.append(block)
    if len(named) > len(table.header or ()):
        table.header = [*named]
        for row in table.rows:
            row += [""] * (len(named) - len(row))
    return table


def _flattened(row: Mapping[object, object]) -> dict[str, object]:
    """Give each value in a row its own column: `{"f": [8, 120]}` has the columns f1 and f2."""
    cells: dict[str, object] = {}
    for key, value in row.items():
        is_objectives = str(key).lower() in (*_KEYS, "values", "fitness", "y")
        if isinstance(value, list | tuple) and is_objectives:
            cells |= {f"f{number}": cell for number, cell in enumerate(value, start=1)}
        elif isinstance(value, Mapping):
            cells |= {f"{key}.{inner}": cell for inner, cell in value.items()}
        else:
            cells[str(key)] = value
    return cells


def _to_builtin(values: Any, table: NumberTable) -> object:
    """Convert a DataFrame or an array to Python lists, and store its column names in the table.

    Other values are returned unchanged. Numbers keep the digits that NumPy would print.
    """
    if hasattr(values, "columns") and hasattr(values, "reset_index"):
        has_labels = any(values.index.names) or values.index.dtype.kind == "O"
        frame = values.reset_index(drop=not has_labels, allow_duplicates=True)
        table.header = [*map(str, frame.columns)]
        columns: list[Any] = [_to_builtin(column.to_numpy(), table) for _, column in frame.items()]
        return [*zip(*columns, strict=True)]
    if hasattr(values, "dtype") and hasattr(values, "astype"):
        if values.dtype.names:
            table.header = list(values.dtype.names)
        if values.dtype.name not in ("float32", "float16"):
            return values.tolist()
        import numpy as np

        exact = values.astype(float)
        is_whole = exact == exact.round()  # printing would round a large whole number
        return np.where(is_whole, exact.astype(str), values.astype(str)).tolist()
    return values


def _sets(values: object, table: NumberTable, count: int = 0) -> list[Sequence[object]]:
    """Return the rows of each block in the values.

    `count` is the number of blocks that came before these values.
    """
    if isinstance(values, Mapping):
        folded = {str(key).lower(): _to_builtin(value, table) for key, value in values.items()}
        if key := next((key for key in _KEYS if isinstance(folded.get(key), _CONTAINERS)), None):
            return _keyed_sets(folded, key, table, count)
        filled = [value for value in folded.values() if not _is_empty(value)]
        if filled and all(map(_is_a_set, filled)):  # each key names a run, or an algorithm's runs
            _name_algorithms(values, table, count)
            return _sets([*folded.values()], table, count)
        columns = [
            [*column.values()] if isinstance(column, Mapping) else column
            for column in folded.values()
        ]
        lists = [column for column in columns if isinstance(column, list) and column]
        if len(lists) == len(columns) > 1 and len({*map(len, lists)}) == 1:
            table.header = [*map(str, values)]
            if isinstance(first := next(iter(folded.values())), Mapping):  # its keys label the rows
                table.header, lists = [*table.header, ""], [*lists, [*first]]
            return [[*zip(*lists, strict=True)]]
        if names_columns([*folded]) and not lists:  # a single row
            return [[values]]
        raise InputError(
            f"{table.source}: holds no plan, and no points: expected the key 'front' or 'points', "
            "or a list for each column"
        )
    if not isinstance(values, list | tuple):
        raise InputError(f"{table.source}: expected a list of points")
    first = next((_to_builtin(value, table) for value in values if not _is_empty(value)), [])
    if not _is_a_set(first):
        is_one_row = not isinstance(first, _CONTAINERS)
        return [[values]] if is_one_row else [values]
    blocks: list[Sequence[object]] = []
    for value in values:
        blocks += _sets(_to_builtin(value, table), table, count + len(blocks))
    # A run that found nothing still counts, so it gets a row that is then left out.
    sample_row = next((rows[0] for rows in blocks if rows), ())
    blank: object = []
    if isinstance(sample_row, Mapping):
        blank = {}
    elif isinstance(sample_row, _CONTAINERS):
        blank = [""] * len(sample_row)
    return [rows or [blank] for rows in blocks]


def _name_algorithms(values: Mapping[object, object], table: NumberTable, count: int) -> None:
    """Take the keys for algorithms if any holds several runs, or if more than digits differ."""
    scratch = NumberTable(table.source)
    sizes = [len(_sets(_to_builtin(value, scratch), scratch)) for value in values.values()]
    stems = {re.sub(r"\d+", "", str(key)) for key in values}
    for key, size in zip(values, sizes, strict=True):
        if max(sizes) > 1 or len(stems) > 1:
            table.headings[count] = f"algorithm={'_'.join(str(key).split())}"
        count += size


def _keyed_sets(
    folded: dict[str, Any], key: str, table: NumberTable, count: int
) -> list[Sequence[object]]:
    """Return the blocks of rows under one key of a dictionary.

    The other keys may name the columns, or say which rows are feasible.
    """
    rows = folded[key]
    facts = (f"{name}={value}" for name, value in folded.items() if isinstance(value, str | int))
    table.headings[count] = " ".join([table.headings.get(count, ""), *facts])
    if isinstance(folded.get("columns"), list):
        table.header = [*map(str, folded["columns"])]
        labels = folded.get("index")
        if isinstance(labels, list) and all(isinstance(row, list) for row in rows):
            table.header.append("")
            rows = [[*row, label] for row, label in zip_longest(rows, labels[: len(rows)])]
    marks = {
        name: column
        for name, column in folded.items()
        if name not in (*_KEYS, "columns", "index")
        and isinstance(column, list)
        and len(column) == len(rows)
    }
    is_flat = all(isinstance(row, list) and not _is_a_set(row) for row in rows)
    if marks and is_flat and not table.header:
        lists = zip(rows, *marks.values(), strict=True)
        return [[dict(zip(("f", *marks), cells, strict=True)) for cells in lists]]
    return _sets(rows, table, count)


def _is_empty(value: object) -> bool:
    return isinstance(value, list | tuple) and not value


def _is_a_set(value: object) -> bool:
    """Return whether the value holds rows, and is not a row itself."""
    if isinstance(value, Mapping):
        inner = (item for key, item in value.items() if str(key).lower() in _KEYS)
        return any(_is_empty(item) or _is_a_set(item) for item in inner)
    if not isinstance(value, list | tuple) or not value:
        return False
    return isinstance(value[0], _CONTAINERS)


def _text(value: object) -> str:
    return format_number(value) if isinstance(value, Fraction) else str(value)
