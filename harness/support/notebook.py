"""The HTML tables that display our objects in a Jupyter notebook."""

import html
from collections.abc import Sequence

_ROWS_AT_EACH_END = 10


def html_table(caption: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Return an HTML table with a caption. A long table shows only its first and last rows."""
    if len(rows) > 2 * _ROWS_AT_EACH_END + 1:
        rows = [*rows[:_ROWS_AT_EACH_END], ["..."] * len(header), *rows[-_ROWS_AT_EACH_END:]]

    def line(tag: str, cells: Sequence[object]) -> str:
        inside = "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells)
        return f"<tr>{inside}</tr>"

    body = "".join([line("th", header), *(line("td", row) for row in rows)])
    return f"<p>{html.escape(caption.strip('<>'))}</p><table>{body}</table>"
