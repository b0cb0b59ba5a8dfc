"""What every method can do. A method is a dataclass of its own settings, so a plan can hold and save it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ranbox_gui.backgrounds.base import Background
from ranbox_gui.backgrounds.guide import guided
from ranbox_gui.backgrounds.rounding import with_fewer_digits
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.cut import Cuts
from ranbox_gui.cuts.facts import RunFacts
from ranbox_gui.cuts.rule_set import RuleSet
from ranbox_gui.errors import InputError
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.proposals import Proposals
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.settings import Settings
from ranbox_gui.space.selection import Selection, select
from ranbox_gui.tables.table import Table

Steps = Iterator[tuple[Proposals, float]]
"""Batches of boxes, each with the fraction of the work that is then done."""
SCORING = frozenset({"statistic", "background", "regulariser", "widen"})
PREPROCESSING = frozenset({"cvr", "pca", "epsilon"})

POOL = 50
"""The first findings come from this many boxes however many are listed, so that listing cannot change them."""
SHORT_LIST, MOST_ANSWERS = 5, 10
"""Few people read more than five findings, and those beyond the tenth are noise."""


@dataclass(frozen=True, kw_only=True)
class Remarks:
    """What a method has to say besides its findings."""

    notices: tuple[str, ...] = ()
    thinned: tuple[Box, ...] = ()
    """Boxes with far fewer rows than expected."""
    changed: tuple[str, ...] = ()
    """Columns that differ from the reference so much that they were not searched."""
    facts: RunFacts | None = None
    rule_set: RuleSet | None = None
    """Given if the findings are one set of rules, with rows put by to test it on."""

    @property
    def doubt(self) -> str | None:
        return self.facts.doubt if self.facts else None


@dataclass(frozen=True, kw_only=True)
class Finishing:
    """How a search's boxes are made into findings."""

    pool: int = POOL
    """So many of each scan's boxes decide the first findings."""
    most: int = POOL
    """Those boxes make at most so many findings."""
    widens: bool = False
    polishes: bool = False
    by_correlations: bool = False
    """Whether a finding is judged against the correlations, whatever its own background is."""
    climb: Climb = field(default_factory=Climb)
    """The limits of a finding, and how a box is refined."""


@dataclass(frozen=True, kw_only=True)
class Method(Settings):
    name: ClassVar[str]
    title: ClassVar[str]
    question: ClassVar[str | None] = None
    """What the user asks by choosing it, if it is one of those on the first screen."""
    is_offered: ClassVar[bool] = True
    """False for a step that only another method chooses."""
    search_titles: ClassVar[Mapping[str, str]] = {}
    """Words for the searches in its plan, if it has several."""
    raw_score_title: ClassVar[str | None] = None
    """What its pseudo-experiments compare, if that is not the score of its boxes."""
    shared_options: ClassVar[frozenset[str]] = SCORING | PREPROCESSING
    """Those of the options in `searches/options.py` that it heeds. The user is told of any other."""
    background: ClassVar[str | None] = None
    """Its own background, if it has one. That is then the only null that it can be checked against."""
    is_automatic: ClassVar[bool] = False
    """It chooses for the user: it sets aside near copies of columns, and passes on other questions' hints."""
    shows_scores: ClassVar[bool] = True
    """Its findings are listed by a score that the user chose."""
    fine_tails: ClassVar[bool] = False
    """It only grows boxes, and so can use a grid whose cells narrow towards the ends."""
    scores_by_account: ClassVar[bool] = False
    """Its raw scores already allow for rows that share an account, as those of a kernel do not."""
    simulations: ClassVar[int] = 0
    """How many simulated samples its own choice of backgrounds keeps in memory."""
    working_bytes: ClassVar[int] = 0
    """The memory that it needs besides, for each value of the table and its reference."""

    @classmethod
    def accepts(cls, background: type[Background]) -> bool:
        return True

    @classmethod
    def hints(cls, data: Selection, monitor: Monitor) -> tuple[str, ...]:
        """Notices for an automatic search of these rows, where this method would see what that one cannot."""
        return ()

    @classmethod
    def kernel_parts(cls, data: Selection) -> tuple[str, ...]:
        """The parts of the kernels that it needs for these rows, besides the small ones and a climb's."""
        return ("grow",)

    @property
    def set_aside(self) -> tuple[str, ...]:
        """Conditions for the rows that its settings leave out."""
        return ()

    @property
    def needed_column(self) -> str | None:
        """The column in which a cluster must be narrow for it to be found, if there is one."""
        return None

    def told_of(self, cluster: Sequence[int]) -> dict[str, Any]:
        """In a power study: the changes to its options, given the row numbers of the simulated cluster."""
        return {}

    def select(self, table: Table, monitor: Monitor) -> Selection:
        return select(table, monitor)

    def objective(self, chosen: Objective) -> Objective:
        """What its findings, and boxes drawn beside them, are measured by."""
        return chosen

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple["Search", ...]:
        return (Search(self.name, (Scan(self, objective),)),)

    def finishing(self, chosen: Finishing) -> Finishing:
        """Its changes to the finishing that the user chose."""
        return chosen

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        """Any method that a `Scan` holds needs this."""
        raise NotImplementedError

    def best_score(self, scorer: Scorer, objective: Objective, executor: Executor) -> float:
        """The best raw score that it proposes, which is all that a pseudo-experiment needs."""
        steps = self.propose(scorer, objective, executor)
        return max((float(batch.scores.max(initial=0.0)) for batch, _ in steps), default=0.0)

    def tries(self, proposed: int) -> int:
        """How many tries it made, to propose so many boxes."""
        return proposed

    def listed(self, scorer: Scorer, found: Mapping["Search", Sequence[Box]], limits: Climb) -> list[Box]:
        """The findings of all its searches, in the order in which they are shown."""
        boxes = [box for findings in found.values() for box in findings]
        if self.shows_scores:
            boxes[:MOST_ANSWERS] = [
                with_fewer_digits(scorer, box, limits.max_volume) for box in boxes[:MOST_ANSWERS]
            ]
        return [self.judged(scorer, box) for box in boxes]

    def appended(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> list[Box]:
        """Boxes that follow the findings of a complete search, and belong to none of its searches."""
        return []

    def judged(self, scorer: Scorer, box: Box) -> Box:
        """A finding with its guide to chance."""
        return guided(scorer, box)

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        """These are worked out once, after a search of the real table."""
        return Remarks()

    def retrace(self, scorer: Scorer, box: Box, monitor: Monitor) -> Iterator[Cuts]:
        """The cuts of the trial that found a box: at its start, and after each round."""
        raise InputError("This box was not found by a single climb or growth, so there is nothing to replay.")


@dataclass(frozen=True, kw_only=True)
class Question(Method):
    """A method without tuning, whose boxes are findings as they stand."""

    shared_options = frozenset()
    shows_scores = False
    fine_tails = True
    scores_by_account = True

    def objective(self, chosen: Objective) -> Objective:
        return Objective(chosen.background, "zpl")

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple["Search", ...]:
        return (Search(self.name, (Scan(self, objective),), is_final=True),)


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
