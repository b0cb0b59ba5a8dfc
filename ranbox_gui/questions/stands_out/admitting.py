"""Lets blanks pass a dense box's cuts, unless failing them earns something.

A likelihood ratio gains from every cut that lowers the expectation, even in a box that is nearly pure already. So it
will cut on a column that is blank for many of a cluster's rows, and lose those rows. Here the rows that such a cut
stops are judged by themselves, as in widening: they belong to the box if most of them are in excess.
"""

from dataclasses import replace

from ranbox_gui.backgrounds.guide import CUT_COST, evidence, expected_rows, ratio
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box
from ranbox_gui.findings.widen import LEAST_EXCESS


def _belong(scorer: Scorer, box: Box, wider: Box) -> bool:
    """Whether the rows that only the wider box holds are part of this box's excess. They must not outnumber its own."""
    if not 0 < (added := wider.n_in - box.n_in) <= box.n_in:
        return False
    further = max(expected_rows(scorer, wider) - expected_rows(scorer, box), 1e-9)
    beyond_luck = ratio(added, further, scorer.space.size) / scorer.space.design_effect(wider.cuts)
    is_excess = added >= LEAST_EXCESS * further and beyond_luck >= CUT_COST
    return is_excess and evidence(scorer, wider) > 0


def with_blanks_admitted(scorer: Scorer, box: Box) -> Box:
    """A cut that comes to let blanks pass judges only some of the rows. It goes, if those that it stops belong too."""
    stopping = [cut for cut in box.cuts if cut.column in scorer.space.sample.blanks and not cut.missing]
    if not stopping or evidence(scorer, box) <= 0:
        return box
    for cut in stopping:
        lenient = replace(cut, missing=True)
        others = [each for each in box.cuts if each.column != cut.column]
        steps = (
            [] if lenient.is_open else [[lenient if each.column == cut.column else each for each in box.cuts]]
        )
        if len(others) >= 2:
            steps.append(others)
        for cuts in steps:
            if not _belong(scorer, box, wider := scorer.recut(box, cuts)):
                break
            box = wider
    return box
