"""The rows behind the figures: one for each call, and one for each plan that improved a front."""

from collections.abc import Iterator
from functools import cache

from harness.problem.front import describe
from harness.scoring.comparison.results import Results, ScoredRun
from harness.scoring.indicators import Scorer
from harness.support.errors import InputError

CALL_COLUMNS = (
    *("call", "request", "call_seed", "started", "time_given", "time_used"),
    *("ended", "detail", "exit_code", "points"),
)
POINT_COLUMNS = ("seconds", "makespan", "cost", "hv_ratio", "proved")


def run_columns(results: Results) -> tuple[str, ...]:
    """Return the columns that name a run."""
    return ("planner", "family", "instance", "seed", *(("bound", "limit") if results.track else ()))


def _run_values(row: ScoredRun) -> tuple[object, ...]:
    run = row.run
    return (run.planner.name, run.instance.family, run.instance.name, run.seed, *(run.task or ()))


def call_rows(results: Results) -> tuple[list[tuple[object, ...]], list[ScoredRun]]:
    """Return a row for each call, and the runs that have no record of their calls."""
    rows: list[tuple[object, ...]] = []
    unrecorded = []
    for row in results.rows:
        if (calls := row.calls) is None:
            unrecorded.append(row)
            continue
        for number, call in enumerate(calls, start=1):
            for point in filter(results.fronts[row.run.instance.name].rules_out, call.points):
                place = f"{row.store.folder}: {row.run.folder}: call {number}"
                raise InputError(f"{place}: {describe(point)} beats the true front")
            asked = number, str(call.request), call.seed, call.started, call.given
            outcome = call.used, call.ending, call.detail, call.exit_code, list(call.points)
            rows.append((*_run_values(row), *asked, *outcome))
    return rows, unrecorded


def point_rows(results: Results) -> Iterator[tuple[object, ...]]:
    """Yield a row for each plan that improved its run's front, with the hv_ratio so far."""
    scorer = cache(lambda name: Scorer(results.fronts[name].points))
    for row in results.rows:
        if plans := row.record.incumbents:
            name, points = row.run.instance.name, [plan.point for plan in plans]
            ratios = scorer(name).hv_ratios_of_first(points, range(1, len(plans) + 1))
            for plan, ratio in zip(plans, ratios, strict=True):
                proved = results.fronts[name].proved
                yield (*_run_values(row), plan.seconds, *plan.point, ratio, proved)
