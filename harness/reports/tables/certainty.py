"""This module adds margins of error and notes on statistical significance to a ranking."""

from collections.abc import Sequence
from itertools import pairwise

from harness.reports.tables.table_model import Cell
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.uncertainty import (
    CONFIDENCE,
    can_be_told_apart,
    margin_of_error,
    totals_by_seed,
)
from harness.store.experiment import PlannerEntry


def _totals(results: Results, planner: PlannerEntry) -> list[float]:
    """Return the planner's total for each seed, or an empty list if some seed lacks a run."""
    rows = results.rows_of(planner, *results.instances)
    totals = totals_by_seed(rows)
    return totals if len(totals) == len({row.run.seed for row in rows}) else []


def with_margins(
    results: Results, planners: Sequence[PlannerEntry], cells: list[Cell]
) -> list[Cell]:
    """Return the planners' total scores, each with its margin of error where that is known."""
    margins = (margin_of_error(_totals(results, planner)) for planner in planners)
    return [
        cell if margin is None else cell._replace(margin=f"{margin:.2f}")
        for cell, margin in zip(cells, margins, strict=True)
    ]


def certainty_notes(results: Results, ranked: Sequence[PlannerEntry]) -> list[str]:
    """Explain the margins, and name the neighbours in the ranking that cannot be told apart."""
    if not results.has_seeds:
        return [
            "With one seed, small differences mean nothing. Run three seeds or more for a "
            "confidence interval."
        ]
    totals = {planner: _totals(results, planner) for planner in ranked}
    notes = [f"\N{PLUS-MINUS SIGN}: the {CONFIDENCE:.0%} confidence interval over seeds."]
    if unsure := [planner for planner in ranked if len(totals[planner]) < 2]:
        names = ", ".join(results.shown("planner", planner.name) for planner in unsure)
        notes.append(f"Too few complete seeds for an interval or a comparison: {names}.")
    neighbours = [
        (first, second)
        for first, second in pairwise(ranked)
        if first.domain_specific == second.domain_specific and not {first, second} & {*unsure}
    ]
    close = [
        " and ".join(results.shown("planner", planner.name) for planner in (first, second))
        for first, second in neighbours
        if not can_be_told_apart(totals[first], totals[second])
    ]
    if close:
        notes.append(f"These neighbours cannot be told apart: {'; '.join(close)}.")
    elif neighbours:
        who = "Each of the other planners" if unsure else "Each planner"
        notes.append(f"{who} differs significantly from the next.")
    return [" ".join(notes)]
