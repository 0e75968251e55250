"""The names that a table's columns may have, and the choice of the makespan and the cost."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from harness.formats.points.number_table import NumberTable, plain_number
from harness.support.errors import InputError, quote, suggest

# The patterns in this file are for plain names. These are in order of preference: beside a
# makespan, a `time` is the optimiser's running time.
_MAKESPANS = ("makespan", ".*makespan.*", "mk|cmax", "totaltime|duration|time")
_SUMS = ("cost", "totalcost|landingcost", "(?!.*(time|cpu|wall)).*cost.*")
_COSTS = {"cost": _SUMS, "risk": ("(total)?risk", ".*risk.*", *_SUMS)}
# How the names of numbered objectives begin. Optuna writes values_0, and IOHprofiler raw_y0.
_PREFIXES = ("f", "fn", "obj", "objective", "objectives", "fitness", "fun", "y", "values", "rawy")
_NUMBERED = re.compile(rf"({'|'.join(_PREFIXES)}|v|x|col|column|c|var|)(\d+)")
_MARKED = re.compile(rf"(?:{'|'.join(sorted(_PREFIXES, key=len)[::-1])}|value)([a-z]{{4,}})")
_INSTANCE = ("instance", "problem", "prob", "instancename", "problemname", "functionname")
RUN = (
    r"(run|seed|(random|rng|rand)(seed|state)|set|trial|rep|repl|repeat|replica|replicate"
    r"|replication|repetition|execution|data(?=id))(id|idx|index|no|nr|num|number)?"
)
ALGORITHM = r"(algorithm|algo|alg|planner|method|optimi[sz]er|solver)(name|id)?"
COUNT = r"n?fe|(n|num|numberof|function|fitness)?_?(eval(uation)?|gen(eration)?|iter(ation)?)"
LABEL = r"|unnamed\d*|index|idx|id|no|number|name|label|row|point|plan|solution|individual|file"
# A column with such a name describes a point, and neither divides nor excludes rows.
MEASURE = (
    r"(?!.*(constr|viol))(.*(time|second|duration|elapsed|makespan|cost|risk|memory|date).*"
    r"|(x|var|variable|decision)\d*|param.*|note|comment|remark|description|cpu|rank|hv"
    r"|.*(node|expanded|expansion|length|step|flight|crowding|hypervolume).*)"
)
HINT = "name them makespan and cost in a header, or give --columns A,B"


class Columns(NamedTuple):
    """The positions of the makespan and cost columns, and of any run columns."""

    objectives: tuple[int, int]
    runs: tuple[int, ...] = ()
    is_by_position: bool = False  # if so, the makespan and the cost may be swapped
    were_given: bool = False  # the user chose them


def plain_name(name: str) -> str:
    """Return a column's name in lower case, without its unit, its punctuation or a final s."""
    return re.sub(r"(?<=\w)\s*[(\[].*|[^a-z0-9]", "", name.lower()).removesuffix("s")


def plain_names(table: NumberTable) -> list[str]:
    """Return the plain name of each column. Without a header, every name is "?"."""
    return [*map(plain_name, table.header)] if table.header else ["?"] * table.width


def names_columns(cells: Sequence[str]) -> bool:
    """Return whether the cells look like a header, and not like a title."""
    words = [*map(plain_name, cells)]
    if sum(bool(_NUMBERED.fullmatch(word)) and not word.isdigit() for word in words) >= 2:
        return True
    times, costs = (
        {at for at, word in enumerate(words) if any(re.fullmatch(name, word) for name in names)}
        for names in (_MAKESPANS, _COSTS["risk"])
    )
    return bool(times and costs and len(times | costs) > 1)


def choose_columns(table: NumberTable, objective: str, wanted: Sequence[str] | None) -> Columns:
    """Choose the makespan and cost columns from `wanted`, from the header, or by position."""
    words = plain_names(table)
    for at, word in enumerate(words):
        if word in _INSTANCE and len(set(table.column(at)) - {""}) > 1:
            cause = f"the column {word} has several values; a file is for one instance"
            raise table.error(None, cause)
    if not wanted:
        return _by_names(table, words, objective) if table.header else _by_position(table)
    time, cost = (find_column(table, name) for name in wanted)
    if time == cost:
        raise InputError(f"{table.source}: --columns names the same column twice")
    return Columns((time, cost), were_given=True)


def find_column(table: NumberTable, name: str, flag: str = "--columns") -> int:
    """Return the column that has this name, or else this position, counted from 1."""
    header, width = table.header or [], table.width
    for known in header, [cell.casefold() for cell in header]:
        if known.count(name) == 1 or known.count(name := name.casefold()) == 1:
            return known.index(name)
    if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= width:
        return int(name) - 1
    choices = suggest(name, [*filter(None, header)] or map(str, range(1, width + 1)))
    raise InputError(f"{table.source}: {flag}: there is no single column {quote(name)}; {choices}")


def _column_matching(table: NumberTable, words: list[str], patterns: Sequence[str]) -> int | None:
    """Return the column that matches the first pattern with a match, or None.

    Raise InputError if that pattern matches several columns.
    """
    for pattern in patterns:
        found = [at for at, word in enumerate(words) if re.fullmatch(pattern, word)]
        if found[1:]:
            both = " and ".join(quote((table.header or words)[at]) for at in found[:2])
            cause = f"the columns {both} make the header ambiguous; give --columns A,B"
            raise table.error(None, cause)
        if found:
            return found[0]
    return None


def _by_names(table: NumberTable, words: list[str], objective: str) -> Columns:
    """Choose the objectives by the names in the header, which must not be ambiguous."""
    # Names such as values_time and values_cost say that they are the objectives.
    marked = [found[1] if (found := _MARKED.fullmatch(word)) else "-" for word in words]
    if names_columns(marked):
        words = marked
    cost = _column_matching(table, words, _COSTS[objective])
    others = ["-" if at == cost else word for at, word in enumerate(words)]
    numbered = _numbered_columns(words)
    # A bare `time` is weak evidence beside columns that are numbered as objectives.
    time = _column_matching(table, others, _MAKESPANS[:-1] if numbered else _MAKESPANS)
    if time is not None and cost is not None:
        return Columns((time, cost))
    if time is None and cost is None and len(numbered) == 2:
        return Columns((numbered[0], numbered[1]), is_by_position=True)
    if time is not None and "risk" in "".join(words):
        raise table.error(None, "it has risks, but the instance has costs; give --objective risk")
    shown = quote(", ".join(table.header or ()))
    raise table.error(None, f"{shown} leaves the makespan and the {objective} ambiguous; {HINT}")


def _numbered_columns(words: list[str]) -> list[int]:
    """Return the positions of numbered columns such as f1 and f2, in the order of their numbers.

    Beside such objectives, x1 and x2 are decision variables and are left out.
    """
    found = {at: match for at, word in enumerate(words) if (match := _NUMBERED.fullmatch(word))}
    if any(match[1] in _PREFIXES for match in found.values()):
        found = {at: match for at, match in found.items() if match[1] in _PREFIXES}
    return sorted(found, key=lambda at: int(found[at][2][:9]))


def counts_rows(cells: Sequence[str]) -> bool:
    """Return whether the cells are consecutive whole numbers that start at 0 or 1."""
    first = plain_number(cells[0])
    return first in ("0", "1") and all(
        plain_number(cell) == str(at) for at, cell in enumerate(cells, int(first))
    )


def _by_position(table: NumberTable) -> Columns:
    """Choose the objectives of a table without a header. A third column may count rows or runs."""
    if table.width == 2 or any(len(row) != table.width for row in table.rows):
        return Columns((0, 1), is_by_position=True)
    if table.width == 3:
        sets = [label for label, _ in groupby(table.labels(2))]
        has_sets = sets[0] == "1" and counts_rows(sets) and len(sets) < len(table.rows)
        if counts_rows(table.column(0)) and not has_sets:
            return Columns((1, 2), is_by_position=True)
        if has_sets and not counts_rows(table.column(0)):  # moocore's layout
            return Columns((0, 1), runs=(2,), is_by_position=True)
    if len(table.rows) == 2 and table.width > 3:
        cause = f"two rows of {table.width} numbers may be one row for each objective"
        raise table.error(0, f"{cause}; write a row for each point, or give --columns A,B")
    raise table.error(0, f"{table.width} columns with no names are ambiguous; {HINT}")
