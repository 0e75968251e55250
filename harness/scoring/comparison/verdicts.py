"""The one verdict on a pair of planners, which depends on no third planner.

Each instance gives one difference in Score, because seeds are not independent problems. A planner
is ahead only if Student's whole interval for the sum lies above what machines alone can explain.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from harness.scoring.comparison.equal_work import at_equal_work
from harness.scoring.comparison.rank_tests import FEWEST_DIFFERENCES, holm, signed_rank_test
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun, total
from harness.scoring.comparison.standings import margin_of_error
from harness.scoring.indicator_values import RATIOS
from harness.store.experiment import PlannerEntry

MACHINE_SHARE = 0.01  # of the highest possible Score
AHEAD, BEHIND, LEVEL, TOO_FEW = "ahead", "behind", "level", "too few"
_NO_PLAN = 1e6  # the distance of a run with no plan, which is worse than any real distance


class Lead(NamedTuple):
    """How much more Score one planner has than another, with its 95% interval and its verdict."""

    value: float
    interval: tuple[float, float] | None
    verdict: str


def lead_from(gaps: Sequence[float], highest_score: float) -> Lead:
    """Judge the differences in Score on each instance."""
    lead = sum(gaps)
    if len(gaps) < FEWEST_DIFFERENCES:
        return Lead(lead, None, TOO_FEW)
    margin = len(gaps) * (margin_of_error(gaps) or 0)
    is_clear = abs(lead) - margin > MACHINE_SHARE * highest_score
    verdict = (AHEAD if lead > 0 else BEHIND) if is_clear else LEVEL
    return Lead(lead, (lead - margin, lead + margin), verdict)


class Comparison(NamedTuple):
    """Two planners on the instances that both have, at equal work."""

    first: PlannerEntry
    second: PlannerEntry
    lead: Lead | None  # None if their runs do not compare
    gaps: list[float]  # in the chosen indicator, for the counts of wins and Wilcoxon's test
    effect: float | None = None  # rank-biserial correlation: 1 if the first is always better
    p_value: float | None = None
    corrected: float | None = None

    @property
    def verdict(self) -> str:
        """Return the verdict on the first planner, or "" if there is none."""
        return self.lead.verdict if self.lead else ""

    def sentence(self, name: Callable[[PlannerEntry], str]) -> str:
        """Say the verdict, with the leader first."""
        if not self.lead or not self.lead.interval:
            cause = "they share too few instances" if self.lead else "their runs do not compare"
            return f"{name(self.first)} and {name(self.second)} get no verdict: {cause}."
        sign = 1 if self.lead.value >= 0 else -1
        leader, other = map(name, (self.first, self.second)[::sign])
        numbers = sign * self.lead.value, *sorted(sign * end for end in self.lead.interval)
        lead, low, high = (f"{round(number, 2) + 0:.2f}" for number in numbers)
        if self.verdict == LEVEL:
            return f"{leader} is level with {other}: the lead is {lead} ({low} to {high})."
        return f"{leader} leads {other} by {lead} ({low} to {high})."


def compare_pair(
    results: Results, first: PlannerEntry, second: PlannerEntry, indicator: str = "hv_ratio"
) -> Comparison:
    """Compare two planners as if no other were in the results."""
    pair = results.narrowed([first, second], results.instances)
    pair = replace(pair, references=pair.references & {first, second})
    pair = at_equal_work(pair, with_counts=False).common
    if not pair.is_like_for_like:
        return Comparison(first, second, None, [])
    sides = [(pair.rows_of(first, entry), pair.rows_of(second, entry)) for entry in pair.instances]
    sides = [side for side in sides if all(side)]
    gaps = [total(own) - total(other) for own, other in sides]
    rows = pair.rows_of(first, *pair.instances)
    highest = total(rows, lambda row: not row.task or row.task.optimum is not None)
    lead = lead_from(gaps, highest)
    if indicator != "hv_ratio" and not results.track:
        gaps = [_merit(own, indicator) - _merit(other, indicator) for own, other in sides]
    gaps = [round(gap, 9) for gap in gaps]
    return Comparison(first, second, lead, gaps, *signed_rank_test(gaps))


def _merit(rows: Sequence[ScoredRun], indicator: str) -> float:
    values = (getattr(row.scores, indicator) for row in rows)
    mean = fmean(_NO_PLAN if value is None else value for value in values)
    return mean if indicator in RATIOS else -mean


@lru_cache(maxsize=2)  # the ranking and the table of tests both ask
def compare_planners(results: Results, indicator: str) -> list[Comparison]:
    """Compare each planner that the reader asks about with each other planner."""
    asked = set(results.own_planners)
    pairs = (pair for pair in combinations(results.ranked, 2) if asked.intersection(pair))
    comparisons = [compare_pair(results, *pair, indicator) for pair in pairs]
    corrected = iter(holm([item.p_value for item in comparisons if item.p_value is not None]))
    return [
        item if item.p_value is None else item._replace(corrected=next(corrected))
        for item in comparisons
    ]
