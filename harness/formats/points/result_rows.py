"""The rows of a table that are no results: infeasible, failed, a summary, or without a value."""

import re
from collections.abc import Callable, Sequence

from harness.formats.points.column_names import ALGORITHM, LABEL, RUN, Columns, plain_names
from harness.formats.points.number_table import MISSING, NumberTable, plain_number
from harness.support.errors import quote
from harness.support.numbers import DECIMAL

NO_OBJECTIVE = "an objective is missing or not finite"
SUMMARY = "it is labelled as a summary of other rows"
AS_THEY_STAND = "--columns A,B takes the two columns as they stand"
_TRUTH = dict.fromkeys(("true", "t", "yes", "y", "1"), True)
_TRUTH |= dict.fromkeys(("false", "f", "no", "n", "0"), False)
_GOOD_STATE = re.compile(
    r"completed?|ok|success(ful)?|succeeded|solved|done|finished|feasible|optimal|valid|sat"
    r"|time.?out|no error"
)
_BAD_STATE = re.compile(
    r"(in|un|not.)(feasible|valid|solved|sat)|fail(ed|ure)?|pruned|error|crash(ed)?|aborted"
    r"|abandoned|cancell?ed|killed|running|waiting|pending"
)
_SUMMARY = re.compile(
    r"(mean|average|avg|median|total|overall|sum|summary|std|stdev|sd|min(imum)?|max(imum)?"
    r"|count|all|\d+%|ideal|nadir):? *(\(.*\))?"
)
_PART_OF_A_SUMMARY = re.compile(r"(^|\s)(mean|average|avg|median|total|overall)($|\s)")


def _numbers(cell: str) -> list[float]:
    """Return the numbers in a cell, which may hold a list such as `[0.0, 2.5]`."""
    cell = re.sub(r"(?<=\d),(?=\d+$)", ".", cell)
    return [float(number) for number in re.findall(rf"{DECIMAL}|-?inf", cell)]


def _is_violated(cell: str) -> bool | None:
    return any(values) if (values := _numbers(cell)) else _TRUTH.get(cell)


def _is_positive(cell: str) -> bool | None:
    return max(values) > 0 if (values := _numbers(cell)) else None


def _is_false(cell: str) -> bool | None:
    return not _TRUTH[cell] if cell in _TRUTH else _is_bad_state(cell)


def _is_bad_state(cell: str) -> bool | None:
    state = cell.rpartition(".")[2]  # Optuna writes TrialState.FAIL
    if _BAD_STATE.fullmatch(state):
        return True
    return False if _GOOD_STATE.fullmatch(state) else None


# For each name of a column, the test of whether a cell excludes its row. None is "unknown".
_MARKS: dict[str, Callable[[str], bool | None]] = {
    # pymoo and Platypus write a violation above 0, and jMetal below 0.
    r"cv\d*|.*violation": _is_violated,
    # pymoo's G and Optuna's constraints hold if they are at most 0. Others have no known sign.
    r"g\d*|(system|user)attrs?constraint.*": _is_positive,
    r".*(infeasible|unfeasible)|(is)?(failed|pruned|invalid|crashed)": _TRUTH.get,
    r"(is|plan)?(feasible|valid|succes+(ful)?|solved|ok)": _is_false,
    r"state|statu": _is_bad_state,
}


def marking_columns(table: NumberTable) -> dict[int, Callable[[str], bool | None]]:
    """Return the test of each column that says whether a row is a result, by its position."""
    return {
        at: is_bad
        for at, name in enumerate(plain_names(table))
        for pattern, is_bad in _MARKS.items()
        if re.fullmatch(pattern, name) and not _may_count_generations(table, at)
    }


def _may_count_generations(table: NumberTable, column: int) -> bool:
    """Return whether a column `g` has only whole numbers, as generations have."""
    is_whole = (cell.isdigit() for cell in table.labels(column))
    return plain_names(table)[column] == "g" and all(is_whole)


def rows_to_leave_out(table: NumberTable, columns: Columns) -> dict[int, str]:
    """Return the reason for each row that is not a result, by the row's position."""
    reasons = dict.fromkeys(_summary_rows(table, columns), SUMMARY)
    for column in columns.objectives:
        for row in _rows_with(table.column(column), MISSING):
            reasons.setdefault(row, NO_OBJECTIVE)
    for column, is_bad in marking_columns(table).items():
        if column in columns.objectives:
            continue
        cells, name = table.column(column), table.name_of(column)
        verdicts = {cell: is_bad(plain_number(cell).lower()) for cell in set(cells)}
        for row, cell in enumerate(cells):
            if verdicts[cell]:
                reasons.setdefault(row, f"the column {name} marks it as infeasible or failed")
            elif verdicts[cell] is None and row not in reasons and not columns.were_given:
                cause = f"{quote(cell)} in the column {name} may mean that the row is no result"
                raise table.error(row, f"{cause}; remove such rows, or {AS_THEY_STAND}")
    return reasons


def _rows_with(cells: Sequence[str], wanted: set[str]) -> list[int]:
    if wanted.isdisjoint(cells):
        return []
    return [row for row, cell in enumerate(cells) if cell in wanted]


def _summary_rows(table: NumberTable, columns: Columns) -> list[int]:
    """Return the rows whose label is the name of a statistic, and refuse a label that may be."""
    names = enumerate(plain_names(table))
    labels = {at for at, name in names if re.fullmatch(f"{LABEL}|{RUN}|{ALGORITHM}", name)}
    rows = []
    for column in {0, *labels} - set(columns.objectives):
        cells = table.column(column)
        words = {cell for cell in set(cells) - MISSING if not cell.isdigit()}
        summaries = {word for word in words if _SUMMARY.fullmatch(word.lower())}
        rows += _rows_with(cells, summaries)
        are_numbered = bool(words) and 2 * sum(map(str.isdigit, cells)) > len(cells)
        doubtful = {
            word
            for word in words - summaries
            if _PART_OF_A_SUMMARY.search(word.lower()) or (are_numbered and word.isalpha())
        }
        if doubtful and not columns.were_given:
            row = _rows_with(cells, doubtful)[0]
            cause = f"the row {quote(cells[row])} may be a summary of other rows"
            raise table.error(row, f"{cause}; remove it, or {AS_THEY_STAND}")
    return rows
