"""What each table of a report holds."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean, median, quantiles
from typing import NamedTuple

from harness.reports.table_model import Cell, Table, mark_best, number
from harness.scoring.indicator_values import INDICATORS, RATIOS
from harness.scoring.rank_tests import FEWEST_DIFFERENCES, compare_planners
from harness.scoring.results import Results, ScoredRun
from harness.store.experiment import InstanceEntry, PlannerEntry
from harness.support.numbers import format_number

_APART = "Domain-specific"


class Standing(NamedTuple):
    planner: PlannerEntry
    score: float
    rows: list[ScoredRun]


def all_tables(results: Results, indicator: str) -> list[Table]:
    return [
        summary(results),
        by_family(results, indicator),
        by_instance(results, indicator),
        instances(results),
        rank_tests(results, indicator),
    ]


def _values(rows: Sequence[ScoredRun], indicator: str) -> list[float]:
    return [value for row in rows if (value := getattr(row.scores, indicator)) is not None]


def _coverage(rows: Sequence[ScoredRun]) -> float:
    return fmean(row.is_solved for row in rows) if rows else 0.0


def _solved(rows: Sequence[ScoredRun]) -> str:
    return f"{sum(bool(row.points) for row in rows)}/{len(rows)}"


def label(results: Results, name: str, entries: Sequence[InstanceEntry]) -> Cell:
    return Cell(
        name if all(results.fronts[entry.name].proved for entry in entries) else f"{name} *"
    )


def standings(results: Results) -> list[Standing]:
    """Best first. As in the IPC, a score is a sum over instances, here of the mean hv_ratio."""
    found = []
    for planner in results.planners:
        cells = [results.rows_of(planner, entry) for entry in results.instances]
        score = sum(fmean(_values(rows, "hv_ratio")) for rows in cells if rows)
        found.append(Standing(planner, score, [row for rows in cells for row in rows]))
    return sorted(
        found, key=lambda item: (item.planner.domain_specific, -item.score, item.planner.name)
    )


def mark_general(
    planners: Sequence[PlannerEntry],
    cells: list[Cell],
    samples: Sequence[Sequence[ScoredRun]],
    more_is_better: bool,
) -> list[Cell]:
    """Planners that know the domain compete for bold type only where there is no other."""
    alone = all(planner.domain_specific for planner in planners)
    pairs = zip(planners, samples, strict=True)
    coverages = [
        _coverage(rows) * (alone or not planner.domain_specific) for planner, rows in pairs
    ]
    return mark_best(cells, coverages, more_is_better)


def set_apart(planners: Sequence[PlannerEntry]) -> dict[int, str]:
    """The heading above the planners that know the domain, which come last."""
    apart = [at for at, planner in enumerate(planners) if planner.domain_specific]
    return dict.fromkeys(apart[:1], _APART)


def _ceiling(results: Results, planner: PlannerEntry) -> float | None:
    ceilings = [results.ceiling(planner, entry) for entry in results.instances]
    return None if None in ceilings else sum(ceiling or 0 for ceiling in ceilings)


def _score_as_written(results: Results, planner: PlannerEntry) -> float | None:
    def ratio(row: ScoredRun) -> float:
        return row.scores.hv_ratio if row.hv_ratio_as_written is None else row.hv_ratio_as_written

    cells = [rows for entry in results.instances if (rows := results.rows_of(planner, entry))]
    is_timed = any(row.hv_ratio_as_written is not None for rows in cells for row in rows)
    return sum(fmean(map(ratio, rows)) for rows in cells) if is_timed else None


def _beside_the_score(
    results: Results, planners: list[PlannerEntry]
) -> tuple[dict[str, list[Cell]], list[str]]:
    """Columns and notes that keep our limit and our help apart from the planner's merit."""
    columns, notes = {}, []
    ceilings = [_ceiling(results, planner) for planner in planners]
    if any(results.definitions[planner.name].get("strategy") == "weighted" for planner in planners):
        columns["Ceiling"] = [number(ceiling, 2) for ceiling in ceilings]
        notes.append(
            "Ceiling: the score of optimal answers to the strategy's requests. Weighted sums reach "
            "only the convex hull, though plans found on the way can add to it."
        )
    if blind := [
        planner.name
        for planner in planners
        if results.definitions[planner.name].get("model") in ("sequential", "strips")
    ]:
        notes.append(
            f"The model of {', '.join(blind)} has no makespan, so even optimal answers may score "
            "far below 1."
        )
    written = [_score_as_written(results, planner) for planner in planners]
    if any(score is not None for score in written):
        columns["As written"] = [number(score, 2) for score in written]
        notes.append("As written: the score with the waits of timed plans left in.")
    return columns, notes


def summary(results: Results) -> Table:
    ranking = standings(results)
    planners, samples = [item.planner for item in ranking], [item.rows for item in ranking]
    columns = [
        [label(results, planner.name, results.instances) for planner in planners],
        [Cell(_solved(rows), _coverage(rows)) for rows in samples],
        mark_general(
            planners,
            [number(item.score if item.rows else None, 2) for item in ranking],
            samples,
            True,
        ),
    ]
    beside, explained = _beside_the_score(results, planners)
    columns += beside.values()
    for indicator in INDICATORS:
        means = [
            number(fmean(values) if (values := _values(rows, indicator)) else None)
            for rows in samples
        ]
        columns.append(mark_general(planners, means, samples, indicator in RATIOS))
    firsts = [[row.first_plan_time or 0 for row in rows if row.points] for rows in samples]
    times = [number(median(values) if values else None, 2) for values in firsts]
    columns.append(mark_general(planners, times, samples, False))
    note = (
        f"Score: the sum over {len(results.instances)} instances of the mean hv_ratio. "
        "Ratios are means "
        "over all runs; distances (means) and the first plan (median) are over solved runs only."
    )
    header = ["Planner", "Solved", "Score", *beside, *INDICATORS, "First plan (s)"]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Table(
        "summary",
        "Ranking",
        header,
        rows,
        1,
        [note, *explained, *results.failure_notes, *results.caveats],
        set_apart(planners),
    )


def _over_seeds(rows: Sequence[ScoredRun], indicator: str) -> Cell:
    if not rows:
        return Cell("not run")
    if not _coverage(rows):
        statuses = Counter(row.record.status for row in rows)
        return Cell(min(statuses, key=lambda status: (-statuses[status], status)))
    by_seed = defaultdict(list)
    for row in rows:
        by_seed[row.run.seed].append(row)
    means = [fmean(values) for own in by_seed.values() if (values := _values(own, indicator))]
    quartiles = quantiles(means, method="inclusive") if len(means) > 1 else None
    return number(median(means))._replace(
        spread=f"{quartiles[2] - quartiles[0]:.3f}" if quartiles else "",
        coverage=_solved(rows) if _coverage(rows) < 1 else "",
    )


def _planner_table(
    results: Results, kind: str, groups: dict[str, list[InstanceEntry]], indicator: str, what: str
) -> Table:
    planners = sorted(results.planners, key=lambda planner: planner.domain_specific)
    rows = []
    for name, entries in groups.items():
        samples = [results.rows_of(planner, *entries) for planner in planners]
        cells = [_over_seeds(sample, indicator) for sample in samples]
        rows.append(
            [
                label(results, name, entries),
                *mark_general(planners, cells, samples, indicator in RATIOS),
            ]
        )
    notes = [
        f"Median over seeds of {what} (interquartile range) [runs solved, where not all]; "
        f"{'more' if indicator in RATIOS else 'less'} is better. "
        "Where no run is solved, the commonest status."
    ]
    if any(planner.domain_specific for planner in planners):
        notes.append(f"\N{DAGGER} {_APART}.")
    header = [
        kind.capitalize(),
        *(planner.name + " \N{DAGGER}" * planner.domain_specific for planner in planners),
    ]
    return Table(f"by-{kind}", f"{indicator} by {kind}", header, rows, 1, notes + results.caveats)


def by_family(results: Results, indicator: str) -> Table:
    families = defaultdict(list)
    for entry in results.instances:
        families[entry.family].append(entry)
    return _planner_table(results, "family", families, indicator, f"the family's mean {indicator}")


def by_instance(results: Results, indicator: str) -> Table:
    singles = {entry.name: [entry] for entry in results.instances}
    return _planner_table(results, "instance", singles, indicator, indicator)


def instances(results: Results) -> Table:
    rows = []
    for entry in results.instances:
        front = results.fronts[entry.name]
        counts = entry.cities, entry.passengers, entry.planes, len(front.points)
        cells = [
            Cell(format_number(value), float(value))
            for value in (*counts, *front.points[0], *front.points[-1])
        ]
        rows.append([Cell(entry.name), *cells, Cell("yes" if front.proved else "no")])
    extremes = [
        f"{end} {objective}"
        for end in ("Fastest", "Cheapest")
        for objective in ("makespan", "cost")
    ]
    notes = ["n central cities, t passengers, p planes."]
    if any(entry.objective == "risk" for entry in results.instances):
        notes.append("On risk instances, the cost is the largest landing cost.")
    return Table(
        "instances",
        "Instances",
        ["Instance", "n", "t", "p", "Points", *extremes, "Proved"],
        rows,
        1,
        notes,
    )


def rank_tests(results: Results, indicator: str) -> Table:
    def p_value(value: float | None) -> Cell:
        if value is None:
            return Cell("too few")
        return Cell(f"{value:.4f}" if value >= 0.0001 else "<0.0001", value)

    rows = [
        [
            *(Cell(planner.name) for planner in (item.first, item.second)),
            *(number(count, 0) for count in (item.wins, item.ties, item.losses)),
            number(item.effect, 2),
            p_value(item.p_value),
            p_value(item.corrected)._replace(
                best=item.corrected is not None and item.corrected < 0.05
            ),
        ]
        for item in compare_planners(results, indicator)
    ]
    average = "mean" if results.track else "median"
    note = (
        f"Two-sided Wilcoxon signed-rank tests on each instance's {average} {indicator}. "
        "The effect is the rank-biserial correlation, positive where A is better. "
        "Bold: below 0.05 after Holm's correction. "
        f"With fewer than {FEWEST_DIFFERENCES} instances that differ, "
        "there are too few samples to test."
    )
    notes = [note if rows else "One planner is too few for a test.", *results.caveats]
    header = ["Planner A", "Planner B", "A wins", "Ties", "B wins", "Effect", "p", "p (Holm)"]
    return Table("rank-tests", "Paired tests", header, rows, 2, notes)
