"""Where a planner's Score went, and where its time went.

Each instance or task is worth 1. A run with no plan loses all of that to one cause. Any other run
loses the area between its points and the true front, which is cut into thirds by makespan.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from statistics import fmean

from harness.problem.front import Front, non_dominated
from harness.problem.plan import Point
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.scoring.indicators import Scorer
from harness.store.calls import CallRecord
from harness.store.experiment import PlannerEntry
from harness.support.files.documents import Document

CAUSES = UNSUPPORTED, FAILED, NO_PLAN = "unsupported", "failed", "no plan"
THIRDS = ("fast end", "middle", "cheap end")
POOR_PLAN = "poor plan"  # on a task, in place of the thirds
CALL_KINDS = NEW, NOTHING_NEW, STOPPED, IMPOSSIBLE, _ = (
    *("new point", "nothing new", "stopped with no plan", "impossible bound", FAILED),
)
_TIGHTNESS = ("tight", "middle", "loose")
_MOST_SIZES = 6
Shares = dict[str, float]


def explain(results: Results, planner: PlannerEntry, rival: PlannerEntry | None = None) -> Document:
    """Return the planner's losses, and its lead over a rival, in total and in groups."""
    rows = _scoring_rows(results, planner)
    rivals = _scoring_rows(results, rival) if rival else []
    document: Document = {"planner": planner.name, "against": rival.name if rival else None}
    document |= _account(results, rows, rivals)
    for kind, group_of in _groupings(results, rows).items():
        groups = defaultdict[str, tuple[list[ScoredRun], list[ScoredRun]]](lambda: ([], []))
        by_size = sorted(rows, key=lambda row: row.run.instance.passengers)
        for row in by_size if kind == "by_size" else rows:
            groups[group_of(row)][0].append(row)
        for row in rivals:
            groups[group_of(row)][1].append(row)
        document[kind] = {name: _account(results, *sides) for name, sides in groups.items()}
    return document


def _scoring_rows(results: Results, planner: PlannerEntry) -> list[ScoredRun]:
    rows = results.rows_of(planner, *results.instances)
    return [row for row in rows if not row.task or row.task.optimum is not None]


def _account(results: Results, rows: Sequence[ScoredRun], rivals: Sequence[ScoredRun]) -> Document:
    count, lost = len({row.run.name for row in rows}), _total_loss(results, rows)
    account = {"instances": count, "score": count - sum(lost.values()), "lost": lost}
    if rivals:
        theirs = _total_loss(results, rivals)
        account["against_score"] = count - sum(theirs.values())
        account["lead"] = {part: theirs[part] - lost[part] for part in lost}
    return account


def _total_loss(results: Results, rows: Sequence[ScoredRun]) -> Shares:
    """Return each part's sum, over instances or tasks, of its mean over seeds."""
    losses = defaultdict(list)
    for row in rows:
        losses[row.run.name].append(_loss(row, results.fronts[row.run.instance.name]))
    return {
        part: sum(fmean(loss.get(part, 0) for loss in runs) for runs in losses.values())
        for part in (*CAUSES, *([POOR_PLAN] if results.track else THIRDS))
    }


def _loss(row: ScoredRun, front: Front) -> Shares:
    if row.status == UNSUPPORTED:
        return {UNSUPPORTED: 1}
    if not row.is_solved:
        return {FAILED if row.status in ("crashed", "invalid", "out-of-memory") else NO_PLAN: 1}
    return {POOR_PLAN: 1 - row.score} if row.task else _missing_area(front.points, row.points)


@lru_cache(maxsize=4096)
def _missing_area(front: tuple[Point, ...], points: tuple[Point, ...]) -> Shares:
    scorer = Scorer(front)
    areas = zip(THIRDS, scorer.thirds(front), scorer.thirds(points), strict=True)
    return {part: max(0.0, whole - covered) for part, whole, covered in areas}


def _groupings(
    results: Results, rows: Sequence[ScoredRun]
) -> dict[str, Callable[[ScoredRun], str]]:
    """Return the functions that name a run's family, its size, and how tight its bound is."""
    sizes = sorted({entry.passengers for entry in results.instances})
    step = -(-len(sizes) // _MOST_SIZES)
    limits = defaultdict(set)
    for row in rows:
        limits[row.run.instance].add(row.run.task)

    def size(row: ScoredRun) -> str:
        start = sizes.index(row.run.instance.passengers) // step * step
        alike = sizes[start : start + step]
        return f"{alike[0]} to {alike[-1]}" if alike[1:] else str(alike[0])

    def tightness(row: ScoredRun) -> str:
        tasks = sorted(filter(None, limits[row.run.instance]))
        tighter = sum(task < (row.run.task or task) for task in tasks)
        return _TIGHTNESS[min(2, 3 * tighter // max(1, len(tasks) - 1))]

    def family(row: ScoredRun) -> str:
        return row.run.instance.family

    groupings: dict[str, Callable[[ScoredRun], str]] = {"by_family": family, "by_size": size}
    return groupings | {"by_bound": tightness} if results.track else groupings


def time_spent(results: Results, planner: PlannerEntry) -> Document | None:
    """Return the calls and the seconds of each kind, or None if the calls were not recorded.

    The stopped calls come with the commonest last line of their output, if a log has one.
    """
    kinds: Document = {kind: {"calls": 0, "seconds": 0.0} for kind in CALL_KINDS}
    last_lines = defaultdict(list)
    for row in results.rows_of(planner, *results.instances):
        if (calls := row.calls) is None:
            return None
        found = [*_kinds_of(calls, results.fronts[row.run.instance.name], bool(row.task))]
        ends = row.store.last_lines(row.run) if STOPPED in found else {}
        for number, (call, kind) in enumerate(zip(calls, found, strict=True), start=1):
            kinds[kind]["calls"] += 1
            kinds[kind]["seconds"] = round(kinds[kind]["seconds"] + call.used, 3)
            if kind == STOPPED and number in ends:
                last_lines[re.sub(r"[\d.,]*\d", "", ends[number])].append((row, ends[number]))
    if alike := max(last_lines.values(), key=len, default=None):
        line = Counter(line for _, line in alike).most_common(1)[0][0]
        privacy = alike[0][0].privacy
        kinds[STOPPED]["last_line"] = privacy.cleaned(line) if privacy else line
        kinds[STOPPED]["last_line_calls"] = len(alike)
    return kinds


def _kinds_of(calls: Sequence[CallRecord], front: Front, is_task: bool) -> Iterator[str]:
    known: tuple[Point, ...] = ()
    bounding = front.points if front.proved else front.lower_bound
    for call in calls:
        counted = filter(call.request.allows, call.points) if is_task else call.points
        before, known = known, non_dominated([*known, *counted])
        if known != before:
            yield NEW
        elif bounding and not any(map(call.request.allows, bounding)):
            yield IMPOSSIBLE
        elif call.points or call.ending == "finished":
            yield NOTHING_NEW
        else:
            yield STOPPED if call.ending in ("time-limit", "cpu-limit") else FAILED
