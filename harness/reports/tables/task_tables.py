"""The tables of a track of tasks."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

from harness.reports.tables.certainty import with_margins
from harness.reports.tables.result_tables import (
    closing_notes,
    instances,
    label,
    mark_general,
    rank_tests,
    set_apart,
)
from harness.reports.tables.table_model import Cell, Table, number
from harness.scoring.comparison.results import Results, ScoredRun
from harness.scoring.comparison.task_scores import TaskScore
from harness.store.experiment import InstanceEntry, PlannerEntry

_MEASURES: dict[str, Callable[[TaskScore], float]] = {
    "Coverage": lambda task: task.value is not None,
    "Quality": lambda task: task.quality or 0,
    "Agile": lambda task: task.agile or 0,
    "Optimal": lambda task: task.quality == 1,
}


def _note(results: Results) -> str:
    return (
        f"Sums over the tasks that have a solution{', as means over seeds' * results.has_seeds}. "
        "Quality: the optimum over the plan's value. "
        "Agile: 1 for a plan within a second, falling to 0 at the time limit."
    )


def task_tables(results: Results) -> list[Table]:
    singles = {entry.name: [entry] for entry in results.instances}
    return [
        task_summary(results),
        _by_group(results, "family", results.families),
        _by_group(results, "instance", singles),
        instances(results),
        rank_tests(results, "quality"),
    ]


def _total(rows: Sequence[ScoredRun], measure: Callable[[TaskScore], float]) -> float:
    by_task = defaultdict(list)
    for row in rows:
        if row.task and row.task.optimum is not None:
            by_task[row.run.name].append(measure(row.task))
    return sum(map(fmean, by_task.values()))


def _ranked(results: Results) -> list[PlannerEntry]:
    def rank(planner: PlannerEntry) -> tuple[bool, float, str]:
        rows = results.rows_of(planner, *results.instances)
        return planner.domain_specific, -_total(rows, _MEASURES["Quality"]), planner.name

    return sorted(results.planners, key=rank)


def _measures(
    results: Results, planners: list[PlannerEntry], entries: Sequence[InstanceEntry]
) -> list[list[Cell]]:
    """A column for each measure, with a cell for each planner."""
    samples = [results.rows_of(planner, *entries) for planner in planners]
    columns = [[number(_total(rows, lambda _: 1), 0) for rows in samples]]
    for name, measure in _MEASURES.items():
        is_count = name in ("Coverage", "Optimal") and not results.has_seeds
        cells = [number(_total(rows, measure), 0 if is_count else 2) for rows in samples]
        columns.append(mark_general(planners, cells, samples, True))
    return columns


def _shown_unsolvable(rows: Sequence[ScoredRun]) -> Cell:
    claims = [row.record.claim for row in rows if row.task and row.task.optimum is None]
    shown = sum(claim is not None and claim.kind == "unsolvable" for claim in claims)
    return Cell(f"{shown}/{len(claims)}", shown)


def task_summary(results: Results) -> Table:
    planners = _ranked(results)
    samples = [results.rows_of(planner, *results.instances) for planner in planners]
    columns = [
        [label(results, "planner", planner.name, results.instances) for planner in planners],
        *_measures(results, planners, results.instances),
        [*map(_shown_unsolvable, samples)],
        [number(sum(bool(row.false_claim) for row in rows), 0) for rows in samples],
    ]
    header = ["Planner", "Tasks", *_MEASURES, "Shown unsolvable", "False claims"]
    quality = header.index("Quality")
    columns[quality] = with_margins(results, planners, columns[quality])
    notes = [
        f"{_note(results)} The last two columns count runs.",
        *closing_notes(results, planners),
    ]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Table("summary", "Ranking", header, rows, 1, notes, set_apart(planners))


def short_task_summary(results: Results) -> Table:
    """Return the ranking with only the columns that fit a terminal."""
    table = task_summary(results)
    tasks = max(row[table.header.index("Tasks")].value or 0 for row in table.rows)
    claims = "False claims: runs whose claim a proved front refutes."
    notes = [
        f"{tasks:.0f} of the tasks have a solution. {_note(results)} {claims}",
        *table.notes[1:],
    ]
    return replace(table.with_columns(["Planner", *_MEASURES, "False claims"]), notes=notes)


def _by_group(results: Results, kind: str, groups: dict[str, list[InstanceEntry]]) -> Table:
    planners, rows = _ranked(results), []
    for name, entries in groups.items():
        columns = _measures(results, planners, entries)
        for planner, *cells in zip(planners, *columns, strict=True):
            labels = (
                label(results, kind, name, entries),
                label(results, "planner", planner.name, ()),
            )
            rows.append([*labels, *cells])
    header = [kind.capitalize(), "Planner", "Tasks", *_MEASURES]
    return Table(
        f"by-{kind}", f"Tasks by {kind}", header, rows, 2, [_note(results), *results.caveats]
    )
