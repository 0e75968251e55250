"""How long work tells its caller how far it is."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

Progress = Callable[[int, int], None]  # told how much is done, and of how much


def no_progress(done: int, total: int) -> None:
    pass


# Opens a progress display, given its title and a guess at the seconds that it will last.
Display = Callable[[str, float | None], AbstractContextManager[Progress]]


def no_display(title: str, seconds: float | None) -> AbstractContextManager[Progress]:
    return nullcontext(no_progress)
