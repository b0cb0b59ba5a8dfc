"""Ranks the rows by the answers so far, and chooses those to show next.

A row's promise is the mean of a Gaussian process, whose prior is in `prior.py` and whose kernel is in `similarity.py`.
So a yes raises the rows like it, and a no lowers them.
The idea of learning from a forest's leaves is that of Active Anomaly Discovery (Das and others, 2016).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ranbox_gui.analysis.answers import NO, SKIPPED, YES
from ranbox_gui.methods.isolation import isolation_paths, outlier_scores
from ranbox_gui.monitor import Monitor
from ranbox_gui.reviewing.prior import Lead, promise, ranks_in_findings, typical_first
from ranbox_gui.reviewing.similarity import NO_GROUP, Similarity
from ranbox_gui.space.selection import Selection

Marks = Mapping[int, int]
"""The mark of each row that was shown, by its place in the table, the latest last."""

NOISE = 0.1
"""The variance of an answer. It lets a mistaken one be outvoted."""
RECENT = 5
"""Without a yes in so many answers, the review is hunting, and expects a no."""
EXPLORE_EVERY, FIRST_EXPLORING = 24, 12
"""While yeses keep coming, one turn in so many goes to a row unlike all that were seen, beginning with this turn."""
MOST_LEARNED = 300
"""Each answer costs a pass over the rows, so only the latest so many count. Half of them are kept for the yeses."""
_AHEAD = 10
"""This much more promise puts the rows of an account that has had a yes before all others."""
_SHORTLIST = 2000
"""Further rows of one batch are chosen among so many of the best."""


class Why(Enum):
    ODD = auto()
    FINDING = auto()
    LIKE = auto()
    ACCOUNT = auto()
    EXPLORING = auto()
    AGAIN = auto()


@dataclass(frozen=True)
class Pick:
    """A row to show. Rows are places in the table."""

    row: int
    why: Why
    beside: int | None = None
    """The yes that it is like, or whose account it shares."""
    lead: Lead | None = None


def _highest(scores: np.ndarray, count: int) -> np.ndarray:
    best = np.argpartition(-scores, count)[:count] if count < len(scores) else np.arange(len(scores))
    return np.sort(best[np.isfinite(scores[best])])


def _latest(places: np.ndarray, marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows to learn from, with 1 for a yes and 0 for a no."""
    yes, no = places[marks == YES], places[marks == NO]
    yes = yes[-max(MOST_LEARNED // 2, MOST_LEARNED - len(no)) :]
    no = no[len(yes) - MOST_LEARNED :] if len(yes) < MOST_LEARNED else no[:0]
    return np.r_[yes, no], np.r_[np.ones(len(yes)), np.zeros(len(no))]


class Ranking:
    """Nothing in it changes once it is made, so any thread may ask it about any marks."""

    def __init__(self, data: Selection, leads: Sequence[Lead], seed: int, monitor: Monitor) -> None:
        """Rows that `data` has as known count as answered already."""
        self.data, self._similarity = data, Similarity(data, seed, monitor)
        paths = isolation_paths(data, seed, monitor)
        self.oddness = outlier_scores(paths)
        members = {lead: np.flatnonzero(np.isin(data.rows, lead.rows)) for lead in leads}
        findings = {
            lead: typical_first(rows, self._similarity.directions)
            for lead, rows in members.items()
            if len(rows)
        }
        self._leads, is_asked_for = list(findings), any(lead.is_asked_for for lead in leads)
        self._lead_of = np.full(data.size, NO_GROUP)
        for number, rows in reversed(list(enumerate(findings.values(), 1))):
            self._lead_of[rows] = number
        if findings:
            self._similarity.groups.append(self._lead_of)
        self._prior = promise(
            paths, ranks_in_findings(data.size, list(findings.values()), is_asked_for), is_asked_for
        )
        self._is_led = self._prior > promise(paths, np.full(data.size, np.inf), False)

    def answered(self, marks: Marks) -> tuple[np.ndarray, np.ndarray]:
        """The marked rows as places in `data`, after its known rows, and their marks."""
        rows, given = (np.fromiter(each, np.intp, len(marks)) for each in (marks.keys(), marks.values()))
        is_here = np.isin(rows, self.data.rows)
        places = np.searchsorted(self.data.rows, rows[is_here])
        known = np.zeros(0, np.int8) if self.data.known is None else self.data.known
        before = np.setdiff1d(np.flatnonzero(known), places)
        # A long list is learned from in part, and that part should not be only the end of the table.
        before = np.random.default_rng(0).permutation(before)
        return np.r_[before, places], np.r_[known[before], given[is_here]]

    def _posterior(
        self, rows: np.ndarray | slice, learned: np.ndarray, targets: np.ndarray, kernel: np.ndarray
    ) -> np.ndarray:
        if not len(learned):
            return self._prior[rows].copy()
        weights = np.linalg.solve(kernel + NOISE * np.eye(len(learned)), targets - self._prior[learned])
        return np.asarray(self._prior[rows] + self._similarity.weighted(rows, learned, weights))

    def scores(self, marks: Marks) -> np.ndarray:
        """The promise of every row of `data`: about 1 for one like the yeses, and about 0 for one like the noes."""
        learned, targets = _latest(*self.answered(marks))
        return self._posterior(slice(None), learned, targets, self._similarity.between(learned, learned))

    def _of_accounts(self, places: np.ndarray, marks: np.ndarray) -> dict[int, int]:
        """The accounts whose latest answer is a yes, with that row."""
        if self.data.accounts is None:
            return {}
        places, marks = places[marks != SKIPPED], marks[marks != SKIPPED]
        latest = dict(
            zip(
                self.data.accounts[places].tolist(),
                zip(places.tolist(), marks.tolist(), strict=True),
                strict=True,
            )
        )
        return {account: place for account, (place, mark) in latest.items() if mark == YES}

    def _explained(self, place: int, yeses: np.ndarray, score: float, accounts: Mapping[int, int]) -> Pick:
        row = int(self.data.rows[place])
        if self.data.accounts is not None and (account := int(self.data.accounts[place])) in accounts:
            return Pick(row, Why.ACCOUNT, int(self.data.rows[accounts[account]]))
        if len(yeses) and score > self._prior[place]:
            nearest = yeses[self._similarity.between(np.array([place]), yeses).argmax()]
            return Pick(row, Why.LIKE, int(self.data.rows[nearest]))
        if self._is_led[place]:
            return Pick(row, Why.FINDING, lead=self._leads[self._lead_of[place] - 1])
        return Pick(row, Why.ODD)

    def next(self, marks: Marks, count: int, monitor: Monitor) -> list[Pick]:
        """The rows to show next. There are fewer if no more are left."""
        places, given = self.answered(marks)
        learned, targets = _latest(places, given)
        yeses, recent = learned[targets > 0], given[given != SKIPPED][-RECENT:]
        is_hunting, accounts = not (recent == YES).any(), self._of_accounts(places, given)
        kernel = self._similarity.between(learned, learned)

        def of_unseen(targets: np.ndarray) -> np.ndarray:
            monitor.checkpoint("Ranking the rows")
            scores = self._posterior(slice(None), learned, targets, kernel)
            scores[places] = -np.inf
            return scores

        scores = of_unseen(targets)
        first = np.zeros(len(scores), np.float32)
        if self.data.accounts is not None:
            first[np.isin(self.data.accounts, list(accounts))] = _AHEAD
        turns = range(len(marks), len(marks) + count)
        explores = [not is_hunting and turn % EXPLORE_EVERY == FIRST_EXPLORING for turn in turns]
        unlike_all = of_unseen(np.zeros(len(learned))) if any(explores) else scores[:0]
        rows = _highest(scores + first, _SHORTLIST + count)
        rows = np.union1d(rows, _highest(unlike_all, count))
        own, is_open, picks = scores[rows], np.ones(len(rows), bool), list[Pick]()
        # The latest skipped rows count as noes here alone, so that a skip moves on but teaches nothing.
        passed = places[-RECENT:][given[-RECENT:] == SKIPPED].tolist()
        for is_exploring in explores[: len(rows)]:
            if passed and len(learned) < 2 * MOST_LEARNED:
                monitor.checkpoint("Ranking the rows")
                learned, targets = np.r_[learned, passed], np.r_[targets, np.zeros(len(passed))]
                border = self._similarity.between(np.array(passed), learned)
                kernel = np.block([[kernel, border[:, : len(kernel)].T], [border]])
                own = self._posterior(rows, learned, targets, kernel)
            best = int(
                np.argmax(np.where(is_open, unlike_all[rows] if is_exploring else own + first[rows], -np.inf))
            )
            is_open[best], place = False, int(rows[best])
            picks.append(
                Pick(int(self.data.rows[place]), Why.EXPLORING)
                if is_exploring
                else self._explained(place, yeses, float(own[best]), accounts)
            )
            # While hunting, the rows of one batch are each taken for a no, which makes them varied.
            passed = [place] if is_hunting else []
        return picks
