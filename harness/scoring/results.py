"""Stored runs with their scores, from one results directory or several."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from harness.problem.front import Front, is_covered, non_dominated
from harness.problem.plan import Point
from harness.scoring.indicator_values import INDICATORS, IndicatorValues
from harness.scoring.indicators import Scorer
from harness.scoring.merging import merging_remarks, planner_labels
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry, Run
from harness.store.record import FoundPlan, RunRecord
from harness.support.documents import FORMAT_VERSION
from harness.support.errors import InputError
from harness.support.options import matching

COLUMNS = (
    *("planner", "family", "instance", "seed", "status", "ended", *INDICATORS, "proved"),
    *("points", "true_points", "improvements", "valid_plans", "invalid_plans"),
    *("first_plan_time", "wall_time", "cpu_time", "peak_memory", "calls", "domain_specific"),
    *("reason", "run", "format", "failed_calls", "first_failure"),
)


class ScoredRun(NamedTuple):
    """A stored run, with its non-dominated points and their scores."""

    run: Run
    record: RunRecord
    directory: Path
    points: tuple[Point, ...]
    scores: IndicatorValues
    improvements: list[FoundPlan]  # on the solver's front, where that is not proved

    @property
    def first_plan_time(self) -> float | None:
        return self.record.incumbents[0].seconds if self.record.incumbents else None


@dataclass(frozen=True)
class Results:
    """All that a table, a figure or the gate is made from."""

    experiments: tuple[Experiment, ...]
    planners: tuple[PlannerEntry, ...]
    instances: tuple[InstanceEntry, ...]
    fronts: Mapping[str, Front]  # where not proved, with the planners' improvements
    rows: tuple[ScoredRun, ...]
    missing: tuple[Run, ...]
    remarks: tuple[str, ...]

    @cached_property
    def _cells(self) -> dict[tuple[str, str], list[ScoredRun]]:
        cells = defaultdict(list)
        for row in self.rows:
            cells[row.run.planner.name, row.run.instance.name].append(row)
        return cells

    def rows_of(self, planner: PlannerEntry, *instances: InstanceEntry) -> list[ScoredRun]:
        return [
            row for entry in instances for row in self._cells.get((planner.name, entry.name), ())
        ]

    @property
    def title(self) -> str:
        return ", ".join(dict.fromkeys(experiment.suite for experiment in self.experiments))

    @property
    def caveats(self) -> list[str]:
        """What no table or figure may be shown without."""
        caveats = list(self.remarks)
        if self.missing:
            total = len(self.rows) + len(self.missing)
            caveats.append(f"Incomplete: {len(self.missing)} of {total} runs are missing.")
        if open_fronts := sum(not self.fronts[entry.name].proved for entry in self.instances):
            caveats.append(
                f"{open_fronts} of {len(self.instances)} fronts are not proved (*); "
                "scores there are against the best points known."
            )
        return caveats

    @property
    def failure_notes(self) -> list[str]:
        """A line for each planner with failed calls: its score is then too low."""
        notes = []
        for planner in self.planners:
            records = [row.record for row in self.rows_of(planner, *self.instances)]
            if failed := [record for record in records if record.failed_calls]:
                count = sum(record.failed_calls or 0 for record in failed)
                calls = sum(record.calls for record in records)
                first = failed[0].first_failure.partition(": ")[2]
                notes.append(f"{planner.name}: {count} of {calls} calls failed; the first: {first}")
        return notes

    def table(self) -> list[tuple[object, ...]]:
        """A tuple for each run, in the order of COLUMNS."""
        return [
            (
                *(run.planner.name, run.instance.family, run.instance.name, run.seed),
                *(record.status, record.ending, *scores, self.fronts[run.instance.name].proved),
                *(len(points), len(self.fronts[run.instance.name].points), len(improvements)),
                *(record.valid_plans, len(record.invalid), row.first_plan_time),
                *(record.wall_time, record.cpu_time, record.peak_memory, record.calls),
                *(run.planner.domain_specific, record.reason, run.folder, FORMAT_VERSION),
                *(record.failed_calls, record.first_failure),
            )
            for row in self.rows
            for run, record, _, points, scores, improvements in [row]
        ]

    def only(
        self, planners: Sequence[str], families: Sequence[str], instances: Sequence[str]
    ) -> Results:
        """Planners come in the order in which they are asked for."""
        by_name = {planner.name: planner for planner in self.planners}
        chosen = [by_name[name] for name in matching("planner", planners, by_name)]
        groups = matching("family", families, (entry.family for entry in self.instances))
        names = set(matching("instance", instances, (entry.name for entry in self.instances)))
        entries = [
            entry for entry in self.instances if entry.family in groups and entry.name in names
        ]
        if not entries:
            raise InputError("no instance is both among those named and in those families")
        kept = {entry.name for entry in entries}

        def is_kept(run: Run) -> bool:
            return run.planner in chosen and run.instance.name in kept

        rows = tuple(row for row in self.rows if is_kept(row.run))
        missing = tuple(filter(is_kept, self.missing))
        return replace(
            self, planners=tuple(chosen), instances=tuple(entries), rows=rows, missing=missing
        )


def load_results(
    stores: Sequence[Store], mixed: bool = False, known: Mapping[Run, RunRecord] | None = None
) -> Results:
    """`known` has records that the caller has read already."""
    parts = [(store, store.experiment()) for store in stores]
    remarks = merging_remarks(parts, mixed)
    labels = planner_labels(parts)
    planners = tuple(sorted(labels.values(), key=lambda planner: planner.domain_specific))
    instances: dict[str, InstanceEntry] = {}
    fronts: dict[str, Front] = {}
    expected: dict[tuple[str, str, int], Run] = {}
    records: dict[tuple[str, str, int], tuple[Run, RunRecord, Path]] = {}
    repeated = 0
    for store, experiment in parts:
        for entry in experiment.instances:
            instances.setdefault(entry.name, entry)
            if entry.name not in fronts or not fronts[entry.name].proved:
                fronts[entry.name] = _better(store.front(entry), fronts.get(entry.name))
        for stored in experiment.runs:
            run = stored._replace(
                planner=labels[stored.planner, experiment.limits],
                instance=instances[stored.instance.name],
            )
            key = run.planner.name, run.instance.name, run.seed
            expected.setdefault(key, run)
            record = (known or {}).get(stored) or (store.has(stored) and store.record(stored))
            if record and key in records:
                repeated += record != records[key][1]
            elif record:
                record.refuse_impossible(fronts[run.instance.name], store.folder / run.folder)
                records[key] = run, record, store.folder
    if repeated:
        remarks.append(f"{repeated} runs are in more than one directory; the first one's count.")
    if len(processors := {record.origin["processor"] for _, record, _ in records.values()}) > 1:
        remarks.append(f"The runs come from {len(processors)} kinds of processor.")
    rows, best = _scored([records[key] for key in expected if key in records], fronts)
    missing = tuple(run for key, run in expected.items() if key not in records)
    experiments = tuple(experiment for _, experiment in parts)
    return Results(
        experiments, planners, tuple(instances.values()), best, rows, missing, tuple(remarks)
    )


def _better(front: Front, other: Front | None) -> Front:
    if front.proved or other is None:
        return front
    return replace(front, points=non_dominated([*front.points, *other.points]))


def _scored(
    records: list[tuple[Run, RunRecord, Path]], fronts: dict[str, Front]
) -> tuple[tuple[ScoredRun, ...], dict[str, Front]]:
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
        rows.append(
            ScoredRun(
                run, record, directory, points, scorers(run.instance.name)(points), improvements
            )
        )
    return tuple(rows), best
