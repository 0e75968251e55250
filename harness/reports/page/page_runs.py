"""The page's data on single runs: their scores and calls, and their failures in groups."""

import os
import re
import shlex
from collections import defaultdict
from collections.abc import Sequence

from harness.problem.front import describe
from harness.reports.words import why_zero
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.store.calls import CallRecord
from harness.store.record import LOG
from harness.support.files.documents import Document
from harness.support.text import printable

MOST_CALLS = 20_000  # more would make the page too large, and too slow to write after each run
_MOST_POINTS = 6


def log_tail(row: ScoredRun, most: int = 15) -> str:
    """Return up to `most` lines from the end of a run's log, or the reason why it is unreadable."""
    if not row.store.has_logs:
        return "A pack holds no logs."
    try:
        with open(row.store.folder / row.run.folder / LOG, "rb") as log:
            log.seek(max(0, os.fstat(log.fileno()).st_size - 120 * most))
            lines = log.read().decode(errors="replace").splitlines()[-most:]
    except OSError as error:
        return f"The log cannot be read: {error.strerror}"
    return "\n".join(map(printable, row.privacy.cleaned(lines) if row.privacy else lines))


def failure_groups(results: Results) -> list[list[ScoredRun]]:
    """Group each planner's faulty runs whose reasons differ only in their numbers."""
    groups = defaultdict(list)
    for planner in results.planners:
        for row in results.rows_of(planner, *results.instances):
            if row.reason:
                reason = (
                    "a false claim" if row.false_claim else re.sub(r"[\d.,]*\d", "", row.reason)
                )
                groups[planner, row.status, reason].append(row)
    return list(groups.values())


def run_data(results: Results) -> Document:
    """Return what the page's script needs to list runs and to compare two planners."""
    runs: list[list[object]] = [[] for _ in results.instances]
    room = MOST_CALLS
    for planner in dict.fromkeys([*results.own_planners, *results.planners]):
        number = results.planners.index(planner)
        for listed, entry in zip(runs, results.instances, strict=True):
            for row in results.rows_of(planner, entry):
                calls: object = _command(row)
                if room > 0:
                    calls = None if (made := row.calls) is None else _call_rows(made)
                    room -= max(1, row.record.calls)
                has_score = not row.task or row.task.quality is not None
                score = round(row.score, 6) if has_score else None
                why = why_zero([row]) if score == 0 else row.reason
                task = str(row.run.task or "")
                listed.append([number, row.run.seed, task, score, row.status, why, calls])
    return {
        "planners": [results.shown("planner", planner.name) for planner in results.planners],
        "instances": [entry.name for entry in results.instances],
        "runs": runs,
    }


def _command(row: ScoredRun) -> str:
    run = row.run
    words = "--planner", run.planner.name, "--instance", run.instance.name, "--seed", str(run.seed)
    return shlex.join(["multizeno", "calls", "DIR", *words])


def _call_rows(calls: Sequence[CallRecord]) -> list[list[object]]:
    rows: list[list[object]] = []
    for call in calls:
        points = [*map(describe, call.points[:_MOST_POINTS])]
        if call.points[_MOST_POINTS:]:
            points.append(f"and {len(call.points) - _MOST_POINTS} more")
        ending = f"{call.ending}: {call.detail}" if call.ending == "crashed" else call.ending
        code = "" if call.exit_code is None else call.exit_code
        times = f"{call.given:.2f}", f"{call.used:.2f}"
        rows.append([str(call.request), call.seed, *times, ending, code, " ".join(points)])
    return rows
