"""This module builds the tables of a report on Pareto fronts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean, median, quantiles

from harness.problem.shape import curvature, unsupported_share
from harness.reports.tables.certainty import certainty_notes, with_margins
from harness.reports.tables.table_model import Cell, Table, mark_best, number
from harness.reports.words import TIE, WORDS, heading
from harness.scoring.comparison.rank_tests import FEWEST_DIFFERENCES, compare_planners
from harness.scoring.comparison.results import Results, ScoredRun
from harness.scoring.comparison.standings import coverage, standings, values_of
from harness.scoring.indicator_values import INDICATORS, RATIOS
from harness.store.experiment import InstanceEntry, PlannerEntry
from harness.support.numbers import format_number
from harness.support.text import plural

_DOMAIN_SPECIFIC = "Domain-specific"
_SHORT_COLUMNS = ("Planner", "Solved", "Score", "hv_ratio", "igd_plus", "hit_ratio")


def all_tables(results: Results, indicator: str) -> list[Table]:
    """Return the ranking and the tables of families, instances and paired tests."""
    return [
        summary(results),
        by_family(results, indicator),
        by_instance(results, indicator),
        instances(results),
        rank_tests(results, indicator),
    ]


def _solved(rows: Sequence[ScoredRun]) -> str:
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
    return dict.fromkeys(apart[:1], _DOMAIN_SPECIFIC)


def _ceiling(results: Results, planner: PlannerEntry) -> float | None:
    """Return the score that only optimal answers would give the planner, or None if unknown."""
    ceilings = [results.ceiling(planner, entry) for entry in results.instances]
    return None if None in ceilings else sum(ceiling or 0 for ceiling in ceilings)


def _score_as_written(results: Results, planner: PlannerEntry) -> float | None:
    """Return the planner's total score if its plans keep the idle time that they have.

    The total is the sum, over the instances, of the runs' mean `hv_ratio`. It is None if no plan
    states start times.
    """

    def ratio(row: ScoredRun) -> float:
        return row.scores.hv_ratio if row.hv_ratio_as_written is None else row.hv_ratio_as_written

    cells = [rows for entry in results.instances if (rows := results.rows_of(planner, entry))]
    is_timed = any(row.hv_ratio_as_written is not None for rows in cells for row in rows)
    return sum(fmean(map(ratio, rows)) for rows in cells) if is_timed else None


def _model_notes(results: Results, planners: list[PlannerEntry]) -> list[str]:
    """Return a note that names the planners whose model has no makespan, if there are any."""
    names = ", ".join(
        results.shown("planner", planner.name)
        for planner in planners
        if results.definitions[planner.name].get("model") in ("sequential", "strips")
    )
    note = f"The model of {names} has no makespan, so even optimal answers may score far below 1."
    return [note] if names else []


def _score_explanations(
    results: Results, planners: list[PlannerEntry]
) -> tuple[dict[str, list[Cell]], list[str]]:
    """Return the extra columns and notes that explain the score.

    They separate the planner's merit from the harness's effects: the strategy and the model can
    limit the score, and the removal of waits can raise the score.
    """
    columns, notes = {}, []
    ceilings = [_ceiling(results, planner) for planner in planners]
    if any(results.definitions[planner.name].get("strategy") == "weighted" for planner in planners):
        columns["Ceiling"] = [number(ceiling, 2) for ceiling in ceilings]
        notes.append(
            "Optimal answers only: the score of a planner that gives only an optimal plan for each "
            "request. It is not an upper bound: optimal plans for weighted sums lie on the convex "
            "hull, and the plans that a planner finds on the way add to its score."
        )
    notes += _model_notes(results, planners)
    written = [_score_as_written(results, planner) for planner in planners]
    if any(score is not None for score in written):
        columns["As written"] = [number(score, 2) for score in written]
        notes.append("As written: the score with the waits of timed plans left in.")
    return columns, notes


def summary(results: Results) -> Table:
    """Return the ranking of the planners, with their scores and all the indicators."""
    ranking = standings(results)
    planners, samples = [item.planner for item in ranking], [item.rows for item in ranking]
    scores = [number(item.score if item.rows else None, 2) for item in ranking]
    columns = [
        [label(results, "planner", planner.name, results.instances) for planner in planners],
        [Cell(_solved(rows), coverage(rows)) for rows in samples],
        mark_general(
            planners,
            with_margins(results, planners, scores),
            samples,
            True,
        ),
    ]
    extra_columns, explained = _score_explanations(results, planners)
    columns += extra_columns.values()
    for indicator in INDICATORS:
        means = [
            number(fmean(values) if (values := values_of(rows, indicator)) else None)
            for rows in samples
        ]
        columns.append(mark_general(planners, means, samples, indicator in RATIOS))
    first_plan_times = [
        [row.first_plan_time or 0 for row in rows if row.points] for rows in samples
    ]
    times = [number(median(values) if values else None, 2) for values in first_plan_times]
    columns.append(mark_general(planners, times, samples, False))
    note = (
        f"Score: the sum over {plural(len(results.instances), 'instance')} of the mean "
        "hypervolume ratio. "
        "Ratios are means over all runs; distances (means) and the first plan (median) are over "
        "solved runs only."
    )
    header = ["Planner", "Solved", "Score", *extra_columns, *INDICATORS, "First plan (s)"]
    if planners[1:]:
        header.append("Mean rank")
        columns.append([number(item.mean_rank, 2) for item in ranking])
        note += " Mean rank: over instances, by that ratio; where it is 0, by runs solved and IGD+."
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Table(
        "summary",
        "Ranking",
        header,
        rows,
        1,
        [note, *explained, *closing_notes(results, planners)],
        set_apart(planners),
    )


def closing_notes(results: Results, ranked: Sequence[PlannerEntry]) -> list[str]:
    """Return the notes that every ranking ends with."""
    return [*certainty_notes(results, ranked), *results.failure_notes, *results.caveats]


def short_summary(results: Results) -> Table:
    """Return the ranking with only the columns that fit a terminal."""
    planners = [item.planner for item in standings(results)]
    note = (
        f"Score: each instance gives up to 1, for {len(results.instances)} in all. It gives the "
        "share of the true front's hypervolume that the plans cover (hv_ratio). igd_plus: the "
        "distance to the front, where less is better. hit_ratio: the share of true points found."
    )
    table = summary(results).with_columns(_SHORT_COLUMNS)
    notes = [note, *_model_notes(results, planners), *closing_notes(results, planners)]
    return replace(table, notes=notes)


def _median_cell(rows: Sequence[ScoredRun], indicator: str) -> Cell:
    """Return a cell with the median over seeds of the indicator's mean.

    The cell also has the interquartile range. If no run is solved, it shows the most common status.
    """
    if not rows:
        return Cell("not run")
    if not coverage(rows):
        statuses = Counter(row.record.status for row in rows)
        return Cell(min(statuses, key=lambda status: (-statuses[status], status)))
    by_seed = defaultdict(list)
    for row in rows:
        by_seed[row.run.seed].append(row)
    means = [fmean(values) for runs in by_seed.values() if (values := values_of(runs, indicator))]
    quartiles = quantiles(means, method="inclusive") if len(means) > 1 else None
    cell = number(median(means))
    is_zero_ratio = indicator == "hv_ratio" and not float(cell.text)
    return cell._replace(
        igd_plus=f"{median(values_of(rows, 'igd_plus')):.2f}" if is_zero_ratio else "",
        spread=f"{quartiles[2] - quartiles[0]:.3f}" if quartiles else "",
        coverage=_solved(rows) if coverage(rows) < 1 else "",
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
                *mark_general(planners, cells, samples, indicator in RATIOS),
            ]
        )
    cells = [cell for row in rows for cell in row[1:]]
    explained = {
        f"Medians over seeds of {what}, with the interquartile range.": results.has_seeds,
        f"Each value is {what}.": not results.has_seeds and kind == "family",
        "In brackets: the runs solved, where not all.": any(cell.coverage for cell in cells),
        "In braces, where the ratio is 0: IGD+, where less is better.": any(
            cell.igd_plus for cell in cells
        ),
        "Where no run is solved, the commonest status.": any(cell.value is None for cell in cells),
        "Bold: the best.": bool(planners[1:]),
        f"\N{DAGGER} {_DOMAIN_SPECIFIC}.": any(planner.domain_specific for planner in planners),
    }
    notes = [" ".join(note for note, is_needed in explained.items() if is_needed)]
    daggers = {
        planner.name: f"{TIE}\N{DAGGER}" if planner.domain_specific else "" for planner in planners
    }
    return Table(
        f"by-{kind}",
        "{} ({}) by {}".format(*heading(indicator).split(TIE), kind),
        [kind.capitalize(), *(f"{name} {mark.strip()}".rstrip() for name, mark in daggers.items())],
        rows,
        notes=[*filter(None, notes), *results.caveats],
        headings=[
            kind.capitalize(),
            *(results.shown("planner", name) + mark for name, mark in daggers.items()),
        ],
    )


def by_family(results: Results, indicator: str) -> Table:
    what = f"the family's mean {WORDS[indicator]}"
    return _planner_table(results, "family", results.families, indicator, what)


def by_instance(results: Results, indicator: str) -> Table:
    singles = {entry.name: [entry] for entry in results.instances}
    return _planner_table(results, "instance", singles, indicator, f"the {WORDS[indicator]}")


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
        rows.append([Cell(entry.name), *cells, *(number(round(value, 2), 2) for value in shape)])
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


def rank_tests(results: Results, indicator: str) -> Table:
    """Return a table of Wilcoxon signed-rank tests between pairs of planners."""

    def p_value(value: float | None) -> Cell:
        if value is None:
            return Cell("too few")
        return Cell(f"{value:.4f}" if value >= 0.0001 else "<0.0001", value)

    rows = [
        [
            *(label(results, "planner", planner.name, ()) for planner in (item.first, item.second)),
            *(number(count, 0) for count in (item.wins, item.ties, item.losses)),
            number(item.effect, 2),
            p_value(item.p_value),
            p_value(item.corrected)._replace(
                best=item.corrected is not None and item.corrected < 0.05
            ),
        ]
        for item in compare_planners(results, indicator)
    ]
    average = "mean " if results.track else "median " if results.has_seeds else ""
    note = (
        "Two-sided Wilcoxon signed-rank tests on "
        f"each instance's {average}{WORDS.get(indicator, indicator)}. "
        "The effect is the rank-biserial correlation, positive where A is better. "
        "Bold: below 0.05 after Holm's correction. "
        f"With fewer than {FEWEST_DIFFERENCES} instances that differ, "
        "there are too few samples to test."
    )
    notes = [note if rows else "One planner is too few for a test.", *results.caveats]
    header = ["Planner A", "Planner B", "A wins", "Ties", "B wins", "Effect", "p", "p (Holm)"]
    return Table("rank-tests", "Paired tests", header, rows, 2, notes)
