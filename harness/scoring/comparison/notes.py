"""What a reader must know besides the scores. Each note comes from the runs that are shown."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from harness.scoring.comparison.machines import busy_warning, was_starved
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.store.experiment import PlannerEntry
from harness.store.record import POINTS
from harness.suites.limits import WALL
from harness.support.text import listed, plural


@lru_cache(maxsize=1)  # every table and figure asks
def caveats(results: Results) -> list[str]:
    """Return the warnings that must be shown with every table and figure."""
    notes = [*_reference_notes(results), *warnings_on_scores(results), *_reading_notes(results)]
    if trusted := taken_on_trust(results):
        notes.append(
            f"The points of {names_of(results, trusted)} are taken on trust, since a pack "
            "holds no plans for them."
        )
    return notes + machine_notes(results)


def warnings_on_scores(results: Results) -> list[str]:
    """Return the caveats without which a score may be misread, even in a short caption."""
    notes = [*results.remarks]
    if imported := [*filter(results.is_imported, results.planners)]:
        limits = {one: f"{results.sources[one.name].limits.time:g} s" for one in imported}
        notes.append(
            f"Imported: {listed([one.name for one in imported])}, with the limit as its user "
            f"stated it ({whose(results, limits)})."
        )
    if bare := [row.run.planner for row in results.rows if row.record.imported == POINTS]:
        runs, names = plural(len(bare), "run"), names_of(results, dict.fromkeys(bare))
        notes.append(f"Not replayed: the points of {runs} of {names}, which came without plans.")
    if older := results.with_older_sweeps:
        notes.append(
            f"An earlier version of multizeno's sweeps asked {names_of(results, older)}. That "
            "changes scores, so there is no verdict between two versions."
        )
    if results.broken:
        notes.append(f"Not ranked, since no call worked: {names_of(results, results.broken)}.")
    if results.missing:
        runs = plural(len(results.rows) + len(results.missing), "run")
        verb = "is" if len(results.missing) == 1 else "are"
        notes.append(f"Incomplete: {len(results.missing)} of {runs} {verb} missing.")
    if (count := len(results.common.instances)) < len(results.instances):
        notes.append(
            f"Planners are ranked on only the {count} of {len(results.instances)} instances "
            "that all of them have."
        )
    if uneven := [planner for planner in results.planners if _has_uneven_seeds(results, planner)]:
        notes.append(f"Not every instance had every seed for {names_of(results, uneven)}.")
    if open_fronts := sum(not results.fronts[entry.name].proved for entry in results.instances):
        notes.append(
            f"{open_fronts} of {plural(len(results.instances), 'front')} "
            f"{'is' if open_fronts == 1 else 'are'} not proved (*); "
            "scores there are against the best points known."
        )
    return notes


def _has_uneven_seeds(results: Results, planner: PlannerEntry) -> bool:
    """Return whether merged experiments planned different seeds for the planner's instances."""
    runs = [row.run for row in results.rows_of(planner, *results.instances)]
    runs += (run for run in results.missing if run.planner == planner)
    return len(runs) < len({run.name for run in runs}) * len({run.seed for run in runs})


def taken_on_trust(results: Results) -> list[PlannerEntry]:
    """Return the planners with points whose plans could not be replayed.

    A pack holds at most a run's final plans, so a run that is read early has such points too.
    """
    trusted = (
        row.run.planner
        for row in results.rows
        if not row.store.has_plans or (row.read_at and _has_earlier_points_of_a_pack(row))
    )
    return [*dict.fromkeys(trusted)]


def _has_earlier_points_of_a_pack(row: ScoredRun) -> bool:
    if row.store.is_reference or row.store.packed_plans(row.run) is None:
        return False
    return not set(row.points) <= set(row.store.record(row.run).points)


def names_of(results: Results, planners: Iterable[PlannerEntry]) -> str:
    """List the planners for a sentence. All the reference results are named together."""
    planners = list(planners)
    references = [planner for planner in results.planners if planner in results.references]
    if len(planners) == len(results.planners) > 1:
        return "all planners"
    together = references if references[1:] and set(references) <= set(planners) else []
    names = [
        results.shown("planner", planner.name) for planner in planners if planner not in together
    ]
    return listed([*names, "the reference results"] if together else names)


def whose(results: Results, values: Mapping[PlannerEntry, str]) -> str:
    """Say which planners each value is true of. The largest group is not named if it is long."""
    groups = defaultdict(list)
    for planner, value in values.items():
        groups[value].append(planner)
    if len(groups) == 1:
        return "".join(groups)
    *smaller, (last, largest) = sorted(groups.items(), key=lambda group: len(group[1]))
    parts = [f"{value} for {names_of(results, planners)}" for value, planners in smaller]
    others = "the other planners" if largest[3:] else names_of(results, largest)
    return f"{'; '.join(parts)}; and {last} for {others}"


def _reference_notes(results: Results) -> list[str]:
    """Say on what machine each reference result was made."""
    machines = {}
    for planner in filter(results.references.__contains__, results.planners):
        machine = results.sources[planner.name].provenance["machine"]
        machines[planner] = f"{machine['processor']} with {plural(machine['cores'], 'core')}"
    note = "Planners marked (ref) are multizeno's reference results. They were run on"
    return [f"{note} {whose(results, machines)}."] if machines else []


def _reading_notes(results: Results) -> list[str]:
    """Say which runs are read before their end, and which cannot be."""
    by_times, notes = defaultdict(list), []
    for planner in results.planners:
        for row in results.rows_of(planner, *results.instances)[:1]:
            if round(row.time_limit, 6) < row.limits.time:
                by_times[row.limits.time, round(row.time_limit, 6)].append(planner)
    for (had, time), planners in by_times.items():
        names = names_of(results, planners)
        notes.append(f"The runs of {names} had {had:g} s, and are read at {time:g} s.")
    if any(row.stretch > 1 for row in results.rows):
        notes.append("Runs from faster machines are read earlier, at equal work.")
    return notes + [
        f"{results.shown('planner', planner.name)} cannot be read early, since {cause}; it is "
        "left whole, and gets no verdict against runs that did less work."
        for planner, cause in results.left_whole.items()
    ]


def machine_notes(results: Results) -> list[str]:
    """Say where the machine, and not the planner, may explain a score."""
    notes, records = [], [row.record for row in results.rows if not row.record.imported]
    if len(processors := {record.origin["processor"] for record in records}) > 1:
        notes.append(f"The runs come from {len(processors)} kinds of processor.")
    measured = (row for row in results.rows if not row.record.imported)
    fallbacks = sum(row.record.clock == WALL != row.limits.clock for row in measured)
    if fallbacks:
        notes.append(
            f"{fallbacks} of {plural(len(records), 'run')} had the wall clock, because the "
            "machine does not report how long a process waits for a core."
        )
    parallel = [
        planner
        for planner in results.planners
        if 2 * sum(record.is_parallel for record in results.records_of(planner))
        > len(results.records_of(planner))
    ]
    if parallel:
        notes.append(
            f"Several threads worked at once in {names_of(results, parallel)}. That gains time on "
            "idle cores, but a busy machine gives only one core's time."
        )
    if starved := [
        (results.shown("planner", row.run.planner.name), row.record)
        for row in results.rows
        if was_starved(row.record, row.limits.time)
    ]:
        notes.append(busy_warning(starved, len(records)))
    return notes


def failure_notes(results: Results) -> list[str]:
    """Return a note on each planner with failed calls or unused steps."""
    notes = []
    for planner in results.ranked:
        rows, records = results.rows_of(planner, *results.instances), results.records_of(planner)
        name, runs = results.shown("planner", planner.name), plural(len(rows), "run")
        if failed := [record for record in records if record.failed_calls]:
            count = sum(record.failed_calls or 0 for record in failed)
            calls = plural(sum(record.calls for record in records), "call")
            first = failed[0].first_failure.partition(": ")[2]
            notes.append(f"{name}: {count} of {calls} failed; the first: {first}")
        if unused := [row for row in rows if row.record.unused_steps]:
            example = f"{unused[0].run.folder}/{unused[0].record.unused_steps}"
            notes.append(
                f"{name}: in {len(unused)} of {runs}, some steps were not used. "
                f"For example, in {example}"
            )
    return notes
