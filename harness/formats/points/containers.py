"""Extraction of a table from a compressed file, from Markdown, or from console output.

Each function keeps the number of lines, so that messages can name the line of the user's file.
"""

import bz2
import gzip
import io
import lzma
import re
import zlib
from decimal import Decimal

from harness.support import input_limits
from harness.support.errors import InputError, quote
from harness.support.numbers import DECIMAL

RULE_LINE = "#-"  # stands for a table's horizontal rule, which does not separate runs
_OPENERS = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open} | {
    b"BZh%d1AY" % level: bz2.open for level in range(1, 10)
}
_BARS = re.compile("[|│┆]")
_RULE = re.compile(r"[\s|:+=\u2500-\u257f-]*([-=\u2500\u2550])[\s|:+=\u2500-\u257f-]*")
_FENCE = re.compile(r"\s*(```|~~~)")
_POINT = re.compile(r"(^\W*|[(\[])\d[\d.]*[\s,;]+\d[\d.]*\s*($|[)\]])")
_CONSOLE_HEADING = re.compile(r"(?m)^ *(\w+ = *|(julia|>)>.*|\d+(×\d+|-element) \S.*:)$")  # noqa: RUF001
_MATRIX = re.compile(r"(?<![\[(,])\[((?:[-+\d.eE\s,;]|NaN|Inf)*+)\](?!\s*[\],)])")
_SCALED = re.compile(r"(?m)^ *1\.0e([-+]\d{1,2}) \* *$((?:\n[-\d. \t]*$)*)")


def unpacked(data: bytes, source: str) -> bytes:
    """Return the content of a compressed file, or the data itself if it is not compressed."""
    for magic, opener in _OPENERS.items():
        if not data.startswith(magic):
            continue
        try:
            with opener(io.BytesIO(data)) as file:  # type: ignore[operator]
                content: bytes = file.read(input_limits.FILE_BYTES + 1)
        except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
            if len(data) <= input_limits.FILE_BYTES:
                raise InputError(f"{source}: is compressed, but is damaged: {error}") from None
            content = data
        if len(content) > input_limits.FILE_BYTES:
            limit = input_limits.FILE_BYTES // 10**6
            raise InputError(f"{source}: unpacks to more than the limit of {limit} MB")
        return content
    return data


def without_markdown(text: str, source: str) -> str:
    """Keep only the tables and fenced blocks of a document, if it has any.

    A table's cells are separated by tabs. A point in the other text is refused.
    """
    if "```" not in text and "~~~" not in text and not _BARS.search(text):
        return text
    lines = text.split("\n")
    has_table = any(
        _BARS.search(line) and not line.lstrip().startswith("#") for line in lines[:5000]
    )
    is_drawn = any(_RULE.fullmatch(line) for line in lines[:5000]) or all(
        _BARS.search(line) for line in lines if line.strip()
    )
    has_table = has_table and is_drawn
    if not has_table and not any(map(_FENCE.match, lines)):
        return text
    kept = []
    is_fenced = False
    for number, line in enumerate(lines, start=1):
        if _FENCE.match(line):
            is_fenced, line = not is_fenced, ""
        elif has_table and _RULE.fullmatch(line):
            line = RULE_LINE
        elif has_table and _BARS.search(line):
            cells = _BARS.split(re.sub(r"^\s*[|│]|[|│]\s*$", "", line))
            line = "\t".join(cell.strip(" \t*`$") for cell in cells)
        elif not is_fenced:
            if _POINT.search(line[:1000]):
                cause = f"{quote(line)} may be a point; move it into the table, or remove it"
                raise InputError(f"{source}: line {number}: {cause}")
            line = ""
        kept.append(line)
    return "\n".join(kept)


def without_console_layout(text: str, source: str) -> str:
    """Rewrite the matrices that Julia and MATLAB print as plain rows or nested lists."""
    if _may_be_cut(text) and (found := re.search(r"⋮|…|Columns? \d+ through", text)):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"{source}: line {line}: the array was printed in part; save it as CSV")
    if "=" in text or ":" in text or ">" in text:
        text = _CONSOLE_HEADING.sub("#", text)
    if "*" in text:
        text = _SCALED.sub(_multiplied, text)
    return _MATRIX.sub(_nested, text) if "[" in text and "{" not in text else text


def _may_be_cut(text: str) -> bool:
    """Return whether the text may hold an array that was printed only in part."""
    return "through" in text or bool(not text.isascii() and re.search(r"(?m)^[\d.\s]*[⋮…]", text))


def _multiplied(match: re.Match[str]) -> str:
    """Apply the common factor that MATLAB prints above a matrix."""

    def scaled(number: re.Match[str]) -> str:
        return format(Decimal(number[0]).scaleb(int(match[1])), "f")

    return re.sub(DECIMAL, scaled, match[2])


def _nested(match: re.Match[str]) -> str:
    """Rewrite `[8 120; 12 100]` as `[[8 120] [12 100]]`.

    A flat list of numbers is not changed.
    """
    rows = [row for row in re.split(r"[;\n]", match[1]) if row.strip()]
    if len(rows) < 2 or (";" not in match[1] and "," in match[1]):
        return match[0]
    body = re.sub(r"[^;\n]*[^;\s][^;\n]*", r"[\g<0>]", match[1])
    return f"[{body.replace(';', ' ')}]"
