"""The order of the planners."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from harness.scoring.comparison.results import Results, ScoredRun
from harness.store.experiment import PlannerEntry


class Standing(NamedTuple):
    planner: PlannerEntry
    score: float
    mean_rank: float | None
    rows: list[ScoredRun]


def values_of(rows: Sequence[ScoredRun], indicator: str) -> list[float]:
    return [value for row in rows if (value := getattr(row.scores, indicator)) is not None]


def coverage(rows: Sequence[ScoredRun]) -> float:
    return fmean(row.is_solved for row in rows) if rows else 0.0


def _merit(rows: Sequence[ScoredRun]) -> tuple[float, ...]:
    """Plans beyond the reference point all have hv_ratio 0, but IGD+ still tells them apart."""
    if ratio := round(fmean(values_of(rows, "hv_ratio")), 9):
        return (ratio,)
    return 0, coverage(rows), -round(fmean(values_of(rows, "igd_plus") or [0]), 9)


def _ranks(results: Results) -> dict[PlannerEntry, list[float]]:
    """On each instance, from 1. Those that tie share their places evenly."""
    ranks = defaultdict(list)
    for entry in results.instances:
        runs = {planner: results.rows_of(planner, entry) for planner in results.planners}
        merits = {planner: _merit(rows) for planner, rows in runs.items() if rows}
        for planner, own in merits.items():
            ahead = sum((other > own) + (other >= own) for other in merits.values())
            ranks[planner].append((ahead + 1) / 2)
    return ranks


def standings(results: Results) -> list[Standing]:
    """Best first. As in the IPC, a score is a sum over instances, here of the mean hv_ratio."""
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
