"""The ranking's sentences on noise and on significance.

Every statement on significance comes from the paired tests over instances, which have their own
table. The margin beside a Score is only the noise between seeds.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from harness.reports.tables.table_model import Cell
from harness.scoring.comparison.notes import names_of
from harness.scoring.comparison.rank_tests import LEVEL, Comparison, compare_planners
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.standings import CONFIDENCE, margin_of_error, totals_by_seed
from harness.store.experiment import PlannerEntry
from harness.support.text import listed, plural

_MOST_NAMES = 3  # on a terminal; the page names them all


def _margin(results: Results, planner: PlannerEntry) -> float | None:
    return margin_of_error(totals_by_seed(results.rows_of(planner, *results.instances)))


def with_margins(
    results: Results, planners: Sequence[PlannerEntry], cells: list[Cell]
) -> list[Cell]:
    """Return the planners' total scores, each with its margin of error where that is known."""
    margins = (_margin(results, planner) for planner in planners)
    return [
        cell if margin is None else cell._replace(margin=f"{margin:.2f}")
        for cell, margin in zip(cells, margins, strict=True)
    ]


def certainty_notes(results: Results, ranked: Sequence[PlannerEntry], is_short: bool) -> list[str]:
    """Explain the margins, and say which differences are significant."""
    sentences = []
    if varied := [planner for planner in ranked if _margin(results, planner) is not None]:
        method = "" if is_short else f", as a {CONFIDENCE:.0%} interval; it is no test"
        sentences.append(f"\N{PLUS-MINUS SIGN}: noise between seeds{method}.")
        seedless = [planner for planner in varied if not results.takes_a_seed(planner)]
        if seedless and not is_short:
            names = names_of(results, seedless)
            sentences.append(f"Our seed does not affect {names}, so there the runs are repeats.")
    if comparisons := compare_planners(results, "hv_ratio"):
        sentences += _significance(results, ranked, comparisons, is_short)
    return [" ".join(sentences)] if sentences else []


def _significance(
    results: Results, ranked: Sequence[PlannerEntry], comparisons: list[Comparison], is_short: bool
) -> list[str]:
    tests = max(1, sum(item.p_value is not None for item in comparisons))
    # Even winning on all of n instances gives p = 2 / 2^n.
    needed = math.floor(math.log2(2 * tests / LEVEL)) + 1
    if len(results.instances) < needed:
        verb = "is" if len(results.instances) == 1 else "are"
        instances = plural(len(results.instances), "instance")
        return [f"{instances} {verb} too few for any difference to be significant."]

    def names(planners: Sequence[PlannerEntry]) -> str:
        if is_short and len(planners) > _MOST_NAMES:
            return f"{len(planners)} planners"
        return listed([results.shown("planner", planner.name) for planner in planners])

    measure = "quality" if results.track else "hypervolume ratio"
    sentences = [] if is_short else [f"The paired tests compare the {measure} over instances."]
    signs = {(item.first, item.second): item.sign for item in comparisons}
    signs |= {(second, first): -sign for (first, second), sign in signs.items()}
    if results.own_planners == results.planners:
        close = [pair for pair in pairwise(ranked) if not signs[pair]]
        if not close:
            return [*sentences, "Each planner differs significantly from the next."]
        if is_short and len(close) > _MOST_NAMES:
            return [f"{len(close)} pairs of neighbours cannot be told apart; the page names them."]
        pairs = "; ".join(map(names, close))
        return [*sentences, f"These neighbours cannot be told apart: {pairs}."]

    verbs = {1: "is significantly better than", -1: "is significantly worse than"}
    verbs[0] = "cannot be told apart from"
    for planner in filter(ranked.__contains__, results.own_planners):
        groups = {sign: [p for p in ranked if signs.get((planner, p)) == sign] for sign in verbs}
        parts = [f"{verbs[sign]} {names(others)}" for sign, others in groups.items() if others]
        sentences.append(f"{names([planner])} {'; it '.join(parts)}.")
    return sentences
