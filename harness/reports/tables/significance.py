"""The ranking's sentences on noise, and its verdicts.

The margin beside a Score is only the noise between seeds. Verdicts come from the instances.
"""

from collections.abc import Sequence
from itertools import pairwise

from harness.reports.tables.table_model import Cell
from harness.scoring.comparison.notes import names_of
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import total
from harness.scoring.comparison.standings import CONFIDENCE, margin_of_error, totals_by_seed
from harness.scoring.comparison.verdicts import TOO_FEW, Comparison, compare_planners
from harness.store.experiment import PlannerEntry
from harness.support.text import plural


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


def margin_notes(results: Results, ranked: Sequence[PlannerEntry], is_short: bool) -> list[str]:
    """Explain the margins."""
    if not (varied := [planner for planner in ranked if _margin(results, planner) is not None]):
        return []
    method = "" if is_short else f", as a {CONFIDENCE:.0%} interval; it is no test"
    note = f"\N{PLUS-MINUS SIGN}: noise between seeds{method}."
    if not is_short and (seedless := [one for one in varied if not results.takes_a_seed(one)]):
        note += f" Our seed does not affect {names_of(results, seedless)}, so its runs are repeats."
    return [note]


def verdicts(results: Results, ranked: Sequence[PlannerEntry]) -> list[str]:
    """Return the verdict on each pair of neighbours, among the user's planners and among all."""
    found = {frozenset(item[:2]): item for item in compare_planners(results, "hv_ratio")}
    own = [planner for planner in ranked if planner in results.own_planners]
    pairs = dict.fromkeys(map(frozenset, (*pairwise(own), *pairwise(ranked))))
    comparisons = [found[pair] for pair in pairs if pair in found]
    if comparisons and all(item.verdict == TOO_FEW for item in comparisons):
        count = len(results.common.instances)
        return [f"{plural(count, 'instance is', 'instances are')} too few for a verdict."]
    notes = [item.sentence(lambda one: results.shown("planner", one.name)) for item in comparisons]
    if any(_differs_from_the_table(results.common, item) for item in comparisons):
        notes.append("A lead compares its two planners alone, so it can differ from the table.")
    return notes


def _differs_from_the_table(table: Results, pair: Comparison) -> bool:
    """Return whether a third planner's slower machine or missing runs moved the Scores."""
    first, second = (total(table.rows_of(planner, *table.instances)) for planner in pair[:2])
    return pair.lead is not None and abs(pair.lead.value - (first - second)) >= 0.005
