"""The ranking of the planners on Pareto fronts, and the cells that other tables share with it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import fmean, median

from harness.problem.strategies import no_time_note
from harness.reports.columns import MORE, column
from harness.reports.tables.significance import margin_notes, verdicts, with_margins
from harness.reports.tables.table_model import Cell, Table, cells_of, mark_best
from harness.reports.tables.text_tables import to_text
from harness.reports.words import why_zero
from harness.scoring.comparison.notes import caveats, failure_notes
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun, total
from harness.scoring.comparison.standings import (
    coverage,
    standings,
    values_of,
    wins_over_floor,
)
from harness.scoring.indicator_values import INDICATORS
from harness.store.experiment import InstanceEntry, PlannerEntry
from harness.support.text import plural

_SHORT_COLUMNS = ("Planner", "Solved", "Score", "hv_ratio", "igd_plus", "hit_ratio")
MODEL, STRATEGY, BEATS_FLOOR = "Model", "Strategy", "Beats shuttle"
DOMAIN_SPECIFIC, ATTEMPTED = "Domain-specific", "Attempted"
ATTEMPTED_NOTE = f"{ATTEMPTED}: the instances that a planner supports; the others score 0."


def solved_runs(rows: Sequence[ScoredRun]) -> str:
    """Return how many of the runs found a plan, as text such as "3/4"."""
    return f"{sum(bool(row.points) for row in rows)}/{len(rows)}"


def label(results: Results, kind: str, name: str, entries: Sequence[InstanceEntry]) -> Cell:
    """Return the cell that names a row, with a star if the front of any entry is not proved."""
    star = "" if all(results.fronts[entry.name].proved for entry in entries) else " *"
    return Cell(name + star, shown=results.shown(kind, name) + star, subject=(kind, name))


def explained(cell: Cell, rows: Sequence[ScoredRun]) -> Cell:
    """Return the cell of a score with the cause, if it shows a zero."""
    is_zero = cell.value is not None and not float(cell.text)
    return cell._replace(why=why_zero(rows)) if is_zero else cell


def mark_general(
    results: Results,
    planners: Sequence[PlannerEntry],
    cells: list[Cell],
    samples: Sequence[Sequence[ScoredRun]],
    name: str,
) -> list[Cell]:
    """Mark the best cells among the general planners, in the column of this name.

    Domain-specific planners compete for bold type only if there is no general planner. Nothing is
    bold where the runs do not compare.
    """
    if not results.is_like_for_like:
        return cells
    all_specific = all(planner.domain_specific for planner in planners)
    pairs = zip(planners, samples, strict=True)
    coverages = [
        coverage(rows) if all_specific or not planner.domain_specific else 0.0
        for planner, rows in pairs
    ]
    return mark_best(cells, coverages, column(name).better == MORE)


def set_apart(planners: Sequence[PlannerEntry]) -> dict[int, str]:
    """Return the heading above the domain-specific planners, keyed by the index of their first row.

    The domain-specific planners must come last.
    """
    apart = [at for at, planner in enumerate(planners) if planner.domain_specific]
    return dict.fromkeys(apart[:1], DOMAIN_SPECIFIC)


def _ceiling(results: Results, planner: PlannerEntry) -> float | None:
    """Return the score that only optimal answers would give the planner, or None if unknown."""
    entries = [entry for entry in results.instances if results.rows_of(planner, entry)]
    ceilings = [results.ceiling(planner, entry) for entry in entries]
    return None if None in ceilings or not entries else sum(ceiling or 0 for ceiling in ceilings)


def _score_as_written(results: Results, planner: PlannerEntry) -> float | None:
    """Return the planner's total score if its plans keep the idle time that they have.

    It is None if no plan states start times, or if a run with such plans was read before its end.
    """

    def ratio(row: ScoredRun) -> float:
        return row.scores.hv_ratio if row.hv_ratio_as_written is None else row.hv_ratio_as_written

    rows = results.rows_of(planner, *results.instances)
    others = [row for row in rows if row.hv_ratio_as_written is None]
    is_unknown = any(plan.makespan_with_waits for row in others for plan in row.record.incumbents)
    return None if is_unknown or len(others) == len(rows) else total(rows, ratio)


def _model_notes(results: Results, planners: list[PlannerEntry]) -> list[str]:
    """Return notes on the planners whose PDDL has no makespan in it."""
    names = ", ".join(
        results.shown("planner", planner.name)
        for planner in planners
        if (model := results.model(planner)) and not model.has_makespan
    )
    note = f"The model of {names} has no makespan, so even optimal answers may score far below 1."
    notes = [note] if names else []
    for planner in planners:
        model = results.model(planner)
        if model and model.has_makespan and not results.strategy(planner).states_time(model):
            name = results.shown("planner", planner.name)
            notes.append(f"{name}: {no_time_note(model)}")
    return notes


def _score_explanations(
    results: Results, planners: list[PlannerEntry]
) -> tuple[dict[str, list[Cell]], list[str]]:
    """Return the extra columns and notes that explain the score.

    They separate the planner's merit from the harness's effects: the strategy and the model can
    limit the score, and the removal of waits can raise the score.
    """
    columns, notes = {}, []
    ceilings = [_ceiling(results, planner) for planner in planners]
    if any(results.strategy(planner).weighs_objectives for planner in planners):
        columns["Ceiling"] = cells_of("Ceiling", ceilings)
        notes.append(
            "Optimal answers only: the score of a planner that gives only an optimal plan for each "
            "request. It is not an upper bound: optimal plans for weighted sums lie on the convex "
            "hull, and the plans that a planner finds on the way add to its score."
        )
    notes += _model_notes(results, planners)
    written = [_score_as_written(results, planner) for planner in planners]
    if any(score is not None for score in written):
        columns["As written"] = cells_of("As written", written)
        notes.append("As written: the score with the waits of timed plans left in.")
    return columns, notes


def summary(shown: Results) -> Table:
    """Return the ranking of the planners, with their scores and all the indicators."""
    results = shown.common
    ranking = standings(results)
    planners, samples = [item.planner for item in ranking], [item.rows for item in ranking]
    totals = cells_of("Score", (item.score if item.rows else None for item in ranking))
    scores = [*map(explained, totals, samples)]
    columns = [
        [label(results, "planner", planner.name, results.instances) for planner in planners],
        [Cell(solved_runs(rows), coverage(rows)) for rows in samples],
        mark_general(results, planners, with_margins(results, planners, scores), samples, "Score"),
    ]
    extra_columns, explanations = _score_explanations(results, planners)
    columns += extra_columns.values()
    for indicator in INDICATORS:
        found = (values_of(rows, indicator) for rows in samples)
        means = cells_of(indicator, (fmean(values) if values else None for values in found))
        columns.append(mark_general(results, planners, means, samples, indicator))
    first_plan_times = [
        [time for row in rows if (time := row.first_plan_time) is not None] for rows in samples
    ]
    times = cells_of("First plan (s)", (median(one) if one else None for one in first_plan_times))
    columns.append(mark_general(results, planners, times, samples, "First plan (s)"))
    note = (
        f"Score: the sum over {plural(len(results.instances), 'instance')} of the mean "
        "hypervolume ratio. "
        "Ratios are means over all runs; distances (means) and the first plan (median) are over "
        "solved runs only."
    )
    header = ["Planner", "Solved", "Score", *extra_columns, *INDICATORS, "First plan (s)"]
    if planners[1:]:
        header.append("Mean rank")
        columns.append(cells_of("Mean rank", (item.mean_rank for item in ranking)))
        note += " Mean rank: over instances, by that ratio; where it is 0, by runs solved and IGD+."
    rows = [list(row) for row in zip(*columns, strict=True)]
    table = Table("summary", "Ranking", header, rows, 1, [note, *explanations], set_apart(planners))
    return finish_ranking(table, shown, planners)


def finish_ranking(table: Table, results: Results, ranked: Sequence[PlannerEntry]) -> Table:
    """Add the columns and the notes that every ranking has."""
    score = "Quality" if results.track else "Score"
    if results.floor and ranked[1:]:
        wins = [wins_over_floor(results.common, planner) for planner in ranked]
        table.insert_column(score, BEATS_FLOOR, cells_of(BEATS_FLOOR, wins))
        table.notes.append(
            f"{BEATS_FLOOR}: instances with a higher score than this floor, which does no search."
        )
    models = [results.model(planner) for planner in ranked]
    if any(models):
        table.insert_column(score, MODEL, _settings(results, ranked, models))
    if any(models) and not results.track:
        strategies = (results.model(planner) and results.strategy(planner) for planner in ranked)
        table.insert_column(MODEL, STRATEGY, _settings(results, ranked, strategies))
    if len(set(models) - {None}) > 1:
        table.notes.append(
            f"{MODEL}: the PDDL that a planner got; some models help more than others."
        )
    if any(count < len(results.common.instances) for count in _attempted(results, ranked)):
        counts, size = _attempted(results, ranked), len(results.common.instances)
        table.insert_column(score, ATTEMPTED, [Cell(f"{one}/{size}", one) for one in counts])
        table.notes.append(ATTEMPTED_NOTE)
    table.notes += closing_notes(results, ranked, is_short=False)
    return table


def _settings(
    results: Results, planners: Sequence[PlannerEntry], values: Iterable[object]
) -> list[Cell]:
    return [
        Cell(str(value or ("unknown" if results.is_imported(planner) else "none")))
        for planner, value in zip(planners, values, strict=True)
    ]


def _attempted(results: Results, planners: Sequence[PlannerEntry]) -> list[int]:
    """Count the instances that each planner does not refuse in every run."""
    entries = results.common.instances

    def is_refused(planner: PlannerEntry, entry: InstanceEntry) -> bool:
        return {row.status for row in results.rows_of(planner, entry)} == {"unsupported"}

    return [sum(not is_refused(planner, entry) for entry in entries) for planner in planners]


def closing_notes(results: Results, ranked: Sequence[PlannerEntry], is_short: bool) -> list[str]:
    notes = [*margin_notes(results.common, ranked, is_short), *verdicts(results, ranked)]
    return [*notes, *failure_notes(results), *caveats(results)]


def for_a_terminal(table: Table, columns: Sequence[str], droppable: Sequence[str]) -> Table:
    """Return the ranking with these columns, less `droppable` ones until it fits 80 characters."""
    extras = (ATTEMPTED, BEATS_FLOOR, MODEL, STRATEGY)
    names = [*columns, *filter(table.header.__contains__, extras)]
    short = replace(table, notes=[]).with_columns(names)
    for name in droppable:
        if max(map(len, to_text(short, 10**6).splitlines())) > 80:
            short = short.with_columns([other for other in short.header if other != name])
    return short


def short_summary(results: Results) -> Table:
    """Return the ranking with only the columns and the notes that suit a terminal."""
    planners = [item.planner for item in standings(results.common)]
    table = for_a_terminal(summary(results), _SHORT_COLUMNS, [*_SHORT_COLUMNS[:2:-1], BEATS_FLOOR])
    note = (
        f"Score: up to 1 on each of {plural(len(results.common.instances), 'instance')}, for the "
        "share of the true front's hypervolume that the plans cover (hv_ratio)."
    )
    notes = [note, *_model_notes(results, planners), *closing_notes(results, planners, True)]
    return replace(table, notes=notes)
