"""The tables that follow the ranking in a report on Pareto fronts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean, median, quantiles

from harness.problem.shape import curvature, unsupported_share
from harness.reports.columns import TIE, column
from harness.reports.tables.ranking import (
    DOMAIN_SPECIFIC,
    explained,
    label,
    mark_general,
    solved_runs,
    summary,
)
from harness.reports.tables.table_model import MISSING, Cell, Table, number
from harness.reports.words import why_zero
from harness.scoring.comparison.notes import caveats
from harness.scoring.comparison.rank_tests import FEWEST_DIFFERENCES
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.scoring.comparison.standings import coverage, values_of
from harness.scoring.comparison.verdicts import (
    AHEAD,
    BEHIND,
    MACHINE_SHARE,
    Comparison,
    compare_planners,
)
from harness.store.experiment import InstanceEntry
from harness.support.numbers import format_number


def all_tables(results: Results, indicator: str) -> list[Table]:
    """Return the ranking and the tables of families, instances and paired tests."""
    singles = {entry.name: [entry] for entry in results.instances}
    words = column(indicator).words
    return [
        summary(results),
        _planner_table(
            results, "family", results.common.families, indicator, f"the family's mean {words}"
        ),
        _planner_table(results, "instance", singles, indicator, f"the {words}"),
        instances(results),
        rank_tests(results, indicator),
    ]


def _means_by_seed(rows: Sequence[ScoredRun], indicator: str) -> list[float]:
    """Return the indicator's mean over the instances, for each seed.

    If some instance lacks a seed, the only value is the mean of the instances' medians.
    """
    by_seed: dict[int, list[float]] = defaultdict(list)
    by_instance: dict[str, list[float]] = defaultdict(list)
    for row in rows:
        by_seed[row.run.seed] += values_of([row], indicator)
        by_instance[row.run.name] += values_of([row], indicator)
    if len(rows) < len(by_seed) * len(by_instance):
        return [fmean(median(values) for values in by_instance.values() if values)]
    return [fmean(values) for values in by_seed.values() if values]


def _median_cell(rows: Sequence[ScoredRun], indicator: str) -> Cell:
    """Return a cell with the median over seeds of the indicator's mean.

    The cell also has the interquartile range. If no run is solved, it shows the most common status.
    """
    if not rows:
        return Cell("not run")
    if not coverage(rows):
        statuses = Counter(row.record.status for row in rows)
        return Cell(
            min(statuses, key=lambda status: (-statuses[status], status)), why=why_zero(rows)
        )
    means = _means_by_seed(rows, indicator)
    quartiles = quantiles(means, method="inclusive") if len(means) > 1 else None
    cell = number(median(means))
    is_zero_ratio = indicator == "hv_ratio" and not float(cell.text)
    if indicator == "hv_ratio":
        cell = explained(cell, rows)
    return cell._replace(
        igd_plus=f"{median(values_of(rows, 'igd_plus')):.2f}" if is_zero_ratio else "",
        spread=f"{quartiles[2] - quartiles[0]:.3f}" if quartiles else "",
        coverage=solved_runs(rows) if coverage(rows) < 1 else "",
    )


def _planner_table(
    results: Results, kind: str, groups: dict[str, list[InstanceEntry]], indicator: str, what: str
) -> Table:
    """Build a table with a row for each group of instances and a column for each planner.

    `kind` is "family" or "instance". `what` describes the values, for the table's note.
    """
    planners = sorted(results.planners, key=lambda planner: planner.domain_specific)
    rows = []
    for name, entries in groups.items():
        samples = [results.rows_of(planner, *entries) for planner in planners]
        cells = [_median_cell(sample, indicator) for sample in samples]
        rows.append(
            [
                label(results, kind, name, entries),
                *mark_general(results, planners, cells, samples, indicator),
            ]
        )
    cells = [cell for row in rows for cell in row[1:]]
    explanations = {
        f"Medians over seeds of {what}, with the interquartile range.": results.has_seeds,
        f"Each value is {what}.": not results.has_seeds and kind == "family",
        "In brackets: the runs solved, where not all.": any(cell.coverage for cell in cells),
        "In braces, where plans lie beyond the reference point: IGD+, where less is better.": any(
            cell.igd_plus for cell in cells
        ),
        "Where no run is solved, the commonest status.": any(cell.value is None for cell in cells),
        "Bold: the best.": bool(planners[1:]),
        f"\N{DAGGER} {DOMAIN_SPECIFIC}.": any(planner.domain_specific for planner in planners),
    }
    notes = [" ".join(note for note, is_needed in explanations.items() if is_needed)]
    daggers = {
        planner.name: f"{TIE}\N{DAGGER}" if planner.domain_specific else "" for planner in planners
    }
    return Table(
        f"by-{kind}",
        f"{column(indicator).title} ({column(indicator).better}) by {kind}",
        [kind.capitalize(), *(f"{name} {mark.strip()}".rstrip() for name, mark in daggers.items())],
        rows,
        notes=[*filter(None, notes), *caveats(results)],
        planner_columns=dict(enumerate(daggers, start=1)),
        headings=[
            kind.capitalize(),
            *(results.shown("planner", name) + mark for name, mark in daggers.items()),
        ],
    )


def instances(results: Results) -> Table:
    """Return a table of the size of each instance and the shape of its front."""
    rows = []
    for entry in results.instances:
        front = results.fronts[entry.name]
        counts = entry.cities, entry.passengers, entry.planes, len(front.points)
        cells = [
            Cell(format_number(value), float(value))
            for value in (*counts, *front.points[0], *front.points[-1])
        ]
        cells.append(Cell("yes" if front.proved else "no"))
        shape = curvature(front.points), unsupported_share(front.points)
        rows.append(
            [
                Cell(entry.name, subject=("instance", entry.name)),
                *cells,
                *(number(round(value, 2), 2) for value in shape),
            ]
        )
    extremes = [
        f"{end} {objective}"
        for end in ("Fastest", "Cheapest")
        for objective in ("makespan", "cost")
    ]
    notes = [
        "There are n central cities, t passengers and p planes. Curvature: the front's greatest "
        "distance from its chord, scaled to a unit square; it is positive if the front is concave. "
        "Unsupported: the share of its points that minimise no weighted sum. "
        "Fastest and cheapest: its two ends."
    ]
    if any(entry.objective == "risk" for entry in results.instances):
        notes.append("On risk instances, the cost is the largest landing cost.")
    return Table(
        "instances",
        "Instances",
        ["Instance", "n", "t", "p", "Points", *extremes, "Proved", "Curvature", "Unsupported"],
        rows,
        1,
        notes,
    )


def _comparison_row(results: Results, item: Comparison) -> list[Cell]:
    def p_value(value: float | None) -> Cell:
        if value is None:
            return Cell("too few" if item.lead else MISSING)
        return Cell(f"{value:.4f}" if value >= 0.0001 else "<0.0001", value)

    counts = (
        sum(gap > 0 for gap in item.gaps),
        item.gaps.count(0),
        sum(gap < 0 for gap in item.gaps),
    )
    low, high = (item.lead and item.lead.interval) or (None, None)
    return [
        *(label(results, "planner", planner.name, ()) for planner in (item.first, item.second)),
        Cell(item.verdict, best=item.verdict in (AHEAD, BEHIND)),
        *(number(value, 2) for value in (item.lead.value if item.lead else None, low, high)),
        *(number(count if item.lead else None, 0) for count in counts),
        number(item.effect, 2),
        *map(p_value, (item.p_value, item.corrected)),
    ]


def rank_tests(results: Results, indicator: str) -> Table:
    """Return a table with the verdict on each pair of planners, and Wilcoxon's test beside it."""
    rows = [_comparison_row(results, item) for item in compare_planners(results, indicator)]
    note = (
        f"Lead: how much more {'Quality' if results.track else 'Score'} A has than B at equal "
        "work, with its paired 95% interval over instances. A is ahead only if the whole interval "
        f"lies above {MACHINE_SHARE:.0%} of the highest possible; {FEWEST_DIFFERENCES} instances "
        "are needed. The wins, the rank-biserial effect and Wilcoxon's two-sided p are of each "
        f"instance's mean {column(indicator).words}; Holm's correction is over this table."
    )
    notes = [note if rows else "One planner is too few for a test.", *caveats(results)]
    header = ["Planner A", "Planner B", "Verdict", "Lead", "From", "To", "A wins", "Ties", "B wins"]
    return Table("rank-tests", "Paired tests", [*header, "Effect", "p", "p (Holm)"], rows, 2, notes)
