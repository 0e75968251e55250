"""The harness's own JSON files, read back with exact numbers."""

import json
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

from harness.support.errors import InputError
from harness.support.files.documents import FORMAT_VERSION, Document
from harness.support.numbers import to_json
from harness.support.text import write_text

Built = TypeVar("Built")


class DamagedError(InputError):
    """A stored file that is missing or has invalid content."""


def write_stored(path: Path, document: Document) -> None:
    write_text(path, to_json({"format": FORMAT_VERSION} | document) + "\n")


def read_stored(path: Path, build: Callable[[Document], Built]) -> Built:
    """Read a stored JSON file, and return the object that `build` makes from it.

    A missing or malformed file raises `DamagedError`. A file that cannot be read, or that is from a
    later release, raises a plain `InputError`.
    """
    try:
        document = json.loads(path.read_bytes(), parse_float=exact_decimal)
        if document["format"] <= FORMAT_VERSION:
            return build(document)
    except FileNotFoundError:
        raise DamagedError(f"{path}: is missing") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise DamagedError(f"{path}: is damaged: {cause}") from None
    raise InputError(f"{path}: is from a later release; upgrade multizeno")


def exact_decimal(text: str) -> Fraction:
    """Convert a JSON decimal to a fraction.

    This is three times as fast as `Fraction(text)`, which matters when loading ten thousand runs.
    """
    whole, _, decimals = text.partition(".")
    if decimals.isdigit():
        return Fraction(int(whole + decimals), 10 ** len(decimals))
    return Fraction(repr(float(text)))
