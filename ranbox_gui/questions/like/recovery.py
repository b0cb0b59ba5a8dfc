"""Whether rules find more of the known rows than rules of their size would find by chance."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy

from ranbox_gui.cuts.facts import RunFacts
from ranbox_gui.phrases import figure

FALSE_ALARMS = 0.05
"""Arbitrary rows are said to have something in common no more often than this."""

_MUTUAL = 2
"""Two known rows that happen to lie close recover each other, so one coincidence is counted twice."""


class Tally(NamedTuple):
    """How a rule did on known rows that it was made without. An account counts as one, however many rows it has."""

    held: float
    """The sum over the known accounts of the share of their known rows that it holds."""
    accounts: int
    share: float
    """The chance that it holds an arbitrary row, or a row of an arbitrary account if that is more."""

    @classmethod
    def of(cls, inside: np.ndarray, is_known: np.ndarray, accounts: np.ndarray) -> "Tally":
        """Each array has an entry for every row that might as well have been one of the known."""
        known, every = _shares(inside[is_known], accounts[is_known]), _shares(inside, accounts)
        return cls(float(known.sum()), len(known), float(max(inside.mean(), every.mean())))

    def p(self, design_effect: float = 1.0) -> float:
        """The binomial chance of holding so many."""
        if not self.held:
            return 1.0
        missed = self.accounts - self.held
        return float(scipy.special.betainc(self.held / design_effect, missed / design_effect + 1, self.share))


def _shares(inside: np.ndarray, accounts: np.ndarray) -> np.ndarray:
    which = np.unique(accounts, return_inverse=True)[1]
    return np.asarray(np.bincount(which, inside) / np.bincount(which))


@dataclass(frozen=True)
class Recovery(RunFacts):
    """How many known rows were found when left out in turn. Format 2 saved only the first two figures."""

    kind = "recovery"
    recovered: int
    known: int
    by_chance: float | None = None
    """How many arbitrary rows the same rules would have recovered."""
    p: float | None = None

    @classmethod
    def of(cls, folds: Sequence[tuple[np.ndarray, np.ndarray]], accounts: np.ndarray) -> "Recovery":
        """Each fold gives the rows that its rules hold, and its marks: 1 if left out, and -1 if learned from."""
        recovered, known, by_chance, tallies = 0, 0, 0.0, []
        for inside, marks in folds:
            is_unseen, is_open = marks > 0, marks >= 0
            tallies.append(Tally.of(inside[is_open], is_unseen[is_open], accounts[is_open]))
            recovered += int(inside[is_unseen].sum())
            known += int(is_unseen.sum())
            by_chance += tallies[-1].share * int(is_unseen.sum())
        count = sum(each.accounts for each in tallies)
        share = sum(each.share * each.accounts for each in tallies) / count
        total = Tally(sum(each.held for each in tallies), count, min(share, 1.0))
        return cls(recovered, known, by_chance, total.p(_MUTUAL))

    @property
    def is_chance(self) -> bool:
        return self.p is not None and self.p > FALSE_ALARMS

    @property
    def words(self) -> str:
        found = f"{self.recovered:,} of the {self.known:,} known rows"
        text = f"Rules made without them recovered {found}, left out in turn."
        if self.by_chance is not None:
            text += f" Rules of that size recover {figure(self.by_chance)} by chance."
        if self.is_chance:
            return f"The known rows have nothing in common that can be told from chance. {text}"
        return text

    @property
    def doubt(self) -> str | None:
        return self.words if self.is_chance else None

    def as_json(self) -> dict[str, Any]:
        return {"recovery": asdict(self) | {"is_chance": self.is_chance}}
