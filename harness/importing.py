"""The replay of plans that were made elsewhere, into an ordinary results directory."""

import logging
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from harness.experiments.bundle_problems import ProblemFinder, plan_note
from harness.experiments.fronts import true_fronts
from harness.experiments.preparation import prepare, tasks_of
from harness.experiments.run_folders import FoundRun, Key, Place, RunFinder
from harness.formats.plans.plan_writer import format_plane_by_plane
from harness.formats.points.number_table import LeftOut
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.models import TEMPORAL
from harness.problem.plan import Point
from harness.problem.task import WHOLE_FRONT, Request
from harness.reports.report import refuse_foreign_scores
from harness.scoring.comparison.results import Results
from harness.scoring.submission import Submission
from harness.scoring.submission_scores import claimed_points
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry
from harness.store.record import PLANS, POINTS, FoundPlan, RefusedPlan, RunRecord
from harness.suites.suite import Suite
from harness.support import input_limits
from harness.support.errors import InputError
from harness.support.parallel import Clock, available_cores, map_tasks
from harness.support.progress import Display
from harness.support.text import digest, plural
from harness.workflow import score_and_report

_LOGS, _TABLES = (".log", ".err"), (".csv", ".tsv")
_RUNS_AT_ONCE = 100
log = logging.getLogger(__name__)


class _Replayed(NamedTuple):
    record: RunRecord
    plans: list[str]  # for the points of its front
    left_out: Sequence[LeftOut] = ()  # its tables that were not read
    bare_table: str = ""  # the file of its points, if that names no columns


def import_runs(suite: Suite, folder: Path, name: str, store: Store, display: Display) -> Results:
    """Replay the runs in a folder, store them as the planner `name`, and score them.

    Nothing is written until every run has been read.
    """
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    if store.folder.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"--out: {store.folder} is within {folder}; name another place")
    refuse_foreign_scores(store.folder, bool(suite.track), store.is_ours())
    instances = {instance.name: instance for _, instance in suite.cases}
    with display("Fronts") as progress:
        fronts = true_fronts([*instances.values()], available_cores(), suite.front_time, progress)
    suite.check_fronts([fronts[instance] for instance in instances.values()])
    track = suite.track
    tasks = {one.name: tasks_of(track, one, fronts[one]) for one in instances.values() if track}
    problems = ProblemFinder([(one, fronts[one]) for one in instances.values()], tasks)
    found = RunFinder(suite, problems, name).runs_in(folder)
    replayed = _replay_all(found, instances, fronts, suite.limits.time, display)
    if not any(run.record.incumbents or run.record.invalid for run in replayed.values()):
        raise InputError(f"{folder}: holds no plan and no point of a planner for {suite.name}")
    bare = next((run.bare_table for run in replayed.values() if run.bare_table), "")
    if bare and any(run.plans for run in replayed.values()):
        raise InputError(
            f"{bare}: other runs have plans, so these numbers may be no points; "
            "if they are, begin the file with the line makespan,cost"
        )
    experiment = replace(_experiment(suite, name, replayed), tasks=tasks)
    subjects = sum(map(len, tasks.values())) or len(instances)
    if (count := subjects * len(experiment.seeds)) > input_limits.RUNS:
        raise InputError(f"{folder}: makes more than the limit of {input_limits.RUNS} runs")
    if missing := count - len(replayed):
        log.warning("%d of %s missing, and score 0", missing, plural(count, "run is", "runs are"))
    if left_out := [table for run in replayed.values() for table in run.left_out]:
        log.warning("%s not read; %s", plural(len(left_out), "table is", "tables are"), left_out[0])
    absent = _Replayed(_record("no run was found for it"), [])
    with store.locked():
        for entry in experiment.instances:
            store.add_instance(entry, instances[entry.name], fronts[instances[entry.name]])
        older = store.history()[:1] or [experiment]
        if any(one.name == name and one not in experiment.planners for one in older[0].planners):
            log.warning("these runs replace all the earlier runs of %s in %s", name, store.folder)
        everything = {InstanceEntry.of(*case) for case in suite.all_cases}
        store.begin(experiment.extended_by(older[0], everything))
        for run in (run for run in experiment.runs if not store.has(run)):
            record, plans, *_ = replayed.get((run.instance.name, run.task, run.seed), absent)
            store.add_packed(run, record, plans)
        return score_and_report(store)


def _experiment(suite: Suite, name: str, replayed: dict[Key, _Replayed]) -> Experiment:
    """Return the experiment of one planner, whose key changes with any of its runs."""
    key = digest(" ".join(digest(f"{key} {run[:2]}") for key, run in replayed.items()))
    bare = prepare(suite, []).experiment
    return replace(
        bare,
        seeds=tuple(sorted({seed for _, _, seed in replayed})),
        planners=(PlannerEntry(name, key, "imported", False),),
        provenance=bare.provenance | {"planners": {name: {"imported": True}}},
        display_names=bare.display_names | {"planner": {name: f"{name} (imported)"}},
    )


def _replay_all(
    found: dict[Key, FoundRun],
    instances: dict[str, Instance],
    fronts: dict[Instance, Front],
    seconds: float,
    display: Display,
) -> dict[Key, _Replayed]:
    keys, replayed = [*found], dict[Key, _Replayed]()

    def replay(start: int, _: Clock) -> dict[Key, _Replayed]:
        part = ((key, instances[key[0]]) for key in keys[start : start + _RUNS_AT_ONCE])
        return {key: _replay(found[key], one, fronts[one], seconds) for key, one in part}

    with display("Runs") as progress:

        def finished(_: int, runs: dict[Key, _Replayed]) -> None:
            replayed.update(runs)
            progress(len(replayed), len(keys))

        starts = [*range(0, len(keys), _RUNS_AT_ONCE)]
        map_tasks(replay, starts, finished, available_cores(), Clock())
    return {key: replayed[key] for key in keys}


def _record(detail: str) -> RunRecord:
    record = RunRecord.without_plans("finished", detail, {"processor": "unknown"})
    return replace(record, imported=PLANS)


def _plan_notes(place: Place, instance: Instance) -> Sequence[str]:
    """Return how a plan's times may be scaled. With no problem beside it, there may be two ways."""
    if place.problem:
        return [place.problem.plan_note]
    requests = [Request.of(place.task, instance)] if place.task else [Request(), WHOLE_FRONT]
    return [*dict.fromkeys(plan_note(instance, TEMPORAL, request) for request in requests)]


def _read(run: FoundRun, instance: Instance) -> Submission:
    readings = []
    for note in _plan_notes(run.place, instance):
        readings.append(submission := Submission(instance, [], plan_note=note))
        causes = submission.read_files(run.files, {one for one in run.files if one.suffix in _LOGS})
        submission.left_out = [
            LeftOut(str(path), "file", 1, "", cause)
            for path, cause in causes.items()
            if path.suffix.lower() in _TABLES
        ]
        if not submission.invalid:
            break
    return min(readings, key=lambda reading: len(reading.invalid))


def _refuse_several_runs(submission: Submission) -> None:
    """Raise an InputError unless the files are one series, such as plan.1 and plan.2.

    Another file may only repeat plans, as a log does those of its folder or of a subfolder.
    """
    reached: dict[tuple[str, str, str], set[Point]] = defaultdict(set)
    examples = {}
    for (place, name), part in submission.runs.items():
        if part.claims:
            reached[place, name, ""], examples[place, name, ""] = set(), f"{place} {name}"
        for file, plan in part.plans:
            series = place, name, re.sub(r"[\W\d_]", "", Path(file).name.lower())
            reached[series].add(plan.point)
            examples.setdefault(series, f"{file} {name}")
    for one, other in combinations(sorted(reached), 2):
        smaller, larger = sorted([reached[one], reached[other]], key=len)
        is_near = one[:2] == other[:2] or Path(other[0]).parent == Path(one[0])
        if not (is_near and smaller and smaller <= larger):
            raise InputError(
                f"{examples[one].strip()} and {examples[other].strip()} may be different runs; "
                "part them by seed1/ and seed2/, or number one run's files, as plan.1 and plan.2"
            )


def _replay(run: FoundRun, instance: Instance, front: Front, seconds: float) -> _Replayed:
    """Read a run's files. Its plans count as found at the limit, since their times are unknown."""
    submission, home = _read(run, instance), run.place.home or Path()
    parts = {key: part for key, part in submission.runs.items() if part.plans or part.claims}
    _refuse_several_runs(submission)

    def relative(file: str) -> str:
        return Path(file).relative_to(home).as_posix()

    plans = {plan.point: (file, plan) for part in parts.values() for file, plan in part.plans}
    valid = [
        FoundPlan.of(plan, relative(file), seconds)
        for part in parts.values()
        for file, plan in part.plans
    ]
    record = _record("" if parts else "its folder holds no plan")
    for (file, _), part in parts.items():
        for point in claimed_points(submission.instance, part, front):
            valid.append(FoundPlan(relative(file), seconds, *point))
            record.imported = POINTS
    invalid = [RefusedPlan(relative(file), reason) for file, reason in submission.invalid]
    record.set_plans(valid, invalid)
    record.valid_plans = sum(len(part.plans) for part in parts.values())
    final = (plans[point][1] for point in record.points if point in plans)
    tables = ((file, table) for (file, _), part in parts.items() for table, _ in part.claims)
    bare = next((file for file, table in tables if table.columns.is_by_position), "")
    return _Replayed(record, [*map(format_plane_by_plane, final)], submission.left_out, bare)
