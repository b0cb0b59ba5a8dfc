"""What one question or background adds to a box or to a run. Each record is copied and saved whole."""

from dataclasses import dataclass
from typing import Any, ClassVar

FACTS: dict[str, type["Facts"]] = {}
"""Every kind of record, by the name under which it is saved."""


@dataclass(frozen=True)
class Facts:
    kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            FACTS[cls.kind] = cls


@dataclass(frozen=True)
class Reason(Facts):
    """Why a search lists a box, where that is more than its count of rows."""

    @property
    def headline(self) -> str:
        """A few words for the list, such as "set apart from the rest"."""
        raise NotImplementedError

    @property
    def sentence(self) -> str:
        raise NotImplementedError

    @property
    def beyond_chance(self) -> str | None:
        """What chance does not give, whatever the count: "rows beyond such a gap"."""
        return None

    @property
    def can_be_checked(self) -> bool:
        """False if pseudo-experiments would keep the very thing that it rests on."""
        return True


@dataclass(frozen=True)
class RunFacts(Facts):
    """What a question has learned of the table as a whole."""

    def as_json(self) -> dict[str, Any]:
        """Its keys in the output of `ranbox search --json`."""
        raise NotImplementedError

    @property
    def doubt(self) -> str | None:
        """A sentence that casts doubt on all the findings, if there is cause."""
        return None
