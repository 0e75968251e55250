"""The functions of the Python interface."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.parallel import available_cores
from harness.problem.errors import HarnessError as HarnessError
from harness.problem.errors import InputError, suggest
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.numbers import parse_seconds
from harness.problem.options import METHODS, job_count, option, share
from harness.problem.plan import Plan
from harness.problem.plan import Point as Point
from harness.problem.reading import load_instance
from harness.scoring.files import Evidence, Item, Score
from harness.scoring.scores import INDICATORS, TOLERANCE

if TYPE_CHECKING:
    from harness.scoring.results import Results

File = str | os.PathLike[str]
Source = Instance | File | Mapping[str, Any]
Amount = float | str | None  # a number, or text with a unit


def _instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else load_instance(source)


def solve(
    instance: Source, *, time: Amount = None, jobs: int | None = None, method: str = "exact"
) -> Front:
    """The Pareto front. If `time` runs out, or on Ctrl-C, it comes back with `proved` false.

    >>> solve({"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}).points[0]
    Point(makespan=8, cost=120)
    """
    from harness.paper.solve import solve_by_paper
    from harness.solver.solve import solve_exactly

    if method not in METHODS:
        raise InputError(f"method: {suggest(method, METHODS)}")
    effort = option("jobs", jobs, job_count), option("time", time, parse_seconds)
    if method == "exact":
        return solve_exactly(_instance(instance), *effort)
    return solve_by_paper(_instance(instance), method, *effort)


def score(instance: Source, plans: File | Iterable[Item], *, time: Amount = None) -> Score:
    """Score files, `Plan`s or (makespan, cost) pairs. `time` limits the solver."""
    from harness.running.fronts import true_fronts

    instance = _instance(instance)
    evidence = Evidence(instance, [plans] if isinstance(plans, str | os.PathLike | Plan) else plans)
    fronts = true_fronts([instance], available_cores(), option("time", time, parse_seconds))
    return evidence.score(fronts[instance])


def run_suite(
    suite: File,
    *,
    out: File | None = None,
    planners: Sequence[File] = (),
    time: Amount = None,
    seeds: int | Sequence[int] | None = None,
    jobs: int | None = None,
) -> Any:
    """Do or resume what `multizeno run` does, and return a DataFrame as `read_results` does."""
    from harness.running.suite import load_suite
    from harness.workflow import Execution, run_experiment

    chosen = [planners] if isinstance(planners, str | os.PathLike) else planners
    how = Execution(out, option("jobs", jobs, job_count))
    return _frame(run_experiment(load_suite(suite, chosen, seeds, time=time), how))


def read_results(directory: File, *others: File, mixed: bool = False) -> Any:
    """A pandas DataFrame with a row for each run and the columns of scores.csv."""
    from harness.running.store import Store
    from harness.scoring.results import load_results

    return _frame(load_results([Store(folder) for folder in (directory, *others)], mixed))


def _frame(results: Results) -> Any:
    import pandas

    from harness.scoring.results import COLUMNS

    for caveat in results.caveats:
        warnings.warn(caveat, stacklevel=3)
    frame = pandas.DataFrame(results.table(), columns=COLUMNS)
    return frame.astype(dict.fromkeys([*INDICATORS, "first_plan_time"], float))


def check(
    suite: File,
    planner: File,
    baseline: File | None = None,
    *,
    update: bool = False,
    tolerance: float | None = None,
    min_hv_ratio: float | None = None,
    whole_front: bool = False,
    allow_unproved: bool = False,
    out: File | None = None,
    time: Amount = None,
    seeds: int | Sequence[int] | None = None,
    jobs: int | None = None,
) -> str:
    """Do what `multizeno check` does. Returns its report, or raises AssertionError with it."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    from harness.running.suite import load_suite
    from harness.scoring.gate import Demands
    from harness.workflow import Execution, run_check

    allowed = option("tolerance", TOLERANCE if tolerance is None else tolerance, share)
    demands = Demands(None, allowed, option("min_hv_ratio", min_hv_ratio, share), whole_front)
    verdict = run_check(
        load_suite(suite, [planner], seeds, time=time),
        Execution(out, option("jobs", jobs, job_count)),
        demands,
        Path(baseline) if baseline else None,
        update,
        allow_unproved,
    )
    if not verdict.passed:
        raise AssertionError(str(verdict))
    return str(verdict)
