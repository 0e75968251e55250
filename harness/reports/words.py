"""The wording of a paper's headings and captions.

CSV files and terminal output keep the names that the commands accept.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from harness.problem.strategies import LEAVE_IT_TO_US, SINGLE
from harness.reports.columns import TIE
from harness.scoring.comparison.notes import whose
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.store.experiment import PlannerEntry
from harness.suites.limits import FAIR, STANDARD, WALL, Limits
from harness.support.numbers import format_bytes
from harness.support.text import listed, plural

_MOST_CAUSES = 5
CLOCK_SENTENCES = {
    FAIR: "The fair clock counts wall time, except for the time in which a planner only waits for "
    "a core.",
    STANDARD: "The standard clock leaves out the time in which a planner only waits for a core, "
    "and weighs CPU time by the machine's speed at that moment, so that a second is a fixed amount "
    "of work.",
    WALL: "The wall clock also counts the time in which a planner waits for a core.",
}


def describe_limits(limits: Limits) -> str:
    clock = "of wall time" if limits.clock == WALL else f"on the {limits.clock} clock"
    parts = [f"{limits.time:g}{TIE}s {clock}"]
    parts += [f"{limits.cpu:g}{TIE}s of CPU time"] if limits.cpu else []
    if not limits.memory:
        return f"{listed(parts)}, with no memory limit"
    size = format_bytes(limits.memory)
    digits = size.rstrip("KMGTB")
    return listed([*parts, f"{digits}{TIE}{size.removeprefix(digits)} of memory"])


def limits_in_words(results: Results, planner: PlannerEntry) -> str:
    if results.is_imported(planner):
        return f"a stated limit of {results.sources[planner.name].limits.time:g}{TIE}s"
    return " or ".join(map(describe_limits, results.limits_of(planner)))


def describe_seeds(seeds: Sequence[int]) -> str:
    if len(seeds) == 1:
        return f"seed{TIE}{seeds[0]}"
    is_range = len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1
    return "seeds " + (f"{seeds[0]} to {seeds[-1]}" if is_range else listed([*map(str, seeds)]))


def setting(results: Results, with_instances: bool = True) -> str:
    """Return the sentences about limits, seeds and instances that every caption includes."""
    planners = results.planners
    limits = {planner: limits_in_words(results, planner) for planner in planners}
    seeds = {planner: describe_seeds(results.seeds_of(planner)) for planner in planners}
    if len({*limits.values()}) == len({*seeds.values()}) == 1:
        text = f"Each run had {whose(results, limits)} ({whose(results, seeds)})."
    else:
        text = f"Each run had {whose(results, limits)}. The runs had {whose(results, seeds)}."
    if with_instances and len(results.instances) < results.suite_size:
        text += (
            f" This covers {len(results.instances)} of the suite's {results.suite_size} instances."
        )
    return text


def _cause_of_zero(row: ScoredRun) -> str:
    """Return why a run scores 0, or "" if it scores more or has nothing to score."""
    if row.score or (row.task and row.task.optimum is None):
        return ""
    if not row.is_solved:
        return f"{row.status}: {row.reason}" if row.reason else row.status
    calls = row.calls or []
    stopped = sum(call.ending == "time-limit" and not call.points for call in calls)
    cause = f"{stopped} of its {len(calls)} calls were stopped before any plan, and " * (
        stopped > 0
    )
    return f"{cause}all its plans lie beyond the reference point"


def _groups_of(causes: Iterable[tuple[ScoredRun, str]]) -> list[list[tuple[ScoredRun, str]]]:
    """Group the runs whose causes differ only in their numbers, with the largest group first."""
    groups = defaultdict(list)
    for row, cause in causes:
        if cause:
            groups[re.sub(r"[\d.,]*\d|/\S+", "", cause)].append((row, cause))
    return sorted(groups.values(), key=len, reverse=True)


def why_zero(rows: Sequence[ScoredRun]) -> str:
    """Return the commonest cause of a score of zero, and of how many of the runs it is true."""
    if not (groups := _groups_of((row, _cause_of_zero(row)) for row in rows)):
        return "the score rounds to 0"
    share = f"in {len(groups[0])} of {len(rows)} runs: " if len(groups[0]) < len(rows) else ""
    return share + (groups[0][0][1].replace("all its", "the") if share else groups[0][0][1])


def what_went_wrong(results: Results, planner: PlannerEntry) -> list[str]:
    """Return a line on each kind of fault and of zero among a planner's runs, with the remedy."""
    rows = results.rows_of(planner, *results.instances)
    if planner in results.broken:
        cause = next(row.reason for row in rows if row.record.never_worked)
        return [
            f"no call worked, so it is not ranked: {cause}. Mend its file or its program, and give "
            "the same command again. `multizeno planners FILE` shows its log, and the models that "
            "it reads. A path in its command starts from the folder of its file."
        ]
    scored = [row for row in rows if row.score]
    kinds = {
        "with a false claim": [(row, row.false_claim) for row in rows],
        "with an invalid plan": [(row, row.reason) for row in rows if row.record.invalid],
        "crashed": [(row, row.reason) for row in scored if row.record.ending == "crashed"],
        "ended early": [(row, row.reason) for row in scored if row.record.ending == "unsupported"],
        "scored 0": [(row, _cause_of_zero(row)) for row in rows if row.status != "invalid"],
    }
    lines = [
        f"{plural(len(group), 'run')} {kind}; on {group[0][0].run.name}: {group[0][1]}"
        for kind, causes in kinds.items()
        for group in _groups_of(causes)[:_MOST_CAUSES]
    ]
    is_single = results.model(planner) and results.strategy(planner) == SINGLE and not results.track
    if is_single and any(row.is_solved and not row.score for row in rows):
        lines.append(f"one call asks only for the least cost.{LEAVE_IT_TO_US}")
    return lines
