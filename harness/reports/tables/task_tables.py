"""The tables of a report on a track of tasks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from harness.reports.tables.ranking import (
    closing_notes,
    explained,
    finish_ranking,
    for_a_terminal,
    label,
    mark_general,
    set_apart,
)
from harness.reports.tables.result_tables import instances, rank_tests
from harness.reports.tables.significance import with_margins
from harness.reports.tables.table_model import Cell, Table, number
from harness.scoring.comparison.notes import caveats
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun, total
from harness.store.experiment import InstanceEntry, PlannerEntry

_MEASURES: dict[str, Callable[[ScoredRun], float]] = {
    "Coverage": lambda row: row.is_solved,
    "Quality": lambda row: row.score,
    "Agile": lambda row: (row.task and row.task.agile) or 0,
    "Optimal": lambda row: row.score == 1,
}


def _measures_note(results: Results) -> str:
    averaging = ", as means over seeds" if results.has_seeds else ""
    return (
        f"Sums over the tasks that have a solution{averaging}. "
        "Quality: the optimum over the plan's value. "
        "Agile: 1 for a plan within a second, falling to 0 at the time limit."
    )


def task_tables(results: Results) -> list[Table]:
    """Return the ranking and the tables of families, instances and paired tests for tasks."""
    singles = {entry.name: [entry] for entry in results.instances}
    return [
        task_summary(results),
        _by_group(results, "family", results.common.families),
        _by_group(results, "instance", singles),
        instances(results),
        rank_tests(results, "Quality"),
    ]


def _total(rows: Sequence[ScoredRun], measure: Callable[[ScoredRun], float]) -> float:
    """Return a measure's total over the tasks that have a solution."""
    return total((row for row in rows if row.task and row.task.optimum is not None), measure)


def _ranked(results: Results) -> list[PlannerEntry]:
    """Return the planners by falling total quality, with the domain-specific planners last."""

    def rank(planner: PlannerEntry) -> tuple[bool, float, str]:
        rows = results.rows_of(planner, *results.instances)
        return planner.domain_specific, -_total(rows, _MEASURES["Quality"]), planner.name

    return sorted(results.ranked, key=rank)


def _measure_columns(
    results: Results, planners: list[PlannerEntry], entries: Sequence[InstanceEntry]
) -> list[list[Cell]]:
    """Return a column of task counts and a column for each measure, with a cell per planner."""
    samples = [results.rows_of(planner, *entries) for planner in planners]
    columns = [[number(_total(rows, lambda _: 1), 0) for rows in samples]]
    for name, measure in _MEASURES.items():
        is_count = name in ("Coverage", "Optimal") and not results.has_seeds
        cells = [number(_total(rows, measure), 0 if is_count else 2) for rows in samples]
        if name == "Agile":  # an imported run has no times
            pairs = zip(cells, map(results.is_imported, planners), strict=True)
            cells = [number(None) if is_imported else cell for cell, is_imported in pairs]
        if name == "Quality":
            cells = [*map(explained, cells, samples)]
        columns.append(mark_general(results, planners, cells, samples, name))
    return columns


def _shown_unsolvable(rows: Sequence[ScoredRun]) -> Cell:
    """Return a cell that counts the runs that correctly reported an unsolvable task."""
    claims = [row.record.claim for row in rows if row.task and row.task.optimum is None]
    shown = sum(claim is not None and claim.kind == "unsolvable" for claim in claims)
    return Cell(f"{shown}/{len(claims)}", shown)


def task_summary(shown: Results) -> Table:
    """Return the ranking of the planners on the tasks, with every measure."""
    results = shown.common
    planners = _ranked(results)
    samples = [results.rows_of(planner, *results.instances) for planner in planners]
    columns = [
        [label(results, "planner", planner.name, results.instances) for planner in planners],
        *_measure_columns(results, planners, results.instances),
        [*map(_shown_unsolvable, samples)],
        [number(sum(bool(row.false_claim) for row in rows), 0) for rows in samples],
    ]
    header = ["Planner", "Tasks", *_MEASURES, "Shown unsolvable", "False claims"]
    quality = header.index("Quality")
    columns[quality] = with_margins(results, planners, columns[quality])
    notes = [
        f"{_measures_note(results)} Shown unsolvable: the runs that said so of a task with no "
        "solution. A claim is a planner's statement that its plan is optimal, or that there is no "
        "plan; it is false if a proved front refutes it.",
    ]
    rows = [list(row) for row in zip(*columns, strict=True)]
    table = Table("summary", "Ranking", header, rows, 1, notes, set_apart(planners))
    return finish_ranking(table, shown, planners)


def short_task_summary(results: Results) -> Table:
    """Return the ranking with only the columns that fit a terminal."""
    table = task_summary(results)
    tasks = _total(results.common.rows, lambda _: 1)
    claims = "False claims: runs whose claim a proved front refutes."
    notes = [
        f"{tasks:.0f} of the tasks have a solution. {_measures_note(results)} {claims}",
        *closing_notes(results, _ranked(results.common), is_short=True),
    ]
    short = for_a_terminal(table, ["Planner", *_MEASURES, "False claims"], ["Optimal", "Agile"])
    return replace(short, notes=notes)


def _by_group(results: Results, kind: str, groups: dict[str, list[InstanceEntry]]) -> Table:
    """Build a table with a row for each pair of a group of instances and a planner."""
    rows = []
    for name, entries in groups.items():
        planners = [one for one in _ranked(results.common) if results.rows_of(one, *entries)]
        columns = _measure_columns(results, planners, entries)
        for planner, *cells in zip(planners, *columns, strict=True):
            labels = (
                label(results, kind, name, entries),
                label(results, "planner", planner.name, ()),
            )
            rows.append([*labels, *cells])
    header = [kind.capitalize(), "Planner", "Tasks", *_MEASURES]
    return Table(
        f"by-{kind}",
        f"Tasks by {kind}",
        header,
        rows,
        2,
        [_measures_note(results), *caveats(results)],
    )
