"""What one run may use."""

from dataclasses import dataclass, replace

from harness.support.documents import Document, Node
from harness.support.numbers import format_bytes, parse_bytes, parse_seconds
from harness.support.options import given_option

LARGEST_SEED = 2**31 - 1  # what a C int holds
PARSERS = {
    "time": parse_seconds,
    "cpu": parse_seconds,
    "memory": parse_bytes,
    "output": parse_bytes,
}


@dataclass(frozen=True)
class Limits:
    """In seconds and bytes, for the planner's whole process tree over all its calls."""

    time: float = 60.0
    cpu: float | None = None
    memory: int | None = None
    output: int = 256 * 1024**2

    def as_text(self) -> dict[str, str]:
        """With units, as a suite writes them."""
        return {
            key: f"{value:.15g}s" if PARSERS[key] is parse_seconds else format_bytes(value)
            for key, value in vars(self).items()
            if value is not None
        }

    def __str__(self) -> str:
        return ", ".join(f"{key} {value}" for key, value in self.as_text().items())


def read_limits(node: Node) -> Limits:
    values: Document = {key: item.parse(PARSERS[key]) for key, item in node.fields(PARSERS).items()}
    return Limits(**values)


def limits_from_text(texts: dict[str, str], defaults: Limits | None = None) -> Limits:
    values: Document = {key: given_option(key, text, PARSERS[key]) for key, text in texts.items()}
    return replace(defaults or Limits(), **values)
