"""The limits on the resources that one run may use."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from harness.support.errors import InputError, quote, suggest
from harness.support.files.documents import Document, Node
from harness.support.numbers import format_bytes, parse_bytes, parse_seconds
from harness.support.options import given_option

LARGEST_SEED = 2**31 - 1  # the largest value of a C int
FAIR, WALL, STANDARD = CLOCKS = "fair", "wall", "standard"
STANDARD_SPEED = 110.0  # fixed for good, since it defines the standard second
WALL_CAP = 10  # unless its clock is the wall clock, a run ends after this many times its limit


def parse_clock(text: str) -> str:
    if (clock := text.strip().lower()) not in CLOCKS:
        raise InputError(f"{quote(text)} is not a clock; {suggest(text, CLOCKS)}")
    return clock


PARSERS: dict[str, Callable[[str], object]] = {
    "time": parse_seconds,
    "cpu": parse_seconds,
    "memory": parse_bytes,
    "output": parse_bytes,
    "clock": parse_clock,
}


@dataclass(frozen=True)
class Limits:
    """The most that one run may use, in seconds and bytes.

    Each limit applies to the planner's whole process tree, over all the calls of the run.
    """

    time: float = 60.0
    cpu: float | None = None
    memory: int | None = None
    output: int = 256 * 1024**2
    clock: str = FAIR  # the clock that measures `time`

    @property
    def longest_wall_time(self) -> float:
        return self.time if self.clock == WALL else self.time * WALL_CAP

    def as_text(self) -> dict[str, str]:
        """Return the limits with their units, as a suite writes them."""
        texts = {
            "time": f"{self.time:.15g}s",
            "cpu": self.cpu and f"{self.cpu:.15g}s",
            "memory": self.memory and format_bytes(self.memory),
            "output": format_bytes(self.output),
            "clock": self.clock,
        }
        return {key: text for key, text in texts.items() if text}

    def __str__(self) -> str:
        return ", ".join(f"{key} {value}" for key, value in self.as_text().items())

    @property
    def identity(self) -> str:
        """Return the text that goes into the name of a run's folder.

        The text omits the wall clock, as the names of stored runs do.
        """
        return str(self).removesuffix(f", clock {WALL}")

    def differ_beyond_clock(self, other: "Limits") -> bool:
        """Return whether the limits differ in anything but the choice of the clock.

        That choice is ignored because the clocks agree on an idle machine of the standard speed.
        """
        return replace(self, clock=other.clock) != other


# The values of the keys that a stored file omits.
STORED_DEFAULTS = Limits(clock=WALL)


def read_limits(node: Node, defaults: Limits | None = None) -> Limits:
    """Read limits from a document, and take the missing limits from `defaults`."""
    values: Document = {key: item.parse(PARSERS[key]) for key, item in node.fields(PARSERS).items()}
    return replace(defaults or Limits(), **values)


def limits_from_text(texts: dict[str, str], defaults: Limits | None = None) -> Limits:
    """Parse limits that were given as options, and take the missing limits from `defaults`."""
    values: Document = {key: given_option(key, text, PARSERS[key]) for key, text in texts.items()}
    return replace(defaults or Limits(), **values)
