"""The sets of rows that plots of a box show."""

from collections.abc import Sequence

import numpy as np

from ranbox_gui.searches.boxes import Cut
from ranbox_gui.searches.gauge import Gauge


class RowSets:
    """Every set is an ascending array of places among the searched rows."""

    def __init__(self, gauge: Gauge, cuts: Sequence[Cut]) -> None:
        space, signal = gauge.space, gauge.signal
        fails = {cut.column: ~space.unpack(gauge.bitset([cut])) for cut in cuts if not cut.is_open}
        failed = np.zeros(space.size, np.uint8)
        for each in fails.values():
            failed += each
        # Only rows within two cuts of the box are ever highlighted.
        self._near = np.flatnonzero(failed <= 2)
        self._failed = failed[self._near]
        self._fails = {column: each[self._near].view(np.uint8) for column, each in fails.items()}
        self.in_box = self._near[self._failed == 0]
        self.signal_in_box = None if signal is None else self.in_box[signal[self.in_box]]

    @property
    def failing_one(self) -> np.ndarray:
        return np.asarray(self._near[self._failed == 1])

    def failing_only(self, *columns: str, exactly_one: bool = False) -> np.ndarray:
        """Rows that fail some of the cuts on these columns, or exactly one of them, and no other cut."""
        here = sum(self._fails[column] for column in columns if column in self._fails)
        how_many = self._failed == 1 if exactly_one else self._failed > 0
        return np.asarray(self._near[how_many & (self._failed == here)])
