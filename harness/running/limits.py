"""What one run may use."""

from dataclasses import dataclass
from typing import Any

from harness.problem.documents import Node
from harness.problem.numbers import format_bytes, parse_bytes, parse_seconds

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
    values: dict[str, Any] = {
        key: item.parse(PARSERS[key]) for key, item in node.fields(PARSERS).items()
    }
    return Limits(**values)


def limits_from_text(texts: dict[str, str]) -> Limits:
    values: dict[str, Any] = {key: PARSERS[key](text) for key, text in texts.items()}
    return Limits(**values)
