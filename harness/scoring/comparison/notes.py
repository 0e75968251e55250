"""What a reader must know besides the scores. Each note comes from the runs that are shown."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import product

from harness.scoring.comparison.machines import busy_warning, machine_speed, speed_difference
from harness.scoring.comparison.results import Results, ScoredRun
from harness.store.experiment import PlannerEntry
from harness.suites.limits import STANDARD, WALL
from harness.support.text import listed, plural

_NOTABLE_SPEED = 0.05  # a smaller difference is within the noise of the measurement
_FIRST_SWEEPS_WITHOUT_A_LIMIT = 3  # a version of the strategies


@lru_cache(maxsize=1)  # every table and figure asks
def caveats(results: Results) -> list[str]:
    """Return the warnings that must be shown with every table and figure."""
    notes = [*_reference_notes(results), *results.remarks, *_reading_notes(results)]
    if results.broken:
        notes.append(f"Not ranked, since no call worked: {names_of(results, results.broken)}.")
    if results.missing:
        runs = plural(len(results.rows) + len(results.missing), "run")
        verb = "is" if len(results.missing) == 1 else "are"
        notes.append(f"Incomplete: {len(results.missing)} of {runs} {verb} missing.")
    if trusted := taken_on_trust(results):
        notes.append(
            f"The points of {names_of(results, trusted)} are taken on trust, since a pack "
            "holds no plans for them."
        )
    by_count = defaultdict(list)
    for planner in results.planners:
        awaited = {run.instance for run in results.missing if run.planner == planner}
        asked = [entry in awaited or results.rows_of(planner, entry) for entry in results.instances]
        by_count[sum(map(bool, asked))].append(planner)
    notes += [
        f"The totals of {names_of(results, planners)} are over only {count} of these "
        f"{len(results.instances)} instances."
        for count, planners in by_count.items()
        if count < len(results.instances)
    ]
    if uneven := [planner for planner in results.planners if _has_uneven_seeds(results, planner)]:
        notes.append(f"Not every instance had every seed for {names_of(results, uneven)}.")
    if open_fronts := sum(not results.fronts[entry.name].proved for entry in results.instances):
        notes.append(
            f"{open_fronts} of {plural(len(results.instances), 'front')} "
            f"{'is' if open_fronts == 1 else 'are'} not proved (*); "
            "scores there are against the best points known."
        )
    return notes + machine_notes(results)


def _has_uneven_seeds(results: Results, planner: PlannerEntry) -> bool:
    """Return whether merged experiments planned different seeds for the planner's instances."""
    runs = [row.run for row in results.rows_of(planner, *results.instances)]
    runs += (run for run in results.missing if run.planner == planner)
    return len(runs) < len({run.name for run in runs}) * len({run.seed for run in runs})


def taken_on_trust(results: Results) -> list[PlannerEntry]:
    """Return the planners with points whose plans could not be replayed.

    A pack holds at most a run's final plans, so a run that is read early has such points too.
    """
    cut = cut_planners(results)
    trusted = (
        row.run.planner
        for row in results.rows
        if not row.store.has_plans
        or (row.run.planner in cut and _has_earlier_points_of_a_pack(row))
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


def cut_planners(results: Results) -> list[PlannerEntry]:
    """Return the planners whose runs were longer than the time at which they are read."""
    return [
        planner
        for planner in results.planners
        if results.limits_of(planner) != results.sources[planner.name].limits
    ]


def why_cutting_misleads(results: Results, planner: PlannerEntry) -> str:
    """Return why the planner's runs, read early, may differ from shorter runs, or ""."""
    definition = results.definitions[planner.name]
    if planner.domain_specific:
        return ""
    if results.track:
        return "a task is one call, which may plan for its whole limit"
    is_sweep = results.strategy(planner).is_sweep
    if is_sweep:
        version = str(definition["method"].get("strategies", ""))
        if not version.isdigit() or int(version) < _FIRST_SWEEPS_WITHOUT_A_LIMIT:
            return "the sweeps of multizeno 1.0 planned for the whole limit"
    elif "engine" in definition or re.search(r"\{(soft_)?time\}", str(definition), re.IGNORECASE):
        return "a planner that is told its whole limit may plan for it"
    limit = results.sources[planner.name].limits.time
    rows = results.rows_of(planner, *results.instances)
    if is_sweep:  # it stops its calls all along, once it has a first plan
        whole_runs = (row.store.record(row.run).incumbents[:1] for row in rows if not row.points)
    else:
        whole_runs = (row.store.record(row.run).incumbents for row in rows)
    if any(plan.seconds >= limit for plans in whole_runs for plan in plans):
        return "a planner may give its plans only when it is stopped"
    return ""


def _reading_notes(results: Results) -> list[str]:
    """Say which runs are read before their end, and where that is not like a shorter run."""
    by_limit, by_cause = defaultdict(list), defaultdict(list)
    for planner in cut_planners(results):
        by_limit[results.sources[planner.name].limits.time].append(planner)
        by_cause[why_cutting_misleads(results, planner)].append(planner)
    notes = [
        f"The runs of {names_of(results, planners)} had {limit:g} s, "
        f"and are read at {results.read_at:g} s."
        for limit, planners in by_limit.items()
    ]
    records = (
        record for planner in cut_planners(results) for record in results.records_of(planner)
    )
    if any(record.invalid or record.failed_calls for record in records):
        notes.append("Failed calls and invalid plans are those of the whole runs.")
    return notes + [
        f"Real runs of {results.read_at:g} s may score otherwise for "
        f"{names_of(results, planners)}, since {cause}."
        for cause, planners in by_cause.items()
        if cause
    ]


def machine_notes(results: Results) -> list[str]:
    """Say where the machine, and not the planner, may explain a score."""
    notes, records = [], [row.record for row in results.rows]
    if len(processors := {record.origin["processor"] for record in records}) > 1:
        notes.append(f"The runs come from {len(processors)} kinds of processor.")
    fallbacks = sum(
        row.record.clock == WALL != results.limits_of(row.run.planner).clock for row in results.rows
    )
    if fallbacks:
        notes.append(
            f"{fallbacks} of {plural(len(records), 'run')} had the wall clock, because the "
            "machine does not report how long a process waits for a core."
        )
    if any(record.clock != STANDARD for record in records):
        notes += _speed_notes(results)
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
        if row.was_starved
    ]:
        notes.append(busy_warning(starved, len(records)))
    return notes


def _speed_notes(results: Results) -> list[str]:
    """Compare the speeds of the directories' machines, and with those of the reference results."""
    by_store = defaultdict(list)
    for row in results.rows:
        by_store[row.store.is_reference, row.store.folder].append(row.record)
    yours, theirs = [], defaultdict(list)
    for (is_shipped, folder), records in by_store.items():
        speed = machine_speed(records)
        if speed and is_shipped:
            theirs[records[0].origin["processor"]].append(speed)
        elif speed:
            yours.append((speed, folder.resolve().name))
    yours.sort()
    notes = []
    if yours and (difference := speed_difference(yours[-1][0], yours[0][0])):
        notes.append(
            f"The machines differ in speed: the machine of {yours[-1][1]} is {difference} than "
            f"the machine of {yours[0][1]}."
        )
    if theirs and not yours and not results.references.issuperset(results.planners):
        notes.append("The speed of the other planners' machine was not recorded.")
    # One range over two kinds of processor would hide a difference from either.
    for (speed, name), (processor, speeds) in product(yours, theirs.items()):
        least, most = min(speeds), max(speeds)
        nearest = min(max(speed, least), most)
        if abs(speed / nearest - 1) > _NOTABLE_SPEED:
            which = f" on {processor}" if len(theirs) > 1 else ""
            span = " to ".join(dict.fromkeys([f"{least:.0f}", f"{most:.0f}"]))
            notes.append(
                f"The machines differ in speed: the machine of {name}, at {speed:.0f}, is "
                f"{'faster' if speed > nearest else 'slower'} than those of the reference "
                f"results{which}, at {span}."
            )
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
