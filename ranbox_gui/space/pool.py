"""The rows that many pseudo-experiments are dealt from."""

import threading
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from ranbox_gui.space.selection import Selection

T = TypeVar("T")


class Pool:
    """Dealing changes only which side a row is on, so whatever does not depend on that is worked out once.

    It pickles without what it has worked out, which each worker of a cluster then does for itself.
    """

    def __init__(self, rows: "Selection", reference_share: float, given: Mapping[str, Any]) -> None:
        """`given` has what is known of the real tables, by name."""
        self.rows, self.reference_share, self.given = rows, reference_share, given
        self._done: dict[str, Any] = {}
        self._working = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Pool, (self.rows, self.reference_share, self.given)

    def once(self, name: str, work: Callable[["Selection"], T]) -> T:
        with self._working:
            if name not in self._done:
                self._done[name] = work(self.rows)
            outcome: T = self._done[name]
        return outcome
