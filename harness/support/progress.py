"""The callbacks through which a long computation reports its progress."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

Progress = Callable[[int, int], None]  # called with the amount done and the total


def no_progress(done: int, total: int) -> None:
    pass


# Opens a progress display, given its title.
Display = Callable[[str], AbstractContextManager[Progress]]


def no_display(title: str) -> AbstractContextManager[Progress]:
    return nullcontext(no_progress)
