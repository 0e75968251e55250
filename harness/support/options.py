"""Checks on the values of flags and arguments, by the same rules as for values in files."""

import fnmatch
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from harness.support.errors import InputError, quote, suggest
from harness.support.numbers import parse_number, parse_whole

METHODS = ("exact", "classic", "no-duplicate")


Value = TypeVar("Value")


def option(name: str, value: object, parser: Callable[[str], Value]) -> Value | None:
    """Parse an optional value like `given_option`, or return None if the value is None."""
    return None if value is None else given_option(name, value, parser)


def given_option(name: str, value: object, parser: Callable[[str], Value]) -> Value:
    """Parse a value as text, and add the option's name to any error message."""
    try:
        return parser(str(value))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def job_count(text: str) -> int:
    return parse_whole(text, 1, 4096)


def share(text: str) -> float:
    """Read a proportion between 0 and 1."""
    if (value := parse_number(text)) > 1:
        raise InputError(f"must be from 0 to 1, not {text}")
    return float(value)


def matching(kind: str, patterns: Sequence[str], names: Iterable[str]) -> list[str]:
    """Return the names that match the glob patterns, or all names if there is no pattern.

    A pattern that matches no name raises `InputError`.
    """
    known = list(dict.fromkeys(names))
    chosen = [] if patterns else known
    for pattern in patterns:
        found = [pattern] if pattern in known else fnmatch.filter(known, pattern)
        if not found:
            raise InputError(f"there is no {kind} {quote(pattern)}; {suggest(pattern, known)}")
        chosen += found
    return list(dict.fromkeys(chosen))


def column_pair(text: str) -> tuple[str, ...]:
    """Read two column names or numbers that are separated by a comma."""
    names = tuple(name.strip() for name in text.split(","))
    if len(names) != 2 or not all(names):
        raise InputError(f"{quote(text)} is not two columns, such as f1,f2 or 2,3")
    return names
