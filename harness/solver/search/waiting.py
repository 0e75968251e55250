"""An order for a plan's handovers in which no wait for a passenger breaks the deadline.

The claim: the handovers can be ordered without knowing the crossings. Drop-offs come first and
fetches come last. So a fetch that waits ends a fixed time after its passenger was dropped off,
whatever the crossings are.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from harness.support.parallel import Clock


class Link(NamedTuple):
    """The flying times and the two planes of a handover."""

    west: int  # flying time between the start and the place of the handover
    east: int  # and between that place and the goal
    dropper: int
    fetcher: int


class HandoverSequence(NamedTuple):
    """The order of each plane's drop-offs and fetches."""

    finish: int  # no plan with this order ends earlier
    drop_offs: list[list[int]]  # for each plane, positions among the links
    fetches: list[list[int]]


def order_handovers(
    links: Sequence[Link], planes: int, deadline: int, clock: Clock
) -> HandoverSequence | None:
    """Return an order of the handovers that meets the deadline, or None if no order does.

    The search tries every order of the drop-offs, by backtracking.
    """
    drop_offs: list[list[int]] = [[] for _ in range(planes)]
    landed: dict[int, int] = {}

    def next_drop_offs() -> Iterator[int]:
        """Return the distinct choices for the next drop-off of the first unfinished plane."""
        left = [at for at in range(len(links)) if at not in landed]
        plane = min(links[at].dropper for at in left)
        distinct = {links[at]: at for at in left if links[at].dropper == plane}
        return iter(sorted(distinct.values(), key=lambda at: _johnson_key(links[at])))

    pending = [next_drop_offs()] if links else []
    while len(landed) < len(links):
        clock.check()
        chosen = next(pending[-1], None)
        if chosen is None:
            pending.pop()
            if not pending:
                return None
        else:
            earlier = drop_offs[links[chosen].dropper]
            landed[chosen] = sum(2 * links[at].west for at in earlier) + links[chosen].west
            earlier.append(chosen)
            if _order_fetches(links, landed, drop_offs).finish <= deadline:
                if len(landed) < len(links):
                    pending.append(next_drop_offs())
                continue
        undone, _ = landed.popitem()
        drop_offs[links[undone].dropper].pop()
    return _order_fetches(links, landed, drop_offs)


def _johnson_key(link: Link) -> tuple[bool, int]:
    """Return the sort key of Johnson's rule for a two-machine flow shop.

    The rule gives the best order for two planes, and a good guess for more planes.
    """
    return (False, link.west) if link.west <= link.east else (True, -link.east)


def _order_fetches(
    links: Sequence[Link], landed: dict[int, int], drop_offs: list[list[int]]
) -> HandoverSequence:
    """Order the fetches by their earliest start, which is optimal (Jackson's rule).

    A drop-off that is not in the order yet is treated as the next drop-off of its plane.
    """
    busy = [sum(2 * links[at].west for at in plane) for plane in drop_offs]
    releases = [
        landed.get(at, busy[link.dropper] + link.west) - link.east for at, link in enumerate(links)
    ]
    fetches: list[list[int]] = [[] for _ in drop_offs]
    ends = [0] * len(drop_offs)
    for at in sorted(range(len(links)), key=releases.__getitem__):
        link = links[at]
        fetches[link.fetcher].append(at)
        ends[link.fetcher] = max(ends[link.fetcher], releases[at]) + 2 * link.east
    return HandoverSequence(max(ends), drop_offs, fetches)
