"""What a paper calls things. CSV and the terminal keep the names that commands take."""

import re
from collections.abc import Sequence

from harness.scoring.comparison.results import Results
from harness.scoring.indicator_values import INDICATORS, RATIOS
from harness.suites.limits import FAIR, Limits
from harness.support.numbers import format_bytes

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
    """A column's name in words, with an arrow in its better direction."""
    words = WORDS[name][0].upper() + WORDS[name][1:] if name in WORDS else name
    words = _RENAMED.get(name, words)
    words = re.sub("^(Fastest|Cheapest) ", r"\1: ", words)
    return words + (_UP if name in _MORE_IS_BETTER else _DOWN if name in _LESS_IS_BETTER else "")


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _limits(limits: Limits) -> str:
    clock = "on the fair clock" if limits.clock == FAIR else "of wall time"
    parts = [f"{limits.time:g}{TIE}s {clock}"]
    parts += [f"{limits.cpu:g}{TIE}s of CPU time"] if limits.cpu else []
    if not limits.memory:
        return f"{listed(parts)}, with no memory limit"
    size = format_bytes(limits.memory)
    digits = size.rstrip("KMGTB")
    return listed([*parts, f"{digits}{TIE}{size.removeprefix(digits)} of memory"])


def _seeds(seeds: Sequence[int]) -> str:
    if len(seeds) == 1:
        return f"seed{TIE}{seeds[0]}"
    is_range = len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1
    return "seeds " + (f"{seeds[0]} to {seeds[-1]}" if is_range else listed([*map(str, seeds)]))


def setting(results: Results) -> str:
    """The sentence that every caption has."""
    seeds: dict[Limits, set[int]] = {}
    for experiment in results.experiments:
        seeds.setdefault(experiment.limits, set()).update(experiment.seeds)
    parts = (f"{_limits(limits)} ({_seeds(sorted(own))})" for limits, own in seeds.items())
    return f"Each run had {', or '.join(parts)}."
