"""What a method hands over: one box for each of a run of consecutive trials."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.layout import Boxes, some_boxes
from ranbox_gui.space.space import Cells, Space


class Proposals(Protocol):
    """Few of the boxes are kept, so their cuts are worked out only on request."""

    @property
    def first_trial(self) -> int: ...

    @property
    def scores(self) -> np.ndarray: ...

    @property
    def sizes(self) -> np.ndarray: ...

    def key(self, space: Space, place: int) -> Any:
        """A value that is equal for boxes with equal cuts."""

    def box(self, scorer: Scorer, objective: Objective, place: int) -> Box: ...


@dataclass(frozen=True, eq=False)
class MeasuredBoxes:
    """Boxes from a method that scores its own cuts, with `Scorer.measure`."""

    boxes: Sequence[Box]
    first_trial: int = 0
    standing: Sequence[float] | None = None
    """What the method ranks them by, if not their scores."""

    @property
    def scores(self) -> np.ndarray:
        return np.array(self.standing or [box.score for box in self.boxes], float)

    @property
    def sizes(self) -> np.ndarray:
        return np.array([box.n_in for box in self.boxes])

    def key(self, space: Space, place: int) -> tuple[Cut, ...]:
        return self.boxes[place].cuts

    def box(self, scorer: Scorer, objective: Objective, place: int) -> Box:
        return self.boxes[place]


@dataclass(frozen=True, eq=False)
class Batch:
    """Boxes from a kernel, on the grid."""

    first_trial: int
    boxes: Boxes
    measures: np.ndarray
    """(trials, layout.N_MEASURES)"""
    starts: Boxes | None = None
    """What climbs began from."""

    @property
    def columns(self) -> np.ndarray:
        return self.boxes.columns

    @property
    def edges(self) -> np.ndarray:
        return self.boxes.edges

    @property
    def scores(self) -> np.ndarray:
        return self.measures[:, layout.SCORE]

    @property
    def sizes(self) -> np.ndarray:
        return self.measures[:, layout.N_IN]

    def key(self, space: Space, place: int) -> tuple[Cells, ...]:
        return space.cells_at(some_boxes(self.boxes, place))

    def cuts(self, space: Space, place: int) -> tuple[Cut, ...]:
        return space.cuts(self.key(space, place))

    def box(self, scorer: Scorer, objective: Objective, place: int) -> Box:
        """The box is measured afresh from its cuts, which against a sample can differ a little."""
        subspace = [scorer.space.names[c] for c in sorted(self.columns[place].tolist()) if c != layout.UNUSED]
        return scorer.measure(self.cuts(scorer.space, place), objective, subspace=subspace)
