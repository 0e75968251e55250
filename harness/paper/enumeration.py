"""The two ways of listing PPPs (section "Classic and no-duplicate").

An iteration is one turn of an algorithm's outer loops, as the paper's tables count them.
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
    """Functions of n, t and p."""

    size: Callable[[int, int, int], int]
    iterations: Callable[[int, int, int], Iterator[Iteration]]
    ppps: Callable[[Iteration, int, int], Iterator[PPP]]


def _multisets(n: int, size: int) -> Iterator[Cities]:
    """The paper's K^n_size."""
    return combinations_with_replacement(range(n), size)


def _count(n: int, size: int) -> int:
    return comb(n + size - 1, size)


def _subsets(most: Counter[int]) -> Iterator[Cities]:
    """The powerset of a multiset, without repeats."""
    for counts in product(*(range(count + 1) for count in most.values())):
        yield tuple(chain.from_iterable([k] * count for k, count in zip(most, counts, strict=True)))


def _less(cities: Cities, removed: Cities) -> Cities:
    rest = list(cities)
    for city in removed:
        rest.remove(city)
    return tuple(rest)


def _classic_iterations(n: int, t: int, p: int) -> Iterator[tuple[Cities, Cities]]:
    """Algorithm 1: the cities e of the t eastward patterns, and w of the t - p westward ones."""
    return ((e, w) for e in _multisets(n, t) for w in _multisets(n, t - p))


def _classic_ppps(iteration: Iteration, t: int, p: int) -> Iterator[PPP]:
    e, w = iteration
    for beta in _subsets(Counter(e) & Counter(w)):
        yield PPP(_less(e, beta), _less(w, beta), beta)


def _no_duplicate_ppps(iteration: Iteration, t: int, p: int) -> Iterator[PPP]:
    """Algorithm 2: the cities u of all 2t - p patterns, then each choice of the westward ones."""
    (u,) = iteration
    for w in _choices(list(Counter(u).items()), t - p):
        yield from _classic_ppps((_less(u, w), w), t, p)


def _choices(stock: list[tuple[int, int]], size: int) -> Iterator[Cities]:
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
        lambda n, t, p: _count(n, t) * _count(n, t - p), _classic_iterations, _classic_ppps
    ),
    "no-duplicate": Enumeration(
        lambda n, t, p: _count(n, 2 * t - p),
        lambda n, t, p: zip(_multisets(n, 2 * t - p)),
        _no_duplicate_ppps,
    ),
}
