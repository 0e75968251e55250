"""The reading of results directories: merging them, and scoring their runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from harness.problem.front import Front, is_covered, non_dominated
from harness.problem.task import Task
from harness.scoring.comparison.machines import was_starved
from harness.scoring.comparison.results import Results, ScoredRun
from harness.scoring.comparison.task_scores import score_task
from harness.scoring.indicators import Scorer
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry, Run
from harness.store.record import RunRecord
from harness.suites.limits import STANDARD, Limits
from harness.support.errors import InputError, quote
from harness.support.files.documents import Document
from harness.support.text import plural

_Key = tuple[str, str, int, Task | None]  # a run's planner, instance, seed and task
Parts = Sequence[tuple[Store, Experiment]]


def load_results(
    stores: Sequence[Store],
    mixed: bool = False,
    time: float | None = None,
) -> Results:
    """Read and merge the results directories, and score every run.

    `mixed` allows directories with different limits or instances. With `time`, each run counts
    only what it had at that time.
    """
    parts = [(store, store.experiment()) for store in stores]
    for store, experiment in parts:
        if time and time > experiment.limits.time:
            had = f"{experiment.limits.time:g} s"
            raise InputError(
                f"{store.folder}: its runs had {had}, so they cannot be read at {time:g} s"
            )
    remarks = merging_remarks(parts, mixed, bool(time))
    labels = planner_labels(parts)
    planners = tuple(sorted(labels.values(), key=lambda planner: planner.domain_specific))
    instances: dict[str, InstanceEntry] = {}
    fronts: dict[str, Front] = {}
    expected: dict[_Key, Run] = {}
    records: dict[_Key, tuple[Run, RunRecord, Store]] = {}
    repeated = 0
    for store, experiment in parts:
        for entry in experiment.instances:
            instances.setdefault(entry.name, entry)
            if entry.name not in fronts or not fronts[entry.name].proved:
                fronts[entry.name] = _merge_fronts(store.front(entry), fronts.get(entry.name))
        for stored in experiment.runs:
            run = stored._replace(
                planner=labels[stored.planner, experiment.limits],
                instance=instances[stored.instance.name],
            )
            key = run.planner.name, run.instance.name, run.seed, run.task
            expected.setdefault(key, run)
            record = store.record(stored) if store.has(stored) else None
            if record and key in records:
                repeated += record != records[key][1]
            elif record:
                record.refuse_impossible(fronts[run.instance.name], store.folder / run.folder)
                if time and time < experiment.limits.time:
                    record = record.until(time)
                records[key] = run, record, store
    if repeated:
        remarks.append(
            f"{plural(repeated, 'run is', 'runs are')} in several directories; the first counts."
        )
    sources = {
        labels[planner, experiment.limits]: (experiment, planner)
        for _, experiment in parts
        for planner in experiment.planners
    }
    time_limits = {label: time or source[0].limits.time for label, source in sources.items()}
    stored_runs = [records[key] for key in expected if key in records]
    rows, best = _score_runs(stored_runs, fronts, time_limits)
    experiments = tuple(experiment for _, experiment in parts)
    return Results(
        experiments=experiments,
        planners=planners,
        instances=tuple(instances.values()),
        fronts=best,
        rows=rows,
        missing=tuple(run for key, run in expected.items() if key not in records),
        remarks=tuple(remarks),
        definitions={label.name: _definition(*source) for label, source in sources.items()},
        all_planners=tuple(planner.name for planner in planners),
        display_names=_display_names(experiments, labels),
        sources={label.name: experiment for label, (experiment, _) in sources.items()},
        read_at=time,
        references=frozenset(
            labels[planner, experiment.limits]
            for store, experiment in parts
            for planner in experiment.planners
            if store.is_reference
        ),
    )


def scored_runs(store: Store, experiment: Experiment, runs: Sequence[Run]) -> tuple[ScoredRun, ...]:
    """Score some stored runs of an experiment, which the directory's index need not list."""
    records = [(run, store.record(run), store) for run in runs]
    fronts = {entry.name: store.front(entry) for entry in experiment.instances}
    time_limits = dict.fromkeys(experiment.planners, experiment.limits.time)
    return _score_runs(records, fronts, time_limits)[0]


def _display_names(
    experiments: Sequence[Experiment], labels: Mapping[tuple[PlannerEntry, Limits], PlannerEntry]
) -> dict[tuple[str, str], str]:
    """Collect the display names of the planners and families.

    Two versions of a planner keep the suffixes that distinguish them.
    """
    names = {}
    for experiment in experiments:
        for family, shown in experiment.display_names.get("family", {}).items():
            names["family", family] = shown
        for planner in experiment.planners:
            label = labels[planner, experiment.limits].name
            if name := experiment.display_names.get("planner", {}).get(planner.name):
                names["planner", label] = name + label.removeprefix(planner.name)
    return names


def _definition(experiment: Experiment, planner: PlannerEntry) -> Document:
    """Return a planner's recorded definition, with its tuning and its method's versions."""
    provenance = experiment.provenance
    definition: Document = {**provenance.get("planners", {}).get(planner.name, {})}
    if tuned := provenance.get("tuned", {}).get(planner.name):
        definition["tuned"] = tuned
    definition["method"] = provenance.get("methods", {}).get(planner.name, {})
    return definition


def _merge_fronts(front: Front, other: Front | None) -> Front:
    """Return `front` if it is proved, and otherwise merge the other front's points into it."""
    if front.proved or other is None:
        return front
    return replace(front, points=non_dominated([*front.points, *other.points]))


def _score_runs(
    records: list[tuple[Run, RunRecord, Store]],
    fronts: dict[str, Front],
    time_limits: dict[PlannerEntry, float],
) -> tuple[tuple[ScoredRun, ...], dict[str, Front]]:
    """Score the runs, and return them with the best front known for each instance.

    A front that is not proved is first extended with the points that the runs found.
    """
    best = dict(fronts)
    for run, record, _ in records:
        if not (front := best[run.instance.name]).proved:
            best[run.instance.name] = replace(
                front, points=non_dominated([*front.points, *record.points])
            )
    scorers = cache(lambda name: cache(Scorer(best[name].points)))
    rows = []
    for run, record, store in records:
        front, points = fronts[run.instance.name], record.points
        new = (
            []
            if front.proved
            else [point for point in points if not is_covered(point, front.points)]
        )
        improvements = [plan for plan in record.incumbents if plan.point in new]
        scorer, written = scorers(run.instance.name), record.points_as_written
        known, seconds = best[run.instance.name], time_limits[run.planner]
        task = score_task(run.task, record, known, seconds) if run.task else None
        as_written = scorer(written).hv_ratio if written else None
        scores = scorer(points), improvements, as_written, task
        rows.append(ScoredRun(run, record, store, points, *scores, was_starved(record, seconds)))
    return tuple(rows), best


def merging_remarks(parts: Parts, mixed: bool, is_read_at_one_time: bool) -> list[str]:
    """Check that the directories are comparable, and return the remarks that every table needs.

    Different limits or different sets of instances are an error, unless `mixed` is true.
    """
    first, base = parts[0]
    remarks = []
    seen: dict[str, tuple[str, Store]] = {}
    for store, experiment in parts:
        for entry in experiment.instances:
            fingerprint, other = seen.setdefault(entry.name, (entry.fingerprint, store))
            if fingerprint != entry.fingerprint:
                both = f"{other.folder} and {store.folder}"
                raise InputError(
                    f"{both} have different instances under the name {quote(entry.name)}"
                )
        if experiment.track != base.track:
            asked = " and ".join(
                f"tasks {side.track}" if side.track else "fronts" for side in (base, experiment)
            )
            raise InputError(f"{first.folder} and {store.folder} are of different tracks: {asked}")
        differences = []
        limits = experiment.limits
        if is_read_at_one_time:
            limits = replace(limits, time=base.limits.time)
        if limits.differ_beyond_clock(base.limits):
            differences.append(f"different limits ({base.limits}; {experiment.limits})")
        elif experiment.limits.clock != base.limits.clock:
            one, other_clock = sorted([limits.clock, base.limits.clock])
            speed = " of the standard speed" if STANDARD in (one, other_clock) else ""
            remarks.append(
                f"Merged from results under the {one} clock and the {other_clock} clock, which "
                f"agree only on an idle machine{speed}."
            )
        if unshared := {entry.name for entry in experiment.instances} ^ {
            entry.name for entry in base.instances
        }:
            differences.append(f"different instances ({quote(min(unshared))} is in only one)")
        for difference in differences:
            if not mixed:
                both = f"{first.folder} and {store.folder}"
                raise InputError(
                    f"{both} have {difference}; --mixed merges them, with a note in every table"
                )
            remarks.append(f"Merged from results with {difference}.")
    return list(dict.fromkeys(remarks))


def planner_labels(parts: Parts) -> dict[tuple[PlannerEntry, Limits], PlannerEntry]:
    """Return the entry under which each planner is shown, by planner and limits.

    A planner that has two versions, or runs under two sets of limits, counts as two planners. Each
    name then ends with the name of a directory.
    """
    homes: dict[tuple[PlannerEntry, Limits], str] = {}
    names = [store.folder.resolve().name for store, _ in parts]
    for number, (name, (_, experiment)) in enumerate(zip(names, parts, strict=True), start=1):
        for planner in experiment.planners:
            home = name if names.count(name) == 1 else f"{name} {number}"
            homes.setdefault((planner, experiment.limits), home)
    forms = Counter(planner.name for planner, _ in homes)
    return {
        (planner, limits): planner._replace(
            name=f"{planner.name} ({home})" if forms[planner.name] > 1 else planner.name
        )
        for (planner, limits), home in homes.items()
    }
