"""What every background can do. Nothing outside a background's file asks which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from ranbox_gui.backgrounds.peak_picture import PeakPicture
from ranbox_gui.cuts.box import Box, HeldOut, Objective
from ranbox_gui.cuts.cut import Cut
from ranbox_gui.cuts.facts import Facts
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import counted, figure
from ranbox_gui.space.selection import Selection
from ranbox_gui.space.space import Space

PseudoData = Callable[[np.random.Generator], tuple[Selection, Selection | None]]
"""Draws a table with nothing to find, and the reference that goes with it. It must pickle, for a cluster."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a background is fitted to."""

    space: Space
    seed: int
    reference: Selection | None = None


@dataclass(frozen=True, eq=False)
class Region:
    """A box before it is scored."""

    cuts: Sequence[Cut]
    rows: np.ndarray
    """A bitset."""
    n_in: int
    dims: int
    """The size of the subspace that it was found in."""


@dataclass(frozen=True)
class Counts:
    """The terms of a score. `tau` is the exposure of `n_on` over that of `n_off`."""

    n_on: float
    n_off: float
    tau: float
    expected: float
    facts: Facts | None = None
    """Whatever else the background counts."""
    fields: Mapping[str, Any] = field(default_factory=dict)
    """The box's `score`, `n_expected` or `background`, where they do not follow from the above."""

    @classmethod
    def of_share(cls, n_on: int, among: int, share: float) -> "Counts":
        return cls(n_on, among - n_on, share / (1 - share) if 0 < share < 1 else 0.0, among * share)


class Background(ABC):
    name: ClassVar[str]
    title: ClassVar[str | None] = None
    """In the list of backgrounds, unless only methods choose it."""
    against: ClassVar[str]
    """Completes "Dense against"."""
    null: ClassVar[str]
    null_words: ClassVar[str]
    """The hypothesis that checks test by default. The class that names one supplies its pseudo-data and test."""
    beyond_null: ClassVar[str | None] = None
    """Completes "Unlikely to be chance:", for a null that is about something other than the rows in a box."""

    needs_reference: ClassVar[bool] = False
    simulations: ClassVar[int] = 0
    """How many simulated samples it keeps in memory."""
    fewest_cuts: ClassVar[int] = 2
    """One column alone is flat by construction, unless it is compared with other rows."""
    is_trusted: ClassVar[bool] = False
    """Whether it is truer than the fitted correlations, by which findings are otherwise widened and weighed."""
    can_climb: ClassVar[bool] = True
    grows_by: ClassVar[str | None] = None
    """The background that takes its place in growth, if it cannot be used there."""
    expects_rows: ClassVar[bool] = True
    """Whether `n_expected` is what its score compares with."""
    has_peak_pictures: ClassVar[bool] = False

    def __init__(self, inputs: Inputs, objective: Objective, monitor: Monitor) -> None:
        """Fits the background to the rows."""
        self.space, self.seed = inputs.space, inputs.seed
        self.notices: tuple[str, ...] = ()

    @abstractmethod
    def sides(self, objective: Objective, monitor: Monitor) -> Sides:
        """The searched rows and those that they are compared with, as the kernels take them."""

    @abstractmethod
    def count(self, objective: Objective, region: Region) -> Counts: ...

    @classmethod
    @abstractmethod
    def pseudo_data(
        cls, data: Selection, reference: Selection | None, objective: Objective, monitor: Monitor
    ) -> PseudoData: ...

    @abstractmethod
    def test(self, cuts: Sequence[Cut]) -> HeldOut:
        """Tests cuts that were chosen without looking at these rows."""

    def uncertainty(self, cuts: Sequence[Cut]) -> float:
        """The share by which what it expects within these cuts may be off, however many rows there are."""
        return 0.0

    def stand_in(self) -> Selection | None:
        """Rows to draw as what is expected, if it has any. Their weights add up to the searched rows'."""
        return None

    def curve(self, cuts: Sequence[Cut], column: str) -> tuple[np.ndarray, np.ndarray] | None:
        """Bins for one of a box's columns and the rows expected in each, from a background without a stand-in."""
        return None

    def peak_picture(self, cuts: Sequence[Cut], monitor: Monitor) -> PeakPicture | None:
        """The spectrum around a box's window, if it has one with two edges."""
        return None

    def row_scores(self, monitor: Monitor) -> np.ndarray | None:
        """How much each searched row is worth a look, if it can say."""
        return None

    @classmethod
    def for_growth(cls, objective: Objective) -> Objective:
        return replace(objective, background=cls.grows_by or cls.name)

    def survives_pruning(self, box: Box, pruned: Box) -> bool:
        return True

    @classmethod
    def symbol(cls, objective: Objective) -> str:
        return "Z_PL" if objective.statistic == "zpl" else f"R_{objective.regulariser:g}"

    @classmethod
    def headline(cls, box: Box) -> str:
        return f"{counted(box.n_in, 'row')} where {figure(box.n_expected)} are expected"

    @classmethod
    def briefly(cls, box: Box) -> str:
        """What stands beside a count of rows, where there is little room."""
        return f"{figure(box.n_expected)} expected"

    @classmethod
    def explanation(cls, box: Box) -> str:
        return f"It is compared with {cls.against}."
