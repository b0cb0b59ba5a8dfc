"""What is new? The boxes with the most surprising excess over a reference."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.guide import as_raw_score
from ranbox_gui.backgrounds.mismatch import Mismatch
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import SHIFT, Box, Objective
from ranbox_gui.findings.fold import LARGEST_CLUSTER_SHARE
from ranbox_gui.methods.base import MOST_ANSWERS, Question, Remarks, Steps
from ranbox_gui.methods.kernel_settings import trials_for
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.questions.new.candidates import LONG_ROWS
from ranbox_gui.questions.new.evidence import Novel, guide, is_clear, reference_for
from ranbox_gui.questions.new.excesses import Excesses
from ranbox_gui.questions.new.shift import Shifts, as_finding, shifts
from ranbox_gui.settings import setting
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.placing import with_equalities
from ranbox_gui.space.selection import Selection, select
from ranbox_gui.space.space import Space
from ranbox_gui.tables.table import Table

TRIALS = 80
"""Growth with a price on each cut reaches the same few boxes from most starts. Each kind of growth has so many before a
check's score is settled, and as many again for the findings."""
NEW_GROUP_SHARE = 0.05
"""A clear finding that holds less of the reference than this is a group of its own, and no shift of the rest."""
_WORTH_SAYING, _MOST_FOR_THINNING = 0.05, 100_000


def _mismatch_notices(mismatch: Mismatch) -> list[str]:
    if mismatch.largest < _WORTH_SAYING or not mismatch.by_column:
        return []
    worst = max(mismatch.by_column, key=mismatch.by_column.__getitem__)
    text = f"The reference does not match exactly, so expectations allow for an error of about {mismatch.largest:.0%}"
    return [f"{text} in {worst}." if mismatch.by_column[worst] > mismatch.overall else f"{text}."]


def _sampled_alike(data: Selection, reference: Selection) -> tuple[Selection, Selection]:
    """The same share of each side, so that absolute numbers still compare."""
    share = min(_MOST_FOR_THINNING / min(data.size, reference.size), 1.0)
    return data.at_most(round(share * data.size)), reference.at_most(round(share * reference.size))


@dataclass(frozen=True, kw_only=True)
class New(Question):
    name, title, question = "new", "Against a reference", "What is new?"
    background = Reference.name
    raw_score_title = "evidence (log-likelihood beyond the price of the cuts)"
    working_bytes = 20
    uncertainty: float | None = setting(
        None,
        "Reference's error",
        "The share by which the reference may be off in any box, such as 0.1. With 0 it is taken to be exact.",
        limits=(0.0, 10.0),
        unset="measured",
    )
    absolute: bool = setting(
        False,
        "Absolute numbers",
        "The reference's weights predict how many rows there are. Otherwise it is scaled to the table's size.",
        plain=bool,
    )

    def select(self, table: Table, monitor: Monitor) -> Selection:
        return select(table, monitor, fewest_columns=1)

    def objective(self, chosen: Objective) -> Objective:
        return Objective(Reference.name, "zpl", uncertainty=self.uncertainty, absolute=self.absolute)

    @property
    def _objective(self) -> Objective:
        return self.objective(Objective(Reference.name))

    def _excesses(self, scorer: Scorer, executor: Executor) -> Excesses:
        return Excesses(
            scorer, self._objective, trials_for(TRIALS, min(scorer.space.size, LONG_ROWS)), executor
        )

    def best_score(self, scorer: Scorer, objective: Objective, executor: Executor) -> float:
        return as_raw_score(self._excesses(scorer, executor).statistic)

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        excesses = self._excesses(scorer, executor)
        for number, (cuts, evidence) in enumerate(excesses):
            box = scorer.measure(with_equalities(scorer.space, cuts), self._objective)
            if number and (box.n_in if box.weight_in is None else box.weight_in) <= box.n_expected:
                continue
            if excesses.is_novel(cuts) and not is_clear(box.score, box.cuts, scorer.space):
                box = replace(box, reason=Novel())
            yield MeasuredBoxes([box], number, [as_raw_score(evidence)]), (number + 1) / MOST_ANSWERS

    def judged(self, scorer: Scorer, box: Box) -> Box:
        return replace(box, guide=guide(scorer, box))

    def appended(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> list[Box]:
        space, background = scorer.space, reference_for(scorer, self._objective)
        rest = [np.ones(space.size, bool), np.ones(background.rows.size, bool)]
        for box in findings:
            is_small = (
                box.n_in < LARGEST_CLUSTER_SHARE * space.size
                and box.n_reference < NEW_GROUP_SHARE * len(rest[1])
            )
            if is_small and is_clear(box.score, box.cuts, space):
                rest[0][space.rows_in(box.cuts)] = rest[1][background.rows_in(box.cuts)] = False
        if min(each.mean() for each in rest) < 0.5:
            rest = [np.ones_like(each) for each in rest]
        return [
            as_finding(scorer.measure([cut], self._objective), shift)
            for cut, shift in shifts(background, rest)
        ]

    def _thinned(self, scorer: Scorer, executor: Executor) -> Iterator[Box]:
        """The same search the other way round, as far as its evidence is clear. Long tables are sampled for it."""
        space, monitor = scorer.space, executor.monitor
        data, reference = _sampled_alike(space.sample, reference_for(scorer, self._objective).rows)
        index = index_of(
            reference, space.index.position.shape[1] - 1, monitor, executor.threads, fine_tails=True
        )
        swapped = Scorer(Inputs(Space(reference, index, space.recipe), scorer.seed, data))
        trials = trials_for(TRIALS / 2, reference.size)
        excesses = Excesses(swapped, self._objective, trials, executor, uses_novelty=False)
        for cuts, _ in excesses if excesses.has_clear else ():
            if not is_clear(swapped.measure(cuts, self._objective).score, cuts, space):
                return
            yield scorer.measure(cuts, self._objective, self.name)

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        shifted = [box.cuts[0].column for box in findings if box.shelf == SHIFT]
        notices = _mismatch_notices(reference_for(scorer, self._objective).mismatch)
        if shifted:
            notices.insert(0, f"The whole table has shifted from the reference, in {listed(shifted, 8)}.")
        thinned = tuple(self._thinned(scorer, executor))
        return Remarks(thinned=thinned, facts=Shifts(tuple(shifted)), notices=tuple(notices))
