"""The choice of the best of several settings, with few runs.

The method is successive halving. All settings run on a few instances, and the worse half is
dropped. The remaining settings run on more instances, and so on, so most runs go to the close
contenders. As in racing algorithms, a setting is also dropped as soon as a paired t-test shows that
it is worse than the leader.
"""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean, stdev

from harness.problem.strategies import Setting
from harness.scoring.comparison.scored_run import ScoredRun
from harness.support.text import plural
from harness.tuning.workbench import InstanceAndSeed

_CLEARLY_WORSE = 0.01  # the p-value at which a setting is dropped early
_FEWEST_FOR_A_TEST, _FEWEST_FOR_A_TIE = 6, 4
Runs = dict[Setting, list[ScoredRun]]
log = logging.getLogger(__name__)


def race(
    settings: Sequence[Setting],
    blocks: Sequence[InstanceAndSeed],
    budget: int,
    run: Callable[[Sequence[Setting], Sequence[InstanceAndSeed]], Runs],
) -> Runs:
    """Compare the settings in about `budget` runs, and return their runs, best setting first.

    `run` does the runs of the given settings on the given blocks. Blocks are used in their order.
    """
    alive, used = list(settings), 0
    runs: Runs = {}
    dropped: list[Setting] = []
    while True:
        rounds_left = max(1, math.ceil(math.log2(len(alive))))
        share = budget // rounds_left // len(alive) if alive[1:] else 0
        added = min(max(2, share), len(blocks) - used)
        used, budget = used + added, budget - added * len(alive)
        log.debug("comparing %s on %s each", plural(len(alive), "setting"), plural(used, "run"))
        runs |= run(alive, blocks[:used])
        alive.sort(key=lambda setting: _ranking_key(runs[setting]), reverse=True)
        leader = runs[alive[0]]
        rivals = alive[1 : math.ceil(len(alive) / 2)]
        kept = [alive[0], *(rival for rival in rivals if _is_contender(leader, runs[rival]))]
        if len(kept) == 1 or used == len(blocks):
            return {setting: runs[setting] for setting in (*alive, *dropped)}
        dropped = [setting for setting in alive if setting not in kept] + dropped
        alive = kept


def _is_contender(leader: Sequence[ScoredRun], rival: Sequence[ScoredRun]) -> bool:
    """Return whether more runs could show that the rival is better than the leader."""
    is_informative = sum(0 < row.score < 1 for row in rival) >= _FEWEST_FOR_A_TIE
    if is_informative and not any(differences(leader, rival)):
        return False  # the planner ignores the difference between the two settings
    return len(rival) < _FEWEST_FOR_A_TEST or p_value(leader, rival) >= _CLEARLY_WORSE


def _ranking_key(rows: Sequence[ScoredRun]) -> tuple[bool, float, int, int]:
    """Return the key by which settings are ranked, where a larger key is better.

    A setting that solves something and has no invalid plan comes first, because an invalid plan
    would fail every `multizeno check`. Then come the mean score, the number of solved runs, and
    having few failed calls.
    """
    is_sound = any(row.is_solved for row in rows) and not any(row.record.invalid for row in rows)
    failures = sum(row.record.failed_calls or 0 for row in rows)
    return is_sound, fmean(row.score for row in rows), sum(row.is_solved for row in rows), -failures


def differences(first: Sequence[ScoredRun], second: Sequence[ScoredRun]) -> list[float]:
    """Return the first setting's score minus the second's, on each instance that both have run.

    An instance counts once, with its mean, since its seeds are not independent problems.
    """
    scores = {(row.run.name, row.run.seed): row.score for row in second}
    gaps = defaultdict(list)
    for row in first:
        if (row.run.name, row.run.seed) in scores:
            gaps[row.run.name].append(row.score - scores[row.run.name, row.run.seed])
    return [*map(fmean, gaps.values())]


def p_value(leader: Sequence[ScoredRun], other: Sequence[ScoredRun]) -> float:
    """Return the one-sided p-value of a paired t-test that the leader is the better setting."""
    gaps = differences(leader, other)
    if len(gaps) < 2 or not any(gaps):
        return 1.0
    if not (spread := stdev(gaps)):
        return 0.5 ** len(gaps) if gaps[0] > 0 else 1.0  # the sign test
    from scipy.special import stdtr  # the distribution function of Student's t

    return float(stdtr(len(gaps) - 1, -fmean(gaps) / spread * math.sqrt(len(gaps))))


def corrected_p_value(runs: Runs, setting: Setting) -> float:
    """Return the p-value that the winner of a race is better than this setting.

    Any of the settings could have won by luck, so Bonferroni's correction is over all of them.
    """
    return min(1.0, len(runs) * p_value(next(iter(runs.values())), runs[setting]))
