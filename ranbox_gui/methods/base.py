"""What every method can do. A method is a dataclass of its own settings, so a plan can hold and save it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ranbox_gui.backgrounds.base import Background
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.errors import InputError
from ranbox_gui.methods.proposals import Proposals
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.settings import Settings
from ranbox_gui.space.boxes import Box, Objective
from ranbox_gui.space.cuts import Cut

Steps = Iterator[tuple[Proposals, float]]
"""Batches of boxes, each with the fraction of the work that is then done."""
SCORING = frozenset({"statistic", "background", "regulariser", "widen"})
PREPROCESSING = frozenset({"cvr", "pca", "epsilon"})


@dataclass(frozen=True, kw_only=True)
class Method(Settings):
    name: ClassVar[str]
    title: ClassVar[str]
    shared_options: ClassVar[frozenset[str]] = SCORING | PREPROCESSING
    """Those of the options in `searches/options.py` that it heeds. The user is told of any other."""
    is_ensemble: ClassVar[bool] = False
    """Its searches' scores cannot be compared, and it sets near copies of columns aside by itself."""
    always_widens: ClassVar[bool] = False
    simulations: ClassVar[int] = 0
    """How many simulated samples its own choice of backgrounds keeps in memory."""

    @classmethod
    def accepts(cls, background: type[Background]) -> bool:
        return True

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple["Search", ...]:
        """`objective` is the user's."""
        return (Search(self.name, (Scan(self, objective),)),)

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        """Needed by any method that a `Scan` holds."""
        raise NotImplementedError

    def retrace(self, scorer: Scorer, box: Box, monitor: Monitor) -> Iterator[tuple[Cut, ...]]:
        """The cuts of the trial that found a box: at its start, and after each round."""
        raise InputError(f"{self.title} finds a box in one step, so there is nothing to replay.")


@dataclass(frozen=True)
class Scan:
    """One method's run against one objective. Raw scores can be compared within it."""

    method: Method
    objective: Objective


@dataclass(frozen=True)
class Search:
    """Scans whose boxes are made into findings together."""

    name: str
    scans: tuple[Scan, ...]
    cost: float = 1.0
    """Its rough share of the time, for the progress bar."""
    is_reserve: bool = False
    """It mostly finds broad correlations, so among other searches it does not get a turn of its own."""
    may_widen: bool = True
    apart_first: bool = False
    """The clusters that lie furthest from the bulk come first, whatever their scores."""
