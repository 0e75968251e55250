"""This module ranks the planners."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from harness.scoring.comparison.results import Results, ScoredRun
from harness.store.experiment import PlannerEntry


class Standing(NamedTuple):
    """A standing holds a planner's total score, its mean rank and its runs."""

    planner: PlannerEntry
    score: float
    mean_rank: float | None
    rows: list[ScoredRun]


def values_of(rows: Sequence[ScoredRun], indicator: str) -> list[float]:
    """Return an indicator's values, leaving out the runs for which it is undefined."""
    return [value for row in rows if (value := getattr(row.scores, indicator)) is not None]


def coverage(rows: Sequence[ScoredRun]) -> float:
    """Return the share of the runs that are solved."""
    return fmean(row.is_solved for row in rows) if rows else 0.0


def _merit(rows: Sequence[ScoredRun]) -> tuple[float, ...]:
    """Return a sort key for a planner's runs on one instance, in which larger is better.

    Plans beyond the reference point all have hv_ratio 0, so coverage and IGD+ break that tie.
    """
    if ratio := round(fmean(values_of(rows, "hv_ratio")), 9):
        return (ratio,)
    return 0, coverage(rows), -round(fmean(values_of(rows, "igd_plus") or [0]), 9)


def _ranks(results: Results) -> dict[PlannerEntry, list[float]]:
    """Return each planner's rank on each instance, where 1 is best.

    Planners that tie get the average of their ranks.
    """
    ranks = defaultdict(list)
    for entry in results.instances:
        runs = {planner: results.rows_of(planner, entry) for planner in results.planners}
        merits = {planner: _merit(rows) for planner, rows in runs.items() if rows}
        for planner, merit in merits.items():
            ahead = sum((other > merit) + (other >= merit) for other in merits.values())
            ranks[planner].append((ahead + 1) / 2)
    return ranks


def standings(results: Results) -> list[Standing]:
    """Return the planners' standings, best first, with domain-specific planners at the end.

    As in the IPC, a score is a sum over instances. Here each instance adds its mean hv_ratio.
    """
    found, ranks = [], _ranks(results)
    for planner in results.planners:
        cells = [rows for entry in results.instances if (rows := results.rows_of(planner, entry))]
        score = sum(fmean(values_of(rows, "hv_ratio")) for rows in cells)
        rank = fmean(ranks[planner]) if cells else None
        found.append(Standing(planner, score, rank, [row for rows in cells for row in rows]))

    def order(item: Standing) -> tuple[bool, float, float, str]:
        rank = item.mean_rank or len(found) + 1
        return item.planner.domain_specific, -round(item.score, 9), rank, item.planner.name

    return sorted(found, key=order)
