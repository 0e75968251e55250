"""The runs of a table, which its columns or the gaps between its rows tell apart.

Pooled runs would flatter an optimiser. So whatever may divide the rows, and is not known to, is
refused until the user decides with `--runs`.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from harness.formats.points.column_names import (
    ALGORITHM,
    COUNT,
    LABEL,
    MEASURE,
    RUN,
    Columns,
    counts_rows,
    find_column,
    plain_names,
)
from harness.formats.points.number_table import NAMES_A_RUN, NumberTable
from harness.formats.points.result_rows import marking_columns

_COUNT_IN_TEXT = re.compile(rf"\b(?:{COUNT})s?\W{{0,4}}\d|\d (?:{COUNT})s?\b", re.IGNORECASE)
_ALGORITHM_IN_TEXT = re.compile(
    rf"\b(?:{ALGORITHM}) ?[:=] ?(?P<named>[^\s,;]+)|(?P<first>[a-z][^\s,:#]*)\W+(run|seed)\W*\d",
    re.IGNORECASE,
)


class RunRows(NamedTuple):
    """The positions of one run's rows, and its algorithm if the table names it."""

    rows: list[int]
    algorithm: str


def rows_by_run(
    table: NumberTable, columns: Columns, rows: Sequence[int], wanted: str | None
) -> dict[str, RunRows]:
    """Divide these rows into runs, by name.

    `wanted` is the user's choice: "none", "blocks", or columns with commas between them.
    """
    if wanted == "none":
        return {"": RunRows([*rows], "")}
    names = plain_names(table)
    free = [at for at in range(table.width) if at not in columns.objectives]
    algorithms = [at for at in free if re.fullmatch(ALGORITHM, names[at])]
    numbers = [*columns.runs, *(at for at in free if re.fullmatch(RUN, names[at]))]
    if wanted not in (None, "blocks"):
        numbers = [find_column(table, name.strip(), "--runs") for name in str(wanted).split(",")]
    chosen = [*dict.fromkeys([*algorithms, *numbers])]
    groups = _grouped(table, rows, chosen)
    if not wanted and len(groups) == len(rows):  # Optuna calls each single point a trial
        groups = _grouped(table, rows, [at for at in chosen if not names[at].startswith("trial")])
    if wanted in (None, "blocks"):
        groups = _divided_into_blocks(table, groups, is_decided=bool(wanted))
    if not wanted:
        for column in sorted(set(free) - {*chosen, *marking_columns(table)}):
            _refuse_unknown_column(table, column, [*groups.values()], columns.were_given)
    in_headings = _algorithms_in_headings(table)
    runs = {}
    for name, members in groups.items():
        named = " ".join(table.cell(members[0], at) for at in algorithms)
        runs[name] = RunRows(members, named or in_headings[table.sets[members[0]]])
    return runs


def _grouped(table: NumberTable, rows: Sequence[int], columns: list[int]) -> dict[str, list[int]]:
    """Group the rows by their cells in these columns, under names such as `seed 1`."""
    if not columns:
        return {"": [*rows]}
    keys = [*zip(*map(table.labels, columns), strict=True)]
    groups = defaultdict(list)
    for row in rows:
        groups[keys[row]].append(row)
    titles = [table.header[at] if table.header else "set" for at in columns]
    return {
        ", ".join(map(" ".join, zip(titles, key, strict=True))): members
        for key, members in groups.items()
    }


def _divided_into_blocks(
    table: NumberTable, groups: dict[str, list[int]], is_decided: bool
) -> dict[str, list[int]]:
    """Divide each group that spans several blocks of the table, or refuse a doubtful division."""
    divided = {}
    for name, rows in groups.items():
        blocks = defaultdict(list)
        for row in rows:
            blocks[table.sets[row]].append(row)
        if len(blocks) == 1:
            divided[name] = rows
            continue
        for number, (block, members) in enumerate(blocks.items(), start=1):
            heading = table.headings.get(block, "")
            may_be_a_snapshot = _COUNT_IN_TEXT.search(heading) and not NAMES_A_RUN.search(heading)
            is_double_spaced = len(blocks) == len(rows) > 2 and table.delimiter and not heading
            is_doubtful = block in table.doubtful_sets or may_be_a_snapshot or is_double_spaced
            if number > 1 and is_doubtful and not is_decided:
                raise table.error(
                    members[0],
                    "a new run may begin here, or the run above may go on; "
                    "--runs blocks begins a new run, and --runs none takes all rows as one run",
                )
            divided[f"{name}, set {number}".removeprefix(", ")] = members
    return divided


def _refuse_unknown_column(
    table: NumberTable, column: int, runs: list[list[int]], objectives_were_given: bool
) -> None:
    """Raise an InputError if a column that is not used may divide a run, or exclude its rows."""
    name = plain_names(table)[column]
    if re.fullmatch(MEASURE, name):
        return
    cells = table.labels(column)
    for rows in runs:
        values = [cells[row] for row in rows]
        if re.fullmatch(f"{COUNT}|g", name) and all(map(str.isdigit, values)):
            is_known = all(int(one) <= int(other) for one, other in pairwise(values))
        elif objectives_were_given or re.fullmatch(f"{LABEL}|{RUN}", name) or counts_rows(values):
            is_known = len(set(values)) == len(values) or "." in "".join(values)
        else:
            is_known = False
        if not is_known and len(set(values)) > 1:
            title = (table.header and table.header[column]) or column + 1
            raise table.error(
                None,
                f"the column {table.name_of(column)} may tell runs apart, or mark rows as "
                f"infeasible. Give --runs {title} for runs, or call it `cv` or `feasible`; "
                "--runs none takes all rows as one run",
            )


def _algorithms_in_headings(table: NumberTable) -> dict[int, str]:
    """Return the algorithm of each block: the last that a heading named, up to that block."""
    names, name = {}, ""
    for block in dict.fromkeys(table.sets):
        if found := _ALGORITHM_IN_TEXT.search(table.headings.get(block, "")[-200:]):
            name = found["named"] or found["first"]
        names[block] = name
    return names
