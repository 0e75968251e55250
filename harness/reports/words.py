"""The wording of a paper's headings and captions.

CSV files and terminal output keep the names that the commands accept.
"""

from collections import Counter
from collections.abc import Sequence

from harness.reports.columns import TIE
from harness.scoring.comparison.notes import whose
from harness.scoring.comparison.results import Results, ScoredRun
from harness.suites.limits import FAIR, STANDARD, WALL, Limits
from harness.support.numbers import format_bytes
from harness.support.text import listed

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


def describe_seeds(seeds: Sequence[int]) -> str:
    if len(seeds) == 1:
        return f"seed{TIE}{seeds[0]}"
    is_range = len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1
    return "seeds " + (f"{seeds[0]} to {seeds[-1]}" if is_range else listed([*map(str, seeds)]))


def setting(results: Results, with_instances: bool = True) -> str:
    """Return the sentences about limits, seeds and instances that every caption includes."""
    planners = results.planners
    limits = {planner: describe_limits(results.limits_of(planner)) for planner in planners}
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


def why_zero(rows: Sequence[ScoredRun]) -> str:
    """Return the commonest cause of a score of zero among these runs."""
    causes: Counter[str] = Counter()
    for row in rows:
        if row.score or (row.task and row.task.optimum is None):
            continue
        if row.is_solved:
            causes["all its plans lie beyond the reference point"] += 1
        else:
            causes[row.reason or row.status] += 1
    return max(causes, key=causes.__getitem__, default="the score rounds to 0")
