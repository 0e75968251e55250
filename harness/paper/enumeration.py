"""The paper's two ways to list all PPPs (section "Classic and no-duplicate").

An iteration is one pass through an algorithm's outer loops, as the paper's tables count them.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, combinations_with_replacement, product
from math import comb
from typing import NamedTuple

from harness.paper.patterns import PPP

Cities = tuple[int, ...]
Iteration = tuple[Cities, ...]  # the multisets that an algorithm's outer loops have chosen


class Enumeration(NamedTuple):
    """The three functions that define one algorithm.

    `size` counts the iterations for given n, t and p, and `iterations` yields them. `ppps` yields
    the PPPs of one iteration, given t and p.
    """

    size: Callable[[int, int, int], int]
    iterations: Callable[[int, int, int], Iterator[Iteration]]
    ppps: Callable[[Iteration, int, int], Iterator[PPP]]


def _multisets(n: int, size: int) -> Iterator[Cities]:
    """Yield every multiset of `size` cities out of n, which is the paper's K^n_size."""
    return combinations_with_replacement(range(n), size)


def _count_multisets(n: int, size: int) -> int:
    return comb(n + size - 1, size)


def _subsets(most: Counter[int]) -> Iterator[Cities]:
    """Yield every subset of a multiset, without duplicates."""
    for counts in product(*(range(count + 1) for count in most.values())):
        yield tuple(chain.from_iterable([k] * count for k, count in zip(most, counts, strict=True)))


def _multiset_difference(cities: Cities, removed: Cities) -> Cities:
    rest = list(cities)
    for city in removed:
        rest.remove(city)
    return tuple(rest)


def _classic_iterations(n: int, t: int, p: int) -> Iterator[tuple[Cities, Cities]]:
    """Yield the pairs (e, w) of the paper's Algorithm 1.

    e holds the cities of the t eastward patterns, and w the cities of the t - p westward patterns.
    """
    return ((e, w) for e in _multisets(n, t) for w in _multisets(n, t - p))


def _classic_ppps(iteration: Iteration, t: int, p: int) -> Iterator[PPP]:
    """Yield one PPP for each way to choose pairs of B and B̄ from the cities common to e and w."""
    e, w = iteration
    for beta in _subsets(Counter(e) & Counter(w)):
        yield PPP(_multiset_difference(e, beta), _multiset_difference(w, beta), beta)


def _no_duplicate_ppps(iteration: Iteration, t: int, p: int) -> Iterator[PPP]:
    """Yield the PPPs of one iteration of the paper's Algorithm 2.

    The iteration gives the cities u of all 2t - p patterns. Each choice of the westward patterns
    among them is tried in turn.
    """
    (u,) = iteration
    for w in _subsets_of_size(list(Counter(u).items()), t - p):
        yield from _classic_ppps((_multiset_difference(u, w), w), t, p)


def _subsets_of_size(stock: list[tuple[int, int]], size: int) -> Iterator[Cities]:
    """Yield every multiset of `size` cities that can be drawn from the (city, count) pairs."""
    pending: list[tuple[int, int, Cities]] = [(0, sum(count for _, count in stock), ())]
    while pending:
        at, left, chosen = pending.pop()
        if (needed := size - len(chosen)) == 0:
            yield chosen
            continue
        city, count = stock[at]
        takes = range(max(0, needed - (left - count)), min(count, needed) + 1)
        pending += ((at + 1, left - count, chosen + (city,) * take) for take in takes)


ENUMERATIONS = {
    "classic": Enumeration(
        size=lambda n, t, p: _count_multisets(n, t) * _count_multisets(n, t - p),
        iterations=_classic_iterations,
        ppps=_classic_ppps,
    ),
    "no-duplicate": Enumeration(
        size=lambda n, t, p: _count_multisets(n, 2 * t - p),
        iterations=lambda n, t, p: zip(_multisets(n, 2 * t - p)),
        ppps=_no_duplicate_ppps,
    ),
}
