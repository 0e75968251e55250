"""This module finds the table rows that are infeasible, have failed or lack an objective."""

import re
from collections.abc import Callable, Sequence

from harness.formats.points.column_names import plain_name
from harness.formats.points.number_table import MISSING, NumberTable
from harness.support.errors import quote

NO_OBJECTIVE = "an objective is missing or not finite"
_YES, _NO = {"true", "t", "yes", "y", "1", "1.0"}, {"false", "f", "no", "n", "0", "0.0"}
_BAD_STATE = re.compile(
    r"infeas|not.?feas|unfeas|fail|prun|error|crash|invalid|abort|abandon|cancel|kill|unsolv"
    r"|running|waiting|pending|violat"
)


def _numbers(cell: str) -> list[float]:
    """Return the numbers in a cell, which may hold a list such as `[0.0, 2.5]`."""
    return [
        *map(
            float, re.findall(r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|-?inf", cell.replace(",", "."))
        )
    ]


# Each entry has a pattern for a column's name, and a test of whether a cell excludes its row.
_MARKERS: list[tuple[str, Callable[[str], bool]]] = [
    # pymoo and Platypus write a violation above 0, and jMetal below 0.
    (r"cv\d*|.*violat.*", lambda cell: any(_numbers(cell)) or cell in _YES),
    # pymoo's G and Optuna's constraints hold if they are at most 0.
    (r"g\d*|.*constr(aints?)?\d*", lambda cell: any(value > 0 for value in _numbers(cell))),
    (
        r".*(infeasible|unfeasible)|(is)?(failed|failure|pruned|invalid|crashed|error)",
        _YES.__contains__,
    ),
    (
        r".*(?<!in)(?<!un)(?<!not)(?<!non)feas(ible|ibility)?|(is)?(valid|succes+(ful)?|solved|ok)",
        lambda cell: cell in _NO or "infeas" in cell,
    ),
    (r".*(state|statu|outcome|result)", lambda cell: bool(_BAD_STATE.search(cell))),
]


def marker_columns(table: NumberTable) -> dict[int, Callable[[str], bool]]:
    """Return the columns that can mark a row as failed or infeasible, such as `valid` or `cv`.

    Each column's position maps to a function that is true for a cell that marks its row so.
    """
    names = [*map(plain_name, table.header or ())]
    return {
        at: is_bad
        for at, name in enumerate(names)
        for pattern, is_bad in reversed(_MARKERS)
        if re.fullmatch(pattern, name)
    }


def rows_to_leave_out(table: NumberTable, objectives: Sequence[int]) -> dict[int, str]:
    """Return the reason for each row that is not a result, by the row's position."""
    reasons: dict[int, str] = {}
    for column, is_bad in marker_columns(table).items():
        if column in objectives:
            continue
        cells, name = table.column(column), quote((table.header or [])[column])
        bad = {cell for cell in set(cells) if is_bad(cell.lower())}
        reason = f"marked as infeasible, failed or unfinished in the column {name}"
        reasons = {at: reason for at, cell in enumerate(cells) if cell in bad} | reasons
    for column in objectives:
        cells = table.column(column)
        if not MISSING.isdisjoint(cells):
            missing = (at for at, cell in enumerate(cells) if cell in MISSING)
            reasons = dict.fromkeys(missing, NO_OBJECTIVE) | reasons
    return reasons
