"""Reading and writing of exact decimal numbers, and of times and sizes with units."""

import json
import math
import re
from collections.abc import Iterable
from fractions import Fraction

from harness.support import input_limits
from harness.support.errors import InputError, quote

Number = int | Fraction

DECIMAL = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_DECIMAL = re.compile(DECIMAL)
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_WITH_UNIT = re.compile(rf"({DECIMAL})\s*([a-z]*)")
_SECONDS = {
    **dict.fromkeys(["", "s", "sec", "secs", "second", "seconds"], Fraction(1)),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], Fraction(60)),
    **dict.fromkeys(["h", "hr", "hour", "hours"], Fraction(3600)),
    **dict.fromkeys(["d", "day", "days"], Fraction(86400)),
    "ms": Fraction(1, 1000),
}
_BYTES = {"b": 1} | {
    prefix + ending: 1024**power
    for power, prefix in enumerate("kmgt", start=1)
    for ending in ("", "b", "ib")
}


def exact(value: Number) -> Number:
    """Return the same number, as an int if it is whole.

    Arithmetic on ints is far faster than on fractions.
    """
    return value.numerator if value.denominator == 1 else value


def distance(one: Number, other: Number) -> Number:
    return max(one - other, other - one)


def looks_like_number(text: str) -> bool:
    return bool(_DECIMAL.fullmatch(text) or _NOT_FINITE.fullmatch(text))


def parse_number(text: str, largest: int = input_limits.MAGNITUDE) -> Number:
    """Read a decimal that is finite, not negative and within the stated limits."""
    text = text.strip()
    if len(text) < 15 and text.isascii() and text.isdigit():
        return int(text)
    if _NOT_FINITE.fullmatch(text):
        kind = "NaN" if "nan" in text.lower() else "infinite"
        raise InputError(f"{quote(text)} is {kind}; a finite number is needed")
    if len(text) > 100:
        raise InputError(f"{quote(text)} has too many digits (the limit is 100 characters)")
    if not _DECIMAL.fullmatch(text):
        hint = "; write decimals with a point, and no separator" if "," in text else ""
        raise InputError(f"{quote(text)} is not a number{hint}")
    if abs(int(text.lower().partition("e")[2] or 0)) > 400:
        raise InputError(f"{quote(text)} has an exponent far beyond the limits on numbers")
    return check_number(Fraction(text), quote(text), largest)


def check_number(value: Number, shown: str, largest: int = input_limits.MAGNITUDE) -> Number:
    """Return the value if it is non-negative and within the limits on size and decimal places.

    Otherwise raise `InputError`. `shown` stands for the value in the message.
    """
    if value < 0:
        raise InputError(f"{shown} is negative")
    if value > largest:
        raise InputError(f"{shown} is larger than the limit of {largest:.0e}")
    if 10**input_limits.DECIMALS % value.denominator:
        raise InputError(f"{shown} has more than the limit of {input_limits.DECIMALS} decimals")
    return exact(value)


def parse_whole(text: str, least: int, most: int) -> int:
    """Read an integer between `least` and `most`, inclusive."""
    value = parse_number(text)
    if not isinstance(value, int):
        raise InputError(f"{quote(text)} is not a whole number")
    if value < least:
        raise InputError(f"must be at least {least}, not {value}")
    if value > most:
        raise InputError(f"{value} is above the limit of {most}")
    return value


def parse_seconds(text: str) -> float:
    """Read a duration and return it in seconds.

    Examples are `90`, `1.5s`, `30m`, `1h30m`, `30:00` (minutes and seconds) and `1:30:00`.
    """
    text = text.strip().lower()[:100]
    total: Number = 0
    if re.fullmatch(r"[0-9]{1,6}(:[0-5][0-9]){1,2}", text):
        for part in text.split(":"):
            total = total * 60 + int(part)
    elif _NOT_FINITE.fullmatch(text):
        parse_number(text)
    else:
        parts = _WITH_UNIT.findall(text)
        units = [unit for _, unit in parts]
        unreadable = _WITH_UNIT.sub("", text).strip() or ("" in units and len(units) > 1)
        if not parts or unreadable or any(unit not in _SECONDS for unit in units):
            raise InputError(f"{quote(text)} is not a time; write 90, 90s, 30m, 2h or 30:00")
        total = sum(parse_number(amount) * _SECONDS[unit] for amount, unit in parts)
    if not 0 < total <= 365 * 86400:
        raise InputError(f"a time must be above zero and at most a year, not {quote(text)}")
    return float(total)


def parse_bytes(text: str) -> int:
    """Read a size such as `512MB` or `8GB` and return it in bytes.

    Units are powers of 1024, as they are for Slurm and the JVM.
    """
    match = _WITH_UNIT.fullmatch(text.strip().lower()[:100])
    if not match or match[2] not in _BYTES:
        raise InputError(f"{quote(text)} is not a size with a unit; write 512MB or 8GB")
    size = int(parse_number(match[1]) * _BYTES[match[2]])
    if not 0 < size <= 2**50:
        raise InputError(f"a size must be above zero and at most 1024TB, not {quote(text)}")
    return size


def format_bytes(size: int) -> str:
    """Write a size in the largest unit that divides it exactly."""
    power = max(power for power in range(5) if size % 1024**power == 0)
    return f"{size // 1024**power}{['B', 'KB', 'MB', 'GB', 'TB'][power]}"


def format_number(value: Number) -> str:
    """Write a decimal exactly, with no exponent."""
    if value.denominator == 1:
        return str(value.numerator)
    places = 2 * input_limits.DECIMALS
    whole, rest = divmod(round(abs(value) * 10**places), 10**places)
    return f"{'-' if value < 0 else ''}{whole}.{rest:0{places}d}".rstrip("0")


def common_unit(values: Iterable[Number]) -> Number:
    """Return the greatest common divisor of the values, which may be fractions.

    The result is 1 if all the values are zero.
    """
    distinct = set(values)
    numerator = math.gcd(*(value.numerator for value in distinct)) or 1
    return exact(Fraction(numerator, math.lcm(*(value.denominator for value in distinct))))


def to_json(value: object, indent: str = "") -> str:
    """Write JSON in which decimals keep every digit, and a flat list or object takes one line."""
    if isinstance(value, Fraction):
        return format_number(value)
    inner = indent + "  "
    if isinstance(value, dict):
        items = [f"{json.dumps(key)}: {to_json(item, inner)}" for key, item in value.items()]
        children, opening, closing = list(value.values()), "{", "}"
    elif isinstance(value, list | tuple):
        items = [to_json(item, inner) for item in value]
        children, opening, closing = list(value), "[", "]"
    else:
        return json.dumps(value, allow_nan=False)
    if not any(isinstance(child, dict | list | tuple) for child in children):
        return opening + ", ".join(items) + closing
    return f"{opening}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{closing}"
