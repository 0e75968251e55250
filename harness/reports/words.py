"""The wording of a paper's headings and captions.

CSV files and terminal output keep the names that the commands accept.
"""

import re
from collections.abc import Sequence

from harness.scoring.comparison.results import Results
from harness.scoring.indicator_values import INDICATORS, RATIOS
from harness.suites.limits import WALL, Limits
from harness.support.numbers import format_bytes
from harness.support.text import listed

TIE = "\N{NO-BREAK SPACE}"
_UP, _DOWN = f"{TIE}\N{UPWARDS ARROW}", f"{TIE}\N{DOWNWARDS ARROW}"
WORDS = dict(
    zip(INDICATORS, ("hypervolume ratio", "IGD", "IGD+", "epsilon", "hit ratio"), strict=True)
)
_MORE_IS_BETTER = (
    *("Solved", "Score", "As written", *RATIOS),
    *("Coverage", "Quality", "Agile", "Optimal", "Shown unsolvable"),
)
# CSV keeps the name "Ceiling", though a planner can score more.
_RENAMED = {"Ceiling": "Optimal answers only"}
_LESS_IS_BETTER = ("Mean rank", "First plan (s)", "False claims", *INDICATORS)


def heading(name: str) -> str:
    """Return a column's name in words, with an arrow if higher or lower values are better."""
    words = WORDS[name][0].upper() + WORDS[name][1:] if name in WORDS else name
    words = _RENAMED.get(name, words)
    words = re.sub("^(Fastest|Cheapest) ", r"\1: ", words)
    return words + (_UP if name in _MORE_IS_BETTER else _DOWN if name in _LESS_IS_BETTER else "")


def _describe_limits(limits: Limits) -> str:
    clock = "of wall time" if limits.clock == WALL else f"on the {limits.clock} clock"
    parts = [f"{limits.time:g}{TIE}s {clock}"]
    parts += [f"{limits.cpu:g}{TIE}s of CPU time"] if limits.cpu else []
    if not limits.memory:
        return f"{listed(parts)}, with no memory limit"
    size = format_bytes(limits.memory)
    digits = size.rstrip("KMGTB")
    return listed([*parts, f"{digits}{TIE}{size.removeprefix(digits)} of memory"])


def _describe_seeds(seeds: Sequence[int]) -> str:
    if len(seeds) == 1:
        return f"seed{TIE}{seeds[0]}"
    is_range = len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1
    return "seeds " + (f"{seeds[0]} to {seeds[-1]}" if is_range else listed([*map(str, seeds)]))


def setting(results: Results) -> str:
    """Return the sentence about limits and seeds that every caption includes."""
    seeds: dict[Limits, set[int]] = {}
    for planner in results.planners:
        used = results.sources[planner.name].seeds
        seeds.setdefault(results.limits_of(planner), set()).update(used)
    parts = (
        f"{_describe_limits(limits)} ({_describe_seeds(sorted(used_seeds))})"
        for limits, used_seeds in seeds.items()
    )
    return f"Each run had {', or '.join(parts)}."
