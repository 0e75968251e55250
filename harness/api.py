"""The functions of the public Python interface."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from harness.formats.instances.instance_loader import exported_source, load_instance
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Plan, flight_of, replay
from harness.problem.plan import Point as Point
from harness.scoring.file_scores import Score
from harness.scoring.indicator_values import TOLERANCE
from harness.scoring.submission import Submission
from harness.scoring.submission_scores import score_submission
from harness.support.errors import HarnessError as HarnessError
from harness.support.errors import InputError, expect, suggest
from harness.support.numbers import parse_seconds
from harness.support.options import METHODS, column_pair, given_option, job_count, option, share
from harness.support.parallel import available_cores
from harness.support.text import plural

if TYPE_CHECKING:
    from pandas import DataFrame

    from harness.adapters.pymoo_problem import PlanProblem
    from harness.scoring.comparison.results import Results

File = str | os.PathLike[str]
Source = Instance | File | Mapping[str, object]
Amount = float | str | None  # a number, or text with a unit


def _instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else load_instance(source)


def solve(
    instance: Source, *, time: Amount = None, jobs: int | None = None, method: str = "exact"
) -> Front:
    """Compute the instance's Pareto front.

    If `time` runs out, or on Ctrl-C, return the best front found so far, with `proved` false.

    Args:
        instance: An `Instance`, or what `load_instance` takes.
        time: Seconds, or text such as "30m". By default there is no limit.
        jobs: How many processes to use. By default, one for each core.
        method: "exact", or the paper's "classic" or "no-duplicate", which prove nothing.

    >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
    >>> harness.solve(document).points[0]
    Point(makespan=8, cost=120)
    """
    from harness.paper.solve import solve_by_paper
    from harness.solver.solve import solve_exactly

    if method not in METHODS:
        raise InputError(f"method: {suggest(str(method), METHODS)}")
    effort = option("jobs", jobs, job_count), option("time", time, parse_seconds)
    if method == "exact":
        return solve_exactly(_instance(instance), *effort, resumes=True, time_option="`time`")
    return solve_by_paper(_instance(instance), method, *effort)


def score(
    instance: Source,
    plans: object,
    *,
    time: Amount = None,
    columns: str | Sequence[str | int] | None = None,
    runs: str | int | None = None,
    key: str | Sequence[str] = (),
) -> Score:
    """Score plans or points against the instance's front.

    Args:
        instance: An `Instance`, or what `load_instance` takes.
        plans: A file, a directory, a `Plan`, an array, a DataFrame or a pymoo result; or a list of
            those and of (makespan, cost) pairs.
        columns: The names of a table's two objectives, or their positions from 1.
        runs: The column that tells a table's runs apart, "files" to take each file as a run, or
            "none" to take all rows as one run.
        key: The keys of a JSON or YAML file whose plans are scored.
        time: A limit for the solver, as in `solve`.

    >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
    >>> harness.score(document, harness.solve(document).points).hv_ratio
    1.0
    """
    source, note, task = exported_source(instance) or (instance, "", None)
    instance = _instance(source)
    named = ",".join(map(str, columns)) if isinstance(columns, list | tuple) else columns
    expect("key", key, str | list | tuple, "a name or a list of names")
    keys = [key] if isinstance(key, str) else [*map(str, key)]
    choices = option("columns", named, column_pair), option("runs", runs, str), note, keys
    submission = Submission(instance, plans, *choices, task)
    return score_submission(submission, _true_front(instance, option("time", time, parse_seconds)))


def _true_front(instance: Instance, seconds: float | None = None) -> Front:
    """Return the front to score against, with a limit of `seconds` for the solver."""
    from harness.experiments.fronts import true_fronts

    return true_fronts([instance], available_cores(), seconds, time_option="`time`")[instance]


def make_plan(instance: Source, flights: Iterable[Sequence[int | str | None]]) -> Plan:
    """Replay flights as a plan. If it is not valid, the InputError names the step and the cause.

    Args:
        instance: An `Instance`, or what `load_instance` takes.
        flights: Each is (plane, origin, destination), or has a passenger as well. All count from 0,
            and a city may be given by its name.

    >>> document = {"passengers": 1, "planes": 1, "costs": [30], "from_start": [2]}
    >>> harness.make_plan(document, [(0, 0, 1, 0), (0, "city1", "city2", 0)]).point
    Point(makespan=4, cost=30)
    """
    instance = _instance(instance)
    expect("flights", flights, Iterable, "a list")
    return replay(instance, [flight_of(instance, flight, at) for at, flight in enumerate(flights)])


def pymoo_problem(instance: Source) -> PlanProblem:
    """Build a pymoo `Problem` whose objectives `F` are the makespan and the cost.

    Every vector within the problem's bounds encodes a valid plan, which its `plan(x)` returns. Its
    `pareto_front()` is the exact front.

    Args:
        instance: An `Instance`, or what `load_instance` takes.

    >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
    >>> problem = harness.pymoo_problem(document)
    >>> problem.plan(problem.xl).point, problem.pareto_front()[0].tolist()
    (Point(makespan=12, cost=120), [8.0, 120.0])
    """
    from harness.adapters.pymoo_problem import PlanProblem

    instance = _instance(instance)
    return PlanProblem(instance, partial(_true_front, instance))


def _checked_path(name: str, value: File | None) -> File | None:
    """Return the value of the argument `name`. Raise InputError unless it is a path or None."""
    expect(name, value, str | os.PathLike | None, "a path")
    return value


def run_suite(
    suite: File | Mapping[str, object],
    *,
    out: File | None = None,
    planners: Sequence[File] = (),
    time: Amount = None,
    seeds: int | Sequence[int] | None = None,
    jobs: int | None = None,
    clock: str | None = None,
) -> DataFrame:
    """Run planners on a suite, as `multizeno run` does, or resume an earlier experiment.

    Return the same DataFrame as `read_results` does.

    Args:
        suite: A shipped suite's name, a file, or a dictionary with a file's keys.
        out: The results directory. By default, results/<suite>.
        planners: Shipped names or files, in place of the suite's.
        time: The limit of one run, in place of the suite's.
        seeds: A list, or N for 1 to N, in place of the suite's.
        jobs: How many runs go at once. By default, one for each core.
        clock: "fair", "standard" or "wall", in place of the suite's.

    >>> list(harness.run_suite("smoke", planners=["paper-greedy"], seeds=1).status)
    ['solved', 'solved']
    """
    from harness.scoring.comparison.frames import data_frame, score_table
    from harness.store.pack import suite_in
    from harness.suites.suite import load_suite
    from harness.workflow import RunOptions, run_experiment

    chosen = [planners] if isinstance(planners, str | os.PathLike) else planners or ()
    expect("planners", chosen, Iterable, "a list")
    run_options = RunOptions(_checked_path("out", out), option("jobs", jobs, job_count))
    loaded = load_suite(suite_in(suite), chosen, seeds, time=time, clock=clock)
    results = run_experiment(loaded, run_options)
    return data_frame(results, *score_table(results))


def read_results(
    directory: File,
    *others: File,
    mixed: bool = False,
    reference: bool = False,
    time: Amount = None,
) -> DataFrame:
    """Read stored results into a pandas DataFrame with a row for each run.

    The columns are those of scores.csv, or those of tasks.csv for a suite of tasks.

    Args:
        directory, others: Results directories, or packs.
        mixed: Merge them even if their limits or instances differ, with a warning.
        reference: Add the reference results that are shipped for the same suite.
        time: Read every run at this time, as if that had been its limit.

    >>> _ = harness.run_suite("smoke", planners=["paper-greedy"], seeds=1, out="mine")
    >>> list(harness.read_results("mine").instance)
    ['linear-n3-t3-p2', 'two-cities-n2-t4-p2']
    """
    from harness.scoring.comparison.frames import data_frame, score_table

    results = _load([directory, *others], mixed, reference, time)
    return data_frame(results, *score_table(results))


def read_calls(
    directory: File,
    *others: File,
    mixed: bool = False,
    reference: bool = False,
    time: Amount = None,
) -> DataFrame:
    """Read stored results into a pandas DataFrame with a row for each call of a planner.

    A warning counts the runs that have no record of their calls.

    Args:
        directory, others, mixed, reference, time: As in `read_results`.

    >>> _ = harness.run_suite("smoke", planners=["paper-greedy"], seeds=1, out="mine")
    >>> list(harness.read_calls("mine").ended)
    ['finished', 'finished']
    """
    from harness.scoring.comparison.frames import CALL_COLUMNS, call_rows, data_frame, run_columns

    results = _load([directory, *others], mixed, reference, time)
    rows, unrecorded = call_rows(results)
    if unrecorded:
        names = ", ".join(dict.fromkeys(row.run.planner.name for row in unrecorded))
        runs = plural(len(unrecorded), "run has", "runs have")
        warnings.warn(f"{runs} no record of calls: {names}", stacklevel=2)
    frame = data_frame(results, run_columns(results) + CALL_COLUMNS, rows)
    return frame.astype({"exit_code": "Int64"})


def read_points(
    directory: File,
    *others: File,
    mixed: bool = False,
    reference: bool = False,
    time: Amount = None,
) -> DataFrame:
    """Read stored results into a DataFrame with a row for each plan that improved a run's front.

    Args:
        directory, others, mixed, reference, time: As in `read_results`.

    >>> _ = harness.run_suite("smoke", planners=["paper-greedy"], seeds=1, out="mine")
    >>> list(harness.read_points("mine").groupby("instance").hv_ratio.last().round(6))
    [1.0, 1.0]
    """
    from harness.scoring.comparison.frames import POINT_COLUMNS, data_frame, point_rows, run_columns

    results = _load([directory, *others], mixed, reference, time)
    return data_frame(results, run_columns(results) + POINT_COLUMNS, point_rows(results))


def _load(folders: Sequence[File], mixed: bool, reference: bool, time: Amount) -> Results:
    from harness.experiments.rescoring import open_checked
    from harness.scoring.comparison.loading import load_results
    from harness.scoring.comparison.reference import with_reference

    for folder in folders:
        expect("directory", folder, str | os.PathLike, "a path")
    stores = open_checked(map(Path, folders))
    load = with_reference if reference else load_results
    return load(stores, mixed, time=option("time", time, parse_seconds))


def check(
    suite: File,
    planner: File,
    baseline: File | None = None,
    *,
    against: File | None = None,
    update: bool = False,
    tolerance: float | None = None,
    min_hv_ratio: float | None = None,
    whole_front: bool = False,
    allow_unproved: bool = False,
    out: File | None = None,
    time: Amount = None,
    seeds: int | Sequence[int] | None = None,
    jobs: int | None = None,
    clock: str | None = None,
) -> str:
    """Check that a planner has not got worse, as `multizeno check` does.

    Return the report if the planner passes. Otherwise, raise AssertionError with the report.

    Args:
        suite, planner: Shipped names, or files.
        baseline: A file of earlier results, which the planner must not fall below.
        against: An older build's planner file, which runs in turn with the planner.
        update: Write the baseline from this check.
        tolerance: A fall in the mean hv_ratio that is always allowed. By default, 0.05.
        min_hv_ratio: The least median hv_ratio on every instance.
        whole_front: Most seeds must hit every true point.
        allow_unproved: Accept fronts that are not proved.
        out, time, seeds, jobs, clock: As in `run_suite`.

    >>> harness.check("smoke", "paper-greedy", min_hv_ratio=0.9, seeds=1).splitlines()[-1]
    'PASSED: paper-greedy on smoke'
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    from harness.checking import run_check
    from harness.scoring.gate.subjects import Criteria
    from harness.suites.suite import load_suite
    from harness.workflow import RunOptions

    expect("suite", suite, str | os.PathLike, "a name or a file")
    allowed = given_option("tolerance", TOLERANCE if tolerance is None else tolerance, share)
    least = option("min_hv_ratio", min_hv_ratio, share)
    criteria = Criteria(None, allowed, least, whole_front, update)
    verdict = run_check(
        load_suite(suite, [planner], seeds, time=time, clock=clock),
        RunOptions(_checked_path("out", out), option("jobs", jobs, job_count)),
        criteria,
        Path(baseline) if _checked_path("baseline", baseline) and baseline else None,
        _checked_path("against", against),
        allow_unproved,
    )
    if not verdict.passed:
        raise AssertionError(str(verdict))
    return str(verdict)


def tune(
    planner: File,
    out: File,
    *,
    suite: File | Mapping[str, object] | None = None,
    time: Amount = None,
    jobs: int | None = None,
) -> DataFrame:
    """Find a planner's best model and strategy, as `multizeno tune` does.

    Return the table of settings, with the chosen setting first. If no setting works, the InputError
    quotes the planner's message for each model.

    Args:
        planner: A shipped planner's name, or a file.
        out: The planner file to write.
        suite: The instances to train on. By default, the shipped suite `tuning`.
        time, jobs: As in `run_suite`.

    >>> family = {"name": "f", "passengers": 2, "planes": 1, "costs": [3, 1], "from_start": [1, 2]}
    >>> harness.tune("example", "tuned.yaml", suite={"families": [family]}).strategy[0]
    'single'
    """
    import pandas

    from harness.suites.shipped import locate
    from harness.suites.suite import load_suite
    from harness.tuning.tune import tune_planner
    from harness.tuning.workbench import TRAINING_SUITE

    expect("out", out, str | os.PathLike, "a path")
    path = locate("planner", planner)
    loaded = load_suite(TRAINING_SUITE if suite is None else suite, [path], time=time)
    tuning = tune_planner(path, Path(out), loaded, option("jobs", jobs, job_count))
    return pandas.DataFrame(tuning.standings)
