"""Output that several commands share: progress on standard error, and lists of points."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from harness.problem.plan import Point
from harness.support.numbers import format_number
from harness.support.progress import Progress

_QUIET_SECONDS = 1.0
_BAR_WIDTH = 24


def _format_duration(seconds: float) -> str:
    """Format seconds as M:SS, or as H:MM:SS for an hour or more."""
    minutes, seconds = divmod(round(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
        if minutes >= 60
        else f"{minutes}:{seconds:02d}"
    )


@contextmanager
def display(title: str, guess: float | None = None) -> Iterator[Progress]:
    """Yield a function that shows how much work is done and how much time is left.

    `guess` is an estimate of the total time in seconds. Without a guess, quick work shows nothing.
    The display uses no background thread, because the solver forks.
    """
    is_terminal = sys.stderr.isatty()
    started = time.monotonic()
    due, shown = started + (0 if guess else _QUIET_SECONDS), ""
    counted, counted_at = 0, started

    def progress(done: int, total: int) -> None:
        nonlocal due, shown, counted, counted_at
        now = time.monotonic()
        if not total or (now < due and not (shown and done == total)):
            return
        elapsed = now - started
        left = elapsed * (total - done) / done if done else guess
        if guess and left is not None and 10 * done <= total + 20:
            left = min(left, guess * (total - done + 1) / total)  # the first runs include start-up
        if done != counted:
            counted, counted_at = done, now
        if not guess and left is not None and now - counted_at > left:
            left = None  # the estimate has run out, and nothing says how long the rest will take
        line = f"{done}/{total}, {_format_duration(elapsed)} gone"
        line += (
            f", about {_format_duration(left)} left" if left is not None and done < total else ""
        )
        if is_terminal:
            filled = _BAR_WIDTH * min(done, total) // total
            print(
                f"{title} [{'#' * filled:<{_BAR_WIDTH}}] {line}\x1b[K",
                end="\r",
                file=sys.stderr,
                flush=True,
            )
        elif line != shown:
            print(f"{title}: {line}", file=sys.stderr, flush=True)
        due, shown = now + (0.1 if is_terminal else min(max(5, elapsed / 10), 300)), line

    try:
        yield progress
    finally:
        if is_terminal and shown:
            print("\x1b[K", end="", file=sys.stderr, flush=True)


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
