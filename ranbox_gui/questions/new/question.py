"""What is new? The boxes with the most surprising excess over a reference."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ranbox_gui.backgrounds.base import Inputs
from ranbox_gui.backgrounds.guide import as_raw_score
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.findings.fold import LARGEST_CLUSTER_SHARE
from ranbox_gui.methods.base import MOST_ANSWERS, Question, Remarks, Steps
from ranbox_gui.methods.kernel_settings import trials_for
from ranbox_gui.methods.proposals import MeasuredBoxes
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.phrases import listed
from ranbox_gui.questions.new.candidates import EXCESS
from ranbox_gui.questions.new.excesses import Excesses, among, is_clear
from ranbox_gui.questions.new.shift import LEAST_SHIFT, Shifts, shifted_columns
from ranbox_gui.space.categories import index_of
from ranbox_gui.space.placing import with_equalities
from ranbox_gui.space.selection import Selection, select
from ranbox_gui.space.space import Space
from ranbox_gui.tables.table import Table

TRIALS = 400
"""Growth with a price on each cut reaches the same few boxes from most starts."""


@dataclass(frozen=True, kw_only=True)
class New(Question):
    name, title, question = "new", "Against a reference", "What is new?"
    background = Reference.name
    working_bytes = 20

    def select(self, table: Table, monitor: Monitor) -> Selection:
        return select(table, monitor, fewest_columns=1)

    def _excesses(self, scorer: Scorer, executor: Executor, effort: float = 1.0) -> Excesses:
        return Excesses(scorer, trials_for(effort * TRIALS, scorer.space.size), executor)

    def best_score(self, scorer: Scorer, objective: Objective, executor: Executor) -> float:
        return as_raw_score(self._excesses(scorer, executor).best()[1])

    def propose(self, scorer: Scorer, objective: Objective, executor: Executor) -> Steps:
        for number, (cuts, evidence) in enumerate(self._excesses(scorer, executor)):
            box = scorer.measure(with_equalities(scorer.space, cuts), objective)
            if number and (box.n_in if box.weight_in is None else box.weight_in) <= box.n_expected:
                continue
            yield MeasuredBoxes([box], number, [as_raw_score(evidence)]), (number + 1) / MOST_ANSWERS

    def _thinned(self, scorer: Scorer, executor: Executor) -> Iterator[Box]:
        """The same search the other way round, as far as its evidence is clear."""
        space, reference = scorer.space, scorer.fit(Reference).rows
        index = index_of(reference, space.index.position.shape[1] - 1, executor.monitor, fine_tails=True)
        swapped = Scorer(Inputs(Space(reference, index, space.recipe), scorer.seed, space.sample))
        excesses = self._excesses(swapped, executor, 0.5)
        for cuts, _ in excesses if excesses.has_clear else ():
            box = scorer.measure(cuts, Objective(Reference.name, "zpl"), self.name)
            if not is_clear(box.score, cuts, space):
                return
            yield box

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        space, reference = scorer.space, scorer.fit(Reference).rows
        # A group that is new, and small in the reference, is a finding and no shift of the rest.
        rest = [np.ones(space.size, bool), np.ones(reference.size, bool)]
        for box in findings:
            if (
                is_clear(box.score, box.cuts, space)
                and box.n_in < LARGEST_CLUSTER_SHARE * space.size
                and (box.n_reference or 0) < LEAST_SHIFT * reference.size
            ):
                rest[0][space.sample.passing(box.cuts)] = rest[1][reference.passing(box.cuts)] = False
        sides = scorer.fit(Reference).sides(EXCESS, executor.monitor, signed=True)
        sides = among(sides, rest) if all(each.mean() > 0.5 for each in rest) else sides
        gaps = shifted_columns(sides.searched, sides.reference, scorer.fit(Reference).design_effect)
        shifted = [(space.names[column], gap) for column, gap in gaps]
        columns = listed((f"{name} ({gap:.0%} of the rows)" for name, gap in shifted), 8)
        notice = (
            f"The whole table has shifted from the reference, in {columns}. Findings may only reflect that."
        )
        thinned = tuple(self._thinned(scorer, executor))
        facts = Shifts(tuple(name for name, _ in shifted))
        return Remarks(thinned=thinned, facts=facts, notices=(notice,) if shifted else ())
