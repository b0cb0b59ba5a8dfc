"""The sets of rows that plots of a box show."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from ranbox_gui.backgrounds.guide import judged_by
from ranbox_gui.backgrounds.model import Model
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut


class RowSets:
    """Every set is an ascending array of places among the searched rows."""

    def __init__(
        self,
        scorer: Scorer,
        cuts: Sequence[Cut],
        objective: Objective | None = None,
        expected: float | None = None,
    ) -> None:
        """With an `objective`, histograms also show what its background expects. For a model, that is `expected`."""
        self.expected = expected
        self.cuts, self.objective = [cut for cut in cuts if not cut.is_open], objective
        self._space, self._every = scorer.space, scorer.space.bitset([])
        self._passing = {cut.column: scorer.space.bitset([cut]) for cut in self.cuts}
        self._inside = self._passing_all_but()
        self.in_box = self._places(self._inside)
        self.signal_in_box = None if scorer.signal is None else self.in_box[scorer.signal[self.in_box]]

    @classmethod
    def of(cls, scorer: Scorer, box: Box) -> "RowSets":
        objective = judged_by(box)
        if isinstance(background := scorer.background(objective), Model):
            expected = box.guide.expected if box.guide and objective != box.objective else box.n_expected
            return cls(scorer, box.cuts, objective, expected)
        if background.expects_rows:
            return cls(scorer, box.cuts, objective)
        # Known rows say nothing of how many others to expect, so the columns' own shapes do.
        by_volume = scorer.space.size * scorer.fit(Volume).share(box.cuts)
        return cls(scorer, box.cuts, Objective(Volume.name), by_volume)

    def failed_cut(self, place: int) -> Cut | None:
        """The one that a row fails, if it fails exactly one."""
        failed = [
            cut for cut in self.cuts if not int(self._passing[cut.column][place >> 6]) >> (place & 63) & 1
        ]
        return failed[0] if len(failed) == 1 else None

    def _places(self, bitset: np.ndarray) -> np.ndarray:
        return np.flatnonzero(self._space.unpack(bitset))

    def _passing_all_but(self, *columns: str) -> np.ndarray:
        others = (rows for column, rows in self._passing.items() if column not in columns)
        return reduce(np.bitwise_and, others, self._every)

    @property
    def failing_one(self) -> np.ndarray:
        return self.failing_only(*self._passing, exactly_one=True)

    def failing_only(self, *columns: str, exactly_one: bool = False) -> np.ndarray:
        """Rows that fail some of the cuts on these columns, or exactly one of them, and no other cut."""
        if exactly_one:
            near = reduce(np.bitwise_or, map(self._passing_all_but, columns), self._inside)
        else:
            near = self._passing_all_but(*columns)
        return self._places(near ^ self._inside)
