"""The cells and headings that the tables of planners share."""

from collections.abc import Sequence

from harness.reports.tables.table_model import Cell, mark_best
from harness.scoring.comparison.results import Results, ScoredRun
from harness.scoring.comparison.standings import coverage
from harness.store.experiment import InstanceEntry, PlannerEntry

DOMAIN_SPECIFIC = "Domain-specific"


def solved_runs(rows: Sequence[ScoredRun]) -> str:
    """Return how many of the runs found a plan, as text such as "3/4"."""
    return f"{sum(bool(row.points) for row in rows)}/{len(rows)}"


def label(results: Results, kind: str, name: str, entries: Sequence[InstanceEntry]) -> Cell:
    """Return the cell that names a row, with a star if the front of any entry is not proved."""
    star = "" if all(results.fronts[entry.name].proved for entry in entries) else " *"
    return Cell(name + star, shown=results.shown(kind, name) + star)


def mark_general(
    planners: Sequence[PlannerEntry],
    cells: list[Cell],
    samples: Sequence[Sequence[ScoredRun]],
    more_is_better: bool,
) -> list[Cell]:
    """Mark the best cells among the general planners, given one cell for each planner.

    Domain-specific planners compete for bold type only if there is no general planner.
    """
    all_specific = all(planner.domain_specific for planner in planners)
    pairs = zip(planners, samples, strict=True)
    coverages = [
        coverage(rows) if all_specific or not planner.domain_specific else 0.0
        for planner, rows in pairs
    ]
    return mark_best(cells, coverages, more_is_better)


def set_apart(planners: Sequence[PlannerEntry]) -> dict[int, str]:
    """Return the heading above the domain-specific planners, keyed by the index of their first row.

    The domain-specific planners must come last.
    """
    apart = [at for at, planner in enumerate(planners) if planner.domain_specific]
    return dict.fromkeys(apart[:1], DOMAIN_SPECIFIC)
