"""What every method can do. A method is a dataclass of its own settings, so a plan can hold and save it."""

from collections.abc import Iterator, Sequence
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
from ranbox_gui.space.recovery import Recovery
from ranbox_gui.space.relations import Relation
from ranbox_gui.space.selection import Selection, select
from ranbox_gui.tables.table import Table

Steps = Iterator[tuple[Proposals, float]]
"""Batches of boxes, each with the fraction of the work that is then done."""
SCORING = frozenset({"statistic", "background", "regulariser", "widen"})
PREPROCESSING = frozenset({"cvr", "pca", "epsilon"})


@dataclass(frozen=True, kw_only=True)
class Remarks:
    """What a method has to say besides its findings."""

    notices: tuple[str, ...] = ()
    thinned: tuple[Box, ...] = ()
    """Boxes with far fewer rows than expected."""
    shifted: tuple[str, ...] = ()
    """The columns in which the whole table differs from its reference."""
    changed: tuple[str, ...] = ()
    """Columns that differ from the reference so much that they were not searched."""
    relations: tuple[Relation, ...] = ()
    recovery: Recovery | None = None
    """How many known rows were found when left out, and how many chance would find."""


@dataclass(frozen=True, kw_only=True)
class Method(Settings):
    name: ClassVar[str]
    title: ClassVar[str]
    shared_options: ClassVar[frozenset[str]] = SCORING | PREPROCESSING
    """Those of the options in `searches/options.py` that it heeds. The user is told of any other."""
    is_ensemble: ClassVar[bool] = False
    """Its searches' scores cannot be compared, and it sets near copies of columns aside by itself."""
    has_shelves: ClassVar[bool] = False
    """Its findings are sorted into kinds, and judged against the correlations."""
    question: ClassVar[str | None] = None
    """What the user asks by choosing it, if it is one of those on the first screen."""
    background: ClassVar[str | None] = None
    """If it has its own, which is then also the only null that it can be checked against."""
    fine_tails: ClassVar[bool] = False
    """It only grows boxes, and so can use a grid whose cells narrow towards the ends."""
    scores_by_account: ClassVar[bool] = False
    """Its raw scores already allow for rows that share an account, as those of a kernel do not."""
    simulations: ClassVar[int] = 0
    """How many simulated samples its own choice of backgrounds keeps in memory."""

    @classmethod
    def accepts(cls, background: type[Background]) -> bool:
        return True

    @property
    def set_aside(self) -> tuple[str, ...]:
        """Conditions for the rows that its settings leave out."""
        return ()

    def select(self, table: Table, monitor: Monitor) -> Selection:
        return select(table, monitor)

    def hints(self, data: Selection, monitor: Monitor) -> tuple[str, ...]:
        """Notices that need only the table, and so are worked out beside the search."""
        return ()

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        """Worked out once, after a search of the real table."""
        return Remarks()

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple["Search", ...]:
        """`objective` is the user's."""
        return (Search(self.name, (Scan(self, objective),)),)

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        """Needed by any method that a `Scan` holds."""
        raise NotImplementedError

    def best_score(self, scorer: Scorer, objective: Objective, executor: Executor) -> float:
        """Of all that it proposes, which is all that a pseudo-experiment needs."""
        steps = self.propose(scorer, objective, executor)
        return max((float(batch.scores.max(initial=0.0)) for batch, _ in steps), default=0.0)

    def tries(self, proposed: int) -> int:
        """How many it made, to propose so many boxes."""
        return proposed

    def retrace(self, scorer: Scorer, box: Box, monitor: Monitor) -> Iterator[tuple[Cut, ...]]:
        """The cuts of the trial that found a box: at its start, and after each round."""
        raise InputError("This box was not found by a single climb or growth, so there is nothing to replay.")


@dataclass(frozen=True, kw_only=True)
class Question(Method):
    """A method without tuning, whose boxes are findings as they stand."""

    shared_options, fine_tails, scores_by_account = frozenset(), True, True

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple["Search", ...]:
        return (Search(self.name, (Scan(self, Objective(objective.background, "zpl")),), is_final=True),)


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
    """Among other searches, only its best finding counts, and only if that is a tight cluster beyond chance."""
    may_widen: bool = True
    is_final: bool = False
    """Its boxes are findings as they stand, in the order of their trials."""
