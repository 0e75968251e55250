"""The rows of a table: which of them are results, and which run each belongs to.

A row is not a result if it is infeasible, has failed, sums up other rows or lacks an objective.
Runs are never pooled or split without a note to the user.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from harness.formats.points.column_names import Columns, counts_rows, find_column, plain_name
from harness.formats.points.number_table import MISSING, NumberTable, plain_number
from harness.support.errors import quote
from harness.support.text import listed

NO_OBJECTIVE = "an objective is missing or not finite"
SUMMARY = "it is labelled like a summary of other rows, such as a mean"
_YES, _NO = {"true", "t", "yes", "y", "1"}, {"false", "f", "no", "n", "0"}
_UNDERSTOOD = re.compile(rf"\d|^({'|'.join(sorted(_YES | _NO))}|feasible|\[\])$", re.IGNORECASE)
_BAD_STATE = re.compile(
    r"infeas|not.?(feas|valid)|unfeas|fail|prun|error|crash|invalid|abort|abandon|cancel|kill|unsolv"
    r"|running|waiting|pending|violat"
)
_RUN = re.compile(
    r"(run|seed|(random|rng|rand)(seed|state)|set|trial|rep|repl|repeat|replica|replicate"
    r"|replication|repetition|execution|data(?=id))(id|idx|index|no|nr|num|number)?"
)
_OPTIMISER = re.compile(r"(algorithm|algo|alg|planner|method|optimi[sz]er|solver)(name|id)?")
_COUNT = (
    r"nfes?|fes|(?:n|num|number_?of|function|fitness)?_? ?(?:evals?|evaluations?|gens?|generations?"
    r"|iters?|iterations?)"
)
_COUNT_IN_TEXT = re.compile(rf"\b(?:{_COUNT})\b\W{{0,4}}(\d{{1,18}})|(\d{{1,18}}) (?:{_COUNT})\b")
_RUN_IN_TEXT = re.compile(r"\b(?:run|seed|attempt|rep\w*|execution)\W{0,4}(\w+)")
_VARIABLE = re.compile(r"(x|var|variables?|param.*|decision)\d*")
_STATISTIC = re.compile(
    r"(.*[^a-z])?(\w*mean|average|avg|median|total|overall|sum|summary|std|stdev|sd)([^a-z].*)?"
    r"|min(imum)?|max(imum)?|count|all|\d+%|ideal|nadir"
)
# Names of columns that say nothing on whether a row is feasible.
_HARMLESS = re.compile(
    rf"|{_COUNT}|{_RUN.pattern}|{_OPTIMISER.pattern}|{_VARIABLE.pattern}|unnamed\d*|index|id|number"
    r"|name|instance|problem|.*(time|second|duration|elapsed|makespan|cost|risk).*"
)
_OPTIMISER_IN_TEXT = re.compile(
    rf"\b{_OPTIMISER.pattern}[\"']? ?[:=] ?[\"']?(?P<name>[^\s,;\"']+)", re.I
)
_OPTIMISER_BEFORE_RUN = re.compile(
    r".*(?<!\S)(?P<name>[a-z][^\s,:]*)[\s,:-]+(?:run|seed)\W{0,4}\d", re.I
)
_RUNS_HINT = "--runs COLUMN or --runs none decides"


def _numbers(cell: str) -> list[float]:
    """Return the numbers in a cell, which may hold a list such as `[0.0, 2.5]`."""
    found = re.findall(r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|-?inf", cell.replace(",", "."))
    return [float(number) for number in found]


def _is_bad_state(cell: str) -> bool:
    return bool(_BAD_STATE.search(cell))


# Each entry has a pattern for a column's name, and a test of whether a cell excludes its row.
_MARKERS: list[tuple[str, Callable[[str], bool]]] = [
    # pymoo and Platypus write a violation above 0, and jMetal below 0.
    (r"cv\d*|.*violat.*", lambda cell: any(_numbers(cell)) or cell in _YES),
    # pymoo's G and Optuna's constraints hold if they are at most 0. Others have no known sign.
    (r"g\d*|(system|user)attrs?constr.*", lambda cell: any(value > 0 for value in _numbers(cell))),
    (
        r".*(infeasible|unfeasible)|(is)?(failed|failure|pruned|invalid|crashed|error)",
        _YES.__contains__,
    ),
    (
        r".*(?<!in)(?<!un)(?<!not)(?<!non)feas(ible|ibility)?|(is)?(valid|succes+(ful)?|solved|ok)",
        lambda cell: cell in _NO or "infeas" in cell,
    ),
    (r".*(state|statu|outcome|result)", _is_bad_state),
]


def _marker_columns(table: NumberTable) -> dict[int, Callable[[str], bool]]:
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
    for column, is_bad in _marker_columns(table).items():
        if column in objectives:
            continue
        cells, name = table.column(column), quote((table.header or [])[column])
        bad = {cell for cell in set(cells) if is_bad(plain_number(cell).lower())}
        unknown = [cell for cell in set(cells) - bad if not _UNDERSTOOD.search(cell)]
        if is_bad is _is_bad_state:
            if (states := sorted(set(cells) - bad))[1:]:
                shown = f"{quote(states[0])} and {quote(states[-1])}"
                table.notes.append(f"rows with {shown} in the column {name} count alike")
        elif unknown and (is_bad("0") or any(unknown)):
            value = quote(max(unknown))
            table.notes.append(f"{value} in the column {name} is not understood; its row counts")
        reason = f"marked as infeasible, failed or unfinished in the column {name}"
        reasons = {at: reason for at, cell in enumerate(cells) if cell in bad} | reasons
    reasons = dict.fromkeys(_summary_rows(table, objectives), SUMMARY) | reasons
    for column in objectives:
        cells = table.column(column)
        if not MISSING.isdisjoint(cells):
            missing = (at for at, cell in enumerate(cells) if cell in MISSING)
            reasons = dict.fromkeys(missing, NO_OBJECTIVE) | reasons
    return reasons


def _summary_rows(table: NumberTable, objectives: Sequence[int]) -> set[int]:
    """Return the rows whose label names a statistic, or is a word among the numbers of rows."""
    names = [*map(plain_name, table.header or ())]
    runs = {at for at, name in enumerate(names) if _RUN.fullmatch(name)}
    rows = set()
    titles = {at for at, name in enumerate(names) if name in ("", "name", "label", "index")}
    for column in {0, *runs, *titles} - set(objectives):
        cells = table.column(column)
        words = [cell for cell in set(cells) - MISSING if not cell.isdigit()]
        labels = {word for word in words if _STATISTIC.fullmatch(word.lower())}
        if column not in runs and 2 * sum(map(str.isdigit, cells)) > len(cells):
            labels |= {word for word in words if not re.search(r"\d", word)}
        if names and _OPTIMISER.fullmatch(names[column]):
            labels = {word for word in labels if not _names_an_algorithm(table, column, word, runs)}
        if labels and not (names and _VARIABLE.fullmatch(names[column])):
            rows |= {at for at, cell in enumerate(cells) if cell in labels}
    return rows


def _names_an_algorithm(table: NumberTable, column: int, label: str, runs: set[int]) -> bool:
    """Return whether a label of several words, such as `weighted-sum`, has results of its own.

    A summary such as `NSGA-II mean` is one row, with no run's number.
    """
    rows = [row for row in table.rows if row[column : column + 1] == [label]]
    has_a_run = any(cell.isdigit() for at in runs for cell in rows[0][at : at + 1])
    return not label.isalpha() and (len(rows) > 1 or has_a_run)


def note_unused_columns(table: NumberTable, columns: Columns, wanted: str | None) -> None:
    """Name each column that is not used, although it may say that a row is infeasible."""
    used = {*columns.objectives, *columns.runs, *_marker_columns(table)}
    used |= set(_chosen_columns(table, wanted))
    names = [*map(plain_name, table.header or ["unknown"] * table.width)]
    unused = [
        table.name_of(at)
        for at, name in enumerate(names)
        if at not in used
        and (re.search("con(s|\\d|$)", name.replace("second", "")) or not _HARMLESS.fullmatch(name))
        and not (at == 0 and table.rows[1:] and counts_rows(table.column(0)))
    ]
    if unused:
        table.notes.append(
            f"{'the columns' if unused[1:] else 'column'} {listed(unused)} "
            f"{'are' if unused[1:] else 'is'} not used, so rows with different settings there are "
            "pooled, and a constraint there excludes no row; a column `feasible` does"
        )


def algorithm_of_rows(table: NumberTable, columns: Columns) -> list[str]:
    """Return the name of each row's algorithm, from its columns or from the text above it."""
    if named := _optimiser_columns(table, columns):
        return [*map(" ".join, zip(*map(table.labels, named), strict=True))]
    names, name = {}, ""
    for block in dict.fromkeys(table.sets):
        heading = table.headings.get(block, "")
        found = _OPTIMISER_IN_TEXT.search(heading) or _OPTIMISER_BEFORE_RUN.match(heading[-200:])
        names[block] = name = found["name"] if found else name
    return [*map(names.__getitem__, table.sets)]


def _optimiser_columns(table: NumberTable, columns: Columns) -> list[int]:
    names = enumerate(map(plain_name, table.header or ()))
    return [at for at, name in names if at not in columns.objectives and _OPTIMISER.fullmatch(name)]


def _chosen_columns(table: NumberTable, wanted: str | None) -> list[int]:
    names = [] if wanted is None or wanted.lower() == "none" else wanted.split(",")
    return [find_column(table, name.strip(), "--runs") for name in names]


def rows_by_run(
    table: NumberTable, columns: Columns, wanted: str | None, left_out: dict[int, str]
) -> dict[str, list[int]]:
    """Return the positions of each run's rows, by the run's name.

    `wanted` is the user's choice: "none", or columns with commas between them. A summary belongs to
    no run, and nor does an empty row, such as the `,,` that a spreadsheet writes below its data. In
    an array, an empty row stands for a run that found nothing, so the row stays.
    """
    filled = [
        at
        for at, row in enumerate(table.rows)
        if (any(row) or not table.delimiter) and left_out.get(at) != SUMMARY
    ]
    if len(filled) == len(table.rows):
        return _divide_into_runs(table, columns, wanted)
    without_empty_rows = replace(  # this copy shares the table's notes
        table,
        rows=[table.rows[at] for at in filled],
        places=[table.places[at] for at in filled],
        sets=[table.sets[at] for at in filled],
    )
    runs = _divide_into_runs(without_empty_rows, columns, wanted)
    return {name: [filled[at] for at in rows] for name, rows in runs.items()}


def _divide_into_runs(
    table: NumberTable, columns: Columns, wanted: str | None
) -> dict[str, list[int]]:
    """Divide a table that has no empty row into runs, by its columns or by its blocks."""
    if wanted is not None:
        chosen = _chosen_columns(table, wanted)
        if chosen:  # equal seeds of two algorithms are different runs
            named = [at for at in _optimiser_columns(table, columns) if at not in chosen]
            chosen = [*(at for at in named if len(set(table.column(at))) > 1), *chosen]
        return _rows_by_key(table, chosen, None)
    names = [*map(plain_name, table.header or ())]
    free = [at for at in range(table.width) if at not in columns.objectives]
    numbers = [*columns.runs, *(at for at in free if names and _RUN.fullmatch(names[at]))]
    chosen = sorted([*numbers, *_optimiser_columns(table, columns)])
    for at in [at for at in numbers if names and names[at].startswith("trial")]:
        others = [other for other in chosen if other != at]
        if len(_rows_by_key(table, chosen, None)) == len(table.rows) > 1:
            shown = quote((table.header or [])[at])
            table.notes.append(f"{shown} numbers single rows, so it parts no runs; {_RUNS_HINT}")
            chosen, numbers = others, [other for other in numbers if other != at]
    counter = next((at for at in free if names and re.fullmatch(_COUNT, names[at])), None)
    is_numbered = any(len(set(table.labels(at))) > 1 for at in numbers)
    blocks = None if is_numbered else _runs_from_blocks(table, counter)
    runs = _rows_by_key(table, chosen, blocks)
    for at in set(free) - set(chosen) - _marker_columns(table).keys():
        if _may_number_runs(table, at, runs, at == counter):
            shown = table.name_of(at)
            table.notes.append(
                f"column {shown} may tell runs apart, but it is not used, so its rows are pooled; "
                + _RUNS_HINT
            )
    return runs


def _rows_by_key(
    table: NumberTable, columns: Sequence[int], blocks: Sequence[int] | None
) -> dict[str, list[int]]:
    """Group the row positions by their cells in these columns, and by their block if given."""
    titles = [table.header[at] if table.header else "set" for at in columns]
    keys: list[Sequence[object]] = [table.labels(at) for at in columns]
    if blocks and blocks[-1] != blocks[0]:
        titles, keys = [*titles, "set"], [*keys, blocks]
    if not keys:
        return {"set 1": [*range(len(table.rows))]}
    groups = defaultdict(list)
    for at, key in enumerate(zip(*keys, strict=True)):
        groups[key].append(at)
    return {
        ", ".join(f"{title} {value}" for title, value in zip(titles, key, strict=True)): rows
        for key, rows in groups.items()
    }


def _runs_from_blocks(table: NumberTable, counter: int | None) -> list[int]:
    """Return each row's run number, from the blocks that blank lines and comments separate.

    Blocks in which a count of evaluations rises are snapshots of one run.
    """
    sizes = Counter(table.sets)
    if len(sizes) == 1:
        return table.sets
    runs: list[int] = []
    run, last_count, last_label, snapshots = 0, None, None, 0
    for block, size in sizes.items():
        heading = table.headings.get(block, "").lower()
        count = last = None
        if found := _COUNT_IN_TEXT.search(heading):
            count = last = float(found[1] or found[2])
        elif counter is not None:
            ends = table.rows[len(runs)], table.rows[len(runs) + size - 1]
            count, last = (_number("".join(row[counter : counter + 1])) for row in ends)
        label = _RUN_IN_TEXT.findall(heading) or last_label
        has_risen = count is not None and last_count is not None and count > last_count
        if has_risen and label == last_label:
            snapshots += 1
        else:
            run += 1
        runs += [run] * size
        last_count, last_label = last, label
    if snapshots:
        table.notes.append("blocks with a rising count of evaluations are taken as one run")
    elif len(sizes) == len(table.rows) and not last_label and all(map(any, table.rows)):
        table.notes.append("every point stands alone, so they are taken as one run")
        return [1] * len(runs)
    if run > 1:
        second = f"{table.place_word} {table.places[runs.index(2)]}"
        table.notes.append(
            f"a blank line, a comment or a heading is taken to begin a new run, first at {second}; "
            "--runs none pools them"
        )
    return runs


def _number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        return None


def _has_decimals(cell: str) -> bool:
    return bool(re.search(r"\.\d*[1-9]", plain_number(cell)))


def _may_number_runs(
    table: NumberTable, column: int, runs: dict[str, list[int]], is_counter: bool
) -> bool:
    """Return whether an unused column seems to divide rows that were taken as one run."""
    name = plain_name(table.header[column]) if table.header else ""
    cells = table.column(column)
    if _VARIABLE.fullmatch(name):
        return False
    for rows in runs.values():
        values = [cells[at] for at in rows]
        distinct = set(values)
        if len(distinct) == 1:
            continue
        if is_counter:  # a count that starts again marks a new run
            counts = [_number(value) or 0 for value, _ in groupby(values)]
            restarts = sum(now < before for before, now in pairwise(counts))
            if 1 <= restarts <= len(counts) // 2:
                return True
        elif re.search("run(?!time)|seed|repl|repet", name):
            return True
        elif len(distinct) < len(values) and not any(map(_has_decimals, distinct)):
            is_in_blocks = len([*groupby(values)]) == len(distinct)
            if is_in_blocks or 2 * len(distinct) <= len(values):
                return True
    return False
