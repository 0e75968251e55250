"""The choice of one plan for each plane that meets given counts at the least excess.

The claim: a meet-in-the-middle search finds every such choice. The counts are hashed by a linear
function, the planes are split into two sides, and the sums of one side are looked up among the sums
of the other. Equal sums have equal hashes, so no choice is missed. Two different sums may share a
hash, so a match is only a lower bound until it is checked.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from harness.solver.bracket import UnsuitedError
from harness.solver.pricing.master import SCALE
from harness.support.milp import Whole
from harness.support.parallel import Clock

MOST_ROWS, MOST_CELLS = 4_000_000, 32_000_000  # limits on any array of candidates
_BLOCK, _MOST_SUMS, _MOST_MATCHES = 100_000, 2 * 10**9, 30


class _Sums(NamedTuple):
    """Choices of plans, with the summed hash and excess of each choice.

    A table from `_sums` has only the cheapest choice for each hash.
    """

    hashes: Whole  # sorted by `_sums`
    excess: Whole
    members: Whole


def hash_factors(count: int) -> Whole:
    """Return the odd pseudo-random factors of a linear hash, which are the same in every call."""
    return np.random.default_rng(0).integers(-(2**62), 2**62, count) * 2 + 1


def widening(first: int, last: int) -> Iterator[int]:
    """Yield increasing limits on the excess, from `first` to `last`.

    The work grows so fast with the limit that the earlier tries cost little.
    """
    while first < last:
        yield first
        first += SCALE * (1 + first // (3 * SCALE))
    yield last


def cheapest_matches(
    hashes: Whole, excess: Whole, planes: int, wanted: Whole, most: int, clock: Clock
) -> Iterator[Whole]:
    """Yield the cheapest choices of one plan for each plane whose hashes add up to `wanted`.

    Each candidate plan has a hash of its counts of flights, and an excess, which is its cost above
    the lower bound. `wanted` is the hash of the counts that all planes must reach together.
    A choice is an array of positions in `hashes`. Only choices with the least total excess are
    yielded, up to a limited number, and only if that total is at most `most`. `excess` must be
    sorted.
    """
    # With the planes sorted by excess, the k-th from the last has at most 1/k of the total.
    limits = [most // share for share in range(planes, 0, -1)]
    first = max(0, planes - 2) // 2
    middle = limits[first:-1]
    outer = _sums(hashes, excess, [*limits[:first], most], most, clock)
    if not len(outer.hashes):
        return
    inner_most = most * len(middle) // (len(middle) + 1)
    partial = _sums(hashes, excess, middle[:-1], inner_most, clock)
    best = most
    matches: list[Whole] = []
    blocks = _extended(partial, hashes, excess, middle[-1], inner_most) if middle else [partial]
    for inner in blocks:
        clock.check()
        rest = wanted - inner.hashes
        at = np.minimum(np.searchsorted(outer.hashes, rest), len(outer.hashes) - 1)
        totals = np.where(outer.hashes[at] == rest, outer.excess[at] + inner.excess, most + 1)
        if (least := int(totals.min(initial=best))) < best:
            best, matches = least, []
        rows = np.flatnonzero(totals == best)[:_MOST_MATCHES]
        matches += [*np.column_stack([outer.members[at[rows]], inner.members[rows]])]
    yield from matches


def _extended(sums: _Sums, hashes: Whole, excess: Whole, limit: int, most: int) -> Iterator[_Sums]:
    """Yield each sum extended by each plan whose excess is within `limit`, in unsorted blocks."""
    counts = np.searchsorted(excess, np.minimum(limit, most - sums.excess), "right")
    ends = np.cumsum(counts)
    if (total := int(counts.sum())) > _MOST_SUMS:
        raise UnsuitedError
    for start in range(0, total, _BLOCK):
        positions = np.arange(start, min(total, start + _BLOCK))
        rows = np.searchsorted(ends, positions, "right")
        added = positions - (ends - counts)[rows]
        members = np.column_stack([sums.members[rows], added])
        yield _Sums(sums.hashes[rows] + hashes[added], sums.excess[rows] + excess[added], members)


def _sums(hashes: Whole, excess: Whole, limits: list[int], most: int, clock: Clock) -> _Sums:
    """Return the cheapest choice for each hash, where a choice has one plan within each limit.

    The total excess of a choice is at most `most`.
    """
    sums = _Sums(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros((1, 0), np.int64))
    most_blocks = min(MOST_ROWS, MOST_CELLS // max(1, len(limits))) // _BLOCK
    for limit in limits:
        clock.check()
        blocks = [*islice(_extended(sums, hashes, excess, limit, most), most_blocks + 1)]
        if len(blocks) > most_blocks:
            raise UnsuitedError
        if not blocks:
            return _Sums(*(field[:0] for field in sums))
        keys, totals, members = map(np.concatenate, zip(*blocks, strict=True))
        order = np.lexsort((totals, keys))
        best = order[np.concatenate([[True], keys[order[1:]] != keys[order[:-1]]])]
        sums = _Sums(keys[best], totals[best], members[best])
    return sums
