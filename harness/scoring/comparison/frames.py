"""Results as flat tables, with a row for each run, call, or plan that improved a front."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING

from harness.problem.front import describe
from harness.scoring.comparison.notes import caveats
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.scoring.indicator_values import INDICATORS
from harness.scoring.indicators import Scorer
from harness.support.errors import InputError
from harness.support.files.documents import FORMAT_VERSION

if TYPE_CHECKING:
    from pandas import DataFrame

COLUMNS = (
    *("planner", "family", "instance", "seed", "status", "ended", *INDICATORS, "proved"),
    *("points", "true_points", "improvements", "valid_plans", "invalid_plans"),
    *("first_plan_time", "wall_time", "cpu_time", "peak_memory", "calls", "domain_specific"),
    *("reason", "run", "format", "failed_calls", "first_failure"),
    *("hv_ratio_as_written", "ceiling", "waited_time", "speed"),
)
TASK_COLUMNS = (
    *("planner", "family", "instance", "seed", "bound", "limit", "optimum", "value", "quality"),
    *("claim", "false_claim", "agile", "status", "ended", "proved", "valid_plans", "invalid_plans"),
    *("first_plan_time", "wall_time", "cpu_time", "peak_memory", "domain_specific"),
    *("failed_calls", "first_failure", "reason", "run", "format", "waited_time", "speed"),
)
CALL_COLUMNS = (
    *("call", "request", "call_seed", "started", "time_given", "time_used"),
    *("ended", "detail", "exit_code", "points"),
)
POINT_COLUMNS = ("seconds", "makespan", "cost", "hv_ratio", "proved")
_FLOAT_COLUMNS = (
    *(*INDICATORS, "first_plan_time", "hv_ratio_as_written", "ceiling", "waited_time", "speed"),
    *("limit", "optimum", "value", "quality", "agile", "makespan", "cost"),
)


def score_table(results: Results) -> tuple[tuple[str, ...], list[tuple[object, ...]]]:
    """Return the columns of scores.csv or tasks.csv, and their values for each run."""
    columns = TASK_COLUMNS if results.track else COLUMNS
    facts = (_facts(results, row) for row in results.rows)
    return columns, [tuple(values[name] for name in columns) for values in facts]


def _facts(results: Results, row: ScoredRun) -> dict[str, object]:
    """Return a run's values for the table, by column name."""
    run, record, front = row.run, row.record, results.fronts[row.run.instance.name]
    facts = vars(record) | row.scores._asdict()
    facts |= {
        "planner": run.planner.name,
        "family": run.instance.family,
        "instance": run.instance.name,
        "seed": run.seed,
        "status": row.status,
        "ended": record.ending,
        "proved": front.proved,
        "points": len(row.points),
        "true_points": len(front.points),
        "improvements": len(row.improvements),
        "invalid_plans": len(record.invalid),
        "first_plan_time": row.first_plan_time,
        "domain_specific": run.planner.domain_specific,
        "reason": row.reason,
        "run": run.folder,
        "format": FORMAT_VERSION,
        "speed": record.origin.get("speed"),
        "hv_ratio_as_written": row.hv_ratio_as_written,
        "ceiling": results.ceiling(run.planner, run.instance),
        "claim": record.claim.kind if record.claim else "",
    }
    if record.imported:
        facts |= dict.fromkeys(("wall_time", "cpu_time", "peak_memory", "calls"))
    return facts | (run.task._asdict() | row.task._asdict() if run.task and row.task else {})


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


def data_frame(
    results: Results, columns: Sequence[str], rows: Iterable[tuple[object, ...]]
) -> DataFrame:
    """Build a DataFrame, and warn the caller of the public function of the results' caveats."""
    import pandas

    for caveat in caveats(results):
        warnings.warn(caveat, stacklevel=3)
    frame = pandas.DataFrame(list(rows), columns=columns)
    return frame.astype({name: float for name in _FLOAT_COLUMNS if name in columns})
