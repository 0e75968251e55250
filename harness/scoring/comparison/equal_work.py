"""Runs from several machines or with several limits, read at equal work.

The idea: no strategy knows its limit, so a run that is read at an earlier time is a shorter run. A
machine that is twice as fast has done the slowest machine's work after half the time. A planner
that may have planned for its whole limit cannot be read early. It stays whole, with no verdict.
"""

import re
from collections import defaultdict
from dataclasses import replace
from statistics import fmean

from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.store.experiment import PlannerEntry
from harness.store.record import RunRecord

_SAME_SPEED = 1.03  # a smaller ratio is within the noise of the measurement
_FIRST_SWEEPS_WITHOUT_A_LIMIT = 3  # a version of the strategies
_NEVER_TOLD_ITS_TIME = re.compile(r"lpg|(fast-downward|symk|enhsp)(-opt|-any)?", re.IGNORECASE)


def at_equal_work(results: Results, with_counts: bool = True) -> Results:
    """Return the results with each run read when it had done the work of the shortest run.

    Only the plans are cut if `with_counts` is false, which is quicker.
    """
    by_instance = defaultdict(list)
    for row in results.whole_rows:
        by_instance[row.run.instance].append(row)
    speeds = {
        entry: min(filter(None, (row.speed for row in rows)), default=0)
        for entry, rows in by_instance.items()
    }
    limits = {entry: min(row.limits.time for row in rows) for entry, rows in by_instance.items()}
    rows, left_whole, late = [], {}, _late_planners(results)
    for row in results.whole_rows:
        entry, slowest = row.run.instance, speeds[row.run.instance]
        time = results.time or (limits[entry] if results.references else row.limits.time)
        stretch = row.speed / slowest if row.speed and row.speed > _SAME_SPEED * slowest else 1.0
        if time / stretch < row.limits.time:
            row = row._replace(read_at=time / stretch, stretch=stretch)
            if cause := _why_it_cannot_be_cut(results, row, row.run.planner in late):
                left_whole[row.run.planner] = cause
        rows.append(row)
    for at, row in enumerate(rows):
        if row.run.planner in left_whole:
            rows[at] = results.whole_rows[at]
        elif row.read_at:
            record = row.record.until(row.read_at)
            record = _with_counts(row, record) if with_counts and record != row.record else record
            front = results.fronts[row.run.instance.name]
            rows[at] = row._replace(record=record).scored(front, front)
    return replace(results, rows=tuple(rows), left_whole=left_whole)


def _late_planners(results: Results) -> set[PlannerEntry]:
    """Return the planners that mostly give their first plan in the second half of the limit.

    Such a planner may wait for a timer of its own, which a slower machine would not delay.
    """
    are_late = defaultdict(list)
    for row in results.whole_rows:
        if row.first_plan_time is not None:
            are_late[row.run.planner].append(row.first_plan_time > row.limits.time / 2)
    return {planner for planner, runs in are_late.items() if fmean(runs) > 0.5}


def _why_it_cannot_be_cut(results: Results, row: ScoredRun, is_late: bool) -> str:
    """Return why a run would lose plans at its `read_at` that a shorter run may have, or ""."""
    planner, plans = row.run.planner, row.record.incumbents
    if row.record.imported:
        return "it is imported, without the times of its plans"
    if planner.domain_specific or all(plan.seconds <= (row.read_at or 0) for plan in plans):
        return ""
    if cause := _why_it_plans_ahead(results, planner):
        return cause
    # A sweep stops its calls all along, once it has a first plan.
    if plans[0 if results.sweep_version(planner) else -1].seconds >= row.limits.time:
        return "it may give its plans only when it is stopped"
    if is_late and row.stretch > 1:
        return "its first plans come late, so it may wait for a timer of its own"
    return ""


def _why_it_plans_ahead(results: Results, planner: PlannerEntry) -> str:
    definition = results.definitions[planner.name]
    if version := results.sweep_version(planner):
        is_old = version < _FIRST_SWEEPS_WITHOUT_A_LIMIT
        return "the sweeps of multizeno 1.0 planned for the whole limit" if is_old else ""
    engine_is_told = not _NEVER_TOLD_ITS_TIME.fullmatch(definition.get("engine", "lpg"))
    if engine_is_told or re.search(r"\{(soft_)?time\}", str(definition), re.IGNORECASE):
        return "it was told its whole limit, and may have planned for it"
    return ""


def _with_counts(row: ScoredRun, record: RunRecord) -> RunRecord:
    """Return a cut record with the counts of its calls and its plans until then.

    A pack has the times of only those plans that improved the front, so no others are counted.
    """
    seconds = row.read_at or 0
    if (calls := row.calls) is not None:
        failed = sum(call.ending == "crashed" for call in calls)
        first = record.first_failure if failed else ""
        record = replace(record, calls=len(calls), failed_calls=failed, first_failure=first)
    if files := row.store.plan_files(row.run):
        known = {file.name for file in files if file.arrivals[0].seconds <= seconds}
    else:
        last = max((plan.file for plan in record.incumbents), default="")
        known = {plan.file for plan in record.invalid if plan.file <= last}
    valid = sum(plan.seconds <= seconds for plan in row.store.valid_plans(row.run))
    invalid = [plan for plan in record.invalid if plan.file in known]
    return replace(record, valid_plans=valid, invalid=invalid)
