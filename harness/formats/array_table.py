"""Tables as programs hold them: JSON, printed lists and arrays, NumPy files and DataFrames."""

import io
import json
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from harness.formats.number_table import NumberTable
from harness.support.errors import InputError
from harness.support.numbers import format_number

NPY_MAGIC = b"\x93NUMPY"
_NESTED = re.compile(r"(?m)^[^#;%\n]{0,100}?[\[(]\s*(?:array\()?[\[(]\s*(?:[-+.\d]|nan|inf|np\.)")
_WRAPPER = re.compile(r"(?:np\.\w+|Decimal)\('?([^()']*)'?\)")
_INNERMOST = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_KEYS = ("runs", "front", "points", "f", "objectives", "data")


def read_printed(text: str, source: str) -> NumberTable | None:
    """JSON, or what Python prints of lists, tuples and arrays; None for any other text."""
    if re.match(r"\s*(\{|\[\s*[\[{])", text):
        try:
            return table_of(json.loads(text, parse_float=str, parse_int=str), source)
        except RecursionError:
            raise InputError(f"{source}: is nested too deep") from None
        except json.JSONDecodeError as error:
            if "{" in text:
                raise InputError(
                    f"{source}: line {error.lineno}: not valid JSON: {error.msg}"
                ) from None
    return _read_brackets(text, source) if _NESTED.search(text[:10_000]) else None


def _read_brackets(text: str, source: str) -> NumberTable:
    """Each innermost bracket is a row, and a bracket that closes round them ends a set."""
    text = re.sub(r"(?m)#.*|, *(dtype=\w+|shape=\([\d, ]*\))", "", _WRAPPER.sub(r"\1", text))
    text = re.sub(r"array\((\[[^\[\]]*\])\)", r"\1", text)
    table, line, block, end = NumberTable(source, None, [], [], []), 1, 0, 0
    for row in _INNERMOST.finditer(text):
        between = text[end : row.start()]
        line += between.count("\n")
        if "..." in between or (
            table.rows and re.search(r"(?<!\w)\d", between) and "\n" not in between
        ):
            in_part = "the array was printed in part; save it whole, as numpy.savetxt does"
            cause = in_part if "..." in between else "a number stands outside the rows"
            raise InputError(f"{source}: line {line}: {cause}")
        block += "]" in between or ")" in between
        table.rows.append(row[1].replace(",", " ").split())
        table.places.append(line)
        table.sets.append(block)
        line, end = line + row[0].count("\n"), row.end()
    if re.search(r"\d", text[end:].partition("\n")[0]) or not re.search(r"[\])]", text[end:]):
        raise InputError(f"{source}: line {line}: the list is cut off")
    return table


def read_npy(data: bytes, source: str) -> NumberTable:
    import numpy as np

    try:
        return table_of(np.load(io.BytesIO(data), allow_pickle=False), source)
    except InputError:
        raise
    except Exception as error:  # NumPy's reader raises many kinds
        raise InputError(f"{source}: is no NumPy array of numbers: {error}") from None


def table_of(values: object, source: str) -> NumberTable:
    """From a DataFrame, an array, or lists and dictionaries. A third level is of sets."""
    table = NumberTable(source, None, [], [], [], "item")
    for block, own in enumerate(_sets(_plain(values, table), table)):
        for row in own:
            if isinstance(row, Mapping):
                table.header = table.header or [*map(str, row)]
                named = {str(key): cell for key, cell in row.items()}
                row = [named.get(name, "") for name in table.header]
            row = _plain(row, table)
            table.places.append(len(table.places) + 1)
            if not isinstance(row, list | tuple):
                raise table.error(-1, "a point is written [makespan, cost]")
            table.rows.append([*map(_text, row)])
            table.sets.append(block)
    return table


def _plain(values: Any, table: NumberTable) -> object:
    """Without importing NumPy or pandas. Their numbers keep the digits that they would print."""
    if hasattr(values, "columns") and hasattr(values, "reset_index"):
        frame = values.reset_index(drop=not any(values.index.names))
        table.header = [*map(str, frame.columns)]
        columns: list[Any] = [_plain(own.to_numpy(), table) for _, own in frame.items()]
        return [*zip(*columns, strict=True)]
    if hasattr(values, "dtype") and hasattr(values, "astype"):
        if values.dtype.names:
            table.header = list(values.dtype.names)
        is_short = values.dtype.name in ("float32", "float16")
        return (values.astype(str) if is_short else values).tolist()
    return values


def _sets(values: object, table: NumberTable) -> list[Sequence[object]]:
    if isinstance(values, Mapping):
        folded = {str(key).lower(): own for key, own in values.items()}
        if key := next((key for key in _KEYS if folded.get(key)), None):
            table.header = (
                [*map(str, folded["columns"])] if isinstance(folded.get("columns"), list) else None
            )
            return _sets(_plain(folded[key], table), table)
        columns = [
            [*own.values()] if isinstance(own, Mapping) else _plain(own, table)
            for own in values.values()
        ]
        lists = [own for own in columns if isinstance(own, list) and own]
        if len(lists) < max(2, len(columns)) or len({*map(len, lists)}) > 1:
            raise InputError(
                f"{table.source}: expected the key 'front' or 'points', or a list for each column"
            )
        table.header = [*map(str, values)]
        return [[*zip(*lists, strict=True)]]
    if not isinstance(values, list | tuple):
        raise InputError(f"{table.source}: expected a list of points")
    first = _plain(values[0], table) if values else []
    if _is_a_set(first):
        return [rows for own in values for rows in _sets(_plain(own, table), table)]
    return [values if isinstance(first, list | tuple | Mapping) else [values]]


def _is_a_set(value: object) -> bool:
    if isinstance(value, Mapping):
        return any(
            str(key).lower() in _KEYS and isinstance(own, list) for key, own in value.items()
        )
    return isinstance(value, list | tuple) and any(
        isinstance(own, list | tuple | Mapping) for own in value[:1]
    )


def _text(value: object) -> str:
    return format_number(value) if isinstance(value, Fraction) else str(value)
