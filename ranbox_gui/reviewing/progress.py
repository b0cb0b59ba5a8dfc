"""Where a review stands, in words."""

import numpy as np

from ranbox_gui.analysis.answers import NO, YES, Answers, places_of
from ranbox_gui.phrases import counted
from ranbox_gui.searches.result import Result

DRY_SPELL = 20
"""After so many rows without a yes, the user is told that little more is likely."""


def tally(answers: Answers) -> str:
    marks = [each.mark for each in answers]
    text = f"{marks.count(YES):,} yes in {counted(len(marks), 'row')}"
    if len(marks) >= DRY_SPELL and YES not in marks[-DRY_SPELL:]:
        return f"{text}, and none in the last {marks[::-1].index(YES) if YES in marks else len(marks):,}"
    return text


def holdings(rules: Result, answers: Answers) -> str:
    """What the rules hold together of the marked rows, and of those that nobody has seen."""
    inside = np.unique(np.concatenate([rules.rows_in(box) for box in rules.findings]))
    places, marks = places_of(answers, rules.table), np.array([each.mark for each in answers], int)
    known = rules.space.sample.known
    assert known is not None
    yeses = np.union1d(places[marks == YES], rules.space.rows[known > 0])
    held, refused = np.isin(yeses, inside).sum(), np.isin(places[marks == NO], inside).sum()
    unseen = len(np.setdiff1d(inside, np.r_[places, yeses]))
    subject = "It holds" if len(rules.findings) == 1 else "They hold"
    noes = "no row" if not refused else counted(int(refused), "row")
    return f"{subject} {held:,} of the {len(yeses):,} yeses, {noes} marked no, and {counted(unseen, 'unseen row')}."
