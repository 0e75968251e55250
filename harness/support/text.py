"""Decoding of files into text, atomic writing of files, and formatting of text for display."""

import codecs
import hashlib
import html
import os
import re
import shutil
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from harness.support import input_limits
from harness.support.errors import InputError

# UTF-32 first: its little-endian mark begins with the UTF-16 mark.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
_ROWS_AT_EACH_END = 10


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decode one byte that is not valid UTF-8 as Windows-1252.

    Only the invalid bytes are decoded this way, so a stray byte garbles no other line. Code pages
    agree on digits and punctuation, so a wrong guess affects only the spelling of names. The five
    bytes that Windows-1252 leaves undefined get distinct letters, to keep names distinct.
    """
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or chr(0x100 + byte[0]), error.start + 1


codecs.register_error("windows-1252", _as_windows_1252)


def read_text(path: Path) -> str:
    """Read a text file in any common encoding and with any line endings."""
    return decode(read_bytes(path), str(path))


def read_bytes(path: Path) -> bytes:
    """Read a file, up to one byte more than the size limit.

    The extra byte lets the caller detect a file that is too large.
    """
    try:
        with open(path, "rb") as file:
            return file.read(input_limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{str(path)!r}: is not a file name: {error}") from None


def decode(data: bytes, source: str) -> str:
    """Decode a file's bytes, and normalise line endings, special spaces and minus signs.

    Invisible characters are removed. Binary data, and data beyond the limits on size and lines,
    raise an `InputError` that names `source`.
    """
    if len(data) > input_limits.FILE_BYTES:
        raise InputError(
            f"{source}: is larger than the limit of {input_limits.FILE_BYTES // 10**6} MB"
        )
    encoding = _detect_encoding(data) or "utf-8-sig"
    try:
        text = data.decode(encoding, "windows-1252" if encoding == "utf-8-sig" else "strict")
    except UnicodeDecodeError as error:
        raise InputError(f"{source}: byte {error.start}: is not valid {encoding}") from None
    if "\0" in text:
        raise InputError(f"{source}: is a binary file, not text")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > input_limits.LINES:
        raise InputError(f"{source}: has more than the limit of {input_limits.LINES} lines")
    if text.isascii():
        return text
    text = _ODD_SPACES.sub(" ", text)
    text = _INVISIBLE.sub("", text)
    return text.replace("\u2212", "-")


def _detect_encoding(data: bytes) -> str | None:
    """Return the encoding shown by a byte order mark or by the pattern of zero bytes, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, zeros in ("utf-32-le", b"[^\0]\0\0\0"), ("utf-32-be", b"\0\0\0[^\0]"):
        if len(data) % 4 == 0 and re.match(b"(%s){2}" % zeros, data):
            return encoding
    # UTF-16 without a mark is recognised by a zero in every other byte.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and 0 not in even:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and 0 not in odd:
        return "utf-16-be"
    return None


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="replace"))


def write_bytes(path: Path, data: bytes) -> None:
    """Write a file atomically, so that a reader or a crash never finds it half written."""
    target = Path(os.path.realpath(path))  # keep a symbolic link, and write its target
    staged = target.parent / f".{target.name[:100]}.{os.urandom(4).hex()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file() and not path.is_dir():
            path.write_bytes(data)  # a device or a pipe must not be replaced
            return
        try:
            staged.write_bytes(data)
            if target.is_file():
                shutil.copymode(target, staged)
            os.replace(staged, target)
        finally:
            staged.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def digest(text: str) -> str:
    """Return the first 16 hexadecimal digits of the text's SHA-256 hash."""
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:16]


def file_name(name: str) -> str:
    """Return a safe file name for any name.

    Different names give different file names, even on a file system that ignores case.
    """
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,79}", name):
        return name
    readable = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_-")[:60]
    return f"{readable or 'name'}-{digest(name)[:8]}"


def printable(text: str) -> str:
    """Replace the control characters in a planner's output, which a terminal would obey."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def display_width(text: str) -> int:
    """Return the width of the text in terminal columns.

    An emoji takes two columns. A combining accent or a joiner takes none.
    """
    marks = sum(unicodedata.category(char) in ("Mn", "Cf") for char in text)
    return len(text) - marks + sum(unicodedata.east_asian_width(char) in "WF" for char in text)


def plural(number: int, noun: str, several: str = "") -> str:
    """Return a count with its noun, such as "1 run" or "2 runs".

    `several` gives the plural if it is irregular.
    """
    if number == 1:
        return f"{number} {noun}"
    return f"{number} {several or noun + 's'}"


def html_table(caption: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Return an HTML table with a caption. A long table shows only its first and last rows."""
    if len(rows) > 2 * _ROWS_AT_EACH_END + 1:
        rows = [*rows[:_ROWS_AT_EACH_END], ["..."] * len(header), *rows[-_ROWS_AT_EACH_END:]]

    def line(tag: str, cells: Sequence[object]) -> str:
        inside = "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells)
        return f"<tr>{inside}</tr>"

    body = "".join([line("th", header), *(line("td", row) for row in rows)])
    return f"<p>{html.escape(caption.strip('<>'))}</p><table>{body}</table>"


def listed(items: Sequence[str]) -> str:
    """Join the items as an English list, such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
