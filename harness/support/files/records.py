"""The harness's own JSON files, read back into typed records with a check of every value.

A record's class is its only description: a field without a default must be present, and its value
must have the annotated type.
"""

import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from harness.support.errors import InputError
from harness.support.files.documents import FORMAT_VERSION, Document
from harness.support.numbers import Number, exact, to_json
from harness.support.text import write_text

Record = TypeVar("Record")
_FAULTS_OF_VALUES = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError)
_FAULTS_OF_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
_MOST_CHARACTERS = 99  # of a number, so that it fits a float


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
        if document.pop("format") <= FORMAT_VERSION:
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
    return json.loads(data, parse_int=_exact, parse_float=_exact, parse_constant=_refuse_constant)


def _refuse_constant(text: str) -> None:
    raise ValueError(f"{text} is not a finite number")


def _exact(text: str) -> Number:
    """Convert a JSON number, three times as fast as `Fraction(text)` does."""
    if len(text) > _MOST_CHARACTERS:
        raise ValueError("a number has too many digits")
    whole, _, decimals = text.partition(".")
    if decimals.isdigit():
        return exact(Fraction(int(whole + decimals), 10 ** len(decimals)))
    return int(text) if text.lstrip("-").isdigit() else Fraction(repr(float(text)))


@cache
def _validator(kind: type[Record]) -> Callable[[object], Record]:
    from pydantic import TypeAdapter  # slow to load, and not needed by every command

    return TypeAdapter(kind).validate_python


def read_record(kind: type[Record], value: object) -> Record:
    """Build a `kind` from a JSON value, or raise a `ValueError` that names the faulty key."""
    from pydantic import ValidationError

    try:
        record: Record = _validator(kind)(value)  # type: ignore[arg-type]
    except ValidationError as error:
        fault = error.errors()[0]
        raise ValueError(": ".join([*map(str, fault["loc"]), fault["msg"]])[:300]) from None
    return record
