"""This module reads results directories, and scores their runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from harness.problem.front import Front, is_covered, non_dominated
from harness.problem.task import Task
from harness.scoring.comparison.machines import was_starved
from harness.scoring.comparison.merging import machine_remarks, merging_remarks, planner_labels
from harness.scoring.comparison.results import Results, ScoredRun
from harness.scoring.comparison.task_scores import score_task
from harness.scoring.indicators import Scorer
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry, Run
from harness.store.record import RunRecord
from harness.suites.limits import Limits
from harness.support.files.documents import Document
from harness.support.text import plural

_Key = tuple[str, str, int, Task | None]  # a run's planner, instance, seed and task


def load_results(
    stores: Sequence[Store], mixed: bool = False, known: Mapping[Run, RunRecord] | None = None
) -> Results:
    """Read and merge the results directories, and score every run.

    `mixed` allows directories with different limits or instances. `known` holds records that the
    caller has already read.
    """
    parts = [(store, store.experiment()) for store in stores]
    remarks = merging_remarks(parts, mixed)
    labels = planner_labels(parts)
    planners = tuple(sorted(labels.values(), key=lambda planner: planner.domain_specific))
    instances: dict[str, InstanceEntry] = {}
    fronts: dict[str, Front] = {}
    expected: dict[_Key, Run] = {}
    records: dict[_Key, tuple[Run, RunRecord, Path]] = {}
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
            record = (known or {}).get(stored) or (store.has(stored) and store.record(stored))
            if record and key in records:
                repeated += record != records[key][1]
            elif record:
                record.refuse_impossible(fronts[run.instance.name], store.folder / run.folder)
                records[key] = run, record, store.folder
    if repeated:
        remarks.append(
            f"{plural(repeated, 'run is', 'runs are')} in several directories; the first counts."
        )
    remarks += machine_remarks(parts, [(record, folder) for _, record, folder in records.values()])
    time_limits = {
        labels[planner, experiment.limits]: experiment.limits.time
        for _, experiment in parts
        for planner in experiment.planners
    }
    rows, best = _score_runs(
        [records[key] for key in expected if key in records], fronts, time_limits
    )
    definitions = {
        labels[planner, experiment.limits].name: _definition(experiment, planner)
        for _, experiment in parts
        for planner in experiment.planners
    }
    missing = tuple(run for key, run in expected.items() if key not in records)
    experiments = tuple(experiment for _, experiment in parts)
    return Results(
        experiments,
        planners,
        tuple(instances.values()),
        best,
        rows,
        missing,
        tuple(remarks),
        definitions,
        tuple(planner.name for planner in planners),
        _display_names(experiments, labels),
    )


def with_more_runs(results: Results, store: Store, runs: Sequence[Run]) -> Results:
    """Return the results of one directory with stored runs that its index does not list."""
    experiment = results.experiments[0]
    records = [(row.run, row.record, row.directory) for row in results.rows]
    records += [(run, store.record(run), store.folder) for run in runs]
    fronts = {entry.name: store.front(entry) for entry in experiment.instances}
    time_limits = dict.fromkeys(experiment.planners, experiment.limits.time)
    rows, best = _score_runs(records, fronts, time_limits)
    return replace(results, rows=rows, fronts=best)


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
    definition = experiment.provenance.get("planners", {}).get(planner.name, {})
    if tuned := experiment.provenance.get("tuned", {}).get(planner.name):
        definition = definition | {"tuned": tuned}
    return {**definition, "method": experiment.provenance.get("methods", {}).get(planner.name, {})}


def _merge_fronts(front: Front, other: Front | None) -> Front:
    """Return `front` if it is proved, and otherwise merge the other front's points into it."""
    if front.proved or other is None:
        return front
    return replace(front, points=non_dominated([*front.points, *other.points]))


def _score_runs(
    records: list[tuple[Run, RunRecord, Path]],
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
    for run, record, directory in records:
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
        rows.append(
            ScoredRun(run, record, directory, points, *scores, was_starved(record, seconds))
        )
    return tuple(rows), best
