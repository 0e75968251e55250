"""The types of stored fields whose values are checked when they are read."""

from collections.abc import Collection
from typing import Annotated

from pydantic import Field

# Text that is safe to print on a terminal.
Name = Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f-\x9f]*$")]
Count = Annotated[int, Field(ge=0, strict=True)]
Amount = Annotated[float, Field(ge=0)]


def one_of(words: Collection[str]) -> object:
    """Return the constraint for `Annotated` that accepts only these words."""
    return Field(pattern=f"^({'|'.join(words)})$")
