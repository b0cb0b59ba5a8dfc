"""What the reader settled about one file. Given back to it, they make the same table without a guess."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Heading:
    """Where a table stands in its file or sheet. Lines are counted from 1."""

    width: int
    first_line: int
    """Where the data starts."""
    names_line: int | None = None
    is_declared: bool = False
    """The comments above the table name a column each."""


@dataclass(frozen=True)
class Choices:
    """Whatever is None or empty is left to the reader."""

    part: str | None = None
    detected: Mapping[str, str] = field(default_factory=dict)
    """What was used for each option, as in `Origin`. The encoding and the delimiter are among them."""
    heading: Heading | None = None
    conventions: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The convention that each column was read by, under "decimal" and "date_order"."""
    text: tuple[str, ...] = ()
    """The columns that were left as text."""
    doubtful: tuple[str, ...] = ()
    notices: tuple[str, ...] | None = None
    """What the user was told about all this, which a reader that does not guess cannot tell again."""

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Choices":
        return cls(
            data["part"],
            dict(data["detected"]),
            data["heading"] and Heading(**data["heading"]),
            {option: dict(by_column) for option, by_column in data["conventions"].items()},
            tuple(data["text"]),
            tuple(data["doubtful"]),
            tuple(map(str, data["notices"])),
        )
