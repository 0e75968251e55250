"""Decoding of files into text, atomic writing of files, and formatting of text for display."""

import hashlib
import html
import json
import math
import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from charset_normalizer import from_bytes

from harness.support import input_limits
from harness.support.errors import InputError

# The escape sequences of ECMA-48: control strings such as hyperlinks, then colours, then the rest.
# Each choice begins with one fixed character, which lets `re` skip other text quickly.
_ESCAPE = re.compile(
    r"\x1b[\]PX^_][^\x07\x1b\n]*(\x07|\x1b\\)?|\x1b\[[0-?]*[ -/]*[@-~]|\x9b[0-?]*[ -/]*[@-~]"
    r"|\x1b[ -/]*[0-~]|\x0e|\x0f"
)
_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
_ROWS_AT_EACH_END = 10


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

    Invisible characters and escape sequences are removed. Binary data, and data beyond the limits
    on size and lines, raise an `InputError` that names `source`.
    """
    if len(data) > input_limits.FILE_BYTES:
        raise InputError(
            f"{source}: is larger than the limit of {input_limits.FILE_BYTES // 10**6} MB"
        )
    # With more encodings to choose from, short files are misread. Latin-1 can decode any bytes.
    encodings = [json.detect_encoding(data), "utf-8", "cp1252", "latin-1"]
    match = from_bytes(data, cp_isolation=encodings, threshold=math.inf).best()
    if match is None or "\0" in (text := str(match)):
        raise InputError(f"{source}: is a binary file, not text")
    text = without_escapes(re.sub(r"\r(\r*\n)?", "\n", text))
    if text.count("\n") > input_limits.LINES:
        raise InputError(f"{source}: has more than the limit of {input_limits.LINES} lines")
    if text.isascii():
        return text
    text = _ODD_SPACES.sub(" ", text)
    text = _INVISIBLE.sub("", text)
    return text.replace("\u2212", "-")


def without_escapes(text: str) -> str:
    """Remove the sequences by which a program colours its output or controls a terminal."""
    return _ESCAPE.sub("", text)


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


def markdown_text(text: str) -> str:
    """Escape text for Markdown, and put it on one line.

    An underscore inside a word is not markup. It is left unescaped, so that hv_ratio stays
    readable.
    """
    marked = re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|^[#+-]", r"\\\g<0>", text)
    return html.escape(" ".join(marked.split()), quote=False)
