"""The order of the planners, and how much their totals vary from seed to seed."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun, total
from harness.store.experiment import PlannerEntry

CONFIDENCE = 0.95


class Standing(NamedTuple):
    """A planner's line in the ranking."""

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
        runs = {planner: results.rows_of(planner, entry) for planner in results.ranked}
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
    for planner in results.ranked:
        rows = results.rows_of(planner, *results.instances)
        rank = fmean(ranks[planner]) if rows else None
        found.append(Standing(planner, total(rows), rank, rows))

    def order(item: Standing) -> tuple[bool, float, float, str]:
        rank = item.mean_rank or len(found) + 1
        return item.planner.domain_specific, -round(item.score, 9), rank, item.planner.name

    return sorted(found, key=order)


def totals_by_seed(rows: Sequence[ScoredRun]) -> list[float]:
    """Return the planner's total with each seed, or nothing if some seed lacks a run."""
    by_seed = defaultdict(list)
    for row in rows:
        by_seed[row.run.seed].append(row)
    subjects = len({row.run.name for row in rows})
    is_complete = len(rows) == subjects * len(by_seed)
    return [total(runs) for runs in by_seed.values() if is_complete]


def margin_of_error(totals: Sequence[float]) -> float | None:
    """Return half the width of Student's confidence interval for the mean of these totals."""
    if len(totals) < 2:
        return None
    from scipy.special import stdtrit  # the quantile of Student's t distribution

    quantile = float(stdtrit(len(totals) - 1, (1 + CONFIDENCE) / 2))
    return quantile * stdev(totals) / math.sqrt(len(totals))


def wins_over_floor(results: Results, planner: PlannerEntry) -> int | None:
    """Count the instances on which the planner's mean score is above the floor's."""
    if not (floor := results.floor) or planner == floor:
        return None
    pairs = ([results.rows_of(p, entry) for p in (planner, floor)] for entry in results.instances)
    return sum(total(own) > total(other) + 1e-9 for own, other in pairs if own and other)
