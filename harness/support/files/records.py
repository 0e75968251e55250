"""The harness's own JSON files, read back into typed records with a check of every value.

A record's class is its only description: a field without a default must be present, and its value
must have the annotated type. A number must not be negative. `Annotated[X, parse]` leaves a value to
`parse`. msgspec is not used, because it cannot read exact fractions, or objects into named tuples.
"""

import dataclasses
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    NotRequired,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from harness.support.errors import InputError
from harness.support.files.documents import FORMAT_VERSION, Document
from harness.support.numbers import exact, to_json
from harness.support.text import write_text

Record = TypeVar("Record")
Reader = Callable[[Any], Any]
_FAULTS_OF_VALUES = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError)
_FAULTS_OF_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
_LARGEST = 10**40
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_WRONG = "has a value of the wrong kind"


class DamagedError(InputError):
    """A stored file that is missing or has invalid content."""


def write_stored(path: Path, document: Document) -> None:
    write_text(path, to_json({"format": FORMAT_VERSION} | document) + "\n")


def read_stored(path: Path, build: Callable[[Document], Record]) -> Record:
    """Read a stored JSON file, and return the object that `build` makes from it.

    A file from a later release raises a plain `InputError`.
    """
    with reading(path):
        document = parse_json(path.read_bytes())
        if document["format"] <= FORMAT_VERSION:
            return build(document)
    raise InputError(f"{path}: is from a later release; upgrade multizeno")


@contextmanager
def reading(place: object) -> Iterator[None]:
    """Turn a missing or malformed file into a `DamagedError`, which names the place."""
    try:
        yield
    except DamagedError:
        raise
    except FileNotFoundError:
        raise DamagedError(f"{place}: is missing") from None
    except OSError as error:
        raise InputError(f"{place}: cannot be read: {error.strerror or error}") from None
    except (*_FAULTS_OF_VALUES, *_FAULTS_OF_ZIP) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise DamagedError(f"{place}: is damaged: {cause}") from None


def parse_json(data: bytes) -> Any:
    return json.loads(data, parse_float=_exact_decimal, parse_constant=_refuse_constant)


def _refuse_constant(text: str) -> None:
    raise ValueError(f"{text} is not a finite number")


def _exact_decimal(text: str) -> Fraction:
    """Convert a JSON decimal to a fraction.

    This is three times as fast as `Fraction(text)`, which matters when loading ten thousand runs.
    """
    whole, _, decimals = text.partition(".")
    if decimals.isdigit():
        return Fraction(int(whole + decimals), 10 ** len(decimals))
    return Fraction(repr(float(text)))


def read_record(kind: type[Record], value: object) -> Record:
    """Build a `kind` from a JSON value, or raise a `ValueError` that names the faulty key."""
    record: Record = _reader(kind)(value)  # type: ignore[arg-type]
    return record


def one_of(words: Collection[str]) -> Reader:
    """Return a parser for `Annotated` that accepts only these words."""

    def parse(value: object) -> object:
        if not isinstance(value, str) or value not in words:
            raise ValueError(f"is not one of {', '.join(words)}")
        return value

    return parse


def _name(value: object) -> object:
    if not isinstance(value, str) or _CONTROL.search(value):
        raise ValueError(_WRONG)
    return value


Name = Annotated[str, _name]  # text that is safe to print on a terminal


@cache
def _reader(kind: Any) -> Reader:
    """Return the function that checks and converts the values of this type."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any:
        return lambda value: value
    if origin is NotRequired:
        return _reader(parts[0])
    if origin is Annotated:
        parse: Reader = parts[1]
        return parse
    if origin in (Union, UnionType) and NoneType in parts:
        read = _reader(Union[parts[:-1]])  # noqa: UP007
        return lambda value: None if value is None else read(value)
    if origin is UnionType or origin is Union or kind is float:
        return partial(_number, float if kind is float else exact, (int, Fraction))
    if kind is int:
        return partial(_number, int, (int,))
    if kind in (str, bool):
        return partial(_checked, kind)
    if origin in (list, tuple):
        read = _reader(parts[0])
        return lambda value: origin(map(read, _checked(list, value)))
    if origin:  # a mapping
        read = _reader(parts[1])
        return lambda value: {key: _at(key, read, value) for key in _checked(dict, value)}
    return _record_reader(kind)


def _record_reader(kind: Any) -> Reader:
    """Return the reader for a dataclass, a named tuple or a typed dictionary."""
    hints = get_type_hints(kind, include_extras=True)
    keys = {name: name for name in hints if not name.startswith("_")}
    if is_typeddict(kind):
        required = kind.__required_keys__
    elif dataclasses.is_dataclass(kind):
        fields = [field for field in dataclasses.fields(kind) if field.name in keys]
        keys = {field.name: field.metadata.get("key", field.name) for field in fields}
        required = {field.name for field in fields if field.default is field.default_factory}
    else:
        required = keys.keys() - kind._field_defaults
    readers = [(name, key, _reader(hints[name])) for name, key in keys.items()]

    def read(value: Any) -> Any:
        if isinstance(value, list) and issubclass(kind, tuple):
            value = dict(zip(keys, value, strict=True))
        _checked(dict, value)
        found = {
            name: _at(key, read_field, value)
            for name, key, read_field in readers
            if key in value or name in required
        }
        return value | found if issubclass(kind, dict) else kind(**found)

    return read


def _at(key: str, read: Reader, document: dict[str, Any]) -> Any:
    """Read the value of one key, and name the key in any error."""
    if key not in document:
        raise ValueError(f"{key}: is missing")
    try:
        return read(document[key])
    except ValueError as error:
        raise ValueError(f"{key[:60]}: {error}") from None


def _checked(kind: type, value: Any) -> Any:
    if type(value) is not kind:
        raise ValueError(_WRONG)
    return value


def _number(convert: Reader, kinds: tuple[type, ...], value: Any) -> Any:
    if type(value) not in kinds or not 0 <= value.numerator < _LARGEST:
        raise ValueError(_WRONG)
    return convert(value)
