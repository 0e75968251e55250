"""Output that several commands share: progress on standard error, and lists of points."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tqdm import tqdm

from harness.problem.plan import Point
from harness.support.numbers import format_number
from harness.support.progress import Progress

tqdm.monitor_interval = 0  # no background thread, because the solver forks


@contextmanager
def display(title: str) -> Iterator[Progress]:
    """Yield a function that shows how much work is done. Quick work shows nothing."""
    is_terminal = sys.stderr.isatty()
    layout = "{desc} |{bar:24}|" if is_terminal else "{desc}:"
    layout += " {n}/{total}, {elapsed} gone, {remaining} left" + ("" if is_terminal else "\n")
    pause = 0.1 if is_terminal else 30
    with tqdm(desc=title, bar_format=layout, delay=1, mininterval=pause, leave=False) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield progress


def print_points(points: Sequence[Point], objective: str, comment: str = "") -> None:
    """Print points in two aligned columns, with `comment` at the start of each line.

    The output has the format of a file of points, so that `score` and `audit` can read it back.
    """
    rows = [
        ("makespan", objective),
        *((format_number(time), format_number(cost)) for time, cost in points),
    ]
    left, right = (max(len(row[at]) for row in rows) for at in (0, 1))
    print("\n".join(f"{comment}{time:>{left}}  {cost:>{right}}" for time, cost in rows))
